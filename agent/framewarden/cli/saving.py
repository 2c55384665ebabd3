"""Writing the files that a command was asked for, without harming those that it reads."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from framewarden.model.errors import InputError


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Before the work starts, so that a slip costs no time."""
    # Path's own methods raise on a link that loops, or a name that is too long.
    taken = {os.path.realpath(path): "is one of the input files" for path in inputs if path}
    for path in filter(None, outputs):
        if problem := taken.get(os.path.realpath(path)):
            raise InputError(f"{path}: {problem}; choose another name")
        if os.path.isdir(path):  # noqa: PTH112
            raise InputError(f"{path}: is a folder; give a file's name")
        if not os.path.isdir(path.parent):  # noqa: PTH112
            raise InputError(f"{path}: cannot be written: there is no folder {path.parent}")
        taken[os.path.realpath(path)] = "is given for two outputs"


def save(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    print(f"Wrote {path}", file=sys.stderr)
