"""Keeping each neighbour's standing as declarations come. Pure: the time is passed in."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Literal, Protocol

from framewarden.decide.bounds import Bounded, Bounds
from framewarden.decide.right_of_way import rules
from framewarden.decide.right_of_way.differences import differences, within_proposal
from framewarden.decide.right_of_way.rules import Arrival, Cost, Why
from framewarden.decide.right_of_way.seniority import Seniority
from framewarden.decide.right_of_way.standing import STANDING_ROW, Earlier, Standing
from framewarden.model.base import FROM_NETWORK
from framewarden.model.errors import InputError
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.site import Site
from framewarden.model.site_agreement import Proposal
from framewarden.model.station import Station, StationKey

_TRIALS_AT_ONCE = 20  # each takes some ms; the rest are pending until their turn
_EARLIER_KEPT = 4

CostOf = Callable[[Sequence[Neighbour], StationKey], Cost | None]  # None: it cannot be told yet


class Heard(Protocol):
    @property
    def listed(self) -> Mapping[StationKey, Neighbour]: ...

    @property
    def declared(self) -> Mapping[StationKey, Bounded]: ...

    @property
    def changed(self) -> set[StationKey]:
        """The reader empties it."""


class Acceptance:
    def __init__(
        self, site: Site, rows: Mapping[str, str], heard: Heard, seniority: Seniority
    ) -> None:
        self._site, self._heard, self._seniority = site, heard, seniority
        self._terms_with = Bounds(site).terms_with
        self.signed: Callable[[], list[Proposal]] = list
        self.memory_lost = False
        self.standings = dict(_saved(rows))
        # Half forgotten: only a declaration, a standing or a cut of ours is left of them.
        self.owed = heard.declared.keys() - self.standings.keys()
        self.owed |= {k for k, each in self.standings.items() if each.why} - heard.declared.keys()
        self.accepted = dict(heard.listed)  # as they should be, on their accepted terms
        self.pending: dict[StationKey, OnAir] = {}
        self.contested: set[StationKey] = set()  # pending, but we yield all the same
        self.listed: dict[StationKey, OnAir] = {}  # our file's terms, where they declare others
        self.costs: dict[StationKey, Cost] = {}  # of the pending
        self.outranking: dict[StationKey, None] = {}
        self.unjudged: dict[StationKey, None] = {}
        self.events: list[tuple[StationKey, str, str]] = []  # the reader empties it
        self.revision = 0  # rises with anything that may move a cap
        self._present: dict[StationKey, OnAir] = {}  # as declared, but as they should be
        self._unsaved: set[StationKey] = set()
        # Most terms are the declared ones, and a thousand of those are not stored twice.
        self._stored_apart = {k for k, each in self.standings.items() if each.terms or not each.why}
        self._trials = 0
        heard.changed.update(self.standings)

    def review(self, now_unix_s: float, cost_of: CostOf, again: int = 0) -> bool:
        """Whether anything changed. `again` is how many of the unjudged to try besides."""
        changed = self._heard.changed
        keys = dict.fromkeys([*sorted(changed), *islice(self.unjudged, again)])
        changed.clear()
        self._trials = _TRIALS_AT_ONCE
        for key in keys:  # first all that is accepted already, which a trial must count
            self._restore(key)
        for key in keys:
            self._review(key, now_unix_s, cost_of)
        return bool(keys)

    def order(self, key: StationKey, order: Literal["accepted", "refused"], now_s: float) -> None:
        """Our operator's word on a neighbour's present terms. Raises InputError."""
        if key not in self._present:
            raise InputError(f"'{key[1]}' has declared no terms; the site file's are accepted")
        standing, terms = self.standings[key], self._present[key].station
        if order == "accepted":
            why = standing.why if key not in self.pending and standing.why else "operator"
            standing = _accepting(standing, why, terms, now_s)
        elif key not in self.pending and not (key in self.listed and standing.why == "listed"):
            if standing.why and not rules.may_refuse(standing.why):
                raise InputError(f"'{key[1]}' cannot be refused: {rules.BECAUSE[standing.why]}")
            before = standing.earlier[-1].terms if standing.earlier else None
            standing = Standing(why=before and "first", terms=before, earlier=standing.earlier[:-1])
        self._keep(key, standing.model_copy(update={"order": order, "order_on": terms}))
        self.unjudged[key] = None
        self._heard.changed.add(key)

    def forget(self, key: StationKey) -> None:
        """One that our operator removes is a newcomer if it comes back."""
        self._keep(key, None)

    def make_senior(self) -> None:
        """Our own terms have changed, so all whom we had accepted were there before them."""
        for key, standing in list(self.standings.items()):
            if standing.why in ("harmless", "operator"):
                self._keep(key, standing.model_copy(update={"why": "first"}))

    def present(self, key: StationKey) -> Station:
        return self._present[key].station

    def save_again(self, keys: Iterable[StationKey]) -> None:
        self._unsaved.update(keys)

    def unsaved(self) -> dict[str, str | None]:
        rows: dict[str, str | None] = {}
        for key in self._unsaved:
            standing, declared = self.standings.get(key), self._heard.declared.get(key)
            if standing and declared and standing.terms == declared.on_air.station:
                standing = standing.model_copy(update={"terms": None})
            apart = standing and (standing.terms or not standing.why)
            (self._stored_apart.add if apart else self._stored_apart.discard)(key)
            name = STANDING_ROW + json.dumps(key, ensure_ascii=False)
            rows[name] = standing.model_dump_json() if standing else None
        self._unsaved = set()
        return rows

    def _restore(self, key: StationKey) -> None:
        standing, declared = self.standings.get(key), self._heard.declared.get(key)
        if key in self._present or not (standing and standing.why and declared):
            return
        if standing.terms is None:
            terms = self._should_be(declared.on_air, None).station
            standing = self.standings[key] = standing.model_copy(update={"terms": terms})
        assert standing.terms
        self.accepted[key] = OnAir.as_written(standing.terms, self._site.rulebook)

    def _review(self, key: StationKey, now_s: float, cost_of: CostOf) -> None:
        declared, was = self._heard.declared.get(key), self._position_of(key)
        standing = self.standings.get(key, Standing())
        if declared is None:
            self._gone(key, standing, now_s)
        else:
            before = self._present.get(key)
            present = self._present[key] = self._should_be(declared.on_air, standing.terms)
            changes = self._differences(before.station, present.station) if before else []
            if changes:
                self.events.append((key, "changed", "; ".join(changes)))
            if before is None or changes or key in self.unjudged or key not in self.pending:
                standing = self._judged(standing, present, declared, now_s, cost_of)
            self._keep(key, standing)
            if (key in self._stored_apart) != (standing.terms != declared.on_air.station):
                self._unsaved.add(key)
            self._place(key, standing, present, declared)
        self.revision += was != self._position_of(key)

    def _position_of(self, key: StationKey) -> tuple[object, ...]:
        """All of a neighbour that a cap depends on: not its present power."""
        entries = self.accepted.get(key), self.pending.get(key), self.listed.get(key)
        terms = ((e.station, e.timing_bound_ns) if isinstance(e, OnAir) else e for e in entries)
        return tuple(terms)

    def _judged(
        self, old: Standing, present: OnAir, declared: Bounded, now_s: float, cost_of: CostOf
    ) -> Standing:
        key, terms, listed = present.key, present.station, self._listed(present.key)
        self.unjudged.pop(key, None)
        if old.order_on and self._differences(old.order_on, terms):
            old = old.model_copy(update={"order": None, "order_on": None})
        if old.terms and not self._differences(old.terms, terms):
            return old if old.terms == terms else old.model_copy(update={"terms": terms})
        if old.terms is None and listed:
            old = old.model_copy(update={"why": "listed", "terms": listed.station})
        unknown = key not in self.standings or (old.why is None and bool(old.earlier))
        forgotten = self.memory_lost or key in self.owed
        why = rules.why_accepted(
            Arrival(
                own=self._seniority.is_own(key),
                listed=bool(listed and not self._differences(listed.station, terms, rough=True)),
                signed=any(self._is_signed(terms, each) for each in self.signed()),
                outranks_us=self._seniority.is_outranked_by(terms),
                before_us=self._seniority.is_new or (unknown and forgotten),
                holds_us_pending=unknown and self._seniority.is_held_by(declared),
                accept_all=self._site.enforcement.accept == "all",
            )
        )
        if why is None and (why := self._by_its_cost(old, present, now_s, cost_of)) is None:
            return old
        if not self._seniority.is_new:
            self.events.append((key, "accepted", f"rule 3: {rules.BECAUSE[why]}"))
        return _accepting(old, why, terms, now_s)

    def _by_its_cost(
        self, old: Standing, present: OnAir, now_s: float, cost_of: CostOf
    ) -> Why | None:
        key, listed = present.key, self._listed(present.key)
        since_s = now_s - rules.KEEPS_ITS_PLACE_S
        known = [old.terms, listed and listed.station]
        known += [each.terms for each in old.earlier if each.until_unix_s > since_s]
        had = [OnAir.as_written(each, self._site.rulebook) for each in known if each]
        refused = old.order == "refused"
        if not refused and any(not self._differences(e.station, present.station) for e in had):
            return self._kept(old) or "first"
        self._trials -= 1
        cost = self._cost(present, cost_of) if self._trials >= 0 else None
        if cost is None:
            self.costs.pop(key, None)
            self.unjudged[key] = None
            return None
        self.costs[key] = cost
        # It may be harmless only because we have shrunk, and we may want our place back.
        if refused or (key in self.pending and self._seniority.is_behind(key) and not had):
            return None
        if rules.keeps_its_place(cost, (self._cost(each, cost_of) or {} for each in had)):
            return self._kept(old) or ("first" if cost else "harmless")
        return None

    def _kept(self, old: Standing) -> Why | None:
        return "first" if old.why == "operator" else old.why  # these terms were nobody's order

    def _place(self, key: StationKey, standing: Standing, present: OnAir, heard: Bounded) -> None:
        is_accepted, listed = standing.terms == present.station, self._listed(key)
        if is_accepted:
            self.pending.pop(key, None)
            self.costs.pop(key, None)
        else:
            if key not in self.pending:
                self.events.append((key, "pending", "rule 3: its terms came after ours"))
            self.pending[key] = present
        self._seniority.note(key, heard, pending=not is_accepted)
        contested = rules.both_yield(
            we_hold_it=standing.terms is None,
            it_holds_us=self._seniority.is_held_by(heard, senior_to=key),
            it_enforces=heard.enforcing,
        )
        (self.contested.add if contested else self.contested.discard)(key)
        self.outranking.pop(key, None)
        if self._seniority.is_outranked_by(present.station) and not self._seniority.is_own(key):
            self.outranking[key] = None
        held = self.accepted.get(key)
        if is_accepted or contested:
            self.accepted[key] = present
        elif standing.terms is None:
            self.accepted.pop(key, None)
        elif not (isinstance(held, OnAir) and held.station is standing.terms):
            self.accepted[key] = OnAir.as_written(standing.terms, self._site.rulebook)
        # Rule 5.
        differs = listed and standing.terms and self._differences(listed.station, standing.terms)
        if listed and differs and standing.order != "accepted":
            self.listed[key] = listed
        else:
            self.listed.pop(key, None)

    def _gone(self, key: StationKey, standing: Standing, now_s: float) -> None:
        if self._present.pop(key, None):
            self.events.append((key, "gone", "it is withdrawn or removed"))
        for held in (
            self.accepted,
            self.pending,
            self.listed,
            self.costs,
            self.unjudged,
            self.outranking,
        ):
            held.pop(key, None)
        self.contested.discard(key)
        self._seniority.note(key, None, pending=False)
        if key in self._heard.listed:
            self.accepted[key] = self._heard.listed[key]
        earlier = _accepting(standing, "first", None, now_s).earlier
        self._keep(key, Standing(earlier=earlier) if earlier else None)

    def _should_be(self, on_air: OnAir, accepted: Station | None) -> OnAir:
        listed, terms = self._listed(on_air.key), self._terms_with(on_air.key[0])
        frames = listed.station.frame if listed else None, accepted.frame if accepted else None
        return rules.should_be(on_air, terms, *frames)

    def _listed(self, key: StationKey) -> OnAir | None:
        return entry if isinstance(entry := self._heard.listed.get(key), OnAir) else None

    def _is_signed(self, terms: Station, proposal: Proposal) -> bool:
        same = proposal.station.key == terms.key
        return same and within_proposal(terms, proposal, self._site.rulebook)

    def _cost(self, on_air: OnAir, cost_of: CostOf) -> Cost | None:
        return cost_of(tuple((self.accepted | {on_air.key: on_air}).values()), on_air.key)

    def _differences(self, old: Station, new: Station, *, rough: bool = False) -> list[str]:
        return differences(old, new, self._site.rulebook, rough=rough)

    def _keep(self, key: StationKey, standing: Standing | None) -> None:
        if standing is self.standings.get(key):
            return
        self._unsaved.add(key)
        if standing is None:
            del self.standings[key]
        else:
            self.standings[key] = standing


def _accepting(old: Standing, why: Why, terms: Station | None, now_s: float) -> Standing:
    earlier = [each for each in old.earlier if each.until_unix_s > now_s - rules.KEEPS_ITS_PLACE_S]
    if old.terms and old.terms != terms:
        # The oldest stay: a jittering compass must not push out where it really stood.
        others = [each for each in earlier if each.terms != old.terms][: _EARLIER_KEPT - 1]
        earlier = [*others, Earlier(terms=old.terms, until_unix_s=now_s)]
    return old.model_copy(update={"why": why, "terms": terms, "earlier": tuple(earlier)})


def _saved(rows: Mapping[str, str]) -> Iterator[tuple[StationKey, Standing]]:
    for name in (name for name in rows if name.startswith(STANDING_ROW)):
        with suppress(ValueError):
            operator, station = json.loads(name.removeprefix(STANDING_ROW))
            yield (
                (operator, station),
                Standing.model_validate_json(rows[name], context=FROM_NETWORK),
            )
