"""The route by which a command that has changed the site's files has them read again."""

import asyncio
import signal

from aiohttp import web

from framewarden.daemon.web.handling import ApiError, json_reply, monitor_of

_WITHIN_S, _LOOK_EVERY_S = 12, 0.05

routes = web.RouteTableDef()


@routes.post("/api/v1/reload")
async def _reload(request: web.Request) -> web.Response:
    monitor = monitor_of(request)
    monitor.store.note("daemon", "", "reload-asked", "a reload of the site file was asked for")
    begun = monitor.reloads_begun  # one that is under way may have read the old files
    signal.raise_signal(signal.SIGHUP)
    for _ in range(round(_WITHIN_S / _LOOK_EVERY_S)):
        await asyncio.sleep(_LOOK_EVERY_S)
        if monitor.reloads_ended > begun:
            if problem := monitor.reload_problem:
                raise ApiError(409, f"the daemon keeps its old settings: {problem}")
            return json_reply({"mode": monitor.site.mode})
    raise ApiError(409, "the daemon has not reloaded yet, but will; see its log")
