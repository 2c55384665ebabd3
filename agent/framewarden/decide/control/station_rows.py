"""A station's stored rows: their keys and models, and what it means when one cannot be read."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from typing import Literal

from pydantic import Field

from framewarden.decide.control.cut_record import CutRecord
from framewarden.decide.control.orders import Order, OrderKind
from framewarden.decide.control.own_power import OwnPower
from framewarden.decide.control.situation import Decision, EnforcementState
from framewarden.decide.control.state import Setup, StationState
from framewarden.decide.observed import observe
from framewarden.decide.relocation import tracking
from framewarden.decide.relocation.placement import PlaceRecord
from framewarden.decide.timing.verdict import TimingState, resume_timing
from framewarden.model.base import Model
from framewarden.model.moment import Moment
from framewarden.model.rows import RowChanges, RowKind, Rows
from framewarden.model.station import Channel
from framewarden.model.timing import TimingVerdict

DAMAGED, RESTORED = "the stored state was damaged", "the state was restored from a backup"


class EquipmentRecord(Model):
    """It lists the station's other rows that matter, so that a missing one is noticed."""

    version: Literal[1] = 1
    address: str | None = None
    orders: dict[str, OrderKind] = Field(default_factory=dict)  # by id
    ended: tuple[str, ...] = ()  # the ids of the latest, so that no backup brings one back
    is_cut: bool = False
    usual_dbm: float | None = None
    unlicensed: Channel | None = None


class Alive(Model):
    """When the daemon last ran, kept while it has a station's RF off."""

    version: Literal[1] = 1
    unix_s: float  # 0: restored from a backup by an earlier release


class Loss(Model):
    """Left by whoever finds the state short, and taken away by the next start."""

    version: Literal[1] = 1
    reason: str


class StoredTiming(Model):
    """So that a restart neither resets a holdover nor begins a new grace period."""

    version: Literal[1] = 1
    boot_id: str
    state: TimingState


class ControlProof(Model):
    version: Literal[1] = 1
    driver: str


class _OldHold(Model):
    reason: str = ""
    restore: bool = False
    until_unix_s: float = 0
    left_s: float = 0


class _OldLockouts(Model):
    version: Literal[1] = 1
    reason: str = ""  # of each lockout, a line each
    back_to_dbm: float | None = None  # not used: the present cap sets the power
    rf_waits: str = ""
    approved_dbm: float | None = None


# If one of these three cannot be read, RF that we have off waits for a person.
EQUIPMENT = RowKind("equipment/", EquipmentRecord)
CUT = RowKind("custody/", CutRecord)  # and a low power is an unknown cut
PLACE = RowKind("place/", PlaceRecord)
ORDER = RowKind("order/", Order)  # "ID/STATION". Unreadable: a damaged order, which inhibits
ALIVE = RowKind("alive/", Alive)  # unreadable: the state is old
TIMING = RowKind("timing/", StoredTiming)  # unreadable: it starts afresh
PROOF = RowKind("control/", ControlProof)  # unreadable: control is unproven
LOSS = RowKind("loss", Loss)  # the whole site's. Unreadable: damage
_OLD_HOLD, _OLD_LOCKOUTS = RowKind("hold/", _OldHold), RowKind("lockout/", _OldLockouts)
_ONE_EACH = EQUIPMENT, CUT, PLACE, ALIVE, TIMING, PROOF, _OLD_HOLD, _OLD_LOCKOUTS


