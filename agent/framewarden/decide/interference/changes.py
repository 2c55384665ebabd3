"""The changes that an operator could make to a station, cheapest first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from framewarden.model.frame import LteFrame, LtePattern, NrFrame
from framewarden.model.on_air import OnAir
from framewarden.model.rulebook import Rulebook
from framewarden.model.station import Installation
from framewarden.radio.frames import offset_error_ts, uplink_share
from framewarden.radio.geodesy import distance_and_bearing, moved

ChangeKind = Literal["power", "separation", "turn", "tilt", "channel", "frame", "timing"]

_WIDTHS_MHZ = (100, 80, 60, 50, 40, 30, 20, 15, 10, 5)
_MOST_SHIFTS = 24


@dataclass(frozen=True)
class Change:
    kind: ChangeKind
    on_air: OnAir  # the station with the change made
    keys: dict[str, Any]  # the new values, by their names in a site file
    action: str
    cost: str = ""  # besides coverage


def _with(own: OnAir, **fields: Any) -> OnAir:
    return own.model_copy(update={"station": own.station.model_copy(update=fields)})


def power(own: OnAir, power_dbm: float) -> Change:
    keys = {"power_dbm": power_dbm}
    return Change("power", own.model_copy(update=keys), keys, f"cut power to {power_dbm:.1f} dBm")


def move(own: OnAir, away_from: Installation, distance_m: int) -> Change:
    here = own.station.position
    bearing_deg = (distance_and_bearing(here, away_from.position)[1] + 180) % 360
    position = moved(here, bearing_deg, distance_m)
    apart_m, _ = distance_and_bearing(position, away_from.position)
    return Change(
        "separation",
        _with(own, position=position, corrections=None),  # they describe the old surroundings
        {"position": position.model_dump()},
        f"move {distance_m:,} m on bearing {bearing_deg:.0f}, "
        f"to {apart_m:,.0f} m from {away_from.id}",
    )


def turn(own: OnAir, by_deg: int) -> Change:
    azimuth_deg = (own.station.antenna.azimuth_deg + by_deg) % 360
    keys = {"azimuth_deg": azimuth_deg}
    way = "clockwise" if by_deg > 0 else "anticlockwise"
    action = f"turn the antenna {abs(by_deg)} deg {way}, to azimuth {azimuth_deg:.4g}"
    antenna = own.station.antenna.model_copy(update=keys)
    return Change("turn", _with(own, antenna=antenna), keys, action)


def tilt(own: OnAir, by_deg: int) -> Change:
    tilt_deg = max(-90, min(90, own.station.antenna.tilt_deg + by_deg))
    keys = {"tilt_deg": tilt_deg}
    way = "down" if by_deg > 0 else "up"
    action = f"tilt the antenna {abs(by_deg)} deg {way}, to a tilt of {tilt_deg:.3g}"
    antenna = own.station.antenna.model_copy(update=keys)
    return Change("tilt", _with(own, antenna=antenna), keys, action)


def channels(own: OnAir, rules: Rulebook) -> Iterator[Change]:
    """Within the service's band or the present channel: widest first, then least shifted."""
    carrier, service = own.station.carrier, rules.services.get(own.station.service)
    centre_mhz, width_mhz = carrier.centre_mhz, carrier.bandwidth_mhz
    low, high = centre_mhz - width_mhz / 2, centre_mhz + width_mhz / 2
    if service and service.band_mhz and service.band_mhz[0] <= centre_mhz <= service.band_mhz[1]:
        low, high = service.band_mhz
    for width in (width_mhz, *(each for each in _WIDTHS_MHZ if each < width_mhz)):
        spare_mhz = high - low - width
        step_mhz = 5 * (1 + spare_mhz // (5 * _MOST_SHIFTS)) if spare_mhz >= 0 else 5
        starts = [step_mhz * index for index in range(int(spare_mhz // step_mhz) + 1)]
        centres = {low + start + width / 2 for start in [*starts, spare_mhz] if start >= 0}
        for centre in sorted(centres, key=lambda each: (abs(each - centre_mhz), each)):
            if (centre, width) != (centre_mhz, width_mhz):
                keys = {"centre_mhz": centre, "bandwidth_mhz": width}
                yield Change(
                    "channel",
                    _with(own, carrier=carrier.model_copy(update=keys)),
                    keys,
                    f"use {width:g} MHz centred on {centre:g} MHz",
                    f"{width / width_mhz:.0%} of our bandwidth is left"
                    if width < width_mhz
                    else "",
                )


def frames(own: OnAir, rules: Rulebook) -> Iterator[Change]:
    """The rulebook's patterns that the station's technology can send, the most alike first."""
    frame, offset_ts = own.station.frame, rules.frames.offset_ts
    if not isinstance(frame, LteFrame | NrFrame):
        return
    share = uplink_share(frame)
    patterns = (p for p in rules.frames.patterns.values() if p.technology == frame.technology)
    for pattern in sorted(patterns, key=lambda each: abs(uplink_share(each) - share)):
        if offset_error_ts(frame, pattern, offset_ts) != 0:
            model = LteFrame if isinstance(pattern, LtePattern) else NrFrame
            keys = pattern.model_dump(mode="json", exclude_none=True) | {"offset_ts": offset_ts}
            after = uplink_share(pattern)
            yield Change(
                "frame",
                _with(own, frame=model.model_validate(keys)),
                {"frame": keys},
                f"use {pattern.label} at offset {offset_ts} Ts",
                f"uplink time goes from {share:.0%} to {after:.0%}" if after != share else "",
            )


def timing(own: OnAir, rules: Rulebook) -> Iterator[Change]:
    tolerance_ns = rules.frames.tolerance_ns
    if own.timing_bound_ns is None or own.timing_bound_ns > tolerance_ns:
        locked = own.model_copy(update={"timing_bound_ns": tolerance_ns})
        yield Change("timing", locked, {}, f"bring the timing back within {tolerance_ns} ns")
