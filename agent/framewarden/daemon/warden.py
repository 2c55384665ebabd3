"""One site file's worth of loops. A reload replaces the warden; its `Keep` stays."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import partial

from framewarden.daemon import systemd
from framewarden.daemon.airspace import Airspace
from framewarden.daemon.alarm_board import AlarmBoard
from framewarden.daemon.left_behind import LeftBehind
from framewarden.daemon.poller import Pace, Polled
from framewarden.daemon.recorder import Recorder
from framewarden.daemon.relocation.negotiator import Negotiator
from framewarden.daemon.station_memory import StationMemory
from framewarden.daemon.station_watch import StationWatch, Surroundings
from framewarden.equipment.clocks.connect import Clock, open_clock
from framewarden.exchange.exchange import Exchange
from framewarden.model.alarm import Alarm
from framewarden.model.site import Site
from framewarden.model.timing import ClockSample

log = logging.getLogger(__name__)

_HOUSEKEEPING_S = 1.0
_PAUSE_AFTER_FAULT_S = 1.0


@dataclass
class Keep:
    """What outlives a reload."""

    recorder: Recorder
    board: AlarmBoard
    stations: dict[str, StationMemory] = field(default_factory=dict)
    clocks: dict[str, Polled[ClockSample]] = field(default_factory=dict)
    reload_problem: str | None = None
    left_behind: LeftBehind = field(default_factory=LeftBehind)


class Warden:
    def __init__(self, site: Site, keep: Keep) -> None:
        """Starts nothing and changes nothing that runs, so a failure here costs nothing."""
        self.site, self.keep = site, keep
        self.exchange = Exchange(site, self._neighbours_changed)
        self.airspace = Airspace(site, self.exchange.neighbours)
        self.clocks = {
            clock.id: keep.clocks.get(clock.id) or Polled[ClockSample]() for clock in site.clocks
        }
        self._clock_links = {clock.id: open_clock(clock) for clock in site.clocks}
        self.negotiator = Negotiator(site, self.exchange, keep.recorder)
        around = Surroundings(
            site,
            self.airspace,
            self.exchange,
            self.clocks,
            keep.board,
            self._ours_changed,
            self.negotiator,
            keep.recorder,
        )
        self.watches = {
            station.id: StationWatch(
                station,
                keep.stations.get(station.id) or StationMemory(station.id, keep.recorder),
                around,
                phase=index / len(site.stations),
            )
            for index, station in enumerate(site.stations)
        }
        self.faults: dict[str, str] = {}  # loops whose last turn raised, by name
        self._caps_dbm: dict[str, float] = {}
        self._staged: object = None
        self._tasks: list[asyncio.Task[None]] = []

    @property
    def waiting_for(self) -> list[str]:
        """Empty once every station has been assessed against every neighbour there is to hear."""
        unpolled = [f"station {name}" for name, w in self.watches.items() if not w.has_polled]
        return unpolled if self.exchange.settled else [*unpolled, "the neighbours' declarations"]

    async def start(self) -> None:
        for name in self.keep.stations.keys() - self.watches.keys():
            self.keep.board.update(name, [])
        self.keep.stations = {name: watch.memory for name, watch in self.watches.items()}
        self.keep.clocks = self.clocks
        self.keep.left_behind.review(self.keep.recorder, self.watches)
        self.negotiator.start()
        for watch in self.watches.values():
            watch.place.start()
        await self.exchange.start()
        turns = {f"station {name}": watch.turn for name, watch in self.watches.items()}
        for name, link in self._clock_links.items():
            pace = Pace(self.site.poll_interval_s)
            turns[f"clock {name}"] = partial(_poll_clock, link, self.clocks[name], pace)
        turns["housekeeping"] = partial(self._keep_house, Pace(_HOUSEKEEPING_S))
        turns["agreements"] = self.negotiator.turn
        self._tasks = [asyncio.create_task(self._repeat(*item)) for item in turns.items()]

    async def stop(self) -> None:
        """A cut stays in place: the neighbour needs it whether or not we run."""
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        await asyncio.gather(
            self.exchange.stop(),
            *(watch.close() for watch in self.watches.values()),
            *(link.close() for link in self._clock_links.values()),
        )

    def update_site_alarms(self) -> None:
        alarms = [*self.exchange.alarms(), *self.keep.recorder.alarms(), *self.negotiator.alarms()]
        alarms += self.keep.left_behind.alarms()
        if self.keep.reload_problem:
            message = f"{self.keep.reload_problem}; the old settings stay in force"
            alarms.append(Alarm(name="reload_failed", station="", message=message))
        if self.faults:
            what = "; ".join(f"{name}: {fault}" for name, fault in self.faults.items())
            message = f"{what}; what is shown may be out of date; please report this with the log"
            alarms.append(Alarm(name="internal_error", station="", message=message))
        self.keep.board.update("", alarms)

    async def _repeat(self, name: str, turn: Callable[[], Awaitable[None]]) -> None:
        while True:
            try:
                await turn()
            except Exception as error:  # a bug in one loop must neither hide nor end the others
                if name not in self.faults:
                    log.exception("%s failed", name)
                self.faults[name] = type(error).__name__
                await asyncio.sleep(_PAUSE_AFTER_FAULT_S)
            else:
                self.faults.pop(name, None)

    async def _keep_house(self, pace: Pace) -> None:
        await pace.wait()
        self.update_site_alarms()
        if not self.faults:
            systemd.notify("WATCHDOG=1")
        if self._staged is not (neighbours := self.exchange.neighbours()):
            self.keep.recorder.stage(self.airspace.inputs())
            self._staged = neighbours

    def _neighbours_changed(self) -> None:
        for watch in self.watches.values():
            watch.wake(news=True)

    def _ours_changed(self) -> None:
        if len(self.watches) == 1:
            return
        for name, result in self.airspace.picture.interference.stations.items():
            if self._caps_dbm.get(name) != result.power_cap_dbm:
                self._caps_dbm[name] = result.power_cap_dbm
                self.watches[name].wake(news=False)


async def _poll_clock(link: Clock, polled: Polled[ClockSample], pace: Pace) -> None:
    polled.missed += max(0, await pace.wait() - 1)
    await polled.poll(link.read)
