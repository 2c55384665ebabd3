"""One station's assessment. It keeps arrays, and makes a Path only when one is asked for."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from framewarden.decide.interference.paths import DIRECTIONS, SLACK_DB, Path, build_paths
from framewarden.decide.interference.sharing import Share
from framewarden.decide.interference.terms import ENFORCE, REPORT
from framewarden.model.conditions import Conditions, Direction
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.rulebook import KINDS, PathKind
from framewarden.model.station import StationKey
from framewarden.model.terrain import TerrainLosses
from framewarden.radio.arrays import Array
from framewarden.radio.frames import TICKS_PER_NS
from framewarden.radio.spectrum import to_linear

PATHS = 8

PathKey = tuple[StationKey, PathKind, Direction]

_SUM_SLACK = 1.025  # 0.1 dB: stations that share an allowance fill it exactly
_SHARES_KEPT = 10


class Summed(NamedTuple):
    label: str
    du_db: float
    target_db: float
    shares: list[tuple[StationKey, float]]  # of the sum, largest first


class Field(IntEnum):
    """What is kept of each path, at licensed power."""

    DU_DB = 0
    TERRAIN_DU_DB = 1  # NaN or infinite where there is none
    LOSSLESS_DU_DB = 2
    TARGET_DB = 3
    DISPOSITION = 4
    ROOM_TICKS = 5
    COLLIDES = 6


ABSENT = np.array([np.inf, np.inf, np.inf, 0, REPORT, np.inf, 0])[:, None, None]


class Table(NamedTuple):
    """One station's paths. A snapshot may hold it, so it is copied and never changed."""

    fields: Array  # by Field, slot and path
    worst: list[Array]  # by slot, then path: the loss over terrain, and the rows of Links.worst


class Live(IntEnum):
    """What moves DU and never a cap."""

    CUT_DB = 0
    RF_ON = 1


def _ranked(chosen: Array, key: Array) -> Array:
    """The rows and paths of the chosen cells, least key first."""
    return np.array(chosen.nonzero())[:, np.argsort(key[chosen], kind="stable")]


