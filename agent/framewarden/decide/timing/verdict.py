"""The verdict on one station's timing, poll by poll. Every time is monotonic nanoseconds.

Bad news counts at once. Good news counts when it has lasted for the settling time.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from pydantic import Field

from framewarden.decide.timing.evidence import Evidence, Finding, Kind, judge
from framewarden.decide.timing.words import duration_text, ns_text, whole_seconds_text
from framewarden.model.alarm import Alarm
from framewarden.model.base import Model
from framewarden.model.reading import Reading
from framewarden.model.timing import ClockSample, TimingSettings, TimingVerdict, Verdict
from framewarden.model.units import NS_PER_S

_FRAME_NS = 10_000_000
_STEP_BITS = 5  # the timeline's bound moves in steps of 3 to 6 %


class TimingState(Model):
    """What must be remembered between polls. The default is "just started"."""

    started_ns: int | None = None
    verdict: Verdict | None = None  # None: no source has spoken yet
    held_bound_ns: int | None = 0  # the timeline's bound; None: unsynchronised
    locked_at_ns: int | None = None  # holdover counts from here
    locked_bound_ns: int = 0
    clocks_locked_at_ns: dict[str, int] = Field(default_factory=dict)
    growth_ns_per_s: float | None = None  # goes on when a station in holdover falls silent
    unproven_since_ns: int | None = None
    better_since_ns: int | None = None
    better_bound_ns: int = 0  # the worst since then


@dataclass(frozen=True)
class HeardOffStep:
    """What a listener has against one of our stations."""

    listener: str
    offset_ns: int
    bound_ns: int
    text: str


@dataclass(frozen=True, slots=True)
class _Now:
    """The verdict if there were no grace period and no settling time."""

    verdict: Verdict
    bound_ns: int | None
    reason: str
    growth_ns_per_s: float | None = None
    unproven: bool = False  # the grace period runs


def step_timing(
    state: TimingState,
    settings: TimingSettings,
    tolerance_ns: int,
    station: tuple[Reading, int] | None,
    clocks: Mapping[str, tuple[ClockSample, int]],
    now_ns: int,
    *,
    poll_interval_s: float,
    has_driver: bool,
) -> tuple[TimingState, TimingVerdict]:
    """Each sample is the last good one, with the time it was taken; it may be old."""
    stale_ns = round(settings.stale_after_s(poll_interval_s) * NS_PER_S)
    evidence = Evidence(settings, tolerance_ns, station, clocks, now_ns, stale_ns, has_driver)
    found = evidence.finding()
    state = _with_last_lock(state, found)
    now = _carry_forward(state, found, tolerance_ns, now_ns)
    at_ns = now_ns if found.measured_at_ns is None else found.measured_at_ns

    unproven_since_ns = grace_left_s = None
    needed_ns = _timeline_ns(now.bound_ns, tolerance_ns)
    if now.unproven:
        unproven_since_ns = _first(state.unproven_since_ns, now_ns)
        waited_s = (now_ns - unproven_since_ns) / NS_PER_S
        grace_left_s = settings.grace_period_s(poll_interval_s) - waited_s
        needed_ns = (needed_ns or tolerance_ns) if grace_left_s > 0 else None

    settling = _settle(state, now, needed_ns, at_ns, settings.settling_time_s(poll_interval_s))
    if settling.left_s and now.verdict == "within":
        reason = f"{now.reason}; settling for another {duration_text(math.ceil(settling.left_s))}"
        now = replace(now, verdict=state.verdict or "unknown", reason=reason)

    locked_at_ns, locked_bound_ns = state.locked_at_ns, state.locked_bound_ns
    # A lock that has not settled may not wipe out the drift before it.
    counts = found.kind is Kind.OUTSIDE or (found.kind < Kind.BLIND and not settling.left_s)
    if counts and found.bound_ns is not None:
        locked_at_ns, locked_bound_ns = at_ns, found.bound_ns

    started_ns = _first(state.started_ns, now_ns)
    just_started = now_ns - started_ns <= stale_ns
    silent = evidence.silent_clocks()
    growth = now.growth_ns_per_s
    headroom_ns = None if now.bound_ns is None else max(0, tolerance_ns - now.bound_ns)
    return TimingState(
        started_ns=started_ns,
        verdict=state.verdict if found.awaited else now.verdict,
        held_bound_ns=settling.bound_ns,
        locked_at_ns=locked_at_ns,
        locked_bound_ns=locked_bound_ns,
        clocks_locked_at_ns=state.clocks_locked_at_ns | evidence.locked_clocks(),
        growth_ns_per_s=growth,
        unproven_since_ns=unproven_since_ns,
        better_since_ns=settling.since_ns,
        better_bound_ns=settling.worst_ns,
    ), TimingVerdict(
        verdict=now.verdict,
        sync_state=found.sync_state,
        offset_ns=_phase_ns(found.offset_ns),
        bound_ns=now.bound_ns,
        timeline_bound_ns=tolerance_ns if now.verdict == "within" else settling.bound_ns,
        age_s=None if found.measured_at_ns is None else max(0, now_ns - at_ns) / NS_PER_S,
        source=found.source,
        reason=now.reason,
        declared=found.declared,
        whole_seconds_error=evidence.whole_seconds(),
        until_limit_s=headroom_ns / growth if growth and headroom_ns is not None else None,
        growth_ns_per_s=growth,
        until_unsynchronised_s=None if settling.bound_ns is None else grace_left_s,
        starting=found.awaited and just_started,
        silent_clocks=tuple(name for name in silent if name in clocks or not just_started),
    )


def contradicted(timing: TimingVerdict, tolerance_ns: int, heard: HeardOffStep) -> TimingVerdict:
    """It only ever widens the bound that the station and its clocks give, so no cap can rise."""
    claimed_ns = timing.timeline_bound_ns
    if claimed_ns is None or heard.bound_ns <= max(claimed_ns, tolerance_ns):
        return timing
    changes = {
        "verdict": "outside",
        "offset_ns": heard.offset_ns,
        "bound_ns": heard.bound_ns,
        "timeline_bound_ns": heard.bound_ns,
        "source": f"listener {heard.listener}",
        "reason": f"{timing.reason}, but listener {heard.listener} hears it {heard.text}",
        "declared": False,
        "until_limit_s": None,
        "growth_ns_per_s": None,
    }
    return timing.model_copy(update=changes)


def resume_timing(state: TimingState) -> TimingState:
    """A saved state for a new run on the same monotonic clock. Time unseen settles nothing."""
    return state.model_copy(update={"started_ns": None, "better_since_ns": None})


def _first(earlier_ns: int | None, otherwise_ns: int) -> int:
    return otherwise_ns if earlier_ns is None else earlier_ns


def _phase_ns(offset_ns: int | None) -> int | None:
    return None if offset_ns is None else (offset_ns + _FRAME_NS // 2) % _FRAME_NS - _FRAME_NS // 2


def _with_last_lock(state: TimingState, found: Finding) -> TimingState:
    """Takes back a lock that the finding shows to be no ground for timing a holdover."""
    locked_at_ns = state.locked_at_ns
    if found.kind is Kind.FREE_RUN or (found.kind is Kind.HOLDOVER and not found.holdover_ppb):
        locked_at_ns = None
    elif found.kind is Kind.HOLDOVER and found.clock and locked_at_ns is not None:
        # The station may have gone on claiming lock while we could not hear the clock.
        clock_at_ns = state.clocks_locked_at_ns.get(found.clock)
        locked_at_ns = None if clock_at_ns is None else min(locked_at_ns, clock_at_ns)
    if locked_at_ns == state.locked_at_ns:
        return state
    return state.model_copy(update={"locked_at_ns": locked_at_ns})


def _carry_forward(state: TimingState, found: Finding, tolerance_ns: int, now_ns: int) -> _Now:
    match found.kind:
        case Kind.WITHIN:
            return _Now("within", found.bound_ns, found.reason)
        case Kind.IMPRECISE:
            return _Now("unknown", found.bound_ns, found.reason)
        case Kind.OUTSIDE | Kind.FREE_RUN:
            return _Now("outside", found.bound_ns, found.reason)
        case Kind.BLIND:
            bound_ns = _drifted_ns(state, state.growth_ns_per_s, now_ns)
            return _Now("unknown", bound_ns, found.reason, state.growth_ns_per_s, unproven=True)
        case Kind.HOLDOVER:
            return _in_holdover(state, found, tolerance_ns, now_ns)


def _in_holdover(state: TimingState, found: Finding, tolerance_ns: int, now_ns: int) -> _Now:
    # Two outages in a row, such as a clock's and then the station's: the faster drift counts.
    ppb = found.holdover_ppb and max(found.holdover_ppb, state.growth_ns_per_s or 0)
    drifted_ns = _drifted_ns(state, ppb, now_ns)
    if drifted_ns is not None:
        bound_ns = max(drifted_ns, found.bound_ns or 0)
        verdict: Verdict = "within" if bound_ns <= tolerance_ns else "outside"
        return _Now(verdict, bound_ns, found.reason, ppb)
    if found.offset_ns is not None and found.bound_ns is not None:
        uncertainty_ns = found.bound_ns - abs(found.offset_ns)
        if judge(found.offset_ns, uncertainty_ns, tolerance_ns) == "outside":
            return _Now("outside", None, found.reason)
    lack = "the time of its last lock is not known" if ppb else "no holdover_ppb is stated"
    # A station first met in holdover may have drifted for days. A clock may only be booting.
    has_grace = found.clock is not None or state.verdict is not None
    return _Now("unknown", None, f"{found.reason}, and {lack}", unproven=has_grace)


def _drifted_ns(state: TimingState, ppb: float | None, now_ns: int) -> int | None:
    if ppb is None or state.locked_at_ns is None:
        return None
    return state.locked_bound_ns + math.ceil(ppb * max(0, now_ns - state.locked_at_ns) / NS_PER_S)


@dataclass(frozen=True, slots=True)
class _Settling:
    bound_ns: int | None
    since_ns: int | None = None
    worst_ns: int = 0
    left_s: float = 0


def _settle(
    state: TimingState, now: _Now, needed_ns: int | None, at_ns: int, settle_s: float
) -> _Settling:
    held_ns = state.held_bound_ns
    if needed_ns is None or (state.verdict is None and not now.unproven):
        return _Settling(needed_ns)
    worst_ns = None if held_ns is None else max(held_ns, needed_ns)
    recovering = now.verdict == "within" and state.verdict != "within"
    if now.unproven or (worst_ns == needed_ns and not recovering):
        return _Settling(worst_ns)
    if now.verdict == "within" and not recovering:
        return _Settling(needed_ns)
    # Timed by the samples, so that one good sample seen many times settles nothing.
    since_ns, better_ns = at_ns, needed_ns
    if state.better_since_ns is not None and needed_ns <= 2 * state.better_bound_ns:
        since_ns, better_ns = state.better_since_ns, max(needed_ns, state.better_bound_ns)
    if now.verdict == "within" and better_ns > needed_ns:
        since_ns, better_ns = at_ns, needed_ns  # only samples inside the limit clear the alarm
    left_s = settle_s - (at_ns - since_ns) / NS_PER_S
    return _Settling(worst_ns, since_ns, better_ns, left_s) if left_s > 0 else _Settling(better_ns)


def _step_ns(bound_ns: int) -> int:
    return 1 << max(0, bound_ns.bit_length() - _STEP_BITS)


def _timeline_ns(bound_ns: int | None, tolerance_ns: int) -> int | None:
    """Rounded up, so that a slowly growing bound is not reassessed and published at each poll."""
    if bound_ns is None:
        return None
    if bound_ns <= tolerance_ns:
        return tolerance_ns
    return bound_ns + -bound_ns % _step_ns(bound_ns)


def until_collision_s(verdict: TimingVerdict, collision_bound_ns: int) -> float | None:
    """In holdover, the time until the timeline's bound reaches one at which frames collide."""
    if verdict.growth_ns_per_s is None or verdict.bound_ns is None:
        return None
    if verdict.timeline_bound_ns is None or verdict.timeline_bound_ns >= collision_bound_ns:
        return 0.0
    below_ns = collision_bound_ns - 1
    last_safe_ns = max(below_ns - below_ns % _step_ns(below_ns), verdict.timeline_bound_ns)
    return max(0, last_safe_ns - verdict.bound_ns) / verdict.growth_ns_per_s


