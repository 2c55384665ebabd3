"""What every route needs: the monitor, the body, and a JSON answer or error."""

import asyncio
import json
import secrets
import time
from collections.abc import AsyncIterator, Callable, Iterable
from typing import TypeVar

from aiohttp import web
from pydantic import ValidationError
from pydantic_core import PydanticSerializationError, to_json

from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.decide.control.orders import Sender
from framewarden.model.base import Model
from framewarden.model.problems import describe

M = TypeVar("M", bound=Model)
T = TypeVar("T")

_SLICE_S = 0.002

SENDER = web.RequestKey("sender", Sender)
MONITOR = web.AppKey[Callable[[], SiteMonitor]]("monitor")


class ApiError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def monitor_of(request: web.Request) -> SiteMonitor:
    return request.app[MONITOR]()


def json_reply(document: object, status: int = 200) -> web.Response:
    try:
        body = to_json(document, inf_nan_mode="null")  # several times as fast as json.dumps
    except PydanticSerializationError:  # a message names a file whose name is not UTF-8
        body = json.dumps(document, allow_nan=False).encode()
    return web.Response(body=body, status=status, content_type="application/json", charset="utf-8")


class Breaks:
    """A pause after every few ms of work, so that a long answer cannot hold up a cut."""

    def __init__(self) -> None:
        self._since_s = time.monotonic()

    async def take_if_due(self) -> None:
        if time.monotonic() - self._since_s > _SLICE_S:
            await asyncio.sleep(_SLICE_S)  # not sleep(0): a cut takes many turns of the event loop
            self._since_s = time.monotonic()


async def paced(items: Iterable[T]) -> AsyncIterator[T]:
    breaks = Breaks()
    for item in items:
        await breaks.take_if_due()
        yield item


async def body_of(request: web.Request, model: type[M]) -> M:
    try:
        return model.model_validate_json(await request.read() or b"{}")
    except ValidationError as error:
        keys, problem = describe(error)
        raise ApiError(400, f"{'.'.join(map(str, keys)) or 'body'}: {problem}") from None


def new_id() -> str:
    """Of an order or a move."""
    return secrets.token_hex(3)
