"""State folders that the first release really wrote, and its daemon as a neighbour."""

import json
import shutil
from types import SimpleNamespace

import pytest

from framewarden.core.offline import SavedState
from framewarden.decide.declaring import spelt_out
from framewarden.files.site import load_rulebook, load_site
from framewarden.model.station import Policy
from tests.support.daemon import POWER, Daemon, await_power
from tests.support.machine import wait_until
from tests.support.mosquitto import mosquitto
from tests.support.peers import declaration, message, pem, signer
from tests.support.publishing import keyed, publish
from tests.support.release import FIRST, SECOND, release, run
from tests.support.sites import farm_data, town, town_data
from tests.support.snmpd import snmpd

POLICY = spelt_out(Policy(), load_rulebook("jp-bwa-2.5ghz"))  # as a daemon declares it


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    """Killed during a cut for a declared town, with a hold on a second station and an agreement."""
    folder = tmp_path_factory.mktemp("old")
    env = release(FIRST, folder / "release")
    with snmpd() as station, mosquitto(folder) as broker:
        barn = farm_data(id="barn", position={"lat": 43.0, "lon": 141.0})
        stations = [farm_data(driver=station.driver), barn]
        farm = Daemon(folder, mode="enforce", stations=stations, neighbours=[], mqtt=keyed(broker))
        try:
            farm.start(env=env)
            publish(broker, *message(5, declaration(town(policy=POLICY))))
            await_power(station, 139)
            site = farm.site_file
            run(env, "hold", site, "--for", "2h", "--reason", "paint", "--station", "barn")
            where = "--lat", 43.01, "--lon", 141.0, "--station", "barn"
            run(
                env, "relocate", "record", site, "field", *where, "--by", "x", "--reference", "memo"
            )
            history = json.loads(run(env, "history", site, "--json"))["events"]
            farm.kill()
        finally:
            farm.stop()
    return SimpleNamespace(state=folder / "state", barn=barn, history=history)


@pytest.fixture
def farm(old, tmp_path, station, broker):
    shutil.copytree(old.state, tmp_path / "farm" / "state")
    station.set(POWER, 139)
    stations = [farm_data(driver=station.driver), old.barn]
    settings = {"mode": "enforce", "stations": stations, "neighbours": [], "mqtt": keyed(broker)}
    daemon = Daemon(tmp_path / "farm", **settings)
    yield daemon
    daemon.stop()
    print(daemon.log if (daemon.folder / "log").exists() else "")


def assert_whole(old, farm, cli):
    events = cli("history", farm.site_file, "--json").json["events"]
    assert events[: len(old.history)] == old.history
    cut = next(event["id"] for event in events if event["name"] == "cut")
    assert cli("replay", farm.site_file, cut, "--json").json["same"]
    (agreement,) = cli("relocate", "verify", farm.site_file, "--json").json["agreements"]
    assert (agreement["name"], agreement["state"]) == ("field", "in-force")
    saved = SavedState(load_site(farm.site_file))
    assert [each.key for each in saved.table.neighbours()] == [("town-net", "town")]
    assert json.loads(saved.rows["custody/farm"])["original_dbm"] == 40
    assert saved.core.stations["barn"].hold.reason == "paint"
    return int(saved.rows["sequence"])


def test_it_opens_whole_with_no_daemon_and_with_one(old, farm, station, broker, cli):
    state = farm.folder / "state"
    reserved = assert_whole(old, farm, cli)
    assert not (state / "state.sqlite").exists()
    farm.start()
    farm.await_polls(10)
    assert station.get(POWER) == 139
    assert farm.status()["stations"][1]["hold"]["reason"] == "paint"
    assert not {"journal_failed", "neighbour_store_fault"} & farm.alarms().keys()
    assert assert_whole(old, farm, cli) > reserved
    kept = {path.name.partition("-")[2] for path in (state / "before-upgrade").iterdir()}
    assert {"journal.sqlite", "neighbours.sqlite", "agreements"} <= kept
    publish(broker, *message(4))
    wait_until(lambda: farm.metric("mqtt_dropped_total", reason="older"), "its number is known")
    publish(broker, *message(6, declaration(town(carrier={"centre_mhz": 2565}))))
    await_power(station, 400)


def test_kills_in_mid_upgrade_lose_nothing(old, farm, cli):
    for step in "journal copied", "migrated", "drafted", "in place", "half retired":
        farm.start(wait=False, program=("-m", "tests.support.dying", step))
        assert farm.process.wait(90) == -9, step
        assert_whole(old, farm, cli)
    farm.start()
    assert_whole(old, farm, cli)
    assert not (farm.folder / "state" / "agreements").exists()


@pytest.mark.parametrize("left", [None, b"not a database" * 99], ids=["missing", "damaged"])
def test_the_cut_stays_when_the_old_neighbours_are_lost(farm, station, broker, left):
    path = farm.folder / "state" / "neighbours.sqlite"
    path.write_bytes(left) if left else path.unlink()
    farm.start()
    assert "town of town-net" in farm.await_alarm("neighbour_store_fault")
    farm.await_polls(15)
    assert station.get(POWER) == 139
    assert ("journal_failed" in farm.alarms()) == bool(left)


@pytest.mark.parametrize("commit", [FIRST, SECOND])
def test_old_and_new_daemons_hear_each_other(commit, tmp_path, station, broker):
    theirs = keyed(broker) | {
        "signing_key": pem("town-net"),
        "operators": {"farm-net": {"keys": [signer("farm-net").public_key]}},
    }
    neighbour = Daemon(tmp_path / "town", stations=[town_data()], neighbours=[], mqtt=theirs)
    settings = {"stations": [farm_data(driver=station.driver)], "neighbours": []}
    with Daemon(tmp_path / "farm", mode="enforce", mqtt=keyed(broker), **settings) as farm:
        try:
            neighbour.start(env=release(commit, tmp_path / "release"))
            await_power(station, 139)
            wait_until(lambda: neighbour.status()["neighbour_count"], "the old one hears the new")
            for each in farm, neighbour:
                assert not each.metric("mqtt_dropped_total", reason="malformed")
        finally:
            neighbour.stop()
