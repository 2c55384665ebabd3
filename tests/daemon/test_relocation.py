"""Moves, with real daemons, net-snmp and Mosquitto."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta

import pytest

from framewarden.cli.relocation import status as relocate_status
from framewarden.core.offline import SavedState
from framewarden.decide.relocation.move import STEPS
from framewarden.files.site import load_site
from framewarden.lab.station import Object, Sync
from tests.support.clocks import gpsd
from tests.support.daemon import Daemon
from tests.support.machine import wait_until
from tests.support.peers import pem, signer
from tests.support.sites import farm_data, town_data

RF, POWER, SYNC = int(Object.RF_ON), int(Object.POWER_TENTH_DBM), int(Object.SYNC)
LAT, LON = int(Object.LAT_MICRODEG), int(Object.LON_MICRODEG)
HOME_LAT, HOME_LON, ROAD_LAT, FIELD_LAT = 43_804_940, 141_898_930, 43_808_000, 43_812_000
HOME = {"name": "home", "position": {"lat": HOME_LAT / 1e6, "lon": HOME_LON / 1e6}}
FIELD = {"name": "field", "position": HOME["position"] | {"lat": FIELD_LAT / 1e6}}
AT_FIELD = ("--lat", FIELD_LAT / 1e6, "--lon", HOME_LON / 1e6)
BRISK = {"relocation": {"confirm_s": 0}, "timing": {"settle_s": 0.2}}


def farm_daemon(folder, station, farm=None, **changes):
    driver = {"driver": station.driver} if station else {}
    stations = [farm_data(**driver | BRISK | (farm or {}))]
    return Daemon(
        folder / "farm", **{"mode": "enforce", "neighbours": []} | changes, stations=stations
    )


def keyed(broker, ours, theirs):
    operators = {theirs: {"keys": [signer(theirs).public_key]}}
    return {"url": broker.url, "area": "numata", "signing_key": pem(ours), "operators": operators}


def place(daemon):
    return json.loads(daemon.request("/api/v1/relocation")[1])["stations"][0]


def await_step(daemon, step, waiting_for=""):
    def reached():
        move = place(daemon)["move"]
        return move["step"] == step and waiting_for in (move["waiting_for"] or "")

    wait_until(reached, f"the step {step}")


def await_end(daemon):
    wait_until(lambda: (place(daemon)["move"] or {}).get("ended") == "done", "the end of the move")


def await_rf(station, on):
    wait_until(lambda: station.get(RF) == on, f"RF {on}")


def test_an_unannounced_move_is_off_the_air_until_it_is_back(tmp_path, station, cli):
    with farm_daemon(tmp_path, station) as farm:
        assert place(farm)["measured"]
        station.set(LAT, ROAD_LAT)
        assert "340 m from the nearest agreed site" in farm.await_alarm("position_not_agreed")
        await_rf(station, 0)
        assert (
            "switch RF off: 43.808000"
            in wait_until(lambda: farm.events("decision"), "")[0]["message"]
        )
        assert cli("replay", farm.site_file, "--json").json["same"]
        assert cli("relocate", "status", farm.site_file).status == 1
        station.set(LAT, 95_000_000)  # no position at all
        farm.kill()
        farm.start()
        farm.reload()
        farm.await_polls(12)
        assert station.get(RF) == 0
        assert "position_not_agreed" in farm.alarms()
        station.set(LAT, HOME_LAT + 200)
        await_rf(station, 1)
        wait_until(lambda: not farm.alarms(), "every alarm clears")
        assert place(farm)["move"] is None


def test_a_stray_fix_and_0_0_do_nothing(tmp_path, station):
    with farm_daemon(tmp_path, station, {"relocation": {"confirm_s": 20}}) as farm:
        for lat, lon in ((ROAD_LAT, HOME_LON), (HOME_LAT, HOME_LON), (0, 0)):
            station.set(LAT, lat)
            station.set(LON, lon)
            farm.await_polls(2)
        farm.reload(stations=[farm_data(driver=station.driver, **BRISK)])
        farm.await_polls(10)
        assert (station.get(RF), farm.alarms(), farm.events("move")) == (1, {}, [])


def test_observe_mode_never_writes_and_a_person_does_the_switching(tmp_path, station, cli):
    sites = {"agreed_sites": [HOME, FIELD | {"power_dbm": 30}]}
    with farm_daemon(tmp_path, station, sites, mode="observe") as farm:
        station.set(LAT, ROAD_LAT)
        farm.await_alarm("position_not_agreed")
        assert cli("relocate", "start", farm.site_file, "field").status == 0
        await_step(farm, "rf-off", "by hand")
        assert "is measured" in cli("relocate", "confirm", farm.site_file).err
        assert station.get(RF) == 1
        station.set(RF, 0)
        station.set(LAT, FIELD_LAT)
        await_step(farm, "rf-on", "by hand, at no more than 30.0 dBm")
        station.set(RF, 1)
        assert "power is 40.0 dBm, agreed 30.0" in farm.await_alarm("terms_not_agreed")
        assert station.get(POWER) == 400
        station.set(POWER, 300)
        await_end(farm)
        assert farm.events("write") == []


def test_the_terms_of_a_site_are_enforced(tmp_path, station, cli):
    frame = farm_data()["frame"]
    field = FIELD | {"power_dbm": 25, "frames": [frame]}
    with farm_daemon(tmp_path, station, {"agreed_sites": [HOME, field]}) as farm:

        def agree(**terms):
            sites = [HOME, field | terms]
            farm.reload(stations=[farm_data(driver=station.driver, agreed_sites=sites, **BRISK)])

        station.set(LAT, FIELD_LAT)
        await_end(farm)
        wait_until(lambda: station.get(POWER) == 250, "the agreed power")
        assert "found unannounced" in cli("relocate", "particulars", farm.site_file).out
        station.set(int(Object.CONFIG), 1)
        assert "the frame is LTE configuration 1" in farm.await_alarm("terms_not_agreed")
        await_rf(station, 0)
        station.set(int(Object.CONFIG), 2)
        await_rf(station, 1)
        agree(valid_until=str(date.today() - timedelta(2)))
        assert "is agreed until" in farm.await_alarm("position_not_agreed")
        await_rf(station, 0)
        assert "is agreed until" in cli("relocate", "start", farm.site_file, "field").err
        agree(azimuth_range_deg=[200, 220])
        assert "azimuth is 85, agreed 200 to 220" in farm.await_alarm("terms_not_agreed")
        assert cli("relocate", "start", farm.site_file, "field", "--azimuth", 90).status == 2
        assert station.get(RF) == 0
        assert cli("relocate", "start", farm.site_file, "field", "--azimuth", 215).status == 0
        await_rf(station, 1)
        assert farm.status()["stations"][0]["azimuth_deg"] == 215


def test_a_jump_of_the_date_takes_no_station_off_the_air_at_once(tmp_path, station):
    """The time zone stands in for the clock, which tests never set."""
    last_day = (datetime.now(UTC) - timedelta(hours=11, minutes=50)).date()
    sites = {"agreed_sites": [HOME | {"valid_until": str(last_day)}]}
    farm = farm_daemon(tmp_path, station, sites)
    try:
        farm.start(env=os.environ | {"TZ": "WEST+12"})
        farm.await_polls(5)
        farm.kill()
        farm.start(env=os.environ | {"TZ": "EAST-12"})
        farm.await_polls(10)
        assert (station.get(RF), farm.alarms()) == (1, {})
        soon = {"relocation": {"date_grace_s": 0.2}}
        farm.reload(stations=[farm_data(driver=station.driver, **sites, **soon)])
        await_rf(station, 0)
    finally:
        farm.__exit__()


def test_a_date_that_goes_back_is_an_alarm_until_it_is_confirmed(tmp_path, station, cli):
    day = (datetime.now(UTC) + timedelta(hours=12)).date()
    sites = {"agreed_sites": [HOME | {"valid_from": str(day)}], "relocation": {"date_grace_s": 0}}
    farm = farm_daemon(tmp_path, station, sites)
    try:
        farm.start(env=os.environ | {"TZ": "EAST-12"})
        farm.stop()
        farm.start(env=os.environ | {"TZ": "WEST+12"})
        assert f"{day} stands" in farm.await_alarm("date_in_doubt")
        farm.await_polls(10)
        assert (station.get(RF), cli("confirm-date", farm.site_file, day).status) == (1, 2)
        assert cli("confirm-date", farm.site_file, day - timedelta(1)).status == 0
        await_rf(station, 0)
    finally:
        farm.__exit__()


def test_a_move_is_agreed_and_survives_a_crash_at_every_step(tmp_path, station, broker, cli):
    town = Daemon(
        tmp_path / "town",
        stations=[town_data()],
        neighbours=[],
        mqtt=keyed(broker, "town-net", "farm-net"),
    )
    farm = farm_daemon(tmp_path, station, mqtt=keyed(broker, "farm-net", "town-net"))

    def relocate(command, daemon, *arguments):
        return cli("relocate", command, daemon.site_file, *arguments)

    def crash_at(step, waiting_for=""):
        await_step(farm, step, waiting_for)
        farm.kill()
        farm.start()
        await_step(farm, step, waiting_for)

    def heard_by_the_town():
        return SavedState(load_site(town.site_file)).table.neighbours()[0]

    with town, farm:
        wait_until(lambda: station.get(POWER) == 139, "the first cut")
        wait_until(lambda: SavedState(load_site(farm.site_file)).table.neighbours(), "the store")
        written = farm.site_file.read_bytes()
        proposed = relocate("propose", farm, "field", *AT_FIELD, "--power", 20, "--json").json
        assert "lacks the consent of town-net" in relocate("start", farm, "field").err
        town.await_alarm("proposal_waiting")
        (offer,) = relocate("review", town, "--json").json["proposals"]
        assert offer["digest"] == proposed["digest"]
        assert offer["assessment"]["objections"][0].startswith("farm -> town handsets")
        assert relocate("refuse", town, offer["digest"][:12], "--reason", "too loud").status == 0
        wait_until(lambda: "has refused: too loud" in relocate("status", farm).out, "the refusal")
        assert relocate("accept", town, offer["digest"][:12]).status == 1
        farm.kill()
        assert relocate("accept", town, offer["digest"][:12], "--anyway").status == 0
        farm.start()
        wait_until(lambda: place(farm)["proposals"][0]["state"] == "agreed", "the answer")
        assert "town-net accepted with a good signature" in relocate("verify", farm).out

        station.stop()
        assert relocate("start", farm, "field").status == 0
        crash_at("rf-off", "does not say")
        station.start()
        await_step(farm, "position")
        station.set(SYNC, int(Sync.FREE_RUN))
        station.set(LAT, ROAD_LAT)
        crash_at("position", "444 m to go")
        assert "position_not_agreed" not in farm.alarms()
        assert heard_by_the_town().station.position.lat == HOME_LAT / 1e6
        broker.stop()
        station.set(LAT, FIELD_LAT)
        crash_at("timing", "not locked")
        station.set(RF, 1)  # as after a reboot
        await_rf(station, 0)
        station.set(SYNC, int(Sync.LOCKED))
        crash_at("neighbours", "broker cannot be reached")
        farm.await_polls(10)
        assert station.get(RF) == 0

        farm.write(enforcement={"restore_after_s": 3600})
        farm.kill()
        broker.start()
        farm.start()
        crash_at("rf-on", "has stayed high enough")
        wait_until(lambda: heard_by_the_town().station.position.lat == FIELD_LAT / 1e6, "the news")
        assert (station.get(RF), heard_by_the_town().rf_on) == (0, False)
        (obstacle := farm.folder / "state" / "notifications").touch()
        farm.reload(enforcement={"restore_after_s": 0.5})
        crash_at("particulars", "cannot be written")
        assert station.get(RF) == 1
        cap_dbm = relocate("plan", farm, "--at", "field", "--json").json["highest_power_dbm"]
        assert 139 < station.get(POWER) == round(cap_dbm * 10) < 200
        obstacle.unlink()
        followed = relocate("follow", farm)
        assert (followed.status, followed.out.count("  done ")) == (0, len(STEPS))
        text = relocate("particulars", farm).out
        assert "設置場所 / Site: home -> field" in text
        assert "Agreed by: town-net" in text
        assert {event["name"] for event in farm.events("move")} >= {"proposed", "accepted", *STEPS}
        assert farm.site_file.read_bytes() == written
        assert "move it first" in relocate("withdraw", farm, "field").err


def test_rf_waits_for_a_broker_that_does_not_pass_the_declaration_on(
    tmp_path, station, broker, cli
):
    mqtt = keyed(broker, "farm-net", "town-net") | {"keepalive_s": 600}
    with farm_daemon(tmp_path, station, {"agreed_sites": [HOME, FIELD]}, mqtt=mqtt) as farm:
        cli("relocate", "start", farm.site_file, "field")
        await_rf(station, 0)
        broker.freeze()
        station.set(LAT, FIELD_LAT)
        await_step(farm, "declaration", "not yet taken")
        farm.kill()
        farm.start()
        farm.await_polls(10)
        assert station.get(RF) == 0
        broker.thaw()
        await_end(farm)
        assert station.get(RF) == 1


def test_a_paper_agreement_and_a_cancelled_move(tmp_path, station, cli):
    with farm_daemon(tmp_path, station) as farm, ThreadPoolExecutor(1) as pool:
        paper = ("--by", "town-net", "--reference", "覚書 7", "--document", farm.site_file)
        recorded = cli("relocate", "record", farm.site_file, "北の畑", *paper, *AT_FIELD)
        assert "in-force" in recorded.out
        assert "on paper: 覚書 7" in cli("relocate", "verify", farm.site_file).out
        assert (
            farm.request("/api/v1/relocation/start", {"station": "farm", "name": "北の畑"})[0]
            == 401
        )
        assert cli("relocate", "cancel", farm.site_file).status == 2
        assert cli("relocate", "start", farm.site_file, "北の畑").status == 0
        assert "in progress" in cli("relocate", "start", farm.site_file, "home").err
        following = pool.submit(
            relocate_status.follow, load_site(farm.site_file), "farm", quiet=True
        )
        await_step(farm, "position")
        assert "is measured" in cli("relocate", "confirm", farm.site_file).err
        assert cli("relocate", "cancel", farm.site_file).status == 0
        assert following.result(60)["ended"] == "cancelled"
        await_rf(station, 1)


def test_a_station_with_no_driver_moves_on_its_operators_word(tmp_path, cli):
    changes = {"agreed_sites": [HOME, FIELD], "timing": {"declared_locked": True}}
    with farm_daemon(tmp_path, None, changes, mode="observe") as farm:
        cli("relocate", "start", farm.site_file, "field")
        for step in ("rf-off", "position", "rf-on"):
            await_step(farm, step)
            assert cli("relocate", "confirm", farm.site_file).status == 0
        await_end(farm)
        assert "declared, not measured" in cli("relocate", "particulars", farm.site_file).out


@pytest.mark.parametrize("own_fix", [True, False])
def test_gpsd_places_a_station_that_has_no_fix_of_its_own(tmp_path, station, own_fix):
    station.set(LAT, FIELD_LAT if own_fix else 0)
    station.set(LON, HOME_LON if own_fix else 0)
    changes = {"position": FIELD["position"], "timing": {"fed_by": "gnss"}}  # gpsd says: at home
    with gpsd() as receiver:
        clocks = [{"id": "gnss", "type": "gpsd", "address": receiver.address}]
        with farm_daemon(tmp_path, station, changes, clocks=clocks) as farm:
            assert "gnss" in farm.await_alarm(
                "position_disputed" if own_fix else "position_not_agreed"
            )
            farm.await_polls(5)
            assert station.get(RF) == own_fix
