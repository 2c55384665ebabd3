"""The rules of right of way. A low DU says that two stations conflict; these say which yields.

1. Whoever is at fault yields.            5. Protection shrinks only on good evidence.
2. Nothing excuses a fault.               6. Switching RF on can hurt a person.
3. Between equals, the newcomer yields.   7. A bad date or a wandering fix is not a move.
4. An operator is not its own neighbour.  8. A conflict that is settled pages nobody.

Rule 4 is a disposition, in `interference/terms.py`; rule 8 is in `conflicts.py`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import chain
from typing import Literal

from framewarden.decide.demands import Terms
from framewarden.model.frame import Frame
from framewarden.model.on_air import OnAir

# Rule 1. Our cap is worked out with each neighbour as it should be.


def should_be(on_air: OnAir, terms: Terms, listed: Frame | None, accepted: Frame | None) -> OnAir:
    """On its accepted frame, and in sync. A frame that breaks the rules needs our file's word."""
    frame, bound_ns = on_air.station.frame, on_air.timing_bound_ns
    if frame != listed and terms.frame_fault(frame):
        frame = accepted or listed or terms.nearest_frame(frame)
    if bound_ns is None or bound_ns > terms.tolerance_ns:
        bound_ns = terms.tolerance_ns
    if frame is on_air.station.frame and bound_ns == on_air.timing_bound_ns:
        return on_air
    station = on_air.station.model_copy(update={"frame": frame})
    return on_air.model_copy(update={"station": station, "timing_bound_ns": bound_ns})


# Rules 2 and 3. A station at fault, and a newcomer, take only what is left of an allowance.

NEGLIGIBLE = 0.01  # of an allowance: 0.04 dB. Or a full one would silence the whole country


def left_by(claimed_by_others: float) -> float:
    """Of a victim's allowance. Those that fail together share it."""
    return max(1 - claimed_by_others, NEGLIGIBLE)


# Rule 3. Terms are accepted for one of these reasons. All others are pending.

Why = Literal["listed", "signed", "operator", "first", "priority", "harmless", "own", "all"]
BECAUSE: dict[Why, str] = {
    "listed": "our site file lists it",
    "signed": "we signed for its terms",
    "operator": "our operator accepted it",
    "first": "it was there first",
    "priority": "it has priority",
    "harmless": "it cost us nothing when it came",
    "own": "it is our own operator's",
    "all": "enforcement.accept is all",
}
ITS_OWN_RIGHT = ("first", "signed", "priority")
KEEPS_ITS_PLACE_S = 30 * 86_400
NOTHING_DB = 0.01


@dataclass(frozen=True)
class Arrival:
    """What is known of terms that we have not judged before."""

    own: bool
    listed: bool
    signed: bool
    outranks_us: bool
    before_us: bool  # our terms are not yet published, or our memory is lost
    accept_all: bool


def why_accepted(arrival: Arrival) -> Why | None:
    """None: it depends on what the terms cost us."""
    reasons: tuple[tuple[bool, Why], ...] = (
        (arrival.own, "own"),
        (arrival.listed, "listed"),
        (arrival.signed, "signed"),
        (arrival.outranks_us, "priority"),
        (arrival.before_us, "first"),
        (arrival.accept_all, "all"),
    )
    return next((why for holds, why in reasons if holds), None)


Cost = dict[tuple[str, tuple[str, str]], float]  # dB off the licence, by our station and victim


def keeps_its_place(cost: Cost, accepted_costs: Iterable[Cost]) -> bool:
    """Terms that cost nothing, that shrink, or that return to what was lately accepted."""
    return any(
        all(cut_db <= had.get(key, 0) + NOTHING_DB for key, cut_db in cost.items())
        for had in chain([{}], accepted_costs)
    )


def may_refuse(why: Why | None) -> bool:
    """A refusal takes back only our operator's own word: it binds nobody who has a right."""
    return why in (None, "operator")


def both_yield(*, we_hold_it: bool, it_holds_us: bool, it_enforces: bool, we_know: bool) -> bool:
    """Two enforcing sites never both refuse to yield.

    `we_know`: we heard it arrive before we had its card, and it is not as sure of us, so that its
    word may rest only on the order of cards. It then yields alone.
    """
    return we_hold_it and it_holds_us and it_enforces and not we_know


# Rule 6. RF that we switched off stays off, where a person may have come to rely on that.

FRESH_STATE_S = 180


# Rule 7. The smaller an excursion, the longer it must last; and a date does not jump.

_SURE_M, _SURE_S, _LONGEST_S = 500, 1.5, 300
_EARLIEST_DAY = date(2026, 1, 1)  # this program is younger


def must_last_s(excursion_m: float) -> float:
    if excursion_m >= _SURE_M:
        return 0
    return min(_SURE_S * (_SURE_M / max(excursion_m, 1)) ** 2, _LONGEST_S)


def is_good_date(day: date, last_good: date | None, *, clock_stepped: bool) -> bool:
    if day < _EARLIEST_DAY:
        return False
    if last_good is None or last_good < _EARLIEST_DAY or day == last_good:
        return True
    return day == last_good + timedelta(1) and not clock_stepped
