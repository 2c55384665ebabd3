"""Where a station's handsets can be: its outline at licensed power, on flat ground."""

import cmath
import math

import numpy as np

from framewarden.model.conditions import Conditions
from framewarden.model.on_air import OnAir
from framewarden.model.rulebook import Rulebook
from framewarden.model.station import Station
from framewarden.radio.antenna import interpolated, part_way
from framewarden.radio.arrays import Array, blocks, outermost_m
from framewarden.radio.fleet import OUTLINE_POINTS, Fleet
from framewarden.radio.geodesy import distance_and_bearing
from framewarden.radio.medium import Medium

_NEAREST_M = 10.0
_LADDER_M = np.geomspace(_NEAREST_M, 100_000, 33, dtype=np.float32)
_DEEPEST = 1 / 50  # of the reach with no pattern loss; no outline is drawn in further than this
_STEP = 2 * math.pi / OUTLINE_POINTS
_POINTS = np.arange(OUTLINE_POINTS + 2)
_RING = _POINTS[:OUTLINE_POINTS]
_TURNS = (_POINTS * _STEP).astype(np.float32)
_MIRROR = np.minimum(_POINTS, np.abs(OUTLINE_POINTS - _POINTS))
_RINGS = 400
_BULGE = 0.06  # of the range: where an outline bends more than this, it is drawn again finely


def draw(fleet: Fleet, medium: Medium, slots: list[int]) -> None:
    """Give these slots their outlines."""
    plain, intricate = [], []
    is_intricate = fleet.column("intricate")
    for slot in slots:
        station = fleet.stations[slot]
        radius_m = station.coverage_radius_m if isinstance(station, Station) else 0
        if radius_m is not None:
            fleet.outlines_m[slot] = radius_m
        elif is_intricate[slot]:
            intricate.append(slot)
        else:
            plain.append(slot)
    bulging = []
    for rows in blocks(len(plain), 200):
        bulging += _draw_lobes(fleet, medium, np.array(plain[rows]), 12)
    for rows in blocks(len(bulging), 1000):
        _draw_lobes(fleet, medium, np.array(bulging[rows]), 48)
    for slot in intricate:
        ranges_m = _ranges_m(fleet, medium, np.array([slot]), _TURNS[None], (48, 6))
        fleet.outlines_m[slot] = ranges_m[0]
    for rows in blocks(len(slots), OUTLINE_POINTS):
        fleet.reach_m[slots[rows]] = fleet.outlines_m[slots[rows]].max(axis=1)


