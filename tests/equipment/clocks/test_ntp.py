import asyncio
import socket
import struct
import threading
import time
from contextlib import asynccontextmanager, closing

import pytest

from framewarden.equipment.clocks.ntp import parse_reply
from framewarden.equipment.driver import DeviceError
from tests.support.clocks import clock
from tests.support.timing import LOCKED, S, verdict_from

NOW_NS = 1_797_746_867 * S
ERA_1_NS = (2**32 - 2_208_988_800) * S  # 2036-02-07


def stamp(unix_ns):
    return (-(-(unix_ns + 2_208_988_800 * S << 32) // S) % 2**64).to_bytes(8, "big")


def reply(at_ns, origin=bytes(8), *, leap=0, mode=4, stratum=1, ref=b"GPS\0", unfed_s=1, root=0):
    head = struct.pack("!BBbbII4s", leap << 6 | 4 << 3 | mode, stratum, 0, -20, root, root, ref)
    return head + stamp(at_ns - unfed_s * S) + origin + stamp(at_ns) * 2


def parsed(packet, sent_ns=NOW_NS, allowance_ns=0):
    return parse_reply(packet, sent_ns, 200_000, allowance_ns)


def test_offset_and_bound():
    sample = parsed(reply(NOW_NS + 100_000 + 5001, root=2**16 // 64))
    assert (sample.offset_ns, sample.whole_seconds_error) == (5001, 0)
    assert sample.uncertainty_ns == 100_000 + 7_812_500 + 15_625_000 + 23_000


def test_it_catches_gross_errors_and_never_proves_a_pass():
    assert verdict_from(parse_reply(reply(NOW_NS), NOW_NS, 0, 0)) == "unknown"
    assert verdict_from(parsed(reply(NOW_NS + 3_000_000)), LOCKED) == "outside"


def test_the_gateways_own_error_is_not_held_against_the_station():
    sample = parsed(reply(NOW_NS + 3_000_000), allowance_ns=100_000_000)
    assert verdict_from(sample, LOCKED) == "within"


def test_whole_seconds_are_apart():
    sample = parsed(reply(NOW_NS + 100_000 - 18 * S))
    assert (sample.whole_seconds_error, sample.offset_ns) == (-18, 0)


@pytest.mark.parametrize("sent_ns", [ERA_1_NS - 50_000, ERA_1_NS + 1000 * S])
def test_2036_passes(sent_ns):
    sample = parsed(reply(sent_ns + 100_000), sent_ns)
    assert (sample.state, sample.whole_seconds_error, sample.offset_ns) == ("locked", 0, 0)


@pytest.mark.parametrize(
    ("fields", "state"),
    [
        ({"leap": 1}, "locked"),
        ({"leap": 3}, "free-run"),
        ({"stratum": 16}, "free-run"),
        ({"stratum": 0, "ref": b"INIT"}, "free-run"),
        ({"ref": b"LOCL"}, "free-run"),
        ({"unfed_s": 3600}, "holdover"),
    ],
)
def test_a_servers_state(fields, state):
    assert parsed(reply(NOW_NS, **fields)).state == state


@pytest.mark.parametrize(
    ("packet", "problem"),
    [
        (reply(NOW_NS, mode=3), "not a server's reply"),
        (reply(NOW_NS)[:32] + bytes(16), "zero"),
        (reply(NOW_NS)[:40], "too short"),
        (reply(NOW_NS)[:40] + stamp(NOW_NS + 10 * S), "contradict"),
    ],
    ids=["client mode", "zero timestamps", "short", "negative delay"],
)
def test_what_ntplib_accepts_is_refused(packet, problem):
    with pytest.raises(DeviceError, match=problem):
        parsed(packet)


class FakeServer(asyncio.DatagramProtocol):
    def __init__(self, answer):
        self.answer, self.requests = answer, 0

    def connection_made(self, transport):
        self.transport, self.port = transport, transport.get_extra_info("sockname")[1]
        self.address = f"127.0.0.1:{self.port}"

    def datagram_received(self, request, client):
        self.requests += 1
        for packet in self.answer(request[40:48], client):
            self.transport.sendto(packet, client)


@asynccontextmanager
async def fake_server(answer):
    transport, server = await asyncio.get_running_loop().create_datagram_endpoint(
        lambda: FakeServer(answer), local_addr=("127.0.0.1", 0)
    )
    with closing(transport):
        yield server


def truthful(origin, _client):
    return [reply(time.time_ns(), origin)]


async def test_replies_with_a_wrong_origin_or_from_another_port_are_ignored():
    def answer(origin, client):
        with socket.socket(type=socket.SOCK_DGRAM) as other:
            other.sendto(reply(time.time_ns() + 99 * S, origin), client)
        return [reply(time.time_ns() + 99 * S, stamp(NOW_NS)), *truthful(origin, client)]

    async with (
        fake_server(answer) as server,
        clock(type="ntp", address=server.address, timeout_s=30) as ntp,
    ):
        assert not (await ntp.read()).whole_seconds_error


async def test_it_asks_once_an_interval_and_tells_the_age():
    async with (
        fake_server(truthful) as server,
        clock(type="ntp", address=server.address, timeout_s=30) as ntp,
    ):
        await ntp.read()
        await asyncio.sleep(0.02)
        assert ((await ntp.read()).age_ns >= 19_000_000, server.requests) == (True, 1)


async def test_an_old_sample_is_not_served_for_ever():
    async with (
        fake_server(truthful) as server,
        clock(type="ntp", address=server.address, interval_s=0.01, timeout_s=1) as ntp,
    ):
        await ntp.read()
        server.answer = lambda *_: []
        await asyncio.sleep(0.03)
        with pytest.raises(DeviceError, match="no answer"):
            await ntp.read()


@pytest.mark.parametrize(("code", "interval_s"), [("RATE", 60), ("DENY", 0.001), ("RSTR", 0.001)])
async def test_a_kiss_of_death_is_obeyed(code, interval_s):
    def kiss(origin, _client):
        return [reply(time.time_ns(), origin, leap=3, stratum=0, ref=code.encode())]

    async with (
        fake_server(kiss) as server,
        clock(type="ntp", address=server.address, interval_s=interval_s, timeout_s=30) as ntp,
    ):
        for _ in range(3):
            with pytest.raises(DeviceError, match=code):
                await ntp.read()
            await asyncio.sleep(0.01)
        assert server.requests == 1


async def test_every_address_of_a_name_is_tried(monkeypatch):
    async with fake_server(lambda *_: []) as dead, fake_server(truthful) as alive:
        found = [(socket.AF_INET, 0, 0, "", ("127.0.0.1", each.port)) for each in (dead, alive)]
        monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: found)
        async with clock(type="ntp", address="time.invalid") as ntp:
            assert ((await ntp.read()).state, dead.requests) == ("locked", 1)


async def test_a_hung_name_lookup_is_inside_the_timeout_and_off_the_loop(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: release.wait(200))
    async with clock(type="ntp", address="time.invalid", timeout_s=0.1) as ntp:
        with pytest.raises(DeviceError, match="no answer"):
            await ntp.read()
    release.set()
