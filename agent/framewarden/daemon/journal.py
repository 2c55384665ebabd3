"""The journal: what happened, what we intend, and what must outlive a crash. SQLite, blocking."""

import json
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from framewarden.model.errors import InputError

FILE_NAME = "journal.sqlite"
FORMAT_VERSION = 1

# A decision rests on up to thousands of neighbours, which seldom change. So each input is stored
# once, with the span of decisions that it stood for: after_event < decision <= until_event.
_SCHEMA = f"""
BEGIN;
CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, kind TEXT NOT NULL,
    station TEXT NOT NULL, name TEXT NOT NULL, message TEXT NOT NULL, decision TEXT);
CREATE TABLE inputs (
    id INTEGER PRIMARY KEY, role TEXT NOT NULL, body TEXT NOT NULL,
    after_event INTEGER NOT NULL, until_event INTEGER);
CREATE TABLE memory (key TEXT PRIMARY KEY, body TEXT NOT NULL);
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_EVENT_COLUMNS = "id, time, kind, station, name, message"
_WAL_LIMIT_BYTES = 2**20

Inputs = Mapping[str, Sequence[BaseModel]]  # by role


@dataclass(frozen=True)
class Event:
    time: str  # UTC, ISO 8601; only for people, since the wall clock can step
    kind: str
    station: str
    name: str
    message: str
    decision: str | None = None  # JSON: the state machine's own inputs and its answer


class Journal:
    """One writer. Raises sqlite3.Error, and is then as it was before the call."""

    def __init__(self, path: Path, max_bytes: int) -> None:
        self.max_bytes = max_bytes
        self._staged: dict[int, tuple[BaseModel, int]] = {}  # by id(), which the reference pins
        self._path, self._db = path, sqlite3.connect(path, timeout=1)
        try:
            self._prepare(path)
        except BaseException:
            self._db.close()
            raise
        self._left_as = self._fingerprint()

    @property
    def disturbed(self) -> bool:
        """SQLite goes on writing to a file that has been deleted or overwritten under it."""
        return self._fingerprint() != self._left_as

    def _fingerprint(self) -> list[tuple[int, int, int]]:
        marks = []
        for path in self._path, _wal_of(self._path):
            with suppress(FileNotFoundError):
                found = path.stat()
                marks.append((found.st_ino, found.st_size, found.st_mtime_ns))
        return marks

    def _prepare(self, path: Path) -> None:
        self.is_new = _version(self._db, path) == 0
        if self.is_new:
            self._db.executescript(_SCHEMA)
        self._db.execute("PRAGMA journal_mode = WAL")
        self._db.execute("PRAGMA synchronous = FULL")  # an intent must survive a power cut too
        self._db.execute(f"PRAGMA journal_size_limit = {_WAL_LIMIT_BYTES}")
        self._db.execute("PRAGMA wal_autocheckpoint = 200")
        self._db.execute("PRAGMA cache_size = -512")
        (verdict,) = self._db.execute("PRAGMA quick_check(1)").fetchone()
        if verdict != "ok":
            raise sqlite3.DatabaseError("database disk image is malformed")
        with self._db:
            query = "SELECT coalesce(max(id), 0) FROM events WHERE decision IS NOT NULL"
            (self._last_decision,) = self._db.execute(query).fetchone()
            live = self._db.execute("SELECT id FROM inputs WHERE until_event IS NULL").fetchall()
            self._retire([row_id for (row_id,) in live])

    def close(self) -> None:
        self._db.close()

    def write(
        self, events: Sequence[Event], memory: Mapping[str, str], inputs: Inputs | None
    ) -> None:
        """One transaction. `inputs` are what any decision among the events rests on."""
        with self._db:
            staged = self._staged if inputs is None else self._stage(inputs)
            last_decision = self._last_decision
            for event in events:
                row = self._db.execute(
                    "INSERT INTO events (time, kind, station, name, message, decision) "
                    "VALUES (:time, :kind, :station, :name, :message, :decision)",
                    vars(event),
                )
                if event.decision:
                    last_decision = row.lastrowid
            self._db.executemany("REPLACE INTO memory VALUES (?, ?)", memory.items())
            self._prune()
        self._staged, self._last_decision = staged, last_decision
        self._left_as = self._fingerprint()

    def _stage(self, inputs: Inputs) -> dict[int, tuple[BaseModel, int]]:
        staged = {}
        for role, models in inputs.items():
            for model in models:
                known = self._staged.get(id(model))
                staged[id(model)] = known or (model, self._insert(role, model))
        self._retire([self._staged[key][1] for key in self._staged.keys() - staged.keys()])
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

    def _prune(self) -> None:
        while self._used_bytes() > self.max_bytes:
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


def read_memory(path: Path) -> dict[str, str]:
    with _reading(path) as db:
        return dict(db.execute("SELECT key, body FROM memory").fetchall())


def read_events(
    path: Path, *, station: str | None = None, kind: str | None = None, since: str = "", last: int
) -> list[dict[str, Any]]:
    """Oldest first. `last` of 0 gives them all."""
    with _reading(path) as db:
        db.row_factory = sqlite3.Row
        rows = db.execute(
            f"SELECT {_EVENT_COLUMNS} FROM events WHERE station = coalesce(?, station) "
            "AND kind = coalesce(?, kind) AND time >= ? ORDER BY id DESC LIMIT ?",
            (station, kind, since, last or -1),
        ).fetchall()
    return [dict(row) for row in reversed(rows)]


def read_decision(path: Path, event_id: int | None) -> tuple[int, Event, dict[str, list[Any]]]:
    """A decision, or the latest, with its inputs by role."""
    with _reading(path) as db:
        db.execute("BEGIN")  # both queries see one moment
        row = db.execute(
            f"SELECT {_EVENT_COLUMNS}, decision FROM events "
            "WHERE decision IS NOT NULL AND id = coalesce(?, id) ORDER BY id DESC",
            (event_id,),
        ).fetchone()
        if row is None:
            which = "no decision" if event_id is None else f"no decision numbered {event_id}"
            raise InputError(f"{path}: {which}; `history --kind decision` lists them")
        inputs: dict[str, list[Any]] = {}
        for role, body in db.execute(
            "SELECT role, body FROM inputs "
            "WHERE after_event < :id AND :id <= coalesce(until_event, :id) ORDER BY id",
            {"id": row[0]},
        ):
            inputs.setdefault(role, []).append(json.loads(body))
    return row[0], Event(*row[1:]), inputs


class UnreadableJournal(InputError):
    pass


@contextmanager
def _reading(path: Path) -> Iterator[sqlite3.Connection]:
    if not path.exists():
        raise UnreadableJournal(f"{path}: no journal yet; `framewarden run` makes it")
    try:
        with closing(_open_to_read(path)) as db:
            yield db
    except (sqlite3.Error, OSError, ValueError) as error:
        raise UnreadableJournal(f"{path}: the journal cannot be read: {error}") from None


def _open_to_read(path: Path, options: str = "mode=ro") -> sqlite3.Connection:
    db = sqlite3.connect(f"{path.absolute().as_uri()}?{options}", uri=True)
    try:
        _version(db, path)
    except BaseException as error:
        db.close()
        # To read, SQLite makes an index file, which a full or read-only disk refuses. With an
        # empty log there is nothing to index: the main file holds it all.
        blocked = isinstance(error, sqlite3.OperationalError) and options == "mode=ro"
        if blocked and not (_wal_of(path).exists() and _wal_of(path).stat().st_size):
            return _open_to_read(path, "immutable=1")
        raise
    return db


def _wal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-wal")


def _version(db: sqlite3.Connection, path: Path) -> int:
    version: int = db.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: journal format {version} is newer than this framewarden reads "
            f"({FORMAT_VERSION}); upgrade framewarden"
        )
    return version
