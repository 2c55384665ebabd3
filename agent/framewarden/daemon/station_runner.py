"""Makes one station's calls, one at a time, and hands back each answer. It decides nothing."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Protocol

from framewarden.daemon.pace import Pace
from framewarden.decide.control import events
from framewarden.decide.control.effects import Call, Flush, Poll, Write
from framewarden.decide.control.state import Setup
from framewarden.equipment.driver import DeviceError, Driver, WriteRefused

_HEAD_START_S = 0.1  # a write goes ahead of the alarms that led to it, but only so long
_JUDGE_EVERY_S = 1.0


class Host(Protocol):
    def step(self, name: str, event: events.Event) -> Call | None:
        """Steps the station's controller, and carries out every effect but a call."""

    def time_sources(self, name: str) -> events.TimeSources: ...

    async def flush(self) -> None: ...


class StationRunner:
    """It outlives a reload, so that a reload loses no write."""

    def __init__(self, setup: Setup, driver: Driver | None, host: Host, phase: float = 0) -> None:
        self._setup, self._host = setup, host
        self._driver = self._next_driver = driver
        self._driver_digest = setup.driver
        self.pace = Pace(setup.interval_s, phase)
        self._reading: asyncio.Timeout | None = None

    @property
    def name(self) -> str:
        return self._setup.station.id

    def reload(self, setup: Setup, driver: Driver | None) -> None:
        """The new driver takes over at the next poll. A poll with other settings is given up."""
        self._setup, self._next_driver = setup, driver
        self.pace.interval_s = setup.interval_s
        self.pace.hurry(0)
        self.pace.wake()
        if self._reading and not self._reading.expired() and setup.driver != self._driver_digest:
            self._reading.reschedule(0)

    async def close(self) -> None:
        if self._driver:
            await self._driver.close()

    async def turn(self) -> None:
        """Waits for the next poll or for news, and does all that follows from it."""
        poll_due = await self.pace.wait()
        call, wrote = self._host.step(self.name, events.Tick(poll_due)), False
        while call:
            with self._still_waiting(_HEAD_START_S if wrote else _JUDGE_EVERY_S):
                event = await self._answer(call, reading_back=wrote)
            if wrote and isinstance(call, Poll):  # now the alarms that led to the write
                self._tell_waiting()
            wrote = not isinstance(call, Poll)
            call = self._host.step(self.name, event)

    async def _answer(self, call: Call, *, reading_back: bool) -> events.Event:
        if isinstance(call, Flush):
            await self._host.flush()
            return events.Flushed()
        if isinstance(call, Write):
            return await self._write(call)
        while True:
            # A write is read back by the driver that made it, which may know more of it.
            if not reading_back or self._setup.driver != self._driver_digest:
                await self._change_driver()
            with suppress(TimeoutError):
                async with asyncio.timeout(None) as self._reading:
                    polled = await self._poll()
                if self._setup.driver == self._driver_digest:
                    return polled
            self._reading = None

    async def _change_driver(self) -> None:
        old, self._driver = self._driver, self._next_driver
        self._driver_digest = self._setup.driver
        if old and old is not self._driver:
            await old.close()

    async def _poll(self) -> events.Polled:
        asked_ns, reading, problem = time.monotonic_ns(), None, None
        try:
            reading = await self._driver.read() if self._driver else None
        except DeviceError as error:
            problem = str(error)
        return events.Polled(reading, problem, asked_ns, self._host.time_sources(self.name))

    async def _write(self, call: Write) -> events.Written:
        assert self._driver
        try:
            if (power_dbm := call.action.power_dbm) is not None:
                return events.Written(await self._driver.set_power(power_dbm))
            on = call.action.kind == "rf-on"
            return events.Written(await self._driver.set_rf(on, call.cells_on))
        except WriteRefused as error:
            return events.Written("refused", str(error))
        except DeviceError as error:
            return events.Written("unanswered", str(error))

    def _tell_waiting(self) -> None:
        self._host.step(self.name, events.StillWaiting(self._host.time_sources(self.name)))

    @contextmanager
    def _still_waiting(self, first_s: float) -> Iterator[None]:
        loop = asyncio.get_running_loop()
        timer: asyncio.TimerHandle

        def tell() -> None:
            nonlocal timer
            timer = loop.call_later(_JUDGE_EVERY_S, tell)
            self._tell_waiting()

        timer = loop.call_later(first_s, tell)
        try:
            yield
        finally:
            timer.cancel()
            self._reading = None
