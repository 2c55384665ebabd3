"""The promises of right of way, over a million events in simulated districts."""

import itertools
import time
from collections import Counter

from tests.support.upheaval import CHANGES, Upheaval

from benchmarks.report import show

EVENTS = 1_000_000  # polls, and messages delivered
CHANGES_A_DISTRICT = 200


def main():
    seen, events, start_s = Counter(), 0, time.process_time()
    for seed in itertools.count():
        upheaval = Upheaval(seed, most=(4, 10, 20, 30)[seed % 4]).run(
            CHANGES_A_DISTRICT
        )  # a breach raises
        seen, events = seen + upheaval.seen, events + upheaval.district.events
        print(f"  district {seed}: {events:,} events so far", flush=True)
        if events >= EVENTS:
            break
    show(f"events in {seed + 1} districts, with no promise broken", events, "", at_least=EVENTS)
    show("  faults, arrivals, moves and orders", sum(seen[each] for each in set(CHANGES)), "")
    for name in "caps held", "rule 2", "rule 3", "pending", "both yield":
        show(f"  checks that met {name}", seen[name], "", at_least=1)
    show("  CPU", time.process_time() - start_s, "s")


if __name__ == "__main__":
    main()
