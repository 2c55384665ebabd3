"""The enforcement state machine: from a state and a situation to the next state and one write.

Protecting comes first and at once. Giving back waits for a healthy hold.
"""

from dataclasses import replace

from framewarden.decide.control import cut_record
from framewarden.decide.control.cut_record import Action, CutRecord, same_power
from framewarden.decide.control.situation import (
    NOISE_DB,
    Decision,
    EnforcementState,
    Situation,
    is_over,
    is_too_deep,
    present_dbm,
)
from framewarden.model.enforcement import DEBOUNCE_WINDOW_POLLS, EnforcementSettings
from framewarden.model.reading import Reading

_PROGRESS_DB = 1  # more than a measured power jitters
_MISSED_READ_BACKS = 3  # in a row, before a power that was reported counts as unknown
_MOST_DOUBLINGS = 10
_RF_OFF = Action(kind="rf-off")
# Longer than any driver lets a queued write live.
_UNCONFIRMED_LIFE_S = 900


def step(state: EnforcementState, situation: Situation, settings: EnforcementSettings) -> Decision:
    reading = situation.reading
    if reading is None:
        if not _waited(state, situation, settings.rest_s):
            state = replace(state, fell_silent=True)
        need = _need_unseen(situation)
        if need:  # so that the first reading to come is acted on
            state = _convinced(state, settings)
        failure = None
        if need and situation.enforcing:
            failure = f"{need}, but the station cannot be read or written"
        return Decision(_unhealthy(state), failure=failure, unsettled=bool(failure), unseen=True)
    reading = cut_record.without_placeholder(state.cut, reading)
    state = _after_silence(state, reading, situation, settings)
    before, confirmed = state.cut, None
    if situation.polled:
        state, confirmed = _account_for(state, reading, situation, settings)
    if _in_breach(reading, situation):
        decision = _protect(_unhealthy(state), reading, situation, settings)
    else:
        decision = _relax(state, reading, situation, settings)
    cut = cut_record.caused_by(decision.state.cut, situation.cause)
    decision = replace(decision, state=replace(decision.state, cut=cut))
    failure = decision.failure or _contested(decision.state, situation, settings)
    adopted_dbm = cut_record.adopted_dbm(before, decision.state.cut, reading)
    return replace(decision, confirmed=confirmed, failure=failure, adopted_dbm=adopted_dbm)


def stop_trying(state: EnforcementState, settings: EnforcementSettings) -> EnforcementState:
    """For a write that needs a reboot: sending it again would not help."""
    return replace(state, attempts=max(state.attempts, settings.attempts))


def refused(state: EnforcementState, action: Action) -> EnforcementState:
    return replace(state, cut=cut_record.abandon(state.cut, action), just_wrote=False)


def _account_for(
    state: EnforcementState, reading: Reading, situation: Situation, settings: EnforcementSettings
) -> tuple[EnforcementState, Action | None]:
    cut, confirmed = cut_record.read_back(state.cut, reading)
    breaches = (*state.recent_breaches, _in_breach(reading, situation))[-DEBOUNCE_WINDOW_POLLS:]
    if confirmed and not breaches[-1]:
        breaches = ()
    if confirmed and confirmed.kind == state.attempted:
        state = replace(state, attempted=None, attempts=0)
    if state.just_wrote or (state.attempts and not _used_up(state, situation, settings)):
        was_dbm, cut = cut.seen_dbm, cut_record.follow_write(cut, reading)
        moved_db = abs((cut.seen_dbm or 0) - (was_dbm or 0))
        if moved_db >= _PROGRESS_DB and state.attempted in ("cut", "restore"):
            state = replace(state, attempts=1)
    if cut.unconfirmed and state.last_attempt_s is None:  # left by the last process
        state = replace(state, last_attempt_s=situation.now_s)
    if cut.unconfirmed and _waited(state, situation, _UNCONFIRMED_LIFE_S):
        cut = cut.model_copy(update={"unconfirmed": ()})
    foreign_polls = state.foreign_polls + 1 if cut_record.changed_by_others(cut, reading) else 0
    if foreign_polls >= settings.confirm_polls:
        state = _count_undoing(state, situation, settings) if breaches[-1] else state
        cut, foreign_polls = cut_record.accept_change(cut, reading), 0
    if not _over_cap(reading, situation) or cut.seen_dbm == cut.original_dbm:
        cut = cut_record.release_if_restored(cut, reading, situation.licensed_dbm)
    powerless = state.powerless_polls
    if reading.power_dbm is not None:
        powerless = 0
    elif powerless is not None or cut.original_dbm is not None:
        powerless = (powerless or 0) + 1
    return replace(
        state,
        cut=cut,
        powerless_polls=powerless,
        recent_breaches=breaches,
        foreign_polls=foreign_polls,
        just_wrote=False,
    ), confirmed


