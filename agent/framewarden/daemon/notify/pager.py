"""Follows the alarms, ends acknowledgements, and keeps each destination told."""

import asyncio
import hashlib
import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass

from framewarden.core.site import SiteCore
from framewarden.daemon.alarm_board import AlarmBoard
from framewarden.daemon.catalogue import catalogue
from framewarden.daemon.notify.acknowledgements import AlarmKey, Gravity
from framewarden.daemon.notify.backlog import Backlog, SavedBacklog
from framewarden.daemon.notify.dispatch import label_of, send
from framewarden.daemon.notify.gravity import gravity_of, scales_of
from framewarden.decide.control.state import StationView
from framewarden.exchange.clock import read_clocks, utc_now
from framewarden.model.alarm import Alarm
from framewarden.model.notify import Destination, Happening, Notice
from framewarden.state.store import Store

log = logging.getLogger(__name__)

SETTLE_S = 30.0  # after a start, an alarm of the last run has this long to show again

_ROW = "notify/"
_FAILURES_FOR_AN_ALARM = 3
_COURIERS = 2  # processes at once for Apprise, and as many for syslog and SNMP


@dataclass
class _Channel:
    label: str
    destination: Destination
    backlog: Backlog
    problem: str | None = None
    task: asyncio.Task[None] | None = None


class Pager:
    def __init__(self, core: SiteCore, store: Store, board: AlarmBoard) -> None:
        self._site, self._core, self._store, self._board = core.site, core, store, board
        self._channels: dict[str, _Channel] = {}  # by row
        self._couriers = {kind: asyncio.Semaphore(_COURIERS) for kind in (True, False)}
        self._told: dict[AlarmKey, Gravity] = {}
        self._unready_at_s = time.monotonic()

    def start(self) -> None:
        for index, destination in enumerate(self._site.notify):
            identity = destination.address + destination.language + destination.min_severity
            row = _ROW + hashlib.sha256(identity.encode()).hexdigest()[:8]
            backlog = Backlog(self._store.recall(row, SavedBacklog) or SavedBacklog())
            self._channels[row] = _Channel(label_of(index, destination), destination, backlog)
        rows = {_ROW + name for name in self._store.names_under(_ROW)}
        self._store.put(dict.fromkeys(rows - self._channels.keys()))
        self._board.on_change = self._tell
        for channel in self._channels.values():  # a wrong URL must not wait for an alarm to show
            channel.task = asyncio.create_task(self._deliver(channel, []))

    async def stop(self) -> None:
        """What waits is sent after the next start."""
        tasks = [channel.task for channel in self._channels.values() if channel.task]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        self._save()

    def alarms(self) -> list[Alarm]:
        problems = [f"{c.label}: {c.problem}" for c in self._channels.values() if c.problem]
        message = f"{'; '.join(problems)}; its notifications wait, and are tried again"
        return [Alarm(name="notify_failed", station="", message=message)] if problems else []

    def acknowledge(self, alarm: Alarm, duration_s: float, reason: str) -> None:
        gravity = gravity_of(alarm, self._view(alarm))
        self._board.acknowledgements.begin(_key(alarm), duration_s, reason, gravity)
        for channel in self._channels.values():
            channel.backlog.silence(_key(alarm))

    def release(self, alarm: Alarm, why: str, happening: Happening = "unacknowledged") -> None:
        if _key(alarm) in self._board.acknowledgements.given:
            self._board.acknowledgements.end(_key(alarm), why)
            self._tell(happening, alarm)

    def tick(self, *, ready: bool) -> None:
        """Once a second. Until the site is `ready`, its figures say nothing of better or worse."""
        now_s, standing = time.monotonic(), {_key(alarm): alarm for alarm in self._board.all()}
        if not ready:
            self._unready_at_s = now_s
        for alarm in standing.values() if ready else ():
            self._review(alarm)
        if now_s - self._unready_at_s > SETTLE_S:
            self._forget_all_but(standing, now_s)
        for channel in self._channels.values():
            for key in sorted(standing.keys() - channel.backlog.standing.keys()):
                self._offer(channel, "raised", standing[key])  # it is new to the site file
            if channel.task and channel.task.done():
                task, channel.task = channel.task, None
                task.result()
            if channel.task is None and (due := channel.backlog.due(now_s)):
                channel.task = asyncio.create_task(self._deliver(channel, due))
        self._save()

    def _view(self, alarm: Alarm) -> StationView | None:
        known = alarm.station in self._core.stations
        return self._core.view(alarm.station, read_clocks()) if known else None

    def _review(self, alarm: Alarm) -> None:
        key, view = _key(alarm), self._view(alarm)
        if given := self._board.acknowledgements.given.get(key):
            if gravity_of(alarm, view).exceeds(given.gravity):
                self.release(alarm, "it got worse", "worse")
            elif not self._board.acknowledgements.left_s(key):
                self.release(alarm, "its time is up")
        elif self._channels and view and (scales := scales_of(alarm.name, view)):
            gravity = Gravity(scales=scales)
            if gravity.exceeds(self._told.setdefault(key, gravity)):
                self._tell("worse", alarm)

    def _forget_all_but(self, standing: Mapping[AlarmKey, Alarm], now_s: float) -> None:
        """Those that cleared while no daemon ran."""
        for key in self._board.acknowledgements.given.keys() - standing.keys():
            self._board.acknowledgements.end(key, "it has cleared")
        for backlog in (channel.backlog for channel in self._channels.values()):
            for key in backlog.standing.keys() - standing.keys():
                cleared = {"happening": "cleared", "time": utc_now()}
                backlog.add(backlog.standing[key].model_copy(update=cleared), now_s)

    def _tell(self, happening: Happening, alarm: Alarm) -> None:
        self._told.pop(_key(alarm), None)
        for channel in self._channels.values():
            self._offer(channel, happening, alarm)

    def _offer(self, channel: _Channel, happening: Happening, alarm: Alarm) -> None:
        grave = catalogue().severity(alarm.name) in ("critical", channel.destination.min_severity)
        taken_on = _key(alarm) in self._board.acknowledgements.given
        its_own_fault = alarm.name == "notify_failed" and not self._others_fail(channel)
        if happening == "cleared" or (grave and not taken_on and not its_own_fault):
            notice = Notice(happening=happening, time=utc_now(), **alarm.model_dump())
            channel.backlog.add(notice, time.monotonic())

    def _others_fail(self, channel: _Channel) -> bool:
        return any(other.problem for other in self._channels.values() if other is not channel)

    async def _deliver(self, channel: _Channel, notices: list[Notice]) -> None:
        async with self._couriers[channel.destination.by_apprise]:
            problem = await send(self._site, channel.destination, list(map(self._fresh, notices)))
        if problem and problem != channel.problem:
            log.warning("%s: %s", channel.label, problem)
        if notices and problem:
            channel.backlog.failed(time.monotonic())
        elif notices:
            channel.backlog.delivered(notices, time.monotonic())
        if not (notices and 0 < channel.backlog.failures < _FAILURES_FOR_AN_ALARM):
            channel.problem = problem

    def _fresh(self, notice: Notice) -> Notice:
        """A figure can be seen to worsen before its alarm is reworded."""
        now = [each for each in self._board.of(notice.station) if each.name == notice.name]
        reword = now and notice.happening == "worse"
        return notice.model_copy(update={"message": now[0].message}) if reword else notice

    def _save(self) -> None:
        for row, channel in self._channels.items():
            if channel.backlog.changed:
                channel.backlog.changed = False
                self._store.remember(row, channel.backlog.saved())


def _key(alarm: Alarm) -> AlarmKey:
    return alarm.station, alarm.name
