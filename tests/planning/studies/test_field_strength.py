import math

import pytest

from framewarden.api import path_loss_db, run_study
from tests.support.sites import merged

KILOWATT = {
    "kind": "field-strength",
    "frequency_mhz": 600,
    "transmitter": {"erp_w": 1000, "height_m": 10},
    "distances_m": [1000],
    "azimuths_deg": [0],
}


def kilowatt(**changes):
    return run_study(merged(KILOWATT, changes))


def point(bearing_deg=0, distance_m=1000, **transmitter):
    result = kilowatt(transmitter=transmitter, azimuths_deg=[bearing_deg], distances_m=[distance_m])
    return result.as_json()["azimuths"][0]["points"][0]


def test_a_kilowatt_gives_222_mv_per_m_at_a_kilometre():
    assert point()["field_mv_per_m"] == 222
    assert kilowatt().defaults["a0"] == kilowatt().defaults["c"] == 1


def test_it_agrees_with_the_engines_free_space():
    field = point(erp_w=None, power_dbm=40, gain_dbi=10, feeder_loss_db=2)["field_dbuv_per_m"]
    loss_db = path_loss_db(1000, frequency_mhz=600, tx_height_m=10, rx_height_m=10)
    assert field == pytest.approx(48 - loss_db + 20 * math.log10(600) + 77.2, abs=0.1)


def test_a0_and_c_multiply():
    assert kilowatt(a0=0.5, c=0.2).field_dbuv_per_m == pytest.approx(
        kilowatt().field_dbuv_per_m - 20
    )


def test_the_reach_follows_a0_by_distance_and_stops_at_its_end():
    a0 = {"a0_by_distance": [[100, 1], [10_000, 0.01]]}  # so 40 dB a decade in all
    limit = 20 * math.log10(222_000 * 0.1 / 4)
    found, beyond = (
        kilowatt(limit_dbuv_per_m=each, **a0).as_json()["azimuths"][0] for each in (limit, 0)
    )
    assert found["reach_m"] == pytest.approx(2000)
    assert (beyond["reach_m"], beyond["reach_status"]) == (None, "beyond-range")


@pytest.mark.parametrize(
    ("density", "height_m", "locations", "k1_db"),
    [
        (1, 4, 50, -22),
        (10, 4, 50, -36),
        (10, 10, 50, -20),
        (10, 4, 99, -23.2),
        (30, 10, 99, -17),
        (40, 10, 99, -18.9),
        (10**0.5, 4, 50, -29),
        (10, 40**0.5, 50, -28),
        (10, 4, 84.134, -30.5),  # one standard deviation of 5.5 dB
    ],
)
def test_k1(density, height_m, locations, k1_db):
    k1 = {"building_density_percent": density, "location_percent": locations}
    assert point(height_m=height_m, corrections={"k1": k1})["k1_db"] == k1_db


def test_a_k1_that_is_a_gain_is_kept_and_said():
    result = kilowatt(transmitter={"corrections": {"k1": {"building_density_percent": 1}}})
    assert result.terms["k1_db"] == pytest.approx(6.8)
    assert any("as a gain" in note for note in result.notes)


@pytest.mark.parametrize(
    ("roof_m", "azimuth_deg", "distance_m", "k2_db"),
    [
        (10, 0, 1000, -6),  # grazing
        (10 + 2.4 * math.sqrt(0.5 / 2 * 90), 0, 1000, -20.5),  # v = 2.4
        (2, 0, 1000, 0),  # well below the ray
        (30, 11, 1000, 0),  # beside it
        (30, 355, 99, 0),  # before it
    ],
)
def test_k2(roof_m, azimuth_deg, distance_m, k2_db):
    roof = {"from_deg": 350, "to_deg": 10, "height_m": roof_m, "distance_m": 100}
    found = point(azimuth_deg, distance_m, corrections={"k2": [roof]})
    assert found["k2_db"] == pytest.approx(k2_db, abs=0.1)


@pytest.mark.parametrize(("azimuth_deg", "k3_db"), [(0, -20), (330, -20), (360, -20), (90, -5)])
def test_overlapping_shields_do_not_add(azimuth_deg, k3_db):
    k3 = [
        {"from_deg": 0, "to_deg": 360, "loss_db": 5},
        {"from_deg": 300, "to_deg": 60, "loss_db": 20},
    ]
    assert point(azimuth_deg, corrections={"k3": k3})["k3_db"] == k3_db


def test_k4_is_the_pattern_once_and_the_polarisation():
    sector = {"pattern": {"type": "sector"}, "azimuth_deg": 100}
    found = point(170, corrections={"k4": {"polarisation_loss_db": 10}}, **sector)
    assert found["k4_db"] == found["ct_db"] == -22
    assert found["field_dbuv_per_m"] == pytest.approx(point()["field_dbuv_per_m"] - 22)
