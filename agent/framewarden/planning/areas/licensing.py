"""A site's coverage and coordination areas, and the neighbours and land that they touch."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from framewarden.model.base import suggest
from framewarden.model.errors import InputError
from framewarden.model.relocation import at_agreed_site
from framewarden.model.site import LocalStation
from framewarden.model.station import Station
from framewarden.planning.areas.caveats import mast_notes, setting_notes
from framewarden.planning.areas.footprint import Footprint, Mast, footprint, outline
from framewarden.planning.areas.plane import Plane, areal
from framewarden.planning.areas.setting import Setting, chosen_stations
from framewarden.planning.areas.touching import NeighbourAreas, Touch
from framewarden.planning.wording import Note, Progress, note, unwatched

RELIABLE_SHARE = 0.9

_NEGLIGIBLE_M2 = 1.0


@dataclass(frozen=True)
class AreaRequest:
    station: str | None = None
    agreed_sites: bool = False  # the union of them all
    at: str | None = None  # one of them, by name
    indoor: bool | None = None  # None: as the station is written
    airborne_m: float | None = None  # the same; 0: on the ground only
    mesh_m: float | None = None
    diffraction: bool = False


@dataclass(frozen=True)
class MastAreas:
    mast: Mast
    coverage: Footprint
    coordination: Footprint


@dataclass(frozen=True)
class LandCheck:
    outside: BaseGeometry  # the coverage that is not on the land
    covered_share: float  # of the land
    cut_to_fit_db: float | None  # None: a mast is off the land, so that no cut will do

    @property
    def fits(self) -> bool:
        return self.outside.area < _NEGLIGIBLE_M2


@dataclass(frozen=True)
class StationAreas:
    station: Station
    masts: list[MastAreas]
    coverage: Footprint  # of all the masts together, on the setting's plane
    coordination: Footprint
    reliable_range_m: float | None  # at which RELIABLE_SHARE of places are still covered
    touches: list[Touch]
    land: LandCheck | None
    notes: list[Note]


@dataclass(frozen=True)
class SiteAreas:
    setting: Setting
    stations: list[StationAreas]
    notes: list[Note]

    @property
    def leaves_the_land(self) -> bool:
        return any(each.land and not each.land.fits for each in self.stations)


def site_areas(setting: Setting, request: AreaRequest, progress: Progress = unwatched) -> SiteAreas:
    if request.diffraction and setting.terrain is None:
        raise InputError("--diffraction needs terrain: give --terrain, or planning.terrain")
    stations = chosen_stations(setting.site, request.station)
    if request.at is not None:
        names = [site.name for station in stations for site in station.agreed_sites]
        if request.at not in names:
            hint = suggest(request.at, names) if names else "the site file lists none"
            raise InputError(f"--at: '{request.at}' is not an agreed site; {hint}")
        stations = [s for s in stations if any(site.name == request.at for site in s.agreed_sites)]
    neighbours = NeighbourAreas(setting)
    results = [_station_areas(setting, each, request, neighbours, progress) for each in stations]
    return SiteAreas(setting, results, setting_notes(setting, request.mesh_m) + neighbours.notes())


def _masts(setting: Setting, station: LocalStation, request: AreaRequest) -> list[Mast]:
    changes: dict[str, object] = {}
    if request.indoor is not None:
        changes["indoor"] = request.indoor
    if request.airborne_m is not None:
        changes["airborne_handset_height_m"] = request.airborne_m or None
    masts = [
        setting.mast(
            at_agreed_site(station.public, site).model_copy(update=changes),
            site.name,
            site.azimuth_range_deg,
        )
        for site in station.agreed_sites
        if request.agreed_sites or site.name == request.at
    ] or [setting.mast(station.public.model_copy(update=changes))]
    return [setting.require_ground(mast) for mast in masts]


def _station_areas(
    setting: Setting,
    station: LocalStation,
    request: AreaRequest,
    neighbours: NeighbourAreas,
    progress: Progress,
) -> StationAreas:
    def area_of(mast: Mast, edge_dbm: float) -> Footprint:
        return footprint(
            mast, edge_dbm, request.mesh_m, diffraction=request.diffraction, progress=progress
        )

    levels = setting.method.rules.levels_for(station.carrier.bandwidth_mhz)
    masts = _masts(setting, station, request)
    each = [
        MastAreas(mast, area_of(mast, levels.coverage_dbm), area_of(mast, levels.coordination_dbm))
        for mast in masts
    ]
    coverage = _union(setting.plane, masts, [areas.coverage for areas in each])
    coordination = _union(setting.plane, masts, [areas.coordination for areas in each])
    notes = [n for a in each for n in mast_notes(a.mast, a.coverage, a.coordination)]
    if station.agreed_sites and masts[0].site_name is None:
        notes.append(note("position_only", count=len(station.agreed_sites)))
    reliable_range_m = None
    if spread_db := setting.site.planning.spread_db:
        edge_dbm = levels.coverage_dbm + NormalDist().inv_cdf(RELIABLE_SHARE) * spread_db
        reliable_range_m = max(outline(mast.signal, edge_dbm)[1] for mast in masts)
    return StationAreas(
        station=station.public,
        masts=each,
        coverage=coverage,
        coordination=coordination,
        reliable_range_m=reliable_range_m,
        touches=neighbours.touching(masts, coverage.shape, coordination.shape, progress),
        land=_check_land(setting, masts, coverage),
        notes=notes,
    )


def _union(plane: Plane, masts: Sequence[Mast], parts: Sequence[Footprint]) -> Footprint:
    pairs = list(zip(masts, parts, strict=True))
    shape = areal(shapely.union_all([plane.from_plane(m.plane, part.shape) for m, part in pairs]))
    shadowed = [(mast, part.shadowed) for mast, part in pairs if part.shadowed]
    return Footprint(
        edge_dbm=parts[0].edge_dbm,
        shape=shape,
        max_range_m=max(part.max_range_m for part in parts),
        mesh_m=max(part.mesh_m for part in parts),
        cells=sum(part.cells for part in parts),
        shadowed=_union(plane, *zip(*shadowed, strict=True)) if shadowed else None,
    )


def _check_land(setting: Setting, masts: Sequence[Mast], coverage: Footprint) -> LandCheck | None:
    land, plane = setting.land, setting.plane
    if land is None:
        return None
    outside = areal(coverage.shape.difference(land))
    covered_share = (coverage.shape.area - outside.area) / land.area
    if outside.area < _NEGLIGIBLE_M2:
        return LandCheck(outside, covered_share, 0.0)
    if not all(land.contains(plane.point(mast.signal.station.position)) for mast in masts):
        return LandCheck(outside, covered_share, None)
    # The strongest point is on the boundary, unless a tilted beam comes down beyond it.
    west, south, east, north = outside.bounds
    east_m, north_m = np.meshgrid(np.linspace(west, east, 300), np.linspace(south, north, 300))
    within = shapely.contains_xy(outside, east_m, north_m)
    edge = shapely.get_coordinates(shapely.segmentize(land, land.length / 20_000))
    places = plane.lat_lon_deg(
        *np.vstack([edge, np.column_stack([east_m[within], north_m[within]])]).T
    )
    strongest_dbm = max(mast.level_dbm(*mast.plane.east_north_m(*places)).max() for mast in masts)
    cut_db = np.ceil(max(strongest_dbm - coverage.edge_dbm, 0.01) * 10) / 10
    return LandCheck(outside, covered_share, float(cut_db))
