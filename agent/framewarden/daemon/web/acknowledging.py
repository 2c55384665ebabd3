"""The routes behind `ack`."""

from aiohttp import web
from pydantic import Field

from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.daemon.web.handling import ApiError, body_of, json_reply, monitor_of
from framewarden.model.alarm import Alarm
from framewarden.model.base import Model, Name, Sentence, suggest

MAX_ACKNOWLEDGED_S = 30 * 86_400

routes = web.RouteTableDef()


class _Which(Model):
    alarm: Name
    station: Name | None = None  # None: wherever it stands


class _Request(_Which):
    duration_s: float = Field(gt=0, le=MAX_ACKNOWLEDGED_S)
    reason: Sentence = Field(pattern=r"\S")


@routes.post("/api/v1/ack")
async def _acknowledge(request: web.Request) -> web.Response:
    asked, monitor = await body_of(request, _Request), monitor_of(request)
    alarms = _standing(monitor, asked)
    for alarm in alarms:
        monitor.pager.acknowledge(alarm, asked.duration_s, asked.reason)
    return await _changed(monitor, alarms)


@routes.post("/api/v1/ack/release")
async def _release(request: web.Request) -> web.Response:
    asked, monitor = await body_of(request, _Which), monitor_of(request)
    alarms = _standing(monitor, asked)
    for alarm in alarms:
        monitor.pager.release(alarm, "released")
    return await _changed(monitor, alarms)


def _standing(monitor: SiteMonitor, asked: _Which) -> list[Alarm]:
    there = [each for each in monitor.board.all() if asked.station in (None, each.station)]
    if found := [alarm for alarm in there if alarm.name == asked.alarm]:
        return found
    where = f" at {asked.station}" if asked.station else ""
    hint = f"; {suggest(asked.alarm, sorted({each.name for each in there}))}" if there else ""
    raise ApiError(404, f"no alarm '{asked.alarm}' stands{where}{hint}")


async def _changed(monitor: SiteMonitor, alarms: list[Alarm]) -> web.Response:
    await monitor.store.flush()
    return json_reply({"alarms": list(map(monitor.board.status, alarms))})
