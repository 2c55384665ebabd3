"""What the daemon last knew, with no daemon, network or key. It creates nothing."""

from functools import cached_property

from framewarden.core.site import SiteCore
from framewarden.core.surroundings import FixedTerrain
from framewarden.decide.control.station_rows import PLACE
from framewarden.exchange.clock import read_clocks
from framewarden.exchange.neighbours.table import NeighbourTable
from framewarden.model.errors import InputError
from framewarden.model.on_air import OnAir
from framewarden.model.site import Site
from framewarden.model.terrain import TerrainLosses
from framewarden.state.agreements import Filed
from framewarden.state.database import read_rows


class SavedState:
    def __init__(self, site: Site) -> None:
        saved = read_rows(site.state_dir)
        self._site, self.rows, self._error = site, saved.rows, saved.error

    @cached_property
    def core(self) -> SiteCore:
        """As the daemon would start with it."""
        core = SiteCore(self._site, self.rows, read_clocks())
        core.agreements.problems += [str(self._error)] if self._error else []
        return core

    @property
    def table(self) -> NeighbourTable:
        """Heartbeats are saved seldom, so an age in it may be too high."""
        return self.core.table

    @property
    def agreements(self) -> Filed:
        return self.core.agreements

    @property
    def problem(self) -> str | None:
        """Why the neighbours may be too few: show it to the user."""
        if self._error or self.table.damaged or (self._site.mqtt and self.core.incomplete):
            why = self._error or "the state was damaged, upgraded or restored"
            return f"{why}; neighbours heard over MQTT may be missing"
        return None

    def ours(self) -> list[OnAir]:
        """Where each of our stations now stands, healthy and at its licensed power."""
        for name in self.core.stations:
            if PLACE.prefix + name in self.core.unreadable:
                raise InputError(f"the journal's record of where {name} is was damaged")
        return [state.on_air for state in self.core.stations.values()]

    def assessed(self, terrain: TerrainLosses | None) -> SiteCore:
        self.ours()
        self.core.terrain = FixedTerrain(terrain)
        self.core.start(read_clocks())
        return self.core
