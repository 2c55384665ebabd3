"""What a scrape and a page refresh cost, and how long they keep a cut waiting."""

import asyncio
import gc
import logging
import random
import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.report import show
from tests.support.crowds import random_station
from tests.support.served import Served, served
from tests.support.sites import farm_data

_ROUTES = {"scrape": "/metrics", "page refresh": "/api/v1/status?station="}
_REPEATS = 9


async def _longest_turn_ms(farm: Served, route: str) -> float:
    """The most CPU time between two turns of the event loop. The client's share is included."""

    async def fetch() -> None:
        async with farm.session.get(route) as reply:
            reply.raise_for_status()
            await reply.read()

    answer, longest_s = asyncio.create_task(fetch()), 0.0
    while not answer.done():
        before_s = time.thread_time()
        await asyncio.sleep(0)
        longest_s = max(longest_s, time.thread_time() - before_s)
    await answer
    return longest_s * 1000


async def _measure(stations: int, neighbours: int) -> None:
    rng = random.Random(1)
    site = {
        "stations": [farm_data(id=f"s{index}") for index in range(stations)],
        "neighbours": [random_station(rng, f"n{index}", 30_000) for index in range(neighbours)],
    }
    with tempfile.TemporaryDirectory() as folder:
        async with served(Path(folder), poll_interval_s=3600, **site) as farm:
            gc.freeze()  # as the daemon does
            airspace, what = farm.warden.airspace, f"{stations} x {neighbours:,} neighbours"
            show(f"{what}: series", len(await farm.samples()), "")
            for name, route in _ROUTES.items():
                fresh_ms, cached_ms = [], []
                for _ in range(_REPEATS):
                    ours = airspace.picture.ours[0]
                    airspace.place(ours.model_copy(update={"power_dbm": ours.power_dbm - 0.1}))
                    _ = airspace.picture  # the loop's own work, and not the server's
                    fresh_ms.append(await _longest_turn_ms(farm, route))
                    cached_ms.append(await _longest_turn_ms(farm, route))
                for when, times_ms in (("after a change", fresh_ms), ("no change", cached_ms)):
                    label = f"{what}: {name}'s longest turn, {when}"
                    show(label, statistics.median(times_ms), "ms")


if __name__ == "__main__":
    logging.getLogger("framewarden").setLevel(logging.ERROR)  # the crowd raises many alarms
    for size in ((1, 1000), (100, 100)):
        asyncio.run(_measure(*size))
