"""20 million interferer draws: the study's engine against a scalar loop, and its memory."""

import math
import random
import tracemalloc

from benchmarks.report import median_s, show
from framewarden.api import run_study
from framewarden.radio.monte_carlo import wilson_interval

COUNT = 25
TRIALS = 800_000
FREQUENCY_MHZ = 2585
HB_M, HM_M = 40, 1.5
INNER_M, OUTER_M = 10, 1000
EMISSION_DBM_PER_MHZ, PERMITTED_DBM_PER_MHZ = -30, -95
LOWEST_DBM, FULL_DBM = -17, 23


def vectorised(trials: int) -> tuple[float, float]:
    """The whole study, from its unchecked keys to the probability and the 97th percentile."""
    result = run_study(
        {
            "kind": "monte-carlo",
            "frequency_mhz": FREQUENCY_MHZ,
            "model": {"name": "extended-hata", "environment": "urban"},
            "interferer": {
                "emission_dbm_per_mhz": EMISSION_DBM_PER_MHZ,
                "power_dbm": FULL_DBM,
                "bandwidth_mhz": 20,
                "power_distribution": [[LOWEST_DBM, 0], [FULL_DBM, 100]],
                "height_m": HM_M,
                "count": COUNT,
                "min_distance_m": INNER_M,
                "radius_m": OUTER_M,
            },
            "victim": {"permitted_dbm_per_mhz": PERMITTED_DBM_PER_MHZ, "height_m": HB_M},
            "trials": trials,
        }
    )
    return result.probability, result.percentile_97_dbm_per_mhz


def free_db(f: float, d_km: float, hb: float, hm: float) -> float:
    return 32.4 + 20 * math.log10(f) + 10 * math.log10(d_km**2 + (hb - hm) ** 2 / 1e6)


def hata_db(f: float, d_km: float, hb: float, hm: float) -> float:
    """Urban, above 2000 MHz and within 20 km, in plain Python: numpy is slower on scalars."""
    if d_km <= 0.04:
        return free_db(f, d_km, hb, hm)
    if d_km < 0.1:
        near, far = free_db(f, 0.04, hb, hm), hata_db(f, 0.1, hb, hm)
        return near + (far - near) * math.log10(d_km / 0.04) / math.log10(2.5)
    log_f, log_h = math.log10(f), math.log10(max(30, hb))
    a = (1.1 * log_f - 0.7) * min(10, hm) - (1.56 * log_f - 0.8) + max(0, 20 * math.log10(hm / 10))
    b = min(0, 20 * math.log10(hb / 30))
    k = 46.3 + 33.9 * math.log10(2000) + 10 * math.log10(f / 2000)
    urban = k - 13.82 * log_h + (44.9 - 6.55 * log_h) * math.log10(d_km) - a - b
    return max(urban, free_db(f, d_km, hb, hm))


def sigma_db(d_m: float) -> float:
    if d_m < 100:
        return 3.5 + 13.5 * max(0, d_m - 40) / 60
    return 17 - 8 * min(max(0, d_m - 200), 400) / 400


def scalar(trials: int) -> tuple[float, float]:
    """The same study, one draw at a time."""
    draw = random.Random(0)
    sums_db = []
    for _ in range(trials):
        total = 0.0
        for _ in range(COUNT):
            d_m = math.sqrt(draw.uniform(INNER_M**2, OUTER_M**2))
            loss_db = hata_db(FREQUENCY_MHZ, d_m / 1000, HB_M, HM_M) + draw.gauss(0, sigma_db(d_m))
            cut_db = draw.uniform(0, FULL_DBM - LOWEST_DBM)
            total += 10 ** ((EMISSION_DBM_PER_MHZ - cut_db - loss_db) / 10)
        sums_db.append(10 * math.log10(total))
    probability = sum(level > PERMITTED_DBM_PER_MHZ for level in sums_db) / trials
    return probability, sorted(sums_db)[math.ceil(0.97 * trials) - 1]


def peak_mib(trials: int) -> float:
    tracemalloc.start()
    vectorised(trials)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 2**20


def main() -> None:
    fast, slow = vectorised(TRIALS), []
    fast_s = median_s(lambda: vectorised(TRIALS), repeats=5)
    slow_s = median_s(lambda: slow.extend(scalar(TRIALS)), repeats=1)
    low, high = wilson_interval(fast[0], TRIALS // 2, 0.9999)  # halved: both are samples
    if not (low < slow[0] < high and abs(fast[1] - slow[1]) < 0.3):
        raise SystemExit(f"the two disagree: {fast} and {slow}")
    draws = f"{COUNT * TRIALS:,} draws"
    show(f"Monte Carlo, {draws}", fast_s, "s")
    show(f"Monte Carlo, {draws}, scalar baseline", slow_s, "s")
    show("Monte Carlo, faster than the baseline by", slow_s / fast_s, "x", at_least=30)
    few_mib, many_mib = peak_mib(TRIALS // 100), peak_mib(TRIALS)
    show(f"Monte Carlo, peak allocation for {draws}", many_mib, "MiB")
    show(
        "Monte Carlo, peak allocation against 1/100 of the trials",
        many_mib / few_mib,
        "x",
        at_most=1.05,
    )


if __name__ == "__main__":
    main()
