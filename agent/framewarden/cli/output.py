"""Printing results."""

import errno
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from framewarden.model.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def written_out() -> Iterator[None]:
    """A full disk behind a redirection is one message and exit 2, never a violation's exit 1."""
    try:
        yield
    except OSError as error:
        if error.errno not in _NO_ROOM:  # any other may be a socket's
            raise
        raise _unwritable(error) from None
    finally:
        with suppress(BrokenPipeError):
            _print_now("")


def print_json(document: object) -> None:
    escape = (sys.stdout.encoding or "").lower() != "utf-8"
    _print_now(json.dumps(document, indent=2, ensure_ascii=escape, allow_nan=False) + "\n")


def _print_now(text: str) -> None:
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        raise  # the reader has had enough, which needs no message
    except OSError as error:
        raise _unwritable(error) from None


def _unwritable(error: OSError) -> InputError:
    # Python would flush what is left on its way out, and fail again.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return InputError(f"{error.filename or 'standard output'} cannot be written: {error.strerror}")


def console() -> "Console":
    """Markup is off, so that users' names stay text. A pipe gets lines that are not folded."""
    from rich.console import Console

    width = None if sys.stdout.isatty() else 200
    return Console(markup=False, emoji=False, highlight=False, width=width)
