"""The official licensing-area method: one station's received power at any point around it.

Points are metres east and north of the mast. `ground_m` is their ground above the mast's own.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from framewarden.model.area_rules import AreaRules
from framewarden.model.relocation import arc_width_deg
from framewarden.model.station import Environment, Station
from framewarden.radio.antenna import loss_towards_db, pattern_loss_db
from framewarden.radio.arrays import Array, Values, outermost_m
from framewarden.radio.propagation import (
    NEAREST_M,
    HataCurve,
    free_space_db,
    hata_curve,
    hata_environment_db,
    hata_mobile_db,
)

HATA_REACH_M = 100_000.0
EFFECTIVE_EARTH_RADIUS_M = 8_495_000.0  # 4/3 of the true one, for standard refraction

_FENCE_DB_PER_M = 0.01  # a margin falls to zero at a limit, so that its contour there is smooth
_SWEEP_STEPS_PER_DEG = 2


@dataclass(frozen=True)
class AreaMethod:
    rules: AreaRules
    environment: Environment
    earlier: bool = False
    large_city: bool = False
    extra_loss_db: float = 0.0  # K

    def mast_m(self, effective_height_m: float) -> float:
        """Hb."""
        if self.earlier and self.rules.earlier:
            return max(effective_height_m, self.rules.earlier.lowest_mast_m)
        return effective_height_m

    def path_loss(self, frequency_mhz: float, effective_height_m: float) -> HataCurve:
        """L against distance."""
        hb_m, hm_m = self.mast_m(effective_height_m), self.rules.handset_height_m
        rounded, earlier = self.rules.rounded, self.rules.earlier
        offset_db: Values = 0.0
        if rounded:
            exact_db = hata_mobile_db(frequency_mhz, hm_m)
            exact_db = exact_db + hata_environment_db(frequency_mhz, self.environment)
            handset_db = rounded.handset_large_city_db if self.large_city else rounded.handset_db
            district_db = {"urban": 0, "suburban": rounded.suburban_db, "open": rounded.open_db}
            offset_db = exact_db - handset_db - district_db[self.environment]
        if self.earlier and earlier:
            decades = max(0.0, math.log10(frequency_mhz / earlier.slope_from_mhz))
            offset_db = offset_db + earlier.frequency_slope_db * decades
        return hata_curve(frequency_mhz, hb_m, hm_m, self.environment, offset_db)

    def handset_gain_dbi(self, station: Station) -> float:
        wimax_dbi = self.rules.wimax_handset_gain_dbi
        is_wimax = station.frame.technology == "wimax"
        return wimax_dbi if is_wimax and wimax_dbi is not None else self.rules.handset_gain_dbi

    def indoor_loss_db(self, station: Station) -> float:
        return self.rules.entry_loss_db if station.indoor and not self.earlier else 0.0


@dataclass(frozen=True)
class Signal:
    """With airborne handsets, a point counts if a handset on the ground or above it does."""

    station: Station
    method: AreaMethod
    effective_height_m: float
    azimuth_range_deg: tuple[float, float] | None = None  # the antenna may point anywhere in it

    @cached_property
    def lossless_dbm(self) -> float:
        """The received power before the path and the pattern take their share."""
        station, method = self.station, self.method
        sent_dbm = station.carrier.power_dbm + station.antenna.gain_dbi
        losses_db = station.antenna.feeder_loss_db + method.indoor_loss_db(station)
        return sent_dbm - losses_db + method.handset_gain_dbi(station)

    @property
    def horizon_m(self) -> float | None:
        """Free space never ends by itself, so an airborne area ends at the radio horizon."""
        flying_m = self.station.airborne_handset_height_m
        if flying_m is None:
            return None
        root_m = math.sqrt(self.effective_height_m) + math.sqrt(flying_m)
        return math.sqrt(2 * EFFECTIVE_EARTH_RADIUS_M) * root_m

    def level_dbm(self, east_m: Values, north_m: Values, ground_m: Values = 0.0) -> Array:
        _, levels = self._levels_dbm(east_m, north_m, ground_m)
        return np.asarray(np.maximum.reduce([level_dbm for level_dbm, _ in levels]))

    def margin_db(
        self, edge_dbm: float, east_m: Values, north_m: Values, ground_m: Values = 0.0
    ) -> Array:
        """Not negative inside the area."""
        distance_m, levels = self._levels_dbm(east_m, north_m, ground_m)
        margins_db = [
            np.minimum(level_dbm - edge_dbm, (limit_m - distance_m) * _FENCE_DB_PER_M)
            for level_dbm, limit_m in levels
        ]
        return np.asarray(margins_db[0] if len(levels) == 1 else np.maximum(*margins_db))

    def bound_m(self, edge_dbm: float) -> float:
        """No point of the area is further, whatever the pattern and the ground."""
        spare_db = self.lossless_dbm - edge_dbm
        on_foot_m = outermost_m(
            lambda distance_m: self._on_foot_loss_db(distance_m) - spare_db, NEAREST_M, HATA_REACH_M
        )
        free_m = 10 ** ((spare_db - free_space_db(self.station.carrier.centre_mhz, 1.0)) / 20)
        return max(float(on_foot_m), min(float(free_m), self.horizon_m or 0.0))

    def reach_m(self, edge_dbm: float, bearing_deg: Array) -> Array:
        """The furthest point of the area along each bearing, on flat ground; 0 if none is."""
        bearing = np.radians(bearing_deg)[:, None]
        east, north = np.sin(bearing), np.cos(bearing)
        return outermost_m(
            lambda out_m: -self.margin_db(edge_dbm, east * out_m, north * out_m),
            NEAREST_M,
            max(self.bound_m(edge_dbm), NEAREST_M) * 1.001,
        )

    @cached_property
    def _path_loss(self) -> HataCurve:
        return self.method.path_loss(self.station.carrier.centre_mhz, self.effective_height_m)

    def _on_foot_loss_db(self, distance_m: Values) -> Array:
        stated_db = self.method.extra_loss_db + self.method.rules.body_loss_db
        return self._path_loss.loss_db(distance_m) + stated_db

    def _levels_dbm(
        self, east_m: Values, north_m: Values, ground_m: Values
    ) -> tuple[Array, list[tuple[Array, float]]]:
        """The distance, and for each kind of handset its level and how far its model holds."""
        station = self.station
        distance_m = np.sqrt(east_m * east_m + north_m * north_m)
        above_ground_m = station.antenna.height_m - ground_m
        down_m = above_ground_m - self.method.rules.handset_height_m
        loss_db = self._on_foot_loss_db(distance_m) + self._pattern_db(east_m, north_m, down_m)
        levels = [(self.lossless_dbm - loss_db, HATA_REACH_M)]
        if station.airborne_handset_height_m and self.horizon_m:
            down_m = above_ground_m - station.airborne_handset_height_m
            loss_db = free_space_db(station.carrier.centre_mhz, distance_m, down_m)
            loss_db = loss_db + self._pattern_db(east_m, north_m, down_m)
            levels.append((self.lossless_dbm - loss_db, self.horizon_m))
        return distance_m, levels

    def _pattern_db(self, east_m: Values, north_m: Values, down_m: Values) -> Array:
        antenna = self.station.antenna
        if self.azimuth_range_deg is None or antenna.pattern.type in ("omni", "fixed"):
            azimuth = math.radians(antenna.azimuth_deg)
            sin, cos = math.sin(azimuth), math.cos(azimuth)
            ahead_m, right_m = east_m * sin + north_m * cos, east_m * cos - north_m * sin
            return loss_towards_db(antenna, ahead_m, right_m, down_m)
        bearing_deg = np.degrees(np.arctan2(east_m, north_m)) % 360
        elevation_deg = np.degrees(np.arctan2(-down_m, np.hypot(east_m, north_m)))
        steps = _SWEEP_STEPS_PER_DEG
        return bilinear(self._swept_db, bearing_deg * steps, (elevation_deg + 90) * 2 * steps)

    @cached_property
    def _swept_db(self) -> Array:
        """By bearing and elevation: the least pattern loss over the range of azimuths."""
        assert self.azimuth_range_deg
        first_deg, last_deg = self.azimuth_range_deg
        steps = _SWEEP_STEPS_PER_DEG
        loss_db = pattern_loss_db(
            self.station.antenna.model_copy(update={"azimuth_deg": first_deg}),
            np.arange(360 * steps)[:, None] / steps,
            np.linspace(-90, 90, 360 * steps + 1),
        )
        swept, wanted = 0, math.ceil(arc_width_deg(first_deg, last_deg) * steps)
        while swept < wanted:
            turn = min(swept + 1, wanted - swept)
            loss_db = np.minimum(loss_db, np.roll(loss_db, turn, axis=0))
            swept += turn
        return np.vstack([loss_db, loss_db[:1]])


def bilinear(table: Array, row: Values, column: Values) -> Array:
    """At fractional indexes, held to the table. NaN in a corner counts only if it is nearest."""
    rows, columns = table.shape
    row, column = np.broadcast_arrays(np.clip(row, 0, rows - 1), np.clip(column, 0, columns - 1))
    top, left = row.astype(np.intp), column.astype(np.intp)
    bottom, right = np.minimum(top + 1, rows - 1), np.minimum(left + 1, columns - 1)
    down, across = row - top, column - left
    upper = table[top, left] * (1 - across) + table[top, right] * across
    lower = table[bottom, left] * (1 - across) + table[bottom, right] * across
    values = np.asarray(upper * (1 - down) + lower * down)
    if (void := np.isnan(values)).any():
        nearest = table[np.rint(row).astype(np.intp), np.rint(column).astype(np.intp)]
        return np.where(void, nearest, values)
    return values
