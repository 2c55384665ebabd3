"""What we have changed on a station, and telling our own writes from other people's."""

from typing import Literal

from framewarden.model.base import Model
from framewarden.model.reading import PowerSteps, Reading

ActionKind = Literal["cut", "restore", "rf-off", "rf-on"]

_MAX_UNCONFIRMED = 8
_MAX_READ_BACK_ERROR_DB = 0.2


class Action(Model):
    kind: ActionKind
    power_dbm: float | None = None

    @property
    def label(self) -> str:
        if self.power_dbm is None:
            return "switch RF off" if self.kind == "rf-off" else "switch RF on"
        return f"{self.kind} power to {self.power_dbm:.1f} dBm"

    def shows_in(self, reading: Reading) -> bool:
        if self.power_dbm is None:
            return reading.rf_on == (self.kind == "rf-on")
        return same_power(reading.power_dbm, self.power_dbm, reading.controls.power)


class Custody(Model):
    """Journalled before every write, so that a crash forgets nothing."""

    original_dbm: float | None = None  # the operator's setting, while ours stands in its place
    seen_dbm: float | None = None  # the last power that we could account for
    switched_off: bool = False  # by us
    unconfirmed: tuple[Action, ...] = ()  # oldest first; a queued write may yet land


def same_power(a_dbm: float | None, b_dbm: float | None, steps: PowerSteps | None) -> bool:
    if a_dbm is None or b_dbm is None:
        return False
    step_db = steps.step_db if steps and steps.step_db else 0.01
    return abs(a_dbm - b_dbm) <= min(0.45 * step_db, _MAX_READ_BACK_ERROR_DB)


def intend(custody: Custody, action: Action, reading: Reading) -> Custody:
    earlier = tuple(other for other in custody.unconfirmed if other != action)
    changes: dict[str, object] = {"unconfirmed": (*earlier, action)[-_MAX_UNCONFIRMED:]}
    # Some devices go off by losing their power setting, so that is remembered too.
    if action.kind in ("cut", "rf-off") and custody.original_dbm is None:
        changes |= {"original_dbm": reading.power_dbm, "seen_dbm": reading.power_dbm}
    # Unless we saw it on, it may be its operator who has it off.
    if action.kind == "rf-off" and (reading.rf_on or reading.controls.refuses_needless_stop):
        changes["switched_off"] = True
    if action.kind == "rf-on" and reading.power_dbm is None:
        changes["seen_dbm"] = None  # whatever it comes back at is our doing
    return custody.model_copy(update=changes)


def abandon(custody: Custody, action: Action) -> Custody:
    """Forgets a write, so that the same change made later by a person is not taken for ours."""
    if action not in custody.unconfirmed:
        return custody
    left = tuple(other for other in custody.unconfirmed if other != action)
    switched_off = custody.switched_off and action.kind != "rf-off"
    return custody.model_copy(update={"unconfirmed": left, "switched_off": switched_off})


def read_back(custody: Custody, reading: Reading) -> tuple[Custody, Action | None]:
    """Finds the newest of our writes that the reading shows."""
    for index, action in reversed(list(enumerate(custody.unconfirmed))):
        if not action.shows_in(reading):
            continue
        is_power = action.power_dbm is not None
        left = tuple(
            other
            for position, other in enumerate(custody.unconfirmed)
            if position > index or (other.power_dbm is not None) != is_power
        )
        changes: dict[str, object] = {"unconfirmed": left}
        if is_power or (custody.seen_dbm is None and custody.original_dbm is not None):
            changes["seen_dbm"] = reading.power_dbm
        if action.kind == "rf-on" and not any(other.kind == "rf-off" for other in left):
            changes["switched_off"] = False
        return custody.model_copy(update=changes), action
    return custody, None


def changed_by_others(custody: Custody, reading: Reading) -> bool:
    return _power_is_foreign(custody, reading) or _rf_is_foreign(custody, reading)


def accept_change(custody: Custody, reading: Reading) -> Custody:
    """Takes a change by a person or a reboot as the operator's wish."""
    changes: dict[str, object] = {}
    if _power_is_foreign(custody, reading):
        assert custody.original_dbm is not None and reading.power_dbm is not None
        # A reboot looks like a person, and its default may be above what the operator chose.
        original_dbm = min(custody.original_dbm, reading.power_dbm)
        changes |= {"original_dbm": original_dbm, "seen_dbm": reading.power_dbm}
    if _rf_is_foreign(custody, reading):
        changes["switched_off"] = False
    return custody.model_copy(update=changes)


def release_if_restored(custody: Custody, reading: Reading, licensed_dbm: float) -> Custody:
    if custody.original_dbm is None or custody.seen_dbm is None or custody.switched_off:
        return custody
    if any(action.power_dbm is not None for action in custody.unconfirmed):
        return custody
    steps = reading.controls.power
    home_dbm = steps.floor_dbm(min(custody.original_dbm, licensed_dbm)) if steps else None
    if home_dbm is None:
        home_dbm = custody.original_dbm
    if custody.seen_dbm > home_dbm or same_power(custody.seen_dbm, home_dbm, steps):
        return custody.model_copy(update={"original_dbm": None, "seen_dbm": None})
    return custody


def _power_is_foreign(custody: Custody, reading: Reading) -> bool:
    if custody.original_dbm is None or reading.power_dbm is None:
        return False
    return not same_power(reading.power_dbm, custody.seen_dbm, reading.controls.power)


def _rf_is_foreign(custody: Custody, reading: Reading) -> bool:
    awaited = any(action.kind == "rf-off" for action in custody.unconfirmed)
    return custody.switched_off and reading.rf_on is True and not awaited
