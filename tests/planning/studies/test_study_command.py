import doctest

import pytest

from framewarden import api
from tests.support.machine import EXAMPLES, ROOT
from tests.support.studies import example, write_study

FULL_POWER = {"power_distribution": None}
TWO_ARCS = {"k3": [{"from_deg": 360, "to_deg": 0, "loss_db": 3}]}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("study-*.yaml")), ids=lambda path: path.stem)
def test_every_example_prints_and_draws(cli, tmp_path, path):
    picture = tmp_path / "plot.svg"
    outcome = cli("study", path, "--json", "--plot", picture)
    assert (outcome.status, outcome.err) == (0, f"Wrote {picture}\n")
    assert outcome.json["summary"] in cli("study", path).out
    assert outcome.json["title"] in picture.read_text()


@pytest.mark.filterwarnings("error")
def test_names_stay_text(cli, tmp_path):
    name = r"_[bold]$\frac$ :smile: 基地局"
    path = write_study(tmp_path, example("vhf", title=name, interferer={"name": name}))
    assert cli("study", path, "--plot", tmp_path / "plot.png").out.count(name) == 2
    assert name in api.plot(api.run_study(path)).axes[0].get_legend().get_texts()[0].get_text()


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("vhf", {"kind": "seperation"}, "did you mean 'separation'"),
        ("vhf", {"victim": {"noise_dbm_per_mhz": -96}}, "the noise alone (-96.0 dBm/MHz) uses up"),
        ("vhf", {"victim": {"permitted_dbm_per_mhz": -100}}, "not both"),
        ("vhf", {"victim": {"bandwidth_khz": None}}, "victim.bandwidth_khz: missing"),
        ("vhf", {"victim": {"required_cn_db": None}}, "victim: no limit"),
        ("vhf", {"victim": {"height_m": -1}}, "victim.height_m"),
        ("vhf", {"victim": None}, "victim: missing"),
        ("vhf", {"victim": []}, "write 'victims'"),
        ("vhf", {"interferer": {"emission_dbm_per_mhz": None}}, "interferer: no emission"),
        ("vhf", {"interferer": {"preset": "3500-handsets"}}, "did you mean '3500-handset'"),
        ("vhf", {"frequency_mhz": float("nan")}, "frequency_mhz"),
        ("vhf", {"guard_band_mhz": 5}, "give mask or leakage"),
        ("guard-band", {"victim": {"bandwidth_mhz": 30}}, "20, 40, 60, 80, 100"),
        ("guard-band", {"sweep": {"step_mhz": 0.0001}}, "limit of 10,000"),
        ("guard-band", {"victim": {"filter": [[0, 1], [5, 9], [4, 20]]}}, "got 4 after 5"),
        ("guard-band", {"victim": {"filter": [[0, -1]]}}, "loss_db from 0"),
        ("guard-band", {"victim": {"filter": [[5, 30]]}}, "first point at 0 MHz"),
        ("guard-band", {"victim": {"filter": "absent.csv"}}, "absent.csv: cannot be read"),
        (
            "guard-band",
            {"interferer": {"leakage": [{"from_mhz": 2, "to_mhz": 5, "dbm_per_mhz": -13}]}},
            "no level is given from 0 to 2 MHz",
        ),
        ("guard-band", {"interferer": {"spurious": {"dbm": -13}}}, "per_mhz: missing"),
        ("monte-carlo", {"interferer": FULL_POWER, "trials": 10**12}, "limit of 1,000,000,000"),
        ("monte-carlo", {"interferer": FULL_POWER | {"radius_m": 10**5}}, "in one trial"),
        ("monte-carlo", {"interferer": FULL_POWER | {"radius_m": 5}}, "than min_distance_m"),
        ("monte-carlo", {"interferer": {"power_distribution": [[30, 100]]}}, "above the full"),
        ("monte-carlo", {"interferer": {"power_distribution": [[0, 1]]}}, "at 100 percent"),
        ("field-strength", {"transmitter": {"height_m": 12}}, "4 to 10 m and is not extrapolated"),
        (
            "field-strength",
            {"transmitter": {"corrections": {"k1": {"building_density_percent": 50}}}},
            "1 to 40% and is not extrapolated",
        ),
        ("field-strength", {"transmitter": {"corrections": TWO_ARCS}}, "all round is 0 to 360"),
        ("field-strength", {"distances_m": [100, True]}, "expected numbers"),
        ("field-strength", {"a0_by_distance": [[100, True], [900, 0.5]]}, "expected numbers"),
        ("field-strength", {"a0_by_distance": [[200, 1], [900, 0.5]]}, "distances_m has 100"),
    ],
)
def test_impossible_input_is_refused_with_the_reason(cli, tmp_path, name, changes, words):
    path = write_study(tmp_path, example(name, **changes))
    outcome = cli("study", path)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith(f"{path}:") and outcome.err.count("\n") == 1
    assert words in outcome.err


def test_a_fault_in_a_curves_file_names_its_row(cli, tmp_path):
    (tmp_path / "f.csv").write_text("offset_mhz,loss_db\n0,1\n5,\n")
    path = write_study(tmp_path, example("guard-band", victim={"filter": "f.csv"}))
    assert "f.csv: row 3: loss_db: empty" in cli("study", path).err


@pytest.mark.parametrize(("name", "words"), [("a.yaml", "ends in .png"), ("no/a.png", "no folder")])
def test_a_bad_plot_path_is_refused(cli, tmp_path, name, words):
    outcome = cli("study", EXAMPLES / "study-vhf.yaml", "--plot", tmp_path / name)
    assert outcome.status == 2 and words in outcome.err
    assert not list(tmp_path.iterdir())


def test_the_apis_examples_run(monkeypatch, tmp_path):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)
    manual = doctest.testfile(str(ROOT / "docs" / "api.md"), module_relative=False)
    for outcome in (manual, doctest.testmod(api)):
        assert outcome.attempted and not outcome.failed


def test_the_api_refuses_and_warns():
    path = {"frequency_mhz": 3500, "tx_height_m": 40, "rx_height_m": 1.5}
    with pytest.raises(api.InputError, match="distance_m"):
        api.path_loss_db([100, -1], **path)
    with pytest.raises(api.InputError, match=r"^victim\.hieght_m: unknown key"):
        api.run_study(example("vhf", victim={"hieght_m": 3}))
    with pytest.warns(UserWarning, match="3500 MHz is outside"):
        api.path_loss_db(100, model="extended-hata", **path)
