"""What we have changed on a station, and telling our own writes from other people's."""

import math
from typing import Literal

from pydantic import Field

from framewarden.model.base import Model
from framewarden.model.reading import CellsOn, PowerSteps, Reading
from framewarden.model.station import StationKey

ActionKind = Literal["cut", "restore", "rf-off", "rf-on", "rewrite"]  # the last: a write test

_MAX_UNCONFIRMED = 8
_MAX_READ_BACK_ERROR_DB = 0.2
_COARSEST_STEP_DB = 3
_MAX_CAUSES = 32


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


class CutRecord(Model):
    """Saved before every write, so that a crash forgets nothing."""

    version: Literal[1] = 1
    original_dbm: float | None = None  # the operator's setting, while ours stands in its place
    seen_dbm: float | None = None  # the last power that we could account for
    switched_off: bool = False  # by us
    seen_off: bool = False  # and that was read back, so no later refusal disproves it
    cells_on: CellsOn = Field(default_factory=dict)  # as we switched off: only these come back
    unconfirmed: tuple[Action, ...] = ()  # oldest first; a queued write may yet land
    reported: tuple[str, ...] = ()  # what the station told us as we cut it, and may have caused it
    reported_off: tuple[str, ...] = ()  # those that it still told us with its RF off
    cut_for: tuple[StationKey, ...] = ()  # declared neighbours: one forgotten is not one gone

    @property
    def is_cut(self) -> bool:
        return self.original_dbm is not None or self.switched_off


def same_power(a_dbm: float | None, b_dbm: float | None, steps: PowerSteps | None) -> bool:
    if a_dbm is None or b_dbm is None:
        return False
    step_db = steps.step_db if steps and steps.step_db else 0.01
    return abs(a_dbm - b_dbm) <= min(0.45 * step_db, _MAX_READ_BACK_ERROR_DB)


def intend(cut: CutRecord, action: Action, reading: Reading) -> CutRecord:
    earlier = tuple(other for other in cut.unconfirmed if other != action)
    changes: dict[str, object] = {"unconfirmed": (*earlier, action)[-_MAX_UNCONFIRMED:]}
    if action.kind in ("cut", "rf-off"):
        changes["reported"] = tuple(sorted({*cut.reported, *_reported(reading)}))
    # Some devices go off by losing their power setting, so that is remembered too.
    if action.kind in ("cut", "rf-off") and cut.original_dbm is None:
        changes |= {"original_dbm": reading.power_dbm, "seen_dbm": reading.power_dbm}
    # Unless we saw it on, it may be its operator who has it off.
    if action.kind == "rf-off" and (reading.rf_on or reading.controls.refuses_needless_stop):
        earlier_cells = cut.cells_on if cut.switched_off else {}
        changes |= {"switched_off": True, "cells_on": earlier_cells | reading.cells_on}
    if action.kind == "rf-on" and reading.power_dbm is None:
        changes["seen_dbm"] = None  # whatever it comes back at is our doing
    return cut.model_copy(update=changes)


def caused_by(cut: CutRecord, neighbour: StationKey | None) -> CutRecord:
    if neighbour is None or neighbour in cut.cut_for or not cut.is_cut:
        return cut
    return cut.model_copy(update={"cut_for": (*cut.cut_for, neighbour)[-_MAX_CAUSES:]})


def not_for(cut: CutRecord, neighbour: StationKey) -> CutRecord:
    left = tuple(key for key in cut.cut_for if key != neighbour)
    return cut.model_copy(update={"cut_for": left})


def abandon(cut: CutRecord, action: Action) -> CutRecord:
    """Forgets a write, so that the same change made later by a person is not taken for ours."""
    if action not in cut.unconfirmed:
        return cut
    left = tuple(other for other in cut.unconfirmed if other != action)
    switched_off = cut.switched_off and (cut.seen_off or action.kind != "rf-off")
    return cut.model_copy(update={"unconfirmed": left, "switched_off": switched_off})


def read_back(cut: CutRecord, reading: Reading) -> tuple[CutRecord, Action | None]:
    """Finds the newest of our writes that the reading shows."""
    for index, action in reversed(list(enumerate(cut.unconfirmed))):
        if not action.shows_in(reading):
            continue
        is_power = action.power_dbm is not None
        left = tuple(
            other
            for position, other in enumerate(cut.unconfirmed)
            if position > index or (other.power_dbm is not None) != is_power
        )
        changes: dict[str, object] = {"unconfirmed": left}
        if is_power or (cut.seen_dbm is None and cut.original_dbm is not None):
            changes["seen_dbm"] = reading.power_dbm
        if action.kind == "rf-on" and not any(other.kind == "rf-off" for other in left):
            changes |= {"switched_off": False, "seen_off": False}
        if action.kind == "rf-off":
            told = tuple(each for each in cut.reported if each in _reported(reading))
            changes |= {"seen_off": cut.switched_off, "reported_off": told}
        return cut.model_copy(update=changes), action
    return cut, None


