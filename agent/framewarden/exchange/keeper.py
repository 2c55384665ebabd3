"""Keeps a peer's memory on disk, off the event loop. Trouble is an alarm, never a crash."""

import asyncio
import os
from pathlib import Path
from typing import Self

from framewarden.exchange.memory import INCOMPLETE_ROW
from framewarden.exchange.moment import Moment
from framewarden.exchange.peer import Peer
from framewarden.exchange.store import Store, StoreError
from framewarden.model.alarm import Alarm
from framewarden.model.site import Site

_RETRY_S = 5


class Keeper:
    def __init__(self, site: Site) -> None:
        """Builds the peer from what the store holds. It only reads."""
        self._site = site
        self._store = Store(site.state_dir)
        rows, error = self._store.read()
        self.peer = Peer(site, rows, Moment.now())
        self._damaged = self.peer.damaged or (error is not None and error.damaged)
        self._read_error = error if error and not error.damaged else None
        self.incomplete = self._damaged or error is not None or INCOMPLETE_ROW in rows
        self._write_error: StoreError | None = None
        self._failed_ns = 0
        self._has_file = bool(rows)
        self._unwritten: dict[str, str | None] = {}
        self._lock = asyncio.Lock()

    def inherit(self, old: Self) -> None:
        """From a keeper that has stopped, whose memory may be ahead of the disk."""
        now = Moment.now()
        old.peer.mark_all_unsaved()
        remembered = old.peer.unsaved(now, stopping=True)
        on_disk = self._store.read()[0] if old._read_error else {}
        rows = on_disk | {name: text for name, text in remembered.items() if text is not None}
        self.peer = Peer(self._site, rows, now)
        self.peer.received, self.peer.dropped = old.peer.received, old.peer.dropped
        self._unwritten = old._unwritten
        if not old._read_error:
            self.incomplete, self._read_error, self._damaged = old.incomplete, None, old._damaged

    def broker_heard(self) -> None:
        if self.incomplete:
            self.incomplete = False
            self._unwritten[INCOMPLETE_ROW] = None

    async def save(self, *, stopping: bool = False) -> None:
        async with self._lock:
            now = Moment.now()
            if self._write_error and not stopping and now.seconds_since(self._failed_ns) < _RETRY_S:
                return
            if self._damaged:
                self._store.set_aside()
            if self._damaged or (self._has_file and not _exists(self._store.path)):
                self._damaged = self._has_file = False
                self.peer.mark_all_unsaved()
                self._unwritten[INCOMPLETE_ROW] = "true" if self.incomplete else None
            rows, self._unwritten = self._unwritten | self.peer.unsaved(now, stopping=stopping), {}
            if not rows:
                return
            try:
                await asyncio.to_thread(self._store.write, rows)
            except StoreError as error:
                self._write_error, self._failed_ns = error, now.monotonic_ns
                self._unwritten, self._damaged = rows | self._unwritten, error.damaged
            else:
                self._write_error, self._has_file = None, True

    def alarms(self) -> list[Alarm]:
        problems = []
        if self._read_error:
            problems.append(
                f"{self._read_error}; neighbours that have gone quiet are not protected"
                " until it is mended and the daemon reloaded"
            )
        elif self._write_error:
            problems.append(f"{self._write_error}; a restart would forget what we heard")
        if self._damaged or _exists(self._store.damaged_copy):
            problems.append(
                "the remembered neighbours were damaged, so a quiet one may be forgotten;"
                f" check the list of neighbours, then delete {self._store.damaged_copy}"
            )
        if not problems:
            return []
        return [Alarm(name="neighbour_store_fault", station="", message="; ".join(problems))]


def _exists(path: Path) -> bool:
    return os.access(path, os.F_OK)  # Path.exists raises where the folder may not be entered
