"""Printing results."""

import json
import os
import sys
from typing import TYPE_CHECKING

from framewarden.model.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console


def print_json(document: object) -> None:
    escape = (sys.stdout.encoding or "").lower() != "utf-8"
    try:
        print(json.dumps(document, indent=2, ensure_ascii=escape, allow_nan=False), flush=True)
    except BrokenPipeError:
        raise  # the reader has had enough, which needs no message
    except OSError as error:
        # Python would flush what is left on its way out, and fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise InputError(f"standard output cannot be written: {error.strerror}") from None


def console() -> "Console":
    """Markup is off, so that users' names stay text. A pipe gets lines that are not folded."""
    from rich.console import Console

    width = None if sys.stdout.isatty() else 200
    return Console(markup=False, emoji=False, highlight=False, width=width)
