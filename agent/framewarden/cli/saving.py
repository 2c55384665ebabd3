"""Writing the files that a command was asked for, without harming those that it reads."""

import sys
from collections.abc import Iterable
from pathlib import Path

from framewarden.model.errors import InputError


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Before the work starts, so that a slip costs no time."""
    taken = {path.resolve(): "is one of the input files" for path in inputs if path}
    for path in filter(None, outputs):
        if problem := taken.get(path.resolve()):
            raise InputError(f"{path}: {problem}; choose another name")
        if path.is_dir():
            raise InputError(f"{path}: is a folder; give a file's name")
        if not path.absolute().parent.is_dir():
            raise InputError(f"{path}: cannot be written: there is no folder {path.parent}")
        taken[path.resolve()] = "is given for two outputs"


def save(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    print(f"Wrote {path}", file=sys.stderr)
