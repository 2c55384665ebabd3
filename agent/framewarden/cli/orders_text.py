"""The daemon's answer to an order, in words."""

import sys
from collections.abc import Callable
from typing import Any

from framewarden.cli.output import print_json

Json = dict[str, Any]

_AGAIN = "\nIn observe mode it may not come back by itself: release it again then."


def print_answer(answer: Json, as_json: bool, line: Callable[[Json], str]) -> None:
    if as_json:
        print_json(answer)
    elif "released" in answer:
        print("\n".join(f"Released {each}" for each in answer["labels"]) or "Nothing was released.")
    for entry in () if as_json else answer["stations"]:
        print(f"{entry['id']}: {line(entry)}")
    if not answer["saved"]:
        print("Warning: the disk has not taken it, so a restart may forget it.", file=sys.stderr)


def inhibit_lines(inhibits: list[Json]) -> str:
    return "".join(f"\n  {each['text']}" for each in inhibits)


def what_follows(entry: Json) -> str:
    """Whether RF or power now comes back, and what stands in the way."""
    observes = not entry["enforcing"]
    if not entry["reachable"]:
        then = "RF may come on, and power rise, as soon as it answers"
        if entry["inhibits"]:
            then = f"it also waits for:{inhibit_lines(entry['inhibits'])}"
        return f"the station does not answer, so its RF is not known; {then}{_AGAIN * observes}"
    if entry["returns_to_dbm"] is not None:
        return f"{'power returns' if entry['rf_on'] else 'RF comes on'} at {_dbm(entry)}"
    state = "RF is on, and its power is not raised" if entry["rf_on"] else "RF stays off"
    if entry["inhibits"]:
        again = entry["original_power_dbm"] is not None and observes
        return f"{state}, for:{inhibit_lines(entry['inhibits'])}" + _AGAIN * again
    if entry["rf_on"]:
        return "RF is on, and nothing is changed"
    if entry["needs_approval"]:
        return "RF stays off: the cap needs a deep cut first, which waits for `approve-cut`"
    if entry["switched_off"]:
        return "RF stays off until `framewarden lockout --release`"
    return "RF stays off, since framewarden did not switch it off"


def _dbm(entry: Json) -> str:
    return f"no more than {entry['returns_to_dbm']:.1f} dBm"
