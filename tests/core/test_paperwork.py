"""No cut for paperwork or for another's mistake, on the stepped clock."""

from datetime import timedelta

import pytest
from pydantic import SecretStr

from framewarden.core import orders
from framewarden.core.card_cost import card_cost
from framewarden.decide.right_of_way.standing import OWN_TERMS, STANDING_ROW
from framewarden.exchange.neighbours import overheard
from framewarden.model.errors import InputError
from framewarden.model.keys import private_key
from framewarden.model.station import Station
from tests.support.crowds import SYNCHRONOUS, at
from tests.support.peers import declaration, message, pem, signer
from tests.support.simulation.district import District, cell
from tests.support.simulation.physics import added_share
from tests.support.simulation.story import play
from tests.support.sites import merged

YIELDED_DBM = pytest.approx(-49.2, abs=0.1)


@pytest.fixture
def district():
    return District()


def keyed(district, station, **settings):
    mqtt = {"trust": "keys", "signing_key": pem(station["operator"]), "operators": {}}
    return district.add(station, mqtt=mqtt, **settings)


def pin(gateway, operator):
    gateway.reload(mqtt={"operators": {operator: {"keys": [signer(operator).public_key]}}})
    gateway.district.settle()


def publish(district, sequence, station, key, **changes):
    body = declaration(Station.model_validate(station), **changes)
    district.broker.publish([(*message(sequence, body, key=key), True)], district.now_s)
    district.settle()


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("dairy_pins_first", [True, False])
@pytest.mark.parametrize("mode", ["observe", "enforce"])
def test_the_order_of_pinning_changes_nobodys_place(district, mode, dairy_pins_first, restarts):
    farm, dairy = keyed(district, cell("farm")), keyed(district, cell("dairy", 200), mode=mode)
    for gateway, other in [(dairy, farm), (farm, dairy)][:: 1 if dairy_pins_first else -1]:
        if restarts:
            gateway.start()
            district.settle()
        pin(gateway, other.key[0])
    assert (farm.writes, farm.cap_dbm, dairy.cap_dbm) == ([], 40, YIELDED_DBM)
    farm.judge(dairy, "refused")
    with pytest.raises(InputError, match="it was there first"):
        dairy.judge(farm, "refused")


def test_a_neighbours_own_word_makes_it_no_senior(district):
    farm = district.add(cell("farm"))
    held = [{"operator": "farm-net", "id": "farm", "wholly": True}]
    publish(district, 1, cell("dairy", 200), None, pending=held)
    assert (farm.cap_dbm, list(farm.rights.acceptance.pending)) == (40, [("dairy-net", "dairy")])


@pytest.mark.parametrize(("firm", "cap_dbm"), [(False, 40), (True, YIELDED_DBM)])
def test_one_that_we_heard_arrive_yields_alone_unless_it_says_the_same(district, firm, cap_dbm):
    farm = keyed(district, cell("farm"))
    held = [{"operator": "farm-net", "id": "farm", "wholly": True, "firm": firm}]
    publish(district, 1, cell("dairy", 200), "dairy-net", pending=held, enforcing=True)
    pin(farm, "dairy-net")
    assert farm.cap_dbm == cap_dbm


def test_two_that_start_together_and_swap_cards_later_both_yield(district):
    a, b = keyed(district, cell("a"), settle=False), keyed(district, cell("b", 200))
    pin(a, "b-net")
    pin(b, "a-net")
    assert (a.cap_dbm, b.cap_dbm) == (YIELDED_DBM, YIELDED_DBM)


def test_a_message_that_the_card_did_not_sign_earns_no_place(district):
    publish(district, 1, cell("dairy", 200), "outsider")
    farm = keyed(district, cell("farm"))
    publish(district, 2, cell("dairy", 200), "dairy-net")
    pin(farm, "dairy-net")
    assert (farm.cap_dbm, farm.writes) == (40, [])


def test_only_the_terms_that_came_first_are_senior(district):
    them = keyed(district, cell("them", 2000, coverage_radius_m=1000), mode="observe")
    us = keyed(district, cell("us"))
    alone = District()
    alone.add(them.data, mode="observe")
    them.reload(them.data | {"coverage_radius_m": 1500})
    district.settle()
    pin(us, "them-net")
    assert us.cap_dbm == alone.add(cell("us")).cap_dbm < 40
    assert "1500 m, not 1000 m" in us.alarms()["neighbour_pending"]


