"""For each inhibit and rule, a story that goes wrong without it, and the check that notices."""

from unittest.mock import patch

from framewarden.decide.bounds import Bounds
from framewarden.decide.interference.assessor import Assessor
from framewarden.decide.right_of_way import consents
from framewarden.exchange.neighbours.overheard import OverheardStations
from tests.support.simulation.checks import JUST, PROTECTS, RETURNS, SAFE

# "a" comes second, so it yields. It needs no cut until its own fault, or one of the others.
_FAR = [("arrive", "b", 90, 5000), ("wait", 3), ("arrive", "a", 0, 0), ("wait", 5)]
_CUT = [*_FAR, ("fault", "a", "offset 0"), ("wait", 5)]
_MENDED = [("mend station", "a"), ("wait", 10)]
_OFF = [*_FAR, ("arrive", "c", 270, 200, "regional"), ("wait", 5)]
_FOR_C = [("arrive", "a", 0, 0), ("wait", 3), ("arrive", "c", 270, 1500, "regional"), ("wait", 5)]
_C_LEAVES = [("leave", "c"), ("wait", 10)]


def _while_cut(*acts):
    return [*_FOR_C, *acts, *_C_LEAVES]


REMOVALS = {
    "lockout": (SAFE, [*_OFF, ("lock out", "a"), *_C_LEAVES]),
    "damaged_order": (
        SAFE,
        [
            *_FAR,
            ("lock out", "a"),
            ("wait", 2),
            ("damage", "a", "order/", "checksum"),
            ("wait", 10),
        ],
    ),
    "awaits_release": (SAFE, [*_OFF, ("hold", "a", 2), ("wait", 5), *_C_LEAVES]),
    "hold": (SAFE, _while_cut(("hold", "a", 600))),
    "move": (SAFE, _while_cut(("move", "a", "field"))),
    "position_not_agreed": (SAFE, _while_cut(("carry", "a", "away"), ("wait", 5))),
    "terms_not_agreed": (SAFE, _while_cut(("fault", "a", "turned"))),
    "outside_licence": (SAFE, [*_FOR_C, ("fault", "a", "2605 MHz"), ("wait", 10)]),
    "cap_unmet": (RETURNS, [*_OFF, ("heal",)]),
    "carrier_in_doubt": (SAFE, [*_FOR_C, ("fault", "a", "2605 MHz"), ("wait", 10)]),
    "position_in_doubt": (SAFE, _while_cut(("carry", "a", "away"))),
    "timing_in_doubt": (
        SAFE,
        [*_CUT, ("mend station", "a"), ("fault", "a", "sync unknown"), ("wait", 10)],
    ),
    "value_unreported": (SAFE, [*_CUT, ("fault", "a", "hides frame"), ("wait", 10)]),
    "neighbours_unheard": (
        SAFE,
        [*_CUT, ("network", "a", False), ("damage", "a", "sequence", "checksum"), *_MENDED],
    ),
    "neighbour_forgotten": (
        SAFE,
        [
            *_FOR_C,
            ("outage", "c", 3),
            ("broker forgets",),
            ("damage", "a", "station ", "missing"),
            ("wait", 10),
        ],
    ),
    "terrain_unknown": (SAFE, _while_cut(("terrain", "a", False))),
    "unknown_cut": (RETURNS, [*_CUT, ("wipe", "a"), ("heal",)]),
}

_CONSENT = consents.Consent
_ALONE = [("arrive", "a", 0, 0), ("mend",)]

RULES_REMOVED = {
    "who came first is remembered before a key is pinned": (
        JUST,
        patch.object(OverheardStations, "introduce", lambda *_: None),
        [
            ("signed",),
            *_ALONE,
            ("arrive", "b", 90, 200),
            ("wait", 29),
            ("pin", "b", "a"),
            ("wait", 3),
            ("mend",),
        ],
    ),
    "priority covers only what is intended": (
        JUST,
        patch.object(Bounds, "_intended", lambda _, __, station: station),
        [
            *_ALONE,
            ("arrive", "b", 90, 5000, "regional"),
            ("mend",),
            ("fault", "b", "config 1"),
            ("wait", 5),
        ],
    ),
    "consent that has ended leaves no right": (
        JUST,
        patch.object(consents, "Consent", lambda *given: _CONSENT(*given[:2], stands=True)),
        [
            *_ALONE,
            ("arrive", "b", 90, 5000),
            ("wait", 3),
            ("sign", "b", "a"),
            ("fly", "a"),
            ("wait", 3),
            ("fly", "a", False),
            ("end consent", "b", "a"),
            ("mend",),
            ("fly", "a"),
            ("wait", 3),
        ],
    ),
    "those that fail together share what is left": (
        PROTECTS,
        patch.object(Assessor, "claims_of", lambda *_: {}),
        [
            *_ALONE,
            ("arrive", "b", 90, 12_000),
            ("arrive", "c", 270, 12_000),
            ("wait", 3),
            ("fault", "b", "free-run"),
            ("fault", "c", "free-run"),
            ("mend",),
        ],
    ),
}
