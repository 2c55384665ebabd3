"""Real daemons against net-snmp and Mosquitto."""

import json
import signal
import socket
import subprocess

import pytest
import yaml

from framewarden.lab.station import Object, Sync
from tests.support.daemon import POWER, Daemon, await_power
from tests.support.machine import EXAMPLES, free_port, require_program, wait_until
from tests.support.sites import farm_data, town_data
from tests.support.snmpd import V3_USER, snmpd

ADJACENT = town_data(carrier={"centre_mhz": 2565}, service="national")
# Far enough for its handsets, but not for its mast once the frames collide.
SMALL_TOWN = town_data(coverage_radius_m=300, carrier={"power_dbm": 20})


def farm_daemon(folder, station, *, farm=None, **changes):
    stations = [farm_data(driver=station.driver, **farm or {})]
    return Daemon(folder / "farm", **{"mode": "enforce", "stations": stations} | changes)


def example(name, broker):
    settings = yaml.safe_load((EXAMPLES / name).read_text())
    del settings["http"]
    settings["mqtt"]["url"] = broker.url
    return settings | {"neighbours": []}


def test_the_town_appears_on_mqtt_and_the_farm_goes_from_40_to_13_9(tmp_path, station, broker):
    live = example("live.yaml", broker)
    live["stations"][0]["driver"]["target"] = station.target
    with Daemon(tmp_path / "farm", **live) as farm:
        assert (station.get(POWER), farm.alarms()) == (400, {})
        with Daemon(tmp_path / "town", **example("town.yaml", broker)) as town:
            await_power(station, 139)
            farm.await_alarm("power_cut")
            assert farm.metric("tx_power_dbm", station="farm") == 13.9
            assert farm.metric("power_cap_dbm", station="farm") == pytest.approx(14, abs=0.05)
            path = {"neighbour": "town", "kind": "bs-ue", "direction": "outgoing"}
            assert farm.metric("du_db", **path) == pytest.approx(10.1, abs=0.05)
            assert "farm -> town handsets: DU -16.0 dB, needs 10.0 dB" in farm.log
            heard = {"neighbour": "farm", "kind": "bs-ue", "direction": "incoming"}
            wait_until(lambda: town.metric("du_db", **heard) > 10, "the town hears of the cut")
            alarms = subprocess.check_output(
                [require_program("mosquitto_sub"), "-h", "127.0.0.1", "-p", str(broker.port),
                 "-t", "framewarden/+/numata/farm-net/alarms/#", "-C", "1", "-W", "30"]
            )  # fmt: skip
            assert "power_cut" in [a["name"] for a in json.loads(alarms)["body"]["alarms"]]
            town.reload(stations=[ADJACENT])
            await_power(station, 400)
            farm.await_clear("power_cut")


def test_a_quiet_neighbour_stays_protected_until_it_is_removed(tmp_path, station, broker, cli):
    mqtt = {"url": broker.url, "area": "numata", "trust": "broker"}
    with farm_daemon(tmp_path, station, mqtt=mqtt, neighbours=[]) as farm:
        with Daemon(tmp_path / "town", **example("town.yaml", broker)):
            await_power(station, 139)
        farm.process.terminate()
        farm.process.wait()
        broker.stop()
        station.restart()
        farm.start()
        await_power(station, 139)
        farm.reload()
        farm.await_polls(10)
        assert station.get(POWER) == 139
        assert "town-net" in cli("neighbours", farm.site_file).out
        assert cli("neighbours", farm.site_file, "--remove", "nobody").status == 2
        assert cli("neighbours", farm.site_file, "--remove", "town").status == 0
        await_power(station, 400)


def test_observe_mode_is_the_default_and_says_what_it_would_do(tmp_path, station):
    with Daemon(tmp_path, stations=[farm_data(driver=station.driver)]) as farm:
        assert "would cut power to 13.9 dBm" in farm.await_alarm("action_withheld")
        farm.await_polls(10)
        assert farm.metric("alarm_active", station="farm", alarm="du_below_target") == 1
        assert [event["name"] for event in farm.events("decision")] == ["would-cut"]
        assert station.get(POWER) == 400