def _after_silence(
    state: EnforcementState, reading: Reading, situation: Situation, settings: EnforcementSettings
) -> EnforcementState:
    """A cut that is read back, and then lost to the reboot that it caused, has failed too."""
    if not state.fell_silent:
        has_ended = state.reboots and not (state.cut.is_cut or _in_breach(reading, situation))
        return replace(state, reboots=0) if has_ended else state
    lost = _over_cap(reading, situation) and cut_record.changed_by_others(state.cut, reading)
    # A stop is not read back where the station ends with it, and a supervisor may start it again.
    lost |= state.attempted == "rf-off" and state.cut.switched_off and bool(reading.rf_on)
    is_off = state.cut.switched_off and reading.rf_on is False
    if is_off or not lost:
        return replace(state, fell_silent=False, reboots=state.reboots * is_off)
    state = replace(state, fell_silent=False, reboots=state.reboots + 1)
    if state.cut.switched_off:  # it should be off, so another stop costs its users nothing
        return replace(state, attempted="rf-off", attempts=0)
    if not _writes_reboot_it(state, settings):
        return state
    return replace(state, attempted="cut", attempts=settings.attempts + 1)


def _writes_reboot_it(state: EnforcementState, settings: EnforcementSettings) -> bool:
    return state.reboots >= max(2, settings.attempts)


def _count_undoing(
    state: EnforcementState, situation: Situation, settings: EnforcementSettings
) -> EnforcementState:
    earlier = state.undone if situation.now_s - state.undone_at_s < settings.rest_s else 0
    return replace(state, undone=earlier + 1, undone_at_s=situation.now_s)


def _contested(
    state: EnforcementState, situation: Situation, settings: EnforcementSettings
) -> str | None:
    """Each cut is read back, and yet the neighbour is hit between them."""
    rebooting = _writes_reboot_it(state, settings) and situation.enforcing
    if rebooting and not _waited(state, situation, settings.rest_s):
        return f"a reboot after each write has undone the cut {state.reboots} times running"
    lately = situation.now_s - state.undone_at_s < settings.rest_s
    if lately and state.undone >= max(2, settings.attempts) and situation.enforcing:
        return f"somebody or something has undone the cut {state.undone} times running"
    return None


def _over_cap(reading: Reading, situation: Situation) -> bool:
    return is_over(present_dbm(reading, situation), situation.cap_dbm, reading.controls.power)


def _cut(reading: Reading, situation: Situation) -> Action | None:
    """The cut that meets the cap. A power that cannot be read back cannot be cut."""
    steps = reading.controls.power
    if steps is None or reading.power_dbm is None or not _over_cap(reading, situation):
        return None
    power_dbm = steps.floor_dbm(situation.cap_dbm)
    return None if power_dbm is None else Action(kind="cut", power_dbm=power_dbm)


def _in_breach(reading: Reading, situation: Situation) -> bool:
    if reading.rf_on is False:  # it harms nobody now, but should come back at its cap
        return _cut(reading, situation) is not None
    return situation.must_be_off is not None or _over_cap(reading, situation)


def _protect(
    state: EnforcementState, reading: Reading, situation: Situation, settings: EnforcementSettings
) -> Decision:
    action, failure = _protection(state, reading, situation, settings)
    believed = sum(state.recent_breaches) >= settings.confirm_polls
    is_news = situation.news or situation.at_once
    if is_news:
        state = _convinced(state, settings)
    missed = 0 < (state.powerless_polls or 0) <= _MISSED_READ_BACKS and not situation.must_be_off
    if missed or not (believed or is_news):
        return Decision(state, unsettled=True)
    if not situation.enforcing:
        return Decision(state, withheld=action)
    if action is None:
        return Decision(state, failure=failure)
    too_deep = is_too_deep(state.cut, reading, situation, situation.licensed_dbm, settings)
    if too_deep and not situation.must_be_off:
        return Decision(state, awaits=action)
    decision = _attempt(state, action, reading, situation, settings)
    rf_off_failed = action.kind == "rf-off" and decision.failure and not decision.action
    comes_back = max(state.reboots, state.undone) >= max(2, settings.attempts)
    # Each start is stopped, and is the less harmful meanwhile for being at its lowest.
    if action.kind == "rf-off" and comes_back and not _cut(reading, situation):
        rf_off_failed = True
    if rf_off_failed and not state.fell_back and (lower := _next_best(reading, situation)):
        state = replace(_intend(state, lower, reading), fell_back=True)
        return replace(decision, state=state, action=lower)
    return replace(decision, failure=decision.failure or failure)


