"""A site's caps and paths under the rules, worked out again only as far as they have changed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Protocol

from framewarden.decide.interference.assessor import Assessor, Interference
from framewarden.decide.right_of_way import caps, words
from framewarden.decide.right_of_way.acceptance import Acceptance, Heard
from framewarden.decide.right_of_way.caps import Ruling, Scene
from framewarden.decide.right_of_way.rules import Cost
from framewarden.decide.right_of_way.seniority import Seniority
from framewarden.model.declaration import MAX_HELD, Held
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.site import Site
from framewarden.model.station import Station, StationKey
from framewarden.model.terrain import TerrainLosses


class Table(Heard, Protocol):
    our_stage: int

    @property
    def at_fault(self) -> Mapping[StationKey, Sequence[str]]: ...

    def neighbours(self) -> Sequence[Neighbour]: ...


class Terrain(Protocol):
    @property
    def losses(self) -> TerrainLosses | None: ...

    @property
    def in_doubt(self) -> bool:
        """Whether a cap may be too high for want of a loss."""


@dataclass(frozen=True, eq=False)
class Survey:
    """The stations as they really were at one review. No cut waits for their paths."""

    assessor: Assessor  # only saves work: its answer never depends on what it was asked before
    ours: Sequence[OnAir]
    neighbours: Sequence[Neighbour]
    terrain: TerrainLosses | None
    rulings: dict[str, Ruling]
    notes: dict[StationKey, str]

    @cached_property
    def interference(self) -> Interference:
        self.assessor.terrain = self.terrain
        return caps.ruled(
            self.assessor.assess(self.ours, self.neighbours), self.rulings, self.notes
        )


class RightOfWay:
    """Only `review` changes it. Its results are empty before the first."""

    def __init__(self, site: Site, rows: Mapping[str, str], table: Table) -> None:
        self.site, self.table, self.conditions = site, table, site.conditions
        self._assessor = Assessor(self.conditions)
        self._seniority = Seniority(site, rows)
        self.acceptance = Acceptance(site, rows, table, self._seniority)
        self._ours = {each.station.id: each for each in site.stations_as_written()}
        self._terms = {name: each.station for name, each in self._ours.items()}
        self._agreed = dict(self._terms)
        self._healthy = {name: self._well(each) for name, each in self._ours.items()}
        self._unstood = set(self._terms)
        self._is_stale = True
        self._costed_at: object = None
        self._ruled_on: object = None
        self.scene = Scene((), (), ())
        self.rulings: dict[str, Ruling] = {}
        # Paths as they really are have an assessor of their own, so that neither has to work out
        # again each neighbour that is not as it should be.
        self.survey = Survey(Assessor(self.conditions), (), (), None, {}, {})

    @property
    def interference(self) -> Interference:
        return self.survey.interference

    def place(self, on_air: OnAir, terms: Station, agreed: Station) -> bool:
        """One of ours as it is; as it is written; and without what was not agreed of its place.

        True if that is a change.
        """
        name = terms.id
        if terms is not self._terms[name] and terms != self._terms[name]:
            self._terms[name] = terms
            self._unstood.add(name)
        elif (on_air, agreed) == (self._ours[name], self._agreed[name]):
            return False
        within = (
            on_air if agreed is on_air.station else on_air.model_copy(update={"station": agreed})
        )
        self._ours[name], self._agreed[name], self._healthy[name] = (
            on_air,
            agreed,
            self._well(within),
        )
        self._is_stale = True
        return True

    def review(
        self, now_unix_s: float, terrain: Terrain, *, connected: bool, again: int = 0
    ) -> list[tuple[StationKey, str, str]]:
        """Gives what happened to neighbours. `again` is how many pending ones to cost again."""
        acceptance = self.acceptance
        if terrain.losses is not self._assessor.terrain:
            self._assessor.terrain, self._is_stale = terrain.losses, True
        while self._unstood:
            if self._seniority.stand(self._terms[self._unstood.pop()], acceptance.pending):
                acceptance.make_senior()
        if again and self._costed_at != (at := (acceptance.revision, *self._terms.values())):
            self._costed_at = at
            acceptance.unjudged |= dict.fromkeys(acceptance.pending)
        self._is_stale |= acceptance.review(now_unix_s, partial(self._cost_of, terrain), again)
        if connected:
            self._seniority.published()
        self.table.our_stage = 0 if acceptance.memory_lost else self._seniority.stage
        if self._is_stale:
            self._work_out()
            self._is_stale = False
        events, acceptance.events = acceptance.events, []
        return events

    def intended(self, name: str) -> Station:
        return self._healthy[name].station

    @property
    def is_new(self) -> bool:
        return self._seniority.is_new

    def save_again(self, neighbours: Iterable[StationKey]) -> None:
        """Another has saved its own judgement of these, and of our terms, since we were made."""
        self.acceptance.save_again(neighbours)
        self._seniority.save_again()

    def _work_out(self) -> None:
        acceptance = self.acceptance
        pending = {k: v for k, v in acceptance.pending.items() if k not in acceptance.contested}
        self.scene = scene = Scene(
            ours=tuple(self._ours.values()),
            healthy=tuple(self._healthy.values()),
            accepted=tuple(acceptance.accepted.values()),
            pending=tuple(pending.values()),
            listed=tuple(acceptance.listed.values()),
            newcomers=tuple(self._seniority.newcomers(pending, self._is_senior)),
            failing=() if self._ours == self._healthy else tuple(acceptance.failing.values()),
        )
        # No present power enters a cap, so most changes leave the rulings as they are.
        stations = *scene.ours, *scene.healthy, *scene.failing
        states = [(each.station, each.timing_bound_ns) for each in stations]
        grounds = acceptance.revision, states, scene.newcomers, self._assessor.terrain
        if grounds != self._ruled_on:
            self.rulings, self._ruled_on = caps.rulings(self._assessor, scene), grounds
        on_the_air = scene.ours, self.table.neighbours(), self._assessor.terrain
        self.survey = Survey(
            self.survey.assessor, *on_the_air, self.rulings, words.path_notes(self)
        )

    def held_pending(self) -> tuple[tuple[Held, ...], bool]:
        """For our declarations: whom we hold pending, and whether there are more."""
        acceptance = self.acceptance
        keys = sorted(acceptance.pending)
        held = (
            Held(operator=key[0], id=key[1], wholly=each.terms is None, firm=each.came_after_us)
            for key, each in ((key, acceptance.standings[key]) for key in keys[:MAX_HELD])
        )
        return tuple(held), len(keys) > MAX_HELD

    def unpinned_claims(self) -> list[StationKey]:
        """Those who have priority on their own word alone."""
        pinned = self.site.mqtt.operators if self.site.mqtt else {}
        return [
            key
            for key in self.acceptance.outranking
            if key not in self.table.listed and not (key[0] in pinned and pinned[key[0]].services)
        ]

    def unsaved(self) -> dict[str, str | None]:
        return self.acceptance.unsaved() | self._seniority.unsaved()

    def _well(self, on_air: OnAir) -> OnAir:
        return caps.healthy(on_air, self._terms[on_air.station.id], self.conditions)

    def _is_senior(self, key: StationKey) -> bool:
        why = self.acceptance.standings[key].why
        return key in self.acceptance.contested or why not in (None, "harmless")

    def _cost_of(
        self, terrain: Terrain, neighbours: Sequence[Neighbour], key: StationKey
    ) -> Cost | None:
        """To our healthy, uncut stations, on their terms: one stray reading must accept nobody."""
        ours = []
        for name, terms in self._terms.items():
            well = self._healthy[name]
            if well.station != terms:
                well = self._well(OnAir.as_written(terms, self.site.rulebook))
            ours.append(well)
        self._assessor.assess(ours, neighbours)
        return None if terrain.in_doubt else self._assessor.cost_of(key)
