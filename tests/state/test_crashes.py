"""A cut outlasts a kill at any step, whatever else has gone by the restart."""

import itertools
import shutil

import pytest

from framewarden.exchange.rows import row_name
from framewarden.files.site import load_site
from tests.support.daemon import POWER, Daemon, await_power
from tests.support.machine import free_port, wait_until
from tests.support.peers import TOWN, declaration, eventually, message, save
from tests.support.publishing import keyed, publish
from tests.support.served import served
from tests.support.sites import farm_data, town

AWAY = declaration(town(carrier={"centre_mhz": 2565}))
STEPS = ["heard", "decided", "saved", "written", "read back"]


def farm_on(station, broker):
    return {
        "mode": "enforce",
        "stations": [farm_data(driver=station.driver)],
        "neighbours": [],
        "mqtt": keyed(broker),
        "enforcement": {"restore_after_s": 0},
        "poll_interval_s": 0.02,
    }


async def settle(farm):
    await eventually(lambda: farm.monitor.exchange.waited, "the broker has had its chance")
    target = farm.view().polls.polls + 6
    await eventually(lambda: farm.view().polls.polls >= target, "more polls")


@pytest.mark.parametrize("step", STEPS)
async def test_a_kill_at_any_step_never_undoes_a_cut(tmp_path, station, broker, step):
    settings = farm_on(station, broker)
    publish(broker, *message(1, AWAY))
    killed = Daemon(tmp_path / "farm", **settings)
    try:
        killed.start(program=("-m", "tests.support.dying", step))
        publish(broker, *message(2))
        assert killed.process.wait(60) == -9
    finally:
        killed.stop()
    left_at, saved = station.get(POWER), step not in ("heard", "decided")
    assert left_at == (139 if step in ("written", "read back") else 400)

    losses = [(), ("state.sqlite",), ("state.sqlite-wal",), ("state.sqlite-shm", "token")]
    cases = itertools.product([True, False], [False, True], losses)
    for number, (broker_up, rebooted, lost) in enumerate(cases):
        folder = shutil.copytree(tmp_path / "farm" / "state", tmp_path / str(number))
        for name in lost:
            (folder / name).unlink()
        station.set(POWER, 400 if rebooted else left_at)
        url = broker.url if broker_up else f"mqtt://127.0.0.1:{free_port()}"
        whole = saved and not {"state.sqlite", "state.sqlite-wal"} & set(lost)
        changes = settings | {"mqtt": settings["mqtt"] | {"url": url}}
        async with served(folder, wait=False, **changes) as farm:
            await settle(farm)
            if broker_up or whole or (left_at == 139 and not rebooted):
                assert station.get(POWER) == 139, (broker_up, rebooted, lost)
            if whole:
                assert (await farm.status())["stations"][0]["original_power_dbm"] == 40


def test_a_reload_that_loses_the_mqtt_block_keeps_the_cut(tmp_path, station, broker, cli):
    publish(broker, *message(1))
    with Daemon(tmp_path / "farm", **farm_on(station, broker)) as farm:
        await_power(station, 139)
        farm.reload(mqtt=None)
        assert "no mqtt" in farm.await_alarm("broker_unreachable")
        farm.await_polls(10)
        assert station.get(POWER) == 139
        assert cli("neighbours", farm.site_file, "--remove", "town").status == 0
        await_power(station, 400)
        farm.await_clear("broker_unreachable")


@pytest.mark.parametrize("evidence", ["heard", "removed"])
def test_a_cause_that_is_forgotten_is_not_gone(tmp_path, station, broker, cli, evidence):
    publish(broker, *message(1))
    with Daemon(tmp_path / "farm", **farm_on(station, broker)) as farm:
        await_power(station, 139)
        farm.stop()
        save(load_site(farm.site_file), {row_name("station", TOWN): None})
        broker.restart()
        farm.start()
        assert "town of town-net" in farm.await_alarm("neighbour_store_fault")
        farm.await_polls(10)
        assert station.get(POWER) == 139
        if evidence == "heard":
            publish(broker, *message(2, AWAY))
        else:
            assert cli("neighbours", farm.site_file, "--remove", "town").status == 0
        await_power(station, 400)
        wait_until(lambda: "neighbour_store_fault" not in farm.alarms(), "the alarm's end")


def test_a_forgotten_equal_that_speaks_again_is_no_newcomer(tmp_path, station, broker):
    equal = declaration(town(service="self-operated"))
    publish(broker, *message(1, equal))
    with Daemon(tmp_path / "farm", **farm_on(station, broker)) as farm:
        await_power(station, 139)
        farm.stop()
        save(load_site(farm.site_file), {row_name("station", TOWN): None})
        broker.restart()
        farm.start()
        farm.await_alarm("neighbour_store_fault")
        publish(broker, *message(2, equal))
        farm.await_clear("neighbour_store_fault")
        farm.await_polls(10)
        assert (station.get(POWER), "neighbour_pending" in farm.alarms()) == (139, False)
