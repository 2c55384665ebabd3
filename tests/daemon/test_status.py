"""The JSON API, and its verdict: never "ok" where the daemon does not know."""

import asyncio
import random
import socket

import pytest

from framewarden.daemon.web.handling import json_reply
from framewarden.lab.station import Object, SimulatedStation
from framewarden.model.alarm import Alarm
from tests.support.crowds import random_station
from tests.support.peers import eventually
from tests.support.served import QUIET_TOWN, TOKEN, documented, healthy, served
from tests.support.sites import farm as numata_farm
from tests.support.sites import farm_data, merged, town_data


async def test_a_measured_station_that_troubles_nobody_is_ok(tmp_path, station):
    async with served(tmp_path, **healthy(station.driver)) as farm:
        assert await farm.verdict() == ("ok", [])
        sources = (await farm.status())["stations"][0]["sources"]
    assert {value for value, source in sources.items() if source != "measured"} == {"azimuth"}


@pytest.mark.parametrize(
    ("changes", "caveats"),
    [
        ({"mode": "observe"}, ["observe_mode"]),
        ({"neighbours": []}, ["no_neighbours"]),
        (
            {"stations": healthy(None)["stations"]},
            ["values_declared", "timing_declared", "no_control"],
        ),
    ],
)
async def test_what_is_only_taken_on_trust_is_unconfirmed(tmp_path, station, changes, caveats):
    async with served(tmp_path, **healthy(station.driver) | changes) as farm:
        assert await farm.verdict() == ("unconfirmed", caveats)


async def test_provisional_rules_are_unconfirmed(tmp_path, station):
    (tmp_path / "mine.yaml").write_text(
        "{version: 1, name: mine, title: Mine, extends: jp-bwa-2.5ghz, provisional: [a guess]}"
    )
    rulebook = str(tmp_path / "mine.yaml")
    async with served(tmp_path, rulebook=rulebook, **healthy(station.driver)) as farm:
        assert await farm.verdict() == ("unconfirmed", ["provisional_rules"])


async def test_a_station_that_has_never_answered_is_unknown(tmp_path, station):
    with socket.socket(type=socket.SOCK_DGRAM) as silent:
        silent.bind(("127.0.0.1", 0))
        target = f"snmp://127.0.0.1:{silent.getsockname()[1]}"
        driver = station.driver | {"target": target, "timeout_s": 300}
        async with served(tmp_path, wait=False, **healthy(driver)) as farm:
            assert await farm.verdict() == ("unknown", ["not_ready"])
            assert set((await farm.status())["stations"][0]["sources"].values()) == {"assumed"}
            assert await farm.value("alarm_active", alarm="timing_outside") is None
            assert await farm.value("station_up") is None


async def test_a_poll_that_hangs_is_unknown_before_it_times_out(tmp_path):
    async with SimulatedStation(numata_farm()) as station:
        driver = {"profile": "reference-snmp", "target": station.target, "community": "private"}
        settings = healthy(driver | {"timeout_s": 300}, timing={"stale_s": 2})
        async with served(tmp_path, **settings) as farm:
            station.datagram_received = lambda *_: None
            await eventually(lambda: farm.view().reading_age_s > 2, "the reading is old")
            level, reasons = await farm.verdict()
            assert (level, reasons[-1]) == ("unknown", "reading_stale")
            assert await farm.value("station_up") == 0
            assert await farm.value("tx_power_dbm") is await farm.value("timing_within") is None


async def test_a_lost_broker_is_unknown(tmp_path, station, broker):
    mqtt = {"url": broker.url, "area": "numata", "trust": "broker"}
    async with served(tmp_path, mqtt=mqtt, **healthy(station.driver)) as farm:
        await eventually(lambda: farm.monitor.exchange.connected, "the broker is connected")
        broker.stop()
        await eventually(lambda: not farm.monitor.exchange.connected, "the broker is lost")
        assert (await farm.verdict())[0] == "unknown"
        await farm.alarmed("broker_unreachable")
        assert await farm.verdict() == ("unknown", ["broker_unreachable", "broker_open"])


async def test_an_alarm_that_is_not_in_the_catalogue_is_critical(tmp_path):
    async with served(tmp_path, poll_interval_s=3600, **healthy(None)) as farm:
        farm.monitor.board.update("farm", [Alarm(name="novel", station="farm", message="")])
        assert (await farm.verdict())[0] == "critical"
        assert await farm.value("alarm_active", alarm="novel") == 1