def recalled(setup: Setup, rows: Rows, now: Moment) -> StationState:
    name = setup.station.id
    equipment, cut = EQUIPMENT.read(rows, name), CUT.read(rows, name)
    alive, timing, proof = ALIVE.read(rows, name), TIMING.read(rows, name), PROOF.read(rows, name)
    loss = DAMAGED if unreadable(rows, name) or LOSS.is_in(rows) else None
    if told := LOSS.read(rows):
        loss = told.reason
    elif alive and not alive.unix_s:
        loss = RESTORED
    # An earlier release kept no usual power, and its sound state is no reason for doubt.
    is_upgrade = not (equipment or loss) and PLACE.is_in(rows, name)
    equipment = equipment or EquipmentRecord()
    place = tracking.recalled(PLACE.read(rows, name), setup.place, setup.sites, now)
    same_boot = timing and timing.boot_id and timing.boot_id == setup.boot_id
    return StationState(
        setup=setup,
        place=place,
        observed=observe(place.placement.station, None, reachable=True),
        decision=Decision(EnforcementState(cut or CutRecord())),
        orders=tuple(each.after_restart(now) for each in orders_in(rows, name)),
        ended_orders=equipment.ended,
        own_power=OwnPower(equipment.usual_dbm, in_doubt=not is_upgrade),
        timing_state=resume_timing(timing.state) if timing and same_boot else TimingState(),
        unlicensed=equipment.unlicensed,
        proven_driver=proof.driver if proof else None,
        alive_at_s=now.monotonic_s - abs(now.unix_s - alive.unix_s) if alive else -math.inf,
        loss=loss,
    )


def unreadable(rows: Rows, station: str) -> list[str]:
    """The names of those that matter, and that are damaged or should be there and are not."""
    equipment = EQUIPMENT.read(rows, station)
    expected = (EQUIPMENT, False), (CUT, equipment and equipment.is_cut), (PLACE, equipment)
    return [
        kind.prefix + station
        for kind, must_be_there in expected
        if (must_be_there or kind.is_in(rows, station)) and not kind.read(rows, station)
    ]


def orders_in(rows: Rows, station: str) -> list[Order]:
    equipment = EQUIPMENT.read(rows, station)
    listed: dict[str, OrderKind | None] = dict(equipment.orders) if equipment else {}
    for order_id, _, name in (each.partition("/") for each in ORDER.names(rows)):
        if name == station:
            listed.setdefault(order_id, None)
    found = (
        ORDER.read(rows, f"{order_id}/{station}") or _damaged(order_id, kind)
        for order_id, kind in listed.items()
    )
    return [each for each in (*found, *_old_orders(rows, station)) if each.was != "cut_approval"]


def _damaged(order_id: str, kind: OrderKind | None) -> Order:
    what = kind.replace("_", " ") if kind in ("lockout", "hold") else "order"
    reason = f"a stored {what} cannot be read, and somebody may rely on it"
    return Order(id=order_id, kind="damaged_order", was=kind, reason=reason)


def _old_orders(rows: Rows, station: str) -> Iterator[Order]:
    """Earlier releases kept one hold, and one row for all else."""

    def order(kind: OrderKind, reason: str, **rest: object) -> Order:
        order_id = hashlib.sha256(f"{kind} {reason}".encode()).hexdigest()[:6]
        return Order.model_validate({"id": order_id, "kind": kind, "reason": reason} | rest)

    hold, lockouts = _OLD_HOLD.read(rows, station), _OLD_LOCKOUTS.read(rows, station)
    is_held = bool(hold and hold.reason)
    if hold and is_held:
        ends = {"left_s": hold.left_s, "ends_unix_s": hold.until_unix_s}
        yield order("hold", hold.reason, restore=hold.restore, **ends)
    elif not hold and _OLD_HOLD.is_in(rows, station):
        yield _damaged("old-hold", "hold")
    if lockouts:
        yield from (order("lockout", reason) for reason in lockouts.reason.splitlines())
        # One release ended a lockout and a wait together, and a hold's wait was stored early.
        if lockouts.rf_waits and not (lockouts.reason or (is_held and "hold" in lockouts.rf_waits)):
            place = PLACE.read(rows, station)
            move = place.move if place and lockouts.rf_waits != RESTORED else None
            excused = move.id if move and move.announced and move.is_under_way else None
            yield order("awaits_release", lockouts.rf_waits, move=excused)
        if lockouts.approved_dbm is not None:
            yield order("cut_approval", "a deep cut", power_dbm=lockouts.approved_dbm)
    elif _OLD_LOCKOUTS.is_in(rows, station):
        cut = CUT.read(rows, station)  # the row outlived its lockouts, so it proves none
        yield _damaged("old-lockout", "lockout" if cut and cut.switched_off else None)


