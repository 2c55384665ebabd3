"""Rows belong to the equipment: they follow it through a change of id, and outlast a restore."""

from collections.abc import Mapping
from typing import Literal

from framewarden.decide.control.station_rows import (
    CUT,
    EQUIPMENT,
    LOSS,
    ORDER,
    PLACE,
    RESTORED,
    Loss,
    orders_in,
    row_stems,
    with_orders,
)
from framewarden.model.base import Model
from framewarden.model.rows import RowChanges, RowKind, Rows, changed

Addresses = Mapping[str, str | None]  # by station id; None where there is no driver


class _Roster(Model):
    version: Literal[1] = 1
    stations: tuple[str, ...] = ()


_ROSTER = RowKind("roster", _Roster)  # the last site file's ids. Unreadable: any may have been


def stations_in(rows: Rows) -> Addresses:
    ordered = (each.partition("/")[2] for each in ORDER.names(rows))
    names = {*EQUIPMENT.names(rows), *PLACE.names(rows), *CUT.names(rows), *ordered}
    records = ((name, EQUIPMENT.read(rows, name)) for name in sorted(names))
    return {name: record.address if record else None for name, record in records}


def former_ids(known: Addresses, wanted: Addresses) -> dict[str, str]:
    """For each wanted station that is known. Its address tells, or else its id."""
    found = {name: name for name in wanted if name in known and known[name] == wanted[name]}
    for name, address in wanted.items():
        free = (old for old in known if old not in found.values())
        same = [old for old in free if address and known[old] == address]
        if same and name not in found:
            found[name] = same[0]
    free_ids = known.keys() - set(found.values())
    return found | {name: name for name in wanted if name not in found and name in free_ids}


def renamed(rows: Rows, former: Mapping[str, str]) -> RowChanges:
    moves = {old: new for new, old in former.items() if old != new}
    moves |= {new: f"{new} (replaced)" for new in moves.values() if new not in moves}
    stems = [(stem, old) for old in moves for stem in row_stems(rows, old)]
    emptied = [(stem, new) for new in moves.values() for stem in row_stems(rows, new)]
    gone = RowChanges.fromkeys(stem + name for stem, name in (*stems, *emptied))
    return gone | {stem + moves[old]: rows[stem + old] for stem, old in stems}


def follow_equipment(rows: Rows, wanted: Addresses) -> tuple[dict[str, str], RowChanges]:
    """At a start or reload: each known station's former id, and the rows under the present ones."""
    known = stations_in(rows)
    former = former_ids(known, wanted)
    roster = _ROSTER.read(rows)
    left = set(roster.stations if roster else known) - set(former.values())
    changes = RowChanges()
    # One that has left may be a new one under another id and another address.
    new = [name for name in wanted if name not in former]
    lockouts = []
    for name in sorted(left) if new else ():
        orders = orders_in(rows, name)
        if any(each.locks_out for each in orders):
            lockouts += [each for each in orders if each.locks_out]
            changes |= with_orders(rows, name, (each for each in orders if not each.locks_out))
    changes |= renamed(changed(rows, changes), former)
    for name in new if lockouts else ():
        changes |= with_orders(changed(rows, changes), name, lockouts)
    return former, changes | _ROSTER.put("", _Roster(stations=tuple(wanted)))


def kept_over_backup(present: Rows, saved: Rows) -> RowChanges:
    """A backup is older than what the gateway knows now, so it undoes no cut, order or move."""
    known = stations_in(present)
    changes = renamed(saved, former_ids(stations_in(saved), known))
    saved = changed(saved, changes)
    for name in {*known, *stations_in(saved)}:
        if (cut := CUT.read(present, name)) and cut.is_cut:
            changes |= CUT.put(name, cut)
        place, earlier = PLACE.read(present, name), PLACE.read(saved, name)
        earlier_id = earlier.move.id if earlier and earlier.move else ""  # it starts with the time
        if place and (earlier is None or (place.move and place.move.id >= earlier_id)):
            changes |= PLACE.put(name, place)
        equipment = EQUIPMENT.read(present, name)
        if equipment and (equipment.usual_dbm is not None or not EQUIPMENT.read(saved, name)):
            changes |= EQUIPMENT.put(name, equipment)
        # An old order may keep a station down, but may not raise it or allow a deep cut.
        orders = [o for o in orders_in(saved, name) if not o.restore and o.power_dbm is None]
        changes |= with_orders(changed(saved, changes), name, [*orders, *orders_in(present, name)])
    return changes | LOSS.put("", Loss(reason=RESTORED))