def _next_best(reading: Reading, situation: Situation) -> Action | None:
    """For a station that is still on the air, though it should be off."""
    steps, power_dbm = reading.controls.power, reading.power_dbm
    if not situation.must_be_off and (lower := _cut(reading, situation)):
        return lower
    if steps is None or power_dbm is None or power_dbm <= steps.min_dbm:
        return None
    lowest = Action(kind="cut", power_dbm=steps.min_dbm)
    return None if lowest.shows_in(reading) else lowest


def _protection(
    state: EnforcementState, reading: Reading, situation: Situation, settings: EnforcementSettings
) -> tuple[Action | None, str | None]:
    """The best write there is, and why it is not enough if it is not."""
    controls, steps = reading.controls, reading.controls.power
    off = _RF_OFF if controls.can_switch_off and reading.rf_on is not False else None
    if off and situation.must_be_off:
        return off, None
    if reading.rf_on is False and _writes_reboot_it(state, settings):
        return None, None  # a reboot might bring it back on the air
    cut = _cut(reading, situation)
    escalate = off if settings.when_cut_fails == "rf-off" else None
    if cut and not (situation.must_be_off and reading.rf_on is not False):
        cut_failed = state.attempted == "rf-off" or (
            state.attempted == "cut" and _used_up(state, situation, settings)
        )
        return (escalate if escalate and cut_failed else cut), None
    if steps and reading.power_dbm is None:
        return escalate, None if escalate else "the station does not report its power"
    if off and settings.below_minimum == "rf-off":
        return off, None
    if situation.must_be_off:
        need = "RF must be off, but cannot be switched from here"
    elif steps:
        need = (
            f"the cap of {situation.cap_dbm:.1f} dBm is below "
            f"the station's minimum of {steps.min_dbm:.1f} dBm"
        )
    else:
        need = f"the cap is {situation.cap_dbm:.1f} dBm, but power cannot be set from here"
    failure = f"{need} ({controls.note})" if controls.note else need
    return _next_best(reading, situation), failure


def _relax(
    state: EnforcementState, reading: Reading, situation: Situation, settings: EnforcementSettings
) -> Decision:
    if state.attempted in ("cut", "rf-off"):  # no longer needed
        state = replace(state, attempted=None, attempts=0)
    if reading.rf_on and state.cut.unconfirmed:  # if it goes off now, that may be its operator
        state = refused(state, _RF_OFF)
    if state.foreign_polls:
        return Decision(_unhealthy(state), unsettled=True)
    relief = _relief(state.cut, situation.cap_dbm, reading, situation, settings)
    if relief and (missing := cut_record.out_of_sight(state.cut, reading)):
        failure: str | None = (
            f"the cut stays, as the station no longer reports its {' or '.join(missing)}"
        )
    else:
        failure = _stranded(state.cut, reading, situation)
    if not (relief and situation.may_restore):
        return Decision(_unhealthy(state), failure=failure)
    since_s, cap_dbm = state.healthy_since_s, state.healthy_cap_dbm
    if since_s is None or cap_dbm is None:
        since_s, cap_dbm = situation.now_s, situation.cap_dbm
    cap_dbm = min(cap_dbm, situation.cap_dbm)
    action = _relief(state.cut, cap_dbm, reading, situation, settings)
    if action is None:  # we have risen as far as the last hold allowed: the rest needs its own
        since_s, cap_dbm = situation.now_s, situation.cap_dbm
    state = replace(state, healthy_since_s=since_s, healthy_cap_dbm=cap_dbm)
    has_lasted = situation.ordered_back or situation.now_s - since_s >= settings.restore_after_s
    # Only straight after a poll: the operator may have changed something since the last one.
    if not (action and has_lasted and situation.polled):
        return Decision(state)
    if not (situation.enforcing or situation.ordered_back):
        return Decision(state, withheld=action)
    return _attempt(state, action, reading, situation, settings)


