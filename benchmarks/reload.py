"""Cuts, memory and a stop while a site with nearly 10,000 neighbours is reloaded."""

import itertools
import signal
import statistics
import time

from benchmarks.busy_site import busy_site, memory_mib, paced
from benchmarks.reaction import Tap, cut_times_ms
from benchmarks.report import show
from tests.support.machine import wait_until
from tests.support.sites import farm_data

NEIGHBOURS = 9999
POLL_MS = 1000


def main():
    with busy_site(NEIGHBOURS) as (farm, station, _, neighbourhood):
        tap = Tap(station)
        driver = station.driver | {"target": f"snmp://127.0.0.1:{tap.port}"}
        farm.write(stations=[farm_data(driver=driver)])
        farm.start()
        wait_until(lambda: farm.status()["neighbour_count"] == NEIGHBOURS, "all are heard", 90)
        time.sleep(10)
        cuts_ms = cut_times_ms(tap, neighbourhood)
        usual_ms = statistics.median(itertools.islice(cuts_ms, 10))
        before_mib = memory_mib(farm.process)
        show(f"publish to confirmed cut, {NEIGHBOURS:,} neighbours: median", usual_ms, "ms")

        def reloads():
            return farm.log.count("site file reloaded")

        def hang_up():
            farm.process.send_signal(signal.SIGHUP)

        def during(what, height_m):
            """A new height has every path worked out again."""
            farm.write(stations=[farm_data(driver=driver, antenna={"height_m": height_m})])
            done, start_s, first, times_ms = reloads(), time.monotonic(), len(tap.polled_s), []
            hang_up()
            while reloads() == done:
                times_ms.append(next(cuts_ms))
                time.sleep(0.3)
            show(f"{what}: it takes", time.monotonic() - start_s, "s")
            times_ms += itertools.islice(cuts_ms, 3)
            delay = (max(times_ms) - usual_ms) / POLL_MS
            show(f"  longest delay of {len(times_ms)} cuts", delay, "polls", at_most=1)
            gaps_s = [b - a for a, b in itertools.pairwise(tap.polled_s[first:])]
            show("  longest gap between readings", max(gaps_s) * 1000 / POLL_MS, "polls", at_most=2)

        height_m = farm_data()["antenna"]["height_m"]
        during("a reload that changes nothing", height_m)
        show("  memory after, over before", memory_mib(farm.process) / before_mib, "x")
        for step in range(1, 5):
            during("a reload that changes the antenna", height_m + step / 100)
            show("  memory after, over before", memory_mib(farm.process) / before_mib, "x")
        with paced(20, hang_up):
            during("the same among SIGHUPs 50 ms apart", height_m + 0.3)
            farm.write(stations=[farm_data(driver=driver)])
            time.sleep(1)
            start_s = time.monotonic()
            farm.process.terminate()
            farm.process.wait()
        show("SIGTERM in mid-reload: until it has stopped", time.monotonic() - start_s, "s")


if __name__ == "__main__":
    main()
