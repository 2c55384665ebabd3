"""How a controller takes orders, keeps them and ends them. A refusal raises InputError."""

import hashlib
from dataclasses import replace
from typing import Any

from framewarden.decide.control import events, interlock
from framewarden.decide.control.effects import Note
from framewarden.decide.control.orders import MAX_ORDERS, Order, OrderEvent, OrderKind, of_kind
from framewarden.decide.control.own_power import OwnPower
from framewarden.decide.control.situation import Situation, is_too_deep
from framewarden.decide.control.state import StationState
from framewarden.decide.control.step import Step
from framewarden.decide.right_of_way.rules import FRESH_STATE_S
from framewarden.model.errors import InputError
from framewarden.model.moment import Moment

_CHECKPOINT_S = 60  # of a hold's time left
_ALIVE_EVERY_S = FRESH_STATE_S / 6
_RESUME_S = 60


def lock_out(step: Step, request: events.LockOut, by: str | None) -> None:
    order = _new(step, request.id, "lockout", request.reason, by)
    _begin(step, order, "locked-out", f"RF is to be off until it is released: {order.reason}")


def hold(step: Step, request: events.Hold, by: str | None) -> None:
    for other in of_kind(step.state.orders, "hold") if request.restore else ():
        if not other.restore:
            raise InputError(f"a hold stands, and somebody may rely on it: {other.label}")
    order = _new(step, request.id, "hold", request.reason, by, restore=request.restore)
    what = "enforcement suspended" + " and power given back" * request.restore
    message = f"{what} for {request.duration_s:g} s: {order.reason}"
    _begin(step, order.lasting(request.duration_s, step.now), "begun", message)


def release(step: Step, request: events.Release, by: str | None) -> None:
    ending = [order for order in step.state.orders if order.id in request.ids]
    for order in ending:
        _end(step, order, "released")
    if request.lets_rf_on and (ending or step.state.cut.switched_off):
        step.set(date_waived=step.state.date_waived or bool(ending))
        _resume(step, by)


def approve_cut(step: Step, request: events.ApproveCut, by: str | None) -> None:
    cap_dbm = step.state.cap_dbm
    order = _new(step, request.id, "cut_approval", "a deep cut", by, power_dbm=cap_dbm)
    _begin(step, order, "cut-approved", f"a cut to {cap_dbm:.1f} dBm is approved")


def confirm_power(step: Step, request: events.ConfirmPower, by: str | None) -> None:
    """A higher power becomes a cut on record, which is undone as any other is."""
    state, wanted_dbm = step.state, request.power_dbm
    name, reading, licensed_dbm = state.station.id, state.reading, state.station.carrier.power_dbm
    if reading is None:
        raise InputError(f"{name} cannot be read just now; try again")
    is_off, found_dbm = reading.rf_on is False, reading.power_dbm
    if wanted_dbm is not None:
        if found_dbm is None or not reading.controls.power:
            raise InputError(f"{name}'s power cannot be read and set from here; set it by hand")
        if not found_dbm <= wanted_dbm <= licensed_dbm:
            raise InputError(
                f"expected {found_dbm:g} dBm, which {name} has now, up to the licensed"
                f" {licensed_dbm:g} dBm; got {wanted_dbm:g}"
            )
        if is_off and not request.rf_on:
            raise InputError(f"{name}'s RF is off; check the mast, and add --rf-on")
    comes_on = is_off and request.rf_on
    if comes_on and not reading.controls.can_switch_on:
        raise InputError(f"{name}'s RF cannot be switched on from here; start it by hand")
    settings_dbm = wanted_dbm, state.cut.original_dbm, found_dbm
    own_dbm = next((each for each in settings_dbm if each is not None), None)
    step.set(own_power=OwnPower(own_dbm, in_doubt=False))
    if comes_on or own_dbm != found_dbm:
        off = {"switched_off": comes_on, "seen_off": comes_on}
        cut = state.cut.model_copy(update={"original_dbm": own_dbm, "seen_dbm": found_dbm} | off)
        step.set_enforcement(replace(state.enforcement, cut=cut))
        _resume(step, by)
    meant = "off" if is_off and not comes_on else "on" if own_dbm is None else f"at {own_dbm:g} dBm"
    step.note("order", "power-confirmed", f"the station is meant to be {meant}")


