"""Who yields, scenario by scenario, on the simulated clock."""

import pytest

from framewarden.decide.alarms import settled_text
from framewarden.decide.right_of_way import words
from framewarden.model.errors import InputError
from framewarden.model.relocation import AgreedSite
from framewarden.model.site_agreement import Answer, GivenAnswer, Proposal
from framewarden.model.station import Station
from tests.support.crowds import SYNCHRONOUS
from tests.support.simulation.district import District, cell
from tests.support.sites import merged, write_site

FOR_A_FAULT_DBM, FOR_200_M_DBM = pytest.approx(16.2, abs=0.1), pytest.approx(-49.2, abs=0.1)
REGIONAL = {"service": "regional"}


@pytest.fixture
def district():
    return District()


@pytest.fixture
def us(district):
    return district.add(cell("us"))


def fail(gateway, fault):
    if fault == "gnss":
        gateway.radio.sync_state = "free-run"
    else:
        gateway.radio.frame = SYNCHRONOUS | fault
    gateway.district.settle()


def grow(gateway, **changes):
    gateway.reload(merged(gateway.data, changes))
    gateway.district.settle()


@pytest.mark.parametrize("fault", ["gnss", {"offset_ts": 0}, {"config": 0}], ids=str)
@pytest.mark.parametrize("mode", ["observe", "enforce"])
@pytest.mark.parametrize("service", ["self-operated", "regional"])
def test_a_neighbours_fault_is_its_cut_and_our_alarm(district, us, fault, mode, service):
    them = district.add(cell("them", 5000, service=service), mode=mode)
    fail(them, fault)
    assert (us.power_dbm, us.cap_dbm) == (40, 40)
    assert "them (them-net)" in us.site_alarms()["neighbour_breaks_rules"]
    assert words.standing_of(us.rights, them.key, offline=False)["standing"] == "at fault"
    if fault != {"config": 0}:  # that one sends less, and hits nobody
        assert (them.cap_dbm, them.ruling.rule, them.ruling.yield_to) == (
            FOR_A_FAULT_DBM,
            2,
            us.key,
        )
        assert them.power_dbm == (FOR_A_FAULT_DBM if mode == "enforce" else 40)
    us.start()
    district.settle()
    assert us.cap_dbm == 40
    them.radio.mend()
    district.settle()
    assert (them.power_dbm, us.writes, us.site_alarms()) == (40, [], {})


def test_two_at_fault_are_both_cut(district, us):
    them = district.add(cell("them", 5000))
    us.radio.sync_state = "free-run"
    fail(them, "gnss")
    assert (us.power_dbm, them.power_dbm) == (FOR_A_FAULT_DBM, FOR_A_FAULT_DBM)


@pytest.mark.parametrize(
    "reported", [{}, {"bandwidth_mhz": 10}, {"frame": SYNCHRONOUS | {"config": 1}}]
)
def test_a_reboot_silence_or_a_stray_reading_next_door_costs_us_nothing(district, us, reported):
    them = district.add(cell("them", 5000), mode="observe")
    vars(them.radio).update(reported, rf_on=False)
    fail(them, "gnss")
    them.radio.rf_on = True
    them.radio.mend()
    district.settle()
    assert (us.writes, us.site_alarms()) == ([], {})


def test_a_station_at_fault_leaves_a_pending_one_no_worse_off(district, us):
    new = district.add(cell("new", 2000, coverage_radius_m=1500), mode="observe")
    before = {p.kind: p.du_db for p in us.rights.interference.stations["us"].paths()[:2]}
    assert (us.cap_dbm, list(us.rights.acceptance.pending)) == (40, [new.key])
    fail(us, "gnss")
    for path in us.rights.interference.stations["us"].paths()[:2]:
        assert path.du_db >= min(before[path.kind], path.target_db) - 1e-6
    assert (us.cap_dbm, us.ruling.rule) == (pytest.approx(10), 2)  # the isolation that it lost


@pytest.mark.parametrize("frame", [{"technology": "wimax"}, {"technology": "other"}])
def test_what_is_accepted_as_unsynchronised_is_protected_as_such(district, frame):
    theirs = cell("them", 5000, frame=frame)
    district.add(theirs, mode="observe")
    us = district.add(cell("us"), neighbours=[theirs] * (frame["technology"] == "other"))
    assert (us.cap_dbm < 20, us.ruling.rule, us.site_alarms()) == (True, 3, {})


