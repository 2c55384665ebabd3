"""When each station was first heard, even before its key was trusted. Pure.

None of it is believed until a pinned key is seen to have signed it.
"""

import hashlib
from contextlib import suppress
from typing import Literal

from pydantic_core import from_json, to_json

from framewarden.decide.right_of_way.seniority import UNDATED, Introduction
from framewarden.exchange.neighbours.rate_limit import Allowance
from framewarden.exchange.rows import OVERHEARD_ROW, row_name, saved_under
from framewarden.exchange.trust.signing import Keyring
from framewarden.exchange.wire.drops import Dropped
from framewarden.exchange.wire.messages import Opened, open_message, validated
from framewarden.exchange.wire.topics import Topic
from framewarden.model.base import Model
from framewarden.model.declaration import Declaration
from framewarden.model.moment import Moment
from framewarden.model.rows import RowChanges, Rows
from framewarden.model.station import StationKey

MAX_OVERHEARD, MAX_CHARS = 1000, 4 * 2**20
_READ_PER_S, _SAVED_PER_S = 20, 1  # each after a burst of MAX_OVERHEARD


class Overheard(Model):
    version: Literal[1] = 1
    key: StationKey
    topic: str
    message: str  # the first with its present terms
    terms: str  # their digest
    stage: int  # how many sets of our own terms had reached the broker by then
    first: str | None = None  # an earlier one, from before any had
    is_undated: bool = False

    @property
    def earliest(self) -> str | None:
        return self.first if self.stage else self.message

    @property
    def chars(self) -> int:
        return len(self.message) + len(self.first or "")


class OverheardStations:
    def __init__(self, rows: Rows, now: Moment) -> None:
        saved, _ = saved_under(
            OVERHEARD_ROW, rows, Overheard
        )  # without one, both may have to yield
        self.known = {each.key: each for each in saved}
        self._chars = sum(each.chars for each in saved)
        self._reading = Allowance(_READ_PER_S, MAX_OVERHEARD, now)
        self._saving = Allowance(_SAVED_PER_S, MAX_OVERHEARD, now)
        self._unsaved: set[StationKey] = set()

    def note(self, topic: Topic, payload: bytes, stage: int, now: Moment) -> None:
        """Of a declaration that was dropped for want of a key."""
        old = self.known.get(key := (topic.operator, topic.names[0]))
        if not self._reading.take(now):
            return
        with suppress(ValueError, LookupError, TypeError):
            terms = _digest(from_json(payload)["body"]["station"])
            if (old and old.terms == terms) or not self._saving.take(now):
                return
            told = {
                "topic": str(topic),
                "message": payload.decode(),
                "terms": terms,
                "stage": stage,
            }
            first = old.earliest if old and stage else None
            earlier = {"first": first, "is_undated": old.is_undated if old else stage == UNDATED}
            self._keep(Overheard.model_validate({"key": key, **told, **earlier}))

    def introduce(self, message: Opened, keyring: Keyring | None) -> Introduction | None:
        """What was overheard proves, once a declaration or a withdrawal is trusted."""
        overheard = self._drop((message.topic.operator, message.topic.names[0]))
        if overheard is None or message.envelope.type != "declaration":
            return None
        earliest, undated = overheard.earliest, overheard.is_undated
        first = _proved(earliest, message, keyring) if earliest else None
        is_same = overheard.terms == _digest(message.envelope.body.get("station"))
        is_dated = (
            is_same and overheard.stage != UNDATED and _proved(overheard.message, message, keyring)
        )
        stage = overheard.stage if is_dated else None
        return Introduction(not (earliest or undated), undated, first, stage)

    def unsaved(self) -> RowChanges:
        keys, self._unsaved = self._unsaved, set()
        found = ((key, self.known.get(key)) for key in keys)
        return {
            row_name(OVERHEARD_ROW.strip(), k): s.model_dump_json() if s else None for k, s in found
        }

    def _keep(self, new: Overheard) -> None:
        """Where there is no room, the oldest of those that came after us gives way."""
        old = self._drop(new.key)
        while len(self.known) >= MAX_OVERHEARD or self._chars + new.chars > MAX_CHARS:
            spare = next((key for key, each in self.known.items() if not each.earliest), None)
            if spare is None:
                if old is None:
                    return
                new = old
                break
            self._drop(spare)
        self.known[new.key], self._chars = new, self._chars + new.chars
        self._unsaved.add(new.key)

    def _drop(self, key: StationKey) -> Overheard | None:
        if overheard := self.known.pop(key, None):
            self._chars -= overheard.chars
            self._unsaved.add(key)
        return overheard


def _proved(text: str, trusted: Opened, keyring: Keyring | None) -> Declaration | None:
    """An earlier message of a station that is trusted now."""
    with suppress(Dropped):
        try:
            body = open_message(trusted.topic, text.encode(), keyring).envelope.body
        except Dropped as drop:
            if drop.reason not in ("unknown_key", "retired_key") or not _is_vouched_for(
                text, trusted
            ):
                return None
            body = trusted.envelope.body
        declaration = validated(Declaration, body)
        if declaration.station.key == (trusted.topic.operator, *trusted.topic.names):
            return declaration
    return None


def _is_vouched_for(text: str, trusted: Opened) -> bool:
    """We never had the key that signed it. But its successor names that key, and says the same."""
    earlier, handovers = from_json(text), from_json(trusted.payload).get("handovers")
    former_keys = [each[:16] for each in handovers.split()] if isinstance(handovers, str) else []
    is_same = earlier["body"]["station"] == trusted.envelope.body.get("station")
    return is_same and earlier.get("key") in former_keys


def _digest(station: object) -> str:
    return hashlib.sha256(to_json(station)).hexdigest()[:32]
