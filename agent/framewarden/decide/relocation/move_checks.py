"""What one poll says about each step of a move."""

from collections.abc import Sequence
from dataclasses import dataclass

from framewarden.decide.control.inhibits import Inhibit
from framewarden.decide.control.situation import Decision
from framewarden.decide.interference.paths import floor_dbm
from framewarden.decide.relocation.move import Move, Step, StepCheck
from framewarden.decide.relocation.placement import Placement
from framewarden.decide.relocation.site_terms import position_text
from framewarden.decide.relocation.whereabouts import Fix, contains, distance_m
from framewarden.model.timing import TimingVerdict

VOUCHABLE: tuple[Step, ...] = ("rf-off", "position", "rf-on")

_EXPLAINED = ("move", "unknown_cut")
_READ_BACK_DB = 0.2
_BY_HAND = "then say so with `framewarden relocate confirm`"


@dataclass(frozen=True)
class MoveEvidence:
    rf_on: bool | None  # as this poll read it
    power_dbm: float
    cap_dbm: float
    enforcing: bool
    timing: TimingVerdict
    inhibits: Sequence[Inhibit]
    decision: Decision  # the enforcement state machine's last
    neighbour_count: int
    limiting_path: str | None  # where one sets the cap
    has_broker: bool
    heard: bool  # the neighbours' declarations are up to date
    published: bool  # the broker has ours


def step_checks(
    move: Move, placement: Placement, fix: Fix | None, forbidden: str | None, seen: MoveEvidence
) -> dict[Step, StepCheck]:
    """For every step but the last, which is the disk's. `forbidden`: why RF must be off anyway."""
    return {
        "rf-off": _rf_off(move, seen),
        "position": _position(move, placement, fix),
        "timing": _timing(seen.timing),
        "neighbours": _neighbours(seen),
        "declaration": _declaration(seen),
        "rf-on": _rf_on(move, forbidden, seen),
    }


def _rf_off(move: Move, seen: MoveEvidence) -> StepCheck:
    if seen.rf_on is False:
        return StepCheck(True, "read back from the station")
    if seen.rf_on is None and "rf-off" in move.vouched:
        return StepCheck(True, "on the operator's word")
    if seen.rf_on is None:
        return StepCheck(None, f"the station does not say whether RF is off; see to it, {_BY_HAND}")
    if not seen.enforcing:
        holds = "; ".join(each.text for each in seen.inhibits if each.blocks == "any_write")
        return StepCheck(False, f"switch RF off by hand: {holds or 'framewarden is not enforcing'}")
    return StepCheck(False, seen.decision.failure or "switching RF off")


def _position(move: Move, placement: Placement, fix: Fix | None) -> StepCheck:
    site, target = placement.site, move.target
    if site is None or site.name != target.site:
        left = f"; {distance_m(fix.position, target.position):,.0f} m to go" if fix else ""
        return StepCheck(False, f"take the station to {position_text(target.position)}{left}")
    if placement.problem:
        return StepCheck(False, placement.problem)
    if fix and contains(site, fix.position):
        off_m = distance_m(fix.position, site.position)
        return StepCheck(
            True, f"GNSS ({fix.source}) puts it {off_m:.0f} m from the agreed position"
        )
    if "position" in move.vouched:
        return StepCheck(True, "on the operator's word, with no GNSS fix")
    return StepCheck(None, "no GNSS fix confirms the position yet")


def _timing(timing: TimingVerdict) -> StepCheck:
    if timing.verdict == "within" and timing.sync_state in ("locked", None):
        return StepCheck(True, timing.reason)
    return StepCheck(None if timing.starting else False, f"timing is not locked: {timing.reason}")


def _neighbours(seen: MoveEvidence) -> StepCheck:
    if not seen.heard:
        return StepCheck(False, "the broker cannot be reached, so the neighbours may have changed")
    by = f", set by {seen.limiting_path}" if seen.limiting_path else ""
    return StepCheck(True, f"{seen.neighbour_count} known; the cap is {_cap(seen)}{by}")


def _declaration(seen: MoveEvidence) -> StepCheck:
    if not seen.has_broker:
        return StepCheck(True, "there is no broker: tell the neighbours yourself")
    if seen.published:
        return StepCheck(True, "the broker has the new position")
    return StepCheck(None, "the broker has not yet taken the new position")


def _rf_on(move: Move, forbidden: str | None, seen: MoveEvidence) -> StepCheck:
    state, vouched = seen.decision.state, seen.rf_on is None and "rf-on" in move.vouched
    if forbidden:
        return StepCheck(False, forbidden)
    if not (seen.rf_on or vouched):
        # The person who is moving it knows why it is off.
        if waits := [each.text for each in seen.inhibits if each.kind not in _EXPLAINED]:
            return StepCheck(False, f"RF stays off for {'; '.join(waits)}")
        if not (seen.enforcing and state.cut.switched_off) or seen.rf_on is None:
            then = f", {_BY_HAND}" if seen.rf_on is None else ""
            return StepCheck(False, f"switch RF on by hand, at no more than {_cap(seen)}{then}")
        waiting = f"RF comes on once the cap, now {_cap(seen)}, has stayed high enough"
        return StepCheck(False, seen.decision.failure or waiting)
    if seen.power_dbm > seen.cap_dbm + _READ_BACK_DB:
        return StepCheck(False, f"{seen.power_dbm:.1f} dBm is above the cap of {_cap(seen)}")
    if seen.enforcing and state.healthy_since_s is not None:
        return StepCheck(False, "bringing power up to the cap")
    word = ", on the operator's word" if vouched else ""
    return StepCheck(True, f"{seen.power_dbm:.1f} dBm, under a cap of {_cap(seen)}{word}")


def _cap(seen: MoveEvidence) -> str:
    return f"{floor_dbm(seen.cap_dbm):.1f} dBm"
