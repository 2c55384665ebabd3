"""Each metric's name and meaning, and the values that are read straight from the daemon."""

from collections.abc import Iterator
from typing import get_args

from framewarden import __version__
from framewarden.daemon import verdict
from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.daemon.web.air import air_series
from framewarden.daemon.web.status import first_collision
from framewarden.decide.control.state import StationView
from framewarden.model.reading import SyncState
from framewarden.model.units import NS_PER_S

Series = tuple[str, dict[str, str], float | None]  # name, labels, value; None: not known

_LEVELS = "0 ok, 1 unconfirmed, 2 warning, 3 unknown, 4 critical"

# Without the prefix "framewarden_". A name that ends in "_total" is a counter.
FAMILIES = {
    "build_info": "Always 1; the labels give the version and the rulebook.",
    "ready": "1 once every station has been assessed against every neighbour.",
    "enforcing": "1 in enforce mode, 0 in observe mode.",
    "verdict_level": f"The site's verdict: {_LEVELS}.",
    "station_verdict_level": f"The station's verdict: {_LEVELS}.",
    "alarm_active": "1 while the alarm stands.",
    "alarm_acknowledged": "1 while a person has acknowledged the alarm; otherwise no series.",
    "caveat_active": "1 while the caveat keeps the verdict from being ok.",
    "neighbours": "Neighbouring stations and receivers that are protected.",
    "du_db": "Predicted DU on a path with one of the worst neighbours.",
    "lowest_du_db": "The lowest predicted DU over all neighbours.",
    "lowest_margin_db": "The least DU above its target, over the paths that can raise an alarm.",
    "violated_paths": "Paths that can raise an alarm and are below their DU target.",
    "tx_power_dbm": "Total conducted power, as read or else as declared.",
    "power_cap_dbm": "The highest power that protects every neighbour.",
    "licensed_power_dbm": "The licensed total conducted power.",
    "rf_on": "1 while RF is on, as read or else as declared.",
    "value_measured": "1 where the value is read from equipment, 0 where it is only declared.",
    "hold_left_seconds": "Time until enforcement resumes; 0 with no hold.",
    "timing_within": "1 while the time error is within the tolerance, 0 while it is outside.",
    "sync_state": "1 for the station's present sync state, 0 for the others.",
    "timing_offset_seconds": "The measured time error; positive is ahead.",
    "timing_bound_seconds": "The most that the time error can be.",
    "timing_tolerance_seconds": "The strictest tolerance that the station is held to.",
    "timing_until_limit_seconds": "In holdover, the time until the tolerance is passed.",
    "timing_until_collision_seconds": "In holdover, the time until a neighbour's uplink is hit.",
    "timing_until_unsynchronised_seconds": "What is left of the grace period of unknown timing.",
    "station_up": "1 while the station answers its polls.",
    "reading_age_seconds": "The age of the last good reading.",
    "polls_total": "Polls of the station, answered or not.",
    "poll_failures_total": "Polls of the station that failed.",
    "polls_missed_total": "Polls of the station that were skipped because an earlier one ran late.",
    "writes_total": "Writes of power or RF, by the station's answer.",
    "clock_locked": "1 while the clock is locked to its reference.",
    "clock_polls_total": "Polls of the clock, answered or not.",
    "clock_poll_failures_total": "Polls of the clock that failed.",
    "clock_polls_missed_total": "Polls of the clock that were skipped.",
    "listener_up": "1 while the receiver gives recordings.",
    "listener_recordings_total": "Recordings that were measured.",
    "air_offset_seconds": "How late a heard cell's frame is on the declared one.",
    "air_offset_uncertainty_seconds": "The uncertainty of that offset.",
    "air_pattern_info": "Always 1; the labels give the heard pattern and how it matches.",
    "air_level_dbfs": "A heard cell's level, in one reference element.",
    "air_age_seconds": "Time since the cell was last heard.",
    "air_path_loss_db": "The measured loss from a neighbour to a calibrated receiver.",
    "air_predicted_path_loss_db": "The model's loss on the same path.",
    "mqtt_connected": "1 while the broker is connected.",
    "mqtt_received_total": "MQTT messages received.",
    "mqtt_dropped_total": "MQTT messages that were not taken, by reason.",
}


