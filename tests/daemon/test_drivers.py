"""The whole loop through every driver but SNMP: a real netconfd and program, and FAKES."""

from contextlib import asynccontextmanager
from unittest.mock import patch

import pytest
from aiohttp import web

from framewarden.decide.control.cut_record import CutRecord
from framewarden.model.driver import DriverSettings
from tests.equipment.test_amarisoft import LTE
from tests.equipment.test_netconf import MODULES, ORAN, RADIO
from tests.equipment.test_tr069 import PARAMETERS
from tests.support.daemon import events_in
from tests.support.fake_ocudu import CONFIG, running_ocudu
from tests.support.fake_stations import FakeAmarisoft, FakeGenieAcs, FakeOaiTelnet
from tests.support.netconfd import netconfd
from tests.support.peers import eventually
from tests.support.served import served
from tests.support.sites import farm_data, town_data
from tests.support.stations import listening, read_once, serving

PROGRAM = """#!/bin/sh
cd "$(dirname "$0")"
[ "$1" = set ] && echo "$3" > "$2" && exit
echo "{\\"power_dbm\\": $(cat power_dbm), \\"rf_on\\": $(cat rf_on)}"
"""


@pytest.fixture(autouse=True)
def no_slowest_pace(monkeypatch):
    monkeypatch.setattr(DriverSettings, "poll_interval_s", lambda _, wanted_s: wanted_s)


@asynccontextmanager
async def oran(_):
    """Two carriers 3 dB apart, and a spare one that is off."""
    licensed = RADIO.replace("4850000000", "2585000000").replace("98280000", "18360000")
    with netconfd(MODULES, licensed) as block:
        yield block | ORAN


@asynccontextmanager
async def genieacs(_):
    acs = FakeGenieAcs(PARAMETERS)
    with patch("framewarden.equipment.links.genieacs.sleep", acs.sleep):
        async with serving(acs.handle) as at:
            block = {"profile": "tr196", "target": f"http://{at}", "device": acs.device_id}
            yield block | {"ports": 2, "allow_unverified_writes": True}


@asynccontextmanager
async def amarisoft(_):
    cells = {"1": {**LTE, "gain": -3}, "2": {**LTE, "gain": -6}}
    async with serving(FakeAmarisoft(cells=cells).handle) as at:
        yield {"profile": "amarisoft", "target": f"ws://{at}", "reference_dbm": 40}


@asynccontextmanager
async def coarse_adapter(_):
    """It takes tenths of a decibel, and applies whole ones."""
    state = {"power_dbm": 37, "rf_on": True}

    async def handle(request):
        if request.method == "PATCH":
            state.update(await request.json())
            state["power_dbm"] //= 1
        return web.json_response(state)

    async with serving(handle) as at:
        yield {"profile": "generic-http", "target": f"http://{at}"}


@asynccontextmanager
async def program(folder):
    for name, text in {"radio": PROGRAM, "power_dbm": "37", "rf_on": "true"}.items():
        (folder / name).write_text(text)
    (folder / "radio").chmod(0o755)
    yield {"profile": "generic-command", "target": f"command:{folder / 'radio'}"}


class Site:
    """Each stage is a new daemon on the same state folder, so a restart lies between any two."""

    def __init__(self, folder, driver):
        self.folder, self.driver = folder, {"timeout_s": 30} | driver

    @asynccontextmanager
    async def stage(self, *, town=False, agreed=True):
        elsewhere = [{"name": "barn", "position": {"lat": 43.7, "lon": 141.8}}]
        farm = farm_data(driver=self.driver, timing={"declared_locked": True})
        async with served(
            self.folder,
            mode="enforce",
            enforcement={"restore_after_s": 0},
            stations=[farm | ({} if agreed else {"agreed_sites": elsewhere})],
            neighbours=[town_data()] * town,
        ) as daemon:
            self.view = daemon.view
            self.alarms = lambda: {a.name: a.message for a in daemon.monitor.board.all()}
            yield
            assert not {"internal_error", "journal_failed"} & self.alarms().keys()

    async def until_cut(self, words):
        await eventually(lambda: words in self.alarms().get("power_cut", ""), words)

    async def until_given_back(self):
        await eventually(lambda: self.view().cut == CutRecord(), "nothing is held back")

    def decisions(self):
        events = events_in(self.folder, kind="decision")
        return [event["name"] for event in events]


@pytest.mark.parametrize("device", [oran, genieacs, amarisoft, coarse_adapter, program])
async def test_a_cut_rf_off_and_the_way_back(tmp_path, device):
    async with device(tmp_path) as driver:
        site, before = Site(tmp_path, driver), await read_once(**driver)
        async with site.stage(town=True):
            await site.until_cut(f"from {before.power_dbm:.1f}")
            cap_dbm = site.view().cap_dbm
        assert cap_dbm - 1 <= (await read_once(**driver)).power_dbm <= cap_dbm < 25
        async with site.stage(town=True, agreed=False):
            await site.until_cut("has switched RF off")
        assert (await read_once(**driver)).rf_on is False
        async with site.stage():
            await site.until_given_back()
        assert await read_once(**driver) == before
    assert site.decisions() == ["cut", "rf-off", "rf-on", "restore"]


async def test_oai_is_stopped_and_started_again_even_after_a_restart(tmp_path):
    fake = FakeOaiTelnet(point_a=515164, bandwidth_mhz=20)
    async with listening(fake.handle) as at:
        site = Site(tmp_path, {"profile": "oai", "target": f"telnet://{at}"})
        for _ in range(2):
            async with site.stage(town=True):
                await eventually(lambda: site.view().observed.rf_on is False, "it is seen off")
                await site.until_cut("has switched RF off")
            assert not fake.running
        async with site.stage():
            await site.until_given_back()
        assert fake.running


async def test_ocudu_is_cut_and_restored_through_its_console(tmp_path):
    async with running_ocudu(tmp_path) as fake:
        paths = {key: str(value) for key, value in (fake.driver | fake.console).items()}
        site = Site(tmp_path, paths | {"reference_dbm": 37})
        async with site.stage(town=True):
            await site.until_cut("from 37.0")
            assert fake.gains_db == [pytest.approx(site.view().cap_dbm - 37, abs=0.11)] * 2
        async with site.stage():
            await site.until_given_back()
    assert (fake.gains_db, site.decisions()) == ([0, 0], ["cut", "restore"])


@pytest.mark.parametrize("has_metrics", [True, False])
async def test_every_start_of_ocudu_is_stopped_and_a_good_stop_is_no_failure(tmp_path, has_metrics):
    async with running_ocudu(tmp_path, CONFIG | {"ru_sdr": {}}) as fake:
        fake.stalled = not has_metrics
        site = Site(tmp_path, fake.driver | {"target": str(fake.log)})
        async with site.stage(town=True):
            for start in range(5):
                await eventually(lambda: not fake.running, "it is stopped")
                await eventually(lambda: site.view().observed.rf_on is False, "it is seen off")
                await site.until_cut("has switched RF off")
                assert start or "power_not_applied" not in site.alarms()
                if start < 4:
                    await fake.start()  # its supervisor
        await fake.start()
        async with site.stage():
            await site.until_given_back()
