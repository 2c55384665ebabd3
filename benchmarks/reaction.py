"""From a neighbour's publish to the confirmed write, and polling under a flood of bad messages."""

import asyncio
import itertools
import queue
import socket
import statistics
import threading
import time

import aiomqtt
from pysnmp.hlapi.v3arch import asyncio as snmp

from benchmarks.busy_site import NEIGHBOURS, busy_site, cpu_s, paced
from benchmarks.report import show
from tests.support.peers import declaration, message
from tests.support.sites import farm_data, town
from tests.support.snmpd import REFERENCE

SAMPLES = 200
FLOOD_S = 20
_TOWN_M = 2765  # from the farm
_SET_PDU = 0xA3


class Tap:
    """Passes SNMP on to the station, and notes when it is polled and when a SET is read back."""

    def __init__(self, station):
        self._near, self._far = (socket.socket(type=socket.SOCK_DGRAM) for _ in range(2))
        self._near.bind(("127.0.0.1", 0))
        self._far.connect(("127.0.0.1", station.port))
        self._community = station.community.encode()
        self.port = self._near.getsockname()[1]
        self.polled_s, self.confirmed_s = [], queue.Queue()
        threading.Thread(target=self._relay, daemon=True).start()

    def _relay(self):
        after_set = False
        while True:
            request, client = self._near.recvfrom(65535)
            self._far.send(request)
            self._near.sendto(self._far.recv(65535), client)
            is_set = request.partition(self._community)[2][0] == _SET_PDU
            if not is_set:
                self.polled_s.append(time.perf_counter())
                if after_set:
                    self.confirmed_s.put(self.polled_s[-1])
            after_set = is_set


def time_ms(tap, neighbourhood, topic, payload):
    time.sleep(0.1)
    start_s = time.perf_counter()
    neighbourhood.publish(topic, payload)
    return (tap.confirmed_s.get(timeout=30) - start_s) * 1000


async def bare_agent(broker, tap, ready):
    """aiomqtt and pysnmp with nothing between: each message is a SET and a GET of one value."""
    engine, login = snmp.SnmpEngine(), snmp.CommunityData("private")
    target = await snmp.UdpTransportTarget.create(("127.0.0.1", tap.port))
    power = snmp.ObjectType(snmp.ObjectIdentity(f"{REFERENCE}.6.0"), snmp.Integer(400))
    no_delay = [(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)]
    async with aiomqtt.Client("127.0.0.1", broker.port, socket_options=no_delay) as client:
        await client.subscribe("bare", qos=1)
        ready.set()
        for _ in range(SAMPLES):
            await anext(client.messages)
            for command in (snmp.set_cmd, snmp.get_cmd):
                await command(engine, login, target, snmp.ContextData(), power, lookupMib=False)


def bare_ms(broker, tap, neighbourhood):
    ready = threading.Event()
    agent = threading.Thread(target=asyncio.run, args=(bare_agent(broker, tap, ready),))
    agent.start()
    ready.wait()
    _, payload = neighbourhood.signed(town())
    times_ms = [time_ms(tap, neighbourhood, "bare", payload) for _ in range(SAMPLES)]
    agent.join()
    return times_ms


def cut_times_ms(tap, neighbourhood):
    """The town's coverage creeps towards the farm, so that each declaration needs a new cut."""
    while not tap.confirmed_s.empty():
        tap.confirmed_s.get()
    for step in range(SAMPLES):
        gap_m = 1300 * (200 / 1300) ** (step / SAMPLES)
        nearer = town(coverage_radius_m=_TOWN_M - gap_m)
        yield time_ms(tap, neighbourhood, *neighbourhood.signed(nearer))


def flood(farm, tap, neighbourhood):
    """The dearest bad message: each one new, with a pinned key's name and a wrong signature."""
    topic, good = message(2**40, declaration())
    forged = (good.replace(b'"one"', b'"%d"' % count) for count in itertools.count())
    before_s, first = cpu_s(farm.process), len(tap.polled_s)
    with paced(1000, lambda: neighbourhood.client.publish(topic, next(forged))):
        time.sleep(FLOOD_S)
    gaps_s = [b - a for a, b in itertools.pairwise(tap.polled_s[first:])]
    dropped = sum(farm.metrics("mqtt_dropped_total"))
    show("flood: bad messages dropped", dropped / FLOOD_S, "/s", at_least=990)
    show("flood: longest delay of a 1 s poll", (max(gaps_s) - 1) * 1000, "ms", at_most=1000)
    show("flood: CPU", (cpu_s(farm.process) - before_s) / FLOOD_S * 100, "%")


def main():
    with busy_site() as (farm, station, broker, neighbourhood):
        tap = Tap(station)
        bare = statistics.median(bare_ms(broker, tap, neighbourhood))
        driver = station.driver | {"target": f"snmp://127.0.0.1:{tap.port}"}
        farm.write(stations=[farm_data(driver=driver)])
        farm.start()
        assert farm.status()["neighbour_count"] == NEIGHBOURS
        with neighbourhood.heartbeats():
            time.sleep(3)
            times_ms = list(cut_times_ms(tap, neighbourhood))
            median = statistics.median(times_ms)
            show("bare publish, SET and GET (aiomqtt, pysnmp): median", bare, "ms")
            show(f"publish to confirmed write, {NEIGHBOURS:,} neighbours: median", median, "ms")
            show("  over the bare median", median / bare, "x", at_most=2.5)
            show("  99th percentile", statistics.quantiles(times_ms, n=100)[98], "ms", at_most=100)
            flood(farm, tap, neighbourhood)


if __name__ == "__main__":
    main()
