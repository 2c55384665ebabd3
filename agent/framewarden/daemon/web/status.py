"""The documents of the JSON API."""

from typing import Any

from aiohttp import web

from framewarden import __version__
from framewarden.daemon.station_watch import StationWatch
from framewarden.daemon.warden import Warden
from framewarden.daemon.web.handling import (
    json_reply,
    warden_of,
)

Json = dict[str, Any]

routes = web.RouteTableDef()

_NEIGHBOURS_SHOWN = 10


def site_status(warden: Warden) -> Json:
    return {
        "version": __version__,
        "mode": warden.site.mode,
        "ready": not warden.waiting_for,
        "broker_connected": warden.exchange.connected if warden.site.mqtt else None,
        "neighbour_count": len(warden.exchange.neighbours()),
        "alarms": [alarm.model_dump() for alarm in warden.keep.board.all()],
        "stations": [_station_status(watch) for watch in warden.watches.values()],
        "events": list(warden.keep.recorder.recent),
    }


def neighbour_list(warden: Warden) -> Json:
    rows = []
    for neighbour in warden.exchange.neighbours():
        operator, name = neighbour.key
        details = warden.exchange.details(neighbour.key)
        rows.append({"operator": operator, "id": name, **(details.as_json() if details else {})})
    return {"neighbours": rows}


def hold_status(watch: StationWatch) -> Json | None:
    hold = watch.memory.hold
    return {"reason": hold.reason, "left_s": round(hold.left_s, 1)} if hold.left_s else None


def _station_status(watch: StationWatch) -> Json:
    interference, observed = watch.interference, watch.observed
    worst = interference.worst_neighbours(_NEIGHBOURS_SHOWN)
    return {
        "id": watch.station.id,
        "power_dbm": observed.power_dbm,
        "rf_on": observed.rf_on,
        "azimuth_deg": observed.station.antenna.azimuth_deg,
        "measured": observed.measured,
        "polls": watch.memory.polled.polls,
        "power_cap_dbm": watch.cap_dbm,
        "original_power_dbm": watch.memory.actuator.state.custody.original_dbm,
        "hold": hold_status(watch),
        "timing": watch.timing.model_dump() if watch.timing else None,
        "paths": [path.as_json() for path in interference.paths_with(worst)],
    }


@routes.get("/api/v1/status")
async def _status(request: web.Request) -> web.Response:
    return json_reply(site_status(warden_of(request)))


@routes.get("/api/v1/neighbours")
async def _neighbours(request: web.Request) -> web.Response:
    return json_reply(neighbour_list(warden_of(request)))