def changes(before: StationState, after: StationState, now: Moment, *, first: bool) -> RowChanges:
    """What one step must save. The `first` also rewrites what was old or unreadable."""
    name, rows = after.station.id, RowChanges()
    if first:
        rows |= _OLD_HOLD.put(name, None) | _OLD_LOCKOUTS.put(name, None)
    if first or before.orders is not after.orders:
        had, has = _stored(before.orders), _stored(after.orders)
        for key in had.keys() | has.keys():
            if first or had.get(key) is not has.get(key):
                rows |= ORDER.put(f"{key}/{name}", has.get(key))
    if first or _gist(before) != _gist(after):
        rows |= EQUIPMENT.put(name, _equipment(after))
    if (first and before.loss) or (before.cut is not after.cut and before.cut != after.cut):
        rows |= CUT.put(name, after.cut)
    if first or before.place.record is not after.place.record:
        rows |= PLACE.put(name, after.place.record)
    if before.alive_at_s != after.alive_at_s:
        rows |= ALIVE.put(name, None if after.alive_at_s is None else Alive(unix_s=now.unix_s))
    if before.proven_driver != after.proven_driver:
        driver = after.proven_driver
        rows |= PROOF.put(name, ControlProof(driver=driver) if driver else None)
    if _timing_gist(before.timing) != _timing_gist(after.timing):
        rows |= timing_row(after)
    return rows


def timing_row(state: StationState) -> RowChanges:
    stored = StoredTiming(boot_id=state.setup.boot_id, state=state.timing_state)
    return TIMING.put(state.station.id, stored)


def with_orders(rows: Rows, station: str, orders: Iterable[Order]) -> RowChanges:
    """For a station whose controller is not running: these, in place of those that it has."""
    kept, found = _stored(orders), RowChanges()
    for key in {each.id for each in orders_in(rows, station)} | kept.keys():
        found |= ORDER.put(f"{key}/{station}", kept.get(key))
    if equipment := EQUIPMENT.read(rows, station):
        listed = {key: each.was or each.kind for key, each in kept.items()}
        found |= EQUIPMENT.put(station, equipment.model_copy(update={"orders": listed}))
    return found | _OLD_HOLD.put(station, None) | _OLD_LOCKOUTS.put(station, None)


def row_stems(rows: Rows, station: str) -> list[str]:
    """Each of its rows is named so, and then by its id."""
    stems = [kind.prefix for kind in _ONE_EACH if kind.is_in(rows, station)]
    names = (each.partition("/") for each in ORDER.names(rows))
    return stems + [f"{ORDER.prefix}{key}/" for key, _, name in names if name == station]


def _stored(orders: Iterable[Order]) -> dict[str, Order]:
    """A restart ends a `resume`: its sender is no longer watching."""
    return {order.id: order for order in orders if order.kind != "resume"}


def _gist(state: StationState) -> tuple[object, ...]:
    own_dbm = state.own_power.usual_dbm
    return state.setup.address, state.orders, state.cut.is_cut, own_dbm, state.unlicensed


def _equipment(state: StationState) -> EquipmentRecord:
    return EquipmentRecord(
        address=state.setup.address,
        orders={key: each.was or each.kind for key, each in _stored(state.orders).items()},
        ended=state.ended_orders,
        is_cut=state.cut.is_cut,
        usual_dbm=state.own_power.usual_dbm,
        unlicensed=state.unlicensed,
    )


def _timing_gist(timing: TimingVerdict | None) -> tuple[object, ...]:
    return (timing.verdict, timing.sync_state, timing.timeline_bound_ns is None) if timing else ()