def test_our_growth_after_a_stranger_came_yields_for_the_difference(district):
    us = keyed(district, cell("us"))
    keyed(district, cell("new", 1500), mode="observe")
    us.reload(merged(us.data, {"antenna": {"gain_dbi": 17}}))
    district.settle()
    pin(us, "new-net")
    assert us.cap_dbm == pytest.approx(39)


def test_after_an_upgrade_a_stranger_that_is_there_already_is_judged_as_before(district):
    us = keyed(district, cell("us"))
    us.stop()
    us.disk |= {"terms/us": OWN_TERMS.read(us.disk, "us").model_dump_json(exclude={"stage"})}
    held = [{"operator": "us-net", "id": "us", "wholly": True}]
    publish(district, 1, cell("old", 200), "old-net", pending=held)
    publish(district, 1, cell("quiet", 150, bearing_deg=180), "quiet-net")
    us.start()
    district.settle()
    publish(district, 1, cell("new", 150, bearing_deg=0), "new-net", pending=held)
    for name in "old", "quiet", "new":
        pin(us, f"{name}-net")
    assert (us.cap_dbm, [key[1] for key in us.rights.acceptance.pending]) == (
        YIELDED_DBM,
        ["quiet", "new"],
    )


def test_removing_a_senior_neighbour_does_not_take_its_place(district):
    farm, dairy = district.add(cell("farm")), district.add(cell("dairy", 200))
    dairy.ask(orders.remove_neighbour(dairy.core, farm.key, dairy.now))
    district.wait(15)
    assert (farm.writes, dairy.cap_dbm) == ([], YIELDED_DBM)


def test_a_rotation_before_its_card_is_pinned_costs_a_station_no_place(district):
    old, farm_data = signer("farm-net"), Station.model_validate(cell("farm"))
    publish(district, 1, cell("farm"), "farm-net")
    dairy, new = (
        keyed(district, cell("dairy", 200)),
        old.hand_over_to(private_key(SecretStr(pem("new")))),
    )
    topic, payload = message(2, declaration(farm_data), key=None)
    district.broker.publish([(topic, new.sign(payload), True)], district.now_s)
    dairy.reload(mqtt={"operators": {"farm-net": {"keys": [new.public_key]}}})
    district.settle()
    assert dairy.cap_dbm == YIELDED_DBM


@pytest.mark.parametrize("farm_had_the_card", [True, False])
def test_two_that_began_apart_both_yield_and_somebody_is_paged(district, farm_had_the_card):
    farm = keyed(district, cell("farm"))
    if farm_had_the_card:
        pin(farm, "dairy-net")
    farm.stop()
    district.broker.retained.clear()
    dairy = keyed(district, cell("dairy", 200))
    farm.start()
    district.settle()
    pin(dairy, "farm-net")
    pin(farm, "dairy-net")
    assert (farm.cap_dbm, dairy.cap_dbm) == (YIELDED_DBM, YIELDED_DBM)
    assert "both_yield" in farm.alarms().keys() & dairy.alarms().keys()
    dairy.judge(farm, "accepted")
    district.settle()
    assert (farm.cap_dbm, "both_yield" in farm.alarms() | dairy.alarms()) == (40, False)


def test_the_cost_of_a_card_includes_what_comes_once_ours_is_pinned(district):
    farm, dairy = keyed(district, cell("farm")), keyed(district, cell("dairy", 200))
    town = keyed(district, cell("town", 1500, bearing_deg=0))
    pin(town, "dairy-net")
    card, retained = signer("farm-net").card("farm-net", ()), district.broker.retained.items()
    (told,) = card_cost(town.site, card, town.disk, retained, None, town.now).stations
    pin(town, "farm-net")
    assert town.cap_dbm == told["with_card_dbm"]
    for each in farm, dairy:
        pin(each, "town-net")
    assert town.cap_dbm == told["at_worst_dbm"] < told["with_card_dbm"] - 10


