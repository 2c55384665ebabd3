"""A site's listeners, as the monitor sees them. With none, no code that listens is loaded."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from framewarden.core.site import SiteCore
from framewarden.decide.timing.verdict import HeardOffStep
from framewarden.model.alarm import Alarm
from framewarden.model.site import LocalStation
from framewarden.state.schema import LISTENER_ROWS
from framewarden.state.store import Store

if TYPE_CHECKING:
    from framewarden.daemon.listening.watch import ListenerWatch


class ListeningContext(NamedTuple):
    """What all of a site's listeners share."""

    core: SiteCore
    store: Store
    ready: Callable[[], bool]
    changed: Callable[[], None]


class Listeners:
    def __init__(self, around: ListeningContext) -> None:
        self._contacts = around.core.site.contacts
        self._store = around.store
        self.watches: dict[str, ListenerWatch] = {}
        for listener in around.core.site.listeners:
            from framewarden.daemon.listening import watch

            self.watches[listener.id] = watch.ListenerWatch(listener, around)

    def start(self) -> None:
        """A listener that has left the site file takes its faults with it."""
        if gone := set(self._store.names_under(LISTENER_ROWS)) - self.watches.keys():
            self._store.put({LISTENER_ROWS + name: None for name in gone})

    def alarms(self) -> list[Alarm]:
        if not self.watches:
            return []
        from framewarden.decide.listening.standing import air_alarms

        for watch in self.watches.values():
            watch.follow_ours()
        return air_alarms(
            {name: watch.memory.faults for name, watch in self.watches.items()},
            {name: watch.silence for name, watch in self.watches.items() if watch.silence},
            (conflict for watch in self.watches.values() for conflict in watch.conflicts),
            self._contacts,
        )

    @property
    def caveat(self) -> str:
        return "; ".join(f"{name}: {w.doubt}" for name, w in self.watches.items() if w.doubt)

    def heard_off_step(self, station: LocalStation) -> list[HeardOffStep]:
        """What the listeners that its `fed_by` names have against it."""
        watches = (self.watches[name] for name in station.timing.fed_by if name in self.watches)
        return [each for watch in watches for each in watch.heard_off_step(station.id)]