def follow_write(cut: CutRecord, reading: Reading) -> CutRecord:
    """For just after a write: a device may round it, clamp it, or take it in stages."""
    asked = [action.power_dbm for action in cut.unconfirmed if action.power_dbm is not None]
    seen_dbm, power_dbm = cut.seen_dbm, reading.power_dbm
    if not asked or seen_dbm is None or power_dbm is None:
        return cut
    farthest_dbm = asked[-1] + math.copysign(_COARSEST_STEP_DB, asked[-1] - seen_dbm)
    on_the_way = min(seen_dbm, farthest_dbm) <= power_dbm <= max(seen_dbm, farthest_dbm)
    if on_the_way and _power_is_foreign(cut, reading):
        return cut.model_copy(update={"seen_dbm": power_dbm})
    return cut


def without_placeholder(cut: CutRecord, reading: Reading) -> Reading:
    """A station that is booting may show RF off at 0 dBm, which is nobody's setting."""
    blank = reading.rf_on is False and reading.power_dbm == 0
    ours = any(action.power_dbm == 0 for action in cut.unconfirmed)
    if blank and not ours and not cut.switched_off and _power_is_foreign(cut, reading):
        return reading.model_copy(update={"power_dbm": None})
    return reading


def out_of_sight(cut: CutRecord, reading: Reading) -> list[str]:
    """The site file fills a gap in a reading, so a fault that is no longer reported looks gone."""
    says_less = reading.rf_on is False and not reading.problems  # as some do while they are off
    return sorted(set(cut.reported_off if says_less else cut.reported) - _reported(reading))


def changed_by_others(cut: CutRecord, reading: Reading) -> bool:
    return _power_is_foreign(cut, reading) or _rf_is_foreign(cut, reading)


def accept_change(cut: CutRecord, reading: Reading) -> CutRecord:
    """Takes a change by a person or a reboot as the operator's wish."""
    changes: dict[str, object] = {}
    if _power_is_foreign(cut, reading):
        assert cut.original_dbm is not None and reading.power_dbm is not None
        # A reboot looks like a person, and its default may be above what the operator chose.
        original_dbm = min(cut.original_dbm, reading.power_dbm)
        changes |= {"original_dbm": original_dbm, "seen_dbm": reading.power_dbm}
    if _rf_is_foreign(cut, reading):
        changes |= {"switched_off": False, "seen_off": False}
    return cut.model_copy(update=changes)


def adopted_dbm(before: CutRecord, after: CutRecord, reading: Reading) -> float | None:
    """The lower setting that one step has accepted in place of the original, if any."""
    if before.original_dbm is None or after.original_dbm == before.original_dbm:
        return None
    ours = any(action.shows_in(reading) for action in before.unconfirmed if action.kind != "rf-off")
    if ours or reading.power_dbm is None or not _power_is_foreign(before, reading):
        return None
    return reading.power_dbm if reading.power_dbm < before.original_dbm else None


def release_if_restored(cut: CutRecord, reading: Reading, licensed_dbm: float) -> CutRecord:
    if not cut.is_cut and (cut.reported or cut.cells_on or cut.cut_for):
        return CutRecord(unconfirmed=cut.unconfirmed)
    if cut.original_dbm is None or cut.seen_dbm is None or cut.switched_off:
        return cut
    if any(action.power_dbm is not None for action in cut.unconfirmed):
        return cut
    steps = reading.controls.power
    home_dbm = steps.floor_dbm(min(cut.original_dbm, licensed_dbm)) if steps else None
    if home_dbm is None:
        home_dbm = cut.original_dbm
    if cut.seen_dbm > home_dbm or same_power(cut.seen_dbm, home_dbm, steps):
        return CutRecord(unconfirmed=cut.unconfirmed)
    return cut


def _reported(reading: Reading) -> set[str]:
    frame = reading.frame
    values = {
        "frequency": reading.centre_mhz,
        "bandwidth": reading.bandwidth_mhz,
        "azimuth": reading.azimuth_deg,
        "frame offset": frame.get("offset_ts"),
        "TDD pattern": frame.get("slots", frame.get("config")),
        "special subframe": frame.get("slots", frame.get("special_subframe")),
    }
    return {name for name, value in values.items() if value is not None}


def _power_is_foreign(cut: CutRecord, reading: Reading) -> bool:
    if cut.original_dbm is None or reading.power_dbm is None:
        return False
    return not same_power(reading.power_dbm, cut.seen_dbm, reading.controls.power)


def _rf_is_foreign(cut: CutRecord, reading: Reading) -> bool:
    awaited = any(action.kind == "rf-off" for action in cut.unconfirmed)
    # A station whose stop ends its process runs again if it answers at all.
    restarted = reading.rf_on is None and cut.seen_off and not reading.controls.can_switch_on
    return cut.switched_off and (reading.rf_on is True or restarted) and not awaited
