"""The RF interlock: every reason why a station must stay as it is, and the permit for a write."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from framewarden.decide.control.cut_record import Action, CutRecord, out_of_sight
from framewarden.decide.control.inhibits import KINDS, Inhibit
from framewarden.decide.control.orders import Order, of_kind
from framewarden.decide.control.own_power import unknown_cut
from framewarden.decide.control.situation import (
    NOISE_DB,
    Constraints,
    Mandate,
    is_over,
    is_too_deep,
)
from framewarden.decide.interference.paths import floor_dbm
from framewarden.decide.licence import outside_channel_text
from framewarden.model.moment import utc_text
from framewarden.model.reading import Reading

if TYPE_CHECKING:
    from framewarden.decide.control.state import StationState

_NO_CAP_DBM = 1000
_SEAL = object()


def inhibits(state: "StationState") -> list[Inhibit]:
    """People's orders first, and then what the evidence has against it."""
    place, cut, site, reading = state.place, state.cut, state.assessment, state.polls.value
    move, timing, settings = place.move, state.timing, state.setup.enforcement
    licensed = state.station.carrier
    carrier = state.unlicensed and outside_channel_text(state.unlicensed, licensed)
    is_confirmed = state.unlicensed_polls >= settings.confirm_polls
    missing = out_of_sight(cut, reading) if reading else []
    forgotten = ", ".join(f"{key[1]} of {key[0]}" for key in site.forgotten) if site else ""
    knows_its_sites = not (site and site.recovering)
    reasons = {
        "move": move and move.keeps_rf_off and f"it is moving to '{move.site.name}'",
        "position_not_agreed": knows_its_sites and place.problem,
        "terms_not_agreed": knows_its_sites and place.broken_terms,
        "outside_licence": is_confirmed and carrier,
        "cap_unmet": reading
        and cap_unmet(cut, reading, state.cap_dbm, licensed.power_dbm, settings.hysteresis_db),
        "carrier_in_doubt": not is_confirmed and carrier,
        "position_in_doubt": place.in_doubt and "GNSS has yet to confirm where it is",
        "timing_in_doubt": timing and timing.until_unsynchronised_s is not None and timing.reason,
        "value_unreported": missing and f"it no longer reports its {' or '.join(missing)}",
        "neighbours_unheard": not (site and site.neighbours_heard) and "neighbours may be missing",
        "neighbour_forgotten": forgotten and f"the cut is for {forgotten}, whose terms are lost",
        "terrain_unknown": site and not site.terrain_known and "the cap may be too high",
        "unknown_cut": unknown_cut(state.own_power, cut, reading, state.cap_dbm),
    }
    found = [
        Inhibit(kind, kind, str(reason), KINDS[kind].switches_off)
        for kind, reason in reasons.items()
        if reason
    ]
    return [*ordered(state.orders, _moving(state)), *found]


def _moving(state: "StationState") -> str | None:
    move = state.place.move
    return move.id if move and move.is_under_way else None


def ordered(orders: Sequence[Order], moving: str | None) -> Iterator[Inhibit]:
    for order in orders:
        if order.kind in KINDS and not (order.move and order.move == moving):
            ends = None if order.ends_unix_s is None else utc_text(order.ends_unix_s)
            told = order.by, order.since, ends
            yield Inhibit(order.id, order.kind, order.reason, order.locks_out, *told)


def cap_unmet(
    cut: CutRecord, reading: Reading, cap_dbm: float, licensed_dbm: float, hysteresis_db: float
) -> str | None:
    """For RF that we have off. It needs some room, or it would come and go with the cap."""
    if not cut.switched_off:
        return None
    steps, lowest_dbm = reading.controls.power, reading.power_dbm
    if lowest_dbm is None:
        lowest_dbm = licensed_dbm
    elif steps:
        lowest_dbm = steps.min_dbm
    needed_dbm = max(lowest_dbm, min(lowest_dbm + hysteresis_db, licensed_dbm))
    if cap_dbm + NOISE_DB >= needed_dbm:
        return None
    return f"the cap is {floor_dbm(cap_dbm):.1f} dBm, and RF needs {needed_dbm:.1f} dBm to come on"


def constraints_of(state: "StationState") -> Constraints:
    mode, ceiling_dbm = state.setup.mode, state.place.ceiling_dbm
    found = tuple(inhibits(state))
    return Constraints(mode, state.cap_dbm, ceiling_dbm, state.orders, found, _moving(state))


