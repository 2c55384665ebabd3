"""The state folder: one daemon in it at a time, and the API's token."""

import errno
import fcntl
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from framewarden.model.errors import InputError
from framewarden.model.site import DaemonAddress, Site

_TOKEN_FILE = "token"
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EIO)


class InUse(InputError):
    pass


@contextmanager
def claimed(state_dir: Path) -> Iterator[None]:
    """Locks the folder itself, which needs no free space and ends with the process."""
    try:
        state_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder = os.open(state_dir, os.O_RDONLY | os.O_DIRECTORY)
    except OSError as error:
        if error.errno not in _DISK_FAULTS:
            raise InputError(f"state_dir {state_dir}: {error.strerror}") from None
        folder = None
    if folder is None:  # the journal raises the alarm
        yield
        return
    try:
        try:
            fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InUse(f"state_dir {state_dir}: another framewarden is using it") from None
        yield
    finally:
        os.close(folder)


def stored_token(site: Site | DaemonAddress) -> str | None:
    if site.http.token:
        return site.http.token.get_secret_value()
    with suppress(OSError, UnicodeDecodeError):
        return (site.state_dir / _TOKEN_FILE).read_text().strip() or None
    return None


def ensure_token(site: Site) -> str:
    """A token that cannot be saved is known to nobody, which locks the API and stops nothing."""
    token = stored_token(site)
    if token is None:
        token = secrets.token_urlsafe(32)
        path = site.state_dir / _TOKEN_FILE
        with suppress(OSError):
            path.touch(mode=0o600)
            path.write_text(token + "\n")
    return token
