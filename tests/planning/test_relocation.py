"""The planner and the neighbour's review, checked against the engine itself."""

import json
from contextlib import nullcontext

import pytest

from framewarden.decide.interference.assessor import assess
from framewarden.model.on_air import OnAir
from framewarden.model.relocation import AgreedSite
from framewarden.model.site_agreement import Proposal
from framewarden.planning.relocation.cases import turned
from framewarden.planning.relocation.drafting import Relocator
from framewarden.radio.geodesy import distance_and_bearing, moved
from tests.support.sites import farm, farm_data, site, town_data, write_site

SECTOR = {"pattern": {"type": "sector", "front_to_back_db": 40, "beamwidth_deg": 100}}
FARM = farm_data(antenna=SECTOR)
TOWN = town_data(coverage_radius_m=2000)
FIELD = moved(farm().position, 330, 600)
AT_FIELD = ("--lat", FIELD.lat, "--lon", FIELD.lon)


def outlook(tmp_path, ours=FARM, neighbours=(TOWN,)):
    ours = site(stations=[ours], neighbours=list(neighbours), state_dir=tmp_path)
    return Relocator(ours, lambda: nullcontext(lambda *_: None))


def drafted(view, position=FIELD, **terms):
    return view.draft(view.site.stations[0], AgreedSite(name="f", position=position, **terms), None)


def engine(view, station, power_dbm):
    ours = [OnAir(station=station, power_dbm=power_dbm, timing_bound_ns=1500)]
    return assess(view.site.conditions, ours, view.neighbours).stations[station.id]


def test_no_azimuth_is_better_and_no_power_is_higher(tmp_path):
    second = town_data(id="west", position=moved(FIELD, 250, 3200).model_dump())
    view = outlook(tmp_path, neighbours=[TOWN, second])
    plan = drafted(view).plan
    assert plan.verified
    assert plan.power_dbm < 40
    assert not engine(view, plan.station, plan.power_dbm).over_cap
    assert engine(view, plan.station, plan.power_dbm + 0.1).over_cap
    caps_dbm = [engine(view, turned(plan.station, a), 0).power_cap_dbm for a in range(1, 360, 7)]
    assert min(caps_dbm) < plan.power_dbm - 5
    assert max(caps_dbm) < plan.power_dbm + 0.1


def test_the_proposed_power_holds_at_the_edges_of_the_terms(tmp_path):
    view = outlook(tmp_path)
    draft = drafted(view, azimuth_range_deg=(120, 160), tolerance_m=200)
    assert draft.plan.station.antenna.azimuth_deg == 160
    bearing_deg = distance_and_bearing(FIELD, view.neighbours[0].station.position)[1]
    worst = turned(draft.plan.station, 120).model_copy(
        update={"position": moved(FIELD, bearing_deg, 200)}
    )
    cap_dbm = engine(view, worst, 0).power_cap_dbm
    assert cap_dbm - 0.1 < draft.site.power_dbm <= cap_dbm < draft.plan.power_dbm - 1


def test_only_operators_within_reach_are_asked(tmp_path):
    far = town_data(id="far", operator="far-net", position=moved(FIELD, 0, 200_000).model_dump())
    own = town_data(id="ours", operator="farm-net")
    assert drafted(outlook(tmp_path, neighbours=[TOWN, far, own])).affected == ["town-net"]


def test_with_no_neighbours_nothing_is_turned_or_cut(tmp_path):
    draft = drafted(outlook(tmp_path, neighbours=[]))
    assert (draft.plan.station.antenna.azimuth_deg, draft.site.power_dbm) == (85, 40)


def test_the_neighbour_finds_the_worst_that_the_terms_allow(tmp_path):
    view, theirs = outlook(tmp_path), outlook(tmp_path, ours=TOWN, neighbours=[FARM])

    def objections(position=FIELD, **terms):
        proposal = view.proposal(drafted(view, position, **terms), [], "")
        return "\n".join(theirs.review(proposal).objections)

    assert "farm -> town" not in objections()
    assert "farm -> town handsets" in objections(azimuth_range_deg=(70, 110), power_dbm=35)
    assert "antenna height 900 m is over 200 m" in objections(height_m=900)


def test_the_neighbour_is_told_what_it_would_lose(tmp_path):
    def objections(service):
        mover = farm_data(service=service)
        view, theirs = outlook(tmp_path, mover), outlook(tmp_path, ours=TOWN, neighbours=[])
        return theirs.review(view.proposal(drafted(view), [], "")).objections

    assert any("cap of our town would fall from 42.0" in line for line in objections("regional"))
    assert any(line.startswith("town -> farm handsets") for line in objections("self-operated"))


@pytest.mark.parametrize(
    "changes",
    [
        {"position": {"lat": 90, "lon": 180}},
        {"position": TOWN["position"]},
        {"carrier": {"centre_mhz": 30, "bandwidth_mhz": 0.001, "power_dbm": -50}},
        {"frame": {"technology": "other"}, "service": "unheard-of"},
        {"frame": {"technology": "wimax"}, "indoor": True, "coverage_radius_m": 1},
    ],
)
def test_an_odd_proposal_is_reviewed_without_a_fault(tmp_path, changes):
    mover = farm(**changes)
    terms = {"height_m": 4, "power_dbm": -50, "frames": [mover.frame], "tolerance_m": 500}
    there = AgreedSite(name="odd", position=mover.position, **terms)
    proposal = Proposal(station=mover, site=there, asked=(), made_at="now")
    review = outlook(tmp_path, ours=TOWN, neighbours=[]).review(proposal)
    assert bool(review.effects) != bool(review.out_of_bounds)
    json.dumps(review.as_json(), allow_nan=False)


def test_plan_from_the_command_line(tmp_path, cli):
    path = write_site(tmp_path / "site.yaml", stations=[FARM], neighbours=[TOWN])
    plan = cli("relocate", "plan", path, *AT_FIELD, "--json").json
    assert 200 < plan["best_azimuth_deg"] < 330
    assert (plan["verified"], plan["affected"]) == (True, ["town-net"])
    text = cli("relocate", "plan", path, *AT_FIELD).out
    assert f"Highest power  {plan['highest_power_dbm']:.1f} dBm, verified" in text
    assert not (tmp_path / "state").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "give the position"),
        (("--lat", 141.9, "--lon", 43.8), "--lat: expected -90 to 90, got 141.9; are lat and lon"),
        (("--lat", 0, "--lon", 0), "no fix"),
        (("--lat", "nan", "--lon", 141), "--lat: expected a finite number"),
        ((*AT_FIELD, "--height", -1), "--height: expected a number greater than 0"),
        ((*AT_FIELD, "--airborne", 0), "--airborne"),
        ((*AT_FIELD, "--station", "fram"), "did you mean 'farm'?"),
        (("--at", "hom"), "did you mean 'home'?"),
    ],
)
def test_a_bad_candidate_gets_one_message(tmp_path, cli, arguments, message):
    outcome = cli("relocate", "plan", write_site(tmp_path / "site.yaml"), *arguments)
    assert outcome.status == 2
    assert message in outcome.err
