import numpy as np
import pytest
import yaml
from PIL import Image

from tests.support.areas import farm_site, ranges_m
from tests.support.machine import EXAMPLES
from tests.support.sites import town_data, write_site

SITE, SURVEY = EXAMPLES / "numata-sync.yaml", EXAMPLES / "survey-town.csv"
ROWS = [line.split(",") for line in SURVEY.read_text().split()[1:]]


@pytest.fixture
def calibrate(cli, tmp_path):
    def run(header, rows, *options, site=SITE, encoding="utf-8"):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (tmp_path / "survey.csv").write_text("\n".join(lines), encoding=encoding)
        return cli("calibrate", site, tmp_path / "survey.csv", "--json", *options)

    return run


def test_the_studys_survey_on_boresight(cli, tmp_path):
    boresight = town_data(antenna={"pattern": {"type": "omni"}}, carrier={"power_dbm": 42.04})
    fit = cli(
        "calibrate", write_site(tmp_path / "s.yaml", neighbours=[boresight]), SURVEY, "--json"
    )
    assert fit.json["station"] == "town"
    assert fit.json["extra_loss_db"] == pytest.approx(-5.3, abs=0.06)
    assert fit.json["leave_one_out_rms_db"]["before"] == pytest.approx(7.0, abs=0.06)


def test_the_error_after_is_that_of_refitting_without_each_point(cli):
    fit = cli("calibrate", SITE, SURVEY, "--json").json
    losses = np.array([point["predicted_dbm"] - point["measured_dbm"] for point in fit["points"]])
    errors = [loss - np.delete(losses, index).mean() for index, loss in enumerate(losses)]
    assert fit["leave_one_out_rms_db"]["after"] == pytest.approx(np.std(errors), abs=0.02)
    assert fit["spread_db"] == pytest.approx(losses.std(ddof=1), abs=0.02)


def test_the_printed_block_goes_in_the_site_file(cli, tmp_path):
    outcome = cli("calibrate", SITE, SURVEY, "--png", tmp_path / "fit.png")
    block = yaml.safe_load(outcome.out[outcome.out.index("propagation:") :])
    assert block == {"propagation": {"extra_loss_db": -5.8}, "planning": {"spread_db": 4.7}}
    assert Image.open(tmp_path / "fit.png").width > 1000
    tuned = cli("area", farm_site(tmp_path, block), "--json").json["stations"][0]
    stronger = farm_site(tmp_path, carrier={"power_dbm": 36.99 + 5.8})
    assert ranges_m(tuned) == ranges_m(cli("area", stronger, "--json").json["stations"][0])
    shorter = 10 ** (-1.2816 * 4.7 / 35.22)
    assert tuned["coverage"]["reliable_range_m"] == pytest.approx(
        ranges_m(tuned)[0] * shorter, 1e-3
    )
    again = cli("calibrate", write_site(tmp_path / "tuned.yaml", **block), SURVEY).out
    assert "extra_loss_db: -5.8" in again and "replaces the site file's -5.8 dB" in again


def test_a_survey_as_people_keep_it(cli, calibrate):
    wide = str.maketrans("0123456789.-", "０１２３４５６７８９．－")
    rows = [(lat, lon, int(m) / 1000, dbm.translate(wide)) for lat, lon, m, dbm in ROWS]
    header = "走行試験\n\n緯度,経度,距離（km）,受信電力（dBm）"
    fit = calibrate(header, [*rows, (), (43.8, 141.8, "", "圏外")], encoding="cp932").json
    assert fit["extra_loss_db"] == cli("calibrate", SITE, SURVEY, "--json").json["extra_loss_db"]
    assert any("Left out, with no level: rows 16" in note for note in fit["notes"])


def test_distances_alone_rsrp_and_the_receivers_gain(calibrate):
    rows = [(m, float(dbm) - 30.79 - 4) for _, _, m, dbm in ROWS]
    fit = calibrate("distance_m,RSRP", rows, "--station", "town", "--receiver-gain", 0).json
    assert fit["extra_loss_db"] == pytest.approx(-5.8, abs=0.06)
    assert any("boresight" in note for note in fit["notes"])


def test_a_loss_that_would_raise_the_cap_comes_with_a_caution(calibrate):
    rows = [(m, -75 - 60 * np.log10(m / 1000)) for m in (200, 400, 800, 1200, 1600, 2000)]
    notes = "\n".join(calibrate("distance_m,rssi", rows, "--station", "farm").json["notes"])
    assert "+25 dB for each tenfold distance" in notes
    weaker = calibrate("distance_m,rssi", [(m, dbm - 25) for m, dbm in rows]).json
    assert any("raises the power cap" in note for note in weaker["notes"])


FULL = "lat,lon,distance_m,rssi_dbm"


@pytest.mark.parametrize(
    ("header", "rows", "options", "message"),
    [
        (FULL, ROWS, ("--station", "farm"), "row 2: the distance is 2719 m, but the position is"),
        (FULL, [*ROWS, (43.8, 141.9, 10, -70)], (), "row 13: the distance is 10 m"),
        (FULL, ROWS, ("--station", "twon"), "did you mean 'town'"),
        (FULL, ROWS[:2], (), "at least 3"),
        (FULL, [*ROWS, (43.8, 141.9, 10, 70)], (), "row 13: rssi_dbm: expected -160 to 0"),
        ("lon,lat,distance_m,rssi_dbm", ROWS, (), "row 2: latitude 141.899"),
        ("lat,lon,distance,rssi_dbm", ROWS, (), "could be in m or km"),
        ("lat,lon,distance_m,snr", ROWS, (), "no column for rssi_dbm"),
        ("lat,lon,x,rssi", [*ROWS, (35, 139, 0, -80)], (), "too far to have heard it"),
    ],
)
def test_a_doubtful_survey(calibrate, header, rows, options, message):
    outcome = calibrate(header, rows, *options)
    assert outcome.status == 2 and message in outcome.err
