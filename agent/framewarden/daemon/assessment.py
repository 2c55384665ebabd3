"""The one picture that all of a site's stations share, assessed again only when it changes."""

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from framewarden.daemon.terrain import TerrainCache
from framewarden.decide.compliance import Requirements
from framewarden.decide.control.decision_record import inputs_by_role
from framewarden.decide.interference.assessor import Interference
from framewarden.decide.interference.paths import floor_dbm
from framewarden.decide.right_of_way.assessment import RightOfWay
from framewarden.decide.right_of_way.caps import Ruling
from framewarden.exchange.exchange import Exchange
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.site import Site
from framewarden.model.site_agreement import Proposal
from framewarden.model.station import Station, StationKey
from framewarden.state.journal import Inputs
from framewarden.state.store import Store

log = logging.getLogger(__name__)

_LIFT_SHOWN_S = 3600
_LIFT_DB = 1


@dataclass(frozen=True)
class Picture:
    ours: Sequence[OnAir]
    neighbours: Sequence[Neighbour]
    interference: Interference


class SiteAssessment:
    def __init__(
        self,
        site: Site,
        exchange: Exchange,
        terrain: TerrainCache,
        store: Store,
        signed: Callable[[], list[Proposal]],
    ) -> None:
        self.terrain, self._signed = terrain, signed
        self._site, self._exchange, self._store = site, exchange, store
        self._conditions = site.conditions
        self._picture: Picture | None = None
        self._requirements: dict[str, Requirements] = {}
        self._rulings: dict[str, Ruling] = {}
        self._changes: dict[StationKey, str] = {}  # since the rulings
        self._lifts: dict[StationKey, tuple[str, float]] = {}  # with the monotonic time

    @cached_property
    def _rights(self) -> RightOfWay:
        """Made late: at a reload, the last site's must have saved all that it knew."""
        rights = RightOfWay(self._site, self._store.rows, self._exchange.table)
        rights.acceptance.signed = self._signed
        rights.costs_known = lambda: not self.terrain.in_doubt
        return rights

    @property
    def rights(self) -> RightOfWay:
        return self.review()

    def review(self, again: int = 0) -> RightOfWay:
        rights, store = self._rights, self._store
        rights.see_terrain(self.terrain.losses)
        rights.acceptance.memory_lost = store.has_lost_rows
        rights.review(time.time(), connected=self._exchange.connected, again=again)
        while rights.acceptance.events:
            key, name, text = rights.acceptance.events.pop(0)
            if name in ("changed", "gone"):
                self._changes.setdefault(key, text)
            log.info("neighbour %s of %s, %s: %s", key[1], key[0], name, text)
            store.note("neighbour", "", name, f"{key[1]} of {key[0]}: {text}")
        return rights

    def place(self, on_air: OnAir, terms: Station) -> bool:
        """Whether that changed anything."""
        return self._rights.place(on_air, terms)

    @property
    def rulings(self) -> dict[str, Ruling]:
        before, self._rulings = self._rulings, self.rights.rulings
        for name, was in before.items() if self._changes else ():
            key, cap_dbm = was.yield_to, self._rulings[name].cap_dbm
            if key in self._changes and cap_dbm > was.cap_dbm + _LIFT_DB:
                text = (
                    f"{key[1]} ({key[0]}): {self._changes[key]}; this lifted {name}'s cap from"
                    f" {floor_dbm(was.cap_dbm):.1f} to {floor_dbm(cap_dbm):.1f} dBm (rule 5)"
                )
                self._lifts[key] = text, time.monotonic()
        self._changes = {}
        return self._rulings

    def lifts(self) -> list[str]:
        """The neighbours' recent changes that raised a cap."""
        since_s = time.monotonic() - _LIFT_SHOWN_S
        self._lifts = {key: lift for key, lift in self._lifts.items() if lift[1] > since_s}
        return [text for text, _ in self._lifts.values()]

    def dismiss_lift(self, key: StationKey) -> None:
        self.review()
        self._changes.pop(key, None)
        self._lifts.pop(key, None)

    @property
    def picture(self) -> Picture:
        interference = self.rights.interference
        if self._picture is None or self._picture.interference is not interference:
            ours = self._rights.scene.ours
            self._picture = Picture(ours, self._exchange.neighbours(), interference)
        return self._picture

    def requirements(self, operator: str) -> Requirements:
        if operator not in self._requirements:
            self._requirements[operator] = Requirements(operator, self._conditions)
        self._requirements[operator].update(self._exchange.neighbours())
        return self._requirements[operator]

    def inputs(self) -> Inputs:
        return inputs_by_role(self._conditions, self.rights.scene, self.terrain.grounds)
