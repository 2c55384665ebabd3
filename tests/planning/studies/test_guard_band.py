import math

import numpy as np
import pytest

from framewarden.api import InputError, run_study
from tests.support.machine import ROOT
from tests.support.sites import merged
from tests.support.studies import example, write_study

PRESETS = sorted(path.stem for path in (ROOT / "policies" / "presets").glob("*.yaml"))
LOSS_DB = 20 * math.log10(1000 * 100) - 27.6
PLAIN = {
    "kind": "guard-band",
    "frequency_mhz": 1000,
    "distance_m": 100,
    "interferer": {
        "power_dbm": 30,
        "bandwidth_mhz": 10,
        "height_m": 10,
        "mask": [{"from_mhz": 0, "to_mhz": 10, "dbm_per_mhz": -10}],
        "spurious": {"dbm_per_mhz": -200},
    },
    "victim": {"bandwidth_mhz": 10, "height_m": 10, "permitted_dbm_per_mhz": -20 - LOSS_DB},
}


def plain(**changes):
    return run_study(merged(PLAIN, changes))


def levels(interferer, victim, guard_band_mhz):
    study = {"kind": "separation", "frequency_mhz": 3500, "guard_band_mhz": guard_band_mhz}
    result = run_study(study | {"interferer": interferer, "victim": victim})
    return {each["mechanism"]: each for each in result.as_json()["pairs"][0]["mechanisms"]}


def test_leakage_is_averaged_over_the_victims_channel():
    # 10 dB too much: a tenth of the channel may stay under the mask.
    assert plain().guard_band_mhz == pytest.approx(9, abs=0.0011)


def test_a_coarse_sweep_gives_the_same_answer():
    assert plain(sweep={"to_mhz": 2000, "step_mhz": 500}).guard_band_mhz == plain().guard_band_mhz


def test_a_filter_is_integrated_in_linear_power():
    result = plain(
        interferer={"filter": [[0, 0], [100, 200]], "spurious": {"dbm_per_mhz": -10}},
        victim={"permitted_dbm_per_mhz": -40 - LOSS_DB},
    )
    mean_db = 10 * math.log10((1 - 0.01) / math.log(100))  # 20 dB of slope across the channel
    assert result.guard_band_mhz == pytest.approx((30 + mean_db) / 2, abs=0.0011)


def test_blocking_can_set_the_guard_band():
    steps = [{"dbm": 20 - LOSS_DB}, {"from_mhz": 30, "dbm": 50}]
    result = plain(victim={"blocking": steps})
    assert result.needed_mhz == pytest.approx({"in-band": 9, "blocking": 29}, abs=0.002)
    assert result.guard_band_mhz == result.needed_mhz["blocking"]


def test_a_spur_further_out_is_not_stepped_over():
    mask = [
        {"from_mhz": 0, "to_mhz": 30, "dbm_per_mhz": -100},
        {"from_mhz": 30, "to_mhz": 31, "dbm_per_mhz": 0},
    ]
    result = plain(interferer={"mask": mask}, sweep={"step_mhz": 50})
    assert result.guard_band_mhz == pytest.approx(30.9, abs=0.0011)
    assert any("0 MHz also works" in note for note in result.notes)


def test_none_is_needed():
    assert plain(distance_m=1000).guard_band_mhz == 0


def test_the_end_of_the_sweep_is_no_answer(cli, tmp_path):
    path = write_study(tmp_path, example("guard-band", interferer={"filter": None}))
    outcome = cli("study", path, "--json")
    assert (outcome.status, outcome.json["guard_band_mhz"]) == (1, None)
    assert "No guard band found" in outcome.json["summary"]


def test_a_separation_study_at_that_guard_band_gives_the_distance_back():
    data = example("guard-band")
    guard_mhz = run_study(data).guard_band_mhz
    del data["sweep"]
    result = run_study(data | {"kind": "separation", "guard_band_mhz": guard_mhz})
    assert 99.5 < result.separation_m <= 100


