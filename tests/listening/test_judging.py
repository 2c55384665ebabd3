"""What heard cells may and may not be taken to show."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from framewarden.air.result import Sib1
from framewarden.decide.listening.faults import declared_conflicts, signs
from framewarden.decide.listening.identity import CellName
from framewarden.decide.listening.sighting import sight
from framewarden.decide.listening.standing import air_alarms, heard_off_step, step_faults
from framewarden.decide.observed import observe
from framewarden.decide.timing.verdict import contradicted
from framewarden.model.frame import NrPattern
from framewarden.model.reading import Reading
from framewarden.model.timing import TimingVerdict
from framewarden.radio.geodesy import moved
from tests.support.listeners import TOWN_FLIGHT_US, cell, scene
from tests.support.sites import farm, town_data, write_site

NR = {"technology": "nr", "scs_khz": 30, "slots": "DDDSUUDDDD", "special_slot": [6, 4, 4]}
HILL = town_data(id="hill", pci=303, position=moved(farm().position, 0, 2997.92).model_dump())
THREE = [town_data(pci=202), HILL]


def ours(late_us=0, **more):
    return cell(101, late_us, **more)


def town(late_us=0, **more):
    return cell(202, TOWN_FLIGHT_US + late_us, **more)


def hill(late_us=0, **more):
    return cell(303, 10 + late_us, **more)


def nr(pattern=None):
    sib1 = pattern and Sib1("001-01", 1, 1, 41, NrPattern(**pattern))
    blank = dict.fromkeys(("config", "special_subframes", "resource_blocks"))
    return blank | {"technology": "nr", "scs_khz": 30, "sib1": sib1}


def after(recordings, where=None, faults=()):
    where = where or scene()
    for cells in recordings:
        faults = step_faults(faults, signs(sight(cells, where), where), where.listener)
    return faults


def messages(faults):
    return {alarm.name: alarm.message for alarm in air_alarms({"roof": faults}, {}, [], {})}


def alarms(cells, where=None):
    return messages(after([cells] * 3, where))


def test_flight_time_alone_is_no_fault():
    assert TOWN_FLIGHT_US > 9
    _, seen = sight([ours(), town()], scene())
    assert (seen.timing, seen.offset_us) == ("within", pytest.approx(0, abs=0.04))
    assert alarms([ours(), town()]) == {}


@pytest.mark.parametrize(
    "late_us, stamped, verdict",
    [
        (2.0, False, "within"),
        (3.9, False, "unknown"),
        (-4.1, False, "outside"),
        (0.9, True, "within"),
        (2.0, True, "unknown"),
        (2.2, True, "outside"),
    ],
)
def test_the_whole_uncertainty_must_be_past_the_limit(late_us, stamped, verdict):
    cells = [ours(stamped=stamped), town(late_us, stamped=stamped)]
    assert sight(cells, scene())[1].timing == verdict
    assert ("cell_out_of_step" in alarms(cells)) == (verdict == "outside")


def test_one_differing_pair_names_both_and_the_uplink_that_is_hit():
    assert alarms([town(-965), ours()])["cell_out_of_step"] == (
        "town (LTE PCI 202) is 965.01 us early (+-0.96 us) against our farm, and either may be the "
        "one that is wrong; declared 59872 Ts, limit 3 us; hit: farm's uplink in subframes 2, 7 "
        "and town's uplink in subframes 1, 2, 6, 7; heard by roof"
    )


@pytest.mark.parametrize(
    "cells, blamed, against",
    [
        ([ours(40), town(), hill()], "farm", "town and hill"),
        ([ours(), town(40), hill()], "town", "farm and hill"),
    ],
)
def test_sites_that_agree_say_which_is_wrong(cells, blamed, against):
    (fault,) = after([cells] * 3, scene(neighbours=THREE))
    assert (fault.sighting.name, fault.bound_ns) == (blamed, None)
    assert fault.sighting.offset_us == pytest.approx(40, abs=0.05)
    assert f"against {against}, which agree" in fault.message


def test_our_cell_that_others_outvoted_is_cleared_when_it_agrees_again():
    wrong, right = [ours(40), town(), hill()], [ours(), town(), hill()]
    assert after([wrong] * 3 + [right] * 3, scene(neighbours=THREE)) == ()


def test_two_sectors_of_one_site_have_one_voice():
    where = scene(neighbours=[town_data(pci=[202, 203])])
    message = alarms([ours(40), town(), cell(203, TOWN_FLIGHT_US)], where)["cell_out_of_step"]
    assert message.count("either may be") == 2


def test_with_no_stamp_and_no_cell_of_ours_no_timing_is_judged():
    assert [each.timing for each in sight([town(40), hill()], scene(neighbours=THREE))] == [
        None
    ] * 2


def test_a_declared_offset_and_a_shift_that_moves_no_edge_are_no_fault():
    where = scene(neighbours=[town_data(pci=202, frame={"offset_ts": 59872 + 30720})])
    assert alarms([ours(), town(1000)], where) == {}
    assert alarms([ours(), town(5000)]) == {}
    lopsided = scene(neighbours=[town_data(pci=202, frame={"config": 3})])
    assert set(alarms([ours(), town(5000, config=3)], lopsided)) == {"cell_out_of_step"}


def test_an_nr_pattern_written_from_another_slot_on_cuts_nothing():
    where = scene(ours={"frame": NR | {"offset_ts": 59872}})
    turned = NR | {"slots": "DDDDDDDSUU"}
    assert alarms([ours(-2000, stamped=True, **nr(turned))], where) == {}
    (fault,) = after([[ours(-2000, stamped=True, **nr())]] * 3, where)
    assert fault.raised and fault.bound_ns is None
    assert after([[ours(-2040, stamped=True, **nr())]] * 3, where)[0].bound_ns


@pytest.mark.parametrize(
    "heard, match",
    [
        ({}, "confirmed"),
        ({"special_subframes": (1, 2, 3, 6, 7, 8)}, "fits"),
        ({"special_subframes": None}, "fits"),
        ({"config": None, "special_subframes": None}, None),
        ({"special_subframes": (0, 5)}, "differs"),
        ({"config": 1}, "differs"),
        ({"duplex": "fdd", "config": None, "special_subframes": None}, "differs"),
    ],
)
def test_a_pattern_is_wrong_only_where_what_was_heard_rules_it_out(heard, match):
    assert sight([ours(), town(**heard)], scene())[1].pattern_match == match
    assert set(alarms([ours(), town(**heard)])) == (
        {"cell_wrong_pattern"} if match == "differs" else set()
    )


def test_special_subframe_10_without_its_later_reference_signals_is_not_wrong():
    where = scene(neighbours=[town_data(pci=202, frame={"special_subframe": 10})])
    _, seen = sight([ours(), town(special_subframes=(0, 5))], where)
    assert (seen.pattern_match, seen.frame.special_subframe) == ("fits", 10)


def test_a_pattern_that_was_not_heard_is_not_said_to_be_harmless():
    unheard = {"config": None, "special_subframes": None}
    stranger = [ours(), cell(7, 12, **unheard)]
    assert "whether an uplink is hit cannot be told" in alarms(stranger)["unknown_cell"]
    assert sight(stranger, scene())[1].frame is None
    late = alarms([ours(), town(8, **unheard)])["cell_out_of_step"]
    assert "no uplink is hit, if its pattern is as declared" in late


def test_a_wrong_pattern_names_both_patterns_and_the_victim():
    assert alarms([ours(), town(config=1)])["cell_wrong_pattern"] == (
        "town (LTE PCI 202) runs LTE configuration 1 (special subframe 7); declared: LTE "
        "configuration 2 (special subframe 7); hit: town's uplink in subframes 3, 8; heard by roof"
    )


def test_only_an_undeclared_cell_on_our_channel_is_unknown():
    assert set(alarms([ours(), cell(7, -965)])) == {"unknown_cell"}
    assert alarms([ours(), cell(7, 0, centre_mhz=2605)]) == {}
    far = town_data(pci=202, position=moved(farm().position, 0, 80_000).model_dump())
    assert set(alarms([ours(), town()], scene(neighbours=[far]))) == {"unknown_cell"}


@pytest.mark.parametrize(
    "said, arrives_us, expected",
    [
        ({}, -965, set()),
        ({"name": "barn"}, 90, set()),  # it may be 27 km away
        ({"name": "barn"}, -10, {"cell_out_of_step"}),
        ({"name": "barn"}, 120, {"cell_out_of_step"}),
        ({"name": "town", "operator": "town-net"}, TOWN_FLIGHT_US, set()),
        ({"name": "town", "operator": "town-net"}, 90, {"cell_out_of_step"}),
    ],
)
def test_a_named_cell_is_judged_and_a_dismissed_one_is_not(said, arrives_us, expected):
    where = scene(names={"lte-7-2585": CellName(**said)})
    assert set(alarms([ours(), cell(7, arrives_us)], where)) == expected


def test_a_pci_that_two_have_is_an_alarm_and_blames_neither():
    twins = scene(neighbours=[town_data(pci=202), HILL | {"pci": 202}])
    assert set(alarms([ours(), town(40)], twins)) == {"pci_conflict"}
    assert declared_conflicts(twins) == []
    assert declared_conflicts(scene(neighbours=[town_data(pci=101)])) == [
        "farm and town of town-net both declare PCI 101 on one channel"
    ]
    elsewhere = town_data(pci=101, carrier={"centre_mhz": 2605})
    assert declared_conflicts(scene(neighbours=[elsewhere])) == []


def test_an_imitation_beside_our_own_cell_proves_nothing_against_it():
    faults = after([[ours(400, stamped=True), ours(stamped=True)]] * 5)
    assert [(fault.alarm, fault.bound_ns) for fault in faults] == [("pci_conflict", None)]


def test_a_stamp_that_has_everybody_wrong_proves_nothing():
    faults = after([[ours(40, stamped=True), town(40, stamped=True)]] * 5)
    assert [fault.bound_ns for fault in faults] == [None, None]
    assert "suspect the receiver's stamp" in faults[0].message


def test_our_cell_after_rf_off_unless_it_was_recorded_before():
    faults = after([[ours()]] * 3, scene(rf_on=False))
    assert set(messages(faults)) == {"cell_still_on_air"}
    assert after([[]], scene(), faults) == ()
    assert alarms([ours()], scene(rf_on=False, changed=frozenset({"farm"}))) == {}
    assert alarms([ours(400, stamped=True, config=1)], scene(changed=frozenset({"farm"}))) == {}


def test_it_takes_several_recordings_to_raise_and_to_end_and_silence_is_slow():
    bad, good, without = [ours(), town(40)], [ours(), town()], [ours()]
    assert not messages(after([bad, bad]))
    assert not messages(after([bad, good] * 6))
    assert messages(after([bad, without, bad, without, bad]))
    assert messages(after([bad] * 9 + [good] * 2))
    assert after([bad] * 9 + [good] * 3) == ()
    assert messages(after([bad] * 3 + [without] * 9))
    assert after([bad] * 3 + [without] * 10) == ()


def test_what_was_proved_of_our_cell_outlasts_silence_and_does_not_shrink():
    far, near, right = ([ours(late_us, stamped=True)] for late_us in (400, 10, 0))
    assert after([far] * 2)[0].bound_ns is None
    (fault,) = after([far] * 3 + [near] * 5 + [[]] * 50)
    assert fault.bound_ns == pytest.approx(400_580, abs=20)
    assert after([right] * 3, faults=[fault]) == ()


@given(claimed_ns=st.none() | st.integers(0, 10**7), verdict=st.sampled_from(["within", "unknown"]))
def test_the_air_never_narrows_a_bound(claimed_ns, verdict):
    (fault,) = after([[ours(40, stamped=True)]] * 3)
    blank = dict.fromkeys(("sync_state", "offset_ns", "age_s"))
    bounds = {"bound_ns": claimed_ns, "timeline_bound_ns": claimed_ns}
    claim = TimingVerdict(verdict=verdict, source="station", reason="", **blank, **bounds)
    judged = contradicted(claim, 1500, heard_off_step("roof", fault))
    if claimed_ns is None or claimed_ns >= fault.bound_ns:
        assert judged == claim
    else:
        assert (judged.verdict, judged.timeline_bound_ns) == ("outside", fault.bound_ns)
        assert judged.offset_ns == pytest.approx(-40_000, abs=20)  # behind


def test_path_loss_by_hand_and_beside_the_budgets(cli, tmp_path):
    antenna = {"height_m": 4, "gain_dbi": 3, "feeder_loss_db": 1}
    omni = {"pattern": {"type": "omni"}}
    calibrated = {"antenna": antenna, "full_scale_dbm": -30}
    where = scene(neighbours=[town_data(pci=202, antenna=omni)], listener=calibrated)
    own, seen = sight([ours(), town(level_dbfs=-70)], where)
    assert own.path_loss_db is None
    assert seen.path_loss_db == pytest.approx(42 - 10 * math.log10(1200) + 15 + 2 + 100, abs=0.06)
    paths = cli("check", write_site(tmp_path / "site.yaml"), "--json").json["paths"]
    _, budget_db = (path["path_loss_db"] for path in paths if path["kind"] == "bs-bs")  # incoming
    assert seen.predicted_path_loss_db == pytest.approx(budget_db, abs=0.06)
    at_dbfs = -70 + seen.path_loss_db - budget_db
    assert alarms([ours(), town(level_dbfs=at_dbfs + 9)], where) == {}
    assert (
        "11 dB stronger"
        in alarms([ours(), town(level_dbfs=at_dbfs + 11)], where)["cell_too_strong"]
    )
    assert sight([ours(), town()], scene())[1].path_loss_db is None


def test_a_reported_pci_replaces_the_written_one():
    assert observe(farm(pci=1), Reading(pci=(2, 3)), reachable=True).station.pci == (2, 3)
    assert observe(farm(pci=1), Reading(), reachable=True).station.pci == (1,)
