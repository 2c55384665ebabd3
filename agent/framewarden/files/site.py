"""Loading a site file, a rulebook and the shipped profiles."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from framewarden.files.yaml_file import Folder, load_yaml, shipped
from framewarden.model.antenna import AntennaFile, TablePattern
from framewarden.model.profile import Profile
from framewarden.model.rulebook import Rulebook
from framewarden.model.site import DaemonAddress, Site

_SAME_BAND = 1.1  # a pattern measured within this ratio of the carrier is near enough


@dataclass(frozen=True)
class OffBand:
    """An antenna file that was measured far from the carrier of a station that uses it."""

    file: str
    file_mhz: float
    name: str
    carrier_mhz: float


@dataclass(frozen=True)
class SiteFiles:
    """A site, and what its user should know of how the files that it names were read."""

    site: Site
    lists: list[str]  # which column of each was taken as what
    off_band: list[OffBand]

    def notes(self) -> list[str]:
        return self.lists + [
            f"{each.file} was measured at {each.file_mhz:g} MHz, but {each.name} uses it at"
            f" {each.carrier_mhz:g} MHz, where its gain and pattern may differ."
            for each in self.off_band
        ]


def daemon_address(path: Path) -> DaemonAddress:
    return load_yaml(path, DaemonAddress)


def load_site(path: Path) -> Site:
    return read_site_files(path).site


def read_site_files(path: Path) -> SiteFiles:
    folder = Folder(path.absolute().parent)
    site = load_yaml(path, Site, folder)
    if not site.neighbour_files:
        return SiteFiles(site, [], list(_off_band(site, folder.antennas)))
    from framewarden.files.tables.neighbour_list import read_neighbour_files  # it costs memory

    listed, accounts = read_neighbour_files(
        site.neighbour_files,
        site.rulebook,
        near=site.stations[0].position,
        taken=[entry.key for entry in (*site.stations, *site.neighbours)],
    )
    site = site.model_copy(update={"neighbours": (*site.neighbours, *listed)})
    return SiteFiles(site, accounts, list(_off_band(site, folder.antennas)))


def _off_band(site: Site, antennas: Mapping[str, AntennaFile]) -> Iterator[OffBand]:
    """The first station for each file. A pattern is declared to others, so it keeps no source."""
    noted = set()
    for station in (*site.stations, *site.neighbours):
        pattern, carrier_mhz = station.antenna.pattern, station.carrier.centre_mhz
        if not isinstance(pattern, TablePattern):
            continue
        for name, file in antennas.items():
            stated_mhz = file.frequencies_mhz
            if name in noted or not stated_mhz or _near(stated_mhz, carrier_mhz):
                continue
            if (file.horizontal_db, file.vertical_db) == (
                pattern.horizontal_db,
                pattern.vertical_db,
            ):
                noted.add(name)
                nearest_mhz = min(stated_mhz, key=lambda mhz: abs(mhz - carrier_mhz))
                yield OffBand(Path(name).name, nearest_mhz, station.id, carrier_mhz)


def _near(frequencies_mhz: tuple[float, ...], carrier_mhz: float) -> bool:
    return min(frequencies_mhz) / _SAME_BAND <= carrier_mhz <= max(frequencies_mhz) * _SAME_BAND


def load_rulebook(name: str) -> Rulebook:
    """A shipped one by name, or a file by its path."""
    return Folder().document(name, "policies", Rulebook)[1]


def shipped_profiles() -> dict[str, Profile]:
    return {name: Folder().document(name, "drivers", Profile)[1] for name in shipped("drivers")}