def mandate(constraints: Constraints, cut: CutRecord, reading: Reading | None) -> Mandate:
    """What enforcement is to aim for, and what it may write."""
    mode, cap_dbm, ceiling_dbm, orders, standing, _ = constraints
    giving_back = {order.id for order in orders if order.restore}
    holds = [each for each in standing if each.blocks == "any_write"]
    held = any(each.id not in giving_back for each in holds)
    clear = len(standing) == len(holds)
    enforcing = mode == "enforce" and not holds
    off = next((each for each in standing if each.switches_off), None)
    locked_out = any(each.switches_off and each.is_order for each in standing)
    if locked_out and not enforcing:  # it acts in any mode and under a hold, but orders no cut
        enforcing, cap_dbm = True, _NO_CAP_DBM
    ordered_back = clear and not held and bool(giving_back or of_kind(orders, "resume"))
    if ordered_back and cut.switched_off and not (reading and reading.rf_on):
        enforcing = True  # RF comes on under the cap, so a cut may have to come first
    elif ordered_back and giving_back:
        cap_dbm = ceiling_dbm
    approvals_dbm = (each.power_dbm for each in orders if each.power_dbm is not None)
    return Mandate(
        cap_dbm=cap_dbm,
        enforcing=enforcing,
        must_be_off=f"{'locked out: ' * locked_out}{off.reason}" if off else None,
        at_once=locked_out,
        may_restore=clear,
        ordered_back=ordered_back,
        approved_dbm=min(approvals_dbm, default=None),
    )


def needs_approval(state: "StationState") -> bool:
    """It is above its cap, and may be neither cut so deep nor switched on as it is."""
    return _needs_approval(state, mandate(constraints_of(state), state.cut, state.reading))


def _needs_approval(state: "StationState", allowed: Mandate) -> bool:
    reading, limits = state.reading, (state.station.carrier.power_dbm, state.setup.enforcement)
    if not (reading and is_over(state.observed.power_dbm, allowed.cap_dbm, reading.controls.power)):
        return False
    return is_too_deep(state.cut, reading, allowed, *limits)


def returns_to_dbm(state: "StationState") -> float | None:
    """The most that a station which we have cut will be given, if nothing is in the way."""
    cut, allowed = state.cut, mandate(constraints_of(state), state.cut, state.reading)
    if not (cut.is_cut and allowed.may_restore and (allowed.enforcing or allowed.ordered_back)):
        return None
    if state.reading is None or _needs_approval(state, allowed):
        return None
    most_dbm = floor_dbm(
        min(each for each in (allowed.cap_dbm, cut.original_dbm) if each is not None)
    )
    return most_dbm if cut.switched_off or most_dbm > state.observed.power_dbm else None


@dataclass(frozen=True)
class Permit:
    """No write is made without one, and only `permit` can make one."""

    action: Action
    seal: object = field(repr=False)

    def __post_init__(self) -> None:
        if self.seal is not _SEAL:
            raise TypeError("only the interlock gives permits")


def permit(state: "StationState", action: Action) -> Permit | str:
    """Asked just before each write, since an order may have come after its decision. Or why not."""
    if (reading := state.reading) is None:
        return "the station cannot be read"
    constraints = constraints_of(state)
    allowed, against = mandate(constraints, state.cut, reading), constraints.inhibits
    licensed_dbm = state.station.carrier.power_dbm
    if action.kind == "rewrite":  # the write test changes nothing, so a doubt is no reason
        against = tuple(each for each in against if each.blocks != "raise_power")
        may = not against
    elif action.kind in ("cut", "rf-off"):
        against = tuple(each for each in against if each.blocks == "any_write")
        may = allowed.enforcing
    else:
        may = allowed.may_restore and (allowed.enforcing or allowed.ordered_back)
        power_dbm = next(
            each for each in (action.power_dbm, reading.power_dbm, licensed_dbm) if each is not None
        )
        if may and is_over(power_dbm, allowed.cap_dbm, reading.controls.power):
            return f"the cap is now {floor_dbm(allowed.cap_dbm):.1f} dBm"
    if may:
        return Permit(action, _SEAL)
    return "; ".join(each.text for each in against) or "the site is in observe mode"
