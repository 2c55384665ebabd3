import csv
from math import log10

import numpy as np
import pytest

from framewarden.radio.propagation import (
    PathModel,
    extended_hata_db,
    free_space_db,
    sakagami_db,
    shadowing_sigma_db,
    two_ray_db,
)
from tests.support.machine import third_party

MODELS = ["extended-hata", "free-space", "two-ray", "extended-sakagami"]


def test_every_seamcat_value():
    with third_party("radio/extended_hata_seamcat2009.csv").open() as file:
        _, *rows = csv.reader(file)
    assert len(rows) == 1638
    for environment in ("urban", "suburban", "open"):
        f, km, a, b, expected_db = np.array([r[1:] for r in rows if r[0] == environment], float).T
        loss_db = PathModel(environment=environment).loss_db(f, km * 1000, a, b)
        assert loss_db == pytest.approx(expected_db, abs=0.01)


def test_the_height_conventions():
    study, itu = PathModel(heights="transmitter"), PathModel(heights="higher")
    assert study.loss_db(2585, 2765, 4, 15) == pytest.approx(130.2, abs=0.06)
    assert study.loss_db(2585, 2765, 15, 4) == pytest.approx(140.5, abs=0.06)
    assert itu.loss_db(2585, 2765, 4, 15) == study.loss_db(2585, 2765, 15, 4)


def test_a_long_array_gives_what_single_points_give():
    distance_m = np.geomspace(1, 100_000, 40_000).reshape(2, -1)
    loss_db = extended_hata_db(2585, distance_m, 15, 1.5, "urban")
    singly = [float(extended_hata_db(2585, d, 15, 1.5, "urban")) for d in distance_m.flat[::997]]
    assert loss_db.flat[::997] == pytest.approx(singly)


@pytest.mark.parametrize("environment", ["urban", "suburban", "open"])
@pytest.mark.parametrize("frequency_mhz", [30, 2585])
@pytest.mark.parametrize("heights_m", [(15, 1.5), (1.5, 15), (200, 1.5), (200, 200), (9000, 1.5)])
def test_a_long_array_gives_what_short_ones_give(environment, frequency_mhz, heights_m):
    distance_m = np.append(np.geomspace(1, 100_000, 39_999), 0).reshape(4, -1)
    for offset_db in (-40, 0, 25):
        rest = *heights_m, environment, offset_db
        loss_db = extended_hata_db(frequency_mhz, distance_m, *rest)
        by_row_db = [extended_hata_db(frequency_mhz, row_m, *rest) for row_m in distance_m]
        np.testing.assert_allclose(loss_db, by_row_db, rtol=0, atol=1e-4)


def test_two_ray_turns_to_plane_earth_past_the_break_point():
    assert two_ray_db(2585, 500, 10, 2) == free_space_db(2585, 500, 10, 2)
    assert two_ray_db(2585, 10_000, 10, 2) == pytest.approx(160 - 20 * log10(20))


def test_sakagami_worked_term_by_term():
    expected_db = 101.04 - 9.2373 + 9.7577 - 37.5605 + 0 + 70.8814 + 0.0009
    assert sakagami_db(3500, 1000, 40, 1.5) == pytest.approx(expected_db, abs=0.01)


def test_sakagami_gives_a_low_mast_no_more_loss_than_its_lowest():
    assert sakagami_db(3500, 1000, 4, 1.5) == sakagami_db(3500, 1000, 10, 1.5)


def test_shadowing():
    sigma_db = shadowing_sigma_db(np.array([10, 70, 150, 400, 5000]), above_roofs=False)
    assert sigma_db == pytest.approx([3.5, 10.25, 17, 13, 9])


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("environment", ["urban", "open"])
def test_loss_never_falls_with_distance_or_goes_below_free_space(name, environment):
    distance_m = np.append(0, np.geomspace(0.01, 2e7, 3000))
    for f, tx_m, rx_m in ((30, 1000, 0.01), (2585, 4, 15), (100_000, 1.5, 1.5)):
        loss_db = PathModel(name, environment, "transmitter").loss_db(f, distance_m, tx_m, rx_m)
        assert np.isfinite(loss_db).all() and (np.diff(loss_db) >= -1e-9).all()
        assert (loss_db >= free_space_db(f, distance_m, tx_m, rx_m) - 1e-9).all()


def test_inputs_out_of_range_are_named():
    assert PathModel().out_of_range(2585, 2765, 4, 15) == []
    frequency, distance, height = PathModel().out_of_range(4700, 150_000, 300, 1.5)
    assert "4700 MHz" in frequency and "150000 m" in distance and "300 m" in height
