"""The interference engine: every path between our stations and their neighbours, and our caps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, count
from operator import is_not
from typing import NamedTuple

import numpy as np

from framewarden.decide.interference.paths import Path as Path
from framewarden.decide.interference.result import ABSENT, PATHS, Field, Live, Table
from framewarden.decide.interference.result import StationInterference as StationInterference
from framewarden.decide.interference.sharing import (
    Share,
    Sharing,
    ends_towards,
    fair_level,
    needed_loss_db,
)
from framewarden.decide.interference.spans import look_up, span_of
from framewarden.decide.interference.terms import APART, ENFORCE, Judge, Terms
from framewarden.decide.right_of_way.rules import NEGLIGIBLE, NOTHING_DB, Cost, left_by
from framewarden.model.base import Model
from framewarden.model.conditions import Conditions
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.station import StationKey
from framewarden.model.terrain import Span, TerrainLosses
from framewarden.radio import coverage
from framewarden.radio.arrays import Array, blocks
from framewarden.radio.fleet import Fleet
from framewarden.radio.links import BS_BS, POINTS_A_LINK, Links, Stand
from framewarden.radio.medium import Medium
from framewarden.radio.spectrum import to_linear

_OUTGOING = np.arange(PATHS) < 4  # four kinds outgoing, then four incoming
_IS_OWN = np.array([_OUTGOING, ~_OUTGOING])[:, None]  # the transmitting end, then the receiving
_KINDS = np.arange(PATHS) & 3
_FEW = 100  # neighbours, below which a pass is mostly its fixed cost

# What a change to each field of a station or its antenna leaves true. Any other spoils everything.
_KEEP_TERMS = {"azimuth_deg", "tilt_deg", "height_m", "pattern", "coverage_radius_m"}
_KEEP_LOSSES = {"timing_bound_ns", "frame", "policy", "service"}
_KEEP_COVERAGE = _KEEP_LOSSES | {"position", "azimuth_deg"}  # an outline turns with its antenna


class _Stale(NamedTuple):
    """What a change to a station spoils."""

    terms: bool = True
    losses: bool = True
    coverage: bool = True


_EVERYTHING, _NOTHING = _Stale(), _Stale(terms=False, losses=False, coverage=False)


@dataclass(frozen=True)
class Interference:
    stations: dict[str, StationInterference]


def assess(
    conditions: Conditions,
    ours: Sequence[OnAir],
    neighbours: Sequence[Neighbour],
    terrain: TerrainLosses | None = None,
) -> Interference:
    return Assessor(conditions, terrain).assess(ours, neighbours)


class Assessor:
    """Gives the answer of `assess`, and works out again only what has changed since its last."""

    def __init__(self, conditions: Conditions, terrain: TerrainLosses | None = None) -> None:
        self.terrain = terrain  # put another in its place when more is known
        self.conditions, self._terrain_used = conditions, terrain
        self._fleet, self._medium = Fleet(conditions), Medium(conditions)
        self._judge = Judge(conditions)
        self._sharing = Sharing(self._fleet, self._medium, self._judge)
        self._given: tuple[Neighbour, ...] = ()  # ours, then the neighbours
        self._own_keys: list[StationKey] = []
        self._slots: dict[StationKey, int] = {}
        self._entries: list[Neighbour | None] = []  # by slot; our own stations come first
        self._order = np.zeros(0, np.intp)  # the neighbours' slots, in the order given
        self._live = np.zeros((len(Live), 0))
        self._tables: list[Table] = []  # for each of ours
        self._shares: list[Share | None] = []
        self._spans: dict[tuple[int, int], Span | None] = {}  # from one slot to another
        self._answer = Interference({})

    def assess(self, ours: Sequence[OnAir], neighbours: Sequence[Neighbour]) -> Interference:
        if (own_keys := [each.key for each in ours]) != self._own_keys:
            Assessor.__init__(self, self.conditions, self.terrain)
            self._own_keys = own_keys
            self._tables = [Table(np.zeros((len(Field), 0, PATHS)), [])] * len(ours)
        order = self._order
        changes = self._changes((*ours, *neighbours))
        if changes or order is not self._order or self.terrain is not self._terrain_used:
            self._apply(changes)
            self._answer = self._snapshot()
        return self._answer

    def _changes(self, given: tuple[Neighbour, ...]) -> dict[int, Neighbour | None]:
        """By slot; None for a neighbour that has gone."""
        before, self._given = self._given, given
        if len(given) == len(before) == len(self._slots):
            other = list(compress(count(), map(is_not, given, before)))
            if all(given[index].key == before[index].key for index in other):
                return {self._slots[given[i].key]: given[i] for i in other if given[i] != before[i]}
        own = len(self._own_keys)
        by_key = {entry.key: entry for entry in given}
        by_key.update(zip(self._own_keys, given, strict=False))  # our own echo is no neighbour
        changes: dict[int, Neighbour | None] = {
            self._slots.pop(key): None for key in self._slots.keys() - by_key.keys()
        }
        free = [slot for slot, entry in enumerate(self._entries) if entry is None] + list(changes)
        for key, entry in by_key.items():
            if (slot := self._slots.get(key)) is None:
                if not free:
                    free.append(len(self._entries))
                    self._entries.append(None)
                slot = self._slots[key] = free.pop()
            if (old := self._entries[slot]) is None or _differ(entry, old):
                changes[slot] = entry
        self._order = np.array([self._slots[key] for key in by_key][own:], np.intp)
        if len(by_key) < len(given):
            self._given = ()  # a key came twice, so places in the sequence do not tell slots
        return changes

    def _apply(self, changes: dict[int, Neighbour | None]) -> None:
        stale = {}
        for slot, entry in changes.items():
            old, self._entries[slot] = self._entries[slot], entry
            if any(spoilt := _staleness(old, entry)):
                stale[slot] = spoilt
        live = np.zeros((len(Live), len(self._entries)))
        live[:, : self._live.shape[1]] = self._live
        if changes:
            live[:, list(changes)] = np.array([_live(entry) for entry in changes.values()]).T
        self._live = live
        self._look_up_terrain(stale)
        if stale:
            self._reassess(stale)

    def _look_up_terrain(self, stale: dict[int, _Stale]) -> None:
        """Only our own paths have terrain. Adds the neighbours whose losses that changes."""
        everything, self._terrain_used = self.terrain is not self._terrain_used, self.terrain
        if self.terrain is None and not everything:
            self._spans.clear()
            return
        own, entries = len(self._own_keys), self._entries
        moved = {slot for slot, spoilt in stale.items() if spoilt.losses and entries[slot]}
        theirs = [slot for slot in moved if slot >= own]
        pairs = [
            pair
            for slot in range(own)
            for other in (self._order.tolist() if everything or slot in moved else theirs)
            for pair in ((slot, other), (other, slot))
        ]
        spans, known_db = self._spans, self._fleet.terrain_db
        for pair in pairs:
            if pair not in spans or not moved.isdisjoint(pair):
                spans[pair] = span_of(entries[pair[0]], entries[pair[1]])
        found = look_up(self.terrain, [spans[pair] for pair in pairs])
        for pair, loss in zip(pairs, found, strict=True):
            loss_db = loss.loss_db if loss else None
            if loss_db != known_db.pop(pair, None) and min(pair) not in moved:
                stale[max(pair)] = stale.get(max(pair), _NOTHING)._replace(losses=True)
            if loss_db is not None:
                known_db[pair] = loss_db

    def _reassess(self, stale: dict[int, _Stale]) -> None:
        fleet, own = self._fleet, len(self._own_keys)
        present = {slot: entry for slot in stale if (entry := self._entries[slot]) is not None}
        if present:
            fleet.put(present)
            coverage.draw(fleet, self._medium, [slot for slot in present if stale[slot].coverage])
        if gone := list(stale.keys() - present.keys()):
            fleet.column("is_station")[gone] = 0
        self._sharing.forget(
            {slot for slot, spoilt in stale.items() if spoilt.terms},
            {slot for slot, spoilt in stale.items() if spoilt.losses},
        )
        theirs = [slot for slot in present if slot >= own]
        for slot in range(own):
            self._tables[slot] = _copied(self._tables[slot], len(self._entries), gone)
            ours = stale.get(slot, _NOTHING)
            groups: dict[tuple[bool, bool], list[int]] = {}
            for other in self._order.tolist() if slot in stale else theirs:
                spoilt = stale.get(other, _NOTHING)
                work = ours.terms or spoilt.terms, ours.losses or spoilt.losses
                groups.setdefault(work, []).append(other)
            for (terms, losses), others in groups.items():
                for rows in blocks(len(others), PATHS * POINTS_A_LINK):
                    self._solve(slot, others[rows], terms=terms, losses=losses)
        self._sharing.begin_round()
        self._shares = [self._sharing.share(slot, *self._claims(slot)) for slot in range(own)]

    def _solve(self, own: int, others: list[int], *, terms: bool, losses: bool) -> None:
        """Work out again the terms of these neighbours' paths, or their losses, or both."""
        table, slots, size = self._tables[own], np.array(others), PATHS * len(others)
        ends: Array = np.empty((3, len(others), PATHS), np.intp)
        ends[:2], ends[2] = np.where(_IS_OWN, own, slots[:, None]), _KINDS
        ends = ends.reshape(3, size)
        # Each pass has a fixed cost, so what sharing will need rides along.
        wanted = self._sharing.wanted(terms=terms, losses=losses) if len(others) < _FEW else {}
        riders = (ends_towards(*each) for each in wanted.items())
        links = Links(self._fleet, self._medium, *np.concatenate([ends, *riders], axis=1))
        needed_db = loss_db = None
        if terms:
            found = self._judge.terms(links)
            needed_db = needed_loss_db(links, found)[size:]
            fields = _fields(links, found)[:, :size]
            table.fields[Field.LOSSLESS_DU_DB :, slots] = fields.reshape(len(fields), -1, PATHS)
        if losses:
            worst = links.worst()
            loss_db = worst[0, size:]
            points = np.full((size, len(worst) + 1), np.nan)
            points[:, 1:] = worst[:, :size].T
            if self._fleet.terrain_db:
                points[:, 0] = links.over_terrain(Stand(*worst[1:])).total_db[:size, 0]
            by_slot = points.reshape(len(others), PATHS, -1)
            for slot, points in zip(others, by_slot, strict=True):
                table.worst[slot] = points
        else:
            by_slot = np.array([table.worst[slot] for slot in others])
        lossless_du_db = table.fields[Field.LOSSLESS_DU_DB].take(slots, axis=0)
        table.fields[Field.TERRAIN_DU_DB, slots] = lossless_du_db + by_slot[..., 0]
        table.fields[Field.DU_DB, slots] = lossless_du_db + by_slot[..., 1]
        self._sharing.supply(wanted, needed_db, loss_db)

    def _claims(self, own: int) -> tuple[Array, Array, Array]:
        """The victim's slot, the kind and the claim of each of a station's enforced paths."""
        fields = self._tables[own].fields
        enforced = (fields[Field.DISPOSITION].ravel() == ENFORCE).nonzero()[0]
        enforced = enforced[(enforced & 4) == 0]
        lacking_db = fields[Field.TARGET_DB].take(enforced) - fields[Field.DU_DB].take(enforced)
        return enforced // PATHS, enforced & 3, to_linear(lacking_db)

    def claims_of(self, claimants: Sequence[StationKey], station: str) -> dict[StationKey, Array]:
        """In the last assessment, theirs on each mast on which one of ours has a sizeable claim."""
        victims, kinds, claims = self._claims([key[1] for key in self._own_keys].index(station))
        chosen, found = [self._slots[key] for key in claimants], {}
        for victim in victims[(kinds == BS_BS) & (claims > NEGLIGIBLE / len(chosen))].tolist():
            if on_it := self._sharing.claims_on((victim, BS_BS)):
                found[self._fleet.stations[victim].key] = on_it[1][np.isin(on_it[0], chosen)]
        return found

    def what_is_left(
        self, station: str, taken: Array, rivals: dict[StationKey, Array] | None = None
    ) -> Share | None:
        """In the last assessment, for a station that has no right to a fair share.

        `taken` is what it had of each allowance before, as `StationInterference.taken` gives it.
        `rivals` are the claims of all that take from the same rest, its own among them.
        """
        own = [key[1] for key in self._own_keys].index(station)
        victims, kinds, claims = self._claims(own)
        by_slot = np.zeros((len(self._entries), 2))
        by_slot[self._order] = taken
        before = by_slot[victims, kinds]
        most_rivals = max(map(len, rivals.values())) if rivals else 1
        floors = np.maximum(before, NEGLIGIBLE / max(most_rivals, 1)) / claims
        least, found = 1.0, None
        for row in floors.argsort(kind="stable").tolist():
            if floors[row] >= least:
                break
            receiver = victims.item(row), kinds.item(row)
            slots, all_claims = self._sharing.claims_on(receiver) or (victims[:0], claims[:0])
            left, held = left_by(float(all_claims[slots != own].sum())), 1
            victim = self._fleet.stations[receiver[0]].key
            if rivals and receiver[1] == BS_BS and victim in rivals:
                level, held = fair_level(rivals[victim] / left)
                left *= level
            allowed = max(before.item(row), left)  # it meets its target, or is no worse off
            if (part := allowed / claims.item(row)) < least:
                least, found = part, Share(receiver, allowed, held, -10 * math.log10(part))
        return found

    def cost_of(self, neighbour: StationKey) -> Cost:
        """In the last assessment, our cuts that are for it, or are the deeper for its claims."""
        slot, cost = self._slots[neighbour], Cost()
        stations = np.count_nonzero(self._fleet.column("is_station") > 0)
        for own, own_key in enumerate(self._own_keys):
            victims, kinds, claims = self._claims(own)
            rows = (claims > 1 / stations).nonzero()[0]  # nobody gets less than an equal share
            others = rows[victims[rows] != slot]
            if others.size:
                theirs = self._sharing.most_claimed(slot, victims[others], kinds[others])
                others = others[theirs > NEGLIGIBLE / 10]
            for row in (*rows[victims[rows] == slot], *others):
                receiver, claim = (victims.item(row), kinds.item(row)), claims.item(row)
                if found := self._sharing.claims_on(receiver, claim):
                    cut_db = _cut_db(claim, found[1])
                    without_db = _cut_db(claim, found[1][found[0] != slot])
                    if cut_db > NOTHING_DB + without_db * (receiver[0] != slot):
                        key = own_key[1], self._fleet.stations[receiver[0]].key
                        cost[key] = max(cost.get(key, 0), cut_db)
        return cost

    def _snapshot(self) -> Interference:
        entries = tuple(self._entries)
        return Interference(
            {
                key[1]: StationInterference(
                    self.conditions,
                    slot,
                    entries,
                    self._order,
                    self._tables[slot],
                    self._live,
                    self._shares[slot],
                    self.terrain,
                )
                for slot, key in enumerate(self._own_keys)
            }
        )


