"""What we have to say, and when it is due. Pure: time is passed in."""

from dataclasses import dataclass

from pydantic_core import to_json

from framewarden.exchange.trust.signing import Signer
from framewarden.exchange.wire.messages import MAX_SEQUENCE, VERSION, Publication
from framewarden.exchange.wire.topics import Topic
from framewarden.model.base import Model
from framewarden.model.moment import Moment

_RESERVED = 10_000  # numbers taken ahead, so that the store is not written for each message
_REPEATED = ("declaration", "alarms")
_ECHO_WITHIN_S = 15
_CORRECTION_GAP_S = 1  # two daemons that both claim a station must not flood the broker


@dataclass(slots=True)
class _Slot:
    type: str
    body: Model
    wait_s: float = 0  # from sent_ns until it is due
    sent_ns: int | None = None
    payloads: tuple[bytes, ...] = ()  # sent, and not yet passed by a later echo
    unechoed_ns: int | None = None
    published: bool = False  # this very body has come back in this session


class Outbox:
    """Holds the newest message for each topic.

    One counter numbers them all. It starts at the wall clock in milliseconds or above all that
    was reserved before, whichever is more, and then only counts: no clock step reaches it.
    """

    def __init__(
        self, signer: Signer | None, heartbeat_s: float, reserved: int, now: Moment
    ) -> None:
        self._signer = signer
        self._heartbeat_s = heartbeat_s
        self._slots: dict[Topic, _Slot] = {}
        self._sequence = max(reserved, now.unix_ms)
        self.reserved = self._sequence + _RESERVED
        self.session = ""

    def put(self, topic: Topic, type_: str, body: Model, *, at_once: bool = True) -> bool:
        """True if it is now due. A change that is not `at_once` goes with the next heartbeat."""
        slot = self._slots.get(topic)
        if slot is None:
            self._slots[topic] = _Slot(type_, body)
            return True
        if slot.body is body or slot.body == body:
            return False
        slot.type, slot.body, slot.published = type_, body, False
        if at_once:
            slot.wait_s = 0
        return at_once

    def body(self, topic: Topic) -> Model | None:
        return self._slots[topic].body if topic in self._slots else None

    def begin_session(self, session: str) -> None:
        """Everything is due again, because the broker may have lost it."""
        self.session = session
        for slot in self._slots.values():
            slot.sent_ns = slot.unechoed_ns = None
            slot.payloads, slot.published = (), False

    def due(self, now: Moment) -> list[Publication]:
        publications = []
        for topic, slot in self._slots.items():
            if slot.sent_ns is not None and now.seconds_since(slot.sent_ns) < slot.wait_s:
                continue
            publication = self.seal(topic, slot.type, slot.body, now)
            publications.append(publication)
            slot.sent_ns = now.monotonic_ns
            slot.wait_s = self._heartbeat_s if slot.type in _REPEATED else float("inf")
            if topic.channel == "declaration":
                slot.payloads = (*slot.payloads[-7:], publication.payload)
                if slot.unechoed_ns is None:
                    slot.unechoed_ns = now.monotonic_ns
        return publications

    def seal(self, topic: Topic, type_: str, body: Model, now: Moment) -> Publication:
        self._sequence = min(self._sequence + 1, MAX_SEQUENCE)
        if self._sequence > self.reserved - _RESERVED // 2:
            self.reserved = self._sequence + _RESERVED
        payload = to_json(
            {
                "version": VERSION,
                "type": type_,
                "topic": str(topic),
                "sequence": self._sequence,
                "sent_unix_ms": max(0, now.unix_ms),
                "session": self.session,
                "heartbeat_s": self._heartbeat_s,
                "body": body,
            },
            by_alias=True,
        )
        signed = self._signer.sign(payload) if self._signer else payload
        return Publication(str(topic), signed, retain=type_ != "reminder")

    def is_echo(self, topic: Topic, payload: bytes) -> bool:
        """A broker acknowledges even what its access rules discard; only the echo is proof."""
        slot = self._slots.get(topic)
        if slot is None or payload not in slot.payloads:
            return False
        slot.payloads = slot.payloads[slot.payloads.index(payload) :]
        slot.unechoed_ns = None
        slot.published |= len(slot.payloads) == 1 and slot.wait_s >= self._heartbeat_s
        return True

    def is_published(self, topic: Topic) -> bool:
        return topic in self._slots and self._slots[topic].published

    def unechoed(self, now: Moment) -> list[Topic]:
        return [
            topic
            for topic, slot in self._slots.items()
            if slot.unechoed_ns is not None and now.seconds_since(slot.unechoed_ns) > _ECHO_WITHIN_S
        ]

    def catch_up(self, sequence: int) -> bool:
        """Somebody holds this number of ours, and ignores us until we pass it. True if behind."""
        if sequence <= self._sequence:
            return False
        self._sequence = min(sequence + _RESERVED, MAX_SEQUENCE)
        self.reserved = self._sequence + _RESERVED
        for topic, slot in self._slots.items():
            slot.published = False
            self.repeat(topic)
        return True

    def repeat(self, topic: Topic) -> None:
        if slot := self._slots.get(topic):
            slot.wait_s = min(slot.wait_s, _CORRECTION_GAP_S)
