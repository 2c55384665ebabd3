"""A station's alarms in words: the value, the limit, who is affected and what to do."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from framewarden.decide.interference.assessor import StationInterference
from framewarden.decide.interference.paths import floor_dbm
from framewarden.decide.interference.result import PathKey, Summed
from framewarden.decide.licence import is_same_channel, licence_problems
from framewarden.decide.observed import Observed
from framewarden.decide.timing.verdict import until_collision_s
from framewarden.decide.timing.words import duration_text
from framewarden.model.alarm import Alarm
from framewarden.model.rulebook import Rulebook
from framewarden.model.station import Station, StationKey
from framewarden.model.timing import TimingVerdict

Contacts = Mapping[str, str]  # how to reach each operator

_NAMED = 3
_POWER_ROUNDING_DB = 0.05
_ADVICE = {
    "neighbour_stale": "Still protected as last declared; remove it if it is gone for good",
    "neighbour_offline": "Still taken as last declared, but nobody is watching its station",
    "neighbour_out_of_bounds": "Protected at the bounded values; ask its operator about them",
    "neighbour_breaks_rules": "Rule 1: it is at fault, so we are not cut; tell its operator",
    "neighbour_pending": "`framewarden neighbours` can accept or refuse it",
    "both_yield": "Whoever came second should accept the other, with `framewarden neighbours`",
    "neighbour_differs": "Rule 5: our site file's terms stay protected; mend the file, or accept",
    "neighbour_untrusted": "It is not protected; if it is real, pin its operator's key",
}


def du_alarms(
    interference: StationInterference,
    paths: Sequence[PathKey],
    summed: Sequence[Summed],
    contacts: Contacts,
) -> list[Alarm]:
    parts = [path.message for path in interference.paths_named(paths[:_NAMED])] + _more(paths)
    share, path = interference.share, interference.limiting if interference.over_cap else None
    if path and share and share.claimants > 1:  # each path alone may meet its target
        parts.insert(
            0,
            f"{path.label}: {share.claimants} stations share this allowance; our "
            f"{share.fraction:.0%} of it needs a cut to {floor_dbm(path.power_cap_dbm):.1f} dBm",
        )
    to_call = (key[0] for key, _, direction in paths[:_NAMED] if direction == "incoming")
    if not (parts := [*parts, *summed_texts(summed), *contact_texts(to_call, contacts)]):
        return []
    station = interference.on_air.station.id
    return [Alarm(name="du_below_target", station=station, message=" | ".join(parts))]


def settled_text(
    interference: StationInterference, paths: Sequence[PathKey], summed: Sequence[Summed]
) -> str:
    """With no advice, since nobody need act."""
    parts = [path.finding for path in interference.paths_named(paths[:_NAMED])]
    return " | ".join([*parts, *_more(paths), *summed_texts(summed)])


def _more(paths: Sequence[PathKey]) -> list[str]:
    return [f"and {len(paths) - _NAMED} more"] * (len(paths) > _NAMED)


def contact_texts(operators: Iterable[str], contacts: Contacts) -> list[str]:
    known = (name for name in dict.fromkeys(operators) if name in contacts)
    return [f"To reach {name}: {contacts[name]}" for name in known]


def summed_texts(summed: Sequence[Summed]) -> list[str]:
    """Where several neighbours together take DU below its target."""
    return [
        f"{each.label}: together DU {each.du_db:.1f} dB, needs {each.target_db:.1f} dB; the "
        + "largest shares are "
        + ", ".join(f"{key[1]} {fraction:.0%}" for key, fraction in each.shares[:_NAMED])
        for each in summed
    ]


def at_risk(interference: StationInterference, timing: TimingVerdict) -> str:
    """Who a timing fault hits first, and when."""
    if timing.verdict == "within" and timing.sync_state != "holdover":
        return ""
    first = interference.first_collision()
    if first is None:
        return ""
    (_, neighbour), collision_bound_ns = first
    if timing.timeline_bound_ns is None or timing.timeline_bound_ns >= collision_bound_ns:
        return f"{neighbour}'s uplink, now"
    left_s = until_collision_s(timing, collision_bound_ns)
    return f"{neighbour}'s uplink" + ("" if left_s is None else f", in {duration_text(left_s)}")


def licence_alarms(observed: Observed, rulebook: Rulebook) -> list[Alarm]:
    station = observed.station
    problems = licence_problems(station, observed.power_dbm, rulebook)
    if observed.power_dbm > station.carrier.power_dbm + _POWER_ROUNDING_DB:
        problems.append(
            f"power is {observed.power_dbm:.1f} dBm, licensed for {station.carrier.power_dbm:.1f}"
        )
    return alarm_if("licence_exceeded", station.id, "; ".join(problems))


def reading_alarms(observed: Observed, written: Station, unreachable: str | None) -> list[Alarm]:
    now, filed = observed.station.carrier, written.carrier
    carrier = ""
    if not is_same_channel(now, filed):
        carrier = (
            f"the carrier is {now.bandwidth_mhz:g} MHz wide at {now.centre_mhz:g} MHz, but the "
            f"site file says {filed.bandwidth_mhz:g} at {filed.centre_mhz:g}"
        )
    silence = unreachable and f"{unreachable}; taken as on the air at full power"
    return [
        *alarm_if("station_unreachable", written.id, silence),
        *alarm_if("carrier_differs", written.id, carrier),
        *alarm_if("reading_invalid", written.id, "; ".join(observed.problems)),
    ]


def alarm_if(name: str, station: str, text: str | None) -> list[Alarm]:
    return [Alarm(name=name, station=station, message=f"{station}: {text}")] if text else []


def about_neighbours(
    name: str, problems: Mapping[StationKey, Sequence[str]], contacts: Contacts
) -> list[Alarm]:
    """One alarm for them all, or none."""
    if not problems:
        return []
    named = [
        f"{station} ({operator}): {'; '.join(texts)}"
        for (operator, station), texts in islice(problems.items(), _NAMED)
    ]
    if len(problems) > len(named):
        named.append(f"And {len(problems) - len(named)} more")
    reach = contact_texts((operator for operator, _ in islice(problems, _NAMED)), contacts)
    return [Alarm(name=name, station="", message=". ".join([*named, _ADVICE[name], *reach]))]
