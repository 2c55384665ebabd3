"""The ways in which a station could stand and still keep to a site's terms."""

import math
from collections.abc import Sequence
from itertools import product

from framewarden.decide.relocation.site_terms import stand_of, standing
from framewarden.model.relocation import AgreedSite, arc_width_deg
from framewarden.model.station import Position, Station
from framewarden.radio.geodesy import distance_and_bearing, moved

_AZIMUTH_STEP_DEG = 10
_EDGE_STEP_DEG = 90


def azimuths_deg(arc: tuple[float, float], step_deg: float) -> list[float]:
    """Both ends, and even steps between them."""
    width_deg = arc_width_deg(*arc)
    steps = math.ceil(width_deg / step_deg)
    turns = (width_deg * index / max(1, steps) for index in range(steps + 1))
    return list(dict.fromkeys(round((arc[0] + turn) % 360, 1) for turn in turns))


def turned(station: Station, azimuth_deg: float) -> Station:
    antenna = station.antenna.model_copy(update={"azimuth_deg": azimuth_deg})
    return station.model_copy(update={"antenna": antenna})


def cases(station: Station, site: AgreedSite, towards: Sequence[Position]) -> list[Station]:
    """Each frame and azimuth, at the centre and at the edge of the tolerance.

    `towards` are the masts that matter most: their bearings are tried exactly.
    """
    bearings = [distance_and_bearing(site.position, mast)[1] for mast in towards]
    azimuths = [station.antenna.azimuth_deg]
    if station.antenna.directional:
        azimuths = azimuths_deg(site.azimuth_range_deg or (0, 360), _AZIMUTH_STEP_DEG)
        azimuths += [bearing for bearing in bearings if site.allows_azimuth(bearing)]
    edges = (*range(0, 360, _EDGE_STEP_DEG), *bearings)
    positions = [site.position, *(moved(site.position, edge, site.tolerance_m) for edge in edges)]
    stand = stand_of(station, site.name)
    return [
        standing(
            station, stand.model_copy(update={"position": position, "azimuth_deg": azimuth})
        ).model_copy(update={"frame": frame})
        for frame, position, azimuth in product(site.frames or [station.frame], positions, azimuths)
    ]
