"""What a site takes from MQTT and what it drops, on a clock turned by hand."""

import json

import pytest

from framewarden.exchange.neighbours import declarations as register
from framewarden.exchange.protocol import SiteProtocol
from framewarden.exchange.wire.drops import REASONS
from framewarden.exchange.wire.messages import MAX_BYTES, MAX_SEQUENCE
from tests.support.peers import START, TOWN, at, declaration, farm_site, message, signer
from tests.support.sites import town, town_data

TOPIC = "framewarden/v1/numata/town-net/declaration/town"
STATUS = "framewarden/v1/numata/town-net/status/town"


def farm_peer(saved=None, now=START, **changes):
    return SiteProtocol(farm_site(**changes), saved or {}, now)


def hear(peer, sent, now=START, retained=False):
    drop = peer.receive(*sent, retained=retained, now=now)
    return drop and drop.reason


def at_power(sequence, power_dbm, **more):
    return message(sequence, declaration(power_dbm=power_dbm), **more)


def withdrawal(sequence, **more):
    return message(sequence, {}, type="withdrawal", **more)


def alarm_names(peer, now):
    return [alarm.name for alarm in peer.alarms(now)]


def nested(depth):
    return json.loads("[" * depth + "]" * depth)


def test_a_signed_declaration_makes_a_neighbour():
    peer = farm_peer()
    assert hear(peer, message(1)) is None
    (neighbour,) = peer.table.neighbours()
    assert (neighbour.station, neighbour.power_dbm, neighbour.timing_bound_ns) == (town(), 42, 1500)
    details = peer.table.details(TOWN, at(5)).as_json()
    assert (details["source"], details["age_s"], details["stale"]) == ("mqtt", 5, False)
    assert details["measured"] == ["power_dbm"]
    assert peer.alarms(at(5)) == []


BAD = [
    ("unsigned", at_power(9, 30, key=None)),
    ("unknown_key", at_power(9, 30, key="somebody")),
    ("unknown_key", at_power(9, 30, key="farm-net")),
    ("unknown_operator", message(9, declaration(town(operator="other")), key="other")),
    ("forged", (TOPIC, at_power(9, 30)[1].replace(b"30.0", b"31.0"))),
    ("replayed", message(5)),
    ("replayed", at_power(5, 30)),
    ("older", at_power(4, 30)),
    ("older", withdrawal(4)),
    ("unsigned", withdrawal(9, key=None)),
    ("cleared", (TOPIC, b"")),
    ("wrong_topic", (TOPIC + "2", at_power(9, 30)[1])),
    ("wrong_topic", (TOPIC.replace("numata", "fukagawa"), at_power(9, 30)[1])),
    ("wrong_topic", at_power(9, 30, topic=TOPIC.replace("numata", "elsewhere"))),
    ("wrong_topic", message(9, declaration(town(operator="other")), topic=TOPIC)),
    ("wrong_topic", message(9, {"online": False}, type="status")),
    ("wrong_topic", at_power(9, 30, topic=TOPIC.replace("/town-", "/%74own-"))),
    ("unknown_version", at_power(9, 30, version=2)),
    ("malformed", message(9, {"station": {}})),
    ("malformed", at_power(MAX_SEQUENCE + 1, 30)),
    ("malformed", at_power(9, 30, heartbeat_s=1e9)),
    ("malformed", at_power(9, 30, more=float("nan"))),
    ("malformed", at_power(9, 30, type="set-power")),
    ("too_large", at_power(9, 30, more="x" * MAX_BYTES)),
    ("too_deep", at_power(9, 30, more=nested(16))),
    ("too_deep", at_power(9, 30, more=nested(400))),
]


