"""Polls one site clock, and keeps its last good answer."""

import time

from framewarden.daemon.pace import Pace
from framewarden.equipment.clocks.connect import open_clock
from framewarden.equipment.driver import DeviceError
from framewarden.model.polls import PollHistory
from framewarden.model.timing import ClockSample, ClockSettings


class ClockRunner:
    def __init__(self, settings: ClockSettings, interval_s: float) -> None:
        self.settings, self._link = settings, open_clock(settings)
        self.pace = Pace(interval_s)
        self.polls = PollHistory[ClockSample]()

    async def turn(self) -> None:
        await self.pace.wait()
        asked_ns = time.monotonic_ns()
        try:
            self.polls = self.polls.answered(await self._link.read(), asked_ns)
        except DeviceError as error:
            self.polls = self.polls.failed(str(error))

    async def close(self) -> None:
        await self._link.close()
