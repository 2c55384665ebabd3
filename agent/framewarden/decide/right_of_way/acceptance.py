"""Keeping each neighbour's standing as declarations come. Pure: the time is passed in."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from itertools import islice
from typing import Literal, Protocol

from framewarden.decide.bounds import Bounded, Bounds
from framewarden.decide.right_of_way import rules
from framewarden.decide.right_of_way.consents import Consents
from framewarden.decide.right_of_way.differences import differences
from framewarden.decide.right_of_way.rules import Arrival, Cost, Why
from framewarden.decide.right_of_way.seniority import Introduction, Seniority
from framewarden.decide.right_of_way.standing import STANDING_ROW, Standing, saved_standings
from framewarden.model.errors import InputError
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.site import Site
from framewarden.model.site_agreement import GivenAnswer
from framewarden.model.station import Station, StationKey

_TRIALS_AT_ONCE = 20  # each takes some ms; the rest are pending until their turn

CostOf = Callable[[Sequence[Neighbour], StationKey], Cost | None]  # None: it cannot be told yet


class Heard(Protocol):
    @property
    def listed(self) -> Mapping[StationKey, Neighbour]: ...

    @property
    def declared(self) -> Mapping[StationKey, Bounded]: ...

    @property
    def changed(self) -> set[StationKey]:
        """The reader empties it."""

    @property
    def introductions(self) -> dict[StationKey, Introduction]:
        """Likewise."""


class Acceptance:
    def __init__(
        self, site: Site, rows: Mapping[str, str], heard: Heard, seniority: Seniority
    ) -> None:
        self._site, self._heard, self._seniority = site, heard, seniority
        self._bounds, self._consents = Bounds(site), Consents(site.rulebook)
        self.memory_lost = False
        self.standings = dict(saved_standings(rows))
        # Half forgotten: only a declaration, a standing or a cut of ours is left of them.
        self.owed = heard.declared.keys() - self.standings.keys()
        self.owed |= {k for k, each in self.standings.items() if each.why} - heard.declared.keys()
        self.accepted = dict(heard.listed)  # as they should be, on their accepted terms
        self.pending: dict[StationKey, OnAir] = {}
        self.contested: set[StationKey] = set()  # pending, but we yield all the same
        self.listed: dict[StationKey, OnAir] = {}  # our file's terms, where they declare others
        self.failing: dict[StationKey, OnAir] = {}  # as they are, where they should be otherwise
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

    def take_answers(self, answers: Iterable[GivenAnswer], today: date | None) -> None:
        """Ours, to the neighbours' proposals."""
        for key in self._consents.update(answers, today) & self._heard.declared.keys():
            self._judge_again(key)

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
            if key in self.pending or not standing.why:
                standing = standing.accepting("operator", terms, now_s)
        elif key not in self.pending and not (key in self.listed and standing.why == "listed"):
            if standing.why and not rules.may_refuse(standing.why):
                raise InputError(f"'{key[1]}' cannot be refused: {rules.BECAUSE[standing.why]}")
            standing = standing.taken_back()
        self._keep(key, standing.model_copy(update={"order": order, "order_on": terms}))
        self._judge_again(key)

    def _judge_again(self, key: StationKey) -> None:
        self.unjudged[key] = None
        self._heard.changed.add(key)

    def forget(self, key: StationKey) -> None:
        """So that it is a newcomer if it comes back."""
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
            if standing and declared and standing.terms == declared.intended.station:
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
            terms = self._should_be(declared.intended, None).station
            standing = self.standings[key] = standing.model_copy(update={"terms": terms})
        assert standing.terms
        self.accepted[key] = OnAir.as_written(standing.terms, self._site.rulebook)

    def _review(self, key: StationKey, now_s: float, cost_of: CostOf) -> None:
        declared, was = self._heard.declared.get(key), self._position_of(key)
        standing = self.standings.get(key, Standing())
        if declared is None:
            self._gone(key, standing, now_s)
        else:
            standing = self._introduced(key, standing, declared)
            before = self._present.get(key)
            present = self._present[key] = self._should_be(declared.intended, standing.terms)
            changes = self._differences(before.station, present.station) if before else []
            if changes:
                self.events.append((key, "changed", "; ".join(changes)))
            if before is None or changes or key in self.unjudged or key not in self.pending:
                standing = self._judged(standing, present, now_s, cost_of)
            self._keep(key, standing)
            if (key in self._stored_apart) != (standing.terms != declared.intended.station):
                self._unsaved.add(key)
            self._place(key, standing, present, declared)
        self.revision += was != self._position_of(key)

    def _position_of(self, key: StationKey) -> tuple[object, ...]:
        """All of a neighbour that a cap depends on: not its present power."""
        entries = self.accepted.get(key), self.pending.get(key), self.listed.get(key)
        terms = ((e.station, e.timing_bound_ns) if isinstance(e, OnAir) else e for e in entries)
        return tuple(terms)

    def _introduced(self, key: StationKey, standing: Standing, declared: Bounded) -> Standing:
        """Who was there first is about the air. When its key was pinned does not count."""
        if (told := self._heard.introductions.pop(key, None)) is None:
            return standing
        if told.stage is not None:
            self._seniority.fall_behind(key, told.stage)
        if key in self.standings:
            return standing
        # With no record, its word counts as it did before the upgrade, or it would be worse off.
        first = declared if told.is_undated and self._seniority.is_held_by(declared) else None
        if (first := self._bounds.apply(told.first) if told.first else first) is None:
            return Standing(came_after_us=told.came_after_us, was_overheard=True)
        self.events.append((key, "accepted", f"rule 3: {rules.BECAUSE['first']}"))
        terms = self._should_be(first.intended, None).station
        return Standing(
            why="priority" if self._seniority.is_outranked_by(terms) else "first", terms=terms
        )

    def _judged(self, old: Standing, present: OnAir, now_s: float, cost_of: CostOf) -> Standing:
        key, terms, listed = present.key, present.station, self._listed(present.key)
        self.unjudged.pop(key, None)
        old, had = self._consents.without_ended(old), old.terms
        if old.terms is not had:
            self.events.append((key, "consent-ended", "rule 3: what we signed for is over"))
        if old.order_on and self._differences(old.order_on, terms):
            old = old.model_copy(update={"order": None, "order_on": None})
        if old.terms and not self._differences(old.terms, terms):
            return old if old.terms == terms else old.model_copy(update={"terms": terms})
        if old.terms is None and listed:
            old = old.model_copy(update={"why": "listed", "terms": listed.station})
        unknown = key not in self.standings or (old.why is None and bool(old.earlier))
        forgotten = (self.memory_lost or key in self.owed) and not old.came_after_us
        consent = self._consents.covering(terms)
        why = rules.why_accepted(
            Arrival(
                own=self._seniority.is_own(key),
                listed=bool(listed and not self._differences(listed.station, terms, rough=True)),
                signed=bool(consent and consent.stands),
                outranks_us=self._seniority.is_outranked_by(terms),
                before_us=self._seniority.is_new or (unknown and forgotten),
                accept_all=self._site.enforcement.accept == "all",
            )
        )
        if why is None:
            why, consent = (
                self._by_its_cost(old, present, now_s, cost_of),
                self._consents.behind(old),
            )
        if why is None:
            is_seen_to_come = key not in self.standings and not (old.was_overheard or old.why)
            return old.model_copy(update={"came_after_us": True}) if is_seen_to_come else old
        if not self._seniority.is_new:
            self.events.append((key, "accepted", f"rule 3: {rules.BECAUSE[why]}"))
        lent = (consent.digest, consent.ends_unix_s) if consent and why == "signed" else ()
        return old.accepting(why, terms, now_s, *lent)

    def _by_its_cost(
        self, old: Standing, present: OnAir, now_s: float, cost_of: CostOf
    ) -> Why | None:
        key, listed = present.key, self._listed(present.key)
        since_s, kept = now_s - rules.KEEPS_ITS_PLACE_S, self._kept(old)
        known = [listed and listed.station, None if kept == "signed" else old.terms]
        known += [each.terms for each in old.earlier if each.until_unix_s > since_s]
        had = [OnAir.as_written(each, self._site.rulebook) for each in known if each]
        own_right, refused = None if kept == "signed" else kept, old.order == "refused"
        if not refused and any(not self._differences(e.station, present.station) for e in had):
            return own_right or "first"
        self._trials -= 1
        cost = self._cost(present, cost_of) if self._trials >= 0 else None
        if cost is None:
            self.costs.pop(key, None)
            self.unjudged[key] = None
            return None
        self.costs[key] = cost
        # It may be harmless only because we have shrunk, and we may want our place back.
        is_behind = key in self.pending and self._seniority.is_behind(key)
        if refused or (is_behind and not (had or old.terms)):
            return None
        if rules.keeps_its_place(cost, (self._cost(each, cost_of) or {} for each in had)):
            return own_right or ("first" if cost else "harmless")
        if kept == "signed" and old.terms:
            lent = self._cost(OnAir.as_written(old.terms, self._site.rulebook), cost_of)
            return kept if rules.keeps_its_place(cost, [lent or {}]) else None
        return None

    def _kept(self, old: Standing) -> Why | None:
        is_own = old.why == "operator" or (old.why == "signed" and not self._consents.behind(old))
        return "first" if is_own else old.why  # these terms were nobody's order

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
            it_holds_us=self._seniority.is_held_by(heard),
            it_enforces=heard.enforcing,
            we_know=standing.came_after_us and standing.was_overheard and not heard.is_firm,
        )
        self.failing.pop(key, None)
        actual, terms = heard.on_air, self._bounds.terms_with(key[0])
        runs_free = terms.timing_fault(actual.station.frame, actual.timing_bound_ns)
        if runs_free or actual.station != present.station:
            self.failing[key] = actual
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
            self.failing,
            self.unjudged,
            self.outranking,
        ):
            held.pop(key, None)
        self.contested.discard(key)
        self._seniority.note(key, None, pending=False)
        if key in self._heard.listed:
            self.accepted[key] = self._heard.listed[key]
        earlier = standing.accepting("first", None, now_s).earlier
        self._keep(key, Standing(earlier=earlier) if earlier else None)

    def _should_be(self, on_air: OnAir, accepted: Station | None) -> OnAir:
        listed, terms = self._listed(on_air.key), self._bounds.terms_with(on_air.key[0])
        frames = listed.station.frame if listed else None, accepted.frame if accepted else None
        return rules.should_be(on_air, terms, *frames)

    def _listed(self, key: StationKey) -> OnAir | None:
        return entry if isinstance(entry := self._heard.listed.get(key), OnAir) else None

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
