"""An NTP server, compared with the gateway's clock.

ntplib lays out the packets. Its client blocks and accepts any reply, so that part is here.
"""

import asyncio
import secrets
import socket
import time
from typing import Any

from ntplib import NTPException, NTPPacket

from framewarden.equipment.driver import DeviceError
from framewarden.equipment.limits import Worker, describe_os_error
from framewarden.model.timing import ClockSample, NtpSettings, split_address, split_seconds
from framewarden.model.units import NS_PER_S

_PORT = 123
_CLIENT, _SERVER = 3, 4
_REFERENCE, _ORIGIN, _RECEIVE, _TRANSMIT = (slice(at, at + 8) for at in (16, 24, 32, 40))
_UNIX_EPOCH_NS = 2_208_988_800 * NS_PER_S
_ERA_NS = 2**32 * NS_PER_S
_ROUNDING_NS = 23_000  # root delay and dispersion come in steps of 15.3 us
_OWN_OSCILLATOR = (b"LOCL", b"\x7f\x7f\x01\x00", b"\x7f\x7f\x01\x01")
_LONGEST_POLL_S = 1024
_RETRY_S = 8


class Kiss(DeviceError):
    """A kiss-of-death: the server tells us to slow down, or to stop."""

    def __init__(self, code: str) -> None:
        self.stop = code != "RATE"
        wish = "refuses us, and is not asked again" if self.stop else "asks for a longer interval_s"
        super().__init__(f"the NTP server {wish} ({code})")


class Ntp:
    def __init__(self, settings: NtpSettings) -> None:
        self._settings = settings
        self._interval_s = settings.interval_s
        self._due_s = 0.0
        self._resolver = Worker()
        self._last: tuple[ClockSample, float] | None = None
        self._failure = "no answer yet"

    async def read(self) -> ClockSample:
        if time.monotonic() >= self._due_s:
            await self._renew()
        if self._last:
            sample, at_s = self._last
            age_s = time.monotonic() - at_s
            # One lost packet is not an outage.
            if not self._failure or age_s <= 2 * self._settings.interval_s:
                return sample.model_copy(update={"age_ns": round(age_s * NS_PER_S)})
        raise DeviceError(f"{self._settings.address}: {self._failure}")

    async def close(self) -> None:
        """Nothing stays open between reads."""

    async def _renew(self) -> None:
        wait_s = min(self._interval_s, _RETRY_S)
        try:
            async with asyncio.timeout(self._settings.timeout_s):
                self._last = await self._ask_any_address(), time.monotonic()
            self._failure, wait_s = "", self._interval_s
        except Kiss as kiss:
            self._interval_s = min(2 * self._interval_s, 86_400)
            self._failure, wait_s = str(kiss), float("inf") if kiss.stop else self._interval_s
        except TimeoutError:
            self._failure = f"no answer in {self._settings.timeout_s:g} s"
        except OSError as error:
            self._failure = describe_os_error(error)
        except DeviceError as error:
            self._failure = str(error)
        self._due_s = time.monotonic() + wait_s

    async def _ask_any_address(self) -> ClockSample:
        host, port = split_address(self._settings.address, _PORT)
        found = await self._resolver.run(
            lambda: socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
        )
        *others, last = found[:4]
        for family, *_, address in others:
            try:
                async with asyncio.timeout(self._settings.timeout_s / (len(others) + 1)):
                    return await self._ask(family, address)
            except OSError:  # TimeoutError is one
                continue
        return await self._ask(last[0], last[4])

    async def _ask(self, family: int, address: Any) -> ClockSample:
        loop = asyncio.get_running_loop()
        # A random transmit time cannot be guessed by a forger, and needs no era.
        nonce = secrets.token_bytes(8)
        request = NTPPacket(version=4, mode=_CLIENT).to_data()[: _TRANSMIT.start] + nonce
        with socket.socket(family, socket.SOCK_DGRAM) as link:
            link.setblocking(False)
            link.connect(address)  # the kernel now drops replies from any other host or port
            sent_ns, started_ns = time.time_ns(), time.monotonic_ns()
            link.send(request)
            while (reply := await loop.sock_recv(link, 1024))[_ORIGIN] != nonce:
                await asyncio.sleep(0)  # a stray or forged packet; the true reply may follow
            round_trip_ns = time.monotonic_ns() - started_ns
        allowance_ns = round(self._settings.gateway_error_ms * 1e6)
        return parse_reply(reply, sent_ns, round_trip_ns, allowance_ns)


def parse_reply(reply: bytes, sent_ns: int, round_trip_ns: int, allowance_ns: int) -> ClockSample:
    """`sent_ns` is the gateway's Unix time, which may itself be `allowance_ns` wrong."""
    packet = NTPPacket()
    try:
        packet.from_data(reply)
    except NTPException:
        raise DeviceError("the reply is too short for NTP") from None
    if packet.mode != _SERVER or packet.version not in (3, 4):
        raise DeviceError(f"not a server's reply (mode {packet.mode}, version {packet.version})")
    reference = packet.ref_id.to_bytes(4, "big")
    if packet.stratum == 0 and reference in (b"RATE", b"DENY", b"RSTR"):
        raise Kiss(reference.decode())
    if packet.leap == 3 or not 1 <= packet.stratum <= 15:
        return ClockSample(state="free-run", reason="the NTP server is not synchronised")
    if reference in _OWN_OSCILLATOR:
        return ClockSample(state="free-run", reason="the NTP server follows its own oscillator")
    if not any(reply[_RECEIVE]) or not any(reply[_TRANSMIT]):
        raise DeviceError("the reply's timestamps are zero")

    received_ns, replied_ns = (_unix_ns(reply[field], sent_ns) for field in (_RECEIVE, _TRANSMIT))
    delay_ns = round_trip_ns - (replied_ns - received_ns)
    if replied_ns < received_ns or delay_ns < -1_000_000:
        raise DeviceError("the reply's timestamps contradict the time that it took")
    # A server keeps its stratum long after it loses its source; only this time stands still.
    unfed_s = (replied_ns - _unix_ns(reply[_REFERENCE], sent_ns)) // NS_PER_S
    if any(reply[_REFERENCE]) and unfed_s > _LONGEST_POLL_S * (2 if packet.stratum == 1 else 8):
        reason = f"the NTP server last heard its source {unfed_s:,} s ago"
        return ClockSample(state="holdover", reason=reason)

    ahead_ns = (received_ns + replied_ns - round_trip_ns) // 2 - sent_ns
    upstream_ns = round((packet.root_delay / 2 + packet.root_dispersion) * NS_PER_S)
    uncertainty_ns = max(0, delay_ns) // 2 + upstream_ns + _ROUNDING_NS + allowance_ns
    seconds, offset_ns = split_seconds(ahead_ns)
    return ClockSample(
        state="locked",
        reason=f"the NTP server is at stratum {packet.stratum}",
        offset_ns=offset_ns,
        uncertainty_ns=uncertainty_ns,
        whole_seconds_error=None if seconds and abs(ahead_ns) <= uncertainty_ns else seconds,
    )


def _unix_ns(stamp: bytes, near_ns: int) -> int:
    """In the era nearest to our own time, so that 2036 passes. A float would lose 477 ns."""
    unix_ns = (int.from_bytes(stamp, "big") * NS_PER_S >> 32) - _UNIX_EPOCH_NS
    return near_ns + (unix_ns - near_ns + _ERA_NS // 2) % _ERA_NS - _ERA_NS // 2
