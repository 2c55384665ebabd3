"""One site's whole side of the protocol, with no socket, file or clock.

A driver passes messages to `receive`, calls `tick` a few times a second, publishes what `due`
returns while it is connected, and stores what `unsaved` returns.
"""

from collections.abc import Callable, Mapping, Sequence

from framewarden.decide.timing.words import duration_text
from framewarden.exchange.directory import Directory, NeighbourDetails
from framewarden.exchange.documents import Inbox, SavedDocument
from framewarden.exchange.drops import REASONS, Dropped
from framewarden.exchange.identity import Identity
from framewarden.exchange.memory import OWN_ROW, OWN_SESSIONS, SEQUENCE_ROW, recall, row_name
from framewarden.exchange.messages import (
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
from framewarden.exchange.moment import Moment
from framewarden.exchange.notices import about_neighbours, over_limit, public
from framewarden.exchange.outbox import Outbox
from framewarden.exchange.own_stations import OwnStations
from framewarden.exchange.register import MAX_STATIONS, Register
from framewarden.exchange.topics import Topic
from framewarden.model.alarm import Alarm
from framewarden.model.base import Model
from framewarden.model.declaration import Declaration
from framewarden.model.errors import InputError
from framewarden.model.on_air import Neighbour
from framewarden.model.site import Site
from framewarden.model.station import StationKey

_SAVE_HEARTBEATS_EVERY_S = 900  # spares the gateway's flash; a change is saved at once
_REMIND_EVERY_S = 30
_LIMIT_ALARM_S = 1800  # longer than any heartbeat, so that it does not flicker
_ENVELOPE_BYTES = 2048


class Peer:
    def __init__(self, site: Site, saved: Mapping[str, str], now: Moment) -> None:
        """For a site with an `mqtt` block. Raises InputError."""
        self.identity = identity = Identity(site)
        memory = recall(saved)
        self.damaged = memory.damaged  # some saved row could not be understood
        settings = identity.settings
        self._register = Register(identity.keyring, settings.operators, memory.entries, now)
        self._outbox = Outbox(identity.signer, settings.heartbeat_s, memory.reserved, now)
        self._directory = Directory(site)
        self._own = OwnStations(memory.own_sessions)
        self.inbox = Inbox(identity.keyring, memory.documents)
        self.on_document: Callable[[SavedDocument], None] | None = None
        self.received = 0
        self.dropped = dict.fromkeys(REASONS, 0)
        self.revision = 0  # rises whenever `neighbours` changes
        self._sessions: dict[tuple[str, str], bool] = {}
        self._reminded_ns: dict[StationKey, int] = {}
        self._reminders: list[tuple[Topic, Reminder]] = []
        self._turned_away: tuple[str, int] | None = None
        self._unsaved: set[StationKey] = set()
        self._saved_reserved = memory.reserved
        self._heartbeats_saved_ns = now.monotonic_ns
        self._absorb()
        self._unsaved.clear()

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
        self._absorb()
        return None

    def tick(self, now: Moment) -> None:
        self._register.release(now)
        self._absorb()
        try:
            self._hand_over(now)
        except Dropped as drop:  # a malformed one; the rest follow at the next tick
            self.dropped[drop.reason] += 1

    def remove(self, key: StationKey, now: Moment) -> bool:
        removed = self._register.remove(key, now)
        self._absorb()
        return removed

    def neighbours(self) -> Sequence[Neighbour]:
        return self._directory.neighbours()

    def has_heard(self, key: StationKey) -> bool:
        return key in self._register.records

    def details(self, key: StationKey, now: Moment) -> NeighbourDetails | None:
        record = self._register.records.get(key)
        online = self._sessions.get((key[0], record.entry.session)) if record else None
        return self._directory.details(key, record, online, now)

    def _take(self, text: str, payload: bytes, retained: bool, now: Moment) -> None:
        topic = Topic.parse(text)
        if topic is None or not self.identity.listens_to(topic):
            raise Dropped("wrong_topic")
        if topic.channel == "declaration" and self.identity.owns((topic.operator, topic.names[0])):
            self._hear_ourselves(topic, payload, retained, now)
            return
        message = open_message(topic, payload, self.identity.keyring)
        if topic.channel == "declaration":
            self._hear_station(message, retained, now)
        elif topic.channel == "status":
            self._hear_status(message)
        elif topic.channel == "reminder":
            reminder = validated(Reminder, message.envelope.body)
            # Half the range stays out of a neighbour's reach, so that it cannot use ours up.
            if self.identity.owns((topic.names[0], topic.names[1])):
                self._outbox.catch_up(min(reminder.sequence, MAX_SEQUENCE // 2))
        else:
            self.inbox.offer(message)
            self._hand_over(now)

    def _hand_over(self, now: Moment) -> None:
        while document := self.inbox.next_unread(now):
            if self.on_document:
                self.on_document(document)

    def _hear_ourselves(self, topic: Topic, payload: bytes, retained: bool, now: Moment) -> None:
        if self._outbox.is_echo(topic, payload):
            return
        self._outbox.repeat(topic)  # the broker may now be retaining this in place of ours
        message = open_message(topic, payload, self.identity.keyring)
        overtaken = self._outbox.catch_up(message.envelope.sequence)
        if retained:  # what we left on the broker last time is no fault
            return
        if overtaken:
            self._own.overtaken((topic.operator, topic.names[0]), now)
        raise Dropped("own_station")

    def _hear_station(self, message: Opened, retained: bool, now: Moment) -> None:
        known = self._register.records.get((message.topic.operator, message.topic.names[0]))
        superseded = known and known.entry.sequence >= message.envelope.sequence
        if not superseded and self._own.is_left_behind(message):
            raise Dropped("own_station")
        try:
            self._register.offer(message, retained=retained, now=now)
        except Dropped as drop:
            if drop.reason == "older":
                self._remind(message.topic, now)
            elif drop.reason == "too_many":
                self._turned_away = message.topic.operator, now.monotonic_ns
            raise

    def _hear_status(self, message: Opened) -> None:
        """An ended session stays ended, so the order of these does not matter."""
        online = validated(Status, message.envelope.body).online
        session = message.topic.operator, message.envelope.session
        if self._sessions.get(session) in (online, False):
            raise Dropped("replayed")
        self._sessions[session] = online
        if len(self._sessions) > 2 * MAX_STATIONS:
            del self._sessions[next(iter(self._sessions))]

    def _remind(self, topic: Topic, now: Moment) -> None:
        """The sender may have lost its state, its clock and its retained message all at once."""
        key = topic.operator, topic.names[0]
        record, last_ns = self._register.records.get(key), self._reminded_ns.get(key)
        if record and (last_ns is None or now.seconds_since(last_ns) >= _REMIND_EVERY_S):
            self._reminded_ns[key] = now.monotonic_ns
            to = Topic(topic.area, self.identity.operator, "reminder", key)
            self._reminders.append((to, Reminder(sequence=record.entry.sequence)))

    def _absorb(self) -> None:
        for key in sorted(self._register.changed):
            self._register.changed.remove(key)  # first, so that a fault cannot repeat for ever
            record = self._register.records.get(key)
            declaration = record.entry.declaration if record else None
            self.revision += self._directory.update(key, declaration)
            self._unsaved.add(key)
            if record is None:
                self._reminded_ns.pop(key, None)

    # What we say. Each returns True if it is news.

    def declare(self, declaration: Declaration) -> bool:
        topic = self.identity.topic("declaration", declaration.station.key)
        return self._outbox.put(topic, "declaration", declaration)

    def withdraw(self, station: StationKey) -> bool:
        if record := self._register.records.get(station):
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
        entries = (record.entry for record in self._register.records.values())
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
        stale = {
            key: (f"last declared {duration_text(record.age_s(now))} ago",)
            for key, record in self._register.records.items()
            if record.is_stale(now) and record.entry.declaration and not self.identity.owns(key)
        }
        alarms = [
            *about_neighbours("neighbour_stale", stale),
            *about_neighbours("neighbour_out_of_bounds", self._directory.out_of_bounds),
            *about_neighbours("neighbour_breaks_rules", self._directory.rule_breaches),
            *self._own.alarms(now),
        ]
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
        if stopping:
            self._register.release_all()
            self._absorb()
        if stopping or now.seconds_since(self._heartbeats_saved_ns) > _SAVE_HEARTBEATS_EVERY_S:
            self._heartbeats_saved_ns = now.monotonic_ns
            self._unsaved |= self._register.refreshed
            self._register.refreshed.clear()
        rows: dict[str, str | None] = {}
        for key in self._unsaved:
            record = self._register.records.get(key)
            rows[row_name("station", key)] = record.saved(now).model_dump_json() if record else None
        for name in self.inbox.changed:
            document = self.inbox.documents.get(name)
            rows[row_name("document", name)] = document.model_dump_json() if document else None
        if self._outbox.reserved != self._saved_reserved:
            self._saved_reserved = self._outbox.reserved
            rows[SEQUENCE_ROW] = str(self._saved_reserved)
        if self._own.changed:
            self._own.changed = False
            rows[OWN_ROW] = OWN_SESSIONS.dump_json(list(self._own.sessions.items())).decode()
        self._unsaved.clear()
        self.inbox.changed.clear()
        return rows

    def mark_all_unsaved(self) -> None:
        """After the store was lost or could not be written."""
        self._unsaved.update(self._register.records)
        self.inbox.changed.update(self.inbox.documents)
        self._saved_reserved, self._own.changed = -1, True
