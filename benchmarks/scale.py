"""200 simulated sites on one Mosquitto, and the traffic that follows for 100,000.

Each site is a real `Exchange` with its own connection, key and state folder; none has a station
to poll. They all share one process, so the delays include waiting for each other's turn.
"""

import asyncio
import logging
import os
import statistics
import tempfile
import time
from contextlib import AsyncExitStack
from pathlib import Path

from benchmarks.report import show
from framewarden.model.mqtt import MqttSettings
from tests.support.mosquitto import mosquitto
from tests.support.peers import bystander, declaration, eventually, keyed_site, started
from tests.support.sites import town_data

SITES, PER_AREA, FLEET = 200, 20, 100_000
HEARTBEAT_S, KEEPALIVE_S = (
    MqttSettings.model_fields[key].default for key in ("heartbeat_s", "keepalive_s")
)
# MQTT's own header is counted with each message; to it come TLS 1.3, TCP with timestamps, and IPv4.
PACKET_BYTES, ACK_BYTES = 22 + 32 + 20, 32 + 20


def make_site(number, url, folder):
    area = number // PER_AREA
    operators = [f"operator-{other}" for other in range(area * PER_AREA, (area + 1) * PER_AREA)]
    station = town_data(
        id=f"station-{number}",
        operator=f"operator-{number}",
        position={"lat": 35 + area / 2 + number % PER_AREA / 50, "lon": 139.12345},
        antenna={"pattern": {"type": "sector"}},
    )
    mqtt = {"url": url, "area": f"area-{area}", "heartbeat_s": 600}  # none while we measure
    site = keyed_site(station, operators, mqtt=mqtt, state_dir=folder / str(number))
    # A daemon spells the rulebook out in its policy, which makes the message longer.
    rules = site.rulebook
    station["policy"] = {
        "accepted_patterns": list(rules.frames.patterns.values()),
        "offset_ts": rules.frames.offset_ts,
        "tolerance_ns": rules.frames.tolerance_ns,
        "du_target_db": rules.du_target_db,
    }
    return keyed_site(station, operators, mqtt=mqtt, state_dir=site.state_dir)


def cpu_s(pid):
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9


def resident_mib(pid):
    return (
        int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20
    )


async def change_delays_ms(sites, exchanges, changes):
    """From one site's `declare` until the last of its area has been told."""
    delays_ms = []
    for number in range(SITES):
        area = range(number - number % PER_AREA, number - number % PER_AREA + PER_AREA)
        others = [other for other in area if other != number]
        start_s = time.perf_counter()
        exchanges[number].declare(declaration(sites[number].stations[0].public, power_dbm=30))
        await eventually(
            lambda others=others, start_s=start_s: all(changes[o] > start_s for o in others), "told"
        )
        delays_ms.append((max(changes[other] for other in others) - start_s) * 1000)
    return delays_ms


async def message_bytes(settings):
    """The size of a PUBLISH on each channel."""
    async with bystander(settings, "#") as watcher:
        sizes = {}
        for topic, payloads in watcher.heard.items():
            sizes.setdefault(topic.split("/")[4], []).append(7 + len(topic) + len(payloads[0]))
    return {channel: statistics.mean(each) for channel, each in sizes.items()}


async def measure(broker, folder):
    pid, changes = broker.process.pid, [0.0] * SITES
    empty_mib = resident_mib(pid)
    sites = [make_site(number, broker.url, folder) for number in range(SITES)]

    def all_know_their_area():
        return all(each.connected and len(each.neighbours()) == PER_AREA - 1 for each in exchanges)

    async with AsyncExitStack() as stack:
        start_s, exchanges = time.perf_counter(), []
        for number, site in enumerate(sites):

            def note(number=number):
                changes[number] = time.perf_counter()

            exchanges.append(await stack.enter_async_context(started(site, note)))
            exchanges[-1].announce(site.stations[0].key, [])
            await eventually(lambda: exchanges[-1].connected, "connected")
        stack.callback(broker.stop)  # spares us 200 goodbyes, each heard by 20
        await eventually(all_know_their_area, "all sites know their area", 120)
        show(
            f"{SITES} sites in areas of {PER_AREA}, started in turn: all are known",
            time.perf_counter() - start_s,
            "s",
        )

        received, before_s = sum(each.received for each in exchanges), cpu_s(pid)
        delays_ms = await change_delays_ms(sites, exchanges, changes)
        deliveries = sum(each.received for each in exchanges) - received
        delivery_us = (cpu_s(pid) - before_s) / deliveries * 1e6
        show("broker CPU for each delivered declaration, without TLS", delivery_us, "us")
        site_kib = (resident_mib(pid) - empty_mib) * 1024 / SITES
        show("broker memory for each site, without TLS", site_kib, "KiB")
        show("a change reaches its whole area, median", statistics.median(delays_ms), "ms")
        show("a change reaches its whole area, slowest", max(delays_ms), "ms")
        sizes = await message_bytes(sites[0].mqtt)
        for channel, size in sorted(sizes.items()):
            show(f"one {channel} message", size, "bytes")

        broker.stop()
        await eventually(lambda: not any(each.connected for each in exchanges), "all notice")
        broker.start()
        start_s = time.perf_counter()
        await eventually(all_know_their_area, "all are back", 120)
        show("all are back after the broker restarts empty", time.perf_counter() - start_s, "s")
        dropped = sum(
            count
            for each in exchanges
            for reason, count in each.dropped.items()
            if reason != "redelivered"
        )
        show("messages dropped", dropped, "", at_most=0)
    return sizes, delivery_us, site_kib


def extrapolate(sizes, delivery_us, site_kib):
    print(f"\nWorked out, not measured: {FLEET:,} sites, a heartbeat every {HEARTBEAT_S} s")
    beats_per_s, pings_per_s = FLEET / HEARTBEAT_S, FLEET / KEEPALIVE_S
    small_bytes = 4 + PACKET_BYTES  # a PUBACK, or a ping
    show("publications into the broker", 2 * beats_per_s, "/s")
    show("keepalive pings, at most", pings_per_s, "/s")
    retained_mib = FLEET * sum(sizes.values()) / 2**20
    show("retained messages", retained_mib, "MiB")
    show("broker memory, without TLS", FLEET * site_kib / 1024, "MiB")
    for heard in (PER_AREA, 200):
        deliveries_per_s = beats_per_s * heard
        replies_per_s = 2 * beats_per_s + pings_per_s
        out_bytes = (
            deliveries_per_s * (sizes["declaration"] + PACKET_BYTES) + replies_per_s * small_bytes
        )
        in_bytes = (
            beats_per_s * (sizes["declaration"] + sizes["alarms"] + 2 * PACKET_BYTES)
            + pings_per_s * small_bytes
            + (deliveries_per_s + replies_per_s) * ACK_BYTES
        )
        name = f"each site hears {heard}:"
        show(f"{name} deliveries", deliveries_per_s, "/s")
        show(f"{name} into the broker", in_bytes * 8 / 1e6, "Mbit/s")
        show(f"{name} out of the broker", out_bytes * 8 / 1e6, "Mbit/s")
        show(f"{name} broker CPU, without TLS", deliveries_per_s * delivery_us / 1e6, "cores")
        show(f"{name} one site's link", (in_bytes + out_bytes) / FLEET * 86400 * 30 / 1e6, "MB/30d")


def main():
    logging.getLogger("framewarden").setLevel(logging.ERROR)  # each site warns of the restart
    with tempfile.TemporaryDirectory() as name, mosquitto(Path(name)) as broker:
        extrapolate(*asyncio.run(measure(broker, Path(name))))


if __name__ == "__main__":
    main()
