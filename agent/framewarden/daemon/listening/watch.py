"""One listener's loop: have a recording measured, judge it, and keep what an alarm rests on."""

import asyncio
import math
import time
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from framewarden.daemon.listening.listeners import ListeningContext
from framewarden.daemon.pace import Pace
from framewarden.decide.listening.faults import declared_conflicts, signs, summary
from framewarden.decide.listening.identity import Scene
from framewarden.decide.listening.sighting import Sighting, sight
from framewarden.decide.listening.standing import Fault, heard_off_step, step_faults
from framewarden.decide.timing.verdict import HeardOffStep
from framewarden.equipment.receivers.link import ReceiverLink
from framewarden.equipment.receivers.messages import Heard, Request
from framewarden.model.listener import ListenerSettings
from framewarden.model.on_air import OnAir
from framewarden.state.heard import RECORDINGS, Evidence, ListenerMemory, names_in
from framewarden.state.schema import EVIDENCE_ROWS, LISTENER_ROWS

_FAILURES_UNTIL_UNREACHABLE = 2  # `doctor` may have had the device for a moment
_JOURNAL_EVERY_S = 3600
_MOST_EVIDENCE = 50
_MOST_CELLS = 32
_START_S = 0.2


class Seen(NamedTuple):
    sighting: Sighting
    at_s: float  # monotonic
    recording: int


