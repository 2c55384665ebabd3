import math

import numpy as np
import pytest

from framewarden.api import path_loss_db, permitted_dbm_per_mhz, run_study
from tests.support.machine import EXAMPLES
from tests.support.studies import example, write_study

VAN = {"gain_dbi": 2.14, "feeder_loss_db": 1, "filter_loss_db": 0, "height_m": 3}


def vhf(**changes):
    return run_study(example("vhf", **changes))


def test_the_published_vhf_case(cli):
    outcome = cli("study", EXAMPLES / "study-vhf.yaml", "--json")
    assert outcome.status == 0
    assert outcome.json["separation_m"] == pytest.approx(2655, abs=0.5)
    assert outcome.json["improvement_db"] == pytest.approx(-15 + 8 + 2.7 + 98.56, abs=0.01)
    assert outcome.json["pairs"][0]["permitted_dbm_per_mhz"] == -98.56
    assert outcome.json["notes"] == []


def test_the_published_van():
    assert vhf(victim=VAN).separation_m == pytest.approx(456, abs=0.5)


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ({"permitted_dbm_per_mhz": -119}, -119),
        ({"i_over_n_db": -10, "noise_figure_db": 5}, -118.98),
        ({"i_over_n_db": -12.2, "noise_temperature_k": 100}, -130.8),
        ({"i_over_n_db": -6, "noise_dbm_per_mhz": -100.7}, -106.7),
        ({"wanted_dbm": -100, "required_cn_db": 10, "bandwidth_khz": 10}, -90),
        (  # RZ SSB
            {"wanted_dbm": -103.2, "required_cn_db": 18, "bandwidth_khz": 3.4}
            | {"noise_dbm_per_mhz": -100.7},
            10 * math.log10(10**-12.12 / 0.0034 - 10**-10.07),
        ),
    ],
)
def test_each_kind_of_limit(limit, expected):
    assert permitted_dbm_per_mhz(**limit) == pytest.approx(expected, abs=0.01)


@pytest.mark.filterwarnings("ignore:.* is outside")
@pytest.mark.parametrize("height_m", [1.5, 10, 30, 120])
@pytest.mark.parametrize(
    "model",
    [
        *({"name": "extended-hata", "environment": each} for each in ("urban", "suburban", "open")),
        {"name": "free-space"},
        {"name": "two-ray"},
        {"name": "extended-sakagami", "street_width_m": 10},
    ],
)
def test_the_loss_at_the_separation_is_the_improvement(model, height_m):
    result = vhf(model=model, victim={"height_m": height_m, "filter_loss_db": 10})
    path = {"frequency_mhz": 165, "tx_height_m": 30, "rx_height_m": height_m, "model": model}
    loss_db = path_loss_db(result.separation_m, **path)
    assert loss_db == pytest.approx(result.improvement_db, abs=1e-4)


def test_the_higher_antenna_is_hb_whichever_transmits():
    swapped = vhf(interferer={"height_m": 50}, victim={"height_m": 30})
    assert swapped.separation_m == pytest.approx(vhf().separation_m)


def test_lists_give_every_pair_and_the_greatest(cli):
    path = EXAMPLES / "study-vhf-matrix.yaml"
    document = cli("study", path, "--json").json
    found = {(p["interferer"], p["victim"]): round(p["separation_m"]) for p in document["pairs"]}
    assert len(found) == 6
    assert (found["wide-area base", "FM base"], found["wide-area base", "FM van"]) == (2655, 456)
    assert round(document["separation_m"]) == 2655
    rows = [line.split() for line in cli("study", path).out.splitlines()]
    assert ["wide-area", "base", "2655", "m", "456", "m"] in rows


