"""The database's tables, their numbered migrations, and its rows of JSON."""

import sqlite3
import zlib
from collections.abc import Mapping

from framewarden.decide.control.station_rows import DAMAGED, LOSS, Loss
from framewarden.model.rows import RowChanges
from framewarden.state.sqlite import version_of

INCOMPLETE_ROW = "incomplete"  # there from a loss of rows until the broker is next heard
LISTENER_ROWS, EVIDENCE_ROWS = "listener/", "evidence/"
OUT_OF_DATE = '"restored"'  # as that row's value: whoever is missing came later

_MIGRATIONS = (
    # 1. A decision rests on up to thousands of neighbours, which seldom change. So each input is
    # stored once, with the span of decisions that it stood for: after_event < id <= until_event.
    """
    CREATE TABLE events (
        id INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, kind TEXT NOT NULL,
        station TEXT NOT NULL, name TEXT NOT NULL, message TEXT NOT NULL, decision TEXT);
    CREATE TABLE inputs (
        id INTEGER PRIMARY KEY, role TEXT NOT NULL, body TEXT NOT NULL,
        after_event INTEGER NOT NULL, until_event INTEGER);
    CREATE TABLE memory (key TEXT PRIMARY KEY, body TEXT NOT NULL);
    """,
    # 2. All that outlives a restart is in one table, and SQLite checks no content itself.
    """
    CREATE TABLE rows (name TEXT PRIMARY KEY, json BLOB, crc32 INTEGER);
    INSERT INTO rows SELECT key, CAST(body AS BLOB), crc32(CAST(key || body AS BLOB)) FROM memory;
    DROP TABLE memory;
    """,
    # 3. Orders have rows of their own, which a release that reads format 2 would pass over.
    "ALTER TABLE events ADD COLUMN facts TEXT;",
)
VERSION = len(_MIGRATIONS)


def lost_rows() -> RowChanges:
    """What to store when some row was lost, and nobody can tell which."""
    return {INCOMPLETE_ROW: "true"} | LOSS.put("", Loss(reason=DAMAGED))


def migrate(db: sqlite3.Connection) -> None:
    """Each step is one transaction."""
    db.create_function("crc32", 1, zlib.crc32)
    for number in range(version_of(db) + 1, VERSION + 1):
        script = _MIGRATIONS[number - 1]
        db.executescript(f"BEGIN; {script} PRAGMA user_version = {number}; COMMIT;")


def get_rows(db: sqlite3.Connection, into: dict[str, str]) -> bool:
    """Whether all were sound. Those that were are kept, even if this raises half-way."""
    sound = True
    for name, data, crc32 in db.execute("SELECT CAST(name AS BLOB), json, crc32 FROM rows"):
        if type(name) is type(data) is bytes and zlib.crc32(name + data) == crc32:
            into[name.decode()] = data.decode()
        else:
            sound = False
    return sound


def put_rows(db: sqlite3.Connection, rows: Mapping[str, str | None]) -> None:
    """None deletes a row."""
    for name, text in rows.items():
        if text is None:
            db.execute("DELETE FROM rows WHERE name = ?", (name,))
        else:
            row = name, text.encode(), zlib.crc32((name + text).encode())
            db.execute("REPLACE INTO rows VALUES (?, ?, ?)", row)
