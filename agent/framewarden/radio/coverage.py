"""Where a station's handsets can be: its outline at licensed power, on flat ground."""

import cmath
import math

import numpy as np

from framewarden.model.conditions import Conditions
from framewarden.model.on_air import OnAir
from framewarden.model.station import Station
from framewarden.radio.antenna import interpolated
from framewarden.radio.arrays import Array, blocks, outermost_m
from framewarden.radio.fleet import OUTLINE_POINTS, Fleet
from framewarden.radio.geodesy import distance_and_bearing
from framewarden.radio.medium import FREE_SPACE_DB, Medium

_NEAREST_M, _FURTHEST_M = 10.0, 100_000.0
_STEP = 2 * math.pi / OUTLINE_POINTS
_TURNS = np.arange(OUTLINE_POINTS + 2, dtype=np.float32) * np.float32(_STEP)
_FOLDED = np.minimum(_TURNS, np.abs(2 * math.pi - _TURNS))
_RINGS = 400
_LOBE_STEPS = 12
_LOBE = np.minimum(np.arange(_LOBE_STEPS + 2, dtype=np.float32) / _LOBE_STEPS, 1)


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
    for rows in blocks(len(plain), 400):
        fleet.outlines_m[plain[rows]] = _from_main_lobe(fleet, medium, np.array(plain[rows]))
    for slot in intricate:
        ranges_m = _ranges_m(fleet, medium, np.array([slot]), _TURNS[None], (96, 6))
        fleet.outlines_m[slot] = ranges_m[0]
    fleet.column("reach_m")[slots] = fleet.outlines_m[slots].max(axis=1)


def _from_main_lobe(fleet: Fleet, medium: Medium, slots: Array) -> Array:
    """A sector is symmetrical, and round outside its main lobe, so a few bearings give it all."""
    across, cap_db = fleet.column("across")[slots], fleet.column("cap_db")[slots]
    edge = np.minimum(np.sqrt((cap_db + 1) / (across + 1e-9)), math.pi).astype(np.float32)[:, None]
    logs = np.log(_ranges_m(fleet, medium, slots, edge * _LOBE, (32, 6)))
    # The logarithm of the range is close to linear in the square of the angle.
    position = np.minimum(_FOLDED * (_LOBE_STEPS / edge), _LOBE_STEPS)
    whole = np.floor(position)
    position = whole + (position**2 - whole**2) / (2 * whole + 1)
    return np.exp(interpolated(logs, np.arange(len(slots))[:, None] * _LOBE.size, position))


def _ranges_m(
    fleet: Fleet, medium: Medium, slots: Array, turns: Array, rungs: tuple[int, ...]
) -> Array:
    """For each station and each of its turns from the azimuth, the edge of coverage."""
    ends, height_m = fleet.ends(slots), fleet.rules.handset.height_m
    budget_db = np.array([_budget_db(fleet, slot) for slot in slots.tolist()])
    model = medium.coverage_model
    curve = model.curve(ends.centre_mhz, ends.height_m, height_m, ends.indoor * FREE_SPACE_DB)
    block = np.array([*ends.antenna, *curve, ends.height_m - height_m, budget_db], np.float32)
    block = block[..., None, None]
    ahead, right = np.cos(turns)[..., None], np.sin(turns)[..., None]

    def shortfall_db(distance_m: Array) -> Array:
        vector = ahead * distance_m, right * distance_m, block[-2]
        pattern_db = fleet.pattern_db(slots, block[:7], *vector)
        return np.asarray(pattern_db + (model.along(block[7:-2], distance_m) - block[-1]))

    ranges_m = outermost_m(shortfall_db, _NEAREST_M, _FURTHEST_M, rungs, np.float32)
    return np.maximum(ranges_m, _NEAREST_M)


def _budget_db(fleet: Fleet, slot: int) -> float:
    """The most that pattern and path may lose."""
    station, rules = fleet.stations[slot], fleet.rules
    assert isinstance(station, Station)
    handset_db = rules.handset.gain_dbi - rules.handset.feeder_loss_db
    if areas := rules.areas:
        wimax_dbi = areas.wimax_handset_gain_dbi if station.frame.technology == "wimax" else None
        handset_db = (wimax_dbi or areas.handset_gain_dbi) - areas.body_loss_db
    entry_db = rules.propagation.traditional_entry_db * station.indoor
    sent_dbm = station.carrier.power_dbm + station.antenna.gain_dbi - station.antenna.feeder_loss_db
    return sent_dbm + handset_db - entry_db - fleet.coverage_dbm(station.carrier.bandwidth_mhz)


def radius_m(fleet: Fleet, slots: Array, turn: Array) -> Array:
    """The outline at radians clockwise from each station's azimuth; stations on the first axis."""
    position = turn * (1 / _STEP)
    position -= OUTLINE_POINTS * np.floor(position * (1 / OUTLINE_POINTS))
    return interpolated(fleet.outlines_m, slots[:, None] * (OUTLINE_POINTS + 2), np.abs(position))


def area_km2(outline_m: Array) -> float:
    return float(np.sum(outline_m[:OUTLINE_POINTS].astype(float) ** 2) * _STEP / 2e6)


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
    before_m, after_m = fleet.column("reach_m")[:2].tolist()
    return float(np.average(covered.mean(axis=0), weights=old_m**2)), before_m, after_m
