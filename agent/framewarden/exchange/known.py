"""A site's neighbours as its daemon last knew them, with no daemon and no network."""

from dataclasses import dataclass

from framewarden.exchange.directory import Directory, NeighbourDetails
from framewarden.exchange.memory import INCOMPLETE_ROW, recall
from framewarden.exchange.moment import Moment
from framewarden.exchange.records import Record
from framewarden.exchange.store import Store
from framewarden.model.on_air import Neighbour
from framewarden.model.site import Site
from framewarden.model.station import StationKey


@dataclass(frozen=True)
class KnownNeighbours:
    neighbours: list[Neighbour]  # listed and remembered, bounded as the daemon bounds them
    details: dict[
        StationKey, NeighbourDetails
    ]  # heartbeats are saved seldom: ages are at most this
    problem: str | None  # why the list may be short: show it to the user


def known_neighbours(site: Site) -> KnownNeighbours:
    """Creates nothing, needs no key, and is safe while a daemon runs."""
    store, directory, now = Store(site.state_dir), Directory(site), Moment.now()
    rows, error = store.read() if site.mqtt else ({}, None)
    memory = recall(rows)
    records = {}
    for saved in memory.entries:
        key = saved.entry.operator, saved.entry.id
        records[key] = Record.restored(saved, now)
        directory.update(key, saved.entry.declaration)
    problem = str(error) if error else None
    if not problem and (memory.damaged or INCOMPLETE_ROW in rows):
        problem = f"{store.path} was damaged"
    neighbours = list(directory.neighbours())
    return KnownNeighbours(
        neighbours,
        {
            item.key: details
            for item in neighbours
            if (details := directory.details(item.key, records.get(item.key), None, now))
        },
        problem and f"{problem}; neighbours heard over MQTT may be missing",
    )
