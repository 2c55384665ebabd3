"""One connection to the broker."""

import asyncio
import logging
import math
import secrets
import socket
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from contextlib import asynccontextmanager, suppress
from typing import Any, Self, TypeVar

import aiomqtt

from framewarden.exchange.messages import Publication
from framewarden.exchange.topics import ROOT
from framewarden.model.errors import InputError
from framewarden.model.mqtt import MqttSettings, TlsSettings

T = TypeVar("T")
OnMessage = Callable[[str, bytes, bool], None]  # topic, payload, retained

_ANSWER_WITHIN_S = 10
_HANDSHAKE_WITHIN_S = 5
_QUIET_S = 0.05

_library_log = logging.getLogger(f"{__name__}.library")
_library_log.setLevel(logging.CRITICAL)  # we report each fault ourselves, once


class BrokerError(Exception):
    """The connection could not be made, or is lost."""

    def __init__(self, found: str, mend: str) -> None:
        super().__init__(f"{found}; {mend}")
        self.found, self.mend = found, mend

    @classmethod
    def silence(cls) -> Self:
        mend = "check that it runs, and whether it expects TLS or a client certificate"
        return cls("it does not answer", mend)


class _PromptSocket(ssl.SSLSocket):
    def do_handshake(self, block: bool = False) -> None:
        """paho would wait a whole keepalive, in a thread that a stop has to wait for."""
        self.settimeout(_HANDSHAKE_WITHIN_S)
        super().do_handshake(block)


def tls_context(settings: MqttSettings) -> ssl.SSLContext | None:
    """The broker's certificate and name are always checked. Raises InputError."""
    if not settings.uses_tls:
        return None
    tls = settings.tls or TlsSettings()
    key, path, expected = "ca_file", tls.ca_file, "a certificate in PEM"
    try:
        context = ssl.create_default_context(cafile=tls.ca_file)
        if tls.cert_file:
            key, path = "key_file", tls.key_file or tls.cert_file
            path.open("rb").close()
            key, path = "cert_file", tls.cert_file
            expected = "a certificate in PEM, and its own key with no passphrase"
            context.load_cert_chain(tls.cert_file, tls.key_file, password="")
    except ssl.SSLError:
        raise InputError(f"mqtt.tls.{key}: {path}: expected {expected}") from None
    except OSError as error:
        raise InputError(f"mqtt.tls.{key}: {path}: cannot be read: {error.strerror}") from None
    context.sslsocket_class = _PromptSocket
    return context


async def pause(event: asyncio.Event, seconds: float) -> None:
    """Until the event is set, or the time is up."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()


def new_client_id() -> str:
    """Unguessable, since a broker lets any client take over the id of another."""
    return f"fw{secrets.token_hex(10)}"


class _Client(aiomqtt.Client):
    """Mends what aiomqtt 2 has no setting for."""

    def note_message(self) -> None:
        # The broker is alive, though its answer to our ping may be behind a long burst.
        self._client._ping_t = 0.0
        # A broker that keeps Nagle's algorithm holds its next message until we acknowledge.
        stream = self._client.socket()
        if isinstance(stream, socket.socket) and hasattr(socket, "TCP_QUICKACK"):
            with suppress(OSError):
                stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)

    def _on_socket_register_write(self, client: Any, userdata: Any, sock: Any) -> None:
        """aiomqtt would watch a descriptor that has closed meanwhile, and may be another's."""

        def watch() -> None:
            if sock.fileno() >= 0 and client.want_write():
                self._loop.add_writer(sock.fileno(), write)

        def write() -> None:
            try:
                client.loop_write()
            except Exception as error:
                if not self._disconnected.done():
                    self._disconnected.set_exception(error)

        self._loop.call_soon_threadsafe(watch)

    def abandon(self) -> None:
        """aiomqtt leaves the socket open after a timeout, a cancellation or a bad packet."""
        if self._disconnected.done() and not self._disconnected.cancelled():
            self._disconnected.exception()  # or asyncio logs that nobody looked
        self._client.on_disconnect = None
        self._client._sock_close()


