"""The process: start, reload on SIGHUP, and stop on SIGTERM."""

import asyncio
import gc
import logging
import signal
import sys
from contextlib import AsyncExitStack
from functools import partial
from pathlib import Path

from framewarden import __version__
from framewarden.daemon import systemd
from framewarden.daemon.loops import in_background
from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.daemon.web.control import RESTORE_SIGNAL
from framewarden.daemon.web.server import serving
from framewarden.files.site import read_site_files
from framewarden.model.errors import InputError
from framewarden.model.site import Site
from framewarden.state import folder
from framewarden.state.backup import apply_staged
from framewarden.state.store import Store

log = logging.getLogger(__name__)

# A cut gives up the interpreter some hundred times, and a reload's thread keeps it this long.
_SWITCH_S = 0.0002


class Service:
    def __init__(self, path: Path, site: Site) -> None:
        self._path = path
        self._reload_wanted = asyncio.Event()
        self._open(site)
        self.token = folder.ensure_token(site)

    def _open(self, site: Site) -> None:
        try:
            news = apply_staged(site.state_dir) and "the state is restored from a backup"
        except InputError as error:
            news = f"the backup is not restored: {error}"
        self.monitor = SiteMonitor(site, Store(site.state_dir, _journal_bytes(site)))
        if news:
            self._note("restored", news)

    async def run(self, signals: asyncio.Queue[signal.Signals]) -> None:
        site = self.monitor.site
        async with AsyncExitStack() as stack:
            stack.push_async_callback(lambda: self.monitor.store.close())
            await stack.enter_async_context(
                serving(site.http, lambda: self.monitor, lambda: self.token)
            )
            self._note("started", f"framewarden {__version__} started in {site.mode} mode")
            log.info("status at http://%s/", site.http.listen)
            self.monitor.start()
            stack.push_async_callback(lambda: self.monitor.stop())
            gc.freeze()  # what was loaded so far lives for ever; scanning it would stall a cut
            gc.enable()
            sys.setswitchinterval(_SWITCH_S)
            systemd.notify("READY=1")
            while await self._reloading_until(signals) == RESTORE_SIGNAL:
                await self._restore()
            systemd.notify("STOPPING=1")
            self._note("stopped", "stopped; any cut stays in place")

    async def _reloading_until(self, signals: asyncio.Queue[signal.Signals]) -> signal.Signals:
        """Gives the first signal that is not SIGHUP. It waits for no reload."""
        reloads = asyncio.create_task(self._reload_when_wanted())
        while (number := await signals.get()) == signal.SIGHUP:
            self._reload_wanted.set()
        if self.monitor.reloads_begun > self.monitor.reloads_ended:
            self._reload_wanted.set()
        reloads.cancel()
        await asyncio.wait([reloads])
        return number

    async def _reload_when_wanted(self) -> None:
        """However many are asked for during one, one more follows it."""
        monitor = self.monitor
        while await self._reload_wanted.wait():
            self._reload_wanted.clear()
            monitor.reloads_begun += 1
            gc.disable()  # each collection stops every thread, and a reload would set off several
            try:
                await self._reload()
                monitor.reload_problem = None
            except InputError as error:
                monitor.reload_problem = str(error)
            except Exception as error:  # the next file may load, and the stations need us now
                log.exception("the reload failed")
                monitor.reload_problem = f"the reload failed ({type(error).__name__}); see the log"
            finally:
                gc.enable()
            monitor.reloads_ended += 1
            monitor.update_site_alarms()

    async def _reload(self) -> None:
        site = await in_background(partial(_load, self._path))
        _refuse_what_needs_a_restart(self.monitor.site, site)
        await self.monitor.reload(site)
        self.monitor.store.max_bytes = _journal_bytes(site)
        self.token = folder.ensure_token(site)
        self._note("reloaded", f"site file reloaded; {site.mode} mode")

    async def _restore(self) -> None:
        await self.monitor.stop()
        await self.monitor.store.close()
        self._open(self.monitor.site)
        self.monitor.start()

    def _note(self, name: str, message: str) -> None:
        log.info("%s", message)
        self.monitor.store.note("daemon", "", name, message)


def _load(path: Path) -> Site:
    files = read_site_files(path)
    for note in files.notes():
        log.log(logging.INFO if note in files.lists else logging.WARNING, "%s", note)
    return files.site


def _journal_bytes(site: Site) -> int:
    return round(site.journal_max_mib * 2**20)


def _refuse_what_needs_a_restart(old: Site, new: Site) -> None:
    for key, before, after in (
        ("state_dir", old.state_dir, new.state_dir),
        ("http.listen", old.http.listen, new.http.listen),
    ):
        if before != after:
            raise InputError(f"a change of {key} needs a restart")


async def serve(path: Path) -> None:
    signals = asyncio.Queue[signal.Signals]()
    for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGINT, RESTORE_SIGNAL):
        asyncio.get_running_loop().add_signal_handler(number, signals.put_nowait, number)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGHUP})
    site = _load(path)
    gc.collect()  # the imports' garbage, whose room the neighbours can then take
    with folder.claimed(site.state_dir):
        await Service(path, site).run(signals)
