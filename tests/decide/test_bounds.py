"""A trusted neighbour is still bounded, and still protected."""

import pytest

from framewarden.decide.bounds import Bounds
from framewarden.decide.declaring import declaration_of
from framewarden.decide.interference.assessor import assess
from framewarden.decide.observed import observe
from framewarden.model.declaration import TimingClaim
from framewarden.model.on_air import OnAir
from framewarden.model.timing import TimingVerdict
from framewarden.radio.geodesy import distance_and_bearing
from tests.support.peers import declaration, farm_site
from tests.support.sites import farm_data, town, town_data

LTE_0, LTE_1, LTE_2 = ({"technology": "lte", "config": n, "special_subframe": 7} for n in range(3))
NR_LATE = {"technology": "nr", "scs_khz": 30, "slots": "DDDDDDDSUU", "special_slot": [6, 4, 4]}
SITE = farm_site()


def bound(site=SITE, **changes):
    return Bounds(site).apply(declaration(town(**changes)))


def pinned(**pin):
    return farm_site(mqtt={"operators": {"town-net": pin}})


def agreed(**terms):
    return farm_site(agreements=[{"operators": ["town-net", "farm-net"]} | terms])


def cap_dbm(neighbour, site=SITE):
    if not isinstance(neighbour, OnAir):
        neighbour = OnAir.as_written(neighbour, site.rulebook)
    result = assess(site.conditions, site.stations_as_written(), [neighbour])
    return result.stations["farm"].power_cap_dbm


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"antenna": {"pattern": {"type": "sector"}}},
        {"antenna": {"pattern": {"type": "sector"}, "tilt_deg": 8, "azimuth_deg": 0}},
        {"antenna": {"gain_dbi": 17}, "carrier": {"power_dbm": 46.02}},
        {"coverage_radius_m": None, "airborne_handset_height_m": 100},
        {"frame": {"technology": "wimax"}, "carrier": {"centre_mhz": 2587, "bandwidth_mhz": 10}},
        {"frame": NR_LATE | {"offset_ts": 59872 + 3 * 30720}},
        {"frame": {"config": 1}},
        {"indoor": True, "coverage_radius_m": None},
        {"policy": {"du_target_db": 5, "tolerance_ns": 3000, "accepted_patterns": [LTE_2]}},
        {"policy": {"accepted_patterns": [LTE_0, LTE_2]}},
        {"policy": {"accepted_patterns": [NR_LATE], "offset_ts": 59872 + 3 * 30720}},
    ],
)
def test_an_honest_town_passes_untouched(changes):
    bounded = bound(**changes)
    assert (bounded.on_air.station, bounded.clamped, bounded.breaches) == (town(**changes), (), ())


def test_the_numata_cap_is_that_of_the_site_file():
    assert cap_dbm(bound().on_air) == pytest.approx(13.9, abs=0.1)


@pytest.mark.parametrize(
    ("claim", "taken", "text"),
    [
        ({"policy": {"du_target_db": 60}}, {"policy": {"du_target_db": 10}}, "60 dB is over 10 dB"),
        ({"policy": {"tolerance_ns": 1}}, {"policy": {"tolerance_ns": 1500}}, "under 1500 ns"),
        ({"policy": {"offset_ts": 0}}, {"policy": {"offset_ts": 59872}}, "offset 0 Ts"),
        ({"antenna": {"gain_dbi": 60}}, {"antenna": {"gain_dbi": 17}}, "60 dBi is over 17 dBi"),
        ({"antenna": {"height_m": 900}}, {"antenna": {"height_m": 200}}, "900 m is over 200 m"),
        ({"airborne_handset_height_m": 900}, {"airborne_handset_height_m": 150}, "airborne"),
        ({"service": "imperial"}, {"service": "self-operated"}, "'imperial' is unknown"),
    ],
)
def test_a_claim_beyond_the_rules_is_clamped(claim, taken, text):
    bounded = bound(**claim)
    assert bounded.on_air.station == town(**taken)
    assert len(bounded.clamped) == 1 and text in bounded.clamped[0]
    assert cap_dbm(bounded.on_air) < 40


def test_power_is_clamped_before_it_can_justify_a_coverage():
    bounded = bound(carrier={"power_dbm": 80}, coverage_radius_m=20_000)
    assert bounded.on_air.power_dbm == pytest.approx(46.02, abs=0.01)
    assert bounded.on_air.station.carrier.power_dbm == bounded.on_air.power_dbm
    # The published 2.4 km at 42 dBm, at 35.2 dB a decade
    expected_m = 1.25 * 2400 * 10 ** (4.02 / 35.2)
    assert bounded.on_air.station.coverage_radius_m == pytest.approx(expected_m, rel=0.02)


def test_an_indoor_station_cannot_claim_the_coverage_of_an_outdoor_one():
    bounded = bound(indoor=True)
    expected_m = 1.25 * 2400 * 10 ** (-15.28 / 35.2)
    assert bounded.on_air.station.coverage_radius_m == pytest.approx(expected_m, rel=0.02)
    assert len(bounded.clamped) == 1 and "coverage radius" in bounded.clamped[0]


def test_a_small_station_cannot_claim_to_cover_our_mast():
    claim = {"carrier": {"power_dbm": 20}, "coverage_radius_m": 2750}
    assert cap_dbm(bound(**claim).on_air) > cap_dbm(town(**claim)) + 40


