"""What the listeners hear, as JSON and as metrics; and naming a cell that nobody declared."""

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal, Self

from aiohttp import web
from pydantic import StringConstraints, model_validator

from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.daemon.web.handling import ApiError, body_of, json_reply, monitor_of
from framewarden.daemon.web.picture import Json
from framewarden.model.base import Model, Name, key_error
from framewarden.model.frame import Frame, LteFrame, NrFrame
from framewarden.model.on_air import OnAir
from framewarden.model.rulebook import FrameRules
from framewarden.radio.frames import intervals_us

if TYPE_CHECKING:
    from framewarden.daemon.listening.watch import ListenerWatch, Seen

routes = web.RouteTableDef()

_CELLS_IN_METRICS = 10  # for each listener
_MOST_NAMES = 500


class _Naming(Model):
    cell: Annotated[str, StringConstraints(pattern=r"^(lte|nr)-[0-9]{1,4}-[0-9]{1,6}$")]
    action: Literal["name", "dismiss", "forget"]
    name: Name | None = None

    @model_validator(mode="after")
    def _name_goes_with_naming(self) -> Self:
        if (self.action == "name") != (self.name is not None):
            raise key_error("name", "expected with the action 'name', and with no other")
        return self


def air_status(monitor: SiteMonitor) -> list[Json]:
    return [_listener(monitor, watch) for watch in monitor.listeners.watches.values()]


def _listener(monitor: SiteMonitor, watch: "ListenerWatch") -> Json:
    heard, began_s = watch.last or (None, 0)
    return {
        "id": watch.listener.id,
        "type": watch.listener.type,
        "up": _is_up(watch),
        "problem": watch.memory.problem,
        "recordings": watch.recordings,
        "age_s": heard and time.monotonic() - began_s,
        "pps_true": heard and heard.stamp_uncertainty_ns is not None,
        "findings": [finding.message for finding in heard.survey.findings] if heard else [],
        "cells": [_cell(monitor, watch, seen) for seen in watch.cells.values()],
    }


def _is_up(watch: "ListenerWatch") -> bool | None:
    return False if watch.silence else True if watch.recordings else None


def _cell(monitor: SiteMonitor, watch: "ListenerWatch", seen: "Seen") -> Json:
    sighting, rules = seen.sighting, monitor.site.rulebook.frames
    alarms = [f.alarm for f in watch.memory.faults if f.raised and f.sighting.key == sighting.key]
    current = watch.is_current(seen)
    holds = {
        "frame_pattern": sighting.pattern_match == "confirmed",
        "frame_offset": sighting.timing == "within" and sighting.basis == "gnss",
    }
    return sighting.model_dump(exclude={"declared", "frame"}) | {
        "age_s": time.monotonic() - seen.at_s,
        "current": current,
        "alarms": alarms,
        "confirmed": [value for value, held in holds.items() if held and current and not alarms],
        "declared": _drawn(sighting.declared, rules),
        "frame": _drawn(sighting.frame, rules),
    }


def _drawn(frame: Frame | None, rules: FrameRules) -> Json | None:
    if not isinstance(frame, LteFrame | NrFrame):
        return None
    parts = {f"{name}_us": part for name, part in intervals_us(frame, rules).items()}
    return {"label": frame.label, "offset_ts": frame.offset_ts, **parts}


def air_series(monitor: SiteMonitor) -> Iterator[tuple[str, dict[str, str], float | None]]:
    for name, watch in monitor.listeners.watches.items():
        yield "listener_up", {"listener": name}, _is_up(watch)
        yield "listener_recordings_total", {"listener": name}, watch.recordings
        alarmed = {fault.sighting.key for fault in watch.memory.faults if fault.raised}
        ranked = sorted(watch.cells.values(), key=lambda seen: seen.sighting.key not in alarmed)
        for seen in ranked[:_CELLS_IN_METRICS]:
            cell = seen.sighting
            labels = {"listener": name, "cell": cell.key, "name": cell.name or ""}
            yield "air_age_seconds", labels, time.monotonic() - seen.at_s
            if not watch.is_current(seen):
                continue
            if cell.offset_us is not None and cell.uncertainty_us is not None:
                yield "air_offset_seconds", labels, cell.offset_us / 1e6
                yield "air_offset_uncertainty_seconds", labels, cell.uncertainty_us / 1e6
            if cell.pattern:
                pattern = {"pattern": cell.pattern, "match": cell.pattern_match or "undeclared"}
                yield "air_pattern_info", labels | pattern, 1
            yield "air_level_dbfs", labels, cell.level_dbfs
            yield "air_path_loss_db", labels, cell.path_loss_db
            yield "air_predicted_path_loss_db", labels, cell.predicted_path_loss_db


def _document(monitor: SiteMonitor) -> Json:
    names = {}
    if monitor.listeners.watches:
        from framewarden.state.heard import names_in

        names = {key: each.model_dump() for key, each in names_in(monitor.store.rows).items()}
    watches = monitor.listeners.watches.values()
    alarmed = {f.sighting.key for watch in watches for f in watch.memory.faults if f.raised}
    return {"listeners": air_status(monitor), "names": names, "alarmed": sorted(alarmed)}


@routes.get("/api/v1/air")
async def _air(request: web.Request) -> web.Response:
    return json_reply(_document(monitor_of(request)))


@routes.post("/api/v1/air/cells")
async def _name(request: web.Request) -> web.Response:
    asked, monitor = await body_of(request, _Naming), monitor_of(request)
    watches, store = monitor.listeners.watches.values(), monitor.store
    if not watches:
        raise ApiError(409, "the site file has no listeners")
    from framewarden.decide.listening.identity import CellName
    from framewarden.state.heard import NAMES_ROW, CellNames, names_in

    names = names_in(store.rows)
    known = [each for watch in watches for each in watch.sightings_of(asked.cell)]
    if not (known or asked.cell in names):
        raise ApiError(404, f"no cell '{asked.cell}' has been heard lately")
    is_declared = asked.cell not in names and any(each.declared or each.claimants for each in known)
    if is_declared and asked.action == "name":
        raise ApiError(409, f"{known[0].label} is declared, so it has a name already")
    if asked.action == "forget":
        names.pop(asked.cell, None)
    elif not is_declared:
        if asked.cell not in names and len(names) >= _MOST_NAMES:
            raise ApiError(409, f"{_MOST_NAMES} cells are named or dismissed; forget some first")
        operator, name = _station_called(monitor, asked.name) or (None, asked.name)
        names[asked.cell] = CellName(name=name, operator=operator)
    store.remember(NAMES_ROW, CellNames(cells=names))
    for watch in watches:
        watch.drop(asked.cell)
    done = {"name": f"named {asked.name}", "dismiss": "dismissed", "forget": "forgotten"}
    store.note("air", "", asked.action, f"cell {asked.cell} is {done[asked.action]}")
    monitor.update_site_alarms()
    await store.flush()
    return json_reply(_document(monitor))


def _station_called(monitor: SiteMonitor, name: str | None) -> tuple[str, str] | None:
    """By its id, or as OPERATOR/ID."""
    rights = monitor.core.rights
    everyone = (
        each.key
        for each in (*rights.scene.ours, *rights.survey.neighbours)
        if isinstance(each, OnAir)
    )
    keys = [key for key in everyone if name in (key[1], "/".join(key))]
    if len(keys) > 1:
        raise ApiError(409, f"several stations are '{name}'; write {'/'.join(keys[0])}")
    return keys[0] if keys else None
