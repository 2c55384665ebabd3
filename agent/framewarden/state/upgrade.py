"""Gathering a folder of version 1, which had three stores, into one database."""

import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from framewarden.decide.control.cut_record import caused_by
from framewarden.decide.control.decision_record import read_record, replay
from framewarden.decide.control.station_rows import ALIVE, CUT, Alive
from framewarden.model.rows import RowChanges
from framewarden.model.station import StationKey
from framewarden.state import agreements, journal
from framewarden.state.schema import INCOMPLETE_ROW, get_rows, lost_rows, migrate, put_rows
from framewarden.state.sqlite import (
    DAMAGED,
    StateError,
    check,
    connect,
    explained,
    open_to_read,
    set_aside,
)

JOURNAL, _NEIGHBOURS, _AGREEMENTS = "journal.sqlite", "neighbours.sqlite", "agreements"
_KEPT_IN = "before-upgrade"


def old_files(folder: Path) -> list[Path]:
    paths = (folder / name for name in (JOURNAL, _NEIGHBOURS, _AGREEMENTS))
    return [path for path in paths if path.exists()]


def gather(folder: Path, db: sqlite3.Connection) -> list[Path]:
    """Fills an empty database with all that is sound, and returns the files that were not."""
    rows: dict[str, str] = {}
    damaged = []
    for path in old_files(folder):
        try:
            with explained(path, "read"):
                if path.name == JOURNAL:
                    _copy_journal(path, db, rows)
                elif path.name == _NEIGHBOURS:
                    _read_neighbours(path, rows)
                else:
                    damaged += _read_agreements(path, rows)
        except StateError as error:
            if not error.damaged:
                raise
            damaged.append(path)
    migrate(db)
    changes = _cuts(db, rows)
    # The old daemon saved a neighbour's change after the cut that it caused, and may not have.
    if changes or any(path.parent == folder for path in damaged):
        changes[INCOMPLETE_ROW] = "true"
    if folder / JOURNAL in damaged:
        changes |= lost_rows()
    with db:
        put_rows(db, rows | changes)
    return damaged


def retire(folder: Path, damaged: list[Path]) -> None:
    """Once the new database is on the disk. Nothing is deleted."""
    for path in damaged:
        set_aside(path, folder, DAMAGED)
    for path in old_files(folder):
        (folder / _KEPT_IN).mkdir(exist_ok=True)
        set_aside(path, folder / _KEPT_IN, "")


def _copy_journal(path: Path, db: sqlite3.Connection, rows: dict[str, str]) -> None:
    with open_to_read(path) as old:
        with suppress(sqlite3.Error):  # the original power may be sound where the events are not
            rows.update(old.execute("SELECT key, body FROM memory"))
        check(old, path, newest=1)
        old.backup(db)


def _read_neighbours(path: Path, rows: dict[str, str]) -> None:
    with closing(connect(path, "mode=rw")) as old:  # after a crash, SQLite must roll it back
        with suppress(sqlite3.Error):
            sound = False
            sound = get_rows(old, rows)
        check(old, path, newest=1)
    if not sound:
        raise StateError(f"{path} is damaged", damaged=True)


def _read_agreements(folder: Path, rows: dict[str, str]) -> list[Path]:
    damaged = []
    for path in sorted(folder.glob("*.json")):
        row = {agreements.ROW + path.stem: path.read_text("utf-8", errors="replace")}
        if agreements.load(row).problems:
            damaged.append(path)
        else:
            rows |= row
    return damaged


def _cuts(db: sqlite3.Connection, rows: dict[str, str]) -> RowChanges:
    changes = RowChanges()
    for name in CUT.names(rows):
        if (cut := CUT.read(rows, name)) and cut.is_cut:
            with suppress(ValueError, LookupError):
                cut = caused_by(cut, _declared_cause(db, name))
            changes |= CUT.put(name, cut)
            with suppress(ValueError, LookupError):  # its journal was its only sign of life
                last = datetime.fromisoformat(journal.events(db, last=1)[0]["time"])
                changes |= ALIVE.put(name, Alive(unix_s=last.timestamp()))
    return changes


def _declared_cause(db: sqlite3.Connection, station: str) -> StationKey | None:
    """Version 1 did not keep whom a cut was for, but its last decision shows it."""
    if (decision := journal.decision(db, station=station)) is None:
        return None
    record = read_record(decision.event.decision or "")
    victim = replay(station, record, decision.inputs).interference.limiting_neighbour
    stations = (each["station"] for each in decision.inputs["neighbour"] if "station" in each)
    # A declaration spells its policy out; an entry in the site file seldom does.
    declared = {(s["operator"], s["id"]) for s in stations if None not in s["policy"].values()}
    return victim if victim in declared else None