@pytest.mark.parametrize(
    ("changes", "status", "range_end_m", "words"),
    [
        ({"interferer": {"emission_dbm_per_mhz": 70}}, "beyond-range", 100_000, "more than"),
        (
            {"model": {"name": "sakagami"}, "interferer": {"emission_dbm_per_mhz": -90}},
            "below-range",
            10,
            "less than 10 m",
        ),
        (
            {"interferer": {"emission_dbm_per_mhz": -100, "height_m": 50}},
            "below-range",
            1,
            "less than 1 m",
        ),
    ],
)
def test_a_distance_outside_the_model_is_no_answer(changes, status, range_end_m, words):
    document = vhf(**changes).as_json()
    assert document["separation_m"] is None
    assert document["separation_status"] == status
    assert document["separation_range_end_m"] == range_end_m
    assert words in document["summary"]


def test_one_pair_beyond_the_range_leaves_no_greatest():
    data = example("vhf-matrix")
    data["interferers"][1]["emission_dbm_per_mhz"] = 90
    assert run_study(data).separation_m is None


def test_the_difference_in_height_can_be_enough():
    result = vhf(interferer={"emission_dbm_per_mhz": -70})
    assert result.improvement_db > 0
    assert (result.separation_m, result.as_json()["separation_status"]) == (0, "none-needed")


def test_under_a_beam_the_outermost_crossing_counts():
    beam = {"type": "sector", "vertical_beamwidth_deg": 4, "vertical_side_lobe_db": 40}
    result = vhf(
        model={"name": "free-space"},
        interferer={"emission_dbm_per_mhz": -27, "pattern": beam | {"front_to_back_db": 40}},
    )
    distance_m = np.arange(1.0, 10_000)
    pattern_db = np.minimum(12 * (np.degrees(np.arctan(20 / distance_m)) / 4) ** 2, 40)
    loss_db = 20 * np.log10(165 * np.hypot(distance_m, 20)) - 27.6 + pattern_db
    interfered_m = distance_m[loss_db < result.improvement_db]
    assert interfered_m[0] > 100
    assert result.separation_m == pytest.approx(interfered_m[-1], abs=1)
    assert any("also met at" in note for note in result.notes)


def test_turning_an_antenna_away_counts_its_pattern():
    turned = vhf(victim={"pattern": {"type": "sector"}, "azimuth_deg": 70})
    assert vhf().improvement_db - turned.improvement_db == pytest.approx(12)


@pytest.mark.parametrize(("distance_m", "status"), [(2650, 1), (2660, 0)])
def test_a_stated_distance_sets_the_exit_status(cli, tmp_path, distance_m, status):
    outcome = cli("study", write_study(tmp_path, example("vhf", distance_m=distance_m)), "--json")
    assert outcome.status == status
    assert (outcome.json["improvement_at_distance_db"] > 0) == bool(status)


@pytest.mark.parametrize(("victim_mhz", "level"), [(5, 10), (20, 10), (200, 0)])
def test_a_carrier_is_spread_over_the_wider_channel(victim_mhz, level):
    result = run_study(
        {
            "kind": "separation",
            "frequency_mhz": 3500,
            "interferer": {"power_dbm": 23.01, "bandwidth_mhz": 20, "height_m": 2},
            "victim": {"permitted_dbm_per_mhz": -100, "bandwidth_mhz": victim_mhz, "height_m": 2},
        }
    )
    assert result.improvement_db == pytest.approx(level + 100, abs=0.001)


def test_an_input_outside_the_model_or_of_no_effect_is_named():
    notes = "\n".join(vhf(model={"name": "extended-sakagami"}).notes)
    assert "frequency 165 MHz is outside" in notes
    assert "model.environment has no effect" in notes


def test_defaults_are_listed_and_given_values_are_not():
    data = example("vhf", model="extended-hata")
    del data["interferer"]["feeder_loss_db"], data["victim"]["noise_dbm_per_mhz"]
    result = run_study(data)
    assert result.defaults["model.environment"] == "urban"
    assert result.defaults["interferer.feeder_loss_db"] == 0
    assert result.defaults["victim.noise_dbm_per_mhz"] == "no noise"
    assert not {"victim.feeder_loss_db", "model.street_width_m"} & result.defaults.keys()
    assert "environment = urban" in str(result)
