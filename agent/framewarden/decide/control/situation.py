"""What the enforcement state machine is given, keeps and answers; and a person's orders to it."""

from dataclasses import dataclass, field
from typing import Literal

from framewarden.decide.control.cut_record import Action, ActionKind, CutRecord
from framewarden.model.base import Model
from framewarden.model.enforcement import EnforcementSettings
from framewarden.model.reading import Reading
from framewarden.model.station import StationKey

NOISE_DB = 1e-6

_NO_CAP_DBM = 1000


class Situation(Model):
    now_s: float  # monotonic
    mode: Literal["observe", "enforce", "hold"]
    cap_dbm: float
    licensed_dbm: float
    must_be_off: str | None = None  # why, where no power is low enough
    reading: Reading | None  # None: the last poll failed, or there is no driver
    polled: bool  # a poll led to this step
    news: bool = False  # the neighbours or the site file changed: no reading's noise did that
    may_restore: bool = True  # False while we cannot yet know that the cause is gone
    cause: StationKey | None = None  # the declared neighbour that sets the cap
    # A person's orders. They hold in every mode.
    lockout: str | None = None
    give_back_dbm: float | None = None  # undo our cut, up to this power
    rf_may_come_on: bool = True
    approved_dbm: float | None = None  # a cut this deep may pass `max_cut_db`


@dataclass(frozen=True)
class State:
    custody: CutRecord = field(default_factory=CutRecord)
    recent_breaches: tuple[bool, ...] = ()  # of the last polls, newest last
    foreign_polls: int = 0
    healthy_since_s: float | None = None
    healthy_cap_dbm: float | None = None  # the lowest since then
    attempted: ActionKind | None = None
    attempts: int = 0
    last_attempt_s: float | None = None
    just_wrote: bool = False  # no reading has come since
    fell_back: bool = False  # to a cut, since the last attempt to switch RF off
    undone: int = 0  # cuts that others undid, each within `rest_s` of the last
    undone_at_s: float = 0
    fell_silent: bool = False  # soon after a write, and no reading has come since
    reboots: int = 0  # cuts in a row that were gone after such a silence
    powerless_polls: int | None = None  # since it last reported its power; None: it never has


@dataclass(frozen=True)
class Decision:
    state: State
    action: Action | None = None  # journal it, write it, read back, and step again
    confirmed: Action | None = None  # this reading showed it
    withheld: Action | None = None  # what observe mode or a hold kept us from doing
    failure: str | None = None  # why the station is not where it should be
    unsettled: bool = False  # another poll soon would decide something
    adopted_dbm: float | None = None  # another's setting has replaced the original
    unseen: bool = False  # there was no reading
    awaits: Action | None = None  # what is too deep to do without a person


def present_dbm(reading: Reading, situation: Situation) -> float:
    return situation.licensed_dbm if reading.power_dbm is None else reading.power_dbm


def as_ordered(
    situation: Situation, settings: EnforcementSettings
) -> tuple[Situation, EnforcementSettings]:
    orders: dict[str, object] = {}
    if situation.lockout:
        orders = {"must_be_off": situation.lockout, "news": True}
        if situation.mode != "enforce":  # it orders no cut
            orders |= {"mode": "enforce", "cap_dbm": _NO_CAP_DBM}
    elif situation.give_back_dbm is not None:
        orders = {"cap_dbm": situation.give_back_dbm, "may_restore": True}
        settings = settings.model_copy(update={"restore_after_s": 0})
    return situation.model_copy(update=orders) if orders else situation, settings


def is_too_deep(custody: CutRecord, situation: Situation, settings: EnforcementSettings) -> bool:
    """Below the operator's own setting, and below what a person has approved."""
    if settings.max_cut_db is None or situation.reading is None:
        return False
    home_dbm = custody.original_dbm
    if home_dbm is None:
        home_dbm = present_dbm(situation.reading, situation)
    floor_dbm = min(home_dbm, situation.licensed_dbm) - settings.max_cut_db
    if situation.approved_dbm is not None:
        floor_dbm = min(floor_dbm, situation.approved_dbm - settings.hysteresis_db)
    return situation.cap_dbm < floor_dbm - NOISE_DB
