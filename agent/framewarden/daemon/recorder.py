"""The loop's side of the journal. A slow, full or damaged disk is an alarm and stops nothing."""

import asyncio
import sqlite3
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from framewarden.daemon import journal
from framewarden.daemon.journal import Event, Inputs, Journal, UnreadableJournal
from framewarden.model.alarm import Alarm

M = TypeVar("M", bound=BaseModel)

_PATIENCE_S = 1.0  # the longest that a cut waits for the disk
_RETRY_S = 1.0
_CHECK_S = 2.0  # how soon a file that was deleted or overwritten is noticed
_MAX_WAITING = 200
_RECENT_EVENTS = 50


@dataclass
class _Batch:
    events: list[Event] = field(default_factory=list)
    inputs: Inputs | None = None
    saved: asyncio.Event = field(default_factory=asyncio.Event)


class Recorder:
    def __init__(self, state_dir: Path, max_bytes: int) -> None:
        self.max_bytes = max_bytes
        self._path = state_dir / journal.FILE_NAME
        self._thread = ThreadPoolExecutor(1, "journal")
        self._journal: Journal | None = None
        self._waiting: deque[_Batch] = deque(maxlen=_MAX_WAITING)
        self._work = asyncio.Event()
        self._unsaved: set[str] = set()
        self._fault: str | None = None
        self._loss: str | None = None  # stays until a restart: somebody has to look
        self._memory: dict[str, str] = {}
        self.recent: deque[dict[str, Any]] = deque(maxlen=_RECENT_EVENTS)
        try:
            self._memory = journal.read_memory(self._path)
            for row in journal.read_events(self._path, last=_RECENT_EVENTS):
                del row["id"]
                self.recent.append(row)
        except UnreadableJournal:  # the first write finds out why
            with suppress(OSError):  # there is none yet
                if not self._memory and self._path.stat().st_size:
                    self._loss = "the journal could not be read at the start"
        self._task = asyncio.create_task(self._write_for_ever())

    def recall(self, key: str, model: type[M]) -> M | None:
        try:
            return model.model_validate_json(self._memory[key]) if key in self._memory else None
        except ValidationError:
            self._loss = f"the journal's entry '{key}' was damaged"
            return None

    def names_under(self, prefix: str) -> list[str]:
        return [key.removeprefix(prefix) for key in self._memory if key.startswith(prefix)]

    def remember(self, key: str, value: BaseModel) -> None:
        """Saved no later than the next event, and in the same transaction or an earlier one."""
        self._memory[key] = value.model_dump_json()
        self._unsaved.add(key)
        self._open_batch()

    def note(self, kind: str, station: str, name: str, message: str) -> None:
        events = self._open_batch().events
        events.append(self._event(kind, station, name, message))
        del events[: -_MAX_WAITING * 10]

    def stage(self, inputs: Inputs) -> None:
        """Stores inputs ahead of any decision, which then has only the changed ones to write."""
        self._open_batch().inputs = inputs

    def decide(self, station: str, name: str, message: str, decision: str, inputs: Inputs) -> None:
        batch = self._open_batch()
        batch.events.append(self._event("decision", station, name, message, decision))
        batch.inputs = inputs

    async def flush(self) -> None:
        """Waits until all so far is on the disk, but not for a disk that is failing."""
        if self._fault:
            return
        try:
            await asyncio.wait_for(self._open_batch(even_if_decided=True).saved.wait(), _PATIENCE_S)
        except TimeoutError:
            self._fault = self._fault or f"a write took more than {_PATIENCE_S:g} s"

    def alarms(self) -> list[Alarm]:
        if self._fault:
            message = f"{self._fault}; cuts go on, but a restart would forget the original power"
        elif self._loss:
            message = f"{self._loss}; check each station's power and RF by hand, then restart"
        else:
            return []
        return [Alarm(name="journal_failed", station="", message=message)]

    async def close(self) -> None:
        await self.flush()
        self._task.cancel()
        self._thread.submit(self._close_journal)
        self._thread.shutdown(wait=self._fault is None)

    def _event(
        self, kind: str, station: str, name: str, message: str, decision: str | None = None
    ) -> Event:
        time = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        event = Event(time, kind, station, name, message, decision)
        self.recent.append({key: value for key, value in vars(event).items() if key != "decision"})
        return event

    def _open_batch(self, *, even_if_decided: bool = False) -> _Batch:
        """A decision closes its batch, so that later inputs cannot pass for its own."""
        last = self._waiting[-1] if self._waiting else None
        if last is None or (last.events and last.events[-1].decision and not even_if_decided):
            last = _Batch()
            self._waiting.append(last)
        self._work.set()
        return last

    async def _write_for_ever(self) -> None:
        loop = asyncio.get_running_loop()
        while True:
            check = loop.call_later(_CHECK_S, self._open_batch)  # an empty write touches no disk
            await self._work.wait()
            check.cancel()
            self._work.clear()
            while self._waiting:
                batch, keys, self._unsaved = self._waiting.popleft(), self._unsaved, set()
                try:
                    await loop.run_in_executor(
                        self._thread, self._write, batch, dict(self._memory), keys
                    )
                except (sqlite3.Error, OSError) as error:
                    self._fault = f"the journal cannot be written: {error}"
                    self._unsaved |= keys
                    for failed in (batch, *self._waiting):
                        failed.saved.set()
                    if len(self._waiting) < _MAX_WAITING:
                        self._waiting.appendleft(_Batch(batch.events, batch.inputs))
                    await asyncio.sleep(_RETRY_S)
                else:
                    self._fault = None
                    batch.saved.set()

    def _write(self, batch: _Batch, memory: dict[str, str], keys: set[str]) -> None:
        try:
            disturbed = self._journal is not None and self._journal.disturbed
            if disturbed:
                self._close_journal()
            if self._journal is None:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._journal = Journal(self._path, self.max_bytes)
                if disturbed and self._journal.is_new:
                    self._loss = "the journal was deleted; a new one has all but the old events"
            else:
                memory = {key: memory[key] for key in keys}
            self._journal.max_bytes = self.max_bytes
            self._journal.write(batch.events, memory, batch.inputs)
        except sqlite3.Error as error:
            self._close_journal()
            if type(error) is sqlite3.DatabaseError or "no such" in str(error):
                self._set_aside()
            raise

    def _set_aside(self) -> None:
        """Keeps the damaged file for a person to salvage; the next write starts a new one."""
        aside = self._path.with_name(f"journal-damaged-{datetime.now(UTC):%Y%m%dT%H%M%S}.sqlite")
        for suffix in ("", "-wal", "-shm"):
            with suppress(FileNotFoundError):
                Path(f"{self._path}{suffix}").rename(f"{aside}{suffix}")
        self._loss = f"the journal was damaged and is kept as {aside.name}"

    def _close_journal(self) -> None:
        if self._journal:
            self._journal.close()
        self._journal = None
