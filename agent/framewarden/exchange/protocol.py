"""One site's whole side of the protocol, with no socket, file or clock.

A driver passes messages to `receive`, calls `tick` a few times a second, publishes what `due`
returns while it is connected, and stores what `unsaved` returns.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from pydantic_core import to_json

from framewarden.exchange.neighbours.alarms import over_limit, public
from framewarden.exchange.neighbours.inbox import Inbox, SavedDocument
from framewarden.exchange.neighbours.overheard import OverheardStations
from framewarden.exchange.neighbours.own_stations import OwnStations
from framewarden.exchange.neighbours.strangers import UNTRUSTED, Strangers
from framewarden.exchange.neighbours.table import NeighbourTable
from framewarden.exchange.rows import DOCUMENT_ROW, OWN_ROW, SEQUENCE_ROW, row_name, saved_under
from framewarden.exchange.trust.identity import Identity
from framewarden.exchange.wire.drops import REASONS, Dropped
from framewarden.exchange.wire.messages import (
    MAX_BYTES,
    MAX_SEQUENCE,
    Alarms,
    Opened,
    Publication,
    Reminder,
    Status,
    Withdrawal,
    open_message,
    validated,
)
from framewarden.exchange.wire.outbox import Outbox
from framewarden.exchange.wire.topics import Topic
from framewarden.model.alarm import Alarm
from framewarden.model.base import Model
from framewarden.model.declaration import Declaration
from framewarden.model.errors import InputError
from framewarden.model.moment import Moment
from framewarden.model.site import Site
from framewarden.model.station import StationKey

_REMIND_EVERY_S = 30
_LIMIT_ALARM_S = 1800  # longer than any heartbeat, so that it does not flicker
_ENVELOPE_BYTES = 3072
_SAME_TIME_MS = 600_000


class SiteProtocol:
    def __init__(
        self, site: Site, saved: Mapping[str, str], now: Moment, table: NeighbourTable | None = None
    ) -> None:
        """For a site with an `mqtt` block. Raises InputError."""
        self.identity = identity = Identity(site, saved)
        self.table = table or NeighbourTable(site, saved, now)
        self.table.declarations.trust(identity.keyring, identity.settings.operators)
        self._records = self.table.declarations.records
        reserved, bad_number = saved_under(SEQUENCE_ROW, saved, int)
        sessions, bad_sessions = saved_under(OWN_ROW, saved, list[tuple[StationKey, str]])
        documents, bad_document = saved_under(DOCUMENT_ROW, saved, SavedDocument)
        self.damaged = self.table.damaged or bad_number or bad_sessions or bad_document
        self._saved_reserved = max(reserved, default=0)
        heartbeat_s = identity.settings.heartbeat_s
        self._outbox = Outbox(identity.signer, heartbeat_s, self._saved_reserved, now)
        self._own = OwnStations(dict(*sessions))
        self.inbox = Inbox(identity.keyring, documents)
        self.on_document: Callable[[SavedDocument], None] | None = None
        self._strangers = Strangers(site, now)
        self.overheard = OverheardStations(saved, now)
        self.date_agreed_ns: int | None = None  # when a neighbour's clock last agreed with ours
        self.left_on_broker: dict[StationKey, Declaration] = {}  # our own, from before this start
        self.received = 0
        self.dropped = dict.fromkeys(REASONS, 0)
        self._reminded_ns: dict[StationKey, int] = {}
        self._reminders: list[tuple[Topic, Reminder]] = []
        self._turned_away: tuple[str, int] | None = None

    # What we hear

    def receive(self, topic: str, payload: bytes, *, retained: bool, now: Moment) -> Dropped | None:
        """None if it was taken, or was our own."""
        self.received += 1
        try:
            self._take(topic, payload, retained, now)
        except Dropped as error:
            drop = Dropped("redelivered") if retained and error.reason == "replayed" else error
            self.dropped[drop.reason] += 1
            return drop.with_traceback(None)
        self.table.absorb()
        return None

    def tick(self, now: Moment) -> None:
        self._reminded_ns = {
            key: at_ns
            for key, at_ns in self._reminded_ns.items()
            if now.seconds_since(at_ns) < _REMIND_EVERY_S
        }
        self.table.declarations.release(now)
        self.table.absorb()
        try:
            self._hand_over(now)
        except Dropped as drop:  # a malformed one; the rest follow at the next tick
            self.dropped[drop.reason] += 1

    def _take(self, text: str, payload: bytes, retained: bool, now: Moment) -> None:
        topic = Topic.parse(text)
        if topic is None or not self.identity.listens_to(topic):
            raise Dropped("wrong_topic")
        if topic.channel == "declaration" and self.identity.owns((topic.operator, topic.names[0])):
            self._hear_ourselves(topic, payload, retained, now)
            return
        message = self._open(topic, payload, now)
        if topic.channel == "declaration":
            self._hear_station(message, retained, now)
        elif topic.channel == "status":
            online = validated(Status, message.envelope.body).online
            self.table.note_session(topic.operator, message.envelope.session, now, online=online)
        elif topic.channel == "reminder":
            reminder = validated(Reminder, message.envelope.body)
            # Half the range stays out of a neighbour's reach, so that it cannot use ours up.
            if self.identity.owns((topic.names[0], topic.names[1])):
                self._outbox.catch_up(min(reminder.sequence, MAX_SEQUENCE // 2))
        else:
            self.inbox.offer(message)
            self._hand_over(now)

    def _open(self, topic: Topic, payload: bytes, now: Moment) -> Opened:
        key = topic.operator, topic.names[0]
        unknown = topic.channel == "declaration" and key not in self.table.declared
        try:
            message = open_message(topic, payload, self.identity.keyring)
        except Dropped as drop:
            if topic.channel == "declaration" and drop.reason in UNTRUSTED:
                self.overheard.note(topic, payload, self.table.our_stage, now)
            if unknown and drop.reason in (*UNTRUSTED, "cleared"):
                self._strangers.dropped(key, payload, drop.reason, now)
            raise
        if unknown:
            self._strangers.forget(key)
        return message

    def _hand_over(self, now: Moment) -> None:
        while document := self.inbox.next_unread(now):
            if self.on_document:
                self.on_document(document)

    def _hear_ourselves(self, topic: Topic, payload: bytes, retained: bool, now: Moment) -> None:
        if self._outbox.is_echo(topic, payload):
            return
        self._outbox.repeat(topic)  # the broker may now be retaining this in place of ours
        message = open_message(topic, payload, self.identity.keyring)
        if retained and message.envelope.type == "declaration":
            with suppress(Dropped):
                declaration = validated(Declaration, message.envelope.body)
                self.left_on_broker.setdefault(declaration.station.key, declaration)
        overtaken = self._outbox.catch_up(message.envelope.sequence)
        if retained:  # what we left on the broker last time is no fault
            return
        if overtaken:
            self._own.overtaken((topic.operator, topic.names[0]), now)
        raise Dropped("own_station")

    def _hear_station(self, message: Opened, retained: bool, now: Moment) -> None:
        known = self._records.get((message.topic.operator, message.topic.names[0]))
        superseded = known and known.entry.sequence >= message.envelope.sequence
        if not superseded and self._own.is_left_behind(message):
            raise Dropped("own_station")
        introduction = self.overheard.introduce(message, self.identity.keyring)
        if introduction and (known is None or introduction.stage is not None):
            self.table.introduce((message.topic.operator, message.topic.names[0]), introduction)
        try:
            self.table.declarations.offer(message, retained=retained, now=now)
        except Dropped as drop:
            if drop.reason == "older":
                self._remind(message.topic, now)
            elif drop.reason == "too_many":
                self._turned_away = message.topic.operator, now.monotonic_ns
            raise
        if not retained and abs(message.envelope.sent_unix_ms - now.unix_ms) < _SAME_TIME_MS:
            self.date_agreed_ns = now.monotonic_ns

    def _remind(self, topic: Topic, now: Moment) -> None:
        """The sender may have lost its state, its clock and its retained message all at once."""
        key = topic.operator, topic.names[0]
        if key not in self._reminded_ns and (record := self._records.get(key)):
            self._reminded_ns[key] = now.monotonic_ns
            to = Topic(topic.area, self.identity.operator, "reminder", key)
            self._reminders.append((to, Reminder(sequence=record.entry.sequence)))

    # What we say. Each returns True if it is news.

    def declare(self, declaration: Declaration) -> bool:
        topic = self.identity.topic("declaration", declaration.station.key)
        return self._outbox.put(topic, "declaration", declaration)

    def withdraw(self, station: StationKey) -> bool:
        if record := self._records.get(station):
            self._outbox.catch_up(record.entry.sequence)
        topic = self.identity.topic("declaration", station)
        return self._outbox.put(topic, "withdrawal", Withdrawal())

    def announce(self, station: StationKey, alarms: Sequence[Alarm]) -> bool:
        topic = self.identity.topic("alarms", station)
        last = self._outbox.body(topic)
        body = public(alarms)
        names = [alarm.name for alarm in body.alarms]
        reworded = isinstance(last, Alarms) and names == [alarm.name for alarm in last.alarms]
        return self._outbox.put(topic, "alarms", body, at_once=not reworded)

    def send(self, kind: str, to_operator: str, ref: str, body: Model) -> bool:
        """In our own area, and in each other one where that operator has a station."""
        if len(body.model_dump_json().encode()) > MAX_BYTES - _ENVELOPE_BYTES:
            raise InputError(f"the {kind} is too large to send: over {MAX_BYTES // 1024} KiB")
        entries = (record.entry for record in self._records.values())
        areas = {entry.area for entry in entries if entry.operator == to_operator}
        news = False
        for area in sorted({self.identity.settings.area} | areas):
            topic = Topic(area, self.identity.operator, "to", (to_operator, kind, ref))
            if (
                Topic.parse(str(topic)) is None
                or not str(topic).replace("\u3000", "").isprintable()
            ):
                raise InputError(
                    "a document's recipient, kind and ref are 1 to 64 printable characters"
                )
            news |= self._outbox.put(topic, "document", body)
        return news

    def begin_session(self, session: str, now: Moment) -> Publication:
        """Before each connection, with a name never used before. Returns the last will."""
        self._outbox.begin_session(session)
        return self.status(now, online=False)

    def status(self, now: Moment, *, online: bool) -> Publication:
        return self._outbox.seal(self.identity.status_topic, "status", Status(online=online), now)

    def due(self, now: Moment) -> list[Publication]:
        """Call it only once the retained messages have come: they may raise our sequence."""
        reminders, self._reminders = self._reminders, []
        sealed = [self._outbox.seal(to, "reminder", body, now) for to, body in reminders]
        publications = self._outbox.due(now)
        if publications:
            for key in self.identity.stations:
                if self._outbox.body(self.identity.topic("declaration", key)):
                    self._own.declared(key, self._outbox.session)
        return publications + sealed

    # What a person should know

    def alarms(self, now: Moment) -> list[Alarm]:
        alarms = [*self.table.alarms(now), *self._strangers.alarms(now)]
        alarms += self._own.alarms(now, self.table.former_selves())
        if self._turned_away and now.seconds_since(self._turned_away[1]) < _LIMIT_ALARM_S:
            alarms.append(over_limit(self._turned_away[0]))
        return alarms

    def is_published(self, station: StationKey) -> bool:
        return self._outbox.is_published(self.identity.topic("declaration", station))

    def unpublished(self, now: Moment) -> list[Topic]:
        """Our declarations that the broker has not passed back to us."""
        return self._outbox.unechoed(now)

    # What we keep

    def unsaved(self, now: Moment, *, stopping: bool = False) -> dict[str, str | None]:
        """The rows that changed since the last call; None deletes one."""
        rows = self.table.unsaved(now, stopping=stopping)
        for name in self.inbox.changed:
            document = self.inbox.documents.get(name)
            rows[row_name("document", name)] = document.model_dump_json() if document else None
        if self._outbox.reserved != self._saved_reserved:
            self._saved_reserved = self._outbox.reserved
            rows[SEQUENCE_ROW] = str(self._saved_reserved)
        if self._own.changed:
            self._own.changed = False
            rows[OWN_ROW] = to_json(list(self._own.sessions.items())).decode()
        self.inbox.changed.clear()
        return rows | self.identity.unsaved() | self.overheard.unsaved()