def test_airborne_handsets_can_be_made_to_need_our_consent():
    bounded = bound(
        pinned(plausible={"airborne_handset_height_m": 0}), airborne_handset_height_m=50
    )
    assert (bounded.on_air.station, len(bounded.clamped)) == (town(), 1)


def test_a_pattern_outside_the_rulebook_cannot_be_demanded():
    bounded = bound(policy={"accepted_patterns": [LTE_0]})
    assert bounded.on_air.station.policy.accepted_patterns == (
        *SITE.rulebook.frames.patterns.values(),
    )
    assert "configuration 0" in bounded.clamped[0]


def test_an_agreement_moves_the_bounds():
    strict = {"du_target_db": 20, "tolerance_ns": 500, "offset_ts": 0, "accepted_patterns": [LTE_0]}
    assert bound(agreed(**strict), policy=strict).clamped == ()
    assert "over 20 dB" in bound(agreed(**strict), policy={"du_target_db": 21}).clamped[0]
    refusing = bound(agreed(accepted_patterns=[LTE_1]), policy={"accepted_patterns": [LTE_2]})
    assert "our agreement accepts" in refusing.clamped[0]
    assert len(bound(agreed(**strict), operator="other", policy=strict).clamped) == 4


def test_agreed_patterns_bind_the_neighbour_as_they_bind_us():
    site = agreed(accepted_patterns=[LTE_1])
    assert bound(site, frame={"config": 1}).breaches == ()
    assert "not a permitted pattern" in bound(site, frame={"config": 2}).breaches[0]
    assert bound(site, operator="other", frame={"config": 2}).breaches == ()


def test_the_rulebook_spelt_out_passes_in_silence_where_an_agreement_relaxes_it():
    site = agreed(du_target_db=3, tolerance_ns=5000, offset_ts=0, accepted_patterns=[LTE_0])
    timing = TimingVerdict.model_construct(
        verdict="within", sync_state="locked", timeline_bound_ns=1500, declared=True
    )
    spelt_out = declaration_of(
        observe(town(), None, reachable=True), town(), timing, site, ((), False)
    )
    bounded = Bounds(site).apply(spelt_out)
    policy = bounded.on_air.station.policy
    assert (policy.du_target_db, policy.tolerance_ns, policy.offset_ts) == (3, 5000, 0)
    assert bounded.clamped == ()


def test_a_service_that_the_operator_does_not_hold_gains_no_priority():
    site = farm_site(
        stations=[farm_data(service="regional")],
        mqtt={"operators": {"town-net": {"services": ["self-operated"]}}},
    )
    bounded = bound(site)
    assert "not one its operator holds" in bounded.clamped[0]
    assert cap_dbm(town(), site) < cap_dbm(bounded.on_air, site) == 40
    assert bound(pinned(services="regional"), service="typo").on_air.station.service == "regional"


def test_a_station_cannot_leave_its_operators_territory():
    site = pinned(territory={"centre": town().position, "radius_m": 200})
    assert bound(site).clamped == ()
    bounded = bound(site, position=farm_data()["position"])
    distance_m, _ = distance_and_bearing(town().position, bounded.on_air.station.position)
    assert distance_m == pytest.approx(200, abs=1)
    assert "territory" in bounded.clamped[0]


def test_a_channel_outside_its_band_is_moved_only_off_ours():
    carrier = {"centre_mhz": 2605}
    site = farm_site(stations=[farm_data(service="national", carrier=carrier)])
    claiming = bound(site, carrier=carrier)
    assert (claiming.on_air.station.carrier.centre_mhz, len(claiming.clamped)) == (2585, 1)
    astray = bound(carrier=carrier)
    assert (astray.on_air.station.carrier.centre_mhz, astray.clamped) == (2605, ())
    assert "outside 2575-2595" in astray.breaches[0]


def test_our_own_site_file_vouches_for_more():
    large = {"antenna": {"height_m": 300, "gain_dbi": 20}, "coverage_radius_m": 90_000}
    assert len(bound(**large).clamped) == 3
    assert bound(farm_site(neighbours=[town_data(**large)]), **large).clamped == ()
    assert bound(pinned(plausible={"height_m": 300}), antenna={"height_m": 300}).clamped == ()


@pytest.mark.parametrize(
    ("frame", "bound_ns", "text"),
    [
        ({"config": 0}, 1500, "configuration 0"),
        ({"offset_ts": 0}, 1500, "1949.0 us"),
        ({"technology": "other"}, 1500, "not a permitted pattern"),
        ({}, 9000, "9000 ns"),
        ({}, None, "unsynchronised"),
    ],
)
def test_its_frame_and_timing_are_used_as_declared(frame, bound_ns, text):
    timing = TimingClaim(verdict="outside", sync_state=None, bound_ns=bound_ns, declared=False)
    bounded = Bounds(SITE).apply(declaration(town(frame=frame), timing=timing))
    assert (bounded.on_air.station, bounded.on_air.timing_bound_ns) == (town(frame=frame), bound_ns)
    assert bounded.clamped == () and text in bounded.breaches[0]
    off = declaration(town(frame=frame), timing=timing, rf_on=False)
    assert Bounds(SITE).apply(off).breaches == ()
