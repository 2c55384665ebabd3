"""The station controller: from a state and an event to the next state and its effects."""

from dataclasses import replace
from typing import assert_never

from framewarden.decide.control import (
    enforcement,
    events,
    interlock,
    moving,
    obeying,
    station_rows,
    write_test,
)
from framewarden.decide.control.cut_record import Action, not_for
from framewarden.decide.control.decision_record import DecisionRecord
from framewarden.decide.control.effects import (
    Declare,
    Effect,
    Flush,
    JournalDecision,
    Poll,
    PollWithin,
    Save,
    Wake,
    Write,
)
from framewarden.decide.control.orders import Sender
from framewarden.decide.control.own_power import step_own_power
from framewarden.decide.control.situation import Constraints, Decision, Situation
from framewarden.decide.control.state import Setup, StationState, Writing
from framewarden.decide.control.station_alarms import reason_for
from framewarden.decide.control.step import Step
from framewarden.decide.licence import outside_channel_text
from framewarden.decide.relocation import tracking
from framewarden.decide.timing.verdict import contradicted, step_timing
from framewarden.model.moment import Moment
from framewarden.model.station import Channel

_FRESH_S = 2.0  # a write rests on a reading no older than this
_CONFIRM_WITHIN_S = 1.0  # however slow the polling, a doubt is settled this soon
_NEXT_STEP_S = 0.2
# A person's order, and what has had a debounce of its own.
_NEEDS_NO_SECOND_POLL = {"move", "position_not_agreed", "outside_licence"}


def step(
    state: StationState, event: events.Event, now: Moment
) -> tuple[StationState, list[Effect]]:
    """An order that is refused raises InputError."""
    this = Step(state, now)
    obeying.keep_orders(this)
    match event:
        case events.Started():
            pass
        case events.Reloaded():
            _reload(this, event.setup)
        case events.Assessed():
            lowered = event.is_news and event.assessment.cap_dbm < state.cap_dbm
            this.set(assessment=event.assessment, news=state.news or lowered)
            this.ask(Wake())
        case events.CauseRemoved():
            _remove_cause(this, event)
        case events.LastDeclared():
            restored = event.was_restored
            this.set_place(tracking.reminded(state.place, event.station, was_restored=restored))
        case events.Tick():
            _tick(this, poll_due=event.poll_due)
        case events.StillWaiting():
            _judge_timing(this, event.sources)
            this.set(place=state.place.checked(now))
            this.ask(Declare())
        case events.Polled():
            _take_reading(this, event)
        case events.Flushed():
            _send(this)
        case events.Written():
            _take_receipt(this, event)
        case events.ParticularsWritten():
            moving.particulars_written(this, event)
            this.ask(Wake())
        case events.Ordered():
            _obey(this, event.request, event.sender)
            this.set(ordered_at_ns=now.monotonic_ns)
            this.ask(PollWithin(0), Wake(), Declare())
        case _:
            assert_never(event)
    _list_inhibits(this)
    rows = station_rows.changes(state, this.state, now, first=isinstance(event, events.Started))
    return this.state, [Save(rows), *this.effects] if rows else this.effects


def _obey(this: Step, request: events.Request, sender: Sender) -> None:
    if not isinstance(request, events.LockOut):  # which is better late than never
        sender.check(this.now)
    match request:
        case events.LockOut():
            obeying.lock_out(this, request, sender.by)
        case events.Hold():
            obeying.hold(this, request, sender.by)
        case events.Release():
            obeying.release(this, request, sender.by)
        case events.ApproveCut():
            obeying.approve_cut(this, request, sender.by)
        case events.ConfirmPower():
            obeying.confirm_power(this, request, sender.by)
        case events.StartMove():
            moving.start(this, request)
        case events.CancelMove():
            moving.cancel(this)
        case events.Vouch():
            moving.vouch(this)
        case events.ProveControl():
            this.set(write_test=sender)
        case _:
            assert_never(request)


def _list_inhibits(this: Step) -> None:
    before = {each.id: each for each in this.state.inhibits}
    found = interlock.inhibits(this.state)
    if not (found or before):
        return
    for index, each in enumerate(found):
        if not each.is_order:
            since = before[each.id].since if each.id in before else this.now.utc
            found[index] = replace(each, since=since)
    is_news = any(each.id not in before and each.kind in _NEEDS_NO_SECOND_POLL for each in found)
    this.set(inhibits=tuple(found), news=this.state.news or is_news)


