"""Agreed sites, their terms, the move sequence and its particulars."""

from datetime import date
from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st

from framewarden.decide.relocation import particulars
from framewarden.decide.relocation.move import STEPS, Move, StepCheck, step_move
from framewarden.decide.relocation.placement import place, reconciled
from framewarden.decide.relocation.site_terms import mounting_breaches, power_breaches, stand_of
from framewarden.files.site import load_site
from framewarden.model.errors import InputError
from framewarden.model.relocation import AgreedSite, at_agreed_site
from framewarden.radio.geodesy import moved
from tests.support.sites import farm, farm_data, write_site

TODAY = date(2027, 5, 1)
FARM = farm(antenna={"pattern": {"type": "sector"}}, corrections={})
HOME = AgreedSite(name="home", position=FARM.position)
HILL = AgreedSite(
    name="hill", position=moved(FARM.position, 0, 1000), height_m=6, azimuth_range_deg=(350, 30)
)
MOVE = Move(
    id="1",
    site=HILL,
    origin=stand_of(FARM, "home"),
    target=stand_of(at_agreed_site(FARM, HILL), "hill"),
)
ALL_MET = dict.fromkeys(STEPS, StepCheck(True, "seen"))
LTE = {"technology": "lte", "config": 2, "special_subframe": 7, "offset_ts": 59872}
SAME_IN_NR = {"technology": "nr", "scs_khz": 30, "slots": "DDDSUUDDDD", "special_slot": [6, 4, 4]}


def record(**changes):
    return reconciled(None, FARM, TODAY).model_copy(update=changes)


def at_step(step):
    move = MOVE
    while move.step != step:
        move = step_move(move, ALL_MET, "2027-05-01T00:00:00Z")
    return move


@pytest.mark.parametrize(
    ("terms", "breach", "off"),
    [
        ({"height_m": 3}, "4 m high, agreed 3 m", True),
        ({"azimuth_range_deg": [90, 80]}, "azimuth is 85, agreed 90 to 80", True),
        ({"frames": [LTE | {"config": 1}]}, "agreed LTE configuration 1", True),
        ({"frames": [LTE | {"offset_ts": 0}]}, "at 0 Ts", True),
        ({"airborne_allowed": False}, "airborne handsets", False),
    ],
)
def test_each_term_can_be_broken(terms, breach, off):
    station = farm(airborne_handset_height_m=30)
    kept = {"height_m": 4, "azimuth_range_deg": [340, 85], "airborne_allowed": True}
    kept |= {"name": "a", "position": FARM.position, "frames": [SAME_IN_NR | {"offset_ts": 59872}]}
    assert mounting_breaches(station, AgreedSite(**kept)) == []
    (found,) = mounting_breaches(station, AgreedSite(**kept | terms))
    assert breach in found.text
    assert found.needs_rf_off == off


def test_power_and_a_compass_have_a_little_room():
    site = HOME.model_copy(update={"azimuth_range_deg": (87, 120), "power_dbm": 30})
    assert mounting_breaches(FARM, site)
    assert not mounting_breaches(FARM, site, compass=True)
    assert (len(power_breaches(30.04, site)), len(power_breaches(30.1, site))) == (0, 1)


def test_within_tolerance_it_stands_at_the_agreed_position():
    assert place(FARM, [HOME], record(confirmed=moved(FARM.position, 9, 45))).station is FARM
    there = place(FARM, [HOME, HILL], record(confirmed=moved(HILL.position, 9, 45)))
    assert (there.problem, there.station.position) == (None, HILL.position)
    assert there.station.corrections is None


def test_unannounced_it_is_as_high_as_agreed_and_points_as_written():
    station = place(FARM, [HOME, HILL], record(confirmed=HILL.position)).station
    assert (station.antenna.height_m, station.antenna.azimuth_deg) == (6, 85)
    assert mounting_breaches(station, HILL)


def test_away_it_stands_where_it_was_measured_unless_it_is_on_its_way():
    road = moved(FARM.position, 0, 300)
    away = place(FARM, [HOME, HILL], record(confirmed=road))
    assert away.station.position == road
    assert "300 m from the nearest agreed site, 'home'" in away.problem
    on_its_way = place(FARM, [HOME, HILL], record(confirmed=road, move=at_step("position")))
    assert on_its_way.station.position == FARM.position


@pytest.mark.parametrize(("day", "holds"), [(1, False), (2, True), (3, True), (4, False)])
def test_both_dates_are_included(day, holds):
    dated = AgreedSite(**dict(HOME) | {"valid_from": "2027/5/2", "valid_until": "2027年5月3日"})
    assert (place(FARM, [dated], record(today=date(2027, 5, day))).problem is None) == holds


