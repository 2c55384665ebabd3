"""Right of way and a person's orders, with real daemons, Mosquitto and net-snmp."""

import shutil
import signal
from pathlib import Path

import pytest

from framewarden.exchange.neighbours import table
from framewarden.lab.station import Object
from framewarden.model.station import Station
from tests.support.daemon import POWER, Daemon, await_power
from tests.support.machine import wait_until
from tests.support.peers import declaration, message
from tests.support.publishing import keyed, publish
from tests.support.served import healthy, served
from tests.support.simulation.district import cell
from tests.support.sites import farm_data, town
from tests.support.snmpd import snmpd

RF, SYNC = int(Object.RF_ON), int(Object.SYNC)


def gateway(folder, broker, station, agent=None, **settings):
    mqtt = {"url": broker.url, "area": "numata", "trust": "broker"}
    if agent:
        station |= {"driver": agent.driver, "relocation": {"position_from": []}}
        station |= {"timing": {"settle_s": 0.2}}
    defaults = {"mode": "enforce", "neighbours": [], "mqtt": mqtt}
    return Daemon(folder / station["id"], stations=[station], **defaults | settings)


def farm_on(folder, station, **settings):
    stations = [farm_data(driver=station.driver)]
    return Daemon(folder, **{"mode": "enforce", "stations": stations, "neighbours": []} | settings)


def reasons(daemon):
    return {each["name"]: each["message"] for each in daemon.status()["reasons"]}


def test_a_regional_neighbour_that_loses_gnss_cuts_itself_and_not_us(
    tmp_path, broker, station, cli
):
    with (
        snmpd() as theirs,
        gateway(tmp_path, broker, cell("us"), station) as us,
        gateway(tmp_path, broker, cell("them", 5000, service="regional"), theirs) as them,
    ):
        wait_until(lambda: "priority_unpinned" in reasons(us), "its claim is a caveat")
        assert "broker_open" in reasons(us)
        theirs.set(SYNC, 3)
        await_power(theirs, 162)
        assert "Rule 1: it is at fault" in us.await_alarm("neighbour_breaks_rules")
        assert "rule 2: them is at fault" in them.await_alarm("power_cut")
        (row,) = cli("neighbours", us.site_file, "--json").json["neighbours"]
        replayed = cli("replay", them.site_file, "--json").json
        assert (row["standing"], replayed["same"]) == ("at fault", True)
        assert replayed["right_of_way"]["at_fault"] == "them"
        assert "rule 2: them is at fault" in them.events("decision")[0]["message"]
        theirs.set(SYNC, 1)
        await_power(theirs, 400)
        assert (station.get(POWER), us.events("decision")) == (400, [])


def test_a_draft_is_pending_over_a_crash_until_it_is_accepted(tmp_path, broker, station, cli):
    with gateway(tmp_path, broker, cell("us"), station) as us:
        with gateway(tmp_path, broker, cell("draft", 200)) as draft:
            assert "would cap us at -49.2 dBm" in us.await_alarm("neighbour_pending")
            assert draft.status()["stations"][0]["power_cap_dbm"] == pytest.approx(-49.2, abs=0.1)
            refusal = cli("neighbours", draft.site_file, "--refuse", "us")
            assert (refusal.status, "it was there first" in refusal.err) == (2, True)
        us.kill()
        us.start()
        us.await_polls(5)
        shown = " ".join(cli("neighbours", us.site_file).out.split())
        assert "pending" in shown and "-49.2" in shown
        live = cli("check", us.site_file, "--live", "--json").json
        assert (live["stations"][0]["power_cap_dbm"], len(live["paths"])) == (40, 8)
        assert cli("neighbours", us.site_file, "--refuse", "draft").status == 0
        us.await_clear("neighbour_pending")
        assert (station.get(POWER), us.events("decision")) == (400, [])
        assert cli("neighbours", us.site_file, "--accept", "draft").status == 0
        await_power(station, -492)
        assert "our operator accepted it" in us.await_alarm("power_cut")
        assert cli("replay", us.site_file).status == 0
        assert cli("check", us.site_file).status == 0
        live = cli("check", us.site_file, "--live")
        assert (live.status, "-49.2 dBm" in live.out, "has cut power" in live.out) == (
            1,
            True,
            True,
        )
        told = [each["name"] for each in us.events("neighbour")]
        assert [name for name in told if name != "pending"] == ["refused", "accepted"]


