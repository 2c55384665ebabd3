"""Asking the running daemon of a site."""

import json
import os
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from typing import Any

from framewarden.model.api import CLOCK_HEADER, DEADLINE_HEADER
from framewarden.model.errors import InputError
from framewarden.model.site import DaemonAddress, Site
from framewarden.state.folder import stored_token

_ANY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_SHARE_FOR_THE_ORDER = 2 / 3  # of the time that we wait; the rest is for its answer


class NoDaemon(InputError):
    pass


def ask_daemon(
    site: Site | DaemonAddress,
    route: str,
    body: dict[str, Any] | None = None,
    timeout_s: float = 15,
    *,
    may_come_late: bool = False,
) -> Any:
    """With a body it is an order, which carries the token and, unless it may come late, a deadline.

    The deadline is on the daemon's own clock, so no error or step of a wall clock can stretch it.
    """
    host, port = site.http.address
    headers = {} if body is None else {"Authorization": f"Bearer {_token(site)}".encode()}
    doubt = "; if it is only stalled, it may still obey" * may_come_late
    try:
        with closing(
            HTTPConnection(_ANY_ADDRESS.get(host, host), port, timeout=timeout_s)
        ) as connection:
            if body is not None and not may_come_late:
                connection.request("GET", "/healthz")
                (reply := connection.getresponse()).read()
                if clock_s := reply.getheader(CLOCK_HEADER):
                    deadline_s = float(clock_s) + timeout_s * _SHARE_FOR_THE_ORDER
                    headers[DEADLINE_HEADER] = str(deadline_s).encode()
                doubt = "; unless it took the order before it fell silent, it never will"
            if body is None:
                connection.request("GET", route)
            else:
                connection.request("POST", route, json.dumps(body), headers)
            reply = connection.getresponse()
            document = json.load(reply)
    except (OSError, HTTPException, ValueError) as error:
        raise NoDaemon(f"no framewarden answers at {site.http.listen}: {error}{doubt}") from None
    if reply.status != 200:
        raise InputError(document.get("error", f"the daemon answered {reply.status}"))
    return document


def _token(site: Site | DaemonAddress) -> str:
    token = os.environ.get("FRAMEWARDEN_TOKEN", "").strip() or stored_token(site)
    if token is None:
        raise NoDaemon(
            f"cannot read the token in {site.state_dir}: "
            "is the daemon running, and are you its user?"
        )
    if not token.isprintable():
        raise InputError("the token is not printable text on one line")
    return token


def reload_daemon(site: Site) -> bool:
    """False where none was reached."""
    try:
        ask_daemon(site, "/api/v1/reload", {})
    except NoDaemon:
        return False
    except InputError as error:
        raise InputError(f"the change is saved, but is not in force: {error}") from None
    return True


def reload_text(reloaded: bool) -> str:
    if reloaded:
        return "The running daemon has taken it."
    return "No daemon was reached, so it takes effect at the next start or reload."
