"""For each kind of inhibit, a story that goes wrong without it, and the check that notices."""

from tests.support.simulation.checks import RETURNS, SAFE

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
