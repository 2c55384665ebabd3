"""What the exchange keeps over a restart, as rows of text for the store."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from pydantic import TypeAdapter

from framewarden.exchange.documents import SavedDocument
from framewarden.exchange.records import SavedEntry
from framewarden.model.base import FROM_NETWORK
from framewarden.model.station import StationKey

SEQUENCE_ROW = "sequence"
OWN_ROW = "own"
OWN_SESSIONS = TypeAdapter(list[tuple[StationKey, str]])
INCOMPLETE_ROW = "incomplete"  # there from a loss of rows until the broker is next heard


def row_name(kind: str, key: tuple[str, ...]) -> str:
    return f"{kind} {json.dumps(key, ensure_ascii=False)}"


@dataclass
class Memory:
    entries: list[SavedEntry] = field(default_factory=list)
    documents: list[SavedDocument] = field(default_factory=list)
    own_sessions: dict[StationKey, str] = field(default_factory=dict)
    reserved: int = 0
    damaged: bool = False


def recall(rows: Mapping[str, str]) -> Memory:
    memory = Memory()
    for name, text in rows.items():
        try:
            if name == SEQUENCE_ROW:
                memory.reserved = int(text)
            elif name == OWN_ROW:
                memory.own_sessions = dict(OWN_SESSIONS.validate_json(text))
            elif name.startswith("station "):
                memory.entries.append(SavedEntry.model_validate_json(text, context=FROM_NETWORK))
            elif name.startswith("document "):
                document = SavedDocument.model_validate_json(text, context=FROM_NETWORK)
                memory.documents.append(document)
        except ValueError:
            memory.damaged = True
    return memory
