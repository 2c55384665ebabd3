"""A site's core, joined to its stations, clocks, broker and disk. It carries out the effects."""

import asyncio
import logging
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import assert_never

from framewarden.core import reloading
from framewarden.core.backups import stale_alarms
from framewarden.core.site import Effects, SiteCore
from framewarden.daemon import systemd
from framewarden.daemon.alarm_board import AlarmBoard
from framewarden.daemon.clock_runner import ClockRunner
from framewarden.daemon.listening.listeners import Listeners, ListeningContext
from framewarden.daemon.loops import Loops, Part, in_background
from framewarden.daemon.negotiator import Negotiator
from framewarden.daemon.notify.pager import Pager
from framewarden.daemon.pace import Pace
from framewarden.daemon.station_runner import StationRunner
from framewarden.daemon.terrain import TerrainCache
from framewarden.decide.control import effects, events
from framewarden.decide.diagnosis import Check
from framewarden.decide.relocation.particulars import Particulars
from framewarden.equipment.connect import open_driver
from framewarden.equipment.driver import Driver
from framewarden.exchange.clock import read_clocks
from framewarden.exchange.exchange import Exchange
from framewarden.model.alarm import Alarm
from framewarden.model.rows import RowChanges
from framewarden.model.site import Site
from framewarden.model.timing import ClockSettings
from framewarden.state.backup import last_backup
from framewarden.state.particulars import write_particulars
from framewarden.state.store import Store

log = logging.getLogger(__name__)

_HOUSEKEEPING_S = 1.0


