"""The routes that carry a person's orders."""

import asyncio
import signal
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Literal

from aiohttp import web
from pydantic import Field

from framewarden.core import orders
from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.daemon.web import status
from framewarden.daemon.web.handling import (
    SENDER,
    ApiError,
    body_of,
    json_reply,
    monitor_of,
    new_id,
)
from framewarden.decide.control import events
from framewarden.decide.control.orders import MAX_HOLD_S
from framewarden.exchange.clock import read_clocks
from framewarden.model.base import Model, Name, Sentence
from framewarden.model.relocation import Day
from framewarden.state.backup import STAGED

_TEST_WITHIN_S = 120
RESTORE_SIGNAL = signal.SIGUSR1  # it takes its turn with stops

routes = web.RouteTableDef()


class _Stations(Model):
    station: Name | None = None  # None: every station


class _Lockout(_Stations):
    reason: Sentence = Field(min_length=1)


class _Hold(_Lockout):
    duration_s: float = Field(gt=0, le=MAX_HOLD_S)
    restore: bool = False  # and give the power back meanwhile


class _Release(_Stations):
    id: Name | None = None
    reason: Sentence | None = None


class _Power(_Stations):
    power_dbm: float | None = Field(default=None, ge=-300, le=100)
    rf_on: bool = False


class _Date(Model):
    date: Day


class _NeighbourName(Model):
    operator: Name
    id: Name


@routes.post("/api/v1/lockout")
async def _lock_out(request: web.Request) -> web.Response:
    asked, order_id = await body_of(request, _Lockout), new_id()
    order = events.LockOut(order_id, asked.reason)
    return await _give(request, _named(request, asked), order, id=order_id)


@routes.post("/api/v1/hold")
async def _hold(request: web.Request) -> web.Response:
    asked, order_id = await body_of(request, _Hold), new_id()
    order = events.Hold(order_id, asked.reason, asked.duration_s, asked.restore)
    return await _give(request, _named(request, asked), order, id=order_id)


@routes.post("/api/v1/lockout/release")
@routes.post("/api/v1/hold/release")
async def _release(request: web.Request) -> web.Response:
    asked, core = await body_of(request, _Release), monitor_of(request).core
    kind: Literal["lockout", "hold"] = "lockout" if "lockout" in request.path else "hold"
    names = _named(request, asked)
    order = orders.release(core, names, kind, request[SENDER], asked.id, asked.reason)
    ending = {o.id: o.label for n in names for o in core.stations[n].orders if o.id in order.ids}
    return await _give(request, names, order, released=[*ending], labels=[*ending.values()])


@routes.post("/api/v1/cut/approve")
async def _approve_cut(request: web.Request) -> web.Response:
    names = _named(request, await body_of(request, _Stations))
    names = orders.awaiting_approval(monitor_of(request).core, names)
    return await _give(request, names, events.ApproveCut(new_id()))


@routes.post("/api/v1/power/confirm")
async def _confirm_power(request: web.Request) -> web.Response:
    asked, core = await body_of(request, _Power), monitor_of(request).core
    raises = asked.rf_on or asked.power_dbm is not None
    names = orders.with_unknown_cut(core, _named(request, asked), only_one=raises)
    return await _give(request, names, events.ConfirmPower(asked.power_dbm, asked.rf_on))


@routes.post("/api/v1/date/confirm")
async def _confirm_date(request: web.Request) -> web.Response:
    asked, monitor = await body_of(request, _Date), monitor_of(request)
    monitor.carry_out(orders.confirm_date(monitor.core, asked.date, read_clocks()))
    return await _answer(monitor, list(monitor.core.stations))


@routes.post("/api/v1/write-test")
async def _test_writing(request: web.Request) -> web.Response:
    asked, monitor, now = await body_of(request, _Stations), monitor_of(request), read_clocks()
    names = [each for each in _named(request, asked) if monitor.core.stations[each].station.driver]
    deadline_s = min(request[SENDER].deadline_s, now.monotonic_s + _TEST_WITHIN_S)
    sender = replace(request[SENDER], deadline_s=deadline_s)
    monitor.carry_out(orders.give(monitor.core, names, events.ProveControl(), sender, now))
    tests = [monitor.write_tests.setdefault(name, asyncio.Future()) for name in names]
    if tests and (await asyncio.wait(tests, timeout=_TEST_WITHIN_S))[1]:
        raise ApiError(409, "the write test did not end; see the daemon's log")
    results = zip(names, tests, strict=True)
    return json_reply({"stations": [{"id": n, **asdict(test.result())} for n, test in results]})


@routes.post("/api/v1/neighbours/remove")
async def _remove_neighbour(request: web.Request) -> web.Response:
    name, monitor = await body_of(request, _NeighbourName), monitor_of(request)
    key = name.operator, name.id
    monitor.carry_out(orders.remove_neighbour(monitor.core, key, read_clocks()))
    await monitor.flush()
    on_air = key in monitor.core.table.removed_on_air(read_clocks())
    return json_reply({"removed": name.model_dump(), "may_be_on_air": on_air})


@routes.post("/api/v1/neighbours/accept")
@routes.post("/api/v1/neighbours/refuse")
async def _judge_neighbour(request: web.Request) -> web.Response:
    name, monitor = await body_of(request, _NeighbourName), monitor_of(request)
    key = name.operator, name.id
    verdict: Literal["accepted", "refused"] = "accepted" if "accept" in request.path else "refused"
    monitor.carry_out(orders.judge_neighbour(monitor.core, key, verdict, read_clocks()))
    monitor.update_site_alarms()
    await monitor.flush()
    return json_reply(status.neighbour_status(monitor, key))


@routes.post("/api/v1/restore")
async def _restore(request: web.Request) -> web.Response:
    if not (monitor_of(request).site.state_dir / STAGED).exists():
        raise ApiError(409, "no backup waits in the state folder; run `framewarden restore`")
    signal.raise_signal(RESTORE_SIGNAL)
    return json_reply({})


def _named(request: web.Request, asked: _Stations) -> list[str]:
    return orders.stations_named(monitor_of(request).core, asked.station)


async def _give(
    request: web.Request, names: Sequence[str], order: events.Request, **told: object
) -> web.Response:
    monitor = monitor_of(request)
    monitor.carry_out(orders.give(monitor.core, names, order, request[SENDER], read_clocks()))
    return await _answer(monitor, names, **told)


async def _answer(monitor: SiteMonitor, names: Sequence[str], **told: object) -> web.Response:
    """As things stood when it was taken, but only once the disk has it."""
    stations = [status.order_status(monitor.core.view(name, read_clocks())) for name in names]
    await monitor.flush()
    return json_reply({**told, "saved": not monitor.store.is_failing, "stations": stations})
