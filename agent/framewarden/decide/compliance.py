"""Is a station's frame what was agreed? Whether anyone is hurt by it is the engine's question."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from framewarden.decide.interference.assessor import StationInterference
from framewarden.model.alarm import Alarm
from framewarden.model.conditions import Agreement, Conditions
from framewarden.model.frame import Frame, LteFrame, NrFrame, Pattern
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.station import Policy, Station
from framewarden.model.units import TS_PER_MS, ts_to_us
from framewarden.radio.frames import offset_error_ts

_NAMED = 3
_FRAME_TS = 10 * TS_PER_MS


@dataclass(frozen=True, eq=False)
class _Demand:
    patterns: tuple[Pattern, ...]
    offset_ts: int
    tolerance_ns: int


class Requirements:
    """What the rulebook, the agreements and the neighbours ask of one operator's stations."""

    def __init__(self, operator: str, conditions: Conditions) -> None:
        self._operator, self._conditions = operator, conditions
        self._rulebook = self._demand(None, Policy())
        ours = (each for each in conditions.agreements if operator in each.operators)
        self._agreed = [self._demand(agreement, Policy()) for agreement in ours]
        self._neighbours: Sequence[Neighbour] = ()
        self._known: dict[int, tuple[Neighbour, _Demand]] = {}  # by id(), which the reference pins
        self._askers: dict[_Demand, list[str]] = {}
        self.tolerance_ns = self._rulebook.tolerance_ns

    def update(self, neighbours: Sequence[Neighbour]) -> None:
        """Cheap for neighbours that are the same objects as last time."""
        if neighbours is self._neighbours:
            return
        known, askers = {}, dict[_Demand, list[str]]()
        for neighbour in neighbours:
            if isinstance(neighbour, OnAir):
                station = neighbour.station
                entry = self._known.get(id(neighbour)) or (neighbour, self._demand_of(station))
                known[id(neighbour)] = entry
                askers.setdefault(entry[1], []).append(station.id)
        self._neighbours, self._known, self._askers = neighbours, known, askers
        self.tolerance_ns = min(demand.tolerance_ns for demand in askers or [self._rulebook])

    def alarms(
        self, station: Station, written: Station, interference: StationInterference | None = None
    ) -> list[Alarm]:
        """`station` is as it is on the air, and `written` as the site file has it."""
        frame = station.frame
        demands = [(_names(askers), demand) for demand, askers in self._askers.items()]
        if not any(_faults(frame, demand) == (False, 0) for demand in self._agreed):
            demands.insert(0, ("the rulebook", self._rulebook))
        if frame != written.frame and isinstance(written.frame, LteFrame | NrFrame):
            filed = _shared((written.frame,), written.frame.offset_ts, self.tolerance_ns)
            demands.insert(0, ("the site file", filed))
        patterns: dict[str, list[str]] = {}
        offsets: dict[str, list[str]] = {}
        for who, demand in demands:
            wrong_pattern, error_ts = _faults(frame, demand)
            if wrong_pattern:
                accepted = " or ".join(pattern.label for pattern in demand.patterns)
                patterns.setdefault(accepted, []).append(who)
            if error_ts:
                way = f"{ts_to_us(abs(error_ts)):.2f} us {'late' if error_ts > 0 else 'early'}"
                offsets.setdefault(f"{demand.offset_ts} Ts (we are {way})", []).append(who)
        offset_ts = frame.offset_ts if isinstance(frame, LteFrame | NrFrame) else None
        return [
            Alarm(
                name=name,
                station=station.id,
                message=f"{station.id}: {what}; {_asked(asked)}{_hit(interference)}",
            )
            for name, what, asked in (
                ("frame_pattern", f"the pattern is {frame.label}", patterns),
                ("frame_offset", f"the frame offset is {offset_ts} Ts", offsets),
            )
            if asked
        ]

    def _demand_of(self, neighbour: Station) -> _Demand:
        agreement = self._conditions.agreement_between(self._operator, neighbour.operator)
        return self._demand(agreement, neighbour.policy)

    def _demand(self, agreement: Agreement | None, policy: Policy) -> _Demand:
        rules = self._conditions.rulebook.frames
        terms: list[Agreement | Policy] = [policy] if agreement is None else [agreement, policy]
        patterns = (each.accepted_patterns for each in terms if each.accepted_patterns)
        offsets_ts = (each.offset_ts for each in terms if each.offset_ts is not None)
        tolerances_ns = (each.tolerance_ns for each in terms if each.tolerance_ns)
        return _shared(
            next(patterns, tuple(rules.patterns.values())),
            next(offsets_ts, rules.offset_ts),
            next(tolerances_ns, rules.tolerance_ns),
        )


def compliance_alarms(
    station: Station,
    conditions: Conditions,
    neighbours: Sequence[Neighbour],
    interference: StationInterference | None = None,
) -> list[Alarm]:
    """For a station taken as written."""
    requirements = Requirements(station.operator, conditions)
    requirements.update(neighbours)
    return requirements.alarms(station, station, interference)


@lru_cache(maxsize=256)
def _shared(patterns: tuple[Pattern, ...], offset_ts: int, tolerance_ns: int) -> _Demand:
    """Equal demands become one object: a thousand neighbours mostly ask the same."""
    return _Demand(patterns, offset_ts, tolerance_ns)


@lru_cache(maxsize=1024)
def _faults(frame: Frame, demand: _Demand) -> tuple[bool, int]:
    """Whether the pattern is wrong, and how late the frame starts."""
    if not isinstance(frame, LteFrame | NrFrame):
        return True, 0
    errors_ts = (offset_error_ts(frame, pattern, demand.offset_ts) for pattern in demand.patterns)
    matches_ts = [error_ts for error_ts in errors_ts if error_ts is not None]
    if matches_ts:
        return False, min(matches_ts, key=abs)
    return True, (frame.offset_ts - demand.offset_ts + _FRAME_TS // 2) % _FRAME_TS - _FRAME_TS // 2


def _names(names: list[str]) -> str:
    more = len(names) - _NAMED
    return ", ".join(names[:_NAMED]) + (f" and {more} more" if more > 0 else "")


def _asked(asked: dict[str, list[str]]) -> str:
    return "; ".join(f"expected {what} by {_names(who)}" for what, who in [*asked.items()][:_NAMED])


def _hit(interference: StationInterference | None) -> str:
    if interference is None:
        return ""
    hit = [
        f"{path.neighbour}'s uplink"
        if path.direction == "outgoing"
        else f"ours, by {path.neighbour}"
        for path in interference.collisions(_NAMED)
    ]
    return f"; hit: {'; '.join(hit)}" if hit else "; no uplink is hit"
