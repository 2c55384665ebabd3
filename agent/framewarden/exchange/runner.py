"""A peer at work: joined to a broker, a store and the clocks."""

import asyncio
import logging
import random
import secrets
from collections.abc import Callable
from contextlib import suppress

from framewarden.exchange.documents import SavedDocument
from framewarden.exchange.drops import Dropped
from framewarden.exchange.keeper import Keeper
from framewarden.exchange.link import BrokerError, Connection, new_client_id, pause, tls_context
from framewarden.exchange.moment import Moment
from framewarden.exchange.peer import Peer
from framewarden.model.alarm import Alarm
from framewarden.model.site import Site

log = logging.getLogger(__name__)

_TICK_S = 0.5
_RETRY_S = 0.25, 5.0  # the first wait, and the longest
_SETTLE_S = 2.0  # the longest that a silent broker holds up a start
_GOODBYE_S = 1.0
_CUT_FIRST_S = 0.05  # between a change and saving it, which would take the processor from a cut
_LOG_EACH_REASON_EVERY_S = 60
_WALKED_PER_S = 200


class Runner:
    def __init__(self, site: Site, on_change: Callable[[], None]) -> None:
        self.keeper = Keeper(site)
        self._settings = self.peer.identity.settings
        self._tls = tls_context(self._settings)
        self._on_change = on_change
        self._client_id = new_client_id()
        self.connected = self.waited = False
        self.news = asyncio.Event()
        self._stopping, self._changed = asyncio.Event(), asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        self._handlers: dict[str, Callable[[SavedDocument], None]] = {}
        self._problem = str(BrokerError.silence())
        self._told = self.peer.revision
        self._logged_ns: dict[str, int] = {}
        self._settle_from_ns = 0
        self._peer_alarms: tuple[int, int, list[Alarm]] = -1, 0, []

    @property
    def peer(self) -> Peer:
        return self.keeper.peer

    def start(self) -> None:
        self.peer.on_document, self._told = self._hand_over, self.peer.revision
        self._settle_from_ns = Moment.now().monotonic_ns
        self._tasks = [asyncio.create_task(work()) for work in (self._stay_connected, self._tend)]

    async def stop(self) -> None:
        self._stopping.set()
        self.news.set()
        self._changed.set()
        if self._tasks:
            connecting, tending = self._tasks
            await asyncio.wait([connecting], timeout=_GOODBYE_S if self.connected else 0)
            while not connecting.done():  # wait_for, inside aiomqtt, can swallow a cancellation
                connecting.cancel()
                await asyncio.wait([connecting], timeout=0.1)
            await tending
        self.connected = False
        await self.keeper.save(stopping=True)

    def tell_change(self) -> None:
        if self._told != self.peer.revision:
            self._told = self.peer.revision
            self._changed.set()
            self._on_change()

    def alarms(self) -> list[Alarm]:
        now = Moment.now()
        # Finding the stale ones walks the register, so a large one is walked less often.
        revision, at_ns, standing = self._peer_alarms
        wait_s = len(self.peer.neighbours()) / _WALKED_PER_S
        if revision != self.peer.revision or now.seconds_since(at_ns) >= wait_s:
            standing = self.peer.alarms(now)
            self._peer_alarms = self.peer.revision, now.monotonic_ns, standing
        alarms = self.keeper.alarms() + [
            alarm for alarm in standing if self.waited or alarm.name != "neighbour_stale"
        ]
        if self.waited and not self.connected:
            message = (
                f"broker {self._settings.url}: {self._problem}. Neighbours stay protected as last"
                " declared, but neither we nor they hear of changes"
            )
            alarms.append(Alarm(name="broker_unreachable", station="", message=message))
        elif self.connected and (unpublished := self.peer.unpublished(now)):
            message = (
                f"the broker does not pass on {unpublished[0]}, so neighbours may not know of us;"
                " check its access rules for our user"
            )
            alarms.append(Alarm(name="declaration_not_published", station="", message=message))
        return alarms

    def listen(self, kind: str, handler: Callable[[SavedDocument], None]) -> None:
        self._handlers[kind] = handler
        for document in self.peer.inbox.trusted(kind):
            with suppress(Dropped):  # counted when it came, if anybody was listening
                handler(document)

    def _hand_over(self, document: SavedDocument) -> None:
        if document.kind in self._handlers:
            self._handlers[document.kind](document)

    def _on_message(self, topic: str, payload: bytes, retained: bool) -> None:
        now = Moment.now()
        try:
            drop = self.peer.receive(topic, payload, retained=retained, now=now)
            if retained:  # they come in a burst, and are told as one
                self._settle_from_ns = now.monotonic_ns
            else:
                self.tell_change()
        except Exception:  # one message must not cost us the connection, again at every retry
            if self._may_log("fault", now):
                log.exception("could not handle a message on %.200r", topic)
            return
        if drop and drop.reason != "redelivered" and self._may_log(drop.reason, now):
            count = self.peer.dropped[drop.reason]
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
            self.connected, self.waited, self._told = connected, True, self.peer.revision
            self._on_change()

    async def _tend(self) -> None:
        while not self._stopping.is_set():
            try:
                await self._tend_once()
            except Exception:  # the next turn may well succeed, and nothing else would run it
                if self._may_log("fault", Moment.now()):
                    log.exception("could not tend the register")
                await pause(self._stopping, _TICK_S)

    async def _tend_once(self) -> None:
        """A change is saved almost at once, but a stream of them only a few times a second."""
        await self.keeper.save()
        await pause(self._stopping, _TICK_S / 2)
        await pause(self._changed, _TICK_S / 2)
        if self._changed.is_set():
            self._changed.clear()
            await pause(self._stopping, _CUT_FIRST_S)
        now = Moment.now()
        self.peer.tick(now)
        self.tell_change()
        if not self.waited and now.seconds_since(self._settle_from_ns) >= _SETTLE_S:
            self._set_state(connected=False)

    async def _stay_connected(self) -> None:
        wait_s = _RETRY_S[0]
        while not self._stopping.is_set():
            try:
                await self._converse()
                return
            except BrokerError as error:
                problem = str(error)
            except Exception as error:  # a fault in a library must not end the retries
                problem = f"unexpected {type(error).__name__}"
                if self._may_log("fault", Moment.now()):
                    log.exception("the broker connection failed unexpectedly")
            if self.connected or not self.waited or problem != self._problem:
                log.warning("broker %s: %s; trying again", self._settings.url, problem)
            wait_s = _RETRY_S[0] if self.connected else min(wait_s * 2, _RETRY_S[1])
            self._problem = problem
            self._set_state(connected=False)
            await pause(self._stopping, wait_s * random.uniform(0.5, 1))

    async def _converse(self) -> None:
        will = self.peer.begin_session(secrets.token_hex(8), Moment.now())
        connection = Connection(self._settings, self._tls, self._on_message, will, self._client_id)
        async with connection.opened():
            await connection.subscribe(self.peer.identity.filters)
            log.info("connected to broker %s", self._settings.url)
            self.keeper.broker_heard()
            self._set_state(connected=True)
            await connection.publish([self.peer.status(Moment.now(), online=True)])
            while not self._stopping.is_set():
                self.news.clear()
                if due := self.peer.due(Moment.now()):
                    await connection.publish(due)
                await pause(self.news, min(_TICK_S, self._settings.heartbeat_s / 2))
            now = Moment.now()
            await connection.publish([*self.peer.due(now), self.peer.status(now, online=False)])