def _reload(this: Step, setup: Setup) -> None:
    before = this.state
    this.set(setup=setup)
    if setup.address != before.setup.address:  # the last reading is of other equipment
        this.set(polls=replace(before.polls, last=None), has_polled=False, polled=False)
    this.set_place(tracking.reloaded(before.place, setup.place, setup.sites, this.now))
    if before.unlicensed and not outside_channel_text(before.unlicensed, setup.station.carrier):
        this.set(unlicensed=None, unlicensed_polls=0)
    this.set(news=before.news or this.state.cap_dbm < before.cap_dbm)
    this.ask(Wake())


def _remove_cause(this: Step, event: events.CauseRemoved) -> None:
    state, key = this.state, event.neighbour
    this.set_enforcement(replace(state.enforcement, cut=not_for(state.cut, key)))
    if writing := state.writing:
        undo = replace(writing.undo, cut=not_for(writing.undo.cut, key))
        this.set(writing=replace(writing, undo=undo))


# Observing


def _take_reading(this: Step, event: events.Polled) -> None:
    before, sources, polls = this.state, event.sources, this.state.polls
    if event.reading or event.error:
        answer = event.reading and polls.answered(event.reading, event.asked_ns)
        polls = answer or polls.failed(str(event.error))
    this.set(polls=polls, has_polled=True, polled=True, writing=None)
    vouched_at_s = sources.date_vouched_at_s
    this.set_place(tracking.located(before.place, polls, sources.clocks, vouched_at_s, this.now))
    _judge_carrier(this)
    _judge_timing(this, sources)
    moving.follow(this)
    if before.writing:
        _judge_control(this, before.writing.action)


def _judge_carrier(this: Step) -> None:
    """Only a reading clears it: a station that is off may not tell its frequency."""
    state, carrier = this.state, this.state.observed.station.carrier
    if state.polls.error or "carrier.centre_mhz" not in state.observed.measured:
        return
    if outside_channel_text(carrier, state.station.carrier):
        channel = Channel(centre_mhz=carrier.centre_mhz, bandwidth_mhz=carrier.bandwidth_mhz)
        this.set(unlicensed=channel, unlicensed_polls=state.unlicensed_polls + 1)
    elif state.unlicensed:
        this.set(unlicensed=None, unlicensed_polls=0)


def _judge_timing(this: Step, sources: events.TimeSources) -> None:
    state = this.state
    timing_state, timing = step_timing(
        state.timing_state,
        state.setup.timing,
        sources.tolerance_ns,
        state.polls.last,
        sources.clocks,
        this.now.monotonic_ns,
        poll_interval_s=state.setup.interval_s,
        has_driver=state.station.driver is not None,
    )
    for heard in sources.heard:
        timing = contradicted(timing, sources.tolerance_ns, heard)
    this.set(timing_state=timing_state, timing=timing)


def _judge_control(this: Step, action: Action) -> None:
    state = this.state
    if action.kind == "rewrite":
        proven = write_test.judge(this, action)
    elif action.power_dbm is not None or state.write_problem:
        proven = bool(state.polls.value and action.shows_in(state.polls.value))
    else:
        return
    if proven != state.control_is_proven:
        this.set(proven_driver=state.setup.driver if proven else None)


# Deciding


def _tick(this: Step, *, poll_due: bool) -> None:
    state = this.state
    if state.writing:  # the runner failed in mid-call; its intent is on record
        this.set(writing=None)
    is_old = (state.polls.age_s(this.now) or 0) > _FRESH_S and not state.polls.error
    would_be_blind = is_old and (state.must_be_off or state.cap_dbm < state.observed.power_dbm)
    if not state.polled and (poll_due or would_be_blind or not state.has_polled):
        this.ask(Poll())
        return
    undo = state.enforcement
    action = _enforce(this) if state.assessment else None
    if not action and state.write_test and state.polled:
        action, undo = write_test.rewrite(this), this.state.enforcement
    this.set(polled=False)
    if action and state.station.driver:
        this.set(writing=Writing(action, undo, state.polled, state.news))
        this.ask(Flush())
        return
    this.ask(Declare())
    state = this.state
    carrier_in_doubt = 0 < state.unlicensed_polls < state.setup.enforcement.confirm_polls
    place_in_doubt = state.place.doubt_grew or not state.place.was_checked
    if moving.is_brisk(state):
        this.ask(PollWithin(state.station.interval_s(_NEXT_STEP_S)))
    elif state.decision.unsettled or place_in_doubt or carrier_in_doubt:
        this.ask(PollWithin(state.station.interval_s(_CONFIRM_WITHIN_S)))


