"""The daemon's view of its neighbours."""

from collections.abc import Callable, Mapping, Sequence

from framewarden.exchange.directory import Directory, NeighbourDetails
from framewarden.exchange.documents import Document
from framewarden.exchange.drops import REASONS
from framewarden.exchange.messages import M
from framewarden.exchange.moment import Moment
from framewarden.exchange.runner import Runner
from framewarden.model.alarm import Alarm
from framewarden.model.base import Model
from framewarden.model.declaration import Declaration
from framewarden.model.errors import InputError
from framewarden.model.on_air import Neighbour
from framewarden.model.site import Site
from framewarden.model.station import StationKey


class Exchange:
    """With no `mqtt` block it holds the site file's neighbours and does nothing else."""

    def __init__(self, site: Site, on_change: Callable[[], None]) -> None:
        """`on_change` is called when the neighbours, `connected` or `settled` change."""
        self._runner = Runner(site, on_change) if site.mqtt else None
        self._listed = Directory(site)

    def inherit(self, old: "Exchange") -> None:
        """Between the old one's `stop` and our `start`, so that a full disk loses nobody."""
        if self._runner and old._runner:
            self._runner.keeper.inherit(old._runner.keeper)

    async def start(self) -> None:
        if self._runner:
            self._runner.start()

    async def stop(self) -> None:
        if self._runner:
            await self._runner.stop()

    @property
    def connected(self) -> bool:
        return self._runner is not None and self._runner.connected

    @property
    def settled(self) -> bool:
        """The retained messages have had their chance; after damage to the store, have come."""
        return self._runner is None or (self._runner.waited and not self._runner.keeper.incomplete)

    @property
    def received(self) -> int:
        return self._runner.peer.received if self._runner else 0

    @property
    def dropped(self) -> Mapping[str, int]:
        return self._runner.peer.dropped if self._runner else dict.fromkeys(REASONS, 0)

    def declare(self, declaration: Declaration) -> None:
        if self._runner and self._runner.peer.declare(declaration):
            self._runner.news.set()

    def is_published(self, station: StationKey) -> bool:
        """The broker has passed its latest declaration back to us, or there is no broker."""
        return self._runner is None or (self.connected and self._runner.peer.is_published(station))

    def announce(self, station: StationKey, alarms: Sequence[Alarm]) -> None:
        if self._runner and self._runner.peer.announce(station, alarms):
            self._runner.news.set()

    def neighbours(self) -> Sequence[Neighbour]:
        return (self._runner.peer if self._runner else self._listed).neighbours()

    def details(self, key: StationKey) -> NeighbourDetails | None:
        if self._runner:
            return self._runner.peer.details(key, Moment.now())
        return self._listed.details(key, None, None, Moment.now())

    def remove(self, key: StationKey) -> bool:
        """Forgets what was heard of a station; False if nothing was. A site file's entry stays."""
        if not self._runner or not self._runner.peer.remove(key, Moment.now()):
            return False
        self._runner.tell_change()
        return True

    def alarms(self) -> list[Alarm]:
        return self._runner.alarms() if self._runner else []

    def send(self, kind: str, to_operator: str, ref: str, body: Model) -> None:
        """Published when we are connected, and again at each reconnection until `stop`."""
        if not self._runner:
            raise InputError(f"mqtt: missing; a {kind} can only be sent through a broker")
        if self._runner.peer.send(kind, to_operator, ref, body):
            self._runner.news.set()

    def listen(self, kind: str, model: type[M], handler: Callable[[Document[M]], None]) -> None:
        """The handler gets every remembered document at once, then each that says something new."""
        if self._runner:
            self._runner.listen(kind, lambda saved: handler(saved.read_as(model)))
