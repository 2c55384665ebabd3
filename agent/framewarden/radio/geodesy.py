"""Distances and bearings on WGS 84, over arrays. Bearings run clockwise from true north.

The daemon cannot carry a projection library. A chord bent to the earth's mean radius is within
two centimetres of the geodesic at 100 km.
"""

import numpy as np

from framewarden.model.station import Position
from framewarden.radio.arrays import Array, Values

_EQUATOR_M = 6_378_137.0
_ECCENTRICITY_2 = 6.69437999014e-3
_MEAN_RADIUS_M = 6_371_008.8

Place = tuple[Array, ...]


def place(lat_deg: Values, lon_deg: Values) -> Place:
    """What `between` needs of a point: its meridian-plane coordinates, sines and cosines."""
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    sin_lat, cos_lat = np.sin(lat), np.cos(lat)
    normal_m = _EQUATOR_M / np.sqrt(1 - _ECCENTRICITY_2 * sin_lat**2)
    height_m = normal_m * (1 - _ECCENTRICITY_2) * sin_lat
    return normal_m * cos_lat, height_m, sin_lat, cos_lat, np.sin(lon), np.cos(lon)


def between(a: Place, b: Place) -> tuple[Array, Array, Array]:
    """The distance in metres, the bearing of b from a, and the bearing of a from b."""
    distance_m, there, back = between_radians(a, b)
    return distance_m, np.degrees(there) + 360 * (there < 0), np.degrees(back) + 360 * (back < 0)


def between_radians(a: Place, b: Place) -> tuple[Array, Array, Array]:
    """As `between`, with bearings from -pi to pi."""
    axis_a, z_a, sin_a, cos_a, sin_lon_a, cos_lon_a = a
    axis_b, z_b, sin_b, cos_b, sin_lon_b, cos_lon_b = b
    sin_turn = sin_lon_b * cos_lon_a - cos_lon_b * sin_lon_a
    cos_turn = 1 - ((sin_lon_b - sin_lon_a) ** 2 + (cos_lon_b - cos_lon_a) ** 2) / 2
    rise, east, outward = z_b - z_a, axis_b * sin_turn, axis_b * cos_turn - axis_a
    half_chord = np.sqrt(rise**2 + east**2 + outward**2) / (2 * _MEAN_RADIUS_M)
    there = np.arctan2(east, cos_a * rise - sin_a * outward)
    back = np.arctan2(-axis_a * sin_turn, sin_b * (axis_b - axis_a * cos_turn) - cos_b * rise)
    return 2 * _MEAN_RADIUS_M * np.arcsin(np.minimum(half_chord, 1)), there, back


def distance_and_bearing(a: Position, b: Position) -> tuple[float, float]:
    """Metres and degrees from a to b."""
    distance_m, bearing_deg, _ = between(place(a.lat, a.lon), place(b.lat, b.lon))
    return float(distance_m), float(bearing_deg)


def destination(
    lat_deg: Values, lon_deg: Values, bearing_deg: Values, distance_m: Values
) -> tuple[Array, Array]:
    """The latitude and longitude that lie at a bearing and distance: the inverse of `between`."""
    axis, z, sin_lat, cos_lat, _, _ = place(lat_deg, lon_deg)
    bearing = np.radians(bearing_deg)
    chord_m = 2 * _MEAN_RADIUS_M * np.sin(distance_m / (2 * _MEAN_RADIUS_M))
    w2 = 1 - _ECCENTRICITY_2 * sin_lat**2
    curvature = np.cos(bearing) ** 2 * w2 / (1 - _ECCENTRICITY_2) + np.sin(bearing) ** 2
    sin_dip = np.minimum(chord_m * curvature * np.sqrt(w2) / (2 * _EQUATOR_M), 1)
    level_m, drop_m = chord_m * np.sqrt(1 - sin_dip**2), chord_m * sin_dip
    north_m, east_m = level_m * np.cos(bearing), level_m * np.sin(bearing)
    x = axis - north_m * sin_lat - drop_m * cos_lat
    z = z + north_m * cos_lat - drop_m * sin_lat
    lat = np.degrees(np.arctan2(z, (1 - _ECCENTRICITY_2) * np.hypot(x, east_m)))
    return lat, (lon_deg + np.degrees(np.arctan2(east_m, x)) + 180) % 360 - 180


def moved(start: Position, bearing_deg: float, distance_m: float) -> Position:
    lat, lon = destination(start.lat, start.lon, bearing_deg, distance_m)
    return Position(lat=float(lat), lon=float(lon))
