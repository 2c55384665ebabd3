"""A flat map around one place, true in distance and bearing from it."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from framewarden.model.station import Position
from framewarden.radio.arrays import Array, Values
from framewarden.radio.geodesy import between, destination, place


@dataclass(frozen=True)
class Plane:
    origin: Position

    def east_north_m(self, lat_deg: Values, lon_deg: Values) -> tuple[Array, Array]:
        here = place(self.origin.lat, self.origin.lon)
        distance_m, bearing_deg, _ = between(here, place(lat_deg, lon_deg))
        bearing = np.radians(bearing_deg)
        return distance_m * np.sin(bearing), distance_m * np.cos(bearing)

    def lat_lon_deg(self, east_m: Values, north_m: Values) -> tuple[Array, Array]:
        bearing_deg = np.degrees(np.arctan2(east_m, north_m))
        return destination(self.origin.lat, self.origin.lon, bearing_deg, np.hypot(east_m, north_m))

    def point(self, position: Position) -> shapely.Point:
        return shapely.Point(*map(float, self.east_north_m(position.lat, position.lon)))

    def to_earth(self, shape: BaseGeometry) -> BaseGeometry:
        """To longitude and latitude, in GeoJSON's order."""
        return shapely.transform(shape, lambda xy: np.column_stack(self.lat_lon_deg(*xy.T)[::-1]))

    def from_earth(self, shape: BaseGeometry) -> BaseGeometry:
        return shapely.transform(shape, lambda xy: np.column_stack(self.east_north_m(*xy.T[::-1])))

    def from_plane(self, other: "Plane", shape: BaseGeometry) -> BaseGeometry:
        return shape if other == self else areal(self.from_earth(other.to_earth(shape)))


def polygons(shape: BaseGeometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def areal(shape: BaseGeometry) -> BaseGeometry:
    """Valid, and without the stray lines and points that mending a polygon can leave."""
    return shapely.MultiPolygon(polygons(shapely.make_valid(shape)))
