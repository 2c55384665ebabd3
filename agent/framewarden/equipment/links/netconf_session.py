"""A NETCONF session over SSH (RFC 6241, RFC 6242). The host key is always checked."""

import asyncio
import warnings
from itertools import count
from typing import Any
from xml.etree.ElementTree import Element

from framewarden.equipment.driver import DeviceError
from framewarden.equipment.formats.yang import local_name, parse_xml
from framewarden.equipment.limits import MAX_REPLY_BYTES, MAX_UNASKED_MESSAGES, Worker
from framewarden.equipment.raw import quote
from framewarden.model.driver import DriverSettings

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # it names ciphers that cryptography has deprecated
    import asyncssh

_BASE = "urn:ietf:params:xml:ns:netconf:base:1.0"
_CAPABILITY = "urn:ietf:params:netconf:"
_END, _END_OF_CHUNKS = b"]]>]]>", b"\n##\n"
_AFTER_HELLO_S = 0.25  # netconfd never answers a request that it reads together with our hello
_HELLO = (
    f'<?xml version="1.0" encoding="UTF-8"?><hello xmlns="{_BASE}"><capabilities>'
    f"<capability>{_CAPABILITY}base:1.0</capability><capability>{_CAPABILITY}base:1.1</capability>"
    "</capabilities></hello>"
)


class RpcError(DeviceError):
    """The server understood, and answered with an rpc-error."""


class _PinnedKey(asyncssh.SSHClient):
    def __init__(self, fingerprint: str | None) -> None:
        self._fingerprint = fingerprint
        self.offered = ""

    def validate_host_public_key(self, host: str, addr: str, port: int, key: Any) -> bool:
        """Asked only about a key that known_hosts does not list."""
        self.offered = f" {key.get_algorithm()} {key.get_fingerprint('sha256')}"
        return bool(key.get_fingerprint("sha256") == self._fingerprint)


class Session:
    def __init__(self, settings: DriverSettings) -> None:
        self._settings = settings
        self._connection: asyncssh.SSHClientConnection | None = None
        self._capabilities: set[str] = set()
        self._buffer = bytearray()
        self._ids = count(1)
        self._parser = Worker()

    @property
    def is_open(self) -> bool:
        return self._connection is not None and not self._connection.is_closed()

    def can(self, capability: str) -> bool:
        return any(each.startswith(_CAPABILITY + capability) for each in self._capabilities)

    async def open(self) -> None:
        settings, endpoint = self._settings, self._settings.endpoint
        assert endpoint
        self.close()
        pinned = _PinnedKey(settings.host_key)
        try:
            # Only what the site file gives: no agent, no ~/.ssh.
            self._connection = await asyncssh.connect(
                endpoint.host,
                endpoint.port,
                username=settings.user,
                password=settings.password.get_secret_value() if settings.password else None,
                client_keys=[settings.key_file] if settings.key_file else None,
                known_hosts=str(settings.known_hosts) if settings.known_hosts else ([], [], []),
                client_factory=lambda: pinned,
                config=None,
                agent_path=None,
                gss_host=None,
                x509_trusted_certs=None,
            )
            self._writer, self._reader, _ = await self._connection.open_session(
                subsystem="netconf", encoding=None, window=MAX_REPLY_BYTES
            )
        except asyncssh.HostKeyNotVerifiable:
            raise DeviceError(f"the host key{pinned.offered} is not the expected one") from None
        except asyncssh.PermissionDenied:
            raise DeviceError("the user, password or key was not accepted") from None
        except (asyncssh.Error, ValueError) as error:
            raise DeviceError(f"SSH failed: {quote(error)}") from None
        self._writer.write(_HELLO.encode() + _END)
        hello = await self._receive()
        listed = hello.iterfind("{*}capabilities/{*}capability")
        self._capabilities = {(capability.text or "").strip() for capability in listed}
        if not self.can("base:"):
            raise DeviceError("the greeting is not NETCONF's")
        await asyncio.sleep(_AFTER_HELLO_S)

    async def call(self, operation: str) -> Element:
        message_id = str(next(self._ids))
        request = f'<rpc message-id="{message_id}" xmlns="{_BASE}">{operation}</rpc>'.encode()
        if self.can("base:1.1"):
            self._writer.write(b"\n#%d\n%b%b" % (len(request), request, _END_OF_CHUNKS))
        else:
            self._writer.write(request + _END)
        for _ in range(MAX_UNASKED_MESSAGES):
            reply = await self._receive()
            if local_name(reply) == "rpc-reply" and reply.get("message-id") in (message_id, None):
                for error in reply.iterfind("{*}rpc-error"):
                    if error.findtext("{*}error-severity", "").strip() != "warning":
                        said = [error.findtext(f"{{*}}error-{p}", "") for p in ("tag", "message")]
                        raise RpcError(f"the device answered {quote(': '.join(said))}")
                return reply
        raise DeviceError("the device sends messages that answer nothing")

    def close(self) -> None:
        if self._connection:
            self._connection.abort()
        self._connection, self._capabilities, self._buffer = None, set(), bytearray()

    async def _receive(self) -> Element:
        message = await self._chunks() if self.can("base:1.1") else await self._until(_END)
        return await self._parser.run(lambda: parse_xml(message.decode(errors="replace").strip()))

    async def _chunks(self) -> bytes:
        message = bytearray()
        while True:
            gap, size = await self._until(b"#"), await self._until(b"\n")
            if size == b"#":
                return bytes(message)
            if gap.strip() or not size.isdigit() or len(size) > 10 or not int(size):
                raise DeviceError("the answer is not framed as NETCONF 1.1")
            _check(len(message) + int(size))
            while len(self._buffer) < int(size):
                await self._fill()
            message += self._buffer[: int(size)]
            del self._buffer[: int(size)]
            await asyncio.sleep(0)  # a reply in tiny chunks must not hold the loop

    async def _until(self, mark: bytes) -> bytes:
        searched = 0
        while (at := self._buffer.find(mark, searched)) < 0:
            _check(len(self._buffer))
            searched = max(0, len(self._buffer) - len(mark))
            await self._fill()
        before = bytes(self._buffer[:at])
        del self._buffer[: at + len(mark)]
        return before

    async def _fill(self) -> None:
        try:
            data = await self._reader.read(2**16)
        except asyncssh.Error as error:
            raise DeviceError(f"SSH failed: {quote(error)}") from None
        if not data:
            raise DeviceError("the device closed the NETCONF session")
        self._buffer += data


def _check(size_bytes: int) -> None:
    if size_bytes > MAX_REPLY_BYTES:
        raise DeviceError(f"the answer is over {MAX_REPLY_BYTES // 2**20} MiB")