def _relief(
    cut: CutRecord,
    cap_dbm: float,
    reading: Reading,
    situation: Situation,
    settings: EnforcementSettings,
) -> Action | None:
    """What could be given back under a cap."""
    if situation.must_be_off:
        return None
    steps, power_dbm = reading.controls.power, present_dbm(reading, situation)
    can_come_on = cut.switched_off and _stays_off(reading) and reading.controls.can_switch_on
    if can_come_on and not _over_cap(reading, situation):
        return Action(kind="rf-on")
    if cut.original_dbm is None or steps is None or reading.power_dbm is None:
        return None
    home_dbm = min(cut.original_dbm, situation.licensed_dbm)
    target_dbm = steps.floor_dbm(min(home_dbm, cap_dbm))
    if target_dbm is None or target_dbm < power_dbm or same_power(target_dbm, power_dbm, steps):
        return None
    if cap_dbm + NOISE_DB < home_dbm and target_dbm - power_dbm < settings.hysteresis_db:
        return None
    return Action(kind="restore", power_dbm=target_dbm)


def _stays_off(reading: Reading) -> bool:
    """A station that shows its state only after a write shows nothing once we have restarted."""
    unknown = reading.rf_on is None and reading.controls.refuses_needless_stop
    return reading.rf_on is False or unknown


def _attempt(
    state: EnforcementState,
    action: Action,
    reading: Reading,
    situation: Situation,
    settings: EnforcementSettings,
) -> Decision:
    attempts = state.attempts if state.attempted == action.kind else 0
    failure = None
    if attempts and _used_up(state, situation, settings):
        failure = f"could not {action.label}: not read back after {attempts} attempts"
    wait_s = settings.rest_s if attempts >= settings.attempts else settings.retry_after_s
    if action.kind == "cut" and state.reboots >= settings.attempts:  # each try is a reboot
        wait_s *= 2 ** min(state.reboots - settings.attempts, _MOST_DOUBLINGS)
    if attempts and not _waited(state, situation, wait_s):
        return Decision(state, failure=failure, unsettled=failure is None)
    state = replace(
        _intend(state, action, reading),
        attempted=action.kind,
        attempts=attempts + 1,
        last_attempt_s=situation.now_s,
        fell_back=False,
    )
    return Decision(state, action=action, failure=failure)


def _intend(state: EnforcementState, action: Action, reading: Reading) -> EnforcementState:
    cut = state.cut
    if state.foreign_polls:  # our write is about to hide the change
        cut = cut_record.accept_change(cut, reading)
    cut = cut_record.intend(cut, action, reading)
    return replace(state, cut=cut, foreign_polls=0, just_wrote=True)


def _used_up(state: EnforcementState, situation: Situation, settings: EnforcementSettings) -> bool:
    """The last of the quick attempts, too, has had its time to show."""
    if state.attempts == settings.attempts:
        return _waited(state, situation, settings.retry_after_s)
    return state.attempts > settings.attempts


def _waited(state: EnforcementState, situation: Situation, wait_s: float) -> bool:
    return state.last_attempt_s is None or situation.now_s - state.last_attempt_s >= wait_s


def _unhealthy(state: EnforcementState) -> EnforcementState:
    if state.healthy_since_s is None:
        return state
    return replace(state, healthy_since_s=None, healthy_cap_dbm=None)


def _convinced(state: EnforcementState, settings: EnforcementSettings) -> EnforcementState:
    return replace(state, recent_breaches=(True,) * settings.confirm_polls)


def _need_unseen(situation: Situation) -> str | None:
    """We write nothing blind: the operator may have gone below our cap since the last reading."""
    if situation.must_be_off:
        return "RF must be off"
    if situation.cap_dbm < situation.licensed_dbm - NOISE_DB:
        return f"the cap is {situation.cap_dbm:.1f} dBm"
    return None


def _stranded(cut: CutRecord, reading: Reading, situation: Situation) -> str | None:
    cause_gone = not situation.must_be_off and not _over_cap(reading, situation)
    if cut.switched_off and cause_gone and not reading.controls.can_switch_on:
        return "the cause is gone, but RF cannot be switched on from here; start it by hand"
    return None
