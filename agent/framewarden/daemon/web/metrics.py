"""Prometheus metrics, read from the warden at each scrape."""

from collections.abc import Iterator

from aiohttp import web
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from framewarden.daemon.warden import Warden
from framewarden.daemon.web.handling import (
    warden_of,
)

routes = web.RouteTableDef()

_NEIGHBOURS_NAMED = 20


class _Collector(Collector):
    def __init__(self, warden: Warden) -> None:
        self._warden = warden

    def collect(self) -> Iterator[Metric]:
        def gauge(name: str, text: str, *labels: str) -> GaugeMetricFamily:
            return GaugeMetricFamily(f"framewarden_{name}", text, labels=["station", *labels])

        du = gauge("du_db", "Predicted DU.", "neighbour", "kind", "direction")
        power = gauge("tx_power_dbm", "Total conducted power.")
        cap = gauge("power_cap_dbm", "The highest power that protects every neighbour.")
        alarm = gauge("alarm_active", "1 while the alarm stands.", "alarm")
        for name, watch in self._warden.watches.items():
            power.add_metric([name], watch.observed.power_dbm)
            cap.add_metric([name], watch.cap_dbm)
            for key in watch.interference.worst_neighbours(_NEIGHBOURS_NAMED):
                for path in watch.interference.paths(key):
                    du.add_metric([name, path.neighbour, path.kind, path.direction], path.du_db)
        for standing in self._warden.keep.board.all():
            alarm.add_metric([standing.station, standing.name], 1)
        yield from (du, power, cap, alarm)


@routes.get("/metrics")
async def _metrics(request: web.Request) -> web.Response:
    body = generate_latest(_Collector(warden_of(request)))
    return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4})
