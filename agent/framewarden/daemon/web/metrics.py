"""Prometheus metrics, read from the monitor at each scrape. What is not known has no series."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from aiohttp import web
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, ProcessCollector, generate_latest
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from framewarden.daemon import verdict
from framewarden.daemon.catalogue import catalogue
from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.daemon.web.handling import monitor_of, paced
from framewarden.daemon.web.series import FAMILIES, Series, site_series, station_series
from framewarden.decide.interference.assessor import Interference, StationInterference
from framewarden.exchange.clock import read_clocks
from framewarden.model.on_air import Neighbour
from framewarden.model.station import StationKey
from framewarden.radio.fleet import station_of

routes = web.RouteTableDef()

_SERIES_FOR_STATIONS = 900  # of 1,000; the site and its clocks have the rest
_SERIES_A_STATION = 45  # besides its alarms and named neighbours
_PATHS_A_NEIGHBOUR = 8
_MOST_NAMED = 20
_SERIES_AT_ONCE = 100

_process = ProcessCollector(registry=None)


class Budget(NamedTuple):
    """It depends on the number of stations alone, so series do not come and go with it."""

    zeros: bool  # a station's alarms have a series while they do not stand
    neighbours: int  # named for each station


def budget(stations: int) -> Budget:
    spare = _SERIES_FOR_STATIONS // stations - _SERIES_A_STATION
    names = len(catalogue().names("station"))
    zeros = spare >= names + _PATHS_A_NEIGHBOUR
    named = (spare - names * zeros) // _PATHS_A_NEIGHBOUR
    return Budget(zeros, max(1, min(_MOST_NAMED, named)))


# By the first station's snapshot, which every assessment replaces along with the others.
_du_texts = WeakKeyDictionary[StationInterference, bytes]()


@routes.get("/metrics")
async def _metrics(request: web.Request) -> web.Response:
    monitor = monitor_of(request)
    allowed, rights = budget(len(monitor.core.stations)), monitor.core.rights
    snapshot = next(iter(rights.interference.stations.values()))
    if snapshot not in _du_texts:
        _du_texts[snapshot] = await _text(
            _du_series(rights.interference, rights.survey.neighbours, allowed.neighbours)
        )
    rest = await _text(_live_series(monitor, zeros=allowed.zeros))
    body = _du_texts[snapshot] + rest + generate_latest(_process)
    return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4})


def _live_series(monitor: SiteMonitor, *, zeros: bool) -> Iterator[Series]:
    shared = verdict.site_reasons(monitor)
    everything = list(shared)
    yield from site_series(monitor)
    yield from _standing("", shared, catalogue().names("site"))
    for view in monitor.core.views(read_clocks()):
        name = view.station.id
        own = verdict.station_reasons(monitor, view)
        everything += own
        known = zeros and view.has_polled  # before its first poll, no alarm is ruled out
        yield from _standing(name, own, catalogue().names("station") if known else ())
        yield "station_verdict_level", {"station": name}, _level([*shared, *own])
        yield from station_series(monitor, view)
    yield "verdict_level", {}, _level(everything)


def _level(reasons: list[verdict.Reason]) -> int:
    return verdict.LEVELS[::-1].index(verdict.level_of(reasons))


def _standing(
    station: str, reasons: list[verdict.Reason], possible: Sequence[str]
) -> Iterator[Series]:
    for name, value in (dict.fromkeys(possible, 0) | {each.name: 1 for each in reasons}).items():
        label = "caveat" if name in catalogue().caveats else "alarm"
        yield f"{label}_active", {"station": station, label: name}, value


def _du_series(
    assessed: Interference, neighbours: Sequence[Neighbour], named: int
) -> Iterator[Series]:
    owners = Counter(station_of(neighbour).id for neighbour in neighbours)
    for name, interference in assessed.stations.items():
        ours = {"station": name}
        yield "violated_paths", ours, interference.violation_count
        yield "lowest_margin_db", ours, interference.lowest_margin_db
        for (kind, direction), du_db in interference.lowest_du_db().items():
            yield "lowest_du_db", ours | {"kind": kind, "direction": direction}, du_db
        worst = interference.du_with(interference.worst_neighbours(named))
        for (key, kind, direction), du_db in worst.items():
            path = {"neighbour": _label(key, owners), "kind": kind, "direction": direction}
            yield "du_db", ours | path, du_db


def _label(key: StationKey, owners: Counter[str]) -> str:
    """The id, or OPERATOR/ID where ids clash. No name can pass for another's label."""
    if owners[key[1]] == 1 and "/" not in key[1]:
        return key[1]
    return "/".join(part.replace("%", "%25").replace("/", "%2F") for part in key)


class _Family(Collector):
    def __init__(self, name: str, series: Sequence[Series]) -> None:
        full_name, is_counter = f"framewarden_{name}", name.endswith("_total")
        kind = "counter" if is_counter else "gauge"
        self._metric = Metric(full_name.removesuffix("_total"), FAMILIES[name], kind)
        for _, labels, value in series:
            assert value is not None
            self._metric.add_sample(full_name, labels, value)

    def collect(self) -> list[Metric]:
        return [self._metric]


async def _text(series: Iterable[Series]) -> bytes:
    families: dict[str, list[Series]] = {}
    async for each in paced(series):
        if each[2] is not None:
            families.setdefault(each[0], []).append(each)
    parts = []
    pieces = (
        (name, at) for name, of in families.items() for at in range(0, len(of), _SERIES_AT_ONCE)
    )
    async for name, at in paced(pieces):
        text = generate_latest(_Family(name, families[name][at : at + _SERIES_AT_ONCE]))
        parts.append(text.split(b"\n", 2)[2] if at else text)  # HELP and TYPE come only once
    return b"".join(parts)
