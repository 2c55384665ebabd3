"""The daemon's endless tasks. A bug in one must neither hide nor end the others."""

import asyncio
import logging
import threading
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import Future
from typing import Protocol, TypeVar

T = TypeVar("T")

log = logging.getLogger(__name__)

_PAUSE_AFTER_FAULT_S = 1.0


class Part(Protocol):
    def turn(self) -> Awaitable[None]: ...

    def close(self) -> Awaitable[None]: ...


class Loops:
    def __init__(self) -> None:
        self._names: dict[Part, str] = {}
        self._tasks: dict[Part, asyncio.Task[None]] = {}
        self._faults: dict[Part, str] = {}
        self._ending: set[asyncio.Task[None]] = set()

    @property
    def faults(self) -> dict[str, str]:
        """The loops whose last turn raised, by name."""
        return {self._names[part]: fault for part, fault in self._faults.items()}

    def run(self, parts: Mapping[str, Part]) -> None:
        """These and no others. One that is running already goes on undisturbed."""
        self._names = {part: name for name, part in parts.items()}
        for part in self._tasks.keys() - self._names.keys():
            self._faults.pop(part, None)
            (task := self._tasks.pop(part)).cancel()
            self._ending.add(ending := asyncio.create_task(_close_after(task, part)))
            ending.add_done_callback(self._ending.discard)
        for part in self._names:
            if part not in self._tasks:
                self._tasks[part] = asyncio.create_task(self._repeat(part))

    async def stop(self) -> None:
        self.run({})
        await asyncio.gather(*self._ending)

    async def _repeat(self, part: Part) -> None:
        while part in self._names:
            try:
                await part.turn()
            except Exception as error:
                if part not in self._faults:
                    log.exception("%s failed", self._names.get(part))
                if part in self._names:
                    self._faults[part] = type(error).__name__
                await asyncio.sleep(_PAUSE_AFTER_FAULT_S)
            else:
                self._faults.pop(part, None)


async def _close_after(task: asyncio.Task[None], part: Part) -> None:
    await asyncio.wait([task])
    await part.close()


async def in_background(work: Callable[[], T]) -> T:
    """In a thread that, unlike asyncio's own, no stop has to wait for."""
    future = Future[T]()
    future.set_running_or_notify_cancel()  # so that giving up on it cannot cancel it

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return await asyncio.wrap_future(future)
