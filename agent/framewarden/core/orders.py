"""A person's orders to a site. Each raises InputError, and has then changed nothing."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from framewarden.core.site import Effects, SiteCore
from framewarden.decide.control import controller, events
from framewarden.decide.control.effects import Note, PollWithin, Wake
from framewarden.decide.control.orders import Sender, to_release
from framewarden.decide.control.state import StationState
from framewarden.decide.right_of_way import rules, words
from framewarden.model.errors import InputError
from framewarden.model.moment import Moment
from framewarden.model.station import StationKey


class UnknownName(InputError):
    pass


def stations_named(core: SiteCore, station: str | None) -> list[str]:
    """None names them all."""
    if station is None:
        return list(core.stations)
    if station not in core.stations:
        raise UnknownName(f"no station '{station}'; there are: {', '.join(core.stations)}")
    return [station]


def give(
    core: SiteCore, names: Sequence[str], request: events.Request, sender: Sender, now: Moment
) -> Effects:
    return core.order(dict.fromkeys(names, events.Ordered(request, sender)), now)


def release(
    core: SiteCore,
    names: Sequence[str],
    kind: Literal["lockout", "hold"],
    sender: Sender,
    order_id: str | None = None,
    reason: str | None = None,
) -> events.Release:
    standing = {name: core.stations[name].orders for name in names}
    ids = to_release(standing, kind, sender, order_id, reason)
    return events.Release(frozenset(ids), lets_rf_on=kind == "lockout")


def awaiting_approval(core: SiteCore, names: Sequence[str]) -> list[str]:
    if found := [name for name in names if core.stations[name].decision.awaits]:
        return found
    raise InputError("no cut is waiting for approval")


def with_unknown_cut(core: SiteCore, names: Sequence[str], *, only_one: bool) -> list[str]:
    found = [name for name in names if _is_unexplained(core.stations[name])]
    if not found:
        raise InputError("no station is off or low for an unknown reason")
    if only_one and len(found) > 1:
        raise InputError(f"say which, by --station: {', '.join(found)}")
    return found


def _is_unexplained(state: StationState) -> bool:
    is_off = not (state.observed.rf_on or state.cut.switched_off or state.must_be_off)
    return is_off or any(each.kind == "unknown_cut" for each in state.inhibits)


def check_unused(core: SiteCore, station: str, site_name: str) -> None:
    place = core.stations[station].place
    in_use = place.placement.site, place.move.site if place.move else None
    if any(site and site.name == site_name for site in in_use):
        raise InputError(f"{station} is at '{site_name}' or on its way there; move it first")


def check_move(
    core: SiteCore, station: str, move: events.StartMove, sender: Sender, now: Moment
) -> None:
    """Raises if `give` would, so that nothing is put in force for a move that cannot start."""
    controller.step(core.stations[station], events.Ordered(move, sender), now)


def confirm_date(core: SiteCore, day: date, now: Moment) -> Effects:
    if day != (today := now.local.date()):
        raise InputError(f"the gateway's clock says {today}; set it first")
    core.date_confirmed_at_s = now.monotonic_s
    polls: Effects = [(name, each) for name in core.stations for each in (PollWithin(0), Wake())]
    return [("", Note("order", "date-confirmed", f"the date is {day}")), *polls]


def judge_neighbour(
    core: SiteCore, key: StationKey, verdict: Literal["accepted", "refused"], now: Moment
) -> Effects:
    if core.table.details(key, now) is None:
        raise UnknownName(f"no neighbour '{key[1]}' of '{key[0]}' is known")
    effects = core.reassess(now) if core.table.changed else []
    changes = "; ".join(words.changes_of(core.rights, key))
    core.rights.acceptance.order(key, verdict, now.unix_s)
    message = f"{key[1]} of {key[0]}: {verdict} by the operator" + f": {changes}" * bool(changes)
    return [*effects, ("", Note("neighbour", verdict, message)), *_taken_in(core, key, now)]


def remove_neighbour(core: SiteCore, key: StationKey, now: Moment) -> Effects:
    """Forgets what was heard of it. A site file's entry stays."""
    if key in core.forgotten:
        core.remove_cause(key, now)
    elif not core.table.remove(key, now):
        raise UnknownName(f"no neighbour '{key[1]}' of '{key[0]}' was heard over MQTT")
    standing = core.rights.acceptance.standings.get(key)
    effects = _taken_in(core, key, now)
    if not (standing and standing.why in rules.ITS_OWN_RIGHT):  # which no paperwork of ours ends
        core.rights.acceptance.forget(key)
    message = f"neighbour {key[1]} of {key[0]} removed by the operator"
    return [*effects, ("", Note("daemon", "neighbour-removed", message))]


def _taken_in(core: SiteCore, key: StationKey, now: Moment) -> Effects:
    core.neighbour_orders += 1
    effects = core.reassess(now)
    core.lifts.pop(key, None)  # the operator has seen to it
    return effects