def site_series(monitor: SiteMonitor) -> Iterator[Series]:
    site, exchange = monitor.site, monitor.exchange
    yield "build_info", {"version": __version__, "rulebook": site.rulebook.name}, 1
    yield "ready", {}, not monitor.waiting_for
    yield "enforcing", {}, site.mode == "enforce"
    yield "neighbours", {}, len(exchange.neighbours())
    for station, alarm in list(monitor.board.acknowledgements.given):
        yield "alarm_acknowledged", {"station": station, "alarm": alarm}, 1
    if protocol := exchange.protocol:
        yield "mqtt_connected", {}, exchange.connected
        yield "mqtt_received_total", {}, protocol.received
        for reason, count in list(protocol.dropped.items()):
            yield "mqtt_dropped_total", {"reason": reason}, count
    yield from air_series(monitor)
    for name, runner in monitor.clocks.items():
        clock, polled, sample = {"clock": name}, runner.polls, runner.polls.present
        yield "clock_locked", clock, sample.state == "locked" if sample else None
        yield "clock_polls_total", clock, polled.polls
        yield "clock_poll_failures_total", clock, polled.failures
        yield "clock_polls_missed_total", clock, runner.pace.missed


def station_series(monitor: SiteMonitor, view: StationView) -> list[Series]:
    """A list, so that all its values are of one moment."""
    ours, polled = {"station": view.station.id}, view.polls
    runner = monitor.runners.get(view.station.id)
    values: dict[str, float | None] = {
        "power_cap_dbm": view.cap_dbm,
        "licensed_power_dbm": view.station.carrier.power_dbm,
        "hold_left_seconds": view.hold_left_s,
        "timing_tolerance_seconds": view.tolerance_ns / NS_PER_S,
    }
    series: list[Series] = []
    stale = verdict.is_stale(monitor, view)
    if not (stale or verdict.is_unseen(view)):
        values |= {"tx_power_dbm": view.observed.power_dbm, "rf_on": view.observed.rf_on}
        for value, source in verdict.sources(view).items():
            measured = None if source == "assumed" else source == "measured"
            series.append(("value_measured", ours | {"value": value}, measured))
    if view.station.driver:
        values |= {
            "station_up": not (stale or polled.unreachable) if polled.polls else None,
            "reading_age_seconds": view.reading_age_s,
            "polls_total": polled.polls,
            "poll_failures_total": polled.failures,
            "polls_missed_total": runner.pace.missed if runner else None,
        }
        for outcome, count in view.writes.items():
            series.append(("writes_total", ours | {"outcome": outcome}, count))
    # While a poll hangs, the timing verdict is as old as the reading.
    if (timing := view.timing) and not (stale and timing.verdict == "within"):
        first = first_collision(view)
        values |= {
            "timing_within": None if timing.verdict == "unknown" else timing.verdict == "within",
            "timing_offset_seconds": _seconds(timing.offset_ns),
            "timing_bound_seconds": _seconds(timing.bound_ns),
            "timing_until_limit_seconds": timing.until_limit_s,
            "timing_until_collision_seconds": first["in_s"] if first else None,
            "timing_until_unsynchronised_seconds": timing.until_unsynchronised_s,
        }
        for state in get_args(SyncState) if timing.sync_state else ():
            series.append(("sync_state", ours | {"state": state}, state == timing.sync_state))
    return [*((name, ours, value) for name, value in values.items()), *series]


def _seconds(ns: int | None) -> float | None:
    return None if ns is None else ns / NS_PER_S