def test_an_edit_of_the_site_file_is_newer_than_what_is_remembered():
    before = record(confirmed=HILL.position, mounted=MOVE.target)
    assert reconciled(before, FARM, TODAY) == before
    turned = reconciled(before, farm(antenna={"azimuth_deg": 20}), TODAY)
    assert (turned.mounted.azimuth_deg, turned.mounted.height_m) == (20, 6)
    for edit_m, confirmed in ((10, HILL.position), (100, None)):
        edited = farm(position=moved(FARM.position, 0, edit_m).model_dump())
        assert reconciled(before, edited, TODAY).confirmed == confirmed


@given(st.lists(st.tuples(*[st.sampled_from([True, True, True, False, None])] * len(STEPS))))
def test_no_step_is_skipped_and_rf_is_not_released_against_a_finding(polls):
    move = MOVE
    for poll in polls:
        found = {step: StepCheck(met, "") for step, met in zip(STEPS, poll, strict=True)}
        before, move = move, step_move(move, found, "now")
        assert list(move.passed) == list(STEPS[: STEPS.index(move.step) + bool(move.ended)])
        if before.keeps_rf_off and not move.keeps_rf_off:
            assert False not in poll[:5]
        if move.ended:
            break


def test_a_step_is_taken_again_only_while_rf_is_off():
    lost = ALL_MET | {"neighbours": StepCheck(False, ""), "rf-on": StepCheck(False, "")}
    assert step_move(at_step("rf-on"), lost, "now").step == "neighbours"
    assert (
        step_move(at_step("rf-on"), lost | {"rf-off": StepCheck(False, "")}, "now").step == "rf-on"
    )


def test_the_particulars_keep_names_as_text():
    name = "<script>&北の牧場"
    move = at_step("particulars").model_copy(
        update={"site": HILL.model_copy(update={"agreed_by": (name,), "reference": name})}
    )
    document = particulars.Particulars(
        move=move, station=farm(id=name), fix=None, power_dbm=30, power_cap_dbm=33.99
    )
    parser, tags, text = HTMLParser(), set(), []
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), text.append
    parser.feed(particulars.as_html(document))
    assert "script" not in tags
    assert text.count(name) == 3
    for shown in ("".join(text), particulars.as_text(document)):
        for part in ("正式な届出様式ではありません", "not the official form", "1 W (30.0 dBm)"):
            assert part in shown
        assert "43°48′17.8″N" in shown
        assert "33.9 dBm" in shown


def test_seconds_carry_into_minutes():
    assert particulars.degrees_minutes_seconds(-35.999999, "NS") == "36°00′00.0″S"


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"name": "home"}, "'home' is used twice"),
        ({"valid_from": 2027}, "valid_from: expected a date such as"),
        ({"valid_from": "2027-02-30"}, "valid_from: day is out of range"),
        ({"valid_from": "2027-05-02", "valid_until": "2027-05-01"}, "2027-05-02 or later"),
        ({"azimuth_range_deg": 90}, "expected two bearings"),
        ({"frames": []}, "at least 1"),
        ({"tolerance_m": 0}, "tolerance_m"),
    ],
)
def test_a_bad_agreed_site_is_named_with_its_line(tmp_path, terms, message):
    home = {"name": "home", "position": FARM.position.model_dump()}
    stations = [farm_data(agreed_sites=[home, home | {"name": "other"} | terms])]
    with pytest.raises(InputError, match=rf"site.yaml:\d+: .*agreed_sites.1.*{message}"):
        load_site(write_site(tmp_path / "site.yaml", stations=stations))


@pytest.mark.parametrize(
    ("terms", "violation"),
    [
        ({}, None),
        ({"position": HILL.position.model_dump()}, "1,000 m from the nearest agreed site"),
        ({"valid_until": "2020-01-01"}, "is agreed until 2020-01-01"),
        ({"height_m": 3}, "4 m high, agreed 3 m"),
        ({"power_dbm": 30}, "power is 40.0 dBm, agreed 30.0 dBm"),
    ],
)
def test_check_passes_no_file_that_the_daemon_would_act_on(tmp_path, cli, terms, violation):
    home = {"name": "home", "position": FARM.position.model_dump()} | terms
    stations = [farm_data(agreed_sites=[home])]
    outcome = cli("check", write_site(tmp_path / "site.yaml", stations=stations, neighbours=[]))
    assert outcome.status == bool(violation)
    assert (violation or "") in outcome.out
