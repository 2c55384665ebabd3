"""Cards, consents and backups between real daemons, with signed messages on Mosquitto."""

import json
import shutil
from contextlib import ExitStack

import pytest

from framewarden.lab.station import Object
from tests.support.crowds import at
from tests.support.daemon import POWER, Daemon, await_power
from tests.support.machine import wait_until
from tests.support.release import SECOND, release, run
from tests.support.simulation.district import cell
from tests.support.snmpd import snmpd

RF, LAT, LON = int(Object.RF_ON), int(Object.LAT_MICRODEG), int(Object.LON_MICRODEG)
PHONE = "佐藤 0164-35-0000"


class Operator:
    def __init__(self, folder, broker, cli, stack, station, *keygen, **settings):
        self.cli, self.agent = cli, stack.enter_context(snmpd())
        self.carry(station["position"])
        brisk = {"relocation": {"confirm_s": 0.5}, "timing": {"settle_s": 0.2}}
        self.station = station | brisk | {"driver": self.agent.driver}
        mqtt = {"url": broker.url, "area": "numata"}
        settings = {"mode": "enforce", "neighbours": [], "mqtt": mqtt} | settings
        self.daemon = Daemon(folder / station["id"], stations=[self.station], **settings)
        stack.callback(lambda: print(self.daemon.log))
        stack.callback(self.daemon.stop)
        key = self.daemon.folder / "signing.key"
        self.made = cli("keygen", key, "--operator", station["operator"], *keygen, "--json").json
        self.card = self.made["card"], "--fingerprint", self.made["fingerprint"]

    def __call__(self, command, *arguments):
        outcome = self.cli(*command.split(), self.daemon.site_file, *arguments)
        assert outcome.status in (0, 1), outcome.err
        return outcome

    def carry(self, position):
        self.agent.set(LAT, round(position["lat"] * 1e6))
        self.agent.set(LON, round(position["lon"] * 1e6))

    def reasons(self):
        return {each["name"]: each for each in self.daemon.status()["reasons"]}

    def await_rf(self, on):
        wait_until(lambda: self.agent.get(RF) == on, f"RF {on}")

    def accept_from(self, other, name, *terms):
        wait_until(lambda: other.daemon.events("neighbour") or self.heard_by(other), "it is saved")
        other("relocate propose", name, *terms, "--ask", self.station["operator"])
        self.daemon.await_alarm("proposal_waiting")
        (offer,) = self("relocate review", "--json").json["proposals"]
        self("relocate accept", offer["digest"], "--anyway")
        wait_until(lambda: "good signature" in other("relocate verify").out, "the agreement")

    def heard_by(self, other):
        return len(other("check", "--live", "--no-remedies", "--json").json["paths"]) > 0


@pytest.fixture
def operator(tmp_path, broker, cli):
    with ExitStack() as stack:
        yield lambda *given, **more: Operator(tmp_path, broker, cli, stack, *given, **more)


def acquainted(first, second):
    for one, other in (first, second), (second, first):
        one("trust", *other.card)
    for each in first, second:
        each.daemon.start().await_polls(3)
    wait_until(lambda: first.daemon.status()["neighbour_count"], "they hear each other")


def test_trust_tells_the_cost_and_the_order_of_cards_cuts_no_incumbent(operator):
    farm, dairy = operator(cell("farm")), operator(cell("dairy", 200), "--contact", PHONE)
    assert "not known" in farm("trust", dairy.made["card"], "--dry-run").err
    farm.daemon.start().await_polls(5)
    dairy.daemon.start().await_alarm("neighbour_untrusted")
    told = dairy("trust", farm.made["card"], "--dry-run").err
    assert "it was there first" in told and "from 40.0 to -49.2 dBm" in told
    assert (dairy.agent.get(POWER), dairy.daemon.status()["neighbour_count"]) == (400, 0)
    dairy("trust", *farm.card)
    await_power(dairy.agent, -492)
    outcome = farm("trust", *dairy.card, "--json")
    assert "200 m away; pending, so it must yield" in outcome.err and PHONE in outcome.err
    assert outcome.json["cost"]["stations"] == [
        {"id": "farm", "power_cap_dbm": 40, "with_card_dbm": 40, "at_worst_dbm": 40}
    ]
    assert f"To reach dairy-net: {PHONE}" in farm.daemon.await_alarm("neighbour_pending")
    assert PHONE in farm("neighbours").out and PHONE in farm("trust").out
    for each in farm, dairy:
        wait_until(lambda: "conflict_settled" in each.reasons(), "rule 8")  # noqa: B023
        assert each.daemon.status()["verdict"] == "warning"
    farm("neighbours", "--refuse", "dairy")
    assert (farm.daemon.status()["verdict"], farm.daemon.events("decision")) == ("unconfirmed", [])
    assert "seems to be running" in farm("neighbours", "--remove", "dairy").out
    assert "neighbour_removed" in farm.reasons()