class StationInterference:
    def __init__(
        self,
        conditions: Conditions,
        own: int,
        entries: Sequence[Neighbour | None],
        order: Array,
        table: Table,
        live: Array,
        share: Share | None,
        terrain: TerrainLosses | None,
    ) -> None:
        on_air = entries[own]
        assert isinstance(on_air, OnAir)
        self.on_air = on_air
        self.power_cap_dbm = on_air.station.carrier.power_dbm - (share.cut_db if share else 0)
        self.share = share  # of the allowance that sets the cap
        self._conditions, self._own, self._entries, self._order = conditions, own, entries, order
        self._table, self._live, self._terrain = table, live, terrain
        self._built: dict[tuple[int, int], Path] = {}
        self._notes: Mapping[StationKey, str] = {}

    def under(
        self, victim: StationKey | None, share: Share | None, notes: Mapping[StationKey, str]
    ) -> Self:
        """The same paths, with a cap that another assessment gave, and a note on some advice."""
        if share and victim:
            slot, entry = share.receiver[0], None
            if slot < len(self._entries):
                entry = self._entries[slot]
            if entry is None or entry.key != victim:
                slot = self._order.item(self._rows[victim])
            share = replace(share, receiver=(slot, share.receiver[1]))
        parts = self._entries, self._order, self._table, self._live, share, self._terrain
        ruled = type(self)(self._conditions, self._own, *parts)
        ruled._notes = notes
        return ruled

    def victim_of(self, share: Share) -> StationKey:
        return self._neighbour(share.receiver[0]).key

    def taken(self, power_dbm: float) -> Array:
        """The part of each neighbour's two allowances that it uses at a power."""
        lacking_db = self._field(Field.TARGET_DB)[:, :2] - self._field(Field.DU_DB)[:, :2]
        return to_linear(lacking_db + power_dbm - self.on_air.station.carrier.power_dbm)

    @cached_property
    def summed(self) -> list["Summed"]:
        """Each kind of incoming path on which the sum is below target, and worse than any one."""
        found = []
        parts = np.where(self._armed[:, 4:], to_linear(-self._margin_db[:, 4:]), 0)
        for kind, column in enumerate(parts.T):
            total = float(column.sum())
            if total > _SUM_SLACK * max(1, column.max(initial=0)):
                rows = (-column).argsort()[:_SHARES_KEPT].tolist()
                target_db = self._field(Field.TARGET_DB).item(rows[0], 4 + kind)
                ends = (" handsets" * (end == "ue") for end in KINDS[kind].split("-"))
                label = "neighbours{} -> {name}{}".format(*ends, name=self.on_air.station.id)
                keys = (self._neighbour(self._order[row]).key for row in rows)
                shares = [(k, column.item(row) / total) for k, row in zip(keys, rows, strict=True)]
                found.append(Summed(label, target_db - 10 * math.log10(total), target_db, shares))
        return found

    @property
    def over_cap(self) -> bool:
        """With a shared allowance this can be so while every single path meets its target."""
        return self.on_air.rf_on and self.on_air.power_dbm > self.power_cap_dbm + SLACK_DB

    @property
    def limiting(self) -> Path | None:
        """The path that sets the cap; None where the licence does."""
        return self._paths([self.share.receiver])[0] if self.share else None

    @property
    def limiting_neighbour(self) -> StationKey | None:
        return self.victim_of(self.share) if self.share else None

    @cached_property
    def violation_count(self) -> int:
        return int(np.count_nonzero(self._violated))

    def violations(self, limit: int | None = None) -> list[Path]:
        """Paths to enforce or alarm on that are below target and on the air, worst first."""
        return self._paths(self._cells(*self._violations[:, :limit]))

    @cached_property
    def violated_paths(self) -> list[PathKey]:
        """Worst first. No Path is built."""
        return [self._key_of(*cell) for cell in self._cells(*self._violations)]

    def paths_named(self, keys: Iterable[PathKey]) -> list[Path]:
        numbers = ((k, KINDS.index(kind) + 4 * DIRECTIONS.index(way)) for k, kind, way in keys)
        return self._paths((self._order.item(self._rows[key]), path) for key, path in numbers)

    def is_cut_for(self, neighbour: StationKey) -> bool:
        """Whether an enforced path to it would miss its target at licensed power."""
        fields = self._table.fields[:, self._order[self._rows[neighbour]], :2]
        missed = fields[Field.DU_DB] < fields[Field.TARGET_DB]
        return bool((missed & (fields[Field.DISPOSITION] == ENFORCE)).any())

    def service_of(self, neighbour: StationKey) -> str | None:
        entry = self._neighbour(self._order.item(self._rows[neighbour]))
        return entry.station.service if isinstance(entry, OnAir) else None

    @cached_property
    def terrain_failure_count(self) -> int:
        return int(self._terrain_failures.shape[1])

    def terrain_failures(self, limit: int | None = None) -> list[Path]:
        """Paths that would be violations over terrain, and are none by the model; worst first."""
        return self._paths(self._cells(*self._terrain_failures[:, :limit]))

    def collisions(self, limit: int | None = None) -> list[Path]:
        """The bs-bs paths, on the same or an adjacent channel, that collide; lowest DU first."""
        return self._paths(self._cells(*self._collisions[:, :limit]))

    def below_target(self, *, violated: bool) -> set[PathKey]:
        """Only the violations, or every path whatever its disposition. No Path is built."""
        chosen = self._violated if violated else self._margin_db < -SLACK_DB
        return {self._key_of(*cell) for cell in self._cells(*chosen.nonzero())}

    def worst_neighbours(self, limit: int | None = None) -> list[StationKey]:
        """Least margin first, on the paths that can raise an alarm; then on the others."""
        margin_db = self._margin_db
        watched_db = np.where(self._watched, margin_db, np.inf).min(axis=1)
        worst = np.lexsort((margin_db.min(axis=1), watched_db))[:limit]
        return [self._neighbour(slot).key for slot in self._order[worst].tolist()]

    def lowest_du_db(self) -> dict[tuple[PathKind, Direction], float]:
        lowest_db = self._du_db.min(axis=0, initial=np.inf).tolist()
        return {
            (KINDS[path % 4], DIRECTIONS[path // 4]): du_db
            for path, du_db in enumerate(lowest_db)
            if du_db < np.inf
        }

    @cached_property
    def lowest_margin_db(self) -> float | None:
        """The least of DU less its target, on the paths that could raise an alarm now."""
        return float(self._margin_db[self._armed].min()) if self._armed.any() else None

    def du_with(self, neighbours: Iterable[StationKey]) -> dict[PathKey, float]:
        """DU at present power, with no Path built."""
        return {
            (key, KINDS[path % 4], DIRECTIONS[path // 4]): du_db
            for key in neighbours
            if key in self._rows
            for path, du_db in enumerate(self._du_db[self._rows[key]].tolist())
            if du_db < np.inf
        }

    def paths(self, neighbour: StationKey | None = None) -> list[Path]:
        """In the neighbours' order: the four outgoing paths, then the four incoming."""
        if neighbour is not None:
            return self.paths_with([neighbour])
        return self._paths(self._cells(*np.isfinite(self._du_db).nonzero()))

    def paths_with(self, neighbours: Iterable[StationKey]) -> list[Path]:
        """Several neighbours at once cost little more than one."""
        rows = np.array([self._rows[key] for key in neighbours if key in self._rows], np.intp)
        chosen, paths = np.isfinite(self._du_db[rows]).nonzero()
        return self._paths(self._cells(rows[chosen], paths))

    def first_collision(self) -> tuple[StationKey, int] | None:
        """Whose uplink we would hit first as our timing bound grows, and that bound in ns.

        Neighbours that a perfect clock would hit too are left out: they get no isolation anyway.
        """
        return self._first_collision

    @cached_property
    def _violations(self) -> Array:
        return _ranked(self._violated, self._margin_db)

    @cached_property
    def _terrain_failures(self) -> Array:
        if self._terrain is None:
            return np.zeros((2, 0), np.intp)
        margin_db = self._at_present_power(Field.TERRAIN_DU_DB) - self._field(Field.TARGET_DB)
        return _ranked(self._armed & ~self._violated & (margin_db < -SLACK_DB), margin_db)

    @cached_property
    def _collisions(self) -> Array:
        return _ranked(self._field(Field.COLLIDES) > 0, self._du_db)

    @cached_property
    def _first_collision(self) -> tuple[StationKey, int] | None:
        room = self._table.fields[Field.ROOM_TICKS, self._order, 0]
        room = np.where(room < 0, np.inf, room)
        if not np.isfinite(room).any():
            return None
        first = room.argmin()
        return self._neighbour(self._order[first]).key, int(room[first]) // TICKS_PER_NS

    def _neighbour(self, slot: int) -> Neighbour:
        entry = self._entries[slot]
        assert entry is not None
        return entry

    def _key_of(self, slot: int, path: int) -> PathKey:
        return self._neighbour(slot).key, KINDS[path % 4], DIRECTIONS[path // 4]

    def _cells(self, rows: Array, paths: Array) -> Iterable[tuple[int, int]]:
        return zip(self._order[rows].tolist(), paths.tolist(), strict=True)

    @cached_property
    def _rows(self) -> dict[StationKey, int]:
        return {self._neighbour(slot).key: row for row, slot in enumerate(self._order.tolist())}

    def _field(self, field: Field) -> Array:
        return np.asarray(self._table.fields[field].take(self._order, axis=0))

    @cached_property
    def _du_db(self) -> Array:
        return self._at_present_power(Field.DU_DB)

    def _at_present_power(self, field: Field) -> Array:
        """A row for each neighbour in order."""
        du_db, cut_db = self._field(field), self._live[Live.CUT_DB]
        theirs_db = cut_db.take(self._order)
        for path in (0, 1):
            du_db[:, path] += cut_db[self._own]
            du_db[:, 4 + path] += theirs_db
        return du_db

    @cached_property
    def _margin_db(self) -> Array:
        return np.asarray(self._du_db - self._field(Field.TARGET_DB))

    @cached_property
    def _watched(self) -> Array:
        return np.asarray(self._field(Field.DISPOSITION) > REPORT)

    @cached_property
    def _armed(self) -> Array:
        armed = self._watched.copy()
        if not self.on_air.rf_on:
            armed[:, :4] = False
        armed[self._live[Live.RF_ON].take(self._order) == 0, 4:] = False
        return armed

    @cached_property
    def _violated(self) -> Array:
        return np.asarray(self._armed & (self._margin_db < -SLACK_DB))

    def _paths(self, cells: Iterable[tuple[int, int]]) -> list[Path]:
        wanted = list(cells)
        if missing := [cell for cell in wanted if cell not in self._built]:
            built = build_paths(
                self._conditions,
                self.on_air,
                self.power_cap_dbm,
                [(self._neighbour(slot), path) for slot, path in missing],
                np.array([self._table.worst[slot][path, 2:] for slot, path in missing]).T,
                self._terrain,
            )
            for cell, path in zip(missing, built, strict=True):
                limits = self.over_cap and self.share and self.share.receiver == cell
                note = None if limits else self._notes.get(path.neighbour_key)
                self._built[cell] = replace(path, right_of_way=note) if note else path
        return [self._built[cell] for cell in wanted]
