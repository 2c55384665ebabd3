"""Rows of text in SQLite, in the state folder. It blocks: the daemon writes from a thread."""

import sqlite3
import zlib
from collections.abc import Mapping
from contextlib import closing, suppress
from pathlib import Path

VERSION = 1
FILE_NAME = "neighbours.sqlite"

_SET_UP = f"""
    BEGIN;
    CREATE TABLE rows (name TEXT PRIMARY KEY, json BLOB, crc32 INTEGER);
    PRAGMA user_version = {VERSION};
    COMMIT;
"""
_DAMAGE = {sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR}


class StoreError(Exception):
    def __init__(self, problem: str, *, damaged: bool = False) -> None:
        super().__init__(problem)
        self.damaged = damaged


class Store:
    def __init__(self, state_dir: Path) -> None:
        self.path = state_dir.absolute() / FILE_NAME
        self.damaged_copy = self.path.with_name(f"{FILE_NAME}.damaged")

    def read(self) -> tuple[dict[str, str], StoreError | None]:
        """Every row that is sound, and what went wrong with the rest. Safe beside a writer."""
        rows: dict[str, str] = {}
        try:
            if self.path.exists():
                self._read_into(rows)
        except StoreError as error:
            return rows, error
        except (sqlite3.Error, OSError, UnicodeError) as error:
            return rows, self._explain("read", error)
        return rows, None

    def write(self, rows: Mapping[str, str | None]) -> None:
        """All or nothing; None deletes a row. Raises StoreError."""
        try:
            if self.path.exists():
                self._write_to(self.path, rows)
                return
            # Made under another name, so that an empty file is always a damaged one.
            self.path.parent.mkdir(parents=True, exist_ok=True)
            draft = self.path.with_name(f"{FILE_NAME}.new")
            draft.unlink(missing_ok=True)
            with closing(_connect(draft, "rwc")) as database:
                database.executescript(_SET_UP)
            self._write_to(draft, rows)
            draft.replace(self.path)
        except (sqlite3.Error, OSError, UnicodeError) as error:
            raise self._explain("written", error) from None

    def set_aside(self) -> None:
        """Keeps a damaged file for a person to look at, and makes room for a new one."""
        with suppress(OSError):  # the next write then fails, and says why
            self.path.replace(self.damaged_copy)
            self.path.with_name(f"{FILE_NAME}-journal").unlink(missing_ok=True)

    def _read_into(self, rows: dict[str, str]) -> None:
        # Not read-only: after a crash SQLite must be free to roll back.
        with closing(_connect(self.path, "rw")) as database:
            database.text_factory = bytes
            self._check_version(database)
            spoilt = 0
            for name, data, crc32 in database.execute("SELECT name, json, crc32 FROM rows"):
                if type(name) is type(data) is bytes and zlib.crc32(name + data) == crc32:
                    rows[name.decode()] = data.decode()
                else:
                    spoilt += 1
            if spoilt or database.execute("PRAGMA quick_check").fetchone() != (b"ok",):
                raise StoreError(f"{self.path} is damaged", damaged=True)

    def _write_to(self, path: Path, rows: Mapping[str, str | None]) -> None:
        with closing(_connect(path, "rw")) as database, database:
            database.execute("BEGIN IMMEDIATE")
            self._check_version(database)
            for name, text in rows.items():
                if text is None:
                    database.execute("DELETE FROM rows WHERE name = ?", (name,))
                else:
                    row = name, text.encode(), zlib.crc32((name + text).encode())
                    database.execute("REPLACE INTO rows VALUES (?, ?, ?)", row)

    def _check_version(self, database: sqlite3.Connection) -> None:
        (version,) = database.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            raise StoreError(f"{self.path} has format {version}, from a newer framewarden")
        if version != VERSION:
            raise StoreError(f"{self.path} is damaged", damaged=True)

    def _explain(self, action: str, error: Exception) -> StoreError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in _DAMAGE or isinstance(error, UnicodeError):
            return StoreError(f"{self.path} is damaged", damaged=True)
        cause = error.strerror if isinstance(error, OSError) else error
        return StoreError(f"{self.path} cannot be {action}: {cause}")


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    return sqlite3.connect(
        f"{path.as_uri()}?mode={mode}", uri=True, timeout=5, isolation_level=None
    )