def test_snmpv3_and_no_secret_shows_anywhere(tmp_path):
    with snmpd(users=[V3_USER]) as station:
        driver = {"profile": "reference-snmp", "target": station.target, "snmpv3": V3_USER}
        stations, http = [farm_data(driver=driver)], {"token": "token-secret"}
        with Daemon(tmp_path, mode="enforce", stations=stations, http=http) as farm:
            await_power(station, 139)
            station.stop()
            farm.await_alarm("station_unreachable")
            shown = farm.log + "".join(farm.request(r)[1] for r in ("/metrics", "/api/v1/status"))
    assert "-secret" not in shown
    assert not any(b"-secret" in path.read_bytes() for path in (tmp_path / "state").iterdir())


@pytest.mark.parametrize(
    ("item", "value", "alarm"),
    [
        (Object.OFFSET_TS, 0, "frame_offset"),
        (Object.SYNC, Sync.FREE_RUN, "timing_outside"),
        (Object.TIME_ERROR_NS, 500_000, "timing_outside"),
        (Object.CONFIG, 5, "frame_pattern"),
    ],
)
def test_a_fault_at_the_station_alarms_cuts_and_is_undone(tmp_path, station, item, value, alarm):
    farm_changes = {"timing": {"settle_s": 0.3}}
    with farm_daemon(tmp_path, station, farm=farm_changes, neighbours=[SMALL_TOWN]) as farm:
        assert farm.alarms() == {}
        healthy = station.get(int(item))
        station.set(int(item), int(value))
        assert "town" in farm.await_alarm(alarm)
        await_power(station, 196)  # DU between the masts is -10.3 dB without isolation
        station.set(int(item), healthy)
        await_power(station, 400)
        wait_until(lambda: not farm.alarms(), "every alarm clears")


def test_a_station_out_of_reach_is_unknown_and_its_reboot_is_cut_again(tmp_path, station):
    with farm_daemon(tmp_path, station) as farm:
        await_power(station, 139)
        station.stop()
        for alarm in ("station_unreachable", "power_not_applied", "timing_unknown"):
            farm.await_alarm(alarm)
        assert farm.status()["stations"][0]["rf_on"] is True
        station.start()
        await_power(station, 139)
        farm.await_clear("power_not_applied")


def test_a_refused_write_is_tried_three_times_and_alarmed(tmp_path):
    with snmpd(extra="rocommunity readonly 127.0.0.1") as station:
        station.driver["community"] = "readonly"
        with farm_daemon(tmp_path, station) as farm:
            assert "refused" in farm.await_alarm("power_not_applied")
            farm.await_polls(10)
            assert len(farm.events("decision")) == 3
            assert "power_cut" not in farm.alarms()


def test_a_dead_station_delays_no_other(tmp_path, station):
    with socket.socket(type=socket.SOCK_DGRAM) as silent:
        silent.bind(("127.0.0.1", 0))
        target = f"snmp://127.0.0.1:{silent.getsockname()[1]}"
        dead = farm_data(
            id="dead",
            carrier={"centre_mhz": 2640},
            driver=station.driver | {"target": target, "timeout_s": 300},
        )
        farm = Daemon(tmp_path, mode="enforce", stations=[dead, farm_data(driver=station.driver)])
        farm.start(wait=False)
        try:
            await_power(station, 139)
            assert farm.request("/readyz") == (503, "waiting for station dead\n")
            assert farm.request("/healthz")[0] == 200
            # Nor its own timing verdict, although its first poll has not ended.
            assert farm.await_alarm("timing_unknown").startswith("dead: ")
        finally:
            farm.stop()
        assert farm.process.returncode == 0