def test_a_draft_is_pending_then_yields_once_built_and_is_protected_once_accepted(district, us):
    draft = district.add(cell("draft", 200), mode="observe")
    assert "accepting would cap us at -49.2 dBm" in us.site_alarms()["neighbour_pending"]
    told = us.alarms()["du_below_target"]
    assert "draft is pending, so it must yield" in told and "cut power" not in told
    draft.reload(mode="enforce")
    us.start()
    district.settle()
    assert (us.writes, draft.power_dbm, draft.cap_dbm) == ([], None, FOR_200_M_DBM)
    assert "it was there first" in words.grounds(draft.rights, "draft", draft.ruling).because
    with pytest.raises(InputError, match="it was there first"):
        draft.judge(us, "refused")
    us.judge(draft, "accepted")
    district.settle()
    us.start()
    district.settle()
    assert (us.cap_dbm, us.site_alarms()) == (FOR_200_M_DBM, {})
    us.judge(draft, "refused")
    district.settle()
    assert (us.power_dbm, us.site_alarms()) == (40, {})
    grow(draft, coverage_radius_m=400)
    assert (us.cap_dbm, list(us.site_alarms())) == (40, ["neighbour_pending"])


def test_a_regional_station_needs_no_acceptance(district, us):
    town = district.add(cell("town", 200, **REGIONAL))
    assert (us.cap_dbm, town.cap_dbm, us.rights.unpinned_claims()) == (
        FOR_200_M_DBM,
        40,
        [town.key],
    )
    with pytest.raises(InputError, match="it has priority"):
        us.judge(town, "refused")
    us.reload(mqtt=us.settings["mqtt"] | {"operators": {"town-net": {"services": "regional"}}})
    district.settle()
    assert us.rights.unpinned_claims() == []


def test_accept_all_protects_every_newcomer(district):
    us = district.add(cell("us"), enforcement={"accept": "all"})
    district.add(cell("draft", 200), mode="observe")
    assert us.cap_dbm == FOR_200_M_DBM


def test_where_our_memory_is_lost_we_are_the_newcomer(district, us):
    district.add(cell("draft", 200), mode="observe")
    us.kill()
    us.disk = {}
    us.start()
    district.settle()
    assert us.cap_dbm == FOR_200_M_DBM


def test_two_that_start_together_both_yield_even_if_they_refuse(district):
    a, b = district.add(cell("a"), settle=False), district.add(cell("b", 200))
    a.judge(b, "refused")
    district.settle()
    assert (a.cap_dbm, b.cap_dbm) == (FOR_200_M_DBM, FOR_200_M_DBM)
    assert "both yield" in a.site_alarms()["neighbour_pending"]
    b.judge(a, "accepted")
    district.settle()
    assert (a.power_dbm, b.cap_dbm) == (40, FOR_200_M_DBM)


def test_one_that_was_deaf_when_it_came_yields(district, us):
    deaf = cell("deaf", 200)
    late = district.add(deaf, settle=False)
    late.link.protocol.receive = lambda *_, **__: None
    district.settle()
    late.start()
    district.settle()
    assert (late.cap_dbm, late.rights.acceptance.contested) == (FOR_200_M_DBM, {us.key})


def test_growth_is_pending_while_shrinking_and_returning_keep_their_place(district):
    them = district.add(cell("them", 2000, coverage_radius_m=1000), mode="observe")
    us = district.add(cell("us"))
    cap_dbm = us.cap_dbm
    grow(them, coverage_radius_m=1500)
    us.start()
    district.settle()
    assert us.cap_dbm == cap_dbm < 40
    assert "coverage radius 1500 m, not 1000 m" in us.site_alarms()["neighbour_pending"]
    grow(them, coverage_radius_m=500)
    shrunk_dbm = us.cap_dbm
    grow(them, coverage_radius_m=900)
    assert (cap_dbm < us.cap_dbm < shrunk_dbm, us.site_alarms()) == (True, {})
    grow(them, coverage_radius_m=500)
    district.now_s += 31 * 86_400
    grow(them, coverage_radius_m=1000)
    assert us.cap_dbm == shrunk_dbm


def test_our_own_growth_yields_to_a_pending_station_for_the_difference_alone(district, us):
    district.add(cell("new", 1500), mode="observe")
    grow(us, antenna={"gain_dbi": 17})
    assert (us.cap_dbm, us.ruling.rule) == (pytest.approx(39), 3)
    grow(us, antenna={"gain_dbi": 16})
    assert us.cap_dbm == pytest.approx(40)


def test_a_newcomer_takes_only_what_is_left_of_a_third_partys_allowance(district):
    district.add(cell("town", **REGIONAL))
    first = district.add(cell("first", 2000))
    cap_dbm = first.cap_dbm
    new = district.add(cell("new", 2000, bearing_deg=270))
    assert first.cap_dbm == cap_dbm < 40
    assert new.cap_dbm == pytest.approx(cap_dbm - 20, abs=0.01)
    first.judge(new, "accepted")
    district.settle()
    assert (
        first.cap_dbm
        == pytest.approx(cap_dbm - 3.01, abs=0.01)
        == pytest.approx(new.cap_dbm, abs=0.02)
    )