async def test_a_collision_is_given_where_it_falls_and_the_cause_comes_first(tmp_path, station):
    station.set(int(Object.CONFIG), 5)  # downlink where the town has subframe 7 as uplink
    async with served(tmp_path, **healthy(station.driver) | {"mode": "observe"}) as farm:
        status = await farm.status()
    assert (status["verdict"], status["reasons"][0]["name"]) == ("critical", "frame_pattern")
    (ours,) = status["stations"]
    (town,) = ours["neighbours"]
    assert (town["east_m"], town["north_m"]) == pytest.approx((2757, 208), abs=2)
    masts = {p["direction"]: p["collision_us"] for p in ours["paths"] if p["kind"] == "bs-bs"}
    first_us = [edge - town["frame"]["offset_us"] for edge in masts["outgoing"][0]]
    assert first_us == pytest.approx([6857, 8000], abs=25)
    assert masts["incoming"] == []


async def test_one_station_in_detail_and_the_worst_by_default(tmp_path):
    calm = farm_data(id="calm", carrier={"centre_mhz": 2585, "power_dbm": 0})
    async with served(tmp_path, stations=[calm, farm_data()], neighbours=[QUIET_TOWN]) as farm:
        for query, expected in (
            ({}, ["calm", "farm"]),
            ({"station": ""}, ["farm"]),
            ({"station": "calm"}, ["calm"]),
        ):
            stations = (await farm.status(**query))["stations"]
            assert [each["id"] for each in stations if "paths" in each] == expected
        assert [each["verdict"] for each in stations] == ["unconfirmed", "critical"]
        assert "no station 'x'" in (await farm.status(station="x"))["error"]


async def test_a_crowd_is_summarised_and_drawn_once(tmp_path):
    rng = random.Random(1)
    crowd = [random_station(rng, f"n{index}", 30_000) for index in range(300)]
    async with served(tmp_path, neighbours=[town_data(), *crowd], poll_interval_s=3600) as farm:
        (ours,) = (await farm.status())["stations"]
        assert 10 <= len(ours["neighbours"]) <= 15
        assert len(ours["others_m"]) == 200
        assert ours["limiting_neighbour"]["id"] in [each["id"] for each in ours["neighbours"]]
        farm.view().interference.paths_with = None  # a second drawing would fail
        assert (await farm.status())["stations"][0]["paths"] == ours["paths"]


async def test_a_long_answer_lets_the_loop_run(tmp_path):
    stations = [farm_data(id=f"s{index}") for index in range(30)]
    towns = [merged(QUIET_TOWN, {"id": f"t{index}"}) for index in range(8)]
    async with served(tmp_path, stations=stations, neighbours=towns, poll_interval_s=3600) as farm:
        built = [each._built for each in farm.monitor.core.rights.interference.stations.values()]
        answer, stages = asyncio.create_task(farm.status()), set()
        while not answer.done():
            stages.add(sum(map(len, built)))
            await asyncio.sleep(0)
    assert len(stages) > 5


async def test_errors_are_json_and_every_change_needs_the_token(tmp_path):
    async with served(tmp_path) as farm:
        for route in ("/api/v1/hold", "/api/v1/relocation/start", "/api/v1/status", "/"):
            async with farm.session.post(route) as reply:
                assert (reply.status, reply.headers["WWW-Authenticate"]) == (401, "Bearer")
        token = {"Authorization": f"Bearer {TOKEN}"}
        for method, route, body, status in (
            ("GET", "/assets/server.py", None, 404),
            ("GET", "/nothing", None, 404),
            ("POST", "/api/v1/status", None, 405),
            ("POST", "/api/v1/hold", b"{", 400),
            ("POST", "/api/v1/hold", b" " * 70_000, 413),
        ):
            async with farm.session.request(method, route, data=body, headers=token) as reply:
                assert (reply.status, list(await reply.json())) == (status, ["error"])
                assert "default-src 'none'" in reply.headers["Content-Security-Policy"]


def test_a_file_name_that_is_not_utf_8_can_be_reported():
    assert json_reply({"error": "\udc93"}).body == b'{"error": "\\udc93"}'


async def test_the_manual_has_every_key(tmp_path, station):
    async with served(tmp_path, **healthy(station.driver) | {"mode": "observe"}) as farm:
        status = await farm.status()
    (ours,) = status["stations"]
    parts = (
        status,
        status["reasons"][0],
        ours,
        ours["frame"],
        ours["neighbours"][0],
        ours["sources"],
    )
    assert {key for part in parts for key in part} - documented("http-api.md") == set()