class SiteMonitor:
    def __init__(self, site: Site, store: Store) -> None:
        """Starts nothing, so a failure here costs nothing."""
        self.store, self.board, self.loops = store, AlarmBoard(store), Loops()
        self.core = core = SiteCore(site, store.rows, read_clocks(), _boot_id())
        self.exchange = core.link = Exchange(site, store.rows, core.table, self._neighbours_changed)
        self.terrain = core.terrain = TerrainCache(site, self.reassess)
        self.clocks = {c.id: ClockRunner(c, site.poll_interval_s) for c in site.clocks}
        self.runners: dict[str, StationRunner] = {}
        self._give_runners(_drivers(site), {})
        self._make_helpers()
        self.reload_problem: str | None = None
        self.reloads_begun = self.reloads_ended = 0
        self.is_running = False
        self.write_tests: dict[str, asyncio.Future[Check]] = {}
        self._pace = Pace(_HOUSEKEEPING_S)
        self._staged: object = None
        self._was_connected = False
        self._writing: set[asyncio.Task[None]] = set()

    @property
    def site(self) -> Site:
        return self.core.site

    @property
    def waiting_for(self) -> list[str]:
        """Empty once every station has been assessed against every neighbour there is to hear."""
        unpolled = [
            f"station {n}" for n, state in self.core.stations.items() if not state.has_polled
        ]
        return unpolled + ["the neighbours' declarations"] * (not self.core.neighbours_heard)

    # Starting, reloading and stopping

    def start(self) -> None:
        self.is_running, self.store.heard = True, self._unsaved
        for row in self.core.unreadable:
            self.store.report_damage(row)
        self.pager.start()
        self.carry_out(self.core.start(read_clocks(), rows_damaged=self.exchange.damaged))
        self.exchange.start()
        self._run()

    async def reload(self, site: Site) -> None:
        """Polls and cuts go on meanwhile. Raises InputError, and has then changed nothing."""
        core, same_link, drivers = self.core, self.exchange.goes_on_for(site), _drivers(site)
        clocks = {each.id: self._clock_runner(site, each) for each in site.clocks}
        terrain = TerrainCache(site, self.reassess)
        terrain.inherit(self.terrain)
        prepared = None
        while prepared is None or reloading.is_outdated(core, prepared):
            self.store.put(self._unsaved())
            slow_part = reloading.begin(core, site, self.store.rows, terrain, read_clocks())
            prepared = await in_background(slow_part)
            if not same_link:
                await self.exchange.stop()
        # Nothing is awaited from here until all is in place, so no step sees half of it.
        self.store.put(self._unsaved())
        former = reloading.finish(core, prepared, self.store.rows, read_clocks())
        if same_link:
            self.exchange.reload(core.site, core.table)
        else:
            old, self._was_connected = self.exchange, False
            self.exchange = core.link = Exchange(
                core.site, self.store.rows, core.table, self._neighbours_changed
            )
            self.exchange.inherit(old)
            self.exchange.start()
        for name in self.runners.keys() - core.stations.keys():
            self.board.update(name, [])
        self._give_runners(drivers, former)
        self.terrain, self.clocks, old_pager = terrain, clocks, self.pager
        self._make_helpers()
        self.carry_out(core.connected(read_clocks()))
        self._run()
        await old_pager.stop()
        self.pager.start()

    async def stop(self) -> None:
        """A cut stays in place: the neighbour needs it whether or not we run."""
        self.is_running = False
        await self.loops.stop()
        await asyncio.gather(self.exchange.stop(), self.pager.stop(), *self._writing)
        self.carry_out(self.core.stop())
        self.store.put(self._unsaved())

    def _give_runners(self, drivers: dict[str, Driver | None], former: dict[str, str]) -> None:
        old, self.runners = self.runners, {}
        for index, (name, state) in enumerate(self.core.stations.items()):
            if runner := old.get(former.get(name, "")):
                runner.reload(state.setup, drivers[name])
            phase = index / len(drivers)
            self.runners[name] = runner or StationRunner(state.setup, drivers[name], self, phase)

    def _clock_runner(self, site: Site, settings: ClockSettings) -> ClockRunner:
        old = self.clocks.get(settings.id)
        if old and (old.settings, old.pace.interval_s) == (settings, site.poll_interval_s):
            return old
        new = ClockRunner(settings, site.poll_interval_s)
        new.polls = old.polls if old else new.polls
        return new

    def _make_helpers(self) -> None:
        """Each is made for one site file, and keeps what must outlast it in the store."""
        core, store = self.core, self.store
        self.negotiator = Negotiator(
            core.site, self.exchange, store, core.agreements, self._agreements_changed
        )
        self.listeners = Listeners(
            ListeningContext(core, store, lambda: not self.waiting_for, self._air_changed)
        )
        self.pager = Pager(core, store, self.board)

    def _run(self) -> None:
        self.negotiator.start()
        self.listeners.start()
        parts: dict[str, Part] = {f"station {n}": each for n, each in self.runners.items()}
        parts |= {f"clock {name}": each for name, each in self.clocks.items()}
        parts |= {f"listener {name}": each for name, each in self.listeners.watches.items()}
        rest: dict[str, Part] = {"terrain": self.terrain, "agreements": self.negotiator}
        self.loops.run(parts | rest | {"housekeeping": self})

    # Stepping the core

    def step(self, name: str, event: events.Event) -> effects.Call | None:
        if name not in self.core.stations:  # it has just left the site file
            return None
        return self.carry_out(self.core.step(name, event, read_clocks()))

    def time_sources(self, name: str) -> events.TimeSources:
        clocks = {key: each.polls.last for key, each in self.clocks.items() if each.polls.last}
        heard = self.listeners.heard_off_step(self.core.stations[name].station)
        return self.core.time_sources(name, clocks, heard)

    async def flush(self) -> None:
        await self.store.flush()

    def reassess(self) -> None:
        self.carry_out(self.core.reassess(read_clocks()))

    def carry_out(self, asked: Effects) -> effects.Call | None:
        """In order. A call is for the station's runner to make."""
        call = None
        for name, effect in asked:
            match effect:
                case effects.Save():
                    self.store.put(effect.rows)
                case effects.Note():
                    level = logging.WARNING if name else logging.INFO
                    log.log(level, "%s: %s", name or effect.kind, effect.message)
                    self.store.note(effect.kind, name, effect.name, effect.message, effect.facts)
                case effects.JournalDecision():
                    log.warning("%s: %s", name, effect.message)
                    record = effect.record.model_dump_json()
                    self.store.decide(name, effect.name, effect.message, record, self.core.inputs())
                case effects.Declare():
                    self._declare(name)
                case effects.Wake():
                    self.runners[name].pace.wake()
                case effects.PollWithin():
                    self.runners[name].pace.hurry(effect.seconds)
                case effects.WriteParticulars():
                    task = asyncio.create_task(self._write_particulars(name, effect.document))
                    self._writing.add(task)
                    task.add_done_callback(self._writing.discard)
                case effects.WriteTested():
                    if test := self.write_tests.pop(name, None):
                        test.set_result(effect.check)
                case effects.Poll() | effects.Flush() | effects.Write():
                    call = effect
                case _:
                    assert_never(effect)
        return call

    def _declare(self, name: str) -> None:
        if (alarms := self.core.station_alarms(name, read_clocks())) is None:
            return
        self.board.update(name, alarms)
        if declaration := self.core.declaration(name):
            self.exchange.declare(declaration)
        self.exchange.announce(self.core.stations[name].station.key, alarms)

    async def _write_particulars(self, name: str, document: Particulars) -> None:
        """In a thread, so that a slow disk holds up no cut."""
        runner = self.runners[name]  # which knows its id even after a rename
        result = await asyncio.to_thread(write_particulars, self.site.state_dir, document)
        self.step(runner.name, events.ParticularsWritten(document.move.id, result))

    def _neighbours_changed(self) -> None:
        is_new = self.exchange.connected and not self._was_connected
        self._was_connected = self.exchange.connected
        self.carry_out((self.core.connected if is_new else self.core.reassess)(read_clocks()))

    def _agreements_changed(self) -> None:
        self.carry_out(self.core.agreements_changed(read_clocks()))

    def _air_changed(self) -> None:
        self.update_site_alarms()
        for runner in self.runners.values():
            runner.pace.wake()

    def _unsaved(self) -> RowChanges:
        rows = self.exchange.unsaved()
        with suppress(Exception):  # the other loops report it, and the store must go on saving
            if self.core.table.changed:  # or a restart would take a new declaration as accepted
                self.reassess()
        return rows | self.core.unsaved()

    # Housekeeping

    async def turn(self) -> None:
        await self._pace.wait()
        self.carry_out(self.core.tick(read_clocks()))
        self.update_site_alarms()
        self.pager.tick(ready=not self.waiting_for)
        if not self.loops.faults:
            systemd.notify("WATCHDOG=1")
        if self._staged is not (neighbours := self.core.table.neighbours()):
            self.store.stage(self.core.inputs())
            self._staged = neighbours

    async def close(self) -> None:
        pass

    def update_site_alarms(self) -> None:
        self.board.update("", self._site_alarms())

    def _site_alarms(self) -> Iterable[Alarm]:
        parts = self.exchange, self.store, self.negotiator, self.core, self.terrain, self.pager
        for part in (*parts, self.listeners):
            yield from part.alarms()
        if last := last_backup(self.site.state_dir):
            yield from stale_alarms(self.core, last.made_at, last.holds)
        if self.reload_problem:
            message = f"{self.reload_problem}; the old settings stay in force"
            yield Alarm(name="reload_failed", station="", message=message)
        if faults := self.loops.faults:
            what = "; ".join(f"{name}: {fault}" for name, fault in faults.items())
            message = f"{what}; what is shown may be out of date; please report this with the log"
            yield Alarm(name="internal_error", station="", message=message)


def _drivers(site: Site) -> dict[str, Driver | None]:
    return {s.id: open_driver(s.driver, s.public) if s.driver else None for s in site.stations}


@cache
def _boot_id() -> str:
    with suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    return ""