def test_being_cut_already_makes_no_newcomer_harmless(district, us):
    town = district.add(cell("town", 200, **REGIONAL))
    district.add(cell("new", 1500, bearing_deg=270), mode="observe")
    district.withdraw(town)
    district.settle()
    assert us.power_dbm == 40


def test_terms_that_we_signed_for_are_accepted(district, us):
    terms = Station.model_validate(cell("them", 1500))
    agreed = {"height_m": 15, "power_dbm": 40, "frames": [terms.frame]}
    site = AgreedSite(name="hill", position=terms.position, **agreed)
    text = Proposal(station=terms, site=site, asked=(), made_at="x").model_dump_json()
    answer = Answer(digest="0" * 64, verdict="accepted")
    us.file(GivenAnswer(text=text, message="", answer=answer, recorded_at=""))
    them = district.add(cell("them", 1500), mode="observe")
    cap_dbm = us.cap_dbm
    grow(them, coverage_radius_m=900)
    assert us.cap_dbm == cap_dbm < 40


def test_an_operator_is_not_its_own_neighbour(district, us):
    sibling = district.add(cell("sibling", 400, operator="us-net"))
    assert (us.power_dbm, sibling.power_dbm, us.site_alarms()) == (40, 40, {})
    assert us.rights.interference.stations["us"].violations() == []
    assert us.rights.interference.stations["us"].paths()[1].du_db < 0


def test_a_new_gateway_with_a_new_id_is_told_of_its_former_self(district, us):
    us.kill()
    renamed = district.add(cell("renamed", operator="us-net"))
    assert (renamed.power_dbm, list(renamed.site_alarms())) == (40, ["station_not_withdrawn"])


@pytest.mark.parametrize(
    ("typo", "told"),
    [
        ({"position": {"lat": 34.8}}, "position 999,"),
        ({"coverage_radius_m": 150}, "150 m, not 1500 m"),
    ],
)
def test_a_listed_neighbours_typing_error_undoes_no_cut(district, typo, told):
    listed = cell("them", 2500, coverage_radius_m=1500)
    us = district.add(cell("us"), neighbours=[listed])
    cap_dbm = us.cap_dbm
    them = district.add(merged(listed, typo), mode="observe")
    assert (us.cap_dbm, us.ruling.rule) == (cap_dbm, 5) and cap_dbm < 30
    assert told in us.site_alarms()["neighbour_differs"]
    us.judge(them, "accepted")
    district.settle()
    assert us.cap_dbm > cap_dbm + 5 and not us.site_alarms()
    grow(them, antenna={"height_m": 10})
    assert us.cap_dbm == cap_dbm


def test_a_listed_neighbours_growth_is_pending(district):
    listed = cell("them", 2500, coverage_radius_m=1000)
    us = district.add(cell("us"), neighbours=[listed])
    cap_dbm = us.cap_dbm
    district.add(listed | {"coverage_radius_m": 2000}, mode="observe")
    assert (us.cap_dbm, list(us.site_alarms())) == (cap_dbm, ["neighbour_pending"])


def test_interferers_that_each_pass_are_summed(district, us):
    for index in range(3):
        district.add(cell(f"n{index}", 4700, bearing_deg=120 * index, **REGIONAL), mode="observe")
    result = us.rights.interference.stations["us"]
    lowest_db = result.lowest_du_db()["bs-ue", "incoming"]
    assert 10 < lowest_db < 14
    told = settled_text(result, *us.core.conflicts("us")[1])
    assert f"us handsets: together DU {lowest_db - 4.77:.1f} dB" in told
    assert told.count("33%") == 3


def test_check_cuts_a_station_that_is_off_its_frame_whatever_its_priority(cli, tmp_path):
    stations = [cell("us", frame=SYNCHRONOUS | {"offset_ts": 0}, **REGIONAL)]
    path = write_site(tmp_path / "s.yaml", stations=stations, neighbours=[cell("them", 5000)])
    assert cli("check", path, "--json").json["stations"][0]["power_cap_dbm"] == FOR_A_FAULT_DBM
    assert "16.2 dBm" in cli("check", path).out


def test_the_remedies_of_check_meet_rule_2(cli, tmp_path):
    def check(station):
        path = write_site(tmp_path / "s.yaml", stations=[station], neighbours=[cell("them", 5000)])
        return cli("check", path, "--json").json["stations"][0]

    station = cell("us", frame=SYNCHRONOUS | {"offset_ts": 0}, **REGIONAL)
    remedies = [each for each in check(station)["remedies"] if each["goal"] == "enforced"]
    assert [each["kind"] for each in remedies] == ["power", "frame", "separation"]
    assert remedies[0]["change"] == {"power_dbm": 16.2}
    for remedy in remedies[1:]:
        after = check(merged(station, remedy["change"]))
        assert after["power_cap_dbm"] >= after["power_dbm"], remedy
