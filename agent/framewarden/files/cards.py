"""Cards and revocations on the disk. Each function raises InputError."""

import re
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from framewarden.files.durable import write_durably
from framewarden.files.text import read_text
from framewarden.model.base import Model
from framewarden.model.card import Card, CardFolder, Revocations
from framewarden.model.errors import InputError
from framewarden.model.keys import key_id
from framewarden.model.problems import describe

M = TypeVar("M", bound=Model)

_REVOKED = "revoked.json"


def read_card(path: Path) -> Card:
    return _read(path, Card, "a card from `framewarden keygen`")


def files_in(folder: Path) -> list[Path]:
    """A folder that cannot be read is an error: it may hold a revocation."""
    try:
        paths = sorted(folder.iterdir())
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    shown = (path for path in paths if not path.name.startswith("."))
    return [path for path in shown if path.suffix == ".card" or path.name == _REVOKED]


def read_folder(folder: Path) -> CardFolder:
    paths, revoked = files_in(folder), Revocations()
    if folder / _REVOKED in paths:
        revoked = _read(folder / _REVOKED, Revocations, "a list of revoked keys")
    cards = tuple(read_card(path) for path in paths if path.name != _REVOKED)
    return CardFolder(path=folder, cards=cards, revoked=revoked.keys)


def file_stem(operator: str) -> str:
    return re.sub(r"[^\w-]", "_", operator)[:48]


def add_card(folder: CardFolder, card: Card) -> None:
    write(folder.path / f"{file_stem(card.operator)}-{key_id(card.public_key)}.card", card)


def add_revocation(folder: CardFolder, key: str) -> None:
    write(folder.path / _REVOKED, Revocations(keys=tuple(sorted({*folder.revoked, key}))))


def write(path: Path, document: Model) -> None:
    try:
        write_durably(path, document.model_dump_json(indent=1) + "\n")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _read(path: Path, model: type[M], what: str) -> M:
    text = read_text(path).replace("\u00a0", " ").strip()
    if "PRIVATE KEY" in text:
        raise InputError(f"{path}: this is a private key, which must not leave its gateway")
    try:
        return model.model_validate_json(text)
    except ValidationError as error:
        keys, problem = describe(error)
        if keys == ("version",) and not problem.startswith("missing"):
            raise InputError(
                f"{path}: not of a known version; is it from a newer framewarden?"
            ) from None
        why = f" ({'.'.join(map(str, keys))!a:.60}: {problem})" if keys else ""
        raise InputError(f"{path}: not {what}, or a damaged one{why}") from None
