"""A real daemon with a thousand signed neighbours, on Mosquitto and net-snmp."""

import itertools
import os
import random
import socket
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

from paho.mqtt.client import CallbackAPIVersion, Client

from framewarden.decide.declaring import spelt_out
from framewarden.exchange.clock import read_clocks
from framewarden.files.site import load_rulebook
from framewarden.model.mqtt import MqttSettings
from framewarden.model.station import Policy
from tests.support.crowds import at, random_station
from tests.support.daemon import Daemon
from tests.support.machine import free_port
from tests.support.mosquitto import mosquitto
from tests.support.peers import declaration, message, pem, signer
from tests.support.sites import farm_data, town
from tests.support.snmpd import snmpd

NEIGHBOURS = 1000
HEARTBEAT_S = MqttSettings.model_fields["heartbeat_s"].default
_POLICY = spelt_out(Policy(), load_rulebook("jp-bwa-2.5ghz"))
_OPERATORS = [f"net{index}" for index in range(20)]


class Neighbourhood:
    """The town, and others with sector antennas from 8 km off: a thousand within 100 km."""

    def __init__(self, broker, count):
        rng, farthest_km = random.Random(9), 100 * (count / NEIGHBOURS) ** 0.5
        others = [
            random_station(
                rng,
                f"n{index}",
                0,
                operator=rng.choice(_OPERATORS),
                position=at(rng.uniform(0, 360), rng.uniform(8**2, farthest_km**2) ** 0.5 * 1000),
            )
            for index in range(count - 1)
        ]
        self.stations = [town(coverage_radius_m=500), *others]
        self._sequence = itertools.count(1)
        self.client = Client(CallbackAPIVersion.VERSION2)
        self.client.connect("127.0.0.1", broker.port)
        self.client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.client.loop_start()
        for station in self.stations:
            self.publish(*self.signed(station)).wait_for_publish()

    def signed(self, station):
        """With the policy spelt out, as a daemon sends it."""
        body = declaration(station.model_copy(update={"policy": _POLICY}))
        members = {"key": station.operator, "sent": read_clocks(), "heartbeat_s": HEARTBEAT_S}
        return message(next(self._sequence), body, **members)

    def publish(self, topic, payload):
        return self.client.publish(topic, payload, qos=1, retain=True)

    @contextmanager
    def heartbeats(self):
        """All but the town's, which a benchmark may be changing."""
        stations = itertools.cycle(self.stations[1:])
        with paced(NEIGHBOURS / HEARTBEAT_S, lambda: self.publish(*self.signed(next(stations)))):
            yield


@contextmanager
def paced(per_s, call):
    """Calls at a steady rate, in a thread."""
    stop = threading.Event()

    def repeat():
        start_s = time.monotonic()
        for count in itertools.count():
            if stop.wait(max(0, start_s + count / per_s - time.monotonic())):
                return
            call()

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextmanager
def busy_site(count=NEIGHBOURS):
    """Gives the daemon, not yet started, and its station, broker and neighbours."""
    port = free_port()
    config = f"listener {port} 127.0.0.1\nallow_anonymous true\nmax_queued_messages 50000"
    with (
        tempfile.TemporaryDirectory() as folder,
        mosquitto(Path(folder), port=port, config=config) as broker,
        snmpd() as station,
    ):
        pinned = {name: {"keys": [signer(name).public_key]} for name in [*_OPERATORS, "town-net"]}
        mqtt = {"url": broker.url, "area": "numata", "signing_key": pem("farm-net")}
        farm = Daemon(
            Path(folder) / "farm",
            mode="enforce",
            poll_interval_s=1,
            mqtt=mqtt | {"operators": pinned},
            stations=[farm_data(driver=station.driver)],
            neighbours=[],
        )
        neighbourhood = Neighbourhood(broker, count)
        try:
            yield farm, station, broker, neighbourhood
        finally:
            neighbourhood.client.loop_stop()
            farm.stop()


def memory_mib(process, field="VmRSS"):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0]) / 1024


def cpu_s(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