@pytest.mark.parametrize(("reason", "sent"), BAD, ids=[reason for reason, _ in BAD])
def test_a_bad_message_is_counted_and_changes_nothing(reason, sent):
    peer = farm_peer(mqtt={"also_hear": "fukagawa"})
    hear(peer, message(5))
    before = peer.table.neighbours()
    peer.unsaved(START)
    assert [hear(peer, sent, at(100)) for _ in range(2)] == [reason] * 2
    assert peer.dropped == dict.fromkeys(REASONS, 0) | {reason: 2}
    assert peer.table.neighbours() is before
    assert peer.table.details(TOWN, at(100)).age_s == 100
    assert all(name.startswith("overheard ") for name in peer.unsaved(at(100), stopping=True))


def test_a_newer_peer_may_add_fields():
    body = declaration().model_dump(mode="json")
    body["station"]["antenna"]["colour"] = "grey"
    assert hear(farm_peer(), message(1, body, more=nested(15))) is None


def test_a_declaration_cannot_name_a_file(tmp_path):
    body = declaration().model_dump(mode="json")
    body["station"]["antenna"]["pattern"] = {"type": "file", "path": str(tmp_path / "a.msi")}
    drop = farm_peer().receive(*message(1, body), retained=False, now=START)
    assert "only a site file may name" in str(drop)


def test_the_broker_can_be_trusted_in_place_of_keys():
    peer = farm_peer(mqtt={"trust": "broker", "signing_key": None, "operators": None})
    assert hear(peer, message(5, key=None)) is None
    assert hear(peer, at_power(6, 30)) is None
    assert hear(peer, message(5, key=None)) == "older"
    assert peer.table.details(TOWN, START).signer is None


def test_a_heartbeat_keeps_the_very_objects():
    peer = farm_peer()
    hear(peer, message(1))
    before, revision = peer.table.neighbours(), peer.table.revision
    hear(peer, message(2, sent=at(60)), at(60))
    hear(peer, message(3, declaration(measured=()), sent=at(61)), at(61))
    assert (peer.table.neighbours() is before, peer.table.revision) == (True, revision)
    assert peer.table.details(TOWN, at(61)).age_s == 0
    hear(peer, at_power(4, 30), at(62))
    assert peer.table.neighbours()[0].station is before[0].station
    assert peer.table.neighbours()[0].power_dbm == 30


def test_a_quiet_neighbour_is_stale_and_otherwise_untouched():
    peer = farm_peer()
    hear(peer, message(1))
    before = peer.table.neighbours()
    assert alarm_names(peer, at(180)) == []
    year = at(365 * 86400)
    peer.tick(year)
    assert peer.table.neighbours() is before
    assert alarm_names(peer, year) == ["neighbour_stale"]
    assert peer.table.details(TOWN, year).as_json()[
        "timing"
    ] == declaration().timing.model_dump() | {"stale": True}


@pytest.mark.parametrize("retained", [True, False])
def test_an_old_message_that_is_new_to_us_is_old(retained):
    peer = farm_peer()
    hear(peer, message(1), at(86400), retained)
    hear(peer, message(2, sent=at(60)), at(86400), retained)
    assert peer.table.details(TOWN, at(86400)).age_s == 86340


@pytest.mark.parametrize("step_s", [-10 * 365 * 86400, -3600, 3600, 10 * 365 * 86400])
@pytest.mark.parametrize("whose", ["ours", "theirs"])
def test_a_step_of_a_wall_clock_makes_nobody_stale_or_fresh(step_s, whose):
    peer = farm_peer()
    for beat in range(10):
        stepped = at(60 * beat, step_s if beat >= 3 else 0)
        now, sent = (stepped, at(60 * beat)) if whose == "ours" else (at(60 * beat), stepped)
        assert alarm_names(peer, now) == []
        assert hear(peer, message(beat, sent=sent), now) is None
    assert alarm_names(peer, at(540 + 181, step_s)) == []
    assert alarm_names(peer, at(540 + 183, step_s)) == ["neighbour_stale"]


def test_a_withdrawal_outlives_a_restart():
    peer = farm_peer()
    hear(peer, message(1))
    assert hear(peer, withdrawal(2)) is None
    peer = farm_peer(peer.unsaved(START))
    assert (peer.table.neighbours(), peer.table.details(TOWN, START)) == ((), None)
    assert hear(peer, message(1)) == "older"
    assert hear(peer, message(3)) is None
    assert len(peer.table.neighbours()) == 1


