"""TR-069 stations, against a FAKE GenieACS."""

import json
from contextlib import asynccontextmanager
from datetime import timedelta

import pytest

from framewarden.equipment.driver import DeviceError, WriteRefused
from framewarden.equipment.recording import without_secrets
from tests.support.fake_stations import FakeGenieAcs
from tests.support.machine import third_party
from tests.support.stations import driver, read_once, serving

CELL = "Device.Services.FAPService.1."
RF = f"{CELL}CellConfig.LTE.RAN.RF."
POWER, ADMIN = f"{RF}ReferenceSignalPower", f"{CELL}FAPControl.LTE.AdminState"
PARAMETERS = {
    f"{RF}EARFCNDL": "40540",
    f"{RF}DLBandwidth": "100",
    POWER: "6",
    ADMIN: True,
    f"{CELL}CellConfig.LTE.RAN.PHY.TDDFrame.SubFrameAssignment": 2,
    f"{CELL}CellConfig.LTE.RAN.PHY.TDDFrame.SpecialSubframePatterns": 7,
    f"{CELL}FAPControl.LTE.RFTxStatus": True,
    "Device.FAP.GPS.ContinuousGPSStatus.TimingGood": True,
    "Device.FAP.GPS.LockedLatitude": 43804940,
    "Device.FAP.GPS.LockedLongitude": 141898930,
}
FULL_DBM = pytest.approx(39.80, abs=0.01)  # 6 dBm x 1200 resource elements x 2 ports


@pytest.fixture
def acs():
    return FakeGenieAcs(PARAMETERS)


@asynccontextmanager
async def cell(acs, **changes):
    block = {"profile": "tr196", "device": acs.device_id, "ports": 2}
    block |= {"allow_unverified_writes": True, **changes}
    async with serving(acs.handle) as address, driver(target=f"http://{address}", **block) as one:
        yield one


async def test_a_cell_is_read_and_cut(acs):
    async with cell(acs) as station:
        reading = await station.read()
        assert (reading.centre_mhz, reading.bandwidth_mhz, reading.power_dbm) == (
            2585,
            20,
            FULL_DBM,
        )
        assert reading.frame == {"technology": "lte", "config": 2, "special_subframe": 7}
        assert (reading.sync_state, reading.position.lat) == ("locked", 43.80494)
        step_dbm = reading.controls.power.floor_dbm(13.9)
        assert await station.set_power(step_dbm) == "accepted"
        assert (await station.read()).power_dbm == pytest.approx(step_dbm, abs=1e-6)
    assert acs.device[POWER] == "-20"


async def test_without_the_opt_in_only_the_admin_state_is_written(acs):
    async with cell(acs, allow_unverified_writes=False) as station:
        controls = (await station.read()).controls
    assert (controls.power, controls.can_switch_off) == (None, True)


async def test_the_cache_is_not_taken_for_the_device(acs):
    async with cell(acs) as station:
        await station.read()
        del acs.device[POWER]
        assert (await station.read()).power_dbm is None
        acs.online = False
        with pytest.raises(DeviceError, match="offline"):
            await station.read()
    assert acs.queue == []


@pytest.mark.parametrize("trap", ["ignored", "read_only"])
async def test_accepted_but_not_applied_shows_in_the_next_reading(acs, trap):
    getattr(acs, trap).add(POWER)
    async with cell(acs) as station:
        assert await station.set_power(13) == "accepted"
        assert (await station.read()).power_dbm == FULL_DBM


async def test_a_write_that_equals_a_stale_cache_still_happens(acs):
    acs.device[POWER] = "-20"
    async with cell(acs) as station:
        await station.read()
        acs.device[POWER] = "6"  # a reboot
        await station.set_power(13.9)
    assert acs.device[POWER] == "-20"


@pytest.mark.parametrize(("wait_s", "value"), [(10, "-20"), (31, "6")])
async def test_a_queued_write_expires(acs, wait_s, value):
    async with cell(acs) as station:
        await station.read()
        acs.online = False
        assert await station.set_power(13.9) == "queued"
    acs.now += timedelta(seconds=wait_s)
    acs.inform()
    assert acs.device[POWER] == value


async def test_a_newer_write_withdraws_the_one_that_waits(acs):
    async with cell(acs) as station:
        await station.read()
        acs.online = False
        await station.set_power(39.9)
        await station.set_power(13.9)
    assert [task["parameterValues"] for task in acs.queue] == [[[POWER, "-20"]]]


