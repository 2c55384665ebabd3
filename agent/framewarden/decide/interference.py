"""The interference engine: every path between our stations and their neighbours, and our caps."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, count
from operator import is_not

import numpy as np

from framewarden.decide.interference_paths import Path as Path
from framewarden.decide.interference_result import PATHS, Field, Live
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

_PATH = np.arange(PATHS)  # four kinds outgoing, then four incoming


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
        self._tables: list[Array] = []  # for each of ours: by slot, path and Field. Never changed.
        self._shares: list[Share | None] = []
        self._answer = Interference({})

    def assess(self, ours: Sequence[OnAir], neighbours: Sequence[Neighbour]) -> Interference:
        if (own_keys := [each.key for each in ours]) != self._own_keys:
            Assessor.__init__(self, self._conditions)
            self._own_keys = own_keys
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
            if entry is not self._entries[slot] and entry != self._entries[slot]:
                changes[slot] = entry
        self._order = np.array([self._slots[key] for key in by_key][own:], np.intp)
        if len(by_key) < len(given):
            self._given = ()  # a key came twice, so places in the sequence do not tell slots
        return changes

    def _apply(self, changes: dict[int, Neighbour | None]) -> None:
        moved: dict[int, Neighbour] = {}  # the handsets' worst points must be found again
        retimed: dict[int, Neighbour] = {}
        gone = {slot for slot, entry in changes.items() if entry is None}
        for slot, entry in changes.items():
            old, self._entries[slot] = self._entries[slot], entry
            if not (isinstance(old, OnAir) and isinstance(entry, OnAir)):
                moved.update({slot: entry} if entry else {})
            elif old.station is not entry.station and old.station != entry.station:
                moved[slot] = entry
            elif old.timing_bound_ns != entry.timing_bound_ns:
                retimed[slot] = entry
        live = np.zeros((len(Live), len(self._entries)))
        live[:, : self._live.shape[1]] = self._live
        if changes:
            live[:, list(changes)] = np.array([_live(entry) for entry in changes.values()]).T
        self._live = live
        if moved or retimed or gone:
            self._reassess(moved, retimed, gone)

    def _reassess(
        self, moved: dict[int, Neighbour], retimed: dict[int, Neighbour], gone: set[int]
    ) -> None:
        fleet, own = self._fleet, len(self._own_keys)
        if moved or retimed:
            fleet.put(moved | retimed)
            coverage.draw(fleet, self._medium, [*moved, *retimed])
        fleet.column("is_station")[list(gone)] = 0
        changed = {*moved, *retimed, *gone}
        self._sharing.forget(changed)
        theirs = np.array([slot for slot in (*moved, *retimed) if slot >= own], np.intp)
        tables = []
        for slot in range(own):
            table = np.empty((len(self._entries), PATHS, len(Field)))
            kept = self._tables[slot] if self._tables else table[:0]
            table[: len(kept)] = kept
            table[[*range(own), *gone, *theirs.tolist()]] = Field.absent()
            self._solve(table, slot, self._order if slot in moved else theirs, search=True)
            if slot in retimed:
                self._solve(table, slot, self._order, search=False)
            tables.append(table)
        self._tables = tables
        self._shares = [self._share(slot) for slot in range(own)]

    def _solve(self, table: Array, own: int, others: Array, *, search: bool) -> None:
        for rows in blocks(len(others), 100):
            slots = others[rows]
            # A fixed receiver has no handsets and sends nothing: only bs-bs and ue-bs reach it.
            is_station = self._fleet.column("is_station")[slots, None] > 0
            row, path = (is_station | (_PATH == 0) | (_PATH == 2)).nonzero()
            other, outgoing, size = slots[row], path < 4, len(row)
            ends = [np.where(outgoing, own, other), np.where(outgoing, other, own), path & 3]
            wanted = self._sharing.wanted() if search and len(others) < 100 else []
            if wanted:  # each pass has a fixed cost, so what sharing will need rides along
                ends = list(np.concatenate([ends, np.array(wanted).T], axis=1))
            links = Links(self._fleet, self._medium, *ends)
            terms = self._judge.terms(links)
            worst = links.worst() if search else table[other, path, Field.LOSS_DB :].T
            if wanted:
                self._sharing.supply(wanted, claims_of(links, terms, worst[0])[size:])
            watched = (terms.relation != APART) & (links.kind == BS_BS)
            frames = np.where(watched, terms.room_ticks, np.inf), terms.collides & watched
            du_db = terms.lossless_du_db + worst[0]
            fields = np.array([du_db, terms.target_db, terms.disposition, *frames, *worst])
            table[other, path] = fields[:, :size].T

    def _share(self, own: int) -> Share | None:
        from_mast = self._tables[own][:, :2]
        lacking_db = from_mast[..., Field.TARGET_DB] - from_mast[..., Field.DU_DB]
        claims = to_linear(lacking_db) * (from_mast[..., Field.DISPOSITION] == ENFORCE)
        return self._sharing.share(own, claims, lambda slot: self._fleet.stations[slot].key)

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
                    coverage.area_km2(self._fleet.outlines_m[slot]),
                )
                for slot, key in enumerate(self._own_keys)
            }
        )


def _live(entry: Neighbour | None) -> tuple[float, float]:
    if not isinstance(entry, OnAir):
        return 0, 0
    return entry.station.carrier.power_dbm - entry.power_dbm, entry.rf_on
