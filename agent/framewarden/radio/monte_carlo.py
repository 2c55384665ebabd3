"""The summed power of scattered interferers, in blocks of trials that leave only counts behind."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from framewarden.radio.arrays import Array
from framewarden.radio.spectrum import to_linear

BIN_DB = 0.01

_BLOCK_DRAWS = 32_768  # their temporaries stay in the processor's cache
_DISTANCE_CELLS = 16_384  # in log distance: under 0.01 dB of error over any ring
_POWER_CELLS = 65_536
_FLOOR_DB = -600.0  # the first bin also takes the trials with no interferer
_BINS = 120_001
_NEPERS_PER_DB = math.log(10) / 10


@dataclass(frozen=True)
class Scatter:
    """Interferers of one kind, even over a ring. The functions take distances in metres."""

    count: float
    poisson: bool  # then `count` is the mean
    inner_m: float
    outer_m: float
    gain_db: Callable[[Array], Array]  # the median, from one interferer at full power
    shadowing_db: Callable[[Array], Array]
    excess_db: Sequence[float]  # for each mechanism, where the gain is 0 dB
    pattern_loss_db: Callable[[Array, np.random.Generator], Array] | None = None
    power_cut_db: Callable[[Array], Array] | None = None  # from a quantile, 0 to 1


@dataclass(frozen=True)
class Tally:
    trials: int
    draws: int
    interfered: int  # by any mechanism
    interfered_by: list[int]
    histograms: Array  # of each mechanism's excess

    def excess_db(self, mechanism: int, quantile: float) -> float | None:
        """To half a bin. None where that share of the trials had no interferer."""
        rank = max(1, math.ceil(round(quantile * self.trials, 6)))
        index = int(np.searchsorted(np.cumsum(self.histograms[mechanism]), rank))
        return _FLOOR_DB + BIN_DB * index if index else None

    def exceedance(self, mechanism: int) -> tuple[Array, Array]:
        """Each excess that occurred, and the share of the trials at or above it."""
        counts = self.histograms[mechanism]
        bins = np.flatnonzero(counts[1:]) + 1
        return _FLOOR_DB + BIN_DB * bins, np.cumsum(counts[bins][::-1])[::-1] / self.trials


class _Sampler:
    """Looks the propagation model up in a table, so that a draw costs the same for every model."""

    def __init__(self, scatter: Scatter) -> None:
        self._scatter = scatter
        self._area = (scatter.outer_m / scatter.inner_m) ** 2 - 1
        self._cells_per_neper = (_DISTANCE_CELLS - 1) / max(math.log1p(self._area), 1e-3)
        nepers = (np.arange(_DISTANCE_CELLS + 1) + 0.5) / self._cells_per_neper
        self._distance_m = np.minimum(scatter.inner_m * np.exp(nepers / 2), scatter.outer_m)
        gain_db = scatter.gain_db(self._distance_m)
        peak_db = gain_db.max()  # taken out, so that single precision cannot underflow
        self.weights = to_linear(np.asarray(scatter.excess_db) + peak_db)[:, None]
        self._gain = _as_nepers(gain_db - peak_db)
        self._sigma = _as_nepers(scatter.shadowing_db(self._distance_m))
        self._shadowed = bool(self._sigma.any())
        quantiles = (np.arange(_POWER_CELLS) + 0.5) / _POWER_CELLS
        self._cut = _as_nepers(scatter.power_cut_db(quantiles)) if scatter.power_cut_db else None

    def sums(self, trials: int, random: np.random.Generator) -> tuple[Array, int]:
        """Each trial's power, and the number of interferers drawn."""
        count = self._scatter.count
        counts = (
            random.poisson(count, trials) if self._scatter.poisson else np.full(trials, int(count))
        )
        ends = np.cumsum(counts)
        draws = int(ends[-1])
        sums, occupied = np.zeros(trials), counts > 0
        sums[occupied] = np.add.reduceat(self._powers(draws, random), (ends - counts)[occupied])
        return sums, draws

    def _powers(self, draws: int, random: np.random.Generator) -> Array:
        # Drawn in double precision: single has too few values near the victim in a wide ring.
        square = (random.random(draws) * self._area).astype(np.float32) + 1
        cell = (np.log(square) * self._cells_per_neper).astype(np.intp)
        level = self._gain.take(cell, mode="clip")
        if self._shadowed:
            sigma = self._sigma.take(cell, mode="clip")
            level += random.standard_normal(draws, np.float32) * sigma
        if self._cut is not None:
            level -= self._cut.take(random.integers(_POWER_CELLS, size=draws, dtype=np.uint16))
        if self._scatter.pattern_loss_db:
            distance_m = self._distance_m.take(cell, mode="clip")
            level = level - self._scatter.pattern_loss_db(distance_m, random) * _NEPERS_PER_DB
        return np.asarray(np.exp(level))


def _as_nepers(level_db: Array) -> Array:
    return (level_db * _NEPERS_PER_DB).astype(np.float32)


def simulate(scatters: Sequence[Scatter], trials: int, seed: int) -> Tally:
    random = np.random.default_rng(seed)
    samplers = [_Sampler(scatter) for scatter in scatters]
    mechanisms = len(scatters[0].excess_db)
    block = max(1, int(_BLOCK_DRAWS / max(1, *(scatter.count for scatter in scatters))))
    histograms = np.zeros((mechanisms, _BINS), np.int64)
    interfered_by = np.zeros(mechanisms, np.int64)
    interfered = draws = 0
    for done in range(0, trials, block):
        excess = np.zeros((mechanisms, min(block, trials - done)))
        for sampler in samplers:
            sums, drawn = sampler.sums(excess.shape[1], random)
            excess += sampler.weights * sums
            draws += drawn
        over = excess > 1
        interfered += int(np.count_nonzero(over.any(axis=0)))
        interfered_by += over.sum(axis=1)
        excess_db = np.log(np.maximum(excess, 1e-99)) / _NEPERS_PER_DB
        bins = np.clip((excess_db - _FLOOR_DB) / BIN_DB + 0.5, 0, _BINS - 1).astype(np.intp)
        for histogram, row in zip(histograms, bins, strict=True):
            np.add.at(histogram, row, 1)
    return Tally(trials, draws, interfered, interfered_by.tolist(), histograms)


def wilson_interval(share: float, trials: int, confidence: float) -> tuple[float, float]:
    """Unlike the normal interval, it does not shrink to nothing at a share of 0 or 1."""
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    pull = z * z / trials
    centre = (share + pull / 2) / (1 + pull)
    half = math.sqrt(pull * share * (1 - share) + pull * pull / 4) / (1 + pull)
    return (centre - half if share > 0 else 0.0), (centre + half if share < 1 else 1.0)
