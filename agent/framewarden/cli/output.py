"""Printing results."""

import json
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console


def print_json(document: object) -> None:
    escape = (sys.stdout.encoding or "").lower() != "utf-8"
    print(json.dumps(document, indent=2, ensure_ascii=escape, allow_nan=False))


def console() -> "Console":
    """Markup is off, so that users' names stay text. A pipe gets lines that are not folded."""
    from rich.console import Console

    width = None if sys.stdout.isatty() else 200
    return Console(markup=False, emoji=False, highlight=False, width=width)
