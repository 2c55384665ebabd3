"""Polling one device at a steady pace, and keeping its last good answer."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from typing import Generic, TypeVar

from framewarden.equipment.driver import DeviceError

T = TypeVar("T")

_FAILURES_UNTIL_UNREACHABLE = 2  # one lost datagram is not an outage


class Polled(Generic[T]):
    """What is known of a device. It outlives a reload."""

    def __init__(self) -> None:
        self.last: tuple[T, int] | None = None  # with the monotonic ns at which it was asked for
        self.error: str | None = None  # of the latest poll
        self.polls = 0
        self.failures = 0
        self.missed = 0
        self._failures_in_a_row = 0

    @property
    def value(self) -> T | None:
        return self.last[0] if self.last else None

    @property
    def age_s(self) -> float | None:
        return (time.monotonic_ns() - self.last[1]) / 1e9 if self.last else None

    @property
    def unreachable(self) -> bool:
        allowed = _FAILURES_UNTIL_UNREACHABLE if self.last else 1
        return self._failures_in_a_row >= allowed

    async def poll(self, read: Callable[[], Awaitable[T]]) -> None:
        asked_ns = time.monotonic_ns()
        try:
            self.last = await read(), asked_ns
        except DeviceError as error:
            self.error = str(error)
            self.failures += 1
            self._failures_in_a_row += 1
        else:
            self.error, self._failures_in_a_row = None, 0
        self.polls += 1


class Pace:
    """Ticks that do not drift, and a way to be woken between them."""

    def __init__(self, interval_s: float, phase: float = 0) -> None:
        self._interval_s = interval_s
        self._due_s = time.monotonic()
        self._step_s = interval_s * (1 - phase)  # spreads many devices over the interval
        self._woken = asyncio.Event()

    def wake(self) -> None:
        self._woken.set()

    def hurry(self, within_s: float) -> None:
        self._due_s = min(self._due_s, time.monotonic() + within_s)

    async def wait(self) -> int:
        """How many ticks have come: 0 when woken early, and above 1 when some were missed."""
        if (left_s := self._due_s - time.monotonic()) > 0:
            timer = asyncio.get_running_loop().call_later(left_s, self._woken.set)
            try:
                await self._woken.wait()
            finally:
                timer.cancel()
        else:
            await asyncio.sleep(0)
        self._woken.clear()
        late_s = time.monotonic() - self._due_s
        if late_s < 0:
            return 0
        missed = int(late_s / self._interval_s)
        self._due_s += missed * self._interval_s + self._step_s
        self._step_s = self._interval_s
        return 1 + missed
