"""Whether a broker gives retained messages to wildcard filters. RabbitMQ and AWS IoT do not.

Without them, a daemon that starts knows nothing of a neighbour until its next heartbeat.
"""

from framewarden.exchange.broker.connection import Connection
from framewarden.exchange.wire.topics import ROOT, escape
from framewarden.model.moment import Moment

FOUND = "it gives no retained messages to a wildcard subscription"
EFFECT = "so after each start a neighbour goes unprotected until its next heartbeat"
MEND = "use a broker that does, such as Mosquitto, or bridge one in between"

_STORED_WITHIN_S = 2
_ASK_AGAIN_S = 30


class RetentionTest:
    """For one connection, whose filters all have wildcards. Our own status is the sample."""

    def __init__(self, connection: Connection, area: str, status_topic: str) -> None:
        self._connection, self._status_topic = connection, status_topic
        self._filter = f"{ROOT}/{escape(area)}/+/status/+"
        self._echoed_ns: int | None = None
        self._asked_ns: int | None = None
        self._has_waited = False

    @property
    def failed(self) -> bool:
        return self._has_waited and not self._connection.has_had_retained

    def hear(self, topic: str, now: Moment) -> None:
        """Without the echo the broker may have discarded the sample, and the test tells nothing."""
        if topic == self._status_topic and self._echoed_ns is None:
            self._echoed_ns = now.monotonic_ns

    async def advance(self, now: Moment) -> None:
        """Subscribing again makes a broker send its retained messages again."""
        if self._connection.has_had_retained or self._echoed_ns is None:
            return
        wait_s = _ASK_AGAIN_S if self._has_waited else _STORED_WITHIN_S
        if self._asked_ns is None or now.seconds_since(self._asked_ns) >= wait_s:
            await self._connection.subscribe([self._filter])
            self._has_waited, self._asked_ns = self._asked_ns is not None, now.monotonic_ns
