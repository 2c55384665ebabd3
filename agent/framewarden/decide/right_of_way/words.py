"""Right of way in words: which rule applied, and who is at fault."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from framewarden.decide.alarms import about_neighbours
from framewarden.decide.control.decision_record import Grounds
from framewarden.decide.interference.paths import floor_dbm
from framewarden.decide.right_of_way.caps import Ruling
from framewarden.decide.right_of_way.differences import differences
from framewarden.decide.right_of_way.rules import BECAUSE
from framewarden.model.alarm import Alarm
from framewarden.model.station import StationKey

if TYPE_CHECKING:
    from framewarden.decide.right_of_way.assessment import RightOfWay

_COSTS_NAMED = 3


def grounds(rights: "RightOfWay", station: str, ruling: Ruling) -> Grounds:
    at_fault, because = station if ruling.rule == 2 else None, _because(rights, station, ruling)
    return Grounds(rule=ruling.rule, yield_to=ruling.yield_to, at_fault=at_fault, because=because)


def _because(rights: "RightOfWay", station: str, ruling: Ruling) -> str:
    key, acceptance = ruling.yield_to, rights.acceptance
    if key is None:
        return "the licence sets the cap"
    if ruling.rule == 2:
        return f"rule 2: {station} is at fault, being out of sync or off its frame"
    standing = acceptance.standings.get(key)
    if ruling.rule == 5:
        why = "the terms in our site file stay protected until our operator accepts the difference"
    elif key in acceptance.contested:
        why = "each holds the other pending, so both yield"
    elif key in acceptance.pending and standing and standing.why is None:
        why = f"{station}'s present terms came after its own, or rank below them"
    else:
        why = BECAUSE[standing.why if standing and standing.why else "listed"]
    is_held = any(each.station == station and each.held_by for each in rights.scene.newcomers)
    if is_held and ruling.share and ruling.share.fraction < 0.995:
        why += f", and {station} came later than others, so it takes only what they leave"
    return f"rule {ruling.rule}: {why}; nobody is at fault"


def path_notes(rights: "RightOfWay") -> dict[StationKey, str]:
    """For the neighbours whose low DU is no reason for us to cut."""
    acceptance = rights.acceptance
    pending = (key for key in acceptance.pending if key not in acceptance.contested)
    return {key: f"rule 3: {key[1]} is pending, so it must yield" for key in pending} | {
        key: f"rule 1: {key[1]} is at fault, so it must yield" for key in rights.table.at_fault
    }


def standing_of(rights: "RightOfWay", key: StationKey, *, offline: bool) -> dict[str, Any]:
    acceptance = rights.acceptance
    standing, pending = acceptance.standings.get(key), key in acceptance.pending
    why = standing.why if standing and key in rights.table.declared else "listed"
    states = ("pending", pending), ("at fault", key in rights.table.at_fault), ("offline", offline)
    return {
        "standing": next((state for state, holds in states if holds), "accepted"),
        "accepted_because": BECAUSE[why] if why and not pending else None,
        "refused": bool(standing and standing.order == "refused"),
        "both_yield": key in acceptance.contested,
        "changes": changes_of(rights, key),
        "accepting_costs": [
            {"station": name, "power_cap_dbm": cap_dbm} for name, cap_dbm in _caps(rights, key)
        ],
    }


def changes_of(rights: "RightOfWay", key: StationKey) -> list[str]:
    """From the terms that we protect to those that it declares."""
    acceptance, rules = rights.acceptance, rights.site.rulebook
    if key in acceptance.pending:
        terms = acceptance.standings[key].terms
        return differences(terms, acceptance.present(key), rules) if terms else ["it is new"]
    listed = acceptance.listed.get(key)
    return differences(listed.station, acceptance.present(key), rules, rough=True) if listed else []


def _caps(rights: "RightOfWay", key: StationKey) -> Iterator[tuple[str, float]]:
    cost = rights.acceptance.costs.get(key, {})
    for station in rights.site.stations:
        if cuts_db := [cut_db for (name, _), cut_db in cost.items() if name == station.id]:
            yield station.id, station.carrier.power_dbm - max(cuts_db)


def _cost_text(rights: "RightOfWay", key: StationKey) -> str:
    if key not in rights.acceptance.costs:
        return "what accepting would cost is being worked out"
    caps = sorted(_caps(rights, key), key=lambda each: each[1])[:_COSTS_NAMED]
    text = ", ".join(f"{name} at {floor_dbm(cap_dbm):.1f} dBm" for name, cap_dbm in caps)
    text += ", which is as good as RF off" * any(cap_dbm < 0 for _, cap_dbm in caps)
    return f"accepting would cap {text}" if caps else "accepting would cost nothing now"


def alarms(rights: "RightOfWay") -> list[Alarm]:
    acceptance, pending = rights.acceptance, {}
    for key in acceptance.pending:
        if key in acceptance.contested:
            pending[key] = ["it holds us pending too, so by rule 3 both yield"]
        elif acceptance.standings[key].order != "refused":
            pending[key] = [
                *changes_of(rights, key),
                "by rule 3 it must yield",
                _cost_text(rights, key),
            ]
    differing = {
        key: changes
        for key in acceptance.listed
        if key not in acceptance.pending and (changes := changes_of(rights, key))
    }
    yielded_to = (ruling.yield_to for ruling in rights.rulings.values())
    stalled = {
        key: ["each holds the other pending, and our cap is lowered for it"]
        for key in acceptance.contested.intersection(yielded_to)
        if acceptance.standings[key].order != "refused"
    }
    return [
        *about_neighbours("both_yield", stalled, rights.site.contacts),
        *about_neighbours("neighbour_pending", pending, rights.site.contacts),
        *about_neighbours("neighbour_differs", differing, rights.site.contacts),
    ]
