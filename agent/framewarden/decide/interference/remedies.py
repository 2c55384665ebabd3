"""What would end a violation. Nothing is offered until the engine has run on it and agrees."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from framewarden.decide.interference import changes
from framewarden.decide.interference.assessor import Assessor, StationInterference
from framewarden.decide.interference.changes import Change
from framewarden.decide.interference.paths import SLACK_DB, Path, floor_dbm
from framewarden.decide.interference.result import PathKey
from framewarden.decide.licence import licence_problems
from framewarden.decide.right_of_way.caps import Scene, judged
from framewarden.model.conditions import Conditions
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.station import StationKey
from framewarden.model.terrain import TerrainLosses
from framewarden.radio.coverage import compare_coverage
from framewarden.radio.fleet import station_of
from framewarden.radio.geodesy import between, place

Goal = Literal["enforced", "outgoing", "incoming"]
GOALS: dict[Goal, str] = {
    "enforced": "to come within the power cap",
    "outgoing": "to end the alarms that we cause",
    "incoming": "where we are the victim (cutting our power will not help)",
}

_POINTING = ("turn", "tilt", "separation")
_LOWEST_DBM = -50
_MOVES_M = [10 * round(2 ** (step / 2)) for step in range(1, 30)]
_TURNS_DEG = range(5, 181, 5)
_TILTS_DEG = range(2, 31, 2)
_NEAREST = 8  # neighbours that a change is tried on first, besides those that have stopped one
_LEARNT = 8  # more of those, from each failure
_GUESSES = 6  # at the least amount from those few, before every step is put to all the neighbours


@dataclass(frozen=True)
class Remedy:
    """One change that starts no new violation."""

    goal: Goal
    change: Change
    coverage_kept_percent: float  # of the ground that we cover now
    reach_m: tuple[float, float]  # of our coverage, before and after
    violations_left: int
    mends_only: tuple[str, ...]  # paths; empty where it is enough by itself for its goal

    @property
    def message(self) -> str:
        before_m, after_m = self.reach_m
        kept = self.coverage_kept_percent
        costs = [
            f"keeps {kept:.0f}% of our coverage" if kept >= 1 else "keeps under 1% of our coverage"
        ]
        if abs(after_m - before_m) > 0.01 * before_m:
            costs.append(f"its reach goes from {before_m:,.0f} m to {after_m:,.0f} m")
        part = f" (mends only {', '.join(self.mends_only)})" if self.mends_only else ""
        return f"{self.change.action}{part}: {'; '.join(filter(None, [*costs, self.change.cost]))}"

    def as_json(self) -> dict[str, Any]:
        return {
            "station": self.change.on_air.station.id,
            "goal": self.goal,
            "kind": self.change.kind,
            "enough": not self.mends_only,
            "change": self.change.keys,
            "coverage_kept_percent": self.coverage_kept_percent,
            "reach_before_m": self.reach_m[0],
            "reach_after_m": self.reach_m[1],
            "violations_left": self.violations_left,
            "message": self.message,
        }


def remedies(
    conditions: Conditions,
    ours: Sequence[OnAir],
    neighbours: Sequence[Neighbour],
    station_id: str,
    terrain: TerrainLosses | None = None,
    scene: Scene | None = None,
) -> dict[Goal, list[Remedy]]:
    """For each goal that the station misses, the least change of each kind that meets it.

    Caps are those of right of way: in the `scene`, or else with every neighbour accepted.
    It runs the engine some hundreds of times on a few neighbours, and some tens of times on all:
    never call it from the daemon's loop.
    """
    return _Search(conditions, ours, neighbours, station_id, terrain, scene).run()


def _goal_of(path: Path) -> Goal:
    return "enforced" if path.disposition == "enforce" else path.direction


def _key_of(path: Path) -> PathKey:
    return path.neighbour_key, path.kind, path.direction


def _climb(
    works: Callable[[Change], bool],
    make: Callable[[int], Change],
    ladder: Sequence[int],
    step: int,
    signs: tuple[int, ...],
) -> Change | None:
    """Climb the ladder to the first amount that works, then close in on the rung below."""
    below = 0
    for rung in ladder:
        amounts = []
        for sign in signs:
            if works(make(sign * rung)):
                low, high = below, rung
                while high - low > step:
                    middle = (low + high) // (2 * step) * step
                    low, high = (low, middle) if works(make(sign * middle)) else (middle, high)
                amounts.append(sign * high)
        if amounts:
            return make(min(amounts, key=abs))
        below = rung
    return None


class _Search:
    def __init__(
        self,
        conditions: Conditions,
        ours: Sequence[OnAir],
        neighbours: Sequence[Neighbour],
        station_id: str,
        terrain: TerrainLosses | None,
        scene: Scene | None,
    ) -> None:
        self._scene = scene or Scene((), (), neighbours)
        self._conditions, self._ours, self._neighbours = conditions, ours, neighbours
        self._by_key = {each.key: each for each in neighbours}
        self._full, self._quick = Assessor(conditions, terrain), Assessor(conditions, terrain)
        self._now = judged(self._full, ours, self._scene).stations[station_id]
        self._own = self._now.on_air
        self._violated = self._now.below_target(violated=True)
        self._problems = self._licence_problems(self._own)
        self._goal: Goal = "enforced"
        self._to_mend: list[Path] = []
        self._paths_to_mend: set[PathKey] = set()
        self._obstacles: dict[StationKey, Neighbour] = {}
        self._shared_db: dict[PathKey, float] = {}
        self._rejected: set[str] = set()
        positions = [station_of(each).position for each in neighbours]
        self._places = place(
            *np.array([(each.lat, each.lon) for each in positions]).reshape(-1, 2).T
        )
        self._learn_share(self._now)

    def run(self) -> dict[Goal, list[Remedy]]:
        found = {}
        for self._goal in GOALS:
            self._to_mend = [p for p in self._now.violations() if _goal_of(p) == self._goal]
            self._paths_to_mend = set(map(_key_of, self._to_mend))
            capped = self._goal == "enforced" and self._now.over_cap
            if capped or self._to_mend:
                worst = self._now.limiting if capped else self._to_mend[0]
                found[self._goal] = [self._priced(each) for each in self._changes(worst) if each]
        return found

    def _changes(self, worst: Path | None) -> Iterator[Change | None]:
        own, rules = self._own, self._conditions.rulebook
        if self._goal != "incoming":
            power_dbm = self._now.power_cap_dbm
            if self._goal == "outgoing":
                power_dbm = own.power_dbm + min(p.du_db - p.target_db for p in self._to_mend)
            if power_dbm >= _LOWEST_DBM:
                yield self._first([changes.power(own, floor_dbm(power_dbm))])
        if worst is None:  # the licence sets the cap, so only less power will do
            return
        neighbour = self._by_key[worst.neighbour_key]
        self._obstacles, self._rejected = {neighbour.key: neighbour}, set()
        # Frames cannot mend a path with a handset at one end, so they are offered for the others.
        for candidates in (list(changes.timing(own, rules)), list(changes.frames(own, rules))):
            yield self._first(candidates) or next(filter(self._helps, candidates), None)
        yield self._first(changes.channels(own, rules))
        if own.station.antenna.directional:
            yield self._least(partial(changes.turn, own), _TURNS_DEG, 1, signs=(1, -1))
        if own.station.antenna.pattern.type in ("sector", "table"):
            tilt = partial(self._least, partial(changes.tilt, own), _TILTS_DEG, 1)
            yield tilt(signs=(1,)) or tilt(signs=(-1,))  # upwards only if downwards will not do
        yield self._least(partial(changes.move, own, station_of(neighbour)), _MOVES_M, 10)

    def _first(self, candidates: Iterable[Change]) -> Change | None:
        return next(filter(self._works, candidates), None)

    def _least(
        self,
        make: Callable[[int], Change],
        ladder: Sequence[int],
        step: int,
        signs: tuple[int, ...] = (1,),
    ) -> Change | None:
        """Search on a few neighbours and put only the answer to all. A failure adds to the few."""
        for _ in range(_GUESSES):
            change = _climb(self._may_work, make, ladder, step, signs)
            if change is None or self._works(change):
                return change
        return _climb(self._works, make, ladder, step, signs)

    def _few(self, change: Change) -> StationInterference:
        position = change.on_air.station.position
        distances_m, _, _ = between(place(position.lat, position.lon), self._places)
        nearest = (self._neighbours[index] for index in np.argsort(distances_m)[:_NEAREST])
        few = self._obstacles | {each.key: each for each in nearest}
        return self._assess(self._quick, change, Scene((), (), list(few.values())))

    def _may_work(self, change: Change) -> bool:
        """What fails on a few neighbours fails on all."""
        if change.action in self._rejected:
            return False
        if self._licence_problems(change.on_air) > self._problems:
            return False
        few = self._few(change)
        if self._objectors(few):
            return False
        if change.kind not in _POINTING or not self._must_be_within_cap:
            return True
        # The few leave out most who share an allowance. Their claims do not depend on where our
        # antenna is, so the share that they left us before still holds.
        du_db = few.du_with({key for key, _, _ in self._shared_db})
        return all(du_db.get(path, math.inf) >= db for path, db in self._shared_db.items())

    def _works(self, change: Change) -> bool:
        if not self._may_work(change):
            return False
        after = self._assess(self._full, change, self._scene)
        objectors = self._objectors(after)
        if objectors:
            self._rejected.add(change.action)
            worst = [key for key in after.worst_neighbours() if key in objectors][:_LEARNT]
            for key in filter(None, [*worst, after.limiting_neighbour]):
                self._obstacles[key] = self._by_key[key]
            if change.kind in _POINTING:
                self._learn_share(after)
        return not objectors

    def _learn_share(self, result: StationInterference) -> None:
        """The DU that the limiting path needs, for us to be within our share of its allowance."""
        if result.share and (path := result.limiting):
            needed_db = path.target_db - 10 * math.log10(result.share.fraction)
            self._shared_db[_key_of(path)] = needed_db - SLACK_DB

    @property
    def _must_be_within_cap(self) -> bool:
        present_db = self._own.power_dbm - self._now.power_cap_dbm
        return self._goal == "enforced" or present_db <= SLACK_DB

    def _helps(self, change: Change) -> bool:
        if not self._harmless(self._few(change)):
            return False
        after = self._assess(self._full, change, self._scene)
        return self._harmless(after) and bool(self._mended(after))

    def _harmless(self, after: StationInterference) -> bool:
        keeps_cap = after.power_cap_dbm >= min(self._now.power_cap_dbm, self._own.power_dbm)
        return keeps_cap and after.below_target(violated=True) <= self._violated

    def _mended(self, after: StationInterference) -> list[Path]:
        """A path is mended when it meets its target, not when it merely stops being watched."""
        below = after.below_target(violated=False)
        return [p for p in self._to_mend if _key_of(p) not in below]

    def _objectors(self, after: StationInterference) -> set[StationKey | None]:
        """The neighbours over which a change fails; None stands for the licence."""
        failed = after.below_target(violated=False) & self._paths_to_mend
        failed |= after.below_target(violated=True) - self._violated
        objectors: set[StationKey | None] = {key for key, _, _ in failed}
        if after.on_air.power_dbm - after.power_cap_dbm > SLACK_DB and self._must_be_within_cap:
            objectors.add(after.limiting_neighbour)
        return objectors

    def _assess(self, assessor: Assessor, change: Change, scene: Scene) -> StationInterference:
        ours = [change.on_air if each.key == self._own.key else each for each in self._ours]
        return judged(assessor, ours, scene).stations[self._own.station.id]

    def _licence_problems(self, on_air: OnAir) -> int:
        return len(licence_problems(on_air.station, on_air.power_dbm, self._conditions.rulebook))

    def _priced(self, change: Change) -> Remedy:
        kept, before_m, after_m = compare_coverage(self._conditions, self._own, change.on_air)
        after = self._assess(self._full, change, self._scene)
        only = tuple(p.label for p in self._mended(after)) if self._objectors(after) else ()
        reach_m = before_m, after_m
        return Remedy(self._goal, change, 100 * kept, reach_m, after.violation_count, only)
