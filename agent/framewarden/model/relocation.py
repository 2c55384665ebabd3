"""The places where a station's neighbours have agreed that it may transmit."""

from pydantic import Field

from framewarden.model.base import Model, Name
from framewarden.model.station import Position, Station


class AgreedSite(Model):
    name: Name
    position: Position
    tolerance_m: float = Field(default=50, gt=0)
    height_m: float | None = Field(default=None, gt=0, le=1000)
    azimuth_range_deg: tuple[float, float] | None = None  # clockwise from the first to the second
    power_dbm: float | None = None
    airborne_allowed: bool = False


def at_agreed_site(station: Station, site: AgreedSite) -> Station:
    """The station as it would stand there. What the site leaves out stays as written."""
    antenna, carrier = station.antenna, station.carrier
    azimuth_deg = antenna.azimuth_deg
    if site.azimuth_range_deg:
        first_deg, width_deg = site.azimuth_range_deg[0], arc_width_deg(*site.azimuth_range_deg)
        if (azimuth_deg - first_deg) % 360 > width_deg:
            azimuth_deg = (first_deg + width_deg / 2) % 360
    power_dbm = carrier.power_dbm if site.power_dbm is None else site.power_dbm
    changes = {
        "position": site.position,
        "antenna": antenna.model_copy(
            update={"height_m": site.height_m or antenna.height_m, "azimuth_deg": azimuth_deg}
        ),
        "carrier": carrier.model_copy(update={"power_dbm": min(power_dbm, carrier.power_dbm)}),
        "airborne_handset_height_m": (
            station.airborne_handset_height_m if site.airborne_allowed else None
        ),
        # They describe one mast's surroundings.
        "corrections": station.corrections if site.position == station.position else None,
    }
    return station.model_copy(update=changes)


def arc_width_deg(first_deg: float, last_deg: float) -> float:
    """Clockwise. From 0 to 360 is the whole circle."""
    return 360 if last_deg - first_deg >= 360 else (last_deg - first_deg) % 360
