"""The daemon's losses over terrain. Another process works them out, and nothing waits for it."""

import asyncio
import json
import logging
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from subprocess import PIPE

from framewarden.decide.interference.assessor import StationInterference
from framewarden.model.alarm import Alarm
from framewarden.model.errors import InputError
from framewarden.model.site import Site
from framewarden.model.terrain import KnownLosses, Span, TerrainLoss, TerrainSource

log = logging.getLogger(__name__)

_PATIENCE_S = 600.0
_REST_S = 0.5  # between runs: neighbours that arrive together share one
_FIRST_RETRY_S, _LAST_RETRY_S = 2.0, 300.0
_SPARE = 1000  # losses kept that no assessment has asked for lately
_NAMED = 3


class _Snapshot(KnownLosses):
    """It notes what it is asked, so no assessment has to say beforehand what it will need."""

    def __init__(self, losses: Iterable[TerrainLoss], want: Callable[[set[Span]], None]) -> None:
        super().__init__(losses)
        self.asked: set[Span] = set()
        self._want = want

    def __call__(self, spans: Sequence[Span]) -> list[TerrainLoss | None]:
        self.asked.update(spans)
        found = super().__call__(spans)
        self._want({span for span, loss in zip(spans, found, strict=True) if loss is None})
        return found


class TerrainCache:
    def __init__(self, site: Site, changed: Callable[[], None]) -> None:
        self._source, self._changed = TerrainSource.of(site), changed
        self._enforced = site.propagation.enforce_on_terrain
        self._wanted: set[Span] = set()
        self._work = asyncio.Event()
        self._snapshot = _Snapshot((), self._want)
        self._problem: str | None = None
        self._retry_s = _FIRST_RETRY_S
        self._told: set[str] = set()

    @property
    def losses(self) -> KnownLosses | None:
        """For an Assessor. It is another object once more is known."""
        return self._snapshot if self._source else None

    @property
    def grounds(self) -> list[TerrainLoss]:
        """What a decision may rest on."""
        return list(self._snapshot.by_span.values()) if self._enforced else []

    @property
    def in_doubt(self) -> bool:
        """Whether a cap may be too high for want of a loss."""
        return self._enforced and bool(self._wanted)

    def inherit(self, old: "TerrainCache") -> None:
        """At a reload the files are read again. Until then, the old losses stand."""
        if old._source == self._source:
            used = old._snapshot.asked
            self._snapshot = _Snapshot(filter(None, old._snapshot(list(used))), self._want)
            self._want(used)

    def alarms(self) -> list[Alarm]:
        if not (self._enforced and self._problem):
            return []
        message = f"{self._problem}; new paths are judged by the model alone, and no cut is undone"
        return [Alarm(name="terrain_failed", station="", message=message)]

    @property
    def caveat(self) -> str | None:
        if self.alarms():
            return None
        return self._problem or ("it is being worked out" if self._wanted else None)

    async def turn(self) -> None:
        await self._work.wait()
        assert self._source
        spans = list(self._wanted)
        try:
            found = await self._worked_out(self._source, spans)
        except InputError as error:
            self._problem = str(error)
            self._tell([self._problem])
            # The assessments ask again for whichever unknown ones they still need.
            self._wanted.intersection_update(self._snapshot.by_span)
            self._publish([])
            await asyncio.sleep(self._retry_s)
            self._retry_s = min(2 * self._retry_s, _LAST_RETRY_S)
            self._work.set()
            return
        self._problem, self._retry_s = None, _FIRST_RETRY_S
        self._wanted.difference_update(spans)
        self._publish(found)
        await asyncio.sleep(_REST_S)

    async def close(self) -> None:
        pass

    def _want(self, spans: set[Span]) -> None:
        self._wanted |= spans
        if self._wanted:
            self._work.set()

    def _publish(self, found: list[TerrainLoss]) -> None:
        old = self._snapshot
        used = [loss for span, loss in old.by_span.items() if span in old.asked]
        spare = [loss for span, loss in old.by_span.items() if span not in old.asked]
        self._snapshot = _Snapshot([*spare[-_SPARE:], *used, *found], self._want)
        if not self._wanted:
            self._work.clear()
        self._changed()

    async def _worked_out(self, source: TerrainSource, spans: list[Span]) -> list[TerrainLoss]:
        request = await asyncio.to_thread(_as_lines, source, spans)
        try:
            status, output, errors = await _run_worker(request)
        except TimeoutError:
            raise InputError(f"the terrain was not read within {_PATIENCE_S:g} s") from None
        except OSError as error:
            raise InputError(f"the terrain's reader cannot be started: {error.strerror}") from None
        said = errors.decode(errors="replace").splitlines()
        if status:
            raise InputError(said[-1] if said else f"the terrain's reader ended with {status}")
        self._tell(said)
        lines = output.splitlines()
        return await asyncio.to_thread(lambda: [TerrainLoss.model_validate_json(x) for x in lines])

    def _tell(self, lines: list[str]) -> None:
        for line in set(lines) - self._told:
            log.warning("%s", line)
        self._told = set(lines)


def _as_lines(source: TerrainSource, spans: list[Span]) -> bytes:
    return "\n".join(json.dumps(each, default=str) for each in (source, *spans)).encode()


async def _run_worker(request: bytes) -> tuple[int | None, bytes, bytes]:
    command = sys.executable, "-P", "-m", "framewarden.files.terrain_worker"
    worker = await asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE, stderr=PIPE)
    try:
        output, errors = await asyncio.wait_for(worker.communicate(request), _PATIENCE_S)
    finally:
        if worker.returncode is None:
            with suppress(ProcessLookupError):
                worker.kill()
    return worker.returncode, output, errors


def failing_over_terrain(interference: StationInterference) -> str:
    """The paths that fail only over terrain; empty if there are none."""
    messages = [path.terrain_message for path in interference.terrain_failures(_NAMED)]
    more = interference.terrain_failure_count - len(messages)
    return " | ".join(messages + [f"and {more} more"] * (more > 0))
