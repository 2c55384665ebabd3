"""Seeded stories, and shrinking one that fails. `python -m tests.support.simulation.search 0 50`"""

import random
import sys
from unittest.mock import patch

from framewarden.decide.control import interlock
from tests.support.simulation.checks import Broken
from tests.support.simulation.mishaps import STATION_FAULTS
from tests.support.simulation.story import play

NAMES = "abcd"
_PEOPLE = None, "crew", "office"
_YES_NO = True, False
_ROWS = (
    *("order/", "order/", "custody/", "equipment/", "place/", "alive/", "timing/", "roster"),
    *("station ", "station ", "standing/", "terms/", "sequence", "overheard "),
)
# Each act with the choices for its arguments, after the gateway's name.
_ACTS = {
    "lock out": [_PEOPLE],
    "hold": [(2, 10, 600), (False, False, True), _PEOPLE],
    "release": [("lockout", "lockout", "hold"), _PEOPLE, (None,), (False, False, False, True)],
    "approve": [],
    "confirm": [(40,)],
    "prove": [],
    "move": [("home", "field")],
    "cancel": [],
    "carry": [("home", "field", "away")],
    "judge": [NAMES, ("accepted", "refused")],
    "pin": [NAMES],
    "revoke": [NAMES],
    "sign": [NAMES, (None, 0)],
    "end consent": [NAMES],
    "fly": [_YES_NO],
    "reload": [(0, 2)],
    "mode": [("observe", "enforce", "enforce")],
    "limit": [(10, None, None)],
    "grow": [(150, 300, 600, 1200), (0, 2)],
    "rename": [],
    "leave": [],
    "crash": [range(12), _YES_NO],
    "restart": [_YES_NO],
    "outage": [(3, 3, 600, 86_400)],
    "damage": [_ROWS, ("checksum", "garbled", "missing")],
    "wipe": [],
    "back up": [],
    "restore": [_YES_NO],
    "network": [_YES_NO],
    "disk": [(0, 1, 2)],
    "terrain": [_YES_NO],
    "clock": [(0, 0, -3600, 86_400, -1_800_000_000)],
    "fault": [tuple(STATION_FAULTS)],
    "mend station": [],
    "writes": [("apply", "apply", "refuse", "ignore", "lose reply", "late", "undo")],
    "delay": [(0, 0, 1, 3)],
    "silence": [_YES_NO],
    "by hand": [("on", "off", 30, 40)],
    "reboot": [],
}
_COMMON = "fault", "fault", "mend station", "mend station", "release", "restart", "arrive"
_OTHERS = "trouble", "broker forgets", "arrive"


def random_story(seed, length=60):
    """Each draws on only some kinds of act, so that rare pairs of them meet often."""
    rng = random.Random(seed)
    kinds = [*_COMMON, *rng.sample([*_ACTS, *_OTHERS], rng.choice([4, 8, 16, 30]))]
    names = NAMES[: rng.choice([2, 2, 3, 4])]

    def arrival(name):
        service = rng.choice(["self-operated"] * 3 + ["regional"])
        place = rng.randrange(0, 360, 45), rng.choice([100, 400, 700, 1000, 2500])
        return (
            "arrive",
            name,
            place[0] + 7 * NAMES.index(name),
            place[1],
            service,
            rng.choice([0, 0, 3]),
        )

    acts = [("signed",)] * rng.choice([0, 1])
    kinds += ["pin"] * 3 * len(acts) + ["sign", "end consent", "fly", "fly"] * (rng.random() < 0.2)
    for name in names[:2]:
        acts += [arrival(name), ("wait", rng.choice([0, 3, 3, 3]))]
    acts.append(("mend",))
    for _ in range(length):
        kind, name = rng.choice(kinds), rng.choice([names[0], *names])
        if kind == "arrive":
            acts.append(arrival(name))
        elif kind in _OTHERS:
            acts.append(("trouble", rng.choice([0, 0.3])) if kind == "trouble" else (kind,))
        else:
            acts.append((kind, name, *map(rng.choice, _ACTS[kind])))
        if seconds := rng.choice([0, 0, 1, 1, 2, 5]):
            acts.append(("wait", seconds))
        if rng.random() < 0.02:
            acts.append((rng.choice(["mend", "heal"]),))
    return [*acts, ("mend",), ("heal",)]


def without(kind):
    """A daemon whose interlock has lost one kind of inhibit."""
    whole = interlock.inhibits
    return patch.object(interlock, "inhibits", lambda s: [i for i in whole(s) if i.kind != kind])


def failure_of(acts):
    try:
        play(acts)
    except Broken as broken:
        return broken
    return None


def shrunk(acts, check):
    """Leaves out all that it can, in ever smaller pieces, while the same check fails."""
    size = len(acts) // 2
    while size:
        start, length = 0, len(acts)
        while start < len(acts):
            shorter = acts[:start] + acts[start + size :]
            if (broken := failure_of(shorter)) and broken.check == check:
                acts = shorter
            else:
                start += size
        size = size // 2 if size > 1 or len(acts) == length else 1
    return acts


def checked(seed):
    """Raises with a short story that can be pasted into a test."""
    acts = random_story(seed)
    try:
        return play(acts)
    except Broken as broken:
        short = shrunk(acts, broken.check)
        raise AssertionError(f"seed {seed}: {failure_of(short)}\n{short}") from None


if __name__ == "__main__":
    for seed in range(*map(int, sys.argv[1:])):
        try:
            checked(seed)
        except AssertionError as error:
            print(error, flush=True)
