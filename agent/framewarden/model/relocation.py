"""The places where a station's neighbours have agreed that it may transmit."""

from pydantic import Field

from framewarden.model.base import Model, Name
from framewarden.model.station import Position


class AgreedSite(Model):
    name: Name
    position: Position
    tolerance_m: float = Field(default=50, gt=0)
    height_m: float | None = Field(default=None, gt=0, le=1000)
    azimuth_range_deg: tuple[float, float] | None = None  # clockwise from the first to the second
    power_dbm: float | None = None
    airborne_allowed: bool = False
