"""Rows belong to the equipment: they follow it through a change of id, and outlast a restore."""

from collections.abc import Callable, Collection, Mapping
from itertools import product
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


def former_ids(known: Addresses, wanted: Addresses, lately: Collection[str] = ()) -> dict[str, str]:
    """For each wanted station that is known. Its address tells, or else its id.

    Those that were `lately` in use go first: an address may have been another's long ago.
    """
    found: dict[str, str] = {}
    tests: tuple[Callable[[str, str], bool], ...] = (
        lambda name, old: (old, known[old]) == (name, wanted[name]),
        lambda name, old: wanted[name] is not None and known[old] == wanted[name],
        lambda name, old: old == name,
    )
    for among, is_same, name in product(([n for n in known if n in lately], known), tests, wanted):
        same = (old for old in among if is_same(name, old) and old not in found.values())
        if name not in found and (old := next(same, None)):
            found[name] = old
    return found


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
    roster = _ROSTER.read(rows)
    lately = roster.stations if roster else known
    former, changes = former_ids(known, wanted, lately), RowChanges()
    # One that has left, however long ago, may be back under another id and another address.
    sure = (n for n, old in former.items() if old in lately and known[old] in (None, wanted[n]))
    unsure, lockouts = wanted.keys() - set(sure), []
    for name in sorted(known.keys() - set(former.values())) if unsure else ():
        orders = orders_in(rows, name)
        if any(each.locks_out for each in orders):
            lockouts += [each for each in orders if each.locks_out]
            changes |= with_orders(rows, name, (each for each in orders if not each.locks_out))
    changes |= renamed(changed(rows, changes), former)
    for name in unsure if lockouts else ():
        after = changed(rows, changes)
        changes |= with_orders(after, name, [*orders_in(after, name), *lockouts])
    return former, changes | _ROSTER.put("", _Roster(stations=tuple(wanted)))


def kept_over_backup(present: Rows, saved: Rows) -> RowChanges:
    """What the gateway knows now is newer: a backup neither undoes nor revives a cut or order."""
    known = stations_in(present)
    changes = renamed(saved, former_ids(stations_in(saved), known))
    saved = changed(saved, changes)
    for name in {*known, *stations_in(saved)}:
        cut, equipment = CUT.read(present, name), EQUIPMENT.read(present, name)
        is_uncut = equipment and equipment.usual_dbm is not None and not equipment.is_cut
        if is_uncut or (cut and cut.is_cut):
            changes |= CUT.put(name, cut)
        place, earlier = PLACE.read(present, name), PLACE.read(saved, name)
        earlier_id = earlier.move.id if earlier and earlier.move else ""  # it starts with the time
        if place and (earlier is None or (place.move and place.move.id >= earlier_id)):
            changes |= PLACE.put(name, place)
        if equipment and (equipment.usual_dbm is not None or not EQUIPMENT.read(saved, name)):
            changes |= EQUIPMENT.put(name, equipment)
        # An old order may keep a station down, but may not raise it or allow a deep cut.
        orders = [o for o in orders_in(saved, name) if not o.restore and o.power_dbm is None]
        orders = [o for o in orders if not (equipment and o.id in equipment.ended)]
        changes |= with_orders(changed(saved, changes), name, [*orders, *orders_in(present, name)])
    return changes | LOSS.put("", Loss(reason=RESTORED))
