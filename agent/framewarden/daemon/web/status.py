"""The documents of the JSON API."""

from datetime import UTC, datetime

from aiohttp import web

from framewarden import __version__
from framewarden.core.orders import stations_named
from framewarden.daemon import verdict
from framewarden.daemon.catalogue import catalogue
from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.daemon.web.air import air_status
from framewarden.daemon.web.handling import json_reply, monitor_of, paced
from framewarden.daemon.web.picture import Json, drawing_of
from framewarden.daemon.web.relocation import relocation_status
from framewarden.decide.control.interlock import needs_approval, returns_to_dbm
from framewarden.decide.control.state import StationView
from framewarden.decide.right_of_way import words
from framewarden.decide.timing.verdict import until_collision_s
from framewarden.exchange.clock import read_clocks
from framewarden.model.polls import PollHistory
from framewarden.model.station import StationKey
from framewarden.model.timing import ClockSample

routes = web.RouteTableDef()


async def site_status(monitor: SiteMonitor, detailed: list[StationView]) -> Json:
    # The slow part comes first, so that the verdict is as fresh as it can be.
    details = {w.station.id: await _details(monitor, w) async for w in paced(detailed)}
    site, shared = monitor.site, verdict.site_reasons(monitor)
    stations, reasons = [], list(shared)
    async for view in paced(monitor.core.views(read_clocks())):
        own = verdict.station_reasons(monitor, view)
        level = verdict.level_of([*shared, *own])
        stations.append(details.get(view.station.id, {}) | _summary(view) | {"verdict": level})
        reasons += own
    return {
        "version": __version__,
        "time": datetime.now(UTC).isoformat(timespec="seconds").replace("+00:00", "Z"),
        "verdict": verdict.level_of(reasons),
        "reasons": [reason._asdict() for reason in verdict.ranked(reasons)],
        "mode": site.mode,
        "ready": not monitor.waiting_for,
        "rulebook": {"name": site.rulebook.name, "provisional": site.rulebook.provisional},
        "broker_connected": monitor.exchange.connected if site.mqtt else None,
        "neighbour_count": len(monitor.exchange.neighbours()),
        "alarms": list(map(monitor.board.status, monitor.board.all())),
        "clocks": [_clock_status(name, clock.polls) for name, clock in monitor.clocks.items()],
        "listeners": air_status(monitor),
        "stations": stations,
        "events": list(monitor.store.recent),
    }


def order_status(view: StationView) -> Json:
    """What the sender of an order needs to know of it."""
    approvals_dbm = (each.power_dbm for each in view.orders if each.power_dbm is not None)
    keys = "id", "rf_on", "polls", "original_power_dbm", "hold", "lockout", "inhibits"
    return {key: value for key, value in _summary(view).items() if key in keys} | {
        "approved_dbm": min(approvals_dbm, default=None),
        "enforcing": view.setup.mode == "enforce",
        "switched_off": view.cut.switched_off,
        "reachable": view.reading is not None,
        "returns_to_dbm": returns_to_dbm(view),
        "needs_approval": needs_approval(view),
    }


def _hold_status(view: StationView) -> Json | None:
    if not (view.hold and view.hold_left_s):
        return None
    told = view.hold.model_dump(include={"id", "reason", "restore"})
    return told | {"left_s": round(view.hold_left_s, 1)}


def first_collision(view: StationView) -> Json | None:
    """Whose uplink a growing timing error would hit first, at what bound, and when."""
    first = view.interference.first_collision()
    if first is None or view.timing is None:
        return None
    (operator, name), bound_ns = first
    in_s = until_collision_s(view.timing, bound_ns)
    return {"operator": operator, "id": name, "bound_ns": bound_ns, "in_s": in_s}


def _summary(view: StationView) -> Json:
    observed = view.observed
    return {
        "id": view.station.id,
        "power_dbm": observed.power_dbm,
        "rf_on": observed.rf_on,
        "azimuth_deg": observed.station.antenna.azimuth_deg,
        "measured": observed.measured,
        "polls": view.polls.polls,
        "power_cap_dbm": view.cap_dbm,
        "original_power_dbm": view.cut.original_dbm,
        "hold": _hold_status(view),
        "lockout": view.lockout,
        "inhibits": [each.as_json() for each in view.inhibits],
        "rf_confirmed_off": view.rf_confirmed_off,
        "right_of_way": view.grounds.model_dump(),
        "timing": view.timing.model_dump() if view.timing else None,
    }


async def _details(monitor: SiteMonitor, view: StationView) -> Json:
    drawing, polled = await drawing_of(monitor, view), view.polls
    interference = view.interference
    by_ceiling = view.place.ceiling_dbm < interference.power_cap_dbm
    limiting = None if by_ceiling else interference.limiting_neighbour
    return drawing.ours | {
        "licensed_power_dbm": view.station.carrier.power_dbm,
        "can_cut": verdict.can_cut(view),
        "limiting_neighbour": limiting and {"operator": limiting[0], "id": limiting[1]},
        "sources": verdict.sources(view),
        "reading_age_s": view.reading_age_s,
        "notes": polled.value.notes if polled.value else (),
        "tolerance_ns": view.tolerance_ns,
        "first_collision": first_collision(view),
        "relocation": relocation_status(view),
        "paths": drawing.paths,
        "neighbours": [
            neighbour_status(monitor, key) | each for key, each in drawing.neighbours.items()
        ],
        "others_m": drawing.others_m,
    }


def neighbour_status(monitor: SiteMonitor, key: StationKey) -> Json:
    details = monitor.exchange.details(key)
    if details is None:
        return {"operator": key[0], "id": key[1]}
    offline = details.online is False or details.stale
    standing = words.standing_of(monitor.core.rights, key, offline=offline)
    contact = {"contact": monitor.site.contacts.get(key[0])}
    return {"operator": key[0], "id": key[1], **details.as_json(), **standing, **contact}


def _clock_status(name: str, polled: PollHistory[ClockSample]) -> Json:
    sample = polled.present
    return {
        "id": name,
        "state": sample and sample.state,
        "reason": sample.reason if sample else polled.error,
        "age_s": polled.age_s(read_clocks()),
    }


async def _worst_off(monitor: SiteMonitor) -> StationView:
    views = monitor.core.views(read_clocks())
    levels = [verdict.level_of(verdict.station_reasons(monitor, v)) async for v in paced(views)]
    return views[levels.index(min(levels, key=verdict.LEVELS.index))]


@routes.get("/api/v1/status")
async def _status(request: web.Request) -> web.Response:
    monitor, station = monitor_of(request), request.query.get("station")
    if station == "":
        detailed = [await _worst_off(monitor)]
    else:
        names = stations_named(monitor.core, station)
        detailed = [monitor.core.view(name, read_clocks()) for name in names]
    return json_reply(await site_status(monitor, detailed))


@routes.get("/api/v1/neighbours")
async def _neighbours(request: web.Request) -> web.Response:
    monitor = monitor_of(request)
    rows = [
        neighbour_status(monitor, each.key) async for each in paced(monitor.exchange.neighbours())
    ]
    forgotten = [{"operator": key[0], "id": key[1]} for key in monitor.core.forgotten]
    return json_reply({"neighbours": rows, "forgotten": forgotten})


@routes.get("/api/v1/catalogue")
async def _catalogue(request: web.Request) -> web.Response:
    return json_reply(catalogue().model_dump())
