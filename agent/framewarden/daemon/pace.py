"""Ticks that do not drift, and a way to be woken between them."""

import asyncio
import time


class Pace:
    def __init__(self, interval_s: float, phase: float = 0) -> None:
        self.interval_s = interval_s
        self.missed = 0  # ticks that were skipped because an earlier one ran late
        self._due_s = time.monotonic()
        self._phase = phase  # spreads many devices over the interval
        self._woken = asyncio.Event()

    def wake(self) -> None:
        self._woken.set()

    def hurry(self, within_s: float) -> None:
        self._due_s = min(self._due_s, time.monotonic() + within_s)

    async def wait(self) -> bool:
        """Whether a tick has come. If not, it was woken early."""
        if (left_s := self._due_s - time.monotonic()) > 0 and not self._woken.is_set():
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
            return False
        missed = int(late_s / self.interval_s)
        self._due_s += (missed + 1 - self._phase) * self.interval_s
        self.missed, self._phase = self.missed + missed, 0
        return True