def test_a_withdrawal_that_overtakes_its_declaration_still_holds():
    peer = farm_peer()
    hear(peer, withdrawal(2))
    assert hear(peer, message(1)) == "older"


def test_only_a_message_sent_after_a_removal_undoes_it():
    peer = farm_peer()
    hear(peer, message(1))
    assert peer.table.remove(TOWN, at(500))
    assert not peer.table.remove(TOWN, at(500))
    peer = farm_peer(peer.unsaved(at(500)), at(510))
    assert hear(peer, message(1), at(510), retained=True) == "redelivered"
    assert hear(peer, message(2, sent=at(60)), at(510)) == "removed"
    assert hear(peer, message(3, sent=at(120)), at(510)) == "removed"
    assert peer.table.neighbours() == ()
    assert hear(peer, message(4, sent=at(520)), at(520)) is None
    assert len(peer.table.neighbours()) == 1


def test_a_removed_station_that_lives_comes_back_though_its_clock_is_wrong():
    peer = farm_peer()
    hear(peer, message(1))
    peer.table.remove(TOWN, at(10))
    for beat in (1, 2):
        hear(peer, message(1 + beat, sent=at(60 * beat, -86400)), at(60 * beat))
    assert len(peer.table.neighbours()) == 1


def test_what_is_heard_supersedes_the_site_file_until_it_is_withdrawn():
    peer = farm_peer(neighbours=[town_data()])
    (listed,) = peer.table.neighbours()
    assert not peer.table.remove(TOWN, START)
    hear(peer, at_power(1, 30))
    assert [neighbour.power_dbm for neighbour in peer.table.neighbours()] == [30]
    hear(peer, withdrawal(2))
    assert peer.table.neighbours() == (listed,)
    assert "withdrawn" in peer.table.details(TOWN, START).problems[0]


def test_age_runs_on_over_a_restart_and_is_stale_if_the_clock_went_back():
    peer = farm_peer()
    hear(peer, message(1))
    saved = peer.unsaved(at(10))
    assert farm_peer(saved, at(100)).table.details(TOWN, at(100)).age_s == 100
    assert farm_peer(saved, at(100, -9000)).table.details(TOWN, at(100)).stale


def test_heartbeats_are_saved_seldom():
    peer = farm_peer()
    hear(peer, message(1))
    peer.unsaved(START)
    hear(peer, message(2, sent=at(60)), at(60))
    assert peer.unsaved(at(60)) == {}
    assert hear(farm_peer(peer.unsaved(at(901))), message(2)) == "replayed"


def pins(*names):
    return {"operators": {"town-net": {"keys": [signer(name).public_key for name in names]}}}


def test_keys_rotate():
    peer = farm_peer(mqtt=pins("town-net", "next"))
    assert [hear(peer, message(1)), hear(peer, message(2, key="next"))] == [None, None]
    assert hear(peer, message(1)) == "older"
    peer = farm_peer(peer.unsaved(START, stopping=True), mqtt=pins("next"))
    assert hear(peer, message(3)) == "unknown_key"
    assert hear(peer, message(1, key="next")) == "older"


def test_an_unpinned_key_leaves_its_station_protected_and_locks_nobody_out():
    peer = farm_peer()
    hear(peer, at_power(MAX_SEQUENCE, 30))
    peer = farm_peer(peer.unsaved(START), mqtt=pins("next"))
    assert peer.table.neighbours()[0].power_dbm == 30
    assert hear(peer, message(7, key="next")) is None
    assert peer.table.neighbours()[0].power_dbm == 42


