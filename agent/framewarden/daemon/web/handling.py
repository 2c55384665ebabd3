"""What every route needs: the warden, the body, and a JSON answer or error."""

import json
from collections.abc import Callable
from typing import TypeVar

from aiohttp import web
from pydantic import ValidationError

from framewarden.daemon.station_watch import StationWatch
from framewarden.daemon.warden import Warden
from framewarden.model.base import Model
from framewarden.model.yamlfile import describe

M = TypeVar("M", bound=Model)

WARDEN = web.AppKey[Callable[[], Warden]]("warden")


class ApiError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def warden_of(request: web.Request) -> Warden:
    return request.app[WARDEN]()


def json_reply(document: object, status: int = 200) -> web.Response:
    return web.json_response(text=json.dumps(document, allow_nan=False), status=status)


async def body_of(request: web.Request, model: type[M]) -> M:
    try:
        return model.model_validate_json(await request.read() or b"{}")
    except ValidationError as error:
        keys, problem = describe(error)
        raise ApiError(400, f"{'.'.join(map(str, keys)) or 'body'}: {problem}") from None


def watches_named(warden: Warden, station: str | None) -> list[StationWatch]:
    """None names them all."""
    if station is None:
        return list(warden.watches.values())
    if station not in warden.watches:
        raise ApiError(404, f"no station '{station}'; there are: {', '.join(warden.watches)}")
    return [warden.watches[station]]
