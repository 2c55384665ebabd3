"""Amarisoft, against a FAKE of its remote API."""

from contextlib import asynccontextmanager

import pytest

from framewarden.equipment.driver import DeviceError, WriteRefused
from tests.support.fake_stations import FakeAmarisoft
from tests.support.stations import driver, read_once, serving

LTE = {"dl_earfcn": 40540, "n_rb_dl": 100, "mode": "TDD", "uldl_config": 2, "sp_config": 7}
NR = {"dl_nr_arfcn": 723334, "n_rb_dl": 273, "dl_mu": 1, "mode": "TDD", "gain": 0}
CONFIG = """/* a station's file */
#define TDD 1 // 0 is FDD
#define LAYOUT 2
#include "site.cfg"
{
  log_options: "all.level=error", com_addr: "[::]:9001",
  include "rf_driver/config.cfg",
  cell_list: [],
  nr_cell_list: [{cell_id:0x01,
#if TDD == 1 && !defined(OTHER)
\tband: 79, dl_nr_arfcn: ARFCN, subcarrier_spacing: 30,
#else
    band: 7, dl_nr_arfcn: 531000,
#endif
  },],
  nr_cell_default: {
    bandwidth: 100, n_antenna_dl: `1 + 1`,
    tdd_ul_dl_config: {
#if LAYOUT == 1
      pattern1: {period: 5, dl_slots: 7, dl_symbols: 6, ul_slots: 2, ul_symbols: 4},
#ifdef TDD
#error not reached
#endif
#elif LAYOUT == 2
      pattern1: {period: 3, dl_slots: 3, dl_symbols: 6, ul_slots: 2, ul_symbols: 4},
      pattern2: {period: 2, dl_slots: 4, dl_symbols: 0, ul_slots: 0, ul_symbols: 0},
#endif
    },
  },
}
"""


@pytest.fixture
def fake():
    return FakeAmarisoft(cells={"1": {**LTE, "gain": -3}})


@asynccontextmanager
async def station(fake, **block):
    async with (
        serving(fake.handle) as address,
        driver(profile="amarisoft", target=f"ws://{address}", **block) as opened,
    ):
        yield opened


async def test_a_gain_is_no_power_without_a_reference(fake):
    async with station(fake) as enb:
        reading = await enb.read()
    assert (reading.centre_mhz, reading.bandwidth_mhz, reading.frame["config"]) == (2585, 20, 2)
    assert (reading.power_dbm, reading.controls.power) == (None, None)
    assert "reference_dbm" in reading.controls.note


async def test_cut_mute_and_unmute_use_cell_gain_alone(fake):
    async with station(fake, reference_dbm=43) as enb:
        assert (await enb.read()).power_dbm == 40
        await enb.set_power(13.95)
        assert (await enb.read()).power_dbm == 13.9
        await enb.set_rf(False)
        muted = await enb.read()
        assert (muted.rf_on, muted.power_dbm, muted.problems) == (False, None, ())
        with pytest.raises(WriteRefused, match="muted"):
            await enb.set_power(20)
        await enb.set_rf(True)
    assert fake.config["cells"]["1"]["gain"] == -29.1
    assert set(fake.heard) == {"config_get", "cell_gain"}


async def test_a_cell_found_muted_comes_back_at_its_lowest(fake):
    fake.config["cells"]["1"]["gain"] = -200
    async with station(fake, reference_dbm=43) as enb:
        await enb.set_rf(True)
        assert (await enb.read()).power_dbm == -50


async def test_an_error_is_a_refusal(fake):
    fake.error = "Unknown cell"
    async with station(fake, reference_dbm=43) as enb:
        with pytest.raises(WriteRefused, match="Unknown cell"):
            await enb.set_power(10)


async def test_a_dropped_connection_is_made_again(fake):
    async with station(fake) as enb:
        await enb.read()
        fake.sockets[0]._req.transport.abort()
        with pytest.raises(DeviceError):
            await enb.read()
        assert (await enb.read()).centre_mhz == 2585


async def test_logging_in(fake):
    fake.password = "open-sesame"
    async with station(fake, password="open-sesame") as enb:
        assert (await enb.read()).centre_mhz == 2585
    for block, message in (({}, "asks for a password"), ({"password": "no"}, "did not accept")):
        async with station(fake, **block) as enb:
            with pytest.raises(DeviceError, match=message):
                await enb.read()


async def test_only_the_named_cell_is_touched(fake):
    fake.config["nr_cells"] = {"2": dict(NR)}
    async with station(fake, reference_dbm=30, cells=[2]) as gnb:
        reading = await gnb.read()
        await gnb.set_power(20)
    assert (reading.centre_mhz, reading.bandwidth_mhz, reading.problems) == (4850.01, 100, ())
    assert reading.frame == {"technology": "nr"}
    assert (fake.config["cells"]["1"]["gain"], fake.config["nr_cells"]["2"]["gain"]) == (-3, -10)


async def test_the_nr_pattern_comes_from_the_file_and_the_carrier_from_the_station(tmp_path):
    (tmp_path / "enb.cfg").write_text(CONFIG)
    (tmp_path / "site.cfg").write_text("#define ARFCN 720000\n")
    block = {"profile": "amarisoft", "target": tmp_path / "enb.cfg"}
    assert (await read_once(**block)).centre_mhz == 4800
    async with serving(FakeAmarisoft(nr_cells={"1": NR}).handle) as address:
        reading = await read_once(**block, control=f"ws://{address}")
    assert (reading.centre_mhz, reading.frame["slots"]) == (4850.01, "DDDSUUDDDD")
    assert reading.from_file == ("frame",)


@pytest.mark.parametrize("text", ["#if len('x')\n#endif", "#endif", "#if 1\n", '#include "a.cfg"'])
async def test_a_file_that_cannot_be_followed(tmp_path, text):
    (tmp_path / "a.cfg").write_text(text)
    with pytest.raises(DeviceError, match=r"directive|#endif|itself"):
        await read_once(profile="amarisoft", target=tmp_path / "a.cfg")