class ListenerWatch:
    def __init__(self, listener: ListenerSettings, around: ListeningContext) -> None:
        self.listener = listener
        self._core, self._store, self._ready, self._changed = around
        self._site = around.core.site
        self._link, self._pace = ReceiverLink(), Pace(listener.interval_s)
        self._row = LISTENER_ROWS + listener.id
        self.memory = self._store.recall(self._row, ListenerMemory) or ListenerMemory()
        self.last: tuple[Heard, float] | None = None  # with when it began, monotonic
        self.cells: dict[str, Seen] = {}
        self.conflicts: list[str] = []
        self.recordings = 0
        self._judged_in = 0  # the last recording in which any timing could be
        self._journalled_s = -math.inf
        self._ours: dict[str, tuple[object, float]] = {}  # how each is, and since when

    @property
    def silence(self) -> str | None:
        return self.memory.problem if self.memory.failures >= _FAILURES_UNTIL_UNREACHABLE else None

    @property
    def doubt(self) -> str | None:
        """Why the lack of an alarm says nothing yet."""
        if self.silence:
            return None
        if not self.recordings:
            return self.memory.problem or "no recording yet"
        if not self._judged_in or self.recordings - self._judged_in >= self.listener.confirm_after:
            return "it hears no cell of ours, and none against a true stamp"
        pending = (f for f in self.memory.faults if not (f.raised or f.unheard))
        return next((f"not yet confirmed: {fault.message}" for fault in pending), None)

    def is_current(self, seen: Seen) -> bool:
        """Heard in the last recording, of a receiver that still works."""
        return seen.recording == self.recordings and not self.memory.problem

    def sightings_of(self, key: str) -> list[Sighting]:
        lately = [seen.sighting for seen in self.cells.values()]
        return [s for s in (*lately, *(f.sighting for f in self.memory.faults)) if s.key == key]

    def heard_off_step(self, station: str) -> list[HeardOffStep]:
        faults = (f for f in self.memory.faults if f.bound_ns and f.sighting.name == station)
        return [heard_off_step(self.listener.id, fault) for fault in faults]

    def follow_ours(self) -> None:
        """A recording is judged long after it is made, and a station may change in between."""
        for ours in self._core.rights.scene.ours if self._ready() else ():
            station = ours.station
            state = ours.rf_on, station.frame, station.position, station.pci
            before = self._ours.get(station.id)
            if before is None or before[0] != state:
                self._ours[station.id] = state, time.monotonic() if before else -math.inf

    def drop(self, key: str) -> None:
        """The operator has dealt with this cell. What is still wrong will be raised again."""
        self._remember(faults=tuple(f for f in self.memory.faults if f.sighting.key != key))
        if self.last and (seen := self.cells.get(key)):
            again = sight(self.last[0].survey.cells, self._scene(self.last[1]))
            if sighting := next((each for each in again if each.key == key), None):
                self.cells[key] = seen._replace(sighting=sighting)
            else:
                del self.cells[key]

    async def close(self) -> None:
        await self._link.close()

    async def turn(self) -> None:
        while not self._ready():  # or a neighbour that is about to be declared would be unknown
            await asyncio.sleep(_START_S)
        await self._pace.wait()
        self.follow_ours()
        reply = await self._link.ask(Request(listener=self.listener, used=self.memory.used))
        self.follow_ours()
        if reply.used:
            used = *self.memory.used[-2 * self.listener.confirm_after :], reply.used
            self._remember(used=used)
        began_s = time.monotonic() - (reply.heard.age_s if reply.heard else 0)
        scene = self._scene(began_s)
        self.conflicts = declared_conflicts(scene)
        if reply.problem:
            failures = min(self.memory.failures + 1, _FAILURES_UNTIL_UNREACHABLE)
            self._remember(failures=failures, problem=reply.problem)
        elif reply.heard:
            await self._take(reply.heard, began_s, scene)

    def _scene(self, began_s: float) -> Scene:
        rights = self._core.rights
        return Scene(
            self.listener,
            self._site.conditions,
            rights.scene.ours,
            [each for each in rights.survey.neighbours if isinstance(each, OnAir)],
            names_in(self._store.rows),
            frozenset(name for name, (_, since_s) in self._ours.items() if since_s > began_s),
        )

    async def _take(self, heard: Heard, began_s: float, scene: Scene) -> None:
        sightings, before = sight(heard.survey.cells, scene), self.memory.faults
        self.last, self.recordings = (heard, began_s), self.recordings + 1
        if any(each.basis for each in sightings):
            self._judged_in = self.recordings
        self._list(sightings, began_s)
        faults = step_faults(before, signs(sightings, scene), self.listener)
        was, now = _raised(before), _raised(faults)
        for key in was.keys() - now.keys():
            how = "it is no longer heard" if was[key].unheard else "it no longer holds"
            self._note(key[0], f"ended for {was[key].sighting.label}: {how}")
        self._remember(faults=faults, failures=0, problem=None)
        if new := [fault for key, fault in now.items() if key not in was]:
            await self._keep(heard, sightings, new)

    def _list(self, sightings: Sequence[Sighting], began_s: float) -> None:
        is_news = any(each.key not in self.cells for each in sightings)
        if sightings and (is_news or began_s - self._journalled_s >= _JOURNAL_EVERY_S):
            self._journalled_s = began_s
            age = f"{time.monotonic() - began_s:.0f} s ago"
            self._note("heard", f"{age}: {'; '.join(map(summary, sightings))}")
        fresh = {each.key: Seen(each, began_s, self.recordings) for each in reversed(sightings)}
        oldest = self.recordings - self.listener.forget_after
        earlier = [s for key, s in self.cells.items() if key not in fresh and s.recording > oldest]
        kept = [*reversed(fresh.values()), *earlier][:_MOST_CELLS]
        self.cells = {seen.sighting.key: seen for seen in kept}

    async def _keep(self, heard: Heard, sightings: list[Sighting], faults: list[Fault]) -> None:
        when = datetime.fromtimestamp(heard.time_s, UTC).isoformat(timespec="milliseconds")
        evidence = Evidence(
            time=when.replace("+00:00", "Z"),
            listener=self.listener.id,
            faults=tuple(faults),
            sightings=tuple(sightings),
            survey=heard.survey,
        )
        row = f"{EVIDENCE_ROWS}{evidence.time}/{evidence.listener}"
        surplus = sorted(self._store.names_under(EVIDENCE_ROWS))[: 1 - _MOST_EVIDENCE]
        self._store.put({EVIDENCE_ROWS + name: None for name in surplus})
        self._store.remember(row, evidence)
        for fault in faults:
            self._note(fault.alarm, fault.message)
        folder, most_bytes = (
            self._site.state_dir / RECORDINGS,
            self._site.recordings_max_mib * 2**20,
        )
        request = Request(listener=self.listener, keep_in=folder, keep_bytes=round(most_bytes))
        reply = await self._link.ask(request)
        if reply.kept:
            self._store.remember(row, evidence.model_copy(update=dict(reply.kept)))
            self._note("kept", f"the recording is kept as {RECORDINGS}/{reply.kept.file}")
        else:
            self._note("not-kept", f"the recording is not kept: {reply.problem}")

    def _remember(self, **changes: object) -> None:
        if (memory := self.memory.model_copy(update=changes)) != self.memory:
            self.memory = memory
            self._store.remember(self._row, memory)
            self._changed()

    def _note(self, name: str, message: str) -> None:
        self._store.note("air", "", name, f"{self.listener.id}: {message}")


def _raised(faults: Sequence[Fault]) -> dict[tuple[str, str], Fault]:
    return {(fault.alarm, fault.subject): fault for fault in faults if fault.raised}
