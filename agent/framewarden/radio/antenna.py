"""Antenna patterns: the loss below peak gain in any direction, with azimuth and tilt."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from framewarden.model.antenna import Antenna, FixedPattern, SectorPattern, TablePattern
from framewarden.radio.arrays import Array, Values, quick_arctan2

_DEGREES = 180 / math.pi
_SAME_POINT_DB = 0.1


def pattern_loss_db(antenna: Antenna, bearing_deg: Values, elevation_deg: Values = 0.0) -> Array:
    """Towards a true bearing, and an elevation that is positive above the horizon."""
    turn = np.radians(bearing_deg - antenna.azimuth_deg)
    elevation = np.radians(elevation_deg)
    level = np.cos(elevation)
    return loss_towards_db(antenna, level * np.cos(turn), level * np.sin(turn), -np.sin(elevation))


def loss_towards_db(antenna: Antenna, ahead: Values, right: Values, down: Values) -> Array:
    """Towards a vector, whose `ahead` is level and along the antenna's azimuth."""
    shape = shape_of(antenna)
    pattern = antenna.pattern
    if isinstance(pattern, SectorPattern):
        return sector_loss_db(shape, *own_angles(shape, ahead, right, down))
    if isinstance(pattern, TablePattern):
        return table_loss_db(cuts_of(pattern), *own_angles(shape, ahead, right, down))
    return np.full(np.broadcast(ahead, right, down).shape, shape[-1])


def shape_of(antenna: Antenna) -> tuple[float, ...]:
    """The tilt's cosine and sine, both curvatures, both limits, and a loss in every direction."""
    tilt = math.radians(antenna.tilt_deg)
    pattern = antenna.pattern
    if type(pattern) is SectorPattern:
        across = 12 * (_DEGREES / pattern.beamwidth_deg) ** 2
        vertical = 12 * (_DEGREES / pattern.vertical_beamwidth_deg) ** 2
        limits = pattern.vertical_side_lobe_db, pattern.front_to_back_db
        return math.cos(tilt), math.sin(tilt), across, vertical, *limits, 0.0
    constant = pattern.loss_db if isinstance(pattern, FixedPattern) else 0.0
    return math.cos(tilt), math.sin(tilt), 0.0, 0.0, 0.0, 0.0, constant


def own_angles(
    shape: Sequence[Values] | Array, ahead: Values, right: Values, down: Values
) -> tuple[Array, Array]:
    """Radians clockwise and downwards from the tilted antenna's own axis: its back tips up."""
    cos_tilt, sin_tilt = shape[0], shape[1]
    along = np.asarray(ahead * cos_tilt + down * sin_tilt)
    below = down * cos_tilt - ahead * sin_tilt
    return quick_arctan2(right, along), quick_arctan2(below, np.sqrt(along * along + right * right))


def sector_loss_db(shape: Sequence[Values] | Array, across: Array, below: Array) -> Array:
    """TR 36.814 table A.2.1.1-2."""
    vertical_db = np.minimum(shape[3] * below**2, shape[4])
    return np.asarray(np.minimum(shape[2] * across**2 + vertical_db, shape[5]) + shape[6])


@lru_cache(maxsize=256)
def cuts_of(pattern: TablePattern) -> Array:
    """Rows for `table_loss_db`, each from -180 to 181 degrees: across, front, back, deepest."""
    across, vertical = np.array(pattern.horizontal_db), np.array(pattern.vertical_db)
    # Both cuts hold the loss at the point where they cross, which must be counted once.
    if abs(across[0] - vertical[0]) <= _SAME_POINT_DB:
        shared_db = max(across[0], vertical[0])
    else:
        shared_db = max(across.min(), vertical.min())
    degrees = np.arange(-180, 182)
    front = vertical[degrees % 360] - shared_db
    # The back of the vertical cut holds the front-to-back ratio, and so does the horizontal cut.
    back = vertical[(180 - degrees) % 360] - max(across[180], vertical[180] - front[180])
    deepest = np.full(degrees.size, max(across.max(), vertical.max()))
    return np.array([across[degrees % 360], front, back, deepest])


def table_loss_db(cuts: Array, across: Array, below: Array) -> Array:
    """The sum of the two cuts; behind the antenna, the back of the vertical cut takes over."""
    width = cuts.shape[-1]
    across_deg, below_deg = across * _DEGREES, below * _DEGREES + 180
    behind = np.maximum(np.abs(across_deg) / 90 - 1, 0)
    loss_db = (
        interpolated(cuts, 0, np.maximum(across_deg + 180, 0))
        + interpolated(cuts, width, below_deg) * (1 - behind)
        + interpolated(cuts, 2 * width, below_deg) * behind
    )
    return np.asarray(np.minimum(np.maximum(loss_db, 0), cuts[3, 0]))


def interpolated(table: Array, first: int | Array, position: Array) -> Array:
    """Linear, at a position that is not negative, in the row that starts at flat index `first`."""
    whole = np.floor(position)
    return part_way(table, whole.astype(np.intp) + first, position - whole)


def part_way(table: Array, at: Array, fraction: Array) -> Array:
    """From the element at each flat index towards the next."""
    flat = table.ravel()
    low = flat.take(at)
    return np.asarray(low + (flat[1:].take(at) - low) * fraction)
