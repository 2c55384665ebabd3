"""Sites that talk to each other, with real keys, and a clock that a test turns by hand."""

import asyncio
import hashlib
import json
import time
from contextlib import asynccontextmanager, closing

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from framewarden.exchange.broker.connection import Connection, tls_context
from framewarden.exchange.clock import read_clocks
from framewarden.exchange.exchange import Exchange
from framewarden.exchange.neighbours.table import NeighbourTable
from framewarden.exchange.trust.signing import Signer
from framewarden.exchange.wire.messages import Publication
from framewarden.exchange.wire.topics import Topic
from framewarden.model.declaration import Declaration, TimingClaim
from framewarden.model.moment import Moment
from framewarden.state.database import FILE_NAME, Database, read_rows
from framewarden.state.store import Store
from tests.support.sites import farm_data, merged, site, town, town_data

FARM, TOWN = ("farm-net", "farm"), ("town-net", "town")
START = Moment(monotonic_ns=10**12, unix_ms=1_800_000_000_000)
LOCKED = TimingClaim(verdict="within", sync_state="locked", bound_ns=1500, declared=False)


def at(seconds, wall_step_s=0):
    unix_ms = START.unix_ms + round((seconds + wall_step_s) * 1000)
    return Moment(START.monotonic_ns + round(seconds * 1e9), unix_ms)


def _key(name):
    return Ed25519PrivateKey.from_private_bytes(hashlib.sha256(name.encode()).digest())


def signer(name):
    return Signer(_key(name))


def pem(name):
    return _key(name).private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()).decode()


def keyed_site(station, others, *, mqtt=None, **changes):
    """Signs with a key made from its operator's name, and pins those of the others."""
    block = {
        "url": "mqtt://127.0.0.1:1",
        "area": "numata",
        "signing_key": pem(station["operator"]),
        "operators": {name: {"keys": [signer(name).public_key]} for name in others},
    }
    changes = {"stations": [station], "neighbours": []} | changes
    return site(mqtt=merged(block, mqtt or {}), **changes)


def farm_site(**changes):
    return keyed_site(farm_data(), ["town-net"], **changes)


def town_site(**changes):
    return keyed_site(town_data(), ["farm-net"], **changes)


def declaration(station=None, **changes):
    station = station or town()
    values = {"power_dbm": station.carrier.power_dbm, "rf_on": True, "timing": LOCKED}
    return Declaration(station=station, **values | {"measured": ("power_dbm",)} | changes)


def message(sequence, body=None, *, topic=None, key="town-net", sent=START, **members):
    """A topic and payload, written without the outbox. By default the town's declaration."""
    body = declaration() if body is None else body
    if topic is None:
        operator, station = body.station.key if isinstance(body, Declaration) else TOWN
        topic = str(Topic("numata", operator, "declaration", (station,)))
    envelope = {
        "version": 1,
        "type": "declaration",
        "topic": topic,
        "sequence": sequence,
        "sent_unix_ms": sent.unix_ms,
        "session": "one",
        "heartbeat_s": 60,
        "body": body if isinstance(body, dict) else body.model_dump(mode="json"),
    }
    payload = json.dumps(envelope | members).encode()
    return topic, signer(key).sign(payload) if key else payload


async def eventually(condition, what, timeout_s=40):
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"never happened: {what}"
        await asyncio.sleep(0.01)
    return value


def exchange_of(site, rows, on_change=lambda: None):
    return Exchange(site, rows, NeighbourTable(site, rows, read_clocks()), on_change)


def recalled(site):
    """An exchange that is not started, with what the site's state folder holds."""
    return exchange_of(site, read_rows(site.state_dir).rows)


def save(site, rows):
    with closing(Database(site.state_dir)) as database:
        database.write(rows)
    return site.state_dir / FILE_NAME


@asynccontextmanager
async def started(site, on_change=lambda: None, *, declare=True):
    store = Store(site.state_dir, 2**20)
    exchange = exchange_of(site, store.rows, on_change)
    exchange.store, store.heard = store, exchange.unsaved
    if declare:
        exchange.declare(declaration(site.stations[0].public))
    exchange.start()
    try:
        yield exchange
    finally:
        await exchange.stop()
        await store.close()


class Bystander:
    """A plain MQTT client."""

    def __init__(self, settings):
        self.heard = {}
        self.connection = Connection(settings, tls_context(settings), self._note)

    def _note(self, topic, payload, retained):
        self.heard.setdefault(topic, []).append(payload)

    async def publish(self, topic, payload, *, retain=False):
        await self.connection.publish([Publication(topic, payload, retain)])


@asynccontextmanager
async def bystander(settings, *filters):
    client = Bystander(settings)
    async with client.connection.opened():
        if filters:
            await client.connection.subscribe(list(filters))
        yield client
