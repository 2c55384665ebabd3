"""What the daemon costs a gateway. It takes about five minutes."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import snmp_poll
from benchmarks.busy_site import NEIGHBOURS, busy_site, cpu_s, memory_mib, paced
from benchmarks.report import show
from tests.support.daemon import Daemon
from tests.support.sites import farm_data
from tests.support.snmpd import snmpd

POLLS = 100_000
STATIONS = 100
SCRAPE_S = 15


def wall_s(*arguments):
    times_s = []
    for _ in range(7):
        start_s = time.perf_counter()
        subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
        times_s.append(time.perf_counter() - start_s)
    return statistics.median(times_s)


def ready_s(farm):
    start_s = time.perf_counter()
    farm.start()
    elapsed_s = time.perf_counter() - start_s
    assert farm.status()["neighbour_count"] == NEIGHBOURS
    return elapsed_s


def cpu_percent(farm, duration_s):
    with paced(1 / SCRAPE_S, lambda: farm.request("/metrics")):
        before_s = cpu_s(farm.process)
        time.sleep(duration_s)
        return (cpu_s(farm.process) - before_s) / duration_s * 100


def memory_after_mib(farm, polls):
    while farm.status()["stations"][0]["polls"] < polls:
        time.sleep(1)
    return memory_mib(farm.process)


def many_neighbours():
    with busy_site() as (farm, _, _, neighbourhood), neighbourhood.heartbeats():
        show(f"{NEIGHBOURS:,} signed neighbours: ready, first start", ready_s(farm), "s", at_most=3)
        farm.stop()
        show("  ready, remembering them", ready_s(farm), "s", at_most=3)
        time.sleep(3)
        percent = cpu_percent(farm, 60)
        show("  CPU: 1 s poll, their heartbeats, a scrape every 15 s", percent, "%", at_most=2)
        show("  peak memory", memory_mib(farm.process, "VmHWM"), "MiB", at_most=110)
        farm.reload(poll_interval_s=0.001)
        warm_mib = memory_after_mib(farm, POLLS // 10)
        growth_mib = memory_after_mib(farm, POLLS + POLLS // 10) - warm_mib
        show(f"  growth over {POLLS:,} accelerated polls", growth_mib, "MiB", at_most=1)


def many_stations(duration_s=30):
    """One net-snmp agent answers for them all."""
    with tempfile.TemporaryDirectory() as folder, snmpd() as station:
        stations = [farm_data(id=f"s{n}", driver=station.driver) for n in range(STATIONS)]
        farm = Daemon(Path(folder), poll_interval_s=1, stations=stations)
        try:
            farm.start()
            time.sleep(3)
            before = sum(each["polls"] for each in farm.status()["stations"])
            percent = cpu_percent(farm, duration_s)
            polls = sum(each["polls"] for each in farm.status()["stations"]) - before
            missed = farm.metrics("polls_missed_total") + farm.metrics("poll_failures_total")
            assert len(missed) == 2 * STATIONS
            show(f"{STATIONS} stations, 1 s poll: polls", polls / duration_s, "/s", at_least=99)
            show("  missed or failed since the start", sum(missed), "", at_most=0)
            show("  CPU", percent, "%")
            show("  peak memory", memory_mib(farm.process, "VmHWM"), "MiB")
        finally:
            farm.stop()


def main():
    show("python -c pass", wall_s("-c", "pass"), "s")
    show("framewarden --help", wall_s("-m", "framewarden", "--help"), "s", at_most=0.3)
    many_neighbours()
    many_stations()
    snmp_poll.main()


if __name__ == "__main__":
    main()
