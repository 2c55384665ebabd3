"""The array types of the radio kernels, and the few numerical tools that they share."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Values = float | Array  # the arguments of one call broadcast against each other

_BLOCK_POINTS = 40_000  # fewer costs more calls, and more falls out of the processor's cache
_ANGLE_STEPS = 8192
_FORWARD = np.linspace(-1, 1, 2 * _ANGLE_STEPS + 1)
_TINY, _SCALE, _MIDDLE = (
    np.array(x, np.float32) for x in (1e-20, _ANGLE_STEPS, _ANGLE_STEPS + 0.5)
)
_AROUND = np.arange(4)
_ANGLES = np.arctan2(1 - np.abs(_FORWARD), _FORWARD).astype(np.float32)


def blocks(rows: int, points_a_row: int) -> list[slice]:
    size = _BLOCK_POINTS // points_a_row or 1
    return [slice(start, start + size) for start in range(0, rows, size)] if rows else []


def pick(index: Array, *tables: Array) -> Array:
    """From each table, one element of each row."""
    flat = index + np.arange(0, tables[0].size, tables[0].shape[1])
    return np.array([table.take(flat) for table in tables])


def quick_arctan2(y: Values, x: Array) -> Array:
    """Single precision is looked up, to 0.007 degrees: numpy's own would be most of a search."""
    if x.dtype != np.float32:
        return np.asarray(np.arctan2(y, x))
    x = x + _TINY
    index = np.abs(y) + np.abs(x)
    np.divide(x, index, out=index)
    index *= _SCALE
    index += _MIDDLE
    return np.asarray(np.copysign(_ANGLES.take(index.astype(np.intp)), y, out=index))


def outermost_m(
    shortfall_db: Callable[[Array], Array],
    nearest_m: float,
    furthest_m: float,
    rungs: Sequence[int] = (128, 16, 16),
    dtype: type = np.float64,
) -> Array:
    """The greatest distance at which `shortfall_db` is not positive; 0 where there is none.

    The function gets distances along a last axis and may broadcast over leading ones. A vertical
    pattern gives it several roots, so it is sampled on ever finer ladders and not bisected.
    """
    start: Array = np.full(1, np.log(nearest_m), dtype)
    step = float(np.log(furthest_m / nearest_m))
    anywhere = None
    for number, count in enumerate(rungs, 1):
        step /= count
        spare = int(number == len(rungs))  # the last ladder has one more rung at each end
        ladder: Array = np.arange(-spare, count + 1 + spare, dtype=dtype)
        values = shortfall_db(np.exp(start + step * ladder))
        met = values[..., spare : spare + count + 1] <= 0
        if anywhere is None:
            anywhere = met.any(axis=-1)
        met[..., 0] = True
        last = np.minimum(count - met[..., ::-1].argmax(axis=-1), count - 1)
        start = start + step * last[..., None].astype(dtype)
    flat = last + np.arange(0, values.size, count + 3).reshape(last.shape)
    fraction = _crossing(values.take(np.add.outer(_AROUND, flat)))
    return np.exp(start[..., 0] + step * fraction) * anywhere


def _crossing(values: Array) -> Array:
    """How far from the second of four rungs to the third the values pass zero.

    Where the slope steepens between them, as from free space to Hata, a chord falls short.
    The slopes on either side then give the crossing.
    """
    inner, outer = values[1], values[2]
    before, between, after = np.maximum(values[1:] - values[:-1], 1e-12)
    beside = np.minimum(-inner / before, 1 - outer / after)
    return np.where(outer <= 0, 1, np.maximum(np.maximum(-inner / between, beside), 0))
