"""The verdict on a site and its stations. It is "ok" only where nothing is in doubt."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Literal, NamedTuple, get_args

from framewarden.daemon.catalogue import catalogue
from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.daemon.terrain import failing_over_terrain
from framewarden.decide.alarms import settled_text
from framewarden.decide.control.state import StationView
from framewarden.exchange.clock import read_clocks

Level = Literal["critical", "unknown", "warning", "unconfirmed", "ok"]
Source = Literal["measured", "declared", "assumed"]

LEVELS: tuple[Level, ...] = get_args(Level)  # worst first

# A value is measured where the station reported every key of one of its sets.
_EVIDENCE = {
    "power": [{"power_dbm"}],
    "rf": [{"rf_on"}],
    "carrier": [{"carrier.centre_mhz", "carrier.bandwidth_mhz"}],
    "frame_pattern": [{"frame.config", "frame.special_subframe"}, {"frame.slots"}],
    "frame_offset": [{"frame.offset_ts"}],
    "azimuth": [{"antenna.azimuth_deg"}],
    "position": [{"position"}],
}
# RF that is not reported counts as on, and few stations know where they stand or point.
_NEEDED_FOR_OK = ("power", "carrier", "frame_pattern", "frame_offset")


class Reason(NamedTuple):
    level: Level
    name: str  # of an alarm or a caveat
    station: str  # empty where it is about the whole site
    message: str


def level_of(reasons: Iterable[Reason]) -> Level:
    return min((reason.level for reason in reasons), key=LEVELS.index, default="ok")


def ranked(reasons: Iterable[Reason]) -> list[Reason]:
    places = {name: place for place, name in enumerate(_levels())}
    return sorted(reasons, key=lambda each: (LEVELS.index(each.level), places.get(each.name, 0)))


def site_reasons(monitor: SiteMonitor) -> list[Reason]:
    """Those that hold for every station."""
    return _reasons(monitor, "", _site_caveats(monitor))


def station_reasons(monitor: SiteMonitor, view: StationView) -> list[Reason]:
    return _reasons(monitor, view.station.id, _station_caveats(monitor, view))


def sources(view: StationView) -> dict[str, Source]:
    """Where each value in the assessment comes from."""
    measured, timing = set(view.observed.measured), view.timing
    otherwise: Source = "assumed" if is_unseen(view) else "declared"
    found: dict[str, Source] = {
        value: "measured" if any(keys <= measured for keys in sets) else otherwise
        for value, sets in _EVIDENCE.items()
    }
    if timing is None or timing.verdict == "unknown":
        return found | {"timing": "assumed"}
    return found | {"timing": "declared" if timing.declared else "measured"}


def is_unseen(view: StationView) -> bool:
    polled = view.polls
    return view.station.driver is not None and (polled.last is None or polled.unreachable)


def can_cut(view: StationView) -> bool | None:
    """None until the station has said."""
    if view.station.driver is None:
        return False
    reading = view.polls.value
    return bool(reading.controls.power or reading.controls.can_switch_off) if reading else None


def is_stale(monitor: SiteMonitor, view: StationView) -> bool:
    """A poll that hangs fails only at its timeout, and until then raises no alarm."""
    driver, age_s = view.station.driver, view.reading_age_s
    if driver is None or age_s is None:
        return False
    interval_s = driver.poll_interval_s(monitor.site.poll_interval_s)
    return age_s > view.station.timing.stale_after_s(interval_s)


def _reasons(
    monitor: SiteMonitor, station: str, caveats: Iterable[tuple[str, str]]
) -> list[Reason]:
    alarms = [(alarm.name, alarm.message) for alarm in monitor.board.of(station)]
    return [
        Reason(_levels().get(name, "critical"), name, station, message)
        for name, message in (*alarms, *caveats)
    ]


@cache
def _levels() -> dict[str, Level]:
    return {
        name: "unknown" if entry.blind else entry.severity or "unconfirmed"
        for name, entry in catalogue().entries.items()
    }


def _site_caveats(monitor: SiteMonitor) -> Iterator[tuple[str, str]]:
    site, exchange = monitor.site, monitor.exchange
    standing = {alarm.name for alarm in monitor.board.of("")}
    if waits := monitor.waiting_for:
        yield "not_ready", f"waiting for {', '.join(waits[:5])}" + " and more" * (len(waits) > 5)
    elif site.mqtt and not exchange.connected and "broker_unreachable" not in standing:
        yield "change_pending", "the broker is not connected"
    if monitor.loops.faults and "internal_error" not in standing:
        yield "change_pending", f"failing: {', '.join(monitor.loops.faults)}"
    if monitor.core.neighbours_heard and not exchange.neighbours():
        yield "no_neighbours", ""
    if why := monitor.terrain.caveat:
        yield "terrain_unknown", why
    if why := monitor.listeners.caveat:
        yield "air_unproven", why
    if site.mode == "observe":
        yield "observe_mode", ""
    elif (mqtt := site.mqtt) and mqtt.trust == "broker" and not mqtt.has_login:
        yield "broker_open", "anybody who can reach the broker can have our power cut"
    if claims := monitor.core.rights.unpinned_claims():
        yield "priority_unpinned", _some([f"{key[1]} of {key[0]}" for key in claims])
    if removed := monitor.core.table.removed_on_air(read_clocks()):
        yield "neighbour_removed", _some([f"{key[1]} of {key[0]}" for key in removed])
    if lifts := [text for text, _ in monitor.core.lifts.values()]:
        yield "cap_lifted", _some(lifts)
    if site.rulebook.provisional:
        yield "provisional_rules", "; ".join(site.rulebook.provisional)


def _some(texts: list[str]) -> str:
    return " | ".join(texts[:3]) + (f" | and {len(texts) - 3} more" if texts[3:] else "")


def _station_caveats(monitor: SiteMonitor, view: StationView) -> Iterator[tuple[str, str]]:
    name, timing, interference = view.station.id, view.timing, view.interference
    if timing is None:
        return
    standing = {alarm.name for alarm in monitor.board.of(name)}
    if is_stale(monitor, view) and "station_unreachable" not in standing:
        yield "reading_stale", f"{name}: last read {view.reading_age_s:.0f} s ago"
    # A neighbour's news is assessed at once, but is alarmed only when a poll under way has ended.
    unsettled, settled = monitor.core.conflicts(name)
    if settled.exist:
        yield "conflict_settled", f"{name}: {settled_text(interference, *settled)}"
    harmful = unsettled.exist or interference.over_cap
    if (harmful or timing.verdict != "within") and not standing:
        yield "change_pending", ""
    if monitor.site.mode == "enforce" and can_cut(view) is False:
        reading = view.polls.value
        why = reading.controls.note if reading else "it has no driver"
        yield "no_control", why and f"{name}: {why}"
    if paths := failing_over_terrain(interference):
        yield "fails_over_terrain", paths
    if monitor.site.mode == "enforce" and can_cut(view) and not view.control_is_proven:
        yield "control_unproven", f"{name}: no write has been seen to work"
    found = sources(view)
    if declared := [value for value in _NEEDED_FOR_OK if found[value] == "declared"]:
        yield "values_declared", f"{name}: {', '.join(declared).replace('_', ' ')}"
    if found["timing"] == "declared":
        yield "timing_declared", f"{name}: {timing.reason}"
