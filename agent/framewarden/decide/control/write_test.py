"""Proof that a station takes our writes: its present power, written back and read again."""

from framewarden.decide.control.cut_record import Action, same_power
from framewarden.decide.control.effects import WriteTested
from framewarden.decide.control.step import Step
from framewarden.decide.diagnosis import Check, Grade

_MEND = "check that the community or user may write, and the profile's `write` block"


def rewrite(step: Step) -> Action | None:
    """Straight after a poll. With nothing to write, the test is over."""
    state, reading = step.state, step.state.reading
    assert state.write_test
    if step.now.monotonic_s > state.write_test.deadline_s:
        end(step, "warning", "it was not made in time")
    elif reading is None:
        end(step, "failed", str(state.polls.error), _MEND)
    elif (
        not (steps := reading.controls.power) or reading.power_dbm is None or reading.rf_on is False
    ):
        why = reading.controls.note or "it needs RF on, and a power that can be read and set"
        end(step, "warning", "nothing can be written back", why)
    elif not same_power(steps.floor_dbm(reading.power_dbm + 1e-3), reading.power_dbm, steps):
        end(step, "warning", f"{reading.power_dbm:g} dBm is not a power that we can set")
    elif state.cut.unconfirmed:  # it would land after that write, and undo it
        end(step, "warning", "an earlier write has yet to show", "try again later")
    else:
        return Action(kind="rewrite", power_dbm=reading.power_dbm)
    return None


def judge(step: Step, action: Action) -> bool:
    """After the reading back. Whether control is proven."""
    state, written = step.state, f"{action.power_dbm:.1f} dBm was written"
    if state.write_problem in ("queued", "needs-reboot"):
        end(step, "warning", f"the write is not applied at once ({state.write_problem})")
    elif state.write_problem or state.reading is None:
        end(step, "failed", str(state.write_problem or state.polls.error), _MEND)
    elif not action.shows_in(state.reading):
        found = f"{written}, and {state.reading.power_dbm} read back"
        end(step, "failed", found, f"set the power by hand; {_MEND}")
    else:
        end(step, "ok", f"{written} back, and accepted")
        return True
    return False


def end(step: Step, grade: Grade, found: str, mend: str = "") -> None:
    step.set(write_test=None)
    step.note("write", "write-test", found)
    step.ask(WriteTested(Check("write test", grade, found, mend=mend)))