def keep_orders(step: Step) -> None:
    """Before each event: what the passing of time ends, and what it begins."""
    now = step.now
    for order in step.state.orders:
        left_s = order.seconds_left(now)
        if not left_s:
            _end(step, order, "expired")
        elif order.left_s and order.left_s - left_s > _CHECKPOINT_S:
            saved = order.lasting(left_s, now)
            step.set(orders=tuple(saved if each is order else each for each in step.state.orders))
    state = step.state
    if state.date_waived and not state.place.date_in_doubt:
        step.set(date_waived=False)
    if not state.cut.switched_off:
        for order in of_kind(state.orders, "awaits_release"):
            _end(step, order, "lapsed")
        if state.alive_at_s is not None or state.loss:
            step.set(alive_at_s=None, loss=None)
        return
    away_s = 0 if state.alive_at_s is None else now.monotonic_s - state.alive_at_s
    if not state.lockout:  # whoever releases it will have looked at the mast
        if state.loss:
            _await_release(step, state.loss, binds_a_move=True)
        elif away_s > FRESH_STATE_S:
            _await_release(step, "the saved state is old")
        if state.place.date_in_doubt and not step.state.date_waived:
            _await_release(step, "the date is in doubt")
    if state.alive_at_s is None or away_s > _ALIVE_EVERY_S or state.loss:
        step.set(alive_at_s=now.monotonic_s, loss=None)


def needs_upkeep(state: StationState, now: Moment) -> bool:
    """Between polls, however far apart they are."""
    alive_s = state.alive_at_s
    is_stale = alive_s is not None and now.monotonic_s - alive_s > _ALIVE_EVERY_S
    return is_stale or any(not order.seconds_left(now) for order in state.orders)


def after_decision(step: Step, situation: Situation) -> None:
    """Ends the orders that have done their work."""
    state, decision = step.state, step.state.decision
    if situation.reading is None:
        return
    in_doubt = any(each.blocks == "raise_power" for each in state.inhibits)
    for order in of_kind(state.orders, "cut_approval") if not in_doubt else ():
        unapproved = replace(situation, cap_dbm=state.cap_dbm, approved_dbm=None)
        limits = situation.licensed_dbm, state.setup.enforcement
        if not is_too_deep(state.cut, situation.reading, unapproved, *limits):
            _end(step, order, "lapsed")
    is_busy = decision.action or decision.unsettled or (in_doubt and not state.cut.switched_off)
    for order in of_kind(state.orders, "resume") if situation.polled and not is_busy else ():
        _end(step, order, "lapsed")


def journalled(order: Order, name: str, message: str, *, stands: bool) -> Note:
    facts = OrderEvent(order=order, stands=stands).model_dump_json()
    return Note("hold" if order.kind == "hold" else "order", name, message, facts)


def _resume(step: Step, by: str | None) -> None:
    """In observe mode nothing else would bring it back. It is now or not at all."""
    state = step.state
    if state.setup.mode == "observe" and state.cut.is_cut and not interlock.inhibits(state):
        others = (each for each in state.orders if each.kind != "resume")
        order = Order(id="resume", kind="resume", reason="a person's order", by=by)
        step.set(orders=(*others, order.lasting(_RESUME_S, step.now)))


def _await_release(step: Step, reason: str, *, binds_a_move: bool = False) -> None:
    """A move that a person started still ends with RF on, unless only lost state says so."""
    move = None if binds_a_move else step.state.place.move
    move_id = move.id if move and move.announced and move.is_under_way else None
    waits = of_kind(step.state.orders, "awaits_release")
    if not any(each.reason == reason and each.move in (None, move_id) for each in waits):
        seed = f"{step.state.station.id} {reason} {step.now}"
        order = Order(
            id=hashlib.sha256(seed.encode()).hexdigest()[:6],
            kind="awaits_release",
            reason=reason,
            since=step.now.utc,
            move=move_id,
        )
        _begin(step, order, "awaits-release", f"{reason}, so RF waits for a person")


def _new(
    step: Step, order_id: str, kind: OrderKind, reason: str, by: str | None, **rest: Any
) -> Order:
    if len(of_kind(step.state.orders, kind)) >= MAX_ORDERS:
        raise InputError(f"{step.state.station.id} has {MAX_ORDERS} of them; release some first")
    return Order(id=order_id, kind=kind, reason=reason, by=by, since=step.now.utc, **rest)


def _begin(step: Step, order: Order, name: str, message: str) -> None:
    step.set(orders=(*step.state.orders, order))
    step.ask(journalled(order, name, f"{message} (order {order.id})", stands=True))


def _end(step: Step, order: Order, how: str) -> None:
    step.set(orders=tuple(each for each in step.state.orders if each.id != order.id))
    if order.kind != "resume":
        step.set(ended_orders=(*step.state.ended_orders, order.id)[-MAX_ORDERS:])
        step.ask(journalled(order, how, f"{how}: {order.label}", stands=False))
    # A hold's owner may be at the antenna, unless a lockout of their own is to say when not.
    covered = any(each.by == order.by for each in of_kind(step.state.orders, "lockout"))
    if order.kind == "hold" and step.state.cut.switched_off and not (order.restore or covered):
        _await_release(step, "a hold has ended")