def test_only_a_signed_will_for_this_connection_says_offline():
    def status(online, **more):
        return message(1, {"online": online}, type="status", topic=STATUS, **more)

    peer = farm_peer()
    hear(peer, message(1))
    before = peer.table.neighbours()
    assert peer.table.details(TOWN, START).online is None
    hear(peer, status(True))
    assert hear(peer, status(False, key=None)) == "unsigned"
    hear(peer, status(False, session="earlier"))
    assert peer.table.details(TOWN, START).online is True
    hear(peer, status(False))
    hear(peer, status(True))
    assert peer.table.details(TOWN, START).online is False
    assert peer.table.neighbours() is before


@pytest.fixture
def small_burst(monkeypatch):
    monkeypatch.setattr(register, "CHANGES_IN_A_BURST", 3)


@pytest.mark.parametrize("trust", ["keys", "broker"])
def test_bad_messages_and_heartbeats_use_no_allowance(small_burst, trust):
    peer = farm_peer(mqtt={"trust": trust})
    hear(peer, message(5))
    for sequence in range(10, 30):
        assert hear(peer, message(sequence, {"station": {}})) == "malformed"
        assert hear(peer, at_power(4, 20)) == "older"
        assert hear(peer, (TOPIC, b"junk"))
        assert hear(peer, message(sequence)) is None
    assert hear(peer, at_power(99, 30)) is None


def test_the_newest_declaration_survives_the_rate_limit(small_burst):
    peer = farm_peer(mqtt={"operators": {"other": {"keys": signer("other").public_key}}})
    outcomes = [hear(peer, at_power(step, 20 + step)) for step in range(10)]
    assert outcomes == [None] * 3 + ["rate_limited"] * 7
    assert hear(peer, at_power(8, 28)) == "older"
    assert hear(peer, message(1, declaration(town(operator="other")), key="other")) is None
    peer.tick(START)
    assert peer.table.neighbours()[0].power_dbm == 22
    peer.tick(at(0.02))
    assert peer.table.neighbours()[0].power_dbm == 29


def test_what_the_rate_limit_holds_is_saved_at_a_stop_and_obeys_a_removal(small_burst):
    peer = farm_peer()
    for step in range(6):
        hear(peer, at_power(step, 20 + step))
    assert farm_peer(peer.unsaved(START, stopping=True)).table.neighbours()[0].power_dbm == 25
    assert hear(peer, at_power(6, 26)) == "rate_limited"
    peer.table.remove(TOWN, at(1))
    peer.tick(at(2))
    assert peer.table.neighbours() == ()


@pytest.mark.parametrize("burst", [1, 100])
def test_an_operator_has_a_limit_of_stations(monkeypatch, burst):
    monkeypatch.setattr(register, "CHANGES_IN_A_BURST", burst)
    peer = farm_peer(mqtt={"operators": {"town-net": {"max_stations": 3}}})
    outcomes = [hear(peer, message(1, declaration(town(id=name)))) for name in "abcde"]
    assert outcomes[3:] == ["too_many"] * 2
    for second in (1, 2, 3):
        peer.tick(at(second))
    assert [neighbour.key[1] for neighbour in peer.table.neighbours()] == list("abc")
    assert alarm_names(peer, at(3)) == ["neighbour_limit"]
    assert hear(peer, message(2, declaration(town(id="a"), power_dbm=1)), at(4)) is None
    peer.table.remove(("town-net", "b"), at(5))
    assert hear(peer, message(1, declaration(town(id="d"))), at(6)) is None


def test_the_site_has_a_limit_of_stations_and_of_tombstones(monkeypatch):
    monkeypatch.setattr(register, "MAX_STATIONS", 2)
    monkeypatch.setattr(register, "MAX_TOMBSTONES", 3)
    peer = farm_peer(mqtt={"trust": "broker"})
    hear(peer, withdrawal(2))
    for name in "abcde":
        hear(peer, withdrawal(2, topic=f"framewarden/v1/numata/noisy/declaration/{name}"))
    assert hear(peer, message(1)) == "older"
    assert (
        sum(text is not None for name, text in peer.unsaved(START).items() if "station" in name)
        == 3
    )
    outcomes = [hear(peer, message(1, declaration(town(operator=name)))) for name in "xyz"]
    assert outcomes == [None, None, "too_many"]
