"""Crashes and bad disks, with real processes, net-snmp and Mosquitto."""

import itertools
import random
import resource
import signal
import socket
import sqlite3
import subprocess
import time
from contextlib import closing

from framewarden.daemon import journal
from tests.support.daemon import POWER, Daemon, await_power
from tests.support.machine import require_program, wait_until
from tests.support.peers import declaration, message, pem, signer
from tests.support.sites import farm_data, town, town_data

KILLS = 50


def test_fifty_kills_at_random_moments_never_lose_the_original_power(tmp_path, station, broker):
    rng, sequence = random.Random(6), itertools.count(1)
    mqtt = {
        "url": broker.url,
        "area": "numata",
        "signing_key": pem("farm-net"),
        "operators": {"town-net": {"keys": [signer("town-net").public_key]}},
    }

    def declare(centre_mhz):
        station_now = town(carrier={"centre_mhz": centre_mhz})
        topic, payload = message(next(sequence), declaration(station_now))
        command = [require_program("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(broker.port)]
        subprocess.run([*command, "-q", "1", "-r", "-t", topic, "-s"], input=payload, check=True)

    station.set(POWER, 330)  # the operator's own setting, below the licence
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
            await_power(station, 139 if kill % 2 else 330)
        declare(2565)
        await_power(station, 330)
        wait_until(lambda: "power_cut" not in farm.alarms(), "the cut is over")
        assert "journal_failed" not in farm.alarms()
    assert left_at == {139, 330}
    assert "Traceback" not in farm.log


def test_a_disk_that_takes_no_more_is_an_alarm_and_the_cut_goes_ahead(tmp_path, station):
    stations = [farm_data(driver=station.driver)]
    with Daemon(tmp_path, mode="enforce", stations=stations, neighbours=[]) as farm:
        wait_until(lambda: (tmp_path / "state" / "journal.sqlite-wal").exists(), "a journal")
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
    (tmp_path / "state" / journal.FILE_NAME).write_bytes(random.Random(1).randbytes(20_000))
    with Daemon(tmp_path, mode="enforce", stations=[farm_data(driver=station.driver)]) as farm:
        await_power(station, 139)
        wait_until(lambda: "was damaged" in farm.await_alarm("journal_failed"), "the alarm")


def test_replay_notices_inputs_that_do_not_lead_to_the_decision(tmp_path, station, cli):
    with Daemon(tmp_path, mode="enforce", stations=[farm_data(driver=station.driver)]) as farm:
        await_power(station, 139)
    assert cli("replay", farm.site_file).status == 0
    with closing(sqlite3.connect(tmp_path / "state" / journal.FILE_NAME)) as db, db:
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
