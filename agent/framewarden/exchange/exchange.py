"""The protocol at work: joined to a broker and the clocks."""

import asyncio
import logging
import random
import secrets
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from framewarden.exchange.broker import retention
from framewarden.exchange.broker.connection import (
    BrokerError,
    Connection,
    new_client_id,
    pause,
    tls_context,
)
from framewarden.exchange.clock import read_clocks
from framewarden.exchange.neighbours.inbox import Document, SavedDocument
from framewarden.exchange.neighbours.table import NeighbourDetails, NeighbourTable
from framewarden.exchange.protocol import SiteProtocol
from framewarden.exchange.trust.identity import Identity
from framewarden.exchange.wire.drops import Dropped
from framewarden.exchange.wire.messages import M
from framewarden.model.alarm import Alarm
from framewarden.model.base import Model
from framewarden.model.declaration import Declaration
from framewarden.model.errors import InputError
from framewarden.model.moment import Moment
from framewarden.model.on_air import Neighbour
from framewarden.model.site import Site
from framewarden.model.station import StationKey

log = logging.getLogger(__name__)

_TICK_S = 0.5
_RETRY_S = 0.25, 5.0  # the first wait, and the longest
_SETTLE_S = 2.0  # the longest that a silent broker holds up a start
_GOODBYE_S = 1.0
_LOG_EACH_REASON_EVERY_S = 60
_WALKED_PER_S = 200


