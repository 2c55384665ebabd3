"""Our neighbours: the site file's, overlaid with the bounded word of those we heard. Pure."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from framewarden.decide.bounds import Bounded, Bounds
from framewarden.exchange.moment import Moment
from framewarden.exchange.records import Record
from framewarden.model.declaration import Declaration, TimingClaim
from framewarden.model.on_air import Neighbour
from framewarden.model.site import Site
from framewarden.model.station import StationKey


@dataclass(frozen=True)
class NeighbourDetails:
    source: Literal["site-file", "mqtt"]
    area: str | None = None
    signer: str | None = None  # the key's id, where a signature was checked
    age_s: float | None = None
    stale: bool = False
    online: bool | None = None  # None: unknown
    timing: TimingClaim | None = None  # as last declared, however old
    measured: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {
            "age_s": None if self.age_s is None else round(self.age_s, 1),
            "timing": self.timing and self.timing.model_dump() | {"stale": self.stale},
            "measured": list(self.measured),
            "problems": list(self.problems),
        }


class Directory:
    def __init__(self, site: Site) -> None:
        self._bounds = Bounds(site)
        self._ours = {station.key for station in site.stations}
        self._listed = {neighbour.key: neighbour for neighbour in site.neighbours_as_written()}
        self._heard: dict[StationKey, Bounded] = {}
        self._by_key: dict[StationKey, Neighbour] = dict(self._listed)
        self._sequence: tuple[Neighbour, ...] | None = None
        self.out_of_bounds: dict[StationKey, tuple[str, ...]] = {}
        self.rule_breaches: dict[StationKey, tuple[str, ...]] = {}

    def neighbours(self) -> Sequence[Neighbour]:
        if self._sequence is None:
            self._sequence = tuple(self._by_key.values())
        return self._sequence

    def update(self, key: StationKey, declaration: Declaration | None) -> bool:
        """With no declaration, the site file's entry is back. True if the neighbours changed."""
        if key in self._ours:  # remembered from before it became ours
            return False
        previous = self._heard.pop(key, None)
        self.out_of_bounds.pop(key, None)
        self.rule_breaches.pop(key, None)
        neighbour = self._listed.get(key)
        if declaration:
            bounded = self._heard[key] = self._bounds.apply(declaration, previous)
            neighbour = bounded.on_air
            if bounded.clamped:
                self.out_of_bounds[key] = bounded.clamped
            if bounded.breaches:
                self.rule_breaches[key] = bounded.breaches
        if neighbour is self._by_key.get(key):
            return False
        if neighbour is None:
            del self._by_key[key]
        else:
            self._by_key[key] = neighbour
        self._sequence = None
        return True

    def details(
        self, key: StationKey, record: Record | None, online: bool | None, now: Moment
    ) -> NeighbourDetails | None:
        if key not in self._by_key:
            return None
        if record is None or record.entry.declaration is None:
            if record and record.entry.state == "withdrawn":
                note = "withdrawn by its operator; protected until it leaves the site file"
                return NeighbourDetails("site-file", problems=(note,))
            return NeighbourDetails("site-file")
        return NeighbourDetails(
            source="mqtt",
            area=record.entry.area,
            signer=record.entry.signer,
            age_s=record.age_s(now),
            stale=record.is_stale(now),
            online=online,
            timing=record.entry.declaration.timing,
            measured=record.entry.declaration.measured,
            problems=self._heard[key].clamped + self._heard[key].breaches,
        )
