"""One operator's declarations, as the broker has them now."""

import asyncio

from framewarden.exchange.broker.connection import BrokerError, Connection, tls_context
from framewarden.exchange.wire.topics import ROOT, escape
from framewarden.model.mqtt import MqttSettings

_WITHIN_S = 5


async def declarations_of(settings: MqttSettings, operator: str) -> list[tuple[str, bytes]]:
    """Unverified. Raises BrokerError."""
    found: dict[str, bytes] = {}

    def on_message(topic: str, payload: bytes, _retained: bool) -> None:
        found[topic] = payload

    connection = Connection(settings, tls_context(settings), on_message)
    filters = [f"{ROOT}/{escape(area)}/{escape(operator)}/declaration/+" for area in settings.areas]
    try:
        async with asyncio.timeout(_WITHIN_S), connection.opened():
            await connection.subscribe(filters)
    except TimeoutError:
        raise BrokerError.silence() from None
    return list(found.items())
