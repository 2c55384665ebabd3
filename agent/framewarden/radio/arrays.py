"""The array types of the radio kernels, and the one root finder that they share."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Values = float | Array  # the arguments of one call broadcast against each other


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
    for count in rungs:
        step /= count
        values = shortfall_db(np.exp(start + step * np.arange(count + 1, dtype=dtype)))
        met = values <= 0
        if anywhere is None:
            anywhere = met.any(axis=-1)
        met[..., 0] = True
        last = np.minimum(count - met[..., ::-1].argmax(axis=-1), count - 1)
        start = start + step * last[..., None].astype(dtype)
    flat = last + (count + 1) * np.arange(last.size).reshape(last.shape)
    inner, outer = values.take(flat), values.take(flat + 1)
    fraction = np.where(outer <= 0, 1, np.maximum(-inner, 0) / np.maximum(outer - inner, 1e-12))
    return np.exp(start[..., 0] + step * fraction) * anywhere  # type: ignore[no-any-return]
