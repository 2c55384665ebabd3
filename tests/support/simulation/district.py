"""Gateways on one broker and one stepped clock."""

import itertools
from collections import Counter

from tests.support.crowds import SYNCHRONOUS, at
from tests.support.peers import at as moment
from tests.support.simulation.broker import Broker
from tests.support.simulation.gateway import Gateway
from tests.support.sites import merged

_EVENT_S = 1e-4  # so that no two events share a moment
_QUIET_S = 5


def cell(name, east_m=0, bearing_deg=90, **changes):
    """40 dBm, 16 dBi omni, 15 m high, 300 m of coverage."""
    fields = {
        "id": name,
        "operator": f"{name}-net",
        "service": "self-operated",
        "position": at(bearing_deg, east_m),
        "antenna": {"height_m": 15, "gain_dbi": 16, "feeder_loss_db": 1},
        "carrier": {"centre_mhz": 2585, "bandwidth_mhz": 20, "power_dbm": 40},
        "frame": SYNCHRONOUS,
        "coverage_radius_m": 300,
    }
    return merged(fields, changes)


class Nobody:
    def __getattr__(self, _):
        return lambda *_: None


class District:
    def __init__(self):
        self.gateways, self.broker, self.now_s = [], Broker(), 0.0
        self.witness = Nobody()  # is told of all that passes between a gateway and the world
        self.counts = Counter()
        self._ids = itertools.count()

    @property
    def today(self):
        return moment(self.now_s).local.date()

    def new_id(self):
        return f"{next(self._ids):06x}"

    def count(self, event):
        self.counts[event] += 1
        self.now_s += _EVENT_S

    def add(self, station, *, settle=True, **settings):
        self.gateways.append(gateway := Gateway(self, station, settings))
        gateway.start()
        if settle:
            self.settle()
        return gateway

    def withdraw(self, gateway):
        gateway.link.protocol.withdraw(gateway.key)
        gateway.link.speak()
        gateway.stop()
        self.gateways.remove(gateway)

    def wait(self, seconds=1):
        """Those that connect in one second do not hear each other."""
        for _ in range(seconds):
            self.now_s = int(self.now_s) + 1.0
            running = [each for each in self.gateways if each.core]
            for gateway in self.gateways:
                gateway.radio.advance(self.now_s)
            for step in (lambda each: each.link.keep_up()), Gateway.second:
                for gateway in running:
                    if gateway.core:
                        with gateway.running():
                            step(gateway)
            self.broker.deliver(self.now_s)
            for gateway in running:
                if gateway.core:
                    with gateway.running():
                        gateway.turn()

    def settle(self):
        """Until nothing is written or journalled."""
        quiet_s = 0
        for _ in range(60):
            before = [len(each.journal) for each in self.gateways]
            self.wait()
            quiet_s = (quiet_s + 1) * (before == [len(each.journal) for each in self.gateways])
            if quiet_s == _QUIET_S:
                return
        raise AssertionError("the sites never settle")
