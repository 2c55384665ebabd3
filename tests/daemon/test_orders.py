"""Orders and lost state, with a real daemon and net-snmp."""

import shutil
import signal
import sqlite3
import time
from contextlib import closing

import pytest

from framewarden.cli import daemon_client
from framewarden.files.site import load_site
from framewarden.lab.station import Object, Sync
from framewarden.state.database import FILE_NAME
from tests.support.daemon import POWER, Daemon, await_power
from tests.support.machine import wait_until
from tests.support.served import served
from tests.support.simulation.district import cell
from tests.support.sites import farm_data, town_data

RF, SYNC = int(Object.RF_ON), int(Object.SYNC)


def farm_on(folder, station, **settings):
    stations = [farm_data(driver=station.driver, timing={"settle_s": 0.2})]
    return Daemon(folder, **{"mode": "enforce", "stations": stations, "neighbours": []} | settings)


def inhibits(farm):
    return farm.status()["stations"][0]["inhibits"]


def await_rf(station, on):
    wait_until(lambda: station.get(RF) == on, f"RF {on}")


def test_one_changed_byte_in_a_lockout_keeps_rf_off_until_it_is_released(tmp_path, station, cli):
    with farm_on(tmp_path, station) as farm:
        order_id = cli("lockout", farm.site_file, "--reason", "rigger aloft", "--json").json["id"]
        farm.stop()
        with closing(sqlite3.connect(tmp_path / "state" / FILE_NAME)) as db, db:
            spoil = "CAST(replace(CAST(json AS TEXT), 'aloft', 'aloof') AS BLOB)"
            db.execute(f"UPDATE rows SET json = {spoil}")
        farm.start()
        farm.await_polls(10)
        (inhibit,) = inhibits(farm)
        assert (station.get(RF), inhibit["id"], inhibit["kind"]) == (0, order_id, "damaged_order")
        assert cli("lockout", farm.site_file, "--release").status == 0
        await_rf(station, 1)


def test_a_mistake_in_the_site_file_stops_no_lockout(tmp_path, station, cli):
    with farm_on(tmp_path, station) as farm:
        farm.write(bogus=1, mode="enforced")
        assert (cli("lockout", farm.site_file, "--reason", "aloft").status, station.get(RF)) == (
            0,
            0,
        )
        assert "Released lockout" in cli("lockout", farm.site_file, "--release").out
        farm.site_file.write_text("http: [")
        assert "NOT locked out" in cli("lockout", farm.site_file, "--reason", "aloft").err


def test_a_release_says_why_rf_stays_off(tmp_path, station, cli):
    with farm_on(tmp_path, station, neighbours=[cell("near", 100, service="regional")]) as farm:
        await_rf(station, 0)
        farm.reload(mode="observe")
        cli("lockout", farm.site_file, "--reason", "mast work")
        said = cli("lockout", farm.site_file, "--release").out
        assert "RF stays off" in said and "cap_unmet (the cap is -" in said
        farm.await_polls(10)
        assert station.get(RF) == 0


def test_a_release_whose_sender_gave_up_is_never_obeyed(tmp_path, station, cli, monkeypatch):
    def stall_then_send(connection, method, *rest):
        if method == "POST":
            farm.process.send_signal(signal.SIGSTOP)
        send(connection, method, *rest)

    send = daemon_client.HTTPConnection.request
    with farm_on(tmp_path, station) as farm:
        cli("lockout", farm.site_file, "--reason", "mast work")
        monkeypatch.setattr(daemon_client.HTTPConnection, "request", stall_then_send)
        with pytest.raises(daemon_client.NoDaemon, match="it never will"):
            daemon_client.ask_daemon(load_site(farm.site_file), "/api/v1/lockout/release", {}, 0.5)
        monkeypatch.undo()
        farm.process.send_signal(signal.SIGCONT)
        farm.await_polls(10)
        assert (station.get(RF), [each["kind"] for each in inhibits(farm)]) == (0, ["lockout"])


def test_each_order_has_an_id_an_author_and_an_end(tmp_path, station, cli, monkeypatch):
    tokens = {"crew": "crew-token", "office": "office-token"}
    with farm_on(tmp_path, station, http={"tokens": tokens}) as farm:

        def order(by, *arguments):
            monkeypatch.setenv("FRAMEWARDEN_TOKEN", tokens[by])
            return cli(arguments[0], farm.site_file, *arguments[1:])

        printed = order("crew", "hold", "--for", "4h", "--reason", "paint").out
        order("office", "hold", "--for", "1m", "--reason", "a test")
        order("crew", "lockout", "--reason", "rigger aloft")
        long, short, lockout = inhibits(farm)
        assert long["id"] in printed and long["since"] < short["ends"] < long["ends"]
        told = {key: lockout[key] for key in ("kind", "blocks", "reason", "by", "ends")}
        assert list(told.values()) == ["lockout", "rf_on", "rigger aloft", "crew", None]
        assert farm.status()["stations"][0]["hold"]["reason"] == "paint"
        assert long["id"] in order("office", "hold", "--release").out  # as still standing
        assert order("office", "hold", "--release", "--id", short["id"]).status == 2
        assert order("office", "hold", "--release", "--id", long["id"]).status == 0
        assert [each["id"] for each in inhibits(farm) if each["by"]] == [lockout["id"]]


def test_a_storm_of_reloads_costs_a_cut_no_attempt_and_a_stop_does_not_wait(tmp_path, station):
    with farm_on(tmp_path, station) as farm:
        farm.write(neighbours=[town_data()])
        for _ in range(300):
            farm.process.send_signal(signal.SIGHUP)
            time.sleep(0.002)
        await_power(station, 139)
        farm.process.terminate()
        assert farm.process.wait(90) == 0
        assert len(farm.events("decision")) == 1
        assert farm.log.count("site file reloaded") < 300


def test_a_cut_that_an_old_backup_does_not_know_is_an_alarm(tmp_path, station, cli):
    far = town_data(coverage_radius_m=100, service="self-operated")
    with farm_on(tmp_path / "farm", station, neighbours=[far]) as farm:
        farm.await_polls(5)
        assert cli("backup", farm.site_file, tmp_path / "b.zip").status == 0
        station.set(SYNC, int(Sync.FREE_RUN))
        wait_until(lambda: station.get(POWER) < 370, "the cut")
        farm.kill()
        shutil.rmtree(farm.folder / "state")
        station.set(SYNC, int(Sync.LOCKED))
        assert cli("restore", farm.site_file, tmp_path / "b.zip").status == 0
        farm.start()
        assert "confirm-power" in farm.await_alarm("power_unexplained")
        assert farm.status()["verdict"] not in ("ok", "unconfirmed")
        assert cli("confirm-power", farm.site_file, "--dbm", 41).status == 2
        assert "40.0 dBm" in cli("confirm-power", farm.site_file, "--dbm", 40).out
        await_power(station, 400)
        farm.await_clear("power_unexplained")


async def test_unproven_control_is_told_beside_another_caveat(tmp_path, station, monkeypatch):
    monkeypatch.setattr("framewarden.daemon.verdict.failing_over_terrain", lambda _: "a path")
    stations = [farm_data(driver=station.driver)]
    async with served(
        tmp_path, proven=False, mode="enforce", stations=stations, neighbours=[]
    ) as farm:
        assert {"fails_over_terrain", "control_unproven"} <= set((await farm.verdict())[1])