class Connection:
    def __init__(
        self,
        settings: MqttSettings,
        tls: ssl.SSLContext | None,
        on_message: OnMessage,
        will: Publication | None = None,
        client_id: str | None = None,
    ) -> None:
        self._received = self._retained = 0

        def deliver(message: aiomqtt.Message) -> None:
            self._retained += message.retain
            self._received += 1
            self._client.note_message()
            on_message(message.topic.value, message.payload, bool(message.retain))

        class Direct(asyncio.Queue[aiomqtt.Message]):
            """Nothing queues: a flood waits in TCP, and is read between the loop's other work."""

            def put_nowait(self, item: aiomqtt.Message) -> None:
                deliver(item)

        self._client = _Client(
            *settings.address,
            username=settings.username,
            password=settings.password.get_secret_value() if settings.password else None,
            identifier=client_id or new_client_id(),
            will=will and aiomqtt.Will(will.topic, will.payload, qos=1, retain=True),
            keepalive=settings.keepalive_s,
            timeout=_ANSWER_WITHIN_S,
            tls_context=tls,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            queue_type=Direct,
            logger=_library_log,
        )

    @asynccontextmanager
    async def opened(self) -> AsyncIterator[None]:
        """Any fault of the connection, inside the block too, becomes a BrokerError."""
        entering = asyncio.ensure_future(self._client.__aenter__())
        try:
            # Shielded, because the thread that connects cannot be cancelled.
            await asyncio.shield(entering)
            async with asyncio.TaskGroup() as group:
                watch = group.create_task(self._fail_when_lost())
                yield
                watch.cancel()
            await self._client.__aexit__(None, None, None)
        except aiomqtt.MqttError as error:
            raise _explain(error) from None
        except ExceptionGroup as faults:
            first = faults.exceptions[0]
            if isinstance(first, aiomqtt.MqttError):
                raise _explain(first) from None
            raise first from None
        finally:
            if entering.done():
                self._close(entering)
            else:
                entering.add_done_callback(self._close)

    def _close(self, entering: "asyncio.Future[_Client]") -> None:
        if not entering.cancelled():
            entering.exception()
        self._client.abandon()

    async def subscribe(self, filters: list[str]) -> None:
        """Returns when the retained messages have come.

        At QoS 0: TCP loses nothing, while a broker discards QoS 1 beyond the length of its queue.
        """
        asking = self._client.subscribe([(text, 0) for text in filters], timeout=math.inf)
        for code in await self._answer(asking):
            if (code if isinstance(code, int) else code.value) >= 0x80:
                raise BrokerError("it refuses our subscription", "check its access rules")
        # The answer to this queues behind them.
        await self._answer(self._client.unsubscribe(f"{ROOT}/none", timeout=math.inf))
        seen = 0
        while seen != self._retained:
            seen = self._retained
            await asyncio.sleep(_QUIET_S)

    async def publish(self, publications: Iterable[Publication]) -> None:
        sending = (
            self._client.publish(
                item.topic, item.payload, qos=1, retain=item.retain, timeout=math.inf
            )
            for item in publications
        )
        for outcome in await self._answer(asyncio.gather(*sending, return_exceptions=True)):
            if outcome is not None:
                raise outcome

    async def _answer(self, request: Awaitable[T]) -> T:
        """Only silence is a fault: on a slow link, a long burst may come first."""
        answer, seen = asyncio.ensure_future(request), None
        try:
            while not answer.done():
                if seen == self._received:
                    raise BrokerError.silence()
                seen = self._received
                await asyncio.wait([answer], timeout=_ANSWER_WITHIN_S)
            return answer.result()
        finally:
            answer.cancel()
            answer.add_done_callback(lambda done: done.cancelled() or done.exception())

    async def _fail_when_lost(self) -> None:
        await anext(self._client.messages)


def _explain(error: aiomqtt.MqttError) -> BrokerError:
    """aiomqtt keeps only the text of what went wrong."""
    text = str(error)
    cause = text.rpartition("] ")[2].partition(" (_ssl")[0].rstrip(".")
    if "CERTIFICATE_VERIFY_FAILED" in text:
        return BrokerError(f"TLS: {cause}", "check the host in mqtt.url, and mqtt.tls.ca_file")
    if "Not authorized" in text or "Bad user name" in text:
        mend = "check mqtt.username and mqtt.password, or the client certificate"
        return BrokerError("it refuses our login", mend)
    if "timed out" in text:
        return BrokerError.silence()
    if "_ssl" in text:
        return BrokerError(f"TLS: {cause}", "check that this port expects TLS, and mqtt.tls")
    if "Disconnected" in text or "Could not" in text:
        return BrokerError("the connection was lost", "check the broker and the way to it")
    return BrokerError(cause, "check mqtt.url, the network, and that the broker runs")
