from math import log10

import pytest

from framewarden.radio.spectrum import channel_relation, emission_dbm_per_mhz


@pytest.mark.parametrize(
    ("centre_mhz", "width_mhz", "mean_mw", "relation"),
    [
        (2585, 20, 500, 0),
        (2587, 10, 500, 0),
        (2595, 20, (500 + 10**-0.7) / 2, 0),
        (2585, 100, (20 * 500 + 40 * 10**-0.7 + 40 * 10**-1.3) / 100, 0),
        (2565, 20, 10**-0.7, 1),
        (2615, 20, (10**-0.7 + 10**-1.3) / 2, 1),
        (2625, 20, 10**-1.3, 2),
    ],
)
def test_ten_watts_in_20_mhz_seen_from_another_channel(centre_mhz, width_mhz, mean_mw, relation):
    channels = 2585, 20, centre_mhz, width_mhz
    assert emission_dbm_per_mhz(40, *channels, -7, -13) == pytest.approx(10 * log10(mean_mw))
    assert channel_relation(*channels) == relation


def test_edges_that_touch_but_for_rounding_are_adjacent():
    assert channel_relation(2585.1, 20.2, 2605.3, 20.2) == 1
