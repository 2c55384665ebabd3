"""Timing a call, and printing a figure beside its target."""

import statistics
import time
from collections.abc import Callable


def median_s(call: Callable[[], object], repeats: int = 7) -> float:
    """CPU time, which other work on the machine disturbs less than it does the wall clock."""
    times_s = []
    for _ in range(repeats):
        start_s = time.process_time()
        call()
        times_s.append(time.process_time() - start_s)
    return statistics.median(times_s)


def show(
    name: str,
    value: float,
    unit: str,
    *,
    at_most: float | None = None,
    at_least: float | None = None,
) -> None:
    target = ""
    if at_most is not None:
        target = f"at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        target = f"at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(f"{name:<66} {value:>12,.2f} {unit:<6} {target}".rstrip(), flush=True)