def test_sigterm_stops_cleanly_and_leaves_the_cut(tmp_path, station):
    with farm_daemon(tmp_path, station) as farm:
        await_power(station, 139)
        farm.process.terminate()
        assert farm.process.wait(30) == 0
    assert "Traceback" not in farm.log
    assert farm.events("daemon")[-1]["name"] == "stopped"
    assert station.get(POWER) == 139


def test_a_bad_file_on_sighup_keeps_the_old_settings(tmp_path, station):
    with farm_daemon(tmp_path, station) as farm:
        await_power(station, 139)
        farm.site_file.write_text("mood: observe\n")
        farm.process.send_signal(signal.SIGHUP)
        assert "site.yaml:1: mood: unknown key" in farm.await_alarm("reload_failed")
        station.set(POWER, 300)
        await_power(station, 139)
        farm.reload(neighbours=[])
        await_power(station, 300)
        assert "to 30.0 dBm; the earlier 40.0 dBm will not be restored" in farm.log
        assert "reload_failed" not in farm.alarms()
        farm.write(http={"listen": f"127.0.0.1:{free_port()}"})
        farm.process.send_signal(signal.SIGHUP)
        assert "needs a restart" in farm.await_alarm("reload_failed")


def test_a_hold_needs_the_token_outlives_a_crash_and_ends(tmp_path, station, cli):
    with farm_daemon(tmp_path, station, neighbours=[]) as farm:
        asked = {"duration_s": 600, "reason": "mast work"}
        assert farm.request("/api/v1/hold", asked)[0] == 401
        assert farm.request("/api/v1/hold", asked, token="wrong")[0] == 401
        assert cli("hold", farm.site_file, "--for", "2d", "--reason", "too long").status == 2
        assert cli("hold", farm.site_file, "--for", "10m").status == 2
        assert cli("hold", farm.site_file, "--for", "10m", "--reason", "mast work").status == 0
        farm.kill()
        farm.write(neighbours=[town_data()])
        farm.start()
        assert "mast work" in farm.await_alarm("enforcement_held")
        farm.await_polls(5)
        assert station.get(POWER) == 400
        assert cli("hold", farm.site_file, "--release").status == 0
        await_power(station, 139)
        assert cli("hold", farm.site_file, "--for", "1s", "--reason", "brief").status == 0
        station.set(POWER, 400)
        await_power(station, 139)
        wait_until(lambda: len(farm.events("hold")) == 4, "the hold expires")
        assert [e["name"] for e in farm.events("hold")] == ["begun", "released", "begun", "expired"]


def test_one_daemon_a_state_folder(tmp_path, cli):
    with Daemon(tmp_path) as farm:
        second = subprocess.run(farm.process.args, capture_output=True, text=True, timeout=90)
    assert second.returncode == 2
    assert "another framewarden is using it" in second.stderr


def test_history_and_replay(tmp_path, station, cli):
    name = "=cmd|town"
    with farm_daemon(tmp_path, station, neighbours=[town_data(id=name)]) as farm:
        await_power(station, 139)
        farm.reload(neighbours=[])
        await_power(station, 400)
    site_file = farm.site_file
    cut, restore = cli("history", site_file, "--kind", "decision", "--json").json["events"]
    assert (cut["name"], restore["name"]) == ("cut", "restore")
    again = cli("replay", site_file, cut["id"], "--json").json
    assert again["same"]
    assert again["recomputed"]["action"] == {"kind": "cut", "power_dbm": 13.9}
    assert again["limiting_path"]["neighbour"] == name
    assert "restore power to 40.0 dBm\nThe same." in cli("replay", site_file).out
    assert cli("replay", site_file, 9999).status == 2
    assert "du_below_target" in cli("history", site_file, "--since", "1h").out
    assert cli("history", site_file, "--csv", tmp_path / "out.csv").status == 0
    assert ",=cmd" not in (exported := (tmp_path / "out.csv").read_text("utf-8-sig"))
    assert "cut power to 13.9 dBm" in exported
