"""What is remembered of each neighbour, and how old its claim is."""

from dataclasses import dataclass
from typing import Literal, Self

from framewarden.exchange.wire.messages import Envelope
from framewarden.model.base import Model
from framewarden.model.declaration import Declaration
from framewarden.model.moment import Moment

_STALE_AFTER_HEARTBEATS = 3
_STALE_SLACK_S = 2  # timers, and the way through the broker
_STEADY_SKEW_S = 2


class Entry(Model):
    """The newest accepted message about one station. With no declaration it is a tombstone."""

    area: str
    operator: str
    id: str
    state: Literal["declared", "withdrawn", "removed"]
    sequence: int
    signer: str | None
    digest: str
    session: str
    heartbeat_s: float
    declaration: Declaration | None
    was_live: bool = False  # when it was removed


class SavedEntry(Model):
    entry: Entry
    made_unix_ms: int


@dataclass(slots=True)
class Record:
    entry: Entry
    made_ns: int  # when the claim, or the removal, was made: on our monotonic clock
    skew_s: float | None = None  # our wall clock less the sender's, in live messages
    skew_since_ns: int = 0

    @classmethod
    def restored(cls, saved: SavedEntry, now: Moment) -> Self:
        age_s = (now.unix_ms - saved.made_unix_ms) / 1000
        record = cls(saved.entry, now.monotonic_ns)
        if age_s < -_STEADY_SKEW_S and saved.entry.declaration:
            age_s = record.stale_after_s + 1  # the clock went back, so the age is unknown
        record.made_ns -= round(max(0, age_s) * 1e9)
        return record

    def saved(self, now: Moment) -> SavedEntry:
        made_unix_ms = now.unix_ms - round(self.age_s(now) * 1000)
        return SavedEntry(entry=self.entry, made_unix_ms=made_unix_ms)

    @property
    def stale_after_s(self) -> float:
        return _STALE_AFTER_HEARTBEATS * self.entry.heartbeat_s + _STALE_SLACK_S

    def age_s(self, now: Moment) -> float:
        return now.seconds_since(self.made_ns)

    def is_stale(self, now: Moment) -> bool:
        return self.age_s(now) > self.stale_after_s

    def date(self, envelope: Envelope, *, retained: bool, now: Moment) -> int:
        """When a message that is new to us was made, on our monotonic clock.

        It may have lain on the broker for a week, so the two wall clocks are compared. But a
        difference that holds steady over live messages is an error of a clock, not an age.
        """
        skew_s = (now.unix_ms - envelope.sent_unix_ms) / 1000
        if not retained:
            if self.skew_s is None or abs(skew_s - self.skew_s) > _STEADY_SKEW_S:
                self.skew_s, self.skew_since_ns = skew_s, now.monotonic_ns
            elif now.seconds_since(self.skew_since_ns) >= envelope.heartbeat_s / 2:
                return now.monotonic_ns
        return now.monotonic_ns - round(max(0, skew_s) * 1e9)
