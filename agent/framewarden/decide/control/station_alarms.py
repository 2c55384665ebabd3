"""One station's alarms, from its controller's state."""

import shlex
from dataclasses import replace

from framewarden.decide import alarms
from framewarden.decide.alarms import alarm_if
from framewarden.decide.compliance import Requirements
from framewarden.decide.control.cut_record import Action, CutRecord
from framewarden.decide.control.situation import Decision, Situation
from framewarden.decide.control.state import StationState
from framewarden.decide.interference.assessor import StationInterference
from framewarden.decide.interference.paths import floor_dbm
from framewarden.decide.timing.verdict import timing_alarms
from framewarden.model.alarm import Alarm
from framewarden.model.moment import Moment


def station_alarms(
    state: StationState, interference: StationInterference, requirements: Requirements, now: Moment
) -> list[Alarm]:
    name, timing, polls, move = state.station.id, state.timing, state.polls, state.place.move
    assert timing
    written, decision = state.setup.place.written, state.decision
    silence = polls.error if polls.unreachable else None
    if polls.error and not silence:  # one lost datagram is not yet a failure
        decision = replace(decision, failure=None)
    at_risk = alarms.at_risk(interference, timing)
    moving = move and f"moving to '{move.site.name}'; {state.move_waits_for}"
    return [
        *requirements.alarms(state.observed.station, written, interference),
        *timing_alarms(name, timing, requirements.tolerance_ns, at_risk),
        *alarms.licence_alarms(state.observed, state.setup.rulebook),
        *alarms.reading_alarms(state.observed, written, silence),
        *_enforcement_alarms(name, decision, state.write_problem, state.grounds.because),
        *_order_alarms(state),
        *state.place.alarms(now),
        *alarm_if("move_in_progress", name, moving or None),
    ]


def _enforcement_alarms(
    station: str, decision: Decision, write_problem: str | None, because: str
) -> list[Alarm]:
    failure = decision.failure
    if failure and write_problem:
        failure += f"; the last write: {write_problem}"
    cut = cut_text(decision.state.cut, unseen=decision.unseen)
    withheld = f"enforcement would {decision.withheld.label}" if decision.withheld else None
    label = decision.awaits.label if decision.awaits else None
    awaits = label and (
        f"to {label} is deeper than enforcement.max_cut_db, so nothing is written"
        " until `framewarden approve-cut`"
    )
    why = f" ({because})" if because else ""
    return [
        *alarm_if("power_not_applied", station, failure and failure + why),
        *alarm_if("cut_awaits_approval", station, awaits and awaits + why),
        *alarm_if("power_cut", station, cut and cut + why),
        *alarm_if("action_withheld", station, withheld and withheld + why),
    ]


def _order_alarms(state: StationState) -> list[Alarm]:
    def reasons(*kinds: str) -> str:
        return " | ".join(dict.fromkeys(i.reason for i in state.inhibits if i.kind in kinds))

    name, lockout, hold = state.station.id, state.lockout, reasons("hold")
    option = f"--station {shlex.quote(name)}"
    release = f"`framewarden lockout SITE --release {option}`"
    waits = reasons("awaits_release", "damaged_order")
    effect = "its power is not raised" if state.observed.rf_on else "RF stays off"
    ours = state.cut.switched_off or state.place.move or state.must_be_off
    unknown = reasons("unknown_cut")
    off = "RF is off, and neither framewarden, a hold nor a lockout explains it"
    if state.reading and state.reading.controls.can_switch_on:
        off += (
            "; if it may come on, check the mast and run"
            f" `framewarden confirm-power SITE --rf-on {option}`"
        )
    low = unknown and (
        f"{unknown}; if it is meant, run `framewarden confirm-power SITE {option}`;"
        " if not, add --dbm and the power that it should have"
    )
    return [
        *alarm_if("enforcement_held", name, hold and f"enforcement is suspended: {hold}"),
        *alarm_if("locked_out", name, lockout and f"RF is kept off until {release}: {lockout}"),
        *alarm_if(
            "rf_awaits_release",
            name,
            waits and f"{waits}, so {effect} (rule 6); check the mast, then run {release}",
        ),
        *alarm_if(
            "rf_off_unexplained", name, None if state.observed.rf_on or ours or hold else off
        ),
        *alarm_if("power_unexplained", name, low if state.observed.rf_on else None),
    ]


def cut_text(cut: CutRecord, *, unseen: bool) -> str | None:
    """What stands of our writes. A station that is `unseen` may have taken one not read back."""
    original_dbm, seen_dbm = cut.original_dbm, cut.seen_dbm
    was = "" if original_dbm is None else f"; it was at {original_dbm:.1f} dBm"
    awaited = [action for action in cut.unconfirmed if action.kind in ("cut", "rf-off")]
    if cut.switched_off and not any(action.kind == "rf-off" for action in awaited):
        return f"framewarden has switched RF off{was}"
    if unseen and awaited:
        return f"framewarden told it to {awaited[-1].label}, and has not seen it since{was}"
    if original_dbm is not None and seen_dbm is not None and seen_dbm < original_dbm:
        return f"framewarden has cut power from {original_dbm:.1f} to {seen_dbm:.1f} dBm"
    return None


def reason_for(action: Action, state: StationState, situation: Situation) -> str:
    assert state.assessment
    if situation.must_be_off and action.kind == "rf-off":
        return situation.must_be_off
    cap_dbm = floor_dbm(state.cap_dbm)
    if action.kind in ("restore", "rf-on"):
        if situation.ordered_back:
            return "a person has ordered it"
        if action.kind == "rf-on":
            return f"nothing stands against it, and the cap is {cap_dbm:.1f} dBm"
        return f"the cap has stayed high enough, and is now {cap_dbm:.1f} dBm"
    if state.place.ceiling_dbm < state.assessment.cap_dbm:
        return f"at most {cap_dbm:.1f} dBm was agreed for this site"
    if victim := state.assessment.grounds.yield_to:  # no path is built: a cut is waiting
        return f"{victim[1]} of {victim[0]} needs us at {cap_dbm:.1f} dBm or less"
    return situation.must_be_off or f"the licence allows at most {cap_dbm:.1f} dBm"
