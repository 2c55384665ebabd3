"""The interference engine: every path between our stations and their neighbours, and our caps."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import compress, count
from operator import is_not

import numpy as np

from framewarden.decide.interference_paths import Path as Path
from framewarden.decide.interference_result import ABSENT, PATHS, Field, Live, Table
from framewarden.decide.interference_result import StationInterference as StationInterference
from framewarden.decide.interference_terms import APART, ENFORCE, Judge
from framewarden.decide.sharing import Share, Sharing, claims_of
from framewarden.model.conditions import Conditions
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.station import StationKey
from framewarden.radio import coverage
from framewarden.radio.arrays import Array, blocks
from framewarden.radio.fleet import Fleet
from framewarden.radio.links import BS_BS, Links
from framewarden.radio.medium import Medium
from framewarden.radio.spectrum import to_linear

_OUTGOING = np.arange(PATHS) < 4  # four kinds outgoing, then four incoming
_IS_OWN = np.array([_OUTGOING, ~_OUTGOING])[:, None]  # the transmitting end, then the receiving

_KEEP_WORST_POINTS = {"frame", "policy", "service"}
_KEEP_COVERAGE = _KEEP_WORST_POINTS | {"position", "antenna"}  # an outline turns with its antenna


class _Stale(IntEnum):
    """How much a change to a station spoils; each includes those before it."""

    NOTHING = 0
    TERMS = 1
    WORST_POINTS = 2
    COVERAGE = 3


@dataclass(frozen=True)
class Interference:
    stations: dict[str, StationInterference]


def assess(
    conditions: Conditions, ours: Sequence[OnAir], neighbours: Sequence[Neighbour]
) -> Interference:
    return Assessor(conditions).assess(ours, neighbours)


class Assessor:
    """Gives the answer of `assess`, and works out again only what has changed since its last."""

    def __init__(self, conditions: Conditions) -> None:
        self._conditions = conditions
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
        self._answer = Interference({})

    def assess(self, ours: Sequence[OnAir], neighbours: Sequence[Neighbour]) -> Interference:
        if (own_keys := [each.key for each in ours]) != self._own_keys:
            Assessor.__init__(self, self._conditions)
            self._own_keys = own_keys
            self._tables = [Table(np.zeros((len(Field), 0, PATHS)), [])] * len(ours)
        order = self._order
        changes = self._changes((*ours, *neighbours))
        if changes or order is not self._order:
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
            if (depth := _staleness(old, entry)) > _Stale.NOTHING:
                stale[slot] = depth
        live = np.zeros((len(Live), len(self._entries)))
        live[:, : self._live.shape[1]] = self._live
        if changes:
            live[:, list(changes)] = np.array([_live(entry) for entry in changes.values()]).T
        self._live = live
        if stale:
            self._reassess(stale)

    def _reassess(self, stale: dict[int, _Stale]) -> None:
        fleet, own = self._fleet, len(self._own_keys)
        present = {slot: entry for slot in stale if (entry := self._entries[slot]) is not None}
        if present:
            fleet.put(present)
            coverage.draw(fleet, self._medium, [s for s in present if stale[s] == _Stale.COVERAGE])
        for slot in stale.keys() - present.keys():
            fleet.column("is_station")[slot] = 0
        self._sharing.forget(set(stale), [slot for slot in stale if stale[slot] > _Stale.TERMS])
        theirs = [slot for slot in present if slot >= own]
        moved = np.array([slot for slot in theirs if stale[slot] > _Stale.TERMS], np.intp)
        retimed = np.array([slot for slot in theirs if stale[slot] == _Stale.TERMS], np.intp)
        for slot in range(own):
            depth = stale.get(slot, _Stale.NOTHING)
            self._tables[slot] = self._cleared(self._tables[slot], [*range(own), *stale])
            self._solve(slot, self._order if depth > _Stale.TERMS else moved, search=True)
            if depth <= _Stale.TERMS:
                self._solve(slot, self._order if depth else retimed, search=False)
        self._sharing.begin_round()
        self._shares = [self._share(slot) for slot in range(own)]

    def _cleared(self, old: Table, slots: list[int]) -> Table:
        fields = np.empty((len(Field), len(self._entries), PATHS))
        fields[:, : len(old.worst)] = old.fields
        fields[:, slots] = ABSENT
        return Table(fields, old.worst + [np.zeros(0)] * (len(self._entries) - len(old.worst)))

    def _solve(self, own: int, others: Array, *, search: bool) -> None:
        table = self._tables[own]
        for rows in blocks(len(others), 50):
            slots = others[rows]
            size = PATHS * len(slots)
            ends = np.where(_IS_OWN, own, slots[:, None]).reshape(2, size)
            ends = np.concatenate([ends, [np.arange(size) & 3]])
            wanted = self._sharing.wanted(search=search) if len(others) < 100 else {}
            if wanted:  # each pass has a fixed cost, so what sharing will need rides along
                ends = np.concatenate([ends, np.array(list(wanted)).T], axis=1)
            links = Links(self._fleet, self._medium, *ends)
            terms = self._judge.terms(links)
            if search:
                worst = links.worst()
                loss_db = worst[0]
                by_slot = worst[:, :size].T.reshape(len(slots), PATHS, -1)
                for slot, points in zip(slots.tolist(), by_slot, strict=True):
                    table.worst[slot] = points
            else:
                kept_db = [table.worst[slot][:, 0] for slot in slots.tolist()]
                loss_db = np.concatenate([*kept_db, list(wanted.values())])
            if wanted:
                self._sharing.supply(
                    wanted, claims_of(links, terms, loss_db)[size:], loss_db[size:]
                )
            watched = (terms.relation != APART) & (links.kind == BS_BS)
            frames = np.where(watched, terms.room_ticks, np.inf), terms.collides & watched
            du_db = terms.lossless_du_db + loss_db
            fields = np.array([du_db, terms.target_db, terms.disposition, *frames])
            # A fixed receiver has no handsets and sends nothing.
            exists = np.logical_and(links.tx.is_station, links.rx.is_station + links.to_mast)
            fields = np.where(exists, fields, ABSENT[:, 0])
            table.fields[:, slots] = fields[:, :size].reshape(len(Field), -1, PATHS)

    def _share(self, own: int) -> Share | None:
        fields = self._tables[own].fields
        enforced = (fields[Field.DISPOSITION].ravel() == ENFORCE).nonzero()[0]
        enforced = enforced[(enforced & 4) == 0]
        lacking_db = fields[Field.TARGET_DB].take(enforced) - fields[Field.DU_DB].take(enforced)
        return self._sharing.share(own, enforced // PATHS, enforced & 3, to_linear(lacking_db))

    def _snapshot(self) -> Interference:
        entries = tuple(self._entries)
        return Interference(
            {
                key[1]: StationInterference(
                    self._conditions,
                    slot,
                    entries,
                    self._order,
                    self._tables[slot],
                    self._live,
                    self._shares[slot],
                )
                for slot, key in enumerate(self._own_keys)
            }
        )


def _staleness(old: Neighbour | None, new: Neighbour | None) -> _Stale:
    if type(old) is not OnAir or type(new) is not OnAir:
        return _Stale.COVERAGE
    before, after = old.station, new.station
    keys = {key for key, value in vars(before).items() if _differ(value, getattr(after, key, None))}
    if "antenna" in keys:
        unturned = vars(after.antenna) | {"azimuth_deg": before.antenna.azimuth_deg}
        if unturned != vars(before.antenna):
            return _Stale.COVERAGE
    # The technology sets the handset's gain, and so the coverage.
    if keys - _KEEP_COVERAGE or before.frame.technology != after.frame.technology:
        return _Stale.COVERAGE
    if keys - _KEEP_WORST_POINTS:
        return _Stale.WORST_POINTS
    return _Stale.TERMS if keys or old.timing_bound_ns != new.timing_bound_ns else _Stale.NOTHING


def _differ(a: object, b: object) -> bool:
    return a is not b and a != b


def _live(entry: Neighbour | None) -> tuple[float, float]:
    if not isinstance(entry, OnAir):
        return 0, 0
    return entry.station.carrier.power_dbm - entry.power_dbm, entry.rf_on
