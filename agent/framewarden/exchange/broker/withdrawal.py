"""Telling the neighbours, once, that a station of ours is gone for good."""

import asyncio
import secrets
from collections.abc import Mapping

from pydantic import TypeAdapter

from framewarden.exchange.broker.connection import BrokerError, Connection, pause, tls_context
from framewarden.exchange.clock import read_clocks
from framewarden.exchange.protocol import SiteProtocol
from framewarden.exchange.rows import SEQUENCE_ROW
from framewarden.exchange.wire.messages import Publication
from framewarden.model.base import Name, suggest
from framewarden.model.errors import InputError
from framewarden.model.site import Site
from framewarden.model.station import StationKey

_WITHIN_S = 20
_ECHO_WITHIN_S = 3


async def withdraw(
    site: Site, rows: Mapping[str, str], station_id: str, *, force: bool = False
) -> StationKey:
    """Returns once the broker has passed it on. Raises InputError or BrokerError."""
    try:
        station_id = TypeAdapter(Name).validate_python(station_id)
    except ValueError:
        raise InputError(f"expected a station's id, got {station_id!r:.80}") from None
    # We listen as a bystander, to see our own stations as the neighbours do.
    renamed = [station.model_copy(update={"id": secrets.token_hex(8)}) for station in site.stations]
    protocol = SiteProtocol(
        site.model_copy(update={"stations": tuple(renamed), "neighbours": ()}),
        {name: text for name, text in rows.items() if name == SEQUENCE_ROW},
        read_clocks(),
    )
    settings = protocol.identity.settings
    listed = next((station.key for station in site.stations if station.id == station_id), None)
    key = listed or (protocol.identity.operator, station_id)
    topic = protocol.identity.topic("declaration", key)
    sent: list[Publication] = []
    echoed = asyncio.Event()

    def on_message(topic: str, payload: bytes, retained: bool) -> None:
        if any(payload == publication.payload for publication in sent):
            echoed.set()
        protocol.receive(topic, payload, retained=retained, now=read_clocks())

    connection = Connection(settings, tls_context(settings), on_message)
    try:
        async with asyncio.timeout(_WITHIN_S), connection.opened():
            await connection.subscribe(protocol.identity.filters)
            if not force:
                _refuse_a_mistake(site, key, protocol)
            protocol.withdraw(key)
            sent += [item for item in protocol.due(read_clocks()) if item.topic == str(topic)]
            cleared = Publication(str(protocol.identity.topic("alarms", key)), b"", retain=True)
            await connection.publish([*sent, cleared])
            await pause(echoed, _ECHO_WITHIN_S)
    except TimeoutError:
        raise BrokerError.silence() from None
    if not echoed.is_set():
        raise BrokerError(f"it does not pass on {topic}", "check its access rules for our user")
    return key


def _refuse_a_mistake(site: Site, key: StationKey, protocol: SiteProtocol) -> None:
    in_file = [station.id for station in site.stations]
    details = protocol.table.details(key, read_clocks())
    if key[1] in in_file:
        if details and details.online and not details.stale:
            raise InputError(
                f"a daemon is declaring '{key[1]}' now, and would declare it again; stop it, or"
                " take the station out of the site file and reload it"
            )
    elif not protocol.table.has_heard(key):
        declared = [item.key[1] for item in protocol.table.neighbours() if item.key[0] == key[0]]
        raise InputError(
            f"'{key[1]}' is neither in the site file nor on the broker;"
            f" {suggest(key[1], sorted({*in_file, *declared}))} (--force withdraws it anyway)"
        )
