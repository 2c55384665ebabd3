"""Crashes and bad disks, with real processes, net-snmp and Mosquitto."""

import itertools
import random
import resource
import signal
import socket
import sqlite3
import time
from contextlib import closing

from framewarden.lab.station import Object
from framewarden.state.database import FILE_NAME
from tests.support.daemon import POWER, Daemon, await_power
from tests.support.machine import free_port, wait_until
from tests.support.peers import declaration, eventually, message
from tests.support.publishing import keyed, publish
from tests.support.served import served
from tests.support.sites import farm_data, town, town_data

KILLS = 50


def test_fifty_kills_at_random_moments_never_lose_the_original_power(tmp_path, station, broker):
    rng, sequence, mqtt = random.Random(6), itertools.count(1), keyed(broker)

    def declare(centre_mhz):
        station_now = town(carrier={"centre_mhz": centre_mhz})
        publish(broker, *message(next(sequence), declaration(station_now)))

    station.set(POWER, 380)  # the operator's own setting, below the licence
    settings = {"stations": [farm_data(driver=station.driver)], "neighbours": [], "mqtt": mqtt}
    quickest = {"poll_interval_s": 0.01, "enforcement": {"restore_after_s": 0}}
    left_at = set()
    with Daemon(tmp_path / "farm", mode="enforce", **settings, **quickest) as farm:
        for kill in range(KILLS):
            declare(2585 if kill % 2 else 2565)
            time.sleep(10 ** rng.uniform(-3.5, -0.7))  # before, during and after the write
            farm.kill()
            left_at.add(station.get(POWER))
            if kill % 10 == 9:  # and while it is starting
                farm.start(wait=False)
                time.sleep(rng.uniform(0.2, 1.5))
                farm.kill()
            farm.start()
            await_power(station, 139 if kill % 2 else 380)
        declare(2565)
        await_power(station, 380)
        wait_until(lambda: "power_cut" not in farm.alarms(), "the cut is over")
        assert "journal_failed" not in farm.alarms()
    assert left_at == {139, 380}
    assert "Traceback" not in farm.log


def test_bad_messages_greed_silence_and_a_bad_broker_move_no_power(tmp_path, station, broker):
    away, mqtt = declaration(town(carrier={"centre_mhz": 2565})), keyed(broker) | {"keepalive_s": 1}
    settings = {"stations": [farm_data(driver=station.driver)], "neighbours": [], "mqtt": mqtt}

    def dropped(topic, payload, reason):
        publish(broker, topic, payload)
        wait_until(lambda: farm.metric("mqtt_dropped_total", reason=reason), reason)

    def still_cuts():
        farm.await_alarm("broker_unreachable")
        station.set(POWER, 400)
        await_power(station, 139)

    with Daemon(tmp_path / "farm", mode="enforce", **settings) as farm:
        topic, payload = message(5, away)
        publish(broker, topic, payload)
        dropped(topic, payload, "replayed")
        dropped(*message(6, key=None), "unsigned")
        dropped(*message(6, key="outsider"), "unknown_key")
        dropped(topic, payload.replace(b"2565", b"2585"), "forged")
        dropped(*message(4), "older")
        dropped(f"{topic}2", message(6)[1], "wrong_topic")
        farm.await_polls(3)
        assert (station.get(POWER), farm.events("decision")) == (400, [])

        greedy = declaration(town(policy={"du_target_db": 40}))
        publish(broker, *message(7, greedy, heartbeat_s=0.1))
        farm.await_alarm("neighbour_out_of_bounds")
        await_power(station, 139)
        dropped(topic, b"", "cleared")
        farm.await_alarm("neighbour_stale")
        broker.freeze()
        still_cuts()
        broker.restart()
        farm.await_clear("broker_unreachable")
        farm.await_polls(10)
        assert {event["name"] for event in farm.events("decision")} == {"cut"}


def test_a_start_on_a_full_disk_still_knows_the_original_power(tmp_path, station):
    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    with Daemon(tmp_path, mode="enforce", stations=[farm_data(driver=station.driver)]) as farm:
        await_power(station, 139)
        farm.stop()
        farm.write(neighbours=[])
        farm.start(preexec_fn=no_room)
        farm.await_alarm("journal_failed")
        await_power(station, 400)