def timing_alarms(
    station_id: str, verdict: TimingVerdict, tolerance_ns: int, affected: str
) -> list[Alarm]:
    """`affected` names the neighbours at risk; it may be empty."""
    messages = {}
    if verdict.verdict == "outside":
        messages["timing_outside"] = timing_summary(verdict, tolerance_ns)
    elif verdict.verdict == "unknown" and not verdict.starting:
        messages["timing_unknown"] = timing_summary(verdict, tolerance_ns)
    elif verdict.sync_state == "holdover":
        messages["timing_holdover"] = timing_summary(verdict, tolerance_ns)
    if affected:
        messages = {name: f"{text}; at risk: {affected}" for name, text in messages.items()}
    if verdict.whole_seconds_error:
        messages["timing_whole_seconds"] = (
            f"the time is {whole_seconds_text(verdict.whole_seconds_error)}; frame edges do not "
            "move; check the time scale and date of the station, its clocks and the gateway"
        )
    if verdict.silent_clocks:
        messages["clock_unreachable"] = (
            f"no answer from clock {', '.join(verdict.silent_clocks)}, so a loss of its reference "
            "would go unseen; run framewarden doctor"
        )
    return [
        Alarm(name=name, station=station_id, message=f"{station_id}: {text}")
        for name, text in messages.items()
    ]


def timing_summary(verdict: TimingVerdict, tolerance_ns: int) -> str:
    """The reason, the value, the limit and what follows, on one line."""
    error = "not bounded" if verdict.bound_ns is None else f"up to {ns_text(verdict.bound_ns)}"
    parts = [verdict.reason, f"error {error}, limit {ns_text(tolerance_ns)}"]
    if verdict.until_limit_s:
        parts.append(f"the limit is passed in {duration_text(verdict.until_limit_s)}")
    if verdict.timeline_bound_ns is None:
        parts.append("it counts as unsynchronised")
    elif verdict.until_unsynchronised_s is not None:
        left = duration_text(verdict.until_unsynchronised_s)
        parts.append(f"it will count as unsynchronised in {left}")
    return "; ".join(parts)
