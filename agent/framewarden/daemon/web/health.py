"""Liveness and readiness."""

from aiohttp import web

from framewarden.daemon.web.handling import monitor_of

routes = web.RouteTableDef()


@routes.get("/healthz")
async def _health(request: web.Request) -> web.Response:
    faults = monitor_of(request).loops.faults
    return web.Response(text=f"failing: {', '.join(faults)}\n", status=503) if faults else _ok()


@routes.get("/readyz")
async def _readiness(request: web.Request) -> web.Response:
    waits = monitor_of(request).waiting_for
    return web.Response(text=f"waiting for {', '.join(waits)}\n", status=503) if waits else _ok()


def _ok() -> web.Response:
    return web.Response(text="ok\n")
