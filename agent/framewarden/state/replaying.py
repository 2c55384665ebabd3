"""A decision in the journal, worked out again."""

import sqlite3

from framewarden.decide.control.decision_record import DecisionRecord, Replayed, read_record, replay
from framewarden.model.errors import InputError
from framewarden.state import journal


def replayed(
    db: sqlite3.Connection, number: int | None
) -> tuple[journal.Decision, DecisionRecord, Replayed]:
    """With no number, the latest. Raises InputError."""
    if (found := journal.decision(db, number)) is None:
        which = "no decision" if number is None else f"no decision numbered {number}"
        raise InputError(f"the journal has {which}; `history --kind decision` lists them")
    station = found.event.station
    try:
        record = read_record(found.event.decision or "")
        orders = journal.orders_at(db, found.number, station)
        return found, record, replay(station, record, found.inputs, orders)
    except (ValueError, LookupError):
        raise InputError(f"the inputs of decision {found.number} are damaged") from None
