"""The status page: static files, which draw the JSON API."""

from functools import cache
from pathlib import Path

from aiohttp import web

from framewarden.daemon.web.handling import ApiError

routes = web.RouteTableDef()

_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


@cache
def _assets() -> dict[str, tuple[bytes, str]]:
    """Read once, so that no request names a path or waits for the disk."""
    files = Path(__file__).with_name("assets").iterdir()
    return {f.name: (f.read_bytes(), _TYPES[f.suffix]) for f in files if f.suffix in _TYPES}


@routes.get("/")
@routes.get("/assets/{name}")
async def _asset(request: web.Request) -> web.Response:
    name = request.match_info.get("name", "index.html")
    if name not in _assets():
        raise ApiError(404, "no such file")
    body, content_type = _assets()[name]
    return web.Response(body=body, content_type=content_type, charset="utf-8")