def test_a_flood_of_strangers_is_bounded_and_pushes_out_no_senior(district, monkeypatch):
    monkeypatch.setattr(overheard, "MAX_OVERHEARD", 10)
    publish(district, 1, cell("first", 200), "first-net")
    us = keyed(district, cell("us"))
    for index in range(25):
        publish(district, 1, cell(f"n{index}", 9000), "outsider")
    assert sum(name.startswith("overheard ") for name in us.disk) == 10
    pin(us, "first-net")
    assert us.cap_dbm == YIELDED_DBM


@pytest.mark.parametrize("mode", ["observe", "enforce"])
@pytest.mark.parametrize(
    ("mistake", "told"),
    [
        ({"frame": SYNCHRONOUS | {"config": 1}}, "LTE configuration 1"),
        ({"centre_mhz": 2585}, "centre 2585 MHz, not 2565 MHz"),
        ({"position": at(90, 900)}, "position 4,100 m away"),
        ({"azimuth_deg": 270}, "azimuth 270 deg, not 90 deg"),
    ],
    ids=["frame", "channel", "position", "azimuth"],
)
def test_priority_covers_only_what_its_operator_intends(district, mode, mistake, told):
    us = district.add(cell("us"))
    channel = {"centre_mhz": 2565} if "centre_mhz" in mistake else {}
    antenna = {"azimuth_deg": 90, "pattern": {"type": "sector"}} if "azimuth_deg" in mistake else {}
    home = {"name": "home", "position": at(90, 5000), "azimuth_range_deg": [60, 120]}
    data = cell(
        "town", 5000, service="regional", carrier=channel, antenna={"azimuth_deg": 90} | antenna
    )
    town = district.add(data | {"agreed_sites": [home]}, mode=mode)
    vars(town.radio).update(mistake)
    district.wait(12)
    assert (us.writes, us.cap_dbm) == ([], 40)
    if mode == "observe":
        assert told in us.alarms()["neighbour_breaks_rules"]
    elif "frame" not in mistake:  # that pattern sends less, and hits nobody
        assert (town.power_dbm, town.state.grounds.rule) == (None, 2)


def test_a_station_that_sends_more_than_its_site_file_says_cuts_itself(district):
    semi = {"frame": SYNCHRONOUS | {"config": 1}}
    them = district.add(cell("them", 5000, **semi))
    us = district.add(cell("us", service="regional", **semi))
    us.radio.frame = SYNCHRONOUS
    district.settle()
    assert (us.power_dbm, us.ruling.rule, them.writes) == (16.2, 2, [])


FLIGHT = [("arrive", "a", 0, 0), ("wait", 3), ("arrive", "b", 90, 5000), ("wait", 3)]


def flown(days=None):
    story = play([*FLIGHT, ("sign", "b", "a", days), ("fly", "a"), ("wait", 5)])
    assert story["b"].cap_dbm < 20 and "we signed" in story["b"].state.grounds.because
    return story, story["b"]


@pytest.mark.parametrize("lands_first", [True, False])
@pytest.mark.parametrize("end", [("end consent", "b", "a"), ("outage", "b", 86_400)])
def test_consent_that_has_ended_leaves_no_right(end, lands_first):
    story, us = flown(days=0)
    for act in ("fly", "a", not lands_first), ("wait", 5), end, ("mend",), ("fly", "a"), ("mend",):
        story.do(*act)
    assert us.cap_dbm == 40
    assert "airborne handsets 100 m" in us.alarms()["neighbour_pending"]
    assert us.rights.acceptance.standings["a-net", "a"].why == "first"


def test_a_jump_of_our_clock_ends_no_consent():
    story, us = flown(days=0)
    story.do("network", "b", False)
    story.do("clock", "b", 86_400 * 400)
    story.wait(20)
    assert us.cap_dbm < 20


def test_a_long_consent_costs_a_station_no_place_that_it_had(district):
    story = play([("arrive", "a", 0, 0), ("wait", 3), ("arrive", "b", 90, 1500), ("wait", 5)])
    us, at_home_dbm = story["b"], story["b"].cap_dbm
    for act in ("sign", "b", "a", 90), ("fly", "a"), ("wait", 5):
        story.do(*act)
    (earlier,) = us.rights.acceptance.standings["a-net", "a"].earlier
    assert earlier.until_unix_s > us.now.unix_s + timedelta(90).total_seconds()
    story.do("end consent", "b", "a")
    story.wait(5)
    assert us.cap_dbm == at_home_dbm < 40