class Exchange:
    """With no `mqtt` block it only holds the neighbours that are listed or remembered."""

    def __init__(
        self,
        site: Site,
        rows: Mapping[str, str],
        table: NeighbourTable,
        on_change: Callable[[], None],
    ) -> None:
        """`on_change` is called when the neighbours, `connected` or `waited` change."""
        self._site, self.table, self._on_change = site, table, on_change
        self.protocol = SiteProtocol(site, rows, read_clocks(), table) if site.mqtt else None
        self.damaged = (self.protocol or table).damaged  # some row was not understood
        self._told = table.revision
        self._tls = tls_context(site.mqtt) if site.mqtt else None
        self._client_id = new_client_id()
        self.connected = False
        self.waited = site.mqtt is None  # the retained messages have had their chance
        self._news, self._stopping = asyncio.Event(), asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        self._handlers: dict[str, Callable[[SavedDocument], None]] = {}
        self._problem = str(BrokerError.silence())
        self._retention: retention.RetentionTest | None = None
        self._logged_ns: dict[str, int] = {}
        self._settle_from_ns = 0
        self._standing: tuple[int, int, list[Alarm]] = -1, 0, []

    def goes_on_for(self, site: Site) -> bool:
        """Whether a reload can keep the connection. Raises InputError if no exchange could work."""
        if site.mqtt:
            Identity(site, {})
            tls_context(site.mqtt)
        old, new = ([(s.key, s.position) for s in each.stations] for each in (self._site, site))
        return (self._site.mqtt, old) == (site.mqtt, new)

    def reload(self, site: Site, table: NeighbourTable) -> None:
        """Where it `goes_on_for` that site. Renewed certificates serve the next connection."""
        self._site, self.table, self._told = site, table, table.revision
        if self.protocol and site.mqtt:
            self.protocol.table = table
            with suppress(InputError):  # they were readable a moment ago
                self._tls = tls_context(site.mqtt)

    def inherit(self, old: "Exchange") -> None:
        if self.protocol and old.protocol:
            self.protocol.received = old.protocol.received
            self.protocol.dropped = old.protocol.dropped

    @property
    def date_agreed_ns(self) -> int | None:
        return self.protocol.date_agreed_ns if self.protocol else None

    @property
    def left_on_broker(self) -> Mapping[StationKey, Declaration]:
        return self.protocol.left_on_broker if self.protocol else {}

    def unsaved(self) -> dict[str, str | None]:
        """The rows that changed since the last call; None deletes one."""
        return (self.protocol or self.table).unsaved(
            read_clocks(), stopping=self._stopping.is_set()
        )

    def start(self) -> None:
        if protocol := self.protocol:
            protocol.on_document = self._hand_over
            self._settle_from_ns = read_clocks().monotonic_ns
            work = self._stay_connected(protocol), self._tick(protocol)
            self._tasks = [asyncio.create_task(each) for each in work]

    async def stop(self) -> None:
        self._stopping.set()
        self._news.set()
        if self.connected:
            await asyncio.wait(self._tasks, timeout=_GOODBYE_S)
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        self.connected = False

    def neighbours(self) -> Sequence[Neighbour]:
        return self.table.neighbours()

    def details(self, key: StationKey) -> NeighbourDetails | None:
        return self.table.details(key, read_clocks())

    def declare(self, declaration: Declaration) -> None:
        if self.protocol and self.protocol.declare(declaration):
            self._news.set()

    def is_published(self, station: StationKey) -> bool:
        """The broker has passed its latest declaration back to us, or there is no broker."""
        return self.protocol is None or (self.connected and self.protocol.is_published(station))

    def announce(self, station: StationKey, alarms: Sequence[Alarm]) -> None:
        if self.protocol and self.protocol.announce(station, alarms):
            self._news.set()

    def send(self, kind: str, to_operator: str, ref: str, body: Model) -> None:
        """Published when we are connected, and again at each reconnection until `stop`."""
        if not self.protocol:
            raise InputError(f"mqtt: missing; a {kind} can only be sent through a broker")
        if self.protocol.send(kind, to_operator, ref, body):
            self._news.set()

    def listen(self, kind: str, model: type[M], handler: Callable[[Document[M]], None]) -> None:
        """The handler gets every remembered document at once, then each that says something new."""
        self._handlers[kind] = lambda saved: handler(saved.read_as(model))
        for document in self.protocol.inbox.trusted(kind) if self.protocol else ():
            with suppress(Dropped):  # counted when it came, if anybody was listening
                self._hand_over(document)

    def alarms(self) -> list[Alarm]:
        now, mqtt = read_clocks(), self._site.mqtt
        # Finding the stale ones walks the table, so a large one is walked less often.
        revision, at_ns, standing = self._standing
        wait_s = len(self.neighbours()) / _WALKED_PER_S
        if revision != self.table.revision or now.seconds_since(at_ns) >= wait_s:
            standing = (self.protocol or self.table).alarms(now)
            self._standing = self.table.revision, now.monotonic_ns, standing
        alarms = [alarm for alarm in standing if self.waited or alarm.name != "neighbour_stale"]
        alarms += self.protocol.identity.alarms() if self.protocol else []
        if self.waited and not self.connected and (mqtt or self.table.has_declared):
            where = f"broker {mqtt.url}: {self._problem}" if mqtt else "the site file has no mqtt"
            message = (
                f"{where}. Neighbours stay protected as last declared, but neither we nor they"
                " hear of changes"
            )
            alarms.append(Alarm(name="broker_unreachable", station="", message=message))
        elif self.protocol and self.connected and (unpublished := self.protocol.unpublished(now)):
            message = (
                f"the broker does not pass on {unpublished[0]}, so neighbours may not know of us;"
                " check its access rules for our user"
            )
            alarms.append(Alarm(name="declaration_not_published", station="", message=message))
        if self.connected and self._retention and self._retention.failed:
            message = f"the broker: {retention.FOUND}, {retention.EFFECT}; {retention.MEND}"
            alarms.append(Alarm(name="retained_messages_missing", station="", message=message))
        return alarms

    def _tell_change(self) -> None:
        if self._told != self.table.revision:
            self._told = self.table.revision
            self._on_change()

    def _hand_over(self, document: SavedDocument) -> None:
        if document.kind in self._handlers:
            self._handlers[document.kind](document)

    def _on_message(self, topic: str, payload: bytes, retained: bool) -> None:
        assert self.protocol
        now = read_clocks()
        if self._retention:
            self._retention.hear(topic, now)
        try:
            drop = self.protocol.receive(topic, payload, retained=retained, now=now)
            if retained:  # they come in a burst, and are told as one
                self._settle_from_ns = now.monotonic_ns
            else:
                self._tell_change()
        except Exception:  # one message must not cost us the connection, again at every retry
            if self._may_log("fault", now):
                log.exception("could not handle a message on %.200r", topic)
            return
        if drop and drop.reason != "redelivered" and self._may_log(drop.reason, now):
            count = self.protocol.dropped[drop.reason]
            log.warning(
                "dropped (%s, %d so far) %.200r: %.300r", drop.reason, count, topic, str(drop)
            )

    def _may_log(self, reason: str, now: Moment) -> bool:
        last_ns = self._logged_ns.get(reason)
        if last_ns is not None and now.seconds_since(last_ns) < _LOG_EACH_REASON_EVERY_S:
            return False
        self._logged_ns[reason] = now.monotonic_ns
        return True

    def _set_state(self, *, connected: bool) -> None:
        if (self.connected, self.waited) != (connected, True):
            self.connected, self.waited, self._told = connected, True, self.table.revision
            self._on_change()

    async def _tick(self, protocol: SiteProtocol) -> None:
        while not self._stopping.is_set():
            await pause(self._stopping, _TICK_S)
            now = read_clocks()
            try:
                protocol.tick(now)
                self._tell_change()
            except Exception:  # the next turn may well succeed, and nothing else would run it
                if self._may_log("fault", now):
                    log.exception("could not apply the messages that wait")
            if not self.waited and now.seconds_since(self._settle_from_ns) >= _SETTLE_S:
                self._set_state(connected=False)

    async def _stay_connected(self, protocol: SiteProtocol) -> None:
        wait_s, url = _RETRY_S[0], protocol.identity.settings.url
        while not self._stopping.is_set():
            try:
                await self._converse(protocol)
                return
            except BrokerError as error:
                problem = str(error)
            except Exception as error:  # a fault in a library must not end the retries
                problem = f"unexpected {type(error).__name__}"
                if self._may_log("fault", read_clocks()):
                    log.exception("the broker connection failed unexpectedly")
            if self.connected or not self.waited or problem != self._problem:
                log.warning("broker %s: %s; trying again", url, problem)
            wait_s = _RETRY_S[0] if self.connected else min(wait_s * 2, _RETRY_S[1])
            self._problem = problem
            self._set_state(connected=False)
            await pause(self._stopping, wait_s * random.uniform(0.5, 1))

    async def _converse(self, protocol: SiteProtocol) -> None:
        settings = protocol.identity.settings
        will = protocol.begin_session(secrets.token_hex(8), read_clocks())
        connection = Connection(settings, self._tls, self._on_message, will, self._client_id)
        self._retention = None
        async with connection.opened():
            await connection.subscribe(protocol.identity.filters)
            log.info("connected to broker %s", settings.url)
            self._set_state(connected=True)
            self._retention = test = retention.RetentionTest(connection, settings.area, will.topic)
            await connection.publish([protocol.status(read_clocks(), online=True)])
            while not self._stopping.is_set():
                self._news.clear()
                if due := protocol.due(read_clocks()):
                    await connection.publish(due)
                await test.advance(read_clocks())
                await pause(self._news, min(_TICK_S, settings.heartbeat_s / 2))
            now = read_clocks()
            await connection.publish([*protocol.due(now), protocol.status(now, online=False)])