def _draw_lobes(fleet: Fleet, medium: Medium, slots: Array, steps: int) -> list[int]:
    """A sector is symmetrical, and round outside its main lobe, so a few bearings give it all.

    Returns the slots whose true outlines may bulge out between those bearings.
    """
    across, cap_db = fleet.column("across")[slots], fleet.column("cap_db")[slots]
    edge = np.minimum(np.sqrt((cap_db + 1) / (across + 1e-9)), math.pi).astype(np.float32)[:, None]
    nodes = np.arange(steps + 1, dtype=np.float32)
    logs = np.log(_ranges_m(fleet, medium, slots, edge * (nodes / steps), (12, 4)))
    # The logarithm of the range is close to linear in the square of the angle.
    # Where it bends outwards a chord would cut some of the area off, so the ends are lifted.
    spans = 2 * nodes[1:] - 1
    slopes = (logs[:, 1:] - logs[:, :-1]) / spans
    bends = np.maximum((slopes[:, :-1] - slopes[:, 1:]) * spans[1:], 0)
    logs[:, 1:-1] += bends / 5
    position = np.minimum(_TURNS[: OUTLINE_POINTS // 2 + 1] * (steps / edge), steps - 1e-3)
    whole = np.floor(position)
    position = whole + (position**2 - whole**2) / (2 * whole + 1)
    half_m = np.exp(interpolated(logs, np.arange(0, logs.size, nodes.size)[:, None], position))
    fleet.outlines_m[slots] = half_m.take(_MIRROR, axis=1)
    return list(slots[bends.max(axis=1) > _BULGE].tolist())


def _ranges_m(
    fleet: Fleet, medium: Medium, slots: Array, turns: Array, rungs: tuple[int, ...]
) -> Array:
    """For each station and each of its turns from the azimuth, the edge of coverage."""
    ends, height_m = fleet.ends(slots), fleet.rules.handset.height_m
    stations = (fleet.stations[slot] for slot in slots.tolist())
    budget_db = np.array(
        [coverage_budget_db(s, fleet.rules) for s in stations if isinstance(s, Station)]
    )
    model = medium.coverage_model
    curve = model.curve(ends.centre_mhz, ends.height_m, height_m, 0)
    rows = *ends.antenna, *curve, ends.height_m - height_m, budget_db.squeeze()
    block = np.array(rows, np.float32)
    if len(slots) > 1:  # one station's scalars are quicker as they are
        block = block[..., None, None]
    antenna, path, down_m, most_db = tuple(block[:7]), tuple(block[7:-2]), block[-2], block[-1]
    reached = (model.along(path, _LADDER_M) <= most_db - antenna[6]).sum(axis=-1)
    beyond_m = _LADDER_M.take(reached, mode="clip").reshape(-1, 1)
    ahead, right = np.cos(turns)[..., None], np.sin(turns)[..., None]

    def shortfall_db(fraction: Array) -> Array:
        distance_m = beyond_m[..., None] * fraction
        loss_db = fleet.pattern_db(slots, antenna, ahead * distance_m, right * distance_m, down_m)
        loss_db += model.along(path, distance_m) - most_db
        return loss_db

    fraction = np.maximum(outermost_m(shortfall_db, _DEEPEST, 1, rungs, np.float32), _DEEPEST)
    return np.asarray(np.maximum(beyond_m * fraction, _NEAREST_M))


def coverage_budget_db(station: Station, rules: Rulebook) -> float:
    """The most that pattern and path may lose within the station's coverage."""
    handset_db = rules.handset.gain_dbi - rules.handset.feeder_loss_db
    if areas := rules.areas:
        wimax_dbi = areas.wimax_handset_gain_dbi if station.frame.technology == "wimax" else None
        handset_db = (wimax_dbi or areas.handset_gain_dbi) - areas.body_loss_db
    entry_db = rules.propagation.traditional_entry_db * station.indoor
    sent_dbm = station.carrier.power_dbm + station.antenna.gain_dbi - station.antenna.feeder_loss_db
    return sent_dbm + handset_db - entry_db - rules.coverage_dbm(station.carrier.bandwidth_mhz)


def radius_m(fleet: Fleet, slots: Array, turn: Array) -> Array:
    """The outline at radians clockwise from each station's azimuth; stations on the first axis."""
    position = turn * (1 / _STEP)
    whole = np.floor(position)
    at = _RING.take(whole.astype(np.intp), mode="wrap")
    at += (slots * _POINTS.size)[:, None]
    return part_way(fleet.outlines_m, at, position - whole)


def compare_coverage(
    conditions: Conditions, before: OnAir, after: OnAir
) -> tuple[float, float, float]:
    """The fraction of the ground covered before that is still covered, and the reach of each.

    Both are computed at present power: a stated radius would not show what a change costs.
    """
    fleet = Fleet(conditions)
    for slot, each in enumerate((before, after)):
        carrier = each.station.carrier.model_copy(update={"power_dbm": each.power_dbm})
        station = each.station.model_copy(update={"carrier": carrier, "coverage_radius_m": None})
        fleet.put({slot: each.model_copy(update={"station": station})})
    draw(fleet, Medium(conditions), [0, 1])
    turns, old_m = _TURNS[:OUTLINE_POINTS], fleet.outlines_m[0, :OUTLINE_POINTS].astype(float)
    apart_m, bearing_deg = distance_and_bearing(before.station.position, after.station.position)
    rings = np.sqrt((np.arange(_RINGS) + 0.5) / _RINGS)[:, None]  # of equal area
    bearings = turns + math.radians(before.station.antenna.azimuth_deg)
    points = rings * old_m * np.exp(1j * bearings) - cmath.rect(apart_m, math.radians(bearing_deg))
    seen = np.angle(points) - math.radians(after.station.antenna.azimuth_deg)
    covered = np.abs(points) <= radius_m(fleet, np.ones(_RINGS, np.intp), seen)
    before_m, after_m = fleet.reach_m[:2].tolist()
    return float(np.average(covered.mean(axis=0), weights=old_m**2)), before_m, after_m
