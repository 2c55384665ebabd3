"""What the page draws of one station's assessment. It is made once for each snapshot."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.daemon.web.handling import Breaks
from framewarden.decide.control.state import StationView
from framewarden.decide.interference.assessor import Path, StationInterference
from framewarden.model.antenna import SectorPattern
from framewarden.model.frame import LteFrame, NrFrame
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.rulebook import FrameRules
from framewarden.model.station import Position, StationKey
from framewarden.model.units import ts_to_us
from framewarden.radio.arrays import Array
from framewarden.radio.fleet import station_of
from framewarden.radio.frames import intervals_us
from framewarden.radio.geodesy import between, place

Json = dict[str, Any]

_WORST_SHOWN = 10
_COLLISIONS_SHOWN = 3
_OTHERS_MAPPED = 200
_ATTEMPTS = 3
_AT_ONCE = 3  # neighbours whose paths take a few ms to build


class Drawing(NamedTuple):
    ours: Json
    neighbours: dict[StationKey, Json]
    paths: list[Json]
    others_m: list[list[int]]  # east and north


_drawings = WeakKeyDictionary[StationInterference, Drawing]()


async def drawing_of(monitor: SiteMonitor, view: StationView) -> Drawing:
    """Drawing pauses, and a cut may come meanwhile. Then it is drawn again, but not for ever."""
    interference = view.interference
    for _ in range(_ATTEMPTS):
        rights = monitor.core.rights
        interference = rights.interference.stations.get(view.station.id, interference)
        if interference not in _drawings:
            rules = monitor.site.rulebook.frames
            _drawings[interference] = await _draw(interference, rights.survey.neighbours, rules)
        if monitor.core.rights.interference.stations.get(view.station.id) in (interference, None):
            break
    return _drawings[interference]


async def _draw(
    interference: StationInterference, neighbours: Sequence[Neighbour], rules: FrameRules
) -> Drawing:
    breaks = Breaks()
    keys, paths = _shown(interference), []
    for first in range(0, len(keys), _AT_ONCE):
        await breaks.take_if_due()
        for path in interference.paths_with(keys[first : first + _AT_ONCE]):
            await breaks.take_if_due()
            paths.append(_path(path))
    here = interference.on_air.station.position
    rows = {neighbour.key: row for row, neighbour in enumerate(neighbours)}
    await breaks.take_if_due()
    offsets_m = _offsets_m(here, [station_of(each).position for each in neighbours])
    await breaks.take_if_due()
    drawn = {
        key: _installation(neighbours[rows[key]], offsets_m[rows[key]].tolist(), rules)
        for key in keys
    }
    others_m = np.delete(offsets_m, [rows[key] for key in keys], axis=0)
    nearest = np.argsort(np.hypot(*others_m.T))[:_OTHERS_MAPPED]
    ours = _installation(interference.on_air, [0, 0], rules)
    await breaks.take_if_due()
    return Drawing(ours, drawn, paths, others_m[nearest].tolist())


def _shown(interference: StationInterference) -> list[StationKey]:
    """The worst, and whoever else an alarm may name."""
    first = interference.first_collision()
    keys = [
        *interference.worst_neighbours(_WORST_SHOWN),
        *(path.neighbour_key for path in interference.collisions(_COLLISIONS_SHOWN)),
        *(path.neighbour_key for path in interference.terrain_failures(_COLLISIONS_SHOWN)),
        interference.limiting_neighbour,
        first[0] if first else None,
    ]
    return [key for key in dict.fromkeys(keys) if key]


def _offsets_m(here: Position, positions: Sequence[Position]) -> Array:
    there = place(np.array([p.lat for p in positions]), np.array([p.lon for p in positions]))
    distance_m, bearing_deg, _ = between(place(here.lat, here.lon), there)
    turn = np.radians(bearing_deg)
    return np.rint([distance_m * np.sin(turn), distance_m * np.cos(turn)]).astype(int).T


def _path(path: Path) -> Json:
    if path.kind != "bs-bs":
        return path.as_json()
    return path.as_json() | {"collision_us": path.collision.intervals_us if path.collision else ()}


def _installation(entry: Neighbour, offset_m: list[int], rules: FrameRules) -> Json:
    station = station_of(entry)
    antenna, pattern = station.antenna, station.antenna.pattern
    return {
        "operator": station.operator,
        "id": station.id,
        "position": station.position.model_dump(),
        "east_m": offset_m[0],
        "north_m": offset_m[1],
        "beam_azimuth_deg": antenna.azimuth_deg % 360 if antenna.directional else None,
        "beamwidth_deg": pattern.beamwidth_deg if isinstance(pattern, SectorPattern) else None,
        "centre_mhz": station.carrier.centre_mhz,
        "bandwidth_mhz": station.carrier.bandwidth_mhz,
        "rf_on": isinstance(entry, OnAir) and entry.rf_on,
        "frame": _frame(entry, rules) if isinstance(entry, OnAir) else None,
    }


def _frame(on_air: OnAir, rules: FrameRules) -> Json:
    frame = on_air.station.frame
    offset_ts = frame.offset_ts if isinstance(frame, LteFrame | NrFrame) else None
    intervals = intervals_us(frame, rules)
    return {
        "label": frame.label,
        "offset_ts": offset_ts,
        "offset_us": None if offset_ts is None else ts_to_us(offset_ts),
        "synchronised": offset_ts is not None and on_air.timing_bound_ns is not None,
        "downlink_us": intervals["downlink"],
        "uplink_us": intervals["uplink"],
    }