def test_the_base_station_preset_against_a_plain_sum():
    table = np.loadtxt(ROOT / "policies/presets/filter-3500.csv", delimiter=",", skiprows=1)
    offset_mhz = np.linspace(4, 84, 800_001)
    filter_db = np.interp(offset_mhz, table[:, 0], table[:, 2])
    leakage = 36 + 10 * math.log10(20) - 44.2 - 10 * math.log10(3.84)
    emission = np.where(offset_mhz < 10, leakage, -13)
    base = {"preset": "3500-base-station", "bandwidth_mhz": 80}
    found = levels(base, base, 4)
    for name, level in (("in-band", emission), ("blocking", 36 + 10 * math.log10(80))):
        expected = 10 * math.log10(np.mean(10 ** ((level - filter_db) / 10)))
        assert found[name]["level"] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("preset", "victim_mhz", "guard_mhz", "dbm_per_mhz"),
    [
        ("handset", 0.5, 0, -21 - 10 * math.log10(0.03)),  # too narrow to count on leakage
        ("handset", 0.5, 2, -10),
        ("handset", 5, 0, 23 - 33 - 5.84),
        ("handset", 5, 5, 23 - 36 - 5.84),
        ("handset", 20, 0, 23 - 30 - 13.01),
        ("handset", 5, 20, -25),
        ("handset", 5, 25, -30),
        ("relay-handset-side", 5, 5, 38 - 44.2 - 5.84),
        ("relay-base-side", 5, 5, 23 - 35.2 - 5.84),
        ("relay-base-side", 0.5, 0, 23 - 32.2 - 5.84),
        ("repeater-handset-side", 5, 0, -13),
        ("repeater-handset-side", 5, 10, -3),
        ("repeater-base-side", 5, 0, -13),
        ("repeater-base-side", 5, 5, 16 - 35.2 - 5.84),
        ("split-repeater-base-side", 5, 10, -20),
    ],
)
def test_the_presets_emissions(preset, victim_mhz, guard_mhz, dbm_per_mhz):
    victim = {"bandwidth_mhz": victim_mhz, "height_m": 5, "permitted_dbm_per_mhz": -110}
    found = levels({"preset": f"3500-{preset}", "filter": None}, victim, guard_mhz)
    assert found["in-band"]["level"] == pytest.approx(dbm_per_mhz, abs=0.01)


@pytest.mark.parametrize("bandwidth_mhz", [20, 40, 60, 80, 100])
@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_serves_as_either_end(preset, bandwidth_mhz):
    end = {"preset": preset, "bandwidth_mhz": bandwidth_mhz}
    assert levels(end, end, 10).keys() == {"in-band", "blocking"}


def test_a_studys_own_keys_replace_a_presets():
    result = run_study(
        {
            "kind": "separation",
            "frequency_mhz": 3500,
            "interferer": {"preset": "3500-base-station", "power_dbm": 33.01},
            "victim": {"preset": "3500-handset", "i_over_n_db": 0, "noise_dbm_per_mhz": -100},
        }
    )
    assert result.improvement_db == pytest.approx(20 + 17 - 5 - 8 + 100, abs=0.001)
    used = result.as_json()["presets"][0]
    assert "gain_dbi" in used["keys"] and "power_dbm_per_mhz" not in used["keys"]


def test_a_users_preset_finds_files_beside_itself_and_is_blamed_for_its_faults(tmp_path):
    (tmp_path / "f.csv").write_text("離調周波数(kHz),減衰量(dB)\n0,3\n", encoding="cp932")
    preset = tmp_path / "mine.yaml"
    text = "version: 1\ntitle: Mine\nsource: a data sheet\nvalues: {both: {filter: {file: f.csv}}}"
    preset.write_text(text)
    assert plain(interferer={"preset": str(preset)}).guard_band_mhz == pytest.approx(8, abs=0.01)
    preset.write_text(text.replace("filter:", "filtre:"))
    with pytest.raises(InputError, match=r"interferer\.preset: filtre: unknown key"):
        plain(interferer={"preset": str(preset)})
