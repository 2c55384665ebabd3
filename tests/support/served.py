"""A monitor and its HTTP server inside the test's own event loop."""

import re
from contextlib import asynccontextmanager

import aiohttp
from prometheus_client.parser import text_string_to_metric_families

from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.daemon.web.server import serving
from framewarden.decide.control.state import Setup
from framewarden.decide.control.station_rows import PROOF, ControlProof
from framewarden.exchange.clock import read_clocks
from framewarden.state.store import Store
from tests.support.machine import ROOT, free_port
from tests.support.peers import eventually
from tests.support.sites import farm_data, site, town_data

TOKEN = "token"
# Facing away from a quiet town, the farm may use its whole licence and nobody is troubled.
AWAY = {"azimuth_deg": 265, "pattern": {"type": "sector", "front_to_back_db": 20}}
QUIET_TOWN = town_data(coverage_radius_m=2000, carrier={"power_dbm": 20})


def healthy(driver, **farm):
    """Site-file keys under which the verdict is ok."""
    station = farm_data(**{"driver": driver, "antenna": AWAY} | farm)
    return {"mode": "enforce", "stations": [station], "neighbours": [QUIET_TOWN]}


def documented(page):
    """Every word that a page of the manual has in backticks."""
    return set(
        re.findall(r"\w+", " ".join(re.findall("`[^`\n]+`", (ROOT / "docs" / page).read_text())))
    )


class Served:
    def __init__(self, monitor, session):
        self.monitor, self.session = monitor, session

    def view(self, name="farm"):
        return self.monitor.core.view(name, read_clocks())

    async def order(self, route, **body):
        headers = {"Authorization": f"Bearer {TOKEN}"}
        async with self.session.post(f"/api/v1/{route}", json=body, headers=headers) as reply:
            assert reply.status == 200, await reply.text()
            return await reply.json()

    async def status(self, **query):
        async with self.session.get("/api/v1/status", params=query) as reply:
            return await reply.json()

    async def verdict(self):
        status = await self.status()
        return status["verdict"], [reason["name"] for reason in status["reasons"]]

    async def scrape(self):
        async with self.session.get("/metrics") as reply:
            assert reply.status == 200
            return await reply.text()

    async def samples(self, name=None):
        families = text_string_to_metric_families(await self.scrape())
        every = [sample for family in families for sample in family.samples]
        return [sample for sample in every if name is None or sample.name == f"framewarden_{name}"]

    async def value(self, name, **labels):
        found = [s.value for s in await self.samples(name) if labels.items() <= s.labels.items()]
        assert len(found) <= 1
        return found[0] if found else None

    async def alarmed(self, name):
        board = self.monitor.board
        await eventually(lambda: name in [alarm.name for alarm in board.all()], name)


@asynccontextmanager
async def served(folder, *, wait=True, proven=True, **changes):
    """`changes` vary the Numata site file. `proven`: as if its stations had passed a write test."""
    listen = f"127.0.0.1:{free_port()}"
    defaults = {"state_dir": folder, "http": {"listen": listen}, "poll_interval_s": 0.1}
    settings = site(**defaults | changes)
    store = Store(folder, 2**25)
    for station in settings.stations if proven else ():
        driver = Setup.of(station, settings, (), "").driver
        store.put(PROOF.put(station.id, ControlProof(driver=driver)))
    monitor = SiteMonitor(settings, store)
    async with (
        serving(settings.http, lambda: monitor, lambda: TOKEN),
        aiohttp.ClientSession(f"http://{listen}") as session,
    ):
        monitor.start()
        try:
            if wait:
                await eventually(lambda: not monitor.waiting_for, "the monitor is ready")
            yield Served(monitor, session)
        finally:
            await monitor.stop()
            await store.close()
