"""The loop's side of the database. A slow, full or damaged disk is an alarm and stops nothing."""

import asyncio
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from framewarden.model.alarm import Alarm
from framewarden.model.errors import InputError
from framewarden.state import journal
from framewarden.state.database import FILE_NAME, Database, create, read_rows, reading
from framewarden.state.journal import Event, Inputs
from framewarden.state.schema import lost_rows
from framewarden.state.sqlite import DAMAGED, StateError, explained, set_aside

M = TypeVar("M", bound=BaseModel)

ACTOR = ContextVar[str | None]("actor", default=None)  # whose request is being carried out

_PATIENCE_S = 1.0  # the longest that a cut waits for the disk
_RETRY_S = 1.0
_CHECK_S = 0.5  # how soon a neighbour's change is saved, and a deleted file is noticed
_MAX_WAITING = 200
_RECENT_EVENTS = 50


@dataclass
class _Batch:
    events: list[Event] = field(default_factory=list)
    inputs: Inputs | None = None
    saved: asyncio.Event = field(default_factory=asyncio.Event)


class Store:
    def __init__(self, folder: Path, max_bytes: int) -> None:
        self.max_bytes = max_bytes  # of the journal
        # Asked before every transaction, so that a cut is never on the disk without its cause.
        self.heard: Callable[[], Mapping[str, str | None]] = dict
        self._folder = folder
        self._thread = ThreadPoolExecutor(1, "state")
        self._database: Database | None = None
        self._waiting: deque[_Batch] = deque(maxlen=_MAX_WAITING)
        self._work = asyncio.Event()
        self._unsaved: set[str] = set()
        self._fault: str | None = None
        self._loss: str | None = None  # stays until a restart: somebody has to look
        self._kept_aside = False
        with suppress(StateError):  # the first write finds out why
            create(folder)
        saved = read_rows(folder)
        self.rows, self._damaged = saved.rows, bool(saved.error and saved.error.damaged)
        if saved.error:
            self.put(lost_rows())
            self._loss = None if self._damaged else f"at the start, {saved.error}"
        self.recent: deque[dict[str, Any]] = deque(maxlen=_RECENT_EVENTS)
        with suppress(StateError), reading(folder) as (db, _):
            for row in journal.events(db, last=_RECENT_EVENTS):
                del row["id"]
                self.recent.append(row)
        self._task = asyncio.create_task(self._write_for_ever())

    def report_damage(self, name: str) -> None:
        self._loss = f"the state's entry '{name}' was damaged"

    def recall(self, name: str, model: type[M]) -> M | None:
        try:
            return model.model_validate_json(self.rows[name]) if name in self.rows else None
        except ValidationError:
            self.report_damage(name)
            return None

    def names_under(self, prefix: str) -> list[str]:
        return [name.removeprefix(prefix) for name in self.rows if name.startswith(prefix)]

    def remember(self, name: str, value: BaseModel) -> None:
        self.put({name: value.model_dump_json()})

    def put(self, rows: Mapping[str, str | None]) -> None:
        """Saved no later than the next event, and in the same transaction or an earlier one."""
        self._take(rows)
        self._open_batch()

    async def commit(self, name: str, value: BaseModel) -> None:
        """For what counts only once it is on the disk. Raises StateError, with nothing changed."""
        before = self.rows.get(name)
        self.remember(name, value)
        await self.flush()
        if self._fault:
            self.put({name: before})
            raise StateError(self._fault)

    def note(
        self, kind: str, station: str, name: str, message: str, facts: str | None = None
    ) -> None:
        if actor := ACTOR.get():
            message += f" (by {actor})"
        events = self._open_batch().events
        events.append(self._event(kind, station, name, message, facts=facts))
        del events[: -_MAX_WAITING * 10]

    def stage(self, inputs: Inputs) -> None:
        """Stores inputs ahead of any decision, which then has only the changed ones to write."""
        self._open_batch().inputs = inputs

    def decide(self, station: str, name: str, message: str, decision: str, inputs: Inputs) -> None:
        batch = self._open_batch()
        batch.events.append(self._event("decision", station, name, message, decision=decision))
        batch.inputs = inputs

    async def flush(self) -> None:
        """Waits until all so far is on the disk, but not for a disk that is failing."""
        if self._fault:
            return
        try:
            await asyncio.wait_for(self._open_batch(even_if_decided=True).saved.wait(), _PATIENCE_S)
        except TimeoutError:
            self._fault = self._fault or f"a write took more than {_PATIENCE_S:g} s"

    @property
    def is_failing(self) -> bool:
        return self._fault is not None

    def alarms(self) -> list[Alarm]:
        by_hand = "check each station's power and RF by hand, and the list of neighbours"
        if self._fault:
            message = f"{self._fault}; cuts go on, but a restart would forget the original power"
        elif self._kept_aside:
            message = f"the state was damaged; {by_hand}, then delete {self._folder / DAMAGED}*"
        elif self._loss:
            message = f"{self._loss}; {by_hand}, then restart"
        else:
            return []
        return [Alarm(name="journal_failed", station="", message=message)]

    async def close(self) -> None:
        await self.flush()
        self._task.cancel()
        self._thread.submit(self._close_database)
        self._thread.shutdown(wait=self._fault is None)

    def _take(self, rows: Mapping[str, str | None]) -> None:
        self._unsaved.update(rows)
        for name, text in rows.items():
            if text is None:
                self.rows.pop(name, None)
            else:
                self.rows[name] = text

    def _event(
        self, kind: str, station: str, name: str, message: str, **details: str | None
    ) -> Event:
        time = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        event = Event(time, kind, station, name, message, **details)
        self.recent.append({k: v for k, v in vars(event).items() if k not in ("decision", "facts")})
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
            await asyncio.sleep(0)  # a cut that the same news has woken then shares its transaction
            self._work.clear()
            while self._waiting:
                self._take(self.heard())
                batch, names, self._unsaved = self._waiting.popleft(), self._unsaved, set()
                try:
                    await loop.run_in_executor(
                        self._thread, self._write, batch, dict(self.rows), names
                    )
                except StateError as error:
                    self._fault, self._damaged = str(error), error.damaged
                    self._unsaved |= names
                    for failed in (batch, *self._waiting):
                        failed.saved.set()
                    if len(self._waiting) < _MAX_WAITING:
                        self._waiting.appendleft(_Batch(batch.events, batch.inputs))
                    await asyncio.sleep(_RETRY_S)
                else:
                    self._fault = None
                    batch.saved.set()

    def _write(self, batch: _Batch, rows: dict[str, str], names: set[str]) -> None:
        path = self._folder / FILE_NAME
        try:
            with explained(path, "written"):
                if self._database and self._database.disturbed:
                    self._close_database()
                    if not path.exists():
                        self._loss = "the state was deleted; a new one has all but the old events"
                if self._damaged:  # it is kept for a person to salvage, and a new one begun
                    set_aside(path, self._folder, DAMAGED)
                    self._damaged = False
                if self._database is None:
                    self._database, names = Database(self._folder), names | rows.keys()
                changed = {name: rows.get(name) for name in names}
                if changed or batch.events or batch.inputs:
                    self._database.write(changed, batch.events, batch.inputs, self.max_bytes)
                self._kept_aside = any(self._folder.glob(f"{DAMAGED}*"))
        except InputError as error:  # a file of a newer format has been put in its place, too
            self._close_database()
            raise error if isinstance(error, StateError) else StateError(str(error)) from None

    def _close_database(self) -> None:
        if self._database:
            self._database.close()
        self._database = None
