"""What the exchange keeps over a restart, as named rows of JSON."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import TypeVar

from pydantic import TypeAdapter

from framewarden.model.base import FROM_NETWORK
from framewarden.model.rows import RowChanges, Rows

T = TypeVar("T")

# If one cannot be read, no cut is undone until the broker has been heard.
STATION_ROW, DOCUMENT_ROW = "station ", "document "
SEQUENCE_ROW = "sequence"
OWN_ROW = "own"
KEY_ROW = "key"
OVERHEARD_ROW = "overheard "  # unreadable: once it is trusted, both may have to yield


def row_name(kind: str, key: tuple[str, ...]) -> str:
    return f"{kind} {json.dumps(key, ensure_ascii=False)}"


def saved_under(prefix: str, rows: Mapping[str, str], kind: type[T]) -> tuple[list[T], bool]:
    """The rows whose names start so, and whether any of them could not be understood."""
    found, damaged = [], False
    adapter = TypeAdapter(kind)
    for name in (name for name in rows if name.startswith(prefix)):
        try:
            found.append(adapter.validate_json(rows[name], context=FROM_NETWORK))
        except ValueError:
            damaged = True
    return found, damaged


def heard_since(present: Rows, saved: Rows) -> RowChanges:
    """The present rows that are newer than a backup's, so that a restore forgets nobody."""
    kept = RowChanges()
    for name, text in present.items():
        with suppress(ValueError, LookupError):
            if name == SEQUENCE_ROW or name.startswith((STATION_ROW, DOCUMENT_ROW)):
                is_newer = name not in saved or _sequence(text) > _sequence(saved[name])
            else:
                is_key = name.startswith(f"{KEY_ROW} ")
                is_newer = is_key and (name not in saved or bool(json.loads(text)["handover"]))
            if is_newer:
                kept[name] = text
    return kept


def _sequence(text: str) -> int:
    data = json.loads(text)
    return data if isinstance(data, int) else int(data.get("entry", data)["sequence"])