def test_a_cut_outlasts_a_rename_observe_mode_and_a_garbled_value(tmp_path, station):
    def named(name, **driver):
        return [farm_data(id=name, driver=station.driver | driver)]

    elsewhere = named("barn", target=f"snmp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}")
    with Daemon(tmp_path, mode="enforce", stations=named("farm")) as farm:
        await_power(station, 139)
        farm.reload(stations=elsewhere, neighbours=[])
        assert "from 40.0 to 13.9 dBm" in farm.await_alarm("cut_left_behind")
        farm.reload(stations=named("farm"), mode="observe")
        assert "restore power to 40.0" in farm.await_alarm("action_withheld")
        assert "cut_left_behind" not in farm.alarms()
        station.set(int(Object.CONFIG), 99)
        farm.await_alarm("reading_invalid")
        farm.reload(mode="enforce")
        assert "no longer reports its TDD pattern" in farm.await_alarm("power_not_applied")
        farm.await_polls(10)
        assert station.get(POWER) == 139
        station.set(int(Object.CONFIG), 2)
        await_power(station, 400)

        farm.reload(neighbours=[town_data()])
        await_power(station, 139)
        farm.reload(stations=named("shed"))
        assert "from 40.0 to 13.9 dBm" in farm.await_alarm("power_cut")
        assert "cut_left_behind" not in farm.alarms()
        farm.reload(stations=elsewhere)
        farm.await_alarm("cut_left_behind")
        farm.reload()
        farm.await_clear("cut_left_behind")


async def test_a_coarse_clock_does_not_keep_a_cut_for_ever(tmp_path, station):
    """1 us, give or take 1 us: never proved inside the limit, but always bounded."""
    station.set(int(Object.TIME_ERROR_NS), 1000)
    farm = farm_data(driver=station.driver, timing={"uncertainty_ns": 1000})
    settings = {"mode": "enforce", "stations": [farm], "enforcement": {"restore_after_s": 0}}
    for neighbours, tenth_dbm in ([town_data()], 139), ([], 400):
        async with served(tmp_path, neighbours=neighbours, **settings) as daemon:
            await daemon.alarmed("timing_unknown")
            await eventually(lambda: station.get(POWER) == tenth_dbm, "the write")  # noqa: B023


def test_a_disk_that_takes_no_more_is_an_alarm_and_the_cut_goes_ahead(tmp_path, station):
    stations = [farm_data(driver=station.driver)]
    with Daemon(tmp_path, mode="enforce", stations=stations, neighbours=[]) as farm:
        wait_until(lambda: (tmp_path / "state" / "state.sqlite-wal").exists(), "a journal")
        limits = resource.prlimit(farm.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(farm.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
        station.set(POWER, 430)
        await_power(station, 400)
        farm.write(neighbours=[town_data()])
        farm.process.send_signal(signal.SIGHUP)
        await_power(station, 139)
        assert "cannot be written" in farm.await_alarm("journal_failed")
        resource.prlimit(farm.process.pid, resource.RLIMIT_FSIZE, limits)
        farm.await_clear("journal_failed")
        wait_until(lambda: len(farm.events("decision")) == 2, "the journal catches up")
        farm.kill()
        farm.write(neighbours=[])
        farm.start()
        await_power(station, 400)


def test_a_damaged_journal_is_an_alarm_and_the_cut_goes_ahead(tmp_path, station):
    (tmp_path / "state").mkdir()
    (tmp_path / "state" / FILE_NAME).write_bytes(random.Random(1).randbytes(20_000))
    with Daemon(tmp_path, mode="enforce", stations=[farm_data(driver=station.driver)]) as farm:
        await_power(station, 139)
        wait_until(lambda: "was damaged" in farm.await_alarm("journal_failed"), "the alarm")


def test_replay_notices_inputs_that_do_not_lead_to_the_decision(tmp_path, station, cli):
    with Daemon(tmp_path, mode="enforce", stations=[farm_data(driver=station.driver)]) as farm:
        await_power(station, 139)
    assert cli("replay", farm.site_file).status == 0
    with closing(sqlite3.connect(tmp_path / "state" / FILE_NAME)) as db, db:
        db.execute("UPDATE inputs SET body = replace(body, '2420', '2000')")
    outcome = cli("replay", farm.site_file)
    assert (outcome.status, "DIFFERENT" in outcome.out) == (1, True)


def test_systemd_hears_of_readiness_and_life(tmp_path, monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(tmp_path / "n"))
        manager.settimeout(40)
        monkeypatch.setenv("NOTIFY_SOCKET", str(tmp_path / "n"))
        with Daemon(tmp_path):
            assert [manager.recv(64), manager.recv(64)] == [b"READY=1", b"WATCHDOG=1"]


def test_a_port_in_use_is_one_message(tmp_path):
    farm = Daemon(tmp_path)
    with socket.create_server(("127.0.0.1", farm.port)):
        farm.start(wait=False)
        assert farm.process.wait(90) == 2
    assert farm.log.endswith(f"listen on 127.0.0.1:{farm.port}: Address already in use\n")
    assert farm.log.count("\n") == 1
