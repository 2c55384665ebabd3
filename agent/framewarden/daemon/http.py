"""The HTTP server: health, metrics and the JSON API. Whatever changes state needs the token."""

import hmac
import json
import os
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import TypeVar

from aiohttp import web
from aiohttp.typedefs import Handler
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from pydantic import ValidationError

from framewarden.daemon import status
from framewarden.daemon.holds import HoldRequest
from framewarden.daemon.metrics import render_metrics
from framewarden.daemon.station_watch import StationWatch
from framewarden.daemon.warden import Warden
from framewarden.model.base import Model, Name
from framewarden.model.errors import InputError
from framewarden.model.site import HttpSettings
from framewarden.model.yamlfile import describe

M = TypeVar("M", bound=Model)

_MAX_BODY_BYTES = 2**16
_WARDEN = web.AppKey[Callable[[], Warden]]("warden")
_TOKEN = web.AppKey[Callable[[], str]]("token")

routes = web.RouteTableDef()


class ApiError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class _Release(Model):
    station: Name | None = None


class _NeighbourName(Model):
    operator: Name
    id: Name


@asynccontextmanager
async def serving(
    settings: HttpSettings, warden: Callable[[], Warden], token: Callable[[], str]
) -> AsyncIterator[None]:
    """Takes functions, because a reload replaces both."""
    app = web.Application(middlewares=[_guard], client_max_size=_MAX_BODY_BYTES)
    app[_WARDEN], app[_TOKEN] = warden, token
    app.add_routes(routes)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, *settings.address).start()
        except OSError as error:
            why = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
            raise InputError(f"http.listen: cannot listen on {settings.listen}: {why}") from None
        yield
    finally:
        await runner.cleanup()


def warden_of(request: web.Request) -> Warden:
    return request.app[_WARDEN]()


def json_reply(document: object, status: int = 200) -> web.Response:
    return web.json_response(text=json.dumps(document, allow_nan=False), status=status)


async def body_of(request: web.Request, model: type[M]) -> M:
    try:
        return model.model_validate_json(await request.read() or b"{}")
    except ValidationError as error:
        keys, problem = describe(error)
        raise ApiError(400, f"{'.'.join(map(str, keys)) or 'body'}: {problem}") from None


def watches_named(warden: Warden, station: str | None) -> list[StationWatch]:
    """None names them all."""
    if station is None:
        return list(warden.watches.values())
    if station not in warden.watches:
        raise ApiError(404, f"no station '{station}'; there are: {', '.join(warden.watches)}")
    return [warden.watches[station]]


@web.middleware
async def _guard(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        if request.method not in ("GET", "HEAD"):
            given = request.headers.get("Authorization", "").encode(errors="replace")
            if not hmac.compare_digest(given, f"Bearer {request.app[_TOKEN]()}".encode()):
                raise ApiError(401, "this needs the token, as 'Authorization: Bearer TOKEN'")
        return await handler(request)
    except ApiError as error:
        return json_reply({"error": str(error)}, error.status)


@routes.get("/healthz")
async def _health(request: web.Request) -> web.Response:
    faults = warden_of(request).faults
    return web.Response(text=f"failing: {', '.join(faults)}\n", status=503) if faults else _ok()


@routes.get("/readyz")
async def _readiness(request: web.Request) -> web.Response:
    waits = warden_of(request).waiting_for
    return web.Response(text=f"waiting for {', '.join(waits)}\n", status=503) if waits else _ok()


def _ok() -> web.Response:
    return web.Response(text="ok\n")


@routes.get("/metrics")
async def _metrics(request: web.Request) -> web.Response:
    body = render_metrics(warden_of(request))
    return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4})


@routes.get("/api/v1/status")
async def _status(request: web.Request) -> web.Response:
    return json_reply(status.site_status(warden_of(request)))


@routes.get("/api/v1/neighbours")
async def _neighbours(request: web.Request) -> web.Response:
    return json_reply(status.neighbour_list(warden_of(request)))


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
