"""Trying the broker once, as `doctor` does. It disturbs no daemon and leaves nothing."""

import asyncio
import ipaddress
import secrets
from collections import Counter
from dataclasses import dataclass
from typing import Literal

from framewarden.exchange.broker import retention
from framewarden.exchange.broker.connection import BrokerError, Connection, pause, tls_context
from framewarden.exchange.clock import read_clocks
from framewarden.exchange.protocol import SiteProtocol
from framewarden.exchange.wire.drops import REASONS
from framewarden.exchange.wire.messages import Publication
from framewarden.exchange.wire.topics import Topic
from framewarden.model.errors import InputError
from framewarden.model.mqtt import MqttSettings
from framewarden.model.site import Site

_ECHO_WITHIN_S = 2
_HARMLESS = ("replayed", "redelivered", "older", "rate_limited", "own_station")


@dataclass(frozen=True)
class BrokerFinding:
    check: Literal["settings", "connection", "privacy", "publishing", "retained", "neighbours"]
    grade: Literal["ok", "warning", "failed"]
    found: str
    mend: str = ""


_NOT_RETAINED = BrokerFinding(
    "retained", "failed", f"{retention.FOUND}, {retention.EFFECT}", retention.MEND
)


async def check_broker(site: Site, timeout_s: float = 8) -> list[BrokerFinding]:
    """Never raises for a fault of the broker or of the `mqtt` block."""
    try:
        protocol = SiteProtocol(site, {}, read_clocks())
        settings = protocol.identity.settings
        tls = tls_context(settings)
    except InputError as error:
        return [BrokerFinding("settings", "failed", str(error), "mend the site file's mqtt block")]
    probe = Topic(settings.area, protocol.identity.operator, "probe", (secrets.token_hex(8),))
    echoed = asyncio.Event()
    drops: Counter[tuple[str, str]] = Counter()

    def on_message(topic: str, payload: bytes, retained: bool) -> None:
        if topic == str(probe):
            echoed.set()
            return
        drop = protocol.receive(topic, payload, retained=retained, now=read_clocks())
        parsed = Topic.parse(topic)
        if drop and parsed and parsed.channel == "declaration" and drop.reason not in _HARMLESS:
            drops[parsed.operator, drop.reason] += 1

    erasure = Publication(str(probe), b"", retain=True)
    connection = Connection(settings, tls, on_message, will=erasure)
    try:
        async with asyncio.timeout(timeout_s), connection.opened():
            await connection.subscribe([*protocol.identity.filters, str(probe)])
            await connection.publish([Publication(str(probe), b"{}", retain=False)])
            await pause(echoed, _ECHO_WITHIN_S)
            if echoed.is_set() and not connection.has_had_retained:
                await _retain_a_sample(connection, probe, erasure)
    except (BrokerError, TimeoutError) as error:
        fault = error if isinstance(error, BrokerError) else BrokerError.silence()
        return [BrokerFinding("connection", "failed", f"{settings.url}: {fault.found}", fault.mend)]
    heard = sum(
        details is not None and details.source == "mqtt"
        for details in (
            protocol.table.details(item.key, read_clocks()) for item in protocol.table.neighbours()
        )
    )
    return [
        BrokerFinding("connection", "ok", f"connected to {settings.url}"),
        *_privacy(settings),
        _publishing(probe, echoed.is_set()),
        *([_NOT_RETAINED] if echoed.is_set() and not connection.has_had_retained else []),
        BrokerFinding("neighbours", "ok", f"{heard} declared in {', '.join(settings.areas)}"),
        *(
            BrokerFinding(
                "neighbours",
                "warning",
                f"{count} of {operator!r}'s declarations dropped: {REASONS[reason]}",
                "if it is a real neighbour, compare keys and settings with its operator",
            )
            for (operator, reason), count in drops.most_common(10)
        ),
    ]


async def _retain_a_sample(connection: Connection, probe: Topic, erasure: Publication) -> None:
    await connection.publish([Publication(str(probe), b"{}", retain=True)])
    for wait_s in (0, _ECHO_WITHIN_S / 2):  # a cluster may store it after it has acknowledged it
        if not connection.has_had_retained:
            await asyncio.sleep(wait_s)
            await connection.subscribe([f"{str(probe).rpartition('/')[0]}/+"])
    await connection.publish([erasure])


def _publishing(probe: Topic, echoed: bool) -> BrokerFinding:
    ours = str(probe).rsplit("/", 2)[0]
    if echoed:
        return BrokerFinding("publishing", "ok", f"we may publish under {ours}")
    found = f"what we publish under {ours} does not come back"
    mend = f"let our broker user read and write {ours}/#"
    return BrokerFinding("publishing", "failed", found, mend)


def _privacy(settings: MqttSettings) -> list[BrokerFinding]:
    if settings.uses_tls or _is_loopback(settings.address[0]):
        return []
    risk = "; anybody on the way can forge a neighbour" if settings.trust == "broker" else ""
    return [BrokerFinding("privacy", "warning", f"not encrypted{risk}", "use an mqtts:// url")]


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
