"""The write test where no daemon runs: the same controller and runner, asked for nothing else."""

import asyncio
from contextlib import closing

from framewarden.core.site import SiteCore
from framewarden.daemon.station_runner import StationRunner
from framewarden.decide.control import controller, effects, events
from framewarden.decide.control.orders import Sender
from framewarden.decide.control.station_rows import PROOF
from framewarden.decide.diagnosis import Check
from framewarden.equipment.connect import open_driver
from framewarden.exchange.clock import read_clocks
from framewarden.model.site import Site
from framewarden.state.database import Database, read_rows
from framewarden.state.folder import claimed


class _Bench:
    """Its controllers are given no assessment, so they enforce nothing. It saves only the proof."""

    def __init__(self, site: Site) -> None:
        saved = read_rows(site.state_dir)
        if saved.error:  # a lockout may be among what is lost
            raise saved.error
        self.core = SiteCore(site, saved.rows, read_clocks())
        self.checks: dict[str, Check] = {}
        self.rows: dict[str, str | None] = {}

    def step(self, name: str, event: events.Event) -> effects.Call | None:
        call, stations = None, self.core.stations
        for each in (event, events.Tick()) if isinstance(event, events.Polled) else (event,):
            stations[name], asked = controller.step(stations[name], each, read_clocks())
            for effect in asked:
                if isinstance(effect, effects.WriteTested):
                    self.checks[name] = effect.check
                elif isinstance(effect, effects.Save):
                    self.rows |= {k: v for k, v in effect.rows.items() if k == PROOF.prefix + name}
                elif isinstance(effect, effects.Call):
                    call = effect
        return call

    def time_sources(self, name: str) -> events.TimeSources:
        return self.core.time_sources(name, {})

    async def flush(self) -> None:
        pass

    async def test(self, name: str) -> None:
        setup = self.core.stations[name].setup
        assert setup.station.driver
        runner = StationRunner(setup, open_driver(setup.station.driver, setup.place.written), self)
        try:
            self.step(name, events.Ordered(events.ProveControl(), Sender()))
            await runner.turn()
        finally:
            await runner.close()


def write_tests(site: Site) -> dict[str, Check]:
    """For each station with a driver. Raises InUse if a daemon runs."""
    with claimed(site.state_dir):
        bench = _Bench(site)
        for station in (each for each in site.stations if each.driver):
            asyncio.run(bench.test(station.id))
        with closing(Database(site.state_dir)) as database:
            database.write(bench.rows)
    return bench.checks