@pytest.mark.parametrize("landed", [True, False])
def test_nor_does_one_that_an_earlier_release_stored(landed):
    story, us = flown()
    flying = us.rights.acceptance.present(("a-net", "a")).model_dump_json()
    story.do("fly", "a", not landed)
    story.wait(5)
    us.stop()
    earlier = f'[{{"terms": {flying}, "until_unix_s": {us.now.unix_s}}}]' if landed else "[]"
    us.disk |= {STANDING_ROW + '["a-net", "a"]': f'{{"why": "signed", "earlier": {earlier}}}'}
    us.answers = {k: each.model_copy(update={"withdrawn": True}) for k, each in us.answers.items()}
    us.start()
    story.do("fly", "a")
    story.wait(8)
    assert (us.cap_dbm, list(us.rights.acceptance.pending)) == (40, [("a-net", "a")])


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("service", ["self-operated", "regional"])
def test_those_that_fail_together_share_what_is_left(district, service, count):
    victim = district.add(cell("victim"))
    others = [district.add(cell(f"n{n}", 12_000, 120 * n, service=service)) for n in range(count)]
    for each in others:
        each.radio.sync_state = "free-run"
    district.settle()
    shares = [added_share(each.data, each.radio, victim.data) for each in others]
    assert shares == [pytest.approx(1 / count, abs=0.05)] * count and sum(shares) <= 1
    assert victim.writes == []


def is_open(gateway):
    unsettled, settled = gateway.core.conflicts(gateway.id)
    assert unsettled.exist == ("du_below_target" in gateway.alarms())
    assert unsettled.exist or settled.exist
    return unsettled.exist


@pytest.mark.parametrize("apart_m", [200, 700])
def test_a_conflict_is_open_only_until_the_newcomer_yields_or_is_refused(district, apart_m):
    us, new = district.add(cell("us")), district.add(cell("new", apart_m), mode="observe")
    assert (is_open(us), is_open(new)) == (True, True)
    new.reload(mode="enforce")
    district.settle()
    assert (is_open(us), is_open(new)) == (False, False)
    new.reload(mode="observe")
    new.radio.power_dbm, new.radio.rf_on = 40, True
    district.settle()
    assert is_open(us)
    us.judge(new, "refused")
    assert not is_open(us)
    new.radio.sync_state = "free-run"
    district.settle()
    assert is_open(us)


def test_a_station_with_priority_within_its_rights_pages_nobody(district):
    town, us = district.add(cell("town", 900, service="regional")), district.add(cell("us"))
    assert (is_open(town), is_open(us)) == (False, False)
    town.radio.sync_state = "free-run"
    district.settle()
    assert "timing_unknown" in town.alarms() or "timing_outside" in town.alarms()


def test_a_neighbour_that_is_removed_while_it_runs_is_remembered_until_it_stops(district):
    us, them = district.add(cell("us")), district.add(cell("them", 5000))
    us.ask(orders.remove_neighbour(us.core, them.key, us.now))
    us.start()
    assert us.core.table.removed_on_air(us.now) == [them.key]
    them.stop()
    district.wait(2)
    assert us.core.table.removed_on_air(us.now) == []


@pytest.mark.parametrize("has_gnss", [True, False])
def test_a_backup_from_before_a_move_declares_no_old_field(district, has_gnss):
    sites = [{"name": "old", "position": at(90, 0)}, {"name": "new", "position": at(0, 9000)}]
    sources = {"relocation": {"position_from": ["station"] * has_gnss}}
    town = district.add(cell("town", service="regional", agreed_sites=sites, **sources))
    backup = town.disk
    town.reload(town.data | {"position": sites[1]["position"]})
    town.radio.position = sites[1]["position"]
    district.settle()
    us = district.add(cell("us", 200))
    town.kill()
    town.disk, town.data = {}, town.data | {"position": sites[0]["position"]}
    town.restore(backup)
    district.wait(12)
    assert (us.writes, town.writes) == ([], [])
    assert town.state.place.placement.site.name == "new"
