"""Where our own stations stand in the queue: whose terms came before theirs. Pure."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from framewarden.decide.bounds import Bounded
from framewarden.decide.right_of_way.caps import Newcomer
from framewarden.decide.right_of_way.differences import differences
from framewarden.decide.right_of_way.standing import OWN_TERMS, OwnTerms
from framewarden.model.declaration import Declaration
from framewarden.model.on_air import OnAir
from framewarden.model.site import Site
from framewarden.model.station import Station, StationKey

UNDATED = -1  # as a stage: the first connection after an upgrade


class Introduction(NamedTuple):
    """What is proved of a station from the time before its key was trusted."""

    came_after_us: bool
    is_undated: bool  # it was there when we upgraded from a release that kept no such record
    first: Declaration | None  # from before any terms of ours
    stage: int | None  # ours, when its present terms were first heard


class Seniority:
    def __init__(self, site: Site, rows: Mapping[str, str]) -> None:
        self._site = site
        self._operators = {station.operator for station in site.stations}
        self._own: dict[str, OwnTerms] = {}
        self._holders: dict[StationKey, Mapping[StationKey, bool]] = {}  # of ours; True: wholly
        self._unsaved: set[str] = set()
        for station in site.stations:
            if (saved := OWN_TERMS.read(rows, station.id)) and saved.terms.key == station.key:
                self._own[station.id] = saved

    def stand(self, terms: Station, pending: Collection[StationKey]) -> bool:
        """Takes a station's present terms. True if they are new."""
        old = self._own.get(terms.id)
        if old and not differences(old.terms, terms, self._site.rulebook):
            return False
        held = any(terms.key in holds for holds in self._holders.values())
        settled = old and old.published and not (held or old.behind)
        established = old and (old.terms if settled else old.established)
        stage = 1 + max((each.stage for each in self._own.values()), default=0)
        own = OwnTerms(terms=terms, stage=stage, established=established, behind=tuple(pending))
        self._keep(own)
        return True

    def published(self) -> None:
        """We have heard all that the broker holds, and it is being told of us."""
        for own in [each for each in self._own.values() if not (each.published and each.stage)]:
            self._keep(own.model_copy(update={"published": True, "stage": own.stage or 1}))

    @property
    def stage(self) -> int:
        """How many sets of our terms have reached the broker."""
        if any(own.published and not own.stage for own in self._own.values()):
            return UNDATED
        stages = [own.stage - 1 for own in self._own.values() if not own.published]
        latest = max((own.stage for own in self._own.values()), default=0)
        return 0 if self.is_new else min(stages, default=latest)

    def fall_behind(self, key: StationKey, stage: int) -> None:
        """Its present terms were heard at that stage, and so came before any later ones of ours."""
        for own in [each for each in self._own.values() if each.stage > stage]:
            if key not in own.behind:
                self._keep(own.model_copy(update={"behind": (*own.behind, key)}))

    @property
    def is_new(self) -> bool:
        return not any(own.published or own.established for own in self._own.values())

    def is_own(self, key: StationKey) -> bool:
        return key[0] in self._operators

    def is_outranked_by(self, other: Station) -> bool:
        return all(self._priority(other) > self._priority(own) for own in self._site.stations)

    def is_behind(self, key: StationKey) -> bool:
        return any(key in own.behind for own in self._own.values())

    def is_held_by(self, other: Bounded) -> bool:
        """Wholly pending; leaving out our stations that know themselves wholly junior to it."""
        key = other.on_air.key
        ours = (own for own in self._own.values() if own.established or key not in own.behind)
        return any(other.holds.get(own.terms.key) for own in ours)

    def note(self, key: StationKey, declared: Bounded | None, *, pending: bool) -> None:
        if declared and declared.holds:
            self._holders[key] = declared.holds
        else:
            self._holders.pop(key, None)
        for own in list(self._own.values()):
            if pending and not own.published and key not in own.behind:
                self._keep(own.model_copy(update={"behind": (*own.behind, key)}))
            elif not pending and key in own.behind:
                left = tuple(each for each in own.behind if each != key)
                self._keep(own.model_copy(update={"behind": left}))

    def newcomers(
        self, pending: Mapping[StationKey, OnAir], heeded: Callable[[StationKey], bool]
    ) -> Iterator[Newcomer]:
        """`heeded` says whether a neighbour is senior to us, so that its word counts."""
        for station in self._site.stations:
            name, own = station.id, self._own[station.id]
            holders = {k: h[station.key] for k, h in self._holders.items() if station.key in h}
            holders = {key: wholly for key, wholly in holders.items() if heeded(key)}
            held_by = max(sorted(holders), key=holders.__getitem__, default=None)
            if wholly := bool(held_by and holders[held_by]):
                yield Newcomer(station=name, established=None, held_by=held_by)
            held_by = None if wholly or own.established is None else held_by
            if held_by or own.behind:
                before = own.established
                yield Newcomer(station=name, established=before, behind=own.behind, held_by=held_by)
            # On a site of mixed services, a neighbour may outrank only some of the stations.
            rank = self._priority(station)
            if above := [k for k, each in pending.items() if self._priority(each.station) > rank]:
                yield Newcomer(station=name, established=None, behind=tuple(above))

    def save_again(self) -> None:
        self._unsaved.update(self._own)

    def unsaved(self) -> dict[str, str | None]:
        names, self._unsaved = self._unsaved, set()
        return {OWN_TERMS.prefix + name: self._own[name].model_dump_json() for name in names}

    def _priority(self, station: Station) -> int:
        return self._site.rulebook.services[station.service].priority

    def _keep(self, own: OwnTerms) -> None:
        self._own[own.terms.id] = own
        self._unsaved.add(own.terms.id)
