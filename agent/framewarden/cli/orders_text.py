"""The daemon's answer to an order, in words."""

import sys
from collections.abc import Callable
from typing import Any

from framewarden.cli.output import print_json

Json = dict[str, Any]


def print_answer(answer: Json, as_json: bool, line: Callable[[Json], str]) -> None:
    if as_json:
        print_json(answer)
    for entry in () if as_json else answer["stations"]:
        print(f"{entry['id']}: {line(entry)}")
    if not answer["saved"]:
        print("Warning: the disk has not taken it, so a restart may forget it.", file=sys.stderr)


def inhibit_lines(inhibits: list[Json]) -> str:
    return "".join(f"\n  {each['text']}" for each in inhibits)


def what_follows(entry: Json) -> str:
    """Whether RF or power now comes back, and what stands in the way."""
    if entry["returns_to_dbm"] is not None:
        return f"{'power returns' if entry['rf_on'] else 'RF comes on'} at {_dbm(entry)}"
    state = "RF is on, and its power is not raised" if entry["rf_on"] else "RF stays off"
    if entry["inhibits"]:
        again = entry["original_power_dbm"] is not None and not entry["enforcing"]
        again_text = "\nIn observe mode it will not come back by itself: release it again then."
        return f"{state}, for:{inhibit_lines(entry['inhibits'])}" + again_text * again
    if entry["rf_on"]:
        return "RF is on, and nothing is changed"
    if entry["switched_off"]:
        return "RF stays off until `framewarden lockout --release`"
    return "RF stays off, since framewarden did not switch it off"


def _dbm(entry: Json) -> str:
    return f"no more than {entry['returns_to_dbm']:.1f} dBm"