@pytest.mark.parametrize("is_old", ["farm", "dairy"])
def test_beside_the_last_release_the_newcomer_yields_alone(operator, tmp_path, is_old):
    env = release(SECOND, tmp_path / "release")
    farm, dairy = operator(cell("farm")), operator(cell("dairy", 200))
    for each in farm, dairy:
        each.daemon.start(**{"env": env} if each.station["id"] == is_old else {}).await_polls(5)
    for one, other in (dairy, farm), (farm, dairy):
        if one.station["id"] == is_old:
            run(env, "trust", one.daemon.site_file, *other.card)
        else:
            one("trust", *other.card)
        wait_until(lambda: one.daemon.status()["neighbour_count"], "it hears")  # noqa: B023
        one.daemon.await_polls(5)
    await_power(dairy.agent, -492)
    farm.daemon.await_polls(10)
    assert (farm.agent.get(POWER), farm.daemon.events("decision")) == (400, [])
    assert not any(
        each.daemon.metric("mqtt_dropped_total", reason="malformed") for each in (farm, dairy)
    )


def test_a_withdrawn_proposal_ends_our_consent(operator):
    farm, dairy = operator(cell("farm")), operator(cell("dairy", 5000))
    acquainted(farm, dairy)
    here = farm.station["position"]
    dairy.accept_from(farm, "drone", "--lat", here["lat"], "--lon", here["lon"], "--airborne", 100)
    farm("relocate withdraw", "drone")
    wait_until(lambda: "withdrawn" in [e["name"] for e in dairy.daemon.events("move")], "it hears")
    dairy.daemon.kill()
    dairy.daemon.start()
    farm.daemon.reload(stations=[farm.station | {"airborne_handset_height_m": 100}])
    assert "airborne handsets 100 m" in dairy.daemon.await_alarm("neighbour_pending")
    assert (dairy.agent.get(POWER), dairy.daemon.events("decision")) == (400, [])


def test_backups_from_before_a_move_get_the_agreement_back_from_the_broker(operator, tmp_path):
    sector = {"azimuth_deg": 270, "pattern": {"type": "sector"}}
    farm, dairy = operator(cell("farm", antenna=sector)), operator(cell("dairy", 6000))
    acquainted(farm, dairy)
    for each in farm, dairy:
        each("backup", tmp_path / f"{each.station['id']}.zip")
    field = at(0, 2000)
    dairy.accept_from(
        farm, "field", "--lat", field["lat"], "--lon", field["lon"], "--azimuth-range", 0, 20
    )
    assert "backup_stale" not in farm.daemon.alarms()
    farm("relocate start", "field", "--azimuth", 10)
    farm.await_rf(0)
    farm.carry(field)
    assert "backup is now stale" in farm("relocate follow").out
    wait_until(lambda: "where farm stands" in farm.daemon.await_alarm("backup_stale"), "stale")

    for each in dairy, farm:
        each.daemon.kill()
        shutil.rmtree(each.daemon.folder / "state")
        each("restore", tmp_path / f"{each.station['id']}.zip")
        each.daemon.start()
    farm.daemon.await_polls(20)
    (place,) = json.loads(farm.daemon.request("/api/v1/relocation")[1])["stations"]
    assert (place["site"], place["problems"], farm.daemon.events("decision")) == ("field", [], [])
    assert farm.daemon.status()["stations"][0]["azimuth_deg"] == 10
    assert "good signature" in farm("relocate verify").out
    (offer,) = json.loads(dairy.daemon.request("/api/v1/relocation/offers")[1])["offers"]
    assert (offer["answer"]["verdict"], dairy.daemon.events("decision")) == ("accepted", [])
    farm("backup", tmp_path / "farm.zip")
    farm.daemon.await_clear("backup_stale")


def test_a_rotation_keeps_the_contact_and_makes_the_backup_stale(operator, tmp_path, cli):
    farm = operator(cell("farm"), "--contact", PHONE)
    farm.daemon.start()
    farm("backup", tmp_path / "farm.zip")
    key, card = farm.daemon.folder / "signing.key", farm.daemon.folder / "farm-net.card"
    assert "backup is now stale" in cli("keygen", key, "--rotate").out
    farm.daemon.reload()
    assert "the signing key" in farm.daemon.await_alarm("backup_stale")
    assert json.loads(card.read_text())["contact"] == PHONE
    other = operator(cell("other"))
    other.daemon.start()
    card.write_text(card.read_text().replace("0164", "0165"))
    assert "was changed" in cli("trust", other.daemon.site_file, card, "--dry-run").err
    assert cli("keygen", key, "--show", "--contact", "a\nb").status == 2


def test_a_card_with_no_contact_is_one_that_the_last_release_reads(operator, tmp_path, cli):
    farm, plain = operator(cell("farm"), "--contact", PHONE), tmp_path / "plain.card"
    cli("keygen", farm.daemon.folder / "signing.key", "--show", "--contact", "", "--card", plain)
    old = operator(cell("old"))
    (old.daemon.folder / "log").touch(), (farm.daemon.folder / "log").touch()
    said = run(
        release(SECOND, tmp_path / "r"), "trust", old.daemon.site_file, plain, *farm.card[1:]
    )
    assert "farm-net is trusted" in said
