"""The HTTP server. Whatever changes state needs the token."""

import hmac
import math
import os
import select
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

from aiohttp import web
from aiohttp.typedefs import Handler

from framewarden.core.orders import UnknownName
from framewarden.daemon.catalogue import catalogue
from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.daemon.web import (
    acknowledging,
    air,
    control,
    health,
    metrics,
    page,
    reloading,
    relocation,
    status,
)
from framewarden.daemon.web.handling import MONITOR, SENDER, ApiError, json_reply, monitor_of
from framewarden.decide.control.orders import SITE_TOKEN, Sender
from framewarden.exchange.clock import read_clocks
from framewarden.model.api import CLOCK_HEADER, DEADLINE_HEADER
from framewarden.model.errors import InputError
from framewarden.model.site import HttpSettings
from framewarden.state.store import ACTOR

MODULES = air, acknowledging, control, health, metrics, page, reloading, relocation, status

_MAX_BODY_BYTES = 2**16
_TOKEN = web.AppKey[Callable[[], str]]("token")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",  # a cached status would pass for a live one
    "Server": "framewarden",
}


@asynccontextmanager
async def serving(
    settings: HttpSettings, monitor: Callable[[], SiteMonitor], token: Callable[[], str]
) -> AsyncIterator[None]:
    """Takes functions, because a reload replaces both."""
    app = web.Application(middlewares=[_finish, _guard], client_max_size=_MAX_BODY_BYTES)
    app[MONITOR], app[_TOKEN] = monitor, token
    for module in MODULES:
        app.add_routes(module.routes)
    catalogue()  # now, and not while a cut waits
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


@web.middleware
async def _finish(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        reply = await handler(request)
    except ApiError as error:
        reply = json_reply({"error": str(error)}, error.status)
    except InputError as error:  # a refusal
        reply = json_reply({"error": str(error)}, 404 if isinstance(error, UnknownName) else 409)
    except web.HTTPClientError as error:
        reply = json_reply({"error": error.reason.lower()}, error.status)
    reply.headers.update(_HEADERS | {CLOCK_HEADER: f"{read_clocks().monotonic_s:.3f}"})
    if reply.status == 401:
        reply.headers["WWW-Authenticate"] = "Bearer"
    reply.enable_compression()  # a phone beside the mast asks every second
    return reply


@web.middleware
async def _guard(request: web.Request, handler: Handler) -> web.StreamResponse:
    if request.method in ("GET", "HEAD"):
        return await handler(request)
    by = _bearer(request)
    await request.read()  # so that nothing more is awaited between the deadline and the order
    request[SENDER] = sender = Sender(by, _deadline_s(request))
    if request.path != "/api/v1/lockout":  # which is better late than never
        sender.check(read_clocks())
    if not monitor_of(request).is_running:
        raise ApiError(503, "the daemon is stopping, or restoring a backup; try again")
    before = ACTOR.set(by)
    try:
        return await handler(request)
    finally:
        ACTOR.reset(before)


def _deadline_s(request: web.Request) -> float:
    """A sender that has hung up has given up, whether or not it named a time."""
    transport = request.transport
    if transport is None or transport.is_closing():
        return -math.inf
    if hasattr(select, "POLLRDHUP"):  # after a stall, the order is read before the hang-up is
        (watch := select.poll()).register(transport.get_extra_info("socket"), select.POLLRDHUP)
        if watch.poll(0):
            return -math.inf
    with suppress(ValueError):
        if not math.isnan(deadline_s := float(request.headers.get(DEADLINE_HEADER, "inf"))):
            return deadline_s
    raise ApiError(400, f"{DEADLINE_HEADER}: expected seconds, on the clock of {CLOCK_HEADER}")


def _bearer(request: web.Request) -> str | None:
    """Where any token has a name, every request gets one: no reason can then pass for a name."""
    named = monitor_of(request).site.http.tokens
    tokens = [(name, token.get_secret_value()) for name, token in named.items()]
    given = request.headers.get("Authorization", "").encode(errors="replace")
    for name, token in [*tokens, (SITE_TOKEN, request.app[_TOKEN]())]:
        if hmac.compare_digest(given, f"Bearer {token}".encode()):
            return name if named else None
    raise ApiError(401, "this needs the token, as 'Authorization: Bearer TOKEN'")
