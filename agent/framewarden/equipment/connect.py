"""Making a station's driver. A protocol's library is imported only when a station uses it."""

from importlib import import_module

from framewarden.equipment.links.link import Link
from framewarden.equipment.station import ProfiledStation
from framewarden.model.driver import DriverSettings
from framewarden.model.station import Station


def open_driver(settings: DriverSettings, station: Station | None) -> ProfiledStation:
    """No I/O. `station` fills the gaps that a power conversion needs."""
    link: Link | None = None
    protocol = settings.mapping.protocol
    if protocol == "netconf":
        import_module("defusedxml")  # a missing extra must show at the start, for a file too
    if settings.endpoint or settings.program:
        module = import_module(f"framewarden.equipment.links.{protocol}")
        link = getattr(module, f"{protocol.capitalize()}Link")(settings)
    return ProfiledStation(settings, station, link)
