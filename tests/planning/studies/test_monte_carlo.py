import math
import tracemalloc
from statistics import NormalDist

import pytest

from framewarden.api import path_loss_db, run_study
from framewarden.radio.monte_carlo import wilson_interval
from tests.support.sites import merged
from tests.support.studies import write_study

AT_100_M = 27.6 - 20 * math.log10(1000 * 100)  # dBm/MHz, from the interferer below
ONE = {"emission_dbm_per_mhz": 0, "height_m": 2, "count": 1, "radius_m": 1000}
RING = {"radius_m": 100, "min_distance_m": 100}
DISC = {
    "kind": "monte-carlo",
    "frequency_mhz": 1000,
    "interferer": ONE,
    "victim": {"permitted_dbm_per_mhz": AT_100_M, "height_m": 2},
    "trials": 400_000,
    "confidence_percent": 99.9,
}


def disc(**changes):
    return run_study(merged(DISC, changes))


def assert_probability(result, expected):
    low, high = result.confidence_interval
    assert low < expected < high
    assert high - low < 0.01


def test_one_interferer_on_a_disc_in_free_space():
    result = disc()
    assert_probability(result, (100**2 - 1) / (1000**2 - 1))
    expected = AT_100_M - 10 * math.log10(3)  # 3% of the disc lies within sqrt(3) x 100 m
    assert result.percentile_97_dbm_per_mhz == pytest.approx(expected, abs=0.13)
    low, high = result.as_json()["mechanisms"][0]["percentile_97_interval"]
    assert low < expected < high


def test_shadowing_at_one_distance_is_log_normal():
    result = disc(interferer=RING | {"emission_dbm_per_mhz": -8}, shadowing_db=8)
    assert_probability(result, NormalDist().cdf(-1))
    assert result.improvement_db == pytest.approx(8 * NormalDist().inv_cdf(0.97) - 8, abs=0.1)


@pytest.mark.parametrize(("above_roofs", "sigma_db"), [(False, 17), (True, 12)])
def test_hata_brings_its_own_shadowing(above_roofs, sigma_db):
    model = {"name": "extended-hata", "above_roofs": above_roofs}
    loss_db = path_loss_db(100, frequency_mhz=1000, tx_height_m=2, rx_height_m=2, model=model)
    limit = {"permitted_dbm_per_mhz": float(sigma_db - loss_db)}
    assert_probability(disc(model=model, interferer=RING, victim=limit), NormalDist().cdf(-1))


def test_a_poisson_field_with_a_fourth_power_law_sums_to_a_levy_distribution():
    # Two-ray between 1 m antennas is d^-4 from 42 m on, and anyone nearer interferes regardless.
    density_per_m2, sigma_db, limit_dbm = 2e-6, 4, -90
    result = disc(
        model="two-ray",
        shadowing_db=sigma_db,
        interferer={"count": None, "density_per_km2": 2, "radius_m": 3000, "height_m": 1},
        victim={"permitted_dbm_per_mhz": limit_dbm, "height_m": 1},
        trials=150_000,
    )
    root_shadowing = math.exp((sigma_db * math.log(10) / 10) ** 2 / 8)
    scale = density_per_m2 * math.pi**1.5 * root_shadowing / 2
    assert_probability(result, math.erf(scale / math.sqrt(10 ** (limit_dbm / 10))))


def test_groups_add_in_linear_power():
    indoors = ONE | RING | {"count": 10, "entry_loss_db": 10}
    result = disc(interferer=None, interferers=[ONE | RING | {"count": 3}, indoors], trials=100)
    assert result.improvement_db == pytest.approx(10 * math.log10(4), abs=0.006)
    assert (result.probability, result.as_json()["draws"]) == (1, 1300)


@pytest.mark.parametrize(
    ("points", "expected"),
    [([[3, 0], [23, 100]], 0.25), ([[0, 90], [23, 90], [23, 100]], 0.1), ([[0, 100]], 0)],
)
def test_a_power_distribution(points, expected):
    handset = {"emission_dbm_per_mhz": 5, "power_dbm": 23, "bandwidth_mhz": 20}
    result = disc(interferer=RING | handset | {"power_distribution": points})
    assert result.probability == pytest.approx(expected, abs=0.002)
    assert not any("full power" in note for note in result.notes)


def test_full_power_is_the_default_and_is_said():
    result = disc(trials=100)
    assert result.defaults["interferer.power_distribution"] == "full power"
    assert any("full power" in note for note in result.notes)


@pytest.mark.parametrize("end", ["interferer", "victim"])
def test_a_sector_hits_or_hears_only_within_its_beam(end):
    data = merged(DISC, {"interferer": RING | {"emission_dbm_per_mhz": 3}})
    assert_probability(run_study(merged(data, {end: {"pattern": {"type": "sector"}}})), 70 / 360)


def test_an_interferer_can_be_aimed_at_the_victim():
    aimed = {"emission_dbm_per_mhz": 3, "pattern": {"type": "sector"}, "azimuth_deg": 0}
    assert disc(interferer=RING | aimed, trials=100).probability == 1


def test_blocking_counts_as_interference():
    carrier = {"emission_dbm_per_mhz": None, "power_dbm": 30, "bandwidth_mhz": 10}
    result = disc(
        guard_band_mhz=5,
        interferer=carrier | {"spurious": {"dbm_per_mhz": -100}},
        victim={"bandwidth_mhz": 10, "blocking": [{"dbm": AT_100_M + 30}]},
    )
    assert_probability(result, 0.01)
    assert result.as_json()["mechanisms"][0]["probability"] == 0


def test_a_sparse_field_has_no_percentile(cli, tmp_path):
    data = merged(DISC, {"interferer": {"count": None, "density_per_km2": 1e-9}, "trials": 1000})
    outcome = cli("study", write_study(tmp_path, data), "--json", "--plot", tmp_path / "p.png")
    assert outcome.json["percentile_97_dbm_per_mhz"] is None
    assert outcome.json["confidence_interval"][0] == 0 < outcome.json["confidence_interval"][1]


def test_the_handset_density_is_per_megahertz():
    handsets = {"preset": "3500-handset", "bandwidth_mhz": 40}
    result = run_study(DISC | {"interferer": handsets, "trials": 2000})
    assert result.as_json()["draws"] / 2000 == pytest.approx(40.62 * 40 * math.pi / 100, rel=0.01)


def test_the_seed_alone_decides_the_result():
    first, again, other = (disc(seed=seed, shadowing_db=8).as_json() for seed in (7, 7, 8))
    assert first == again
    assert first["probability"] != other["probability"]


def test_the_interval_holds_the_truth_as_often_as_it_says():
    assert wilson_interval(81 / 263, 263, 0.95) == pytest.approx((0.2553, 0.3662), abs=1e-4)
    study = {"trials": 2000, "confidence_percent": 80, "interferer": {"radius_m": 200}}
    intervals = [disc(seed=seed, **study).confidence_interval for seed in range(100)]
    assert 68 <= sum(low < 0.25 < high for low, high in intervals) <= 92


@pytest.mark.parametrize(("allowed_percent", "status"), [(0.5, 1), (3, 0)])
def test_an_allowed_probability_sets_the_exit_status(cli, tmp_path, allowed_percent, status):
    path = write_study(tmp_path, DISC | {"allowed_probability_percent": allowed_percent})
    assert cli("study", path).status == status


def test_nothing_is_kept_for_each_trial():
    def peak_bytes(trials):
        tracemalloc.start()
        disc(trials=trials).as_json()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak

    assert peak_bytes(100_000) + 500_000 > peak_bytes(4_000_000)
