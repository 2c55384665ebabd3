"""Our neighbours: the site file's, overlaid with the bounded word of those we heard. Pure."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from framewarden.decide.alarms import about_neighbours
from framewarden.decide.bounds import Bounded, Bounds
from framewarden.decide.relocation.whereabouts import distance_m
from framewarden.decide.right_of_way.seniority import Introduction
from framewarden.decide.timing.words import duration_text
from framewarden.exchange.neighbours.declarations import MAX_STATIONS, Declarations
from framewarden.exchange.neighbours.last_heard import SavedEntry
from framewarden.exchange.rows import STATION_ROW, row_name, saved_under
from framewarden.exchange.wire.drops import Dropped
from framewarden.model.alarm import Alarm
from framewarden.model.declaration import Declaration, TimingClaim
from framewarden.model.moment import Moment
from framewarden.model.on_air import Neighbour
from framewarden.model.site import Site
from framewarden.model.station import Station, StationKey

_OFFLINE_AFTER_S = 15  # a reload or a restart is quicker
_SAME_MAST_M, _SAME_AZIMUTH_DEG = 50, 10
_SAVE_HEARTBEATS_EVERY_S = 900  # spares the gateway's flash; a change is saved at once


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


class NeighbourTable:
    """It needs no key and no `mqtt` block: a neighbour once heard stays until it is removed."""

    def __init__(self, site: Site, rows: Mapping[str, str], now: Moment) -> None:
        self._bounds = Bounds(site)
        self._contacts = site.contacts
        self._ours = {station.key: station for station in site.stations}
        self.listed = {neighbour.key: neighbour for neighbour in site.neighbours_as_written()}
        self.declared: dict[StationKey, Bounded] = {}
        self._by_key: dict[StationKey, Neighbour] = dict(self.listed)
        self._sequence: tuple[Neighbour, ...] | None = None
        self._out_of_bounds: dict[StationKey, tuple[str, ...]] = {}
        self._rule_breaches: dict[StationKey, tuple[str, ...]] = {}
        self.at_fault: dict[StationKey, tuple[str, ...]] = {}
        self.changed: set[StationKey] = set()  # the reader empties it
        self.our_stage = 0  # the reader sets it: how many sets of our terms have been published
        self.introductions: dict[StationKey, Introduction] = {}  # the reader empties it
        self.introduced = 0
        self._sessions: dict[tuple[str, str], int | None] = {}  # when each ended; None: online
        self._unsaved: set[StationKey] = set()
        self._heartbeats_saved_ns = now.monotonic_ns
        self.revision = 0  # rises whenever `neighbours` or `declared` changes
        entries, self.damaged = saved_under(STATION_ROW, rows, SavedEntry)
        self.declarations = Declarations(entries, now)
        self.absorb()
        self._unsaved.clear()

    def successor(self) -> Callable[[Site, Moment], "NeighbourTable"]:
        """Copies what is heard so far. Another thread may then make a new site's table of it."""
        records, declared, listed = (
            dict(self.declarations.records),
            dict(self.declared),
            self.listed,
        )

        def table_for(site: Site, now: Moment) -> NeighbourTable:
            # What is unchanged stays the same object, and costs neither memory nor the journal.
            table = NeighbourTable(site, {}, now)
            same = {key: old for key, old in listed.items() if old == table.listed.get(key)}
            table.listed |= same
            table._by_key |= same
            table.declared = {key: old for key, old in declared.items() if key not in table._ours}
            table.declarations.records = records
            table.declarations.changed.update(records)
            table.absorb()
            return table

        return table_for

    def take_over(self, old: "NeighbourTable") -> None:
        """From the table that we are the successor of, with all that it has heard since."""
        copied, self.declarations = self.declarations.records, old.declarations
        self._sessions, self._unsaved = old._sessions, old._unsaved
        self._heartbeats_saved_ns, self.revision = old._heartbeats_saved_ns, old.revision + 1
        records = self.declarations.records
        self.declarations.changed.update(copied.keys() - records.keys())
        for key, record in records.items():
            if key not in copied or copied[key].entry.declaration is not record.entry.declaration:
                self.declarations.changed.add(key)
        self.absorb()

    def neighbours(self) -> Sequence[Neighbour]:
        if self._sequence is None:
            self._sequence = tuple(self._by_key.values())
        return self._sequence

    @property
    def has_declared(self) -> bool:
        return bool(self.declared)

    def has_heard(self, key: StationKey) -> bool:
        """Also of one that has since withdrawn, or was removed."""
        return key in self.declarations.records

    def introduce(self, key: StationKey, introduction: Introduction) -> None:
        self.introductions[key], self.introduced = introduction, self.introduced + 1

    def removed_on_air(self, now: Moment) -> list[StationKey]:
        """Our operator has removed them, though nothing says that their daemons have stopped."""
        return [
            key
            for key, record in self.declarations.removed_live.items()
            if not record.is_stale(now)
            and self._is_online(key[0], record.entry.session) is not False
        ]

    def remove(self, key: StationKey, now: Moment) -> bool:
        removed = self.declarations.remove(key, now)
        self.absorb()
        return removed

    def note_session(self, operator: str, session: str, now: Moment, *, online: bool) -> None:
        """An ended session stays ended, so the order of these does not matter. Raises Dropped."""
        if self._is_online(operator, session) in (online, False):
            raise Dropped("replayed")
        self._sessions[operator, session] = None if online else now.monotonic_ns
        if len(self._sessions) > 2 * MAX_STATIONS:
            del self._sessions[next(iter(self._sessions))]

    def _is_online(self, operator: str, session: str) -> bool | None:
        known = (operator, session) in self._sessions
        return self._sessions[operator, session] is None if known else None

    def absorb(self) -> None:
        """Takes in whatever `declarations` has accepted since the last call."""
        changed = self.declarations.changed
        for key in sorted(changed):
            changed.remove(key)  # first, so that a fault cannot repeat for ever
            self._unsaved.add(key)
            if key not in self._ours:  # or it is remembered from before it became ours
                record = self.declarations.records.get(key)
                self._update(key, record.entry.declaration if record else None)

    def _update(self, key: StationKey, declaration: Declaration | None) -> None:
        """With no declaration, the site file's entry is back."""
        previous = self.declared.pop(key, None)
        self._out_of_bounds.pop(key, None)
        self._rule_breaches.pop(key, None)
        self.at_fault.pop(key, None)
        self.changed.add(key)
        neighbour, bounded = self.listed.get(key), None
        if declaration:
            bounded = self.declared[key] = self._bounds.apply(declaration, previous)
            neighbour = bounded.on_air
            if bounded.clamped:
                self._out_of_bounds[key] = bounded.clamped
            if bounded.breaches:
                self._rule_breaches[key] = bounded.breaches
            if bounded.faults:
                self.at_fault[key] = bounded.faults
        if neighbour is self._by_key.get(key):
            self.revision += bounded != previous
            return
        if neighbour is None:
            del self._by_key[key]
        else:
            self._by_key[key] = neighbour
        self._sequence, self.revision = None, self.revision + 1

    def details(self, key: StationKey, now: Moment) -> NeighbourDetails | None:
        if key not in self._by_key:
            return None
        record = self.declarations.records.get(key)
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
            online=self._is_online(key[0], record.entry.session),
            timing=record.entry.declaration.timing,
            measured=record.entry.declaration.measured,
            problems=self.declared[key].clamped + self.declared[key].breaches,
        )

    def alarms(self, now: Moment) -> list[Alarm]:
        stale, offline = {}, {}
        for key, record in self.declarations.records.items():
            if key not in self.declared:
                continue
            ended_ns = self._sessions.get((key[0], record.entry.session))
            if record.is_stale(now):
                stale[key] = (f"last declared {duration_text(record.age_s(now))} ago",)
            elif ended_ns is not None and now.seconds_since(ended_ns) > _OFFLINE_AFTER_S:
                offline[key] = ("its daemon has left the broker",)
        return [
            *about_neighbours("neighbour_stale", stale, self._contacts),
            *about_neighbours("neighbour_offline", offline, self._contacts),
            *about_neighbours("neighbour_out_of_bounds", self._out_of_bounds, self._contacts),
            *about_neighbours("neighbour_breaks_rules", self._rule_breaches, self._contacts),
        ]

    def former_selves(self) -> Iterator[StationKey]:
        """Our own operator's declarations on one of our masts, as an old gateway leaves them."""
        operators = {key[0] for key in self._ours}
        for key in (key for key in self.declared if key[0] in operators):
            other = self.declared[key].on_air.station
            online = self._is_online(key[0], self.declarations.records[key].entry.session)
            if any(_is_same(own, other, running=bool(online)) for own in self._ours.values()):
                yield key

    def unsaved(self, now: Moment, *, stopping: bool = False) -> dict[str, str | None]:
        """The rows that changed since the last call; None deletes one."""
        declarations = self.declarations
        if stopping:
            declarations.release_all()
            self.absorb()
        if stopping or now.seconds_since(self._heartbeats_saved_ns) > _SAVE_HEARTBEATS_EVERY_S:
            self._heartbeats_saved_ns = now.monotonic_ns
            self._unsaved |= declarations.refreshed
            declarations.refreshed.clear()
        keys, self._unsaved = self._unsaved, set()
        records = ((key, declarations.records.get(key)) for key in keys)
        return {
            row_name("station", key): record.saved(now).model_dump_json() if record else None
            for key, record in records
        }


def _is_same(own: Station, other: Station, *, running: bool) -> bool:
    """Another sector or carrier on our mast may have a gateway of its own."""
    if own.operator != other.operator or distance_m(own.position, other.position) > _SAME_MAST_M:
        return False
    turn_deg = abs((own.antenna.azimuth_deg - other.antenna.azimuth_deg + 180) % 360 - 180)
    same_way = turn_deg <= _SAME_AZIMUTH_DEG or not own.antenna.directional
    return not running or (same_way and own.carrier.centre_mhz == other.carrier.centre_mhz)
