"""The routes behind `hold` and `neighbours --remove`."""

from aiohttp import web

from framewarden.daemon.holds import HoldRequest
from framewarden.daemon.station_watch import StationWatch
from framewarden.daemon.warden import Warden
from framewarden.daemon.web import status
from framewarden.daemon.web.handling import ApiError, body_of, json_reply, warden_of, watches_named
from framewarden.model.base import Model, Name

routes = web.RouteTableDef()


class _Release(Model):
    station: Name | None = None


class _NeighbourName(Model):
    operator: Name
    id: Name


@routes.post("/api/v1/neighbours/remove")
async def _remove_neighbour(request: web.Request) -> web.Response:
    name, warden = await body_of(request, _NeighbourName), warden_of(request)
    if not warden.exchange.remove((name.operator, name.id)):
        raise ApiError(404, f"no neighbour '{name.id}' of '{name.operator}' was heard over MQTT")
    message = f"neighbour {name.id} of {name.operator} removed by the operator"
    warden.keep.recorder.note("daemon", "", "neighbour-removed", message)
    await warden.keep.recorder.flush()
    return json_reply({"removed": name.model_dump()})


@routes.post("/api/v1/hold")
async def _hold(request: web.Request) -> web.Response:
    asked, warden = await body_of(request, HoldRequest), warden_of(request)
    watches = watches_named(warden, asked.station)
    for watch in watches:
        watch.memory.hold.begin(asked.duration_s, asked.reason)
    return await _holds_changed(warden, watches)


@routes.post("/api/v1/hold/release")
async def _release(request: web.Request) -> web.Response:
    asked, warden = await body_of(request, _Release), warden_of(request)
    watches = watches_named(warden, asked.station)
    for watch in watches:
        watch.memory.hold.end("released")
    return await _holds_changed(warden, watches)


async def _holds_changed(warden: Warden, watches: list[StationWatch]) -> web.Response:
    for watch in watches:
        watch.wake(news=False)
    await warden.keep.recorder.flush()
    stations = [{"id": w.station.id, "hold": status.hold_status(w)} for w in watches]
    return json_reply({"stations": stations})
