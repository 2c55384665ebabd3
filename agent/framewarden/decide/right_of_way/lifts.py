"""Rule 5: a neighbour's change of terms that raises a cap is shown for a while."""

from collections.abc import Mapping

from framewarden.decide.interference.paths import floor_dbm
from framewarden.decide.right_of_way.caps import Ruling
from framewarden.model.moment import Moment
from framewarden.model.station import StationKey

_SHOWN_S = 3600
_LIFT_DB = 1

Lifts = dict[StationKey, tuple[str, int]]  # what to say, and the monotonic ns of the change


def lifted(
    lifts: Lifts,
    changes: Mapping[StationKey, str],
    before: Mapping[str, Ruling],
    after: Mapping[str, Ruling],
    now: Moment,
) -> Lifts:
    lifts = {key: lift for key, lift in lifts.items() if now.seconds_since(lift[1]) < _SHOWN_S}
    for name, was in before.items() if changes else ():
        key, cap_dbm = was.yield_to, after[name].cap_dbm
        if key and key in changes and cap_dbm > was.cap_dbm + _LIFT_DB:
            text = (
                f"{key[1]} ({key[0]}): {changes[key]}; this lifted {name}'s cap from"
                f" {floor_dbm(was.cap_dbm):.1f} to {floor_dbm(cap_dbm):.1f} dBm (rule 5)"
            )
            lifts[key] = text, now.monotonic_ns
    return lifts
