"""From a site file and its state folder to a plan, a proposal or a review.

Terms that no station could have raise pydantic's ValidationError.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

from framewarden.core.offline import SavedState
from framewarden.decide.relocation.site_terms import stand_of, standing
from framewarden.exchange.clock import utc_now
from framewarden.files.site_terrain import enforced_terrain
from framewarden.model.base import suggest
from framewarden.model.errors import InputError
from framewarden.model.relocation import AgreedSite, at_agreed_site
from framewarden.model.site import LocalStation, Site
from framewarden.model.site_agreement import Proposal
from framewarden.model.station import Policy, Station
from framewarden.planning.relocation.plan import Plan, Planner
from framewarden.planning.relocation.review import Review, review
from framewarden.planning.wording import Progress

Showing = Callable[[], AbstractContextManager[Progress]]

_MOUNTING_ROOM_DEG = 10  # either side of the best azimuth, in a proposal


@dataclass(frozen=True)
class Draft:
    """A site with all its terms, as it would be proposed."""

    plan: Plan
    site: AgreedSite
    affected: list[str]
    safe_power_dbm: float  # anywhere within the terms


class Relocator:
    """A site's stations as they now stand, among all the neighbours that it knows."""

    def __init__(self, site: Site, showing: Showing) -> None:
        saved, self._showing = SavedState(site), showing
        self.site, self.filed = site, saved.agreements
        self.neighbours, self.problem = saved.table.neighbours(), saved.problem
        self.ours = saved.ours()
        self.warnings = [*filter(None, [self.problem]), *self.filed.problems]

    def agreed_site(self, station: LocalStation, name: str) -> AgreedSite:
        proposed = (each.site for each in self.filed.of(station))
        sites = {site.name: site for site in (*proposed, *self.filed.sites_of(station))}
        if name not in sites:
            raise InputError(f"{station.id} has no site '{name}'; {suggest(name, list(sites))}")
        return sites[name]

    def draft(self, station: LocalStation, site: AgreedSite, airborne_m: float | None) -> Draft:
        """The terms that `site` leaves open are set to the best that the neighbours allow."""
        stand = stand_of(at_agreed_site(station.public, site), site.name)
        stand = stand.model_copy(update={"airborne_handset_height_m": airborne_m})
        there = Station.model_validate(standing(station.public, stand).model_dump())
        others = [each for each in self.ours if each.key != station.key]
        with self._showing() as progress:
            terrain = enforced_terrain(self.site)
            planner = Planner(self.site.conditions, others, self.neighbours, progress, terrain)
            plan = planner.plan(there, site.azimuth_range_deg, site.power_dbm)
            best_deg, arc = plan.station.antenna.azimuth_deg, site.azimuth_range_deg
            if arc is None and there.antenna.directional:
                arc = (best_deg - _MOUNTING_ROOM_DEG) % 360, (best_deg + _MOUNTING_ROOM_DEG) % 360
            terms = {
                "height_m": stand.height_m,
                "azimuth_range_deg": arc,
                "frames": site.frames or (there.frame,),
                "airborne_allowed": airborne_m is not None,
            }
            site = site.model_copy(update=terms)
            reach = planner.reach(plan.station, site)
        if site.power_dbm is None:
            site = site.model_copy(update={"power_dbm": reach.power_dbm})
        return Draft(plan, site, reach.affected, reach.power_dbm)

    def proposal(self, draft: Draft, also_ask: list[str], note: str) -> Proposal:
        if self.problem:
            raise InputError(f"{self.problem}; let the daemon hear the broker, then try again")
        station = draft.plan.station.model_copy(update={"policy": Policy()})
        asked = sorted({*draft.affected, *also_ask} - {station.operator})
        parts = {"station": station.model_dump(), "site": draft.site.model_dump(), "asked": asked}
        return Proposal.model_validate(parts | {"note": note, "made_at": utc_now()})

    def review(self, proposal: Proposal) -> Review:
        with self._showing() as progress:
            found = review(self.site, self.ours, self.neighbours, proposal, progress)
        doubts = (self.problem,) if self.problem else ()
        return replace(found, breaches=found.breaches + doubts)
