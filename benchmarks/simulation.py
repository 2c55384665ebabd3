"""The four promises over a million events, with a hundred thousand faults and orders among them."""

import time
from collections import Counter
from multiprocessing import Pool

from benchmarks.report import show
from tests.support.simulation.removals import REMOVALS, RULES_REMOVED
from tests.support.simulation.search import checked, failure_of, without

EVENTS, ACTS = 1_000_000, 100_000


def counted(seed):
    try:
        story = checked(seed)
    except AssertionError as error:
        print(error, flush=True)
        return Counter(broken=1)
    return story.district.counts + story.district.broker.mishaps + story.witness.met


def main():
    seen, stories, start_s = Counter(), 0, time.monotonic()
    with Pool() as pool:
        for counts in pool.imap(counted, range(10_000)):
            seen, stories = seen + counts, stories + 1
            events = seen["controller events"] + seen["messages"]
            if events >= EVENTS and seen["faults and orders"] >= ACTS:
                break
    show(f"events in {stories:,} stories", events, "", at_least=EVENTS)
    show("  stories that broke a promise", seen["broken"], "", at_most=0)
    show("  faults and orders", seen["faults and orders"], "", at_least=ACTS)
    for mishap in "lost", "repeated", "delayed":
        show(f"  and messages {mishap}", seen[mishap], "", at_least=1)
    for check in "safe", "just", "protects", "returns":
        show(f"  times that the check '{check}' applied", seen[check], "", at_least=1)
    show("  it took", time.monotonic() - start_s, "s")
    for kind, (_, acts) in REMOVALS.items():
        with without(kind):
            print(f"without {kind}: {failure_of(acts)}")
    for rule, (_, removal, acts) in RULES_REMOVED.items():
        with removal:
            print(f"unless {rule}: {failure_of(acts)}")


if __name__ == "__main__":
    main()
