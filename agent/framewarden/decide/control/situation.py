"""What the enforcement state machine is given, keeps and answers."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from framewarden.decide.control.cut_record import Action, ActionKind, CutRecord, same_power
from framewarden.decide.control.inhibits import Inhibit
from framewarden.decide.control.orders import Order
from framewarden.model.enforcement import EnforcementSettings
from framewarden.model.reading import PowerSteps, Reading
from framewarden.model.station import StationKey

NOISE_DB = 1e-6


class Constraints(NamedTuple):
    """All that binds a station at one moment."""

    mode: Literal["observe", "enforce"]
    cap_dbm: float
    ceiling_dbm: float  # the licence and the agreed site
    orders: tuple[Order, ...]
    inhibits: tuple[Inhibit, ...]
    moving: str | None  # the id of a move that is under way


@dataclass(frozen=True, kw_only=True)
class Mandate:
    """What the interlock makes of them."""

    cap_dbm: float
    enforcing: bool  # False: it only says what it would do
    must_be_off: str | None  # why, where no power is low enough
    at_once: bool  # a person's order needs no second reading
    may_restore: bool
    ordered_back: bool  # by a person: with no waiting, and enforcing or not
    approved_dbm: float | None  # a cut this deep may pass `max_cut_db`


@dataclass(frozen=True, kw_only=True)
class Situation(Mandate):
    now_s: float  # monotonic
    licensed_dbm: float
    reading: Reading | None  # None: the last poll failed
    polled: bool  # a poll led to this step
    news: bool  # the neighbours or the site file changed: no reading's noise did that
    cause: StationKey | None  # the declared neighbour that sets the cap


@dataclass(frozen=True)
class EnforcementState:
    cut: CutRecord = field(default_factory=CutRecord)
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
    state: EnforcementState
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


def is_over(power_dbm: float, cap_dbm: float, steps: PowerSteps | None) -> bool:
    if power_dbm <= cap_dbm + NOISE_DB:
        return False
    return not (steps and same_power(power_dbm, steps.floor_dbm(cap_dbm), steps))


def is_too_deep(
    cut: CutRecord,
    reading: Reading,
    allowed: Mandate,
    licensed_dbm: float,
    settings: EnforcementSettings,
) -> bool:
    """Below the operator's own setting, and below what a person has approved."""
    if settings.max_cut_db is None:
        return False
    settings_dbm = cut.original_dbm, reading.power_dbm, licensed_dbm
    home_dbm = next(each for each in settings_dbm if each is not None)
    floor_dbm = min(home_dbm, licensed_dbm) - settings.max_cut_db
    if allowed.approved_dbm is not None:
        floor_dbm = min(floor_dbm, allowed.approved_dbm - settings.hysteresis_db)
    return allowed.cap_dbm < floor_dbm - NOISE_DB