def test_a_change_that_lifts_a_cut_is_journalled_and_shown(tmp_path, broker, station, cli):
    publish(broker, *message(1))
    with farm_on(tmp_path / "farm", station, mqtt=keyed(broker)) as farm:
        await_power(station, 139)
        publish(broker, *message(2, declaration(town(coverage_radius_m=242))))
        await_power(station, 400)
        assert "coverage radius 242 m, not 2420 m" in reasons(farm)["cap_lifted"]
        assert "242 m" in farm.events("neighbour")[0]["message"]
        assert cli("neighbours", farm.site_file, "--accept", "town").status == 0
        assert "cap_lifted" not in reasons(farm)


async def test_a_dead_daemon_and_a_stranger_next_door_are_not_all_well(
    tmp_path, broker, station, monkeypatch
):
    monkeypatch.setattr(table, "_OFFLINE_AFTER_S", 0.2)
    near, far = (Station.model_validate(cell(*each)) for each in (("near", 300), ("far", 90_000)))
    will = {"type": "status", "topic": "framewarden/v1/numata/town-net/status/town"}
    async with served(tmp_path, mqtt=keyed(broker), **healthy(station.driver)) as farm:
        for each in far, near:
            publish(broker, *message(1, declaration(each), key="outsider"))
        publish(broker, *message(1, heartbeat_s=600))
        publish(broker, *message(2, {"online": False}, **will))
        for name in "neighbour_untrusted", "neighbour_offline":
            await farm.alarmed(name)
        found = {each["name"]: each["message"] for each in (await farm.status())["alarms"]}
        assert "near (near-net): says that it is 300 m away" in found["neighbour_untrusted"]
        assert "far" not in found["neighbour_untrusted"]


async def test_rf_that_is_off_for_no_known_reason_is_not_all_well(tmp_path, station):
    station.set(RF, 0)
    async with served(tmp_path, **healthy(station.driver)) as farm:
        assert await farm.verdict() == ("warning", ["rf_off_unexplained"])
        await farm.order("lockout", reason="for sale")
        await farm.alarmed("locked_out")
        await farm.order("lockout/release")
        await farm.alarmed("rf_off_unexplained")
        assert station.get(RF) == 0


def test_a_write_test_proves_control_with_a_daemon_or_without(tmp_path, station, cli):
    def grade():
        subjects = cli("doctor", farm.site_file, "--write-test", "--json").json["subjects"]
        return next(each["grade"] for each in subjects[0]["checks"] if each["name"] == "write test")

    station.set(POWER, 333)
    farm = farm_on(tmp_path, station, mode="observe")
    assert grade() == "ok"
    farm.write(mode="enforce")
    with farm:
        assert "control_unproven" not in reasons(farm)
        farm.reload(stations=[farm_data(driver=station.driver | {"community": "public"})])
        wait_until(lambda: "control_unproven" in reasons(farm), "other settings are unproven")
        assert (grade(), "control_unproven" in reasons(farm)) == ("failed", True)
        farm.reload(stations=[farm_data(driver=station.driver | {"timeout_s": 3})])
        assert (grade(), "control_unproven" in reasons(farm)) == ("ok", False)
    assert station.get(POWER) == 333


def test_a_lockout_in_observe_mode_outlasts_a_crash_and_a_person(tmp_path, station, cli):
    with farm_on(tmp_path, station, mode="observe") as farm:
        assert cli("lockout", farm.site_file).status == 2
        outcome = cli("lockout", farm.site_file, "--reason", "mast work", "--station", "farm")
        assert (outcome.status, station.get(RF)) == (0, 0)
        farm.kill()
        assert "RF may be on" in cli("lockout", farm.site_file, "--reason", "again").err
        station.set(RF, 1)
        farm.start()
        wait_until(lambda: station.get(RF) == 0, "off again")
        assert "mast work" in farm.await_alarm("locked_out")
        assert cli("replay", farm.site_file, "--json").json["right_of_way"]["rule"] == 6
        assert cli("lockout", farm.site_file, "--release").status == 0
        wait_until(lambda: station.get(RF) == 1, "on again")