def _enforce(this: Step) -> Action | None:
    before, settings = this.state, this.state.setup.enforcement
    assert before.assessment
    constraints = interlock.constraints_of(before)
    situation = Situation(
        **vars(interlock.mandate(constraints, before.cut, before.reading)),
        now_s=this.now.monotonic_s,
        licensed_dbm=before.station.carrier.power_dbm,
        reading=before.reading,
        polled=before.polled,
        news=before.news,
        cause=before.assessment.cause,
    )
    decision = enforcement.step(before.enforcement, situation, settings)
    own, cut = before.own_power, decision.state.cut
    if before.cut.is_cut and not cut.is_cut:  # a lower licence ends a cut with the power still low
        own = replace(own, in_doubt=True, found_dbm=None, good_polls=0)
    if before.polled and (reading := before.polls.present):
        own = step_own_power(own, cut, reading, constraints.ceiling_dbm, settings.confirm_polls)
    alive_at_s = before.alive_at_s
    if cut.switched_off and alive_at_s is None:  # saved with the intent
        alive_at_s = this.now.monotonic_s
    this.set(decision=decision, own_power=own, alive_at_s=alive_at_s, news=False)
    _journal(this, before, decision, situation, constraints)
    obeying.after_decision(this, situation)
    return decision.action


def _journal(
    this: Step,
    before: StationState,
    decision: Decision,
    situation: Situation,
    constraints: Constraints,
) -> None:
    if decision.confirmed:
        this.set(write_problem=None)
        this.note("write", "confirmed", f"{decision.confirmed.label}: read back from the station")
    if decision.adopted_dbm is not None:
        this.note(
            "write",
            "set-by-others",
            f"somebody or a reboot set the power to {decision.adopted_dbm:.1f} dBm; "
            f"the earlier {before.cut.original_dbm:.1f} dBm will not be restored",
        )
    newly_withheld = decision.withheld if decision.withheld != before.decision.withheld else None
    if not (action := decision.action or newly_withheld):
        return
    record = DecisionRecord(
        state=before.enforcement,
        situation=situation,
        settings=before.setup.enforcement,
        action=action,
        **constraints._asdict(),
        **dict(grounds := before.grounds),
    )
    name, what = str(action.kind), action.label
    if not decision.action:
        mode = "hold" if constraints.mode == "enforce" else "observe"
        name, what = f"would-{name}", f"would {what} ({mode})"
    because = f" ({grounds.because})" if grounds.because else ""
    reason = reason_for(action, before, situation)
    this.ask(JournalDecision(name, f"{what}: {reason}{because}", record))


# Acting


def _send(this: Step) -> None:
    state, writing = this.state, this.state.writing
    assert writing
    permit = interlock.permit(state, writing.action)
    if isinstance(permit, interlock.Permit):
        this.ask(Write(permit, state.cut.cells_on))
        return
    this.set(writing=None)
    if writing.action.kind == "rewrite":
        write_test.end(this, "warning", f"it was not made: {permit}")
    else:  # as if it had not been decided, so it costs no attempt
        this.set(polled=writing.polled and state.has_polled, news=writing.news or state.news)
        this.set(decision=Decision(writing.undo))
        this.note("write", "withdrawn", f"{writing.action.label}: not sent: {permit}")
    this.ask(Wake())


def _take_receipt(this: Step, event: events.Written) -> None:
    state, outcome = this.state, event.outcome
    assert state.writing
    action = state.writing.action
    problem = None if outcome == "accepted" else outcome + f" ({event.detail})" * bool(event.detail)
    this.set(write_problem=problem)
    if action.kind != "rewrite":
        this.set(writes={**state.writes, outcome: state.writes[outcome] + 1})
        if outcome == "refused":
            this.set_enforcement(enforcement.refused(state.enforcement, action))
        elif outcome == "needs-reboot":
            this.set_enforcement(
                enforcement.stop_trying(state.enforcement, state.setup.enforcement)
            )
        if problem:
            this.note("write", outcome, f"{action.label}: {problem}")
    this.ask(Poll())