def _cut_db(claim: float, claims: Array) -> float:
    return max(0, 10 * math.log10(claim / fair_level(claims)[0]))


def _copied(old: Table, size: int, gone: list[int]) -> Table:
    """With no paths in any new slots, or in those that have gone."""
    kept = len(old.worst)
    fields = np.empty((len(Field), size, PATHS))
    fields[:, :kept], fields[:, kept:] = old.fields, ABSENT
    if gone:
        fields[:, gone] = ABSENT
    return Table(fields, old.worst + [np.zeros(0)] * (size - kept))


def _fields(links: Links, terms: Terms) -> Array:
    """Every Field but the first two, which need the loss."""
    watched = (terms.relation != APART) & (links.kind == BS_BS)
    frames = np.where(watched, terms.room_ticks, np.inf), terms.collides & watched
    fields = np.array([terms.lossless_du_db, terms.target_db, terms.disposition, *frames])
    # A fixed receiver has no handsets and sends nothing.
    exists = np.logical_and(links.tx.is_station, links.rx.is_station + links.to_mast)
    return np.where(exists, fields, ABSENT[Field.LOSSLESS_DU_DB :, 0])


def _staleness(old: Neighbour | None, new: Neighbour | None) -> _Stale:
    if type(old) is not OnAir or type(new) is not OnAir:
        return _EVERYTHING
    before, after = old.station, new.station
    keys = _changed(before, after)
    if "antenna" in keys:
        keys = keys - {"antenna"} | _changed(before.antenna, after.antenna)
    if before.frame.technology != after.frame.technology:
        keys.add("technology")  # it sets the handset's gain, and so the coverage
    if old.timing_bound_ns != new.timing_bound_ns:
        keys.add("timing_bound_ns")
    return _Stale(*(not keys <= kept for kept in (_KEEP_TERMS, _KEEP_LOSSES, _KEEP_COVERAGE)))


def _changed(before: Model, after: Model) -> set[str]:
    return {key for key, value in vars(before).items() if _differ(value, getattr(after, key, None))}


def _differ(a: object, b: object) -> bool:
    return a is not b and a != b


def _live(entry: Neighbour | None) -> tuple[float, float]:
    if not isinstance(entry, OnAir):
        return 0, 0
    return entry.station.carrier.power_dbm - entry.power_dbm, entry.rf_on
