"""Extended Hata over a million points, beside scalar Python and one pass of numpy.log10."""

from math import log10

import numpy as np

from benchmarks.report import median_s, show
from framewarden.radio.propagation import extended_hata_db

POINTS = 1_000_000


def scalar_hata_db(f, distance_m, hb, hm):
    """Suburban, straight from ITU-R SM.2028."""
    d = distance_m / 1000

    def free(d):
        return 32.4 + 20 * log10(f) + 10 * log10(d**2 + (hb - hm) ** 2 / 1e6)

    def formula(d):
        a = (1.1 * log10(f) - 0.7) * min(10, hm) - (1.56 * log10(f) - 0.8)
        a += max(0, 20 * log10(hm / 10))
        b, h = min(0, 20 * log10(hb / 30)), max(30, hb)
        alpha = 1 if d <= 20 else 1 + (0.14 + 1.87e-4 * f + 1.07e-3 * hb) * log10(d / 20) ** 0.8
        if f <= 150:
            k = 69.6 + 26.2 * log10(150) - 20 * log10(150 / f)
        elif f <= 1500:
            k = 69.6 + 26.2 * log10(f)
        elif f <= 2000:
            k = 46.3 + 33.9 * log10(f)
        else:
            k = 46.3 + 33.9 * log10(2000) + 10 * log10(f / 2000)
        urban = k - 13.82 * log10(h) + (44.9 - 6.55 * log10(h)) * log10(d) ** alpha - a - b
        return urban - 2 * log10(min(max(f, 150), 2000) / 28) ** 2 - 5.4

    if d <= 0.04:
        return free(d)
    if d < 0.1:
        part = log10(d / 0.04) / log10(0.1 / 0.04)
        return max(free(d), free(0.04) + part * (formula(0.1) - free(0.04)))
    return max(free(d), formula(d))


def compare(name, distance_m):
    def vector():
        return extended_hata_db(2585, distance_m, 15, 1.5, "suburban")

    def scalar():
        return [scalar_hata_db(2585, each, 15, 1.5) for each in distance_m.tolist()]

    assert np.allclose(
        vector()[:2000], [scalar_hata_db(2585, d, 15, 1.5) for d in distance_m[:2000]]
    )
    vector_s = median_s(vector)
    show(f"Hata, a million points, {name}", 1000 * vector_s, "ms")
    show("  faster than scalar Python by", median_s(scalar, 1) / vector_s, "x", at_least=30)
    one_pass_s = median_s(lambda: np.log10(distance_m))
    show("  against one numpy.log10 pass", vector_s / one_pass_s, "x", at_most=8)


def main():
    rng = np.random.default_rng(1)
    compare("10 m to 20 km", rng.uniform(10, 20_000, POINTS))
    compare("10 m to 100 km", rng.uniform(10, 100_000, POINTS))


if __name__ == "__main__":
    main()