async def test_a_fault_is_a_refusal_and_is_not_left_to_be_retried(acs):
    acs.refused.add(POWER)
    async with cell(acs) as station:
        with pytest.raises(WriteRefused, match=r"cwmp\.9007"):
            await station.set_power(13)
    assert acs.queue == []


async def test_off_covers_the_second_carrier(acs):
    acs.device |= {name.replace(".1.", ".2."): value for name, value in PARAMETERS.items()}
    acs.device[f"{RF}EARFCNDL".replace(".1.", ".2.")] = "40738"
    acs.ignored.add(ADMIN.replace(".1.", ".2."))
    async with cell(acs, profile="baicells-qrtb") as station:
        assert "another carrier" in (await station.read()).problems[0]
        await station.set_rf(False)
        assert (await station.read()).rf_on is True
        acs.ignored.clear()
        await station.set_rf(False)
        assert (await station.read()).rf_on is False
        await station.set_rf(True)
    assert acs.device[ADMIN] is acs.device[ADMIN.replace(".1.", ".2.")] is True


async def test_baicells_rts_spells_things_its_own_way(acs):
    acs.device |= {
        f"{CELL}X_BAICELLS_COM_LTE.EARFCNDLInUse": 42590,
        f"{RF}DLBandwidth": "n50",
        "Device.DeviceInfo.X_BAICELLS_COM_GPS_Status": "0",
        "Device.DeviceInfo.X_BAICELLS_COM_1588_Status": True,
    }
    async with cell(acs, profile="baicells-rts") as station:
        reading = await station.read()
    assert (reading.centre_mhz, reading.bandwidth_mhz, reading.sync_state) == (3500, 10, "locked")


async def test_a_list_of_candidates_is_no_carrier(acs):
    acs.device[f"{RF}EARFCNDL"] = "40540,40738"
    async with cell(acs) as station:
        reading = await station.read()
    assert reading.centre_mhz is None
    assert "which of these is in use" in reading.problems[0]


async def test_an_unknown_device(acs):
    async with cell(acs, device="48BF74-other-1") as station:
        with pytest.raises(DeviceError, match="knows no device 48BF74-other-1"):
            await station.read()


async def test_a_saved_device_document_is_a_target(acs, tmp_path):
    async with cell(acs) as station:
        await station.read()
    (tmp_path / "device.json").write_text(json.dumps([acs._document(None)]))
    reading = await read_once(profile="tr196", target=tmp_path / "device.json", ports=2)
    assert (reading.power_dbm, reading.live, reading.controls.power) == (FULL_DBM, False, None)


@pytest.mark.parametrize(
    ("profile", "name", "expected"),
    [
        ("baicells-qrtb", "baicells_qrtb", (2350, 20, False, -105.287994)),
        ("sercomm", "sercomm_freedomfi", (3650, None, True, -105.272892)),
    ],
)
async def test_magmas_fixtures(profile, name, expected):
    found = await read_once(
        profile=profile, target=third_party(f"stations/tr069/{name}_params.json")
    )
    assert (found.centre_mhz, found.bandwidth_mhz, found.rf_on, found.position.lon) == expected
    assert (found.frame["config"], found.sync_state, found.problems) == (2, "locked", ())


async def test_a_carrier_that_lags_does_not_drag_the_other_down(acs):
    acs.device |= {name.replace(".1.", ".2."): value for name, value in PARAMETERS.items()}
    second = POWER.replace(".1.", ".2.")
    acs.device[second] = "3"
    acs.ignored.add(second)
    async with cell(acs) as station:
        full_dbm = (await station.read()).power_dbm
        for _ in range(2):
            await station.set_power(13.9)
            assert (await station.read()).power_dbm == pytest.approx(full_dbm - 3)
        assert acs.device[POWER] == "-20"
        acs.ignored.clear()
        await station.set_power(full_dbm)
        assert (acs.device[POWER], acs.device[second]) == ("6", "3")
        acs.device[second] = "0"  # the operator's own change outlives the next cut
        await station.read()
        await station.set_power(13.9)
    assert (acs.device[POWER], acs.device[second]) == ("-20", "-26")


async def test_a_recording_holds_the_rest_of_the_cache_without_its_passwords(acs):
    acs.cache["Device.ManagementServer.Password"] = ("hunter22", "2019-01-01T00:00:00Z")
    acs.cache["Device.DeviceInfo.SoftwareVersion"] = ("2.6", "2019-01-01T00:00:00Z")
    async with cell(acs) as station:
        values = without_secrets(await station.fetch(everything=True), station._settings)
    assert values["Device.ManagementServer.Password"] == "<removed>"
    assert (values["Device.DeviceInfo.SoftwareVersion"], values[POWER]) == ("2.6", "6")
