"""The journal: what happened, what we intend, and what each decision rested on."""

import json
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import compress, count
from operator import is_not
from typing import Any, NamedTuple

from pydantic import BaseModel

from framewarden.decide.control.orders import Order, OrderEvent

_EVENT_COLUMNS = "id, time, kind, station, name, message"

Inputs = Mapping[str, Sequence[BaseModel]]  # by role
_Staged = dict[str, tuple[Sequence[BaseModel], list[int]]]  # by role, with each one's row


@dataclass(frozen=True)
class Event:
    time: str  # UTC, ISO 8601; only for people, since the wall clock can step
    kind: str
    station: str
    name: str
    message: str
    decision: str | None = None  # JSON: the state machine's own inputs and its answer
    facts: str | None = None  # JSON: what a program needs of any other event


class Decision(NamedTuple):
    number: int
    event: Event
    inputs: dict[str, list[Any]]  # by role


class JournalWriter:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._staged: _Staged = {}
        self._rows_bytes = 0
        with db:
            query = "SELECT coalesce(max(id), 0) FROM events WHERE decision IS NOT NULL"
            (self._last_decision,) = db.execute(query).fetchone()
            live = db.execute("SELECT id FROM inputs WHERE until_event IS NULL").fetchall()
            self._retire([row_id for (row_id,) in live])

    @contextmanager
    def transaction(
        self, events: Sequence[Event], inputs: Inputs | None, max_bytes: int
    ) -> Iterator[None]:
        with self._db:
            staged = self._staged if inputs is None else self._stage(inputs)
            last_decision = self._last_decision
            for event in events:
                row = self._db.execute(
                    "INSERT INTO events (time, kind, station, name, message, decision, facts) "
                    "VALUES (:time, :kind, :station, :name, :message, :decision, :facts)",
                    vars(event),
                )
                if event.decision:
                    last_decision = row.lastrowid
            yield
            if events:
                self._prune(max_bytes)
        self._staged, self._last_decision = staged, last_decision

    def _stage(self, inputs: Inputs) -> _Staged:
        staged, gone = _Staged(), list[int]()
        for role in self._staged.keys() | inputs.keys():
            models, (before, old_rows) = inputs.get(role, ()), self._staged.get(role, ((), []))
            # Most often all but one are the same objects in the same places.
            moved = list(compress(count(), map(is_not, models, before)))
            known = {id(before[i]): old_rows[i] for i in (*moved, *range(len(models), len(before)))}
            rows = old_rows[: len(models)] + [0] * (len(models) - len(before))
            for index in (*moved, *range(len(before), len(models))):
                rows[index] = known.pop(id(models[index]), 0) or self._insert(role, models[index])
            staged[role] = tuple(models), rows
            gone += known.values()
        self._retire(gone)
        return staged

    def _insert(self, role: str, model: BaseModel) -> int:
        row = self._db.execute(
            "INSERT INTO inputs (role, body, after_event) VALUES (?, ?, ?)",
            (role, model.model_dump_json(), self._last_decision),
        )
        assert row.lastrowid is not None
        return row.lastrowid

    def _retire(self, row_ids: list[int]) -> None:
        rows = [(self._last_decision, row_id) for row_id in row_ids]
        self._db.executemany("DELETE FROM inputs WHERE after_event >= ? AND id = ?", rows)
        self._db.executemany("UPDATE inputs SET until_event = ? WHERE id = ?", rows)

    def _prune(self, max_bytes: int) -> None:
        """The rows do not count, or many neighbours would crowd every event out."""
        if self._used_bytes() > max_bytes + self._rows_bytes:
            query = "SELECT 2 * total(length(json)) FROM rows"  # a page is at least half full
            (self._rows_bytes,) = self._db.execute(query).fetchone()
        while self._used_bytes() > max_bytes + self._rows_bytes:
            first, last = self._db.execute("SELECT min(id), max(id) FROM events").fetchone()
            if first == last:
                return
            oldest_kept = first + max(1, (last - first) // 10)
            self._db.execute("DELETE FROM events WHERE id < ?", (oldest_kept,))
            self._db.execute("DELETE FROM inputs WHERE until_event < ?", (oldest_kept,))

    def _used_bytes(self) -> int:
        pages, free, size = (
            self._db.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("page_count", "freelist_count", "page_size")
        )
        return int((pages - free) * size)


def events(
    db: sqlite3.Connection,
    *,
    station: str | None = None,
    kind: str | None = None,
    since: str = "",
    last: int = 0,
) -> list[dict[str, Any]]:
    """Oldest first. `last` of 0 gives them all."""
    rows = db.execute(
        f"SELECT {_EVENT_COLUMNS} FROM events WHERE station = coalesce(?, station) "
        "AND kind = coalesce(?, kind) AND time >= ? ORDER BY id DESC LIMIT ?",
        (station, kind, since, last or -1),
    ).fetchall()
    return [dict(zip(_EVENT_COLUMNS.split(", "), row, strict=True)) for row in reversed(rows)]


def decision(
    db: sqlite3.Connection, number: int | None = None, station: str | None = None
) -> Decision | None:
    """With no number, the latest."""
    row = db.execute(
        f"SELECT {_EVENT_COLUMNS}, decision FROM events WHERE decision IS NOT NULL "
        "AND id = coalesce(?, id) AND station = coalesce(?, station) ORDER BY id DESC",
        (number, station),
    ).fetchone()
    if row is None:
        return None
    inputs: dict[str, list[Any]] = {}
    for role, body in db.execute(
        "SELECT role, body FROM inputs "
        "WHERE after_event < :id AND :id <= coalesce(until_event, :id) ORDER BY id",
        {"id": row[0]},
    ):
        inputs.setdefault(role, []).append(json.loads(body))
    return Decision(row[0], Event(*row[1:]), inputs)


def orders_at(db: sqlite3.Connection, number: int, station: str) -> list[Order]:
    """Those that had begun and not ended by that event, and that hold a station down."""
    query = (
        "SELECT facts FROM events WHERE kind IN ('order', 'hold') AND facts IS NOT NULL"
        " AND station = ? AND id < ? ORDER BY id"
    )
    told = (OrderEvent.model_validate_json(row[0]) for row in db.execute(query, (station, number)))
    last = {each.order.id: each for each in told}.values()
    standing = (each.order for each in last if each.stands)
    return [order for order in standing if not order.restore and order.power_dbm is None]
