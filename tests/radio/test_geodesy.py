import numpy as np
import pytest
from pyproj import Geod

from framewarden.radio.geodesy import between, destination, place


def test_agrees_with_proj_from_pole_to_pole_and_across_the_date_line():
    rng = np.random.default_rng(1)
    lat, lon = rng.uniform(-89, 89, 500), rng.choice([141.0, 179.99, -179.99, 0], 500)
    bearing_deg, distance_m = rng.uniform(1, 359, 500), 10 ** rng.uniform(0, 5, 500)
    end_lon, end_lat, back_deg = Geod(ellps="WGS84").fwd(lon, lat, bearing_deg, distance_m)
    found_m, there, back = between(place(lat, lon), place(end_lat, end_lon))
    assert found_m == pytest.approx(distance_m, abs=0.02)
    assert there == pytest.approx(bearing_deg, abs=1e-3)
    assert back == pytest.approx(back_deg % 360, abs=1e-3)
    reached = place(*destination(lat, lon, bearing_deg, distance_m))
    assert between(reached, place(end_lat, end_lon))[0].max() < 0.1