def test_rf_that_we_switched_off_waits_for_a_person_after_a_restore(tmp_path, station, cli):
    with farm_on(tmp_path / "farm", station, neighbours=[cell("near", 200)]) as farm:
        wait_until(lambda: station.get(RF) == 0, "RF goes off")
        farm.await_polls(2)
        farm.stop()
        cli("backup", farm.site_file, tmp_path / "b.zip")
        cli("restore", farm.site_file, tmp_path / "b.zip")
        farm.write(neighbours=[])
        farm.start()
        farm.await_alarm("rf_awaits_release")
        farm.await_polls(12)
        assert station.get(RF) == 0
        assert cli("lockout", farm.site_file, "--release").status == 0
        wait_until(lambda: station.get(RF) == 1, "RF comes on")


def test_a_deep_cut_waits_is_approved_and_is_given_back_for_a_time(tmp_path, station, cli):
    listed = [town().model_dump(exclude_none=True)]
    with farm_on(tmp_path, station, neighbours=listed, enforcement={"max_cut_db": 20}) as farm:
        assert "to cut power to 13.9 dBm" in farm.await_alarm("cut_awaits_approval")
        assert (station.get(POWER), farm.status()["verdict"]) == (400, "critical")
        assert "13.9 dBm is approved" in cli("approve-cut", farm.site_file).out
        await_power(station, 139)
        assert cli("approve-cut", farm.site_file).status == 2
        restore = "hold", farm.site_file, "--for", "1h", "--reason", "harvest", "--restore"
        cli("hold", farm.site_file, "--for", "4h", "--reason", "mast work")
        assert "mast work" in cli(*restore).err
        cli("hold", farm.site_file, "--release")
        cli(*restore)
        await_power(station, 400)
        assert cli("replay", farm.site_file).status == 0
        cli("hold", farm.site_file, "--release")
        await_power(station, 139)
        farm.reload(neighbours=[])
        await_power(station, 400)
        farm.reload(neighbours=listed)
        farm.await_alarm("cut_awaits_approval")


def test_a_reload_just_after_the_start_is_taken_when_ready(tmp_path):
    def is_blocked():
        status = Path(f"/proc/{farm.process.pid}/status").read_text()
        return int(status.partition("SigBlk:")[2].split()[0], 16) & 1

    farm = Daemon(tmp_path)
    try:
        farm.start(wait=False)
        wait_until(lambda: is_blocked() or "started" in farm.log, "the interpreter is up")
        farm.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "site file reloaded" in farm.log, "the reload", timeout_s=90)
    finally:
        farm.stop()


def test_a_release_frees_no_other_lockout_and_a_new_id_keeps_one(tmp_path, station, cli):
    def lockout(*arguments):
        return cli("lockout", farm.site_file, *arguments)

    with farm_on(tmp_path, station) as farm:
        for reason in "on the mast", "in the cabinet":
            assert lockout("--reason", reason).status == 0
        for mistake in (), ("--reason", "on the roof"):
            refusal = lockout("--release", *mistake)
            assert (refusal.status, "'in the cabinet'" in refusal.err) == (2, True)
        assert (
            "still locked out: on the mast"
            in lockout("--release", "--reason", "in the cabinet").out
        )
        farm.reload(stations=[farm_data(id="barn", driver=station.driver)])
        station.set(RF, 1)
        wait_until(lambda: station.get(RF) == 0, "off again")
        assert "on the mast" in farm.await_alarm("locked_out")


def test_a_restored_backup_keeps_our_place_ahead_of_a_later_draft(tmp_path, broker, station, cli):
    with gateway(tmp_path, broker, cell("us"), station) as us:
        us.await_polls(10)
        assert cli("backup", us.site_file, tmp_path / "b.zip").status == 0
        us.stop()
        publish(broker, *message(1, declaration(Station.model_validate(cell("draft", 200)))))
        shutil.rmtree(us.folder / "state")
        assert cli("restore", us.site_file, tmp_path / "b.zip").status == 0
        us.start()
        us.await_alarm("neighbour_pending")
        assert station.get(POWER) == 400
