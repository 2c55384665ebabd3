import random
import subprocess
from collections import Counter

import pytest

from framewarden.daemon.catalogue import catalogue
from framewarden.daemon.web.metrics import budget
from framewarden.daemon.web.series import FAMILIES
from framewarden.exchange.wire.drops import REASONS
from framewarden.lab.station import Object, Sync
from tests.support.crowds import random_station
from tests.support.machine import require_program
from tests.support.peers import eventually, started
from tests.support.served import documented, healthy, served
from tests.support.sites import farm_data, site, town_data


def lint(text):
    command = [require_program("promtool"), "check", "metrics"]
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def distinct(samples):
    return len({(sample.name, frozenset(sample.labels.items())) for sample in samples})


def crowd(count):
    rng = random.Random(1)
    return [random_station(rng, f"n{index}", 30_000) for index in range(count)]


async def test_the_fixed_names_and_labels_with_the_numata_figures(tmp_path, station):
    stations = [farm_data(driver=station.driver)]
    async with served(tmp_path, mode="enforce", stations=stations) as farm:
        await farm.alarmed("power_cut")
        labels = {sample.name: set(sample.labels) for sample in await farm.samples()}
        assert labels["framewarden_du_db"] == {"station", "neighbour", "kind", "direction"}
        assert (
            labels["framewarden_tx_power_dbm"] == labels["framewarden_power_cap_dbm"] == {"station"}
        )
        assert labels["framewarden_alarm_active"] == {"station", "alarm"}
        assert {"process_cpu_seconds_total", "process_resident_memory_bytes"} <= set(labels)
        assert await farm.value("tx_power_dbm") == 13.9
        path = {"kind": "bs-ue", "direction": "outgoing"}
        assert await farm.value("du_db", **path) == pytest.approx(10.1, abs=0.05)
        assert await farm.value("writes_total", outcome="accepted") == 1
        assert await farm.value("timing_bound_seconds") == 40e-9
        alarms = {s.labels["alarm"]: s.value for s in await farm.samples("alarm_active")}
        assert set(alarms) == set(catalogue().alarms)
        assert (alarms["power_cut"], alarms["frame_offset"], alarms["journal_failed"]) == (1, 0, 0)


async def test_holdover_counts_down_and_promtool_has_no_complaint(tmp_path, station, broker):
    changes = healthy(station.driver, timing={"holdover_ppb": 1})
    mqtt = {"url": broker.url, "area": "numata", "trust": "broker"}
    async with served(tmp_path, mqtt=mqtt, **changes) as farm:
        assert await farm.value("timing_until_limit_seconds") is None
        station.set(int(Object.SYNC), int(Sync.HOLDOVER))
        await farm.alarmed("timing_holdover")
        assert 1300 < await farm.value("timing_until_limit_seconds") < 1460
        assert await farm.value("timing_until_collision_seconds") > 10_000
        assert await farm.value("sync_state", state="holdover") == 1
        assert await farm.value("verdict_level") == 4
        assert {s.labels["reason"] for s in await farm.samples("mqtt_dropped_total")} == set(
            REASONS
        )
        assert lint(await farm.scrape()) == (0, "")


async def test_what_is_not_known_has_no_series(tmp_path, station):
    changes = healthy(station.driver | {"timeout_s": 1}, timing={"stale_s": 0.5})
    async with served(tmp_path, **changes) as farm:
        names = ("tx_power_dbm", "rf_on", "timing_within", "timing_bound_seconds", "sync_state")
        assert all([await farm.samples(name) for name in names])
        station.stop()
        await farm.alarmed("station_unreachable")
        await farm.alarmed("timing_unknown")
        assert [name for name in (*names, "mqtt_connected") if await farm.samples(name)] == []
        assert await farm.value("poll_failures_total") >= 2


async def test_series_go_when_their_neighbour_does(tmp_path, broker):
    mqtt = {"url": broker.url, "area": "numata", "trust": "broker"}
    async with served(tmp_path, mqtt=mqtt, neighbours=[]) as farm:
        town = site(stations=[town_data()], neighbours=[], mqtt=mqtt, state_dir=tmp_path / "town")
        async with started(town):
            await eventually(farm.monitor.exchange.neighbours, "the town is heard")
        assert len(await farm.samples("du_db")) == 8
        assert await farm.value("mqtt_received_total") > 0
        await farm.order("neighbours/remove", operator="town-net", id="town")
        for name in ("du_db", "lowest_du_db", "lowest_margin_db"):
            assert await farm.samples(name) == []


async def test_no_two_neighbours_share_a_label(tmp_path):
    keys = [
        ("a", "town"),
        ("b", "town"),
        ("c", "a/town"),
        ("c/a", "town"),
        ("c%2Fa", "town"),
        ("d", '町"\\n}'),
    ]
    neighbours = [town_data(operator=operator, id=name) for operator, name in keys]
    async with served(tmp_path, neighbours=neighbours) as farm:
        assert Counter(s.labels["neighbour"] for s in await farm.samples("du_db")) == dict.fromkeys(
            ["a/town", "b/town", "c/a%2Ftown", "c%2Fa/town", "c%252Fa/town", '町"\\n}'], 8
        )
        assert lint(await farm.scrape()) == (0, "")


async def test_a_thousand_neighbours_the_worst_by_name_and_the_rest_summarised(tmp_path):
    async with served(tmp_path, neighbours=crowd(1000), poll_interval_s=3600) as farm:
        samples, interference = await farm.samples(), farm.view().interference
        assert distinct(samples) == len(samples) < 400
        named = {s.labels["neighbour"] for s in await farm.samples("du_db")}
        assert len(named) == 20
        assert interference.violations(1)[0].neighbour in named
        assert await farm.value("violated_paths") == len(interference.violations())
        assert await farm.value("neighbours") == 1000


@pytest.mark.parametrize(("count", "most"), [(4, 1000), (10, 1000), (100, 100 * 60)])
async def test_many_stations_stay_in_the_budget(tmp_path, station, count, most):
    stations = [farm_data(id=f"s{index}", driver=station.driver) for index in range(count)]
    async with served(
        tmp_path, stations=stations, neighbours=[town_data(), *crowd(24)], poll_interval_s=3600
    ) as farm:
        samples = await farm.samples()
        assert distinct(samples) == len(samples) < most
        assert lint(await farm.scrape()) == (0, "")
    values = {s.value for s in samples if "alarm" in s.labels and s.labels["station"]}
    assert values == ({0, 1} if count <= 10 else {1})


def test_the_manual_has_every_metric_and_the_budget():
    assert set(FAMILIES) - documented("monitoring.md") == set()
    assert [tuple(budget(count)) for count in (1, 3, 10, 11, 100)] == [
        *((True, 20), (True, 20), (True, 1)),
        *((False, 4), (False, 1)),
    ]
