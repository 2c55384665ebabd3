"""How a controller sees a move through. A move only ever keeps RF off; it writes nothing."""

from framewarden.decide.control import events
from framewarden.decide.control.effects import WriteParticulars
from framewarden.decide.control.state import NEXT_POLL, StationState
from framewarden.decide.control.step import Step
from framewarden.decide.relocation import site_terms
from framewarden.decide.relocation.move import STEPS, TITLES, Move, Passed, StepCheck, step_move
from framewarden.decide.relocation.move import Step as MoveStep
from framewarden.decide.relocation.move_checks import VOUCHABLE, MoveEvidence, step_checks
from framewarden.decide.relocation.particulars import Particulars
from framewarden.decide.relocation.site_terms import Stand
from framewarden.decide.relocation.whereabouts import contains
from framewarden.model.errors import InputError
from framewarden.model.relocation import AgreedSite, at_agreed_site

_WRITING = "the particulars are being written"


def start(step: Step, request: events.StartMove) -> None:
    """The mounting is the site's own unless it is given."""
    place, site = step.state.place, request.site
    if place.move:
        raise InputError(f"a move to '{place.move.site.name}' is in progress; cancel it first")
    if why := site_terms.why_not_here(site.position, site, [site], place.record.today):
        raise InputError(why)
    given = {"height_m": request.height_m, "azimuth_deg": request.azimuth_deg}
    target = site_terms.stand_of(at_agreed_site(place.settings.written, site), site.name)
    target = target.model_copy(update={k: value for k, value in given.items() if value is not None})
    there = site_terms.standing(step.state.observed.station, target)
    if breaches := site_terms.mounting_breaches(there, site):
        raise InputError(f"at '{site.name}', {'; '.join(each.text for each in breaches)}")
    move = _new_move(step, request.id, site, target)
    mounting = f"antenna {target.height_m:g} m high at azimuth {target.azimuth_deg:g}"
    step.note("move", "started", f"move {move.id} to '{site.name}' started: {mounting}")
    step.set(move_waits_for=NEXT_POLL)
    step.set_place(place.changed(move=move))


def cancel(step: Step) -> None:
    move = _in_progress(step.state)
    step.note("move", "cancelled", f"move {move.id} to '{move.site.name}' cancelled")
    step.set_place(step.state.place.changed(move=move.model_copy(update={"ended": "cancelled"})))


def vouch(step: Step) -> None:
    """A person's word for the present step. It never overrules a measurement."""
    state = step.state
    move = _in_progress(state)
    measured = state.place.fix if move.step == "position" else _rf_on(state)
    if move.step not in VOUCHABLE or measured is not None:
        raise InputError(
            f"'{TITLES[move.step]}' is measured, so your word cannot stand in for it: "
            f"{state.move_waits_for}"
        )
    vouched = move.model_copy(update={"vouched": tuple({*move.vouched, move.step})})
    there = {"confirmed": move.target.position} if move.step == "position" else {}
    step.note("move", "vouched", f"the operator vouches for: {TITLES[move.step]}")
    step.set_place(state.place.changed(move=vouched, **there))


def is_brisk(state: StationState) -> bool:
    """The next poll may well pass a step, so it should not wait for a slow pace."""
    return state.place.move is not None and state.move_waits_for in (NEXT_POLL, _WRITING)


def follow(step: Step) -> None:
    """After each poll."""
    _notice_unannounced(step)
    state, place = step.state, step.state.place
    if (move := place.move) is None or state.assessment is None:
        return
    if move.step == "particulars":
        if not state.writing_particulars:
            step.set(writing_particulars=True)
            step.ask(WriteParticulars(_particulars(state, move)))
        if state.move_waits_for == NEXT_POLL:
            step.set(move_waits_for=_WRITING)
        return
    assert state.timing
    site, has_broker = state.assessment, state.setup.has_broker
    seen = MoveEvidence(
        rf_on=_rf_on(state),
        power_dbm=state.observed.power_dbm,
        cap_dbm=state.cap_dbm,
        enforcing=state.setup.mode == "enforce" and not state.hold,
        timing=state.timing,
        inhibits=state.inhibits,
        decision=state.decision,
        neighbour_count=site.neighbour_count,
        limiting_path=site.limiting_path if site.cap_dbm == state.cap_dbm else None,
        has_broker=has_broker,
        heard=site.neighbours_heard and (site.connected or not has_broker),
        published=site.published,
    )
    _advance(step, move, step_checks(move, place.placement, place.fix, place.forbidden, seen))


def particulars_written(step: Step, event: events.ParticularsWritten) -> None:
    """A failure is tried again at the next poll."""
    step.set(writing_particulars=False)
    if (move := step.state.place.move) and (move.id, move.step) == (event.move, "particulars"):
        _advance(step, move, {"particulars": event.result})


def _advance(step: Step, move: Move, checks: dict[MoveStep, StepCheck]) -> None:
    after = step_move(move, checks, step.now.utc)
    awaited = checks.get(after.step, StepCheck(True, ""))
    step.set(move_waits_for=NEXT_POLL if awaited.met else awaited.text)
    if after is move:
        return
    if STEPS.index(after.step) < STEPS.index(move.step):
        step.note("move", "back", f"back to '{TITLES[after.step]}': {step.state.move_waits_for}")
    else:
        step.note("move", move.step, f"{TITLES[move.step]}: {checks[move.step].text}")
    settled = {"settled": move.target} if after.step == "particulars" else {}
    step.set_place(step.state.place.changed(move=after, **settled))


def _notice_unannounced(step: Step) -> None:
    """Going on the air at another agreed site is a move too."""
    place = step.state.place
    site, stand, record = place.placement.site, place.placement.stand, place.record
    if place.move or site is None or stand == record.settled:
        return
    if contains(site, record.settled.position):
        step.set_place(place.changed(settled=stand))
    elif record.confirmed and _rf_on(step.state) is not False and not place.forbidden:
        found = {"position": Passed(at=step.now.utc, text="found there")}
        changes = {"announced": False, "step": "particulars", "passed": found}
        move = _new_move(step, f"{step.now.monotonic_ns % 16**6:06x}", site, stand)
        step.note("move", "unannounced", f"on the air at '{site.name}' with no move announced")
        step.set(move_waits_for=NEXT_POLL)
        step.set_place(place.changed(move=move.model_copy(update=changes), settled=stand))


def _rf_on(state: StationState) -> bool | None:
    """As the last poll read it."""
    reading = state.polls.present
    return reading.rf_on if reading and reading.live else None


def _in_progress(state: StationState) -> Move:
    if state.place.move is None:
        raise InputError(f"{state.station.id} has no move in progress")
    return state.place.move


def _new_move(step: Step, suffix: str, site: AgreedSite, target: Stand) -> Move:
    stamp = step.now.utc.replace("-", "").replace(":", "")
    origin = step.state.place.record.settled
    return Move(id=f"{stamp}-{suffix}", site=site, origin=origin, target=target)


def _particulars(state: StationState, move: Move) -> Particulars:
    target, observed, fix = move.target, state.observed, state.place.fix
    if "antenna.azimuth_deg" in observed.measured:
        target = target.model_copy(update={"azimuth_deg": observed.station.antenna.azimuth_deg})
    return Particulars(
        move=move.model_copy(update={"target": target}),
        station=site_terms.standing(observed.station, target),
        fix=fix.position if fix else None,
        power_dbm=observed.power_dbm,
        power_cap_dbm=state.cap_dbm,
    )
