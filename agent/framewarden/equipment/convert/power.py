"""Between a device's kind of power and total conducted dBm."""

import math
from dataclasses import dataclass

from framewarden.equipment.convert.cells import Cell
from framewarden.equipment.convert.channels import resource_blocks
from framewarden.model.driver import DriverSettings
from framewarden.model.profile import PowerWrite
from framewarden.model.reading import PowerSteps
from framewarden.model.station import Station

LOWEST_DBM, HIGHEST_DBM = -50, 80  # as in a site file
_ROUNDING = 1e-6  # of a step


class Unconvertible(Exception):
    """The site file does not say enough. The message tells what to add."""


@dataclass(frozen=True)
class PowerScale:
    offset_db: float = 0
    in_mw: bool = False

    def to_dbm(self, value: float) -> float:
        if not self.in_mw:
            return round(value + self.offset_db, 9)
        return 10 * math.log10(value) if value > 0 else -math.inf

    def from_dbm(self, power_dbm: float) -> float:
        return 10 ** (power_dbm / 10) if self.in_mw else power_dbm - self.offset_db


def power_scale(
    cell: Cell, bandwidth_mhz: float | None, settings: DriverSettings, station: Station | None
) -> PowerScale:
    kind = settings.mapping.power_kind
    if kind == "relative-gain":
        if settings.reference_dbm is None:
            raise Unconvertible("a relative gain needs reference_dbm, the total power at 0 dB")
        return PowerScale(settings.reference_dbm)
    if kind == "eirp":
        if station is None:
            raise Unconvertible("an EIRP needs the antenna's gain, from a site file")
        return PowerScale(station.antenna.feeder_loss_db - station.antenna.gain_dbi)
    if kind not in ("per-port", "per-resource-element"):
        return PowerScale(in_mw=kind == "mw")
    parts = settings.ports or cell["ports"]
    if parts is None:
        raise Unconvertible(f"a {kind} power needs ports, the number of transmit ports")
    if kind == "per-resource-element":
        declared_mhz = station.carrier.bandwidth_mhz if station else None
        blocks = resource_blocks(cell, bandwidth_mhz or declared_mhz)
        if blocks is None:
            raise Unconvertible(f"a {kind} power needs the bandwidth")
        parts *= 12 * blocks
    return PowerScale(10 * math.log10(parts))


@dataclass(frozen=True)
class PowerRange:
    """The values that one cell can be set to, in the device's kind of power."""

    scale: PowerScale
    low: float
    high: float
    step: float

    @classmethod
    def of(cls, cell: Cell, write: PowerWrite, scale: PowerScale) -> "PowerRange":
        lows = (write.min, cell["power_min"], scale.from_dbm(LOWEST_DBM))
        highs = (write.max, cell["power_max"], scale.from_dbm(HIGHEST_DBM))
        steps_up = (max(low for low in lows if low is not None) - write.min) / write.step
        low = write.min + math.ceil(steps_up - _ROUNDING) * write.step
        low = max(low, write.step) if scale.in_mw else low
        return cls(
            scale, low, max(low, min(high for high in highs if high is not None)), write.step
        )

    def steps(self) -> PowerSteps:
        step = {"step_mw" if self.scale.in_mw else "step_db": self.step}
        return PowerSteps(
            min_dbm=self.scale.to_dbm(self.low), max_dbm=self.scale.to_dbm(self.high), **step
        )

    def floor(self, power_dbm: float) -> float:
        """The highest value at or below a power, or else the lowest value."""
        wanted = min(self.high, self.scale.from_dbm(min(power_dbm, HIGHEST_DBM)))
        steps = max(0, math.floor((wanted - self.low) / self.step + _ROUNDING))
        return round(self.low + steps * self.step, 9)
