"""The cuts in the journal, made or withheld: how often, how deep, how long and for whom."""

import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from framewarden.decide.control.decision_record import DecisionRecord, read_record, replay
from framewarden.model.station import StationKey
from framewarden.state import journal

Outcome = Literal["made", "withheld", "failed"]

_ALARMS: dict[str, Outcome] = {  # a cut lasts as long as its alarm
    "power_cut": "made",
    "action_withheld": "withheld",
    "power_not_applied": "failed",
}


@dataclass
class Step:
    """One decision of a cut. It stands until the next."""

    start: datetime
    whom: StationKey | None  # None: our own licence, site or move
    power_dbm: float | None  # None: RF off
    depth_db: float | None
    rule: int | None
    end: datetime | None = None


@dataclass
class Cut:
    station: str
    outcome: Outcome
    steps: list[Step] = field(default_factory=list)
    restarted: datetime | None = None  # and it has not shown since

    def end(self, time: datetime) -> None:
        if self.steps and self.steps[-1].end is None:
            self.steps[-1].end = time


def cuts_in(db: sqlite3.Connection) -> list[Cut]:
    """Oldest first. A cut that still stands has a last step with no end."""
    cuts: list[Cut] = []
    standing: dict[tuple[str, bool], Cut] = {}  # by station, and whether it is withheld
    last: datetime | None = None

    def end(key: tuple[str, bool], time: datetime) -> None:
        if cut := standing.pop(key, None):
            cut.end(cut.restarted or time)

    query = "SELECT id, time, kind, station, name, decision FROM events ORDER BY id"
    for number, stamp, kind, station, name, decision in db.execute(query):
        time, withheld = datetime.fromisoformat(stamp), name.startswith("would-")
        if kind == "daemon" and name in ("started", "stopped", "restored"):
            for key, cut in list(standing.items()):
                if cut.outcome != "made" or (cut.restarted and name == "stopped"):
                    end(key, time if name == "stopped" else last or time)  # a crash notes no time
                elif name != "stopped":
                    cut.restarted = cut.restarted or time
        elif kind == "decision":
            record = read_record(decision)
            is_cut = record.action.kind in ("cut", "rf-off")
            if not (withheld and is_cut):
                end((station, True), time)
            if is_cut and not any(order.locks_out for order in record.orders):
                key = station, withheld
                if key in standing and standing[key].restarted and not record.state.cut.is_cut:
                    end(key, time)
                if key not in standing:
                    standing[key] = Cut(station, "withheld" if withheld else "failed")
                    cuts.append(standing[key])
                standing[key].end(time)
                standing[key].steps.append(_step(db, number, station, time, record))
        elif (kind, name) == ("alarm", "power_cut") and (made := standing.get((station, False))):
            made.outcome, made.restarted = "made", None
        elif kind == "cleared" and (outcome := _ALARMS.get(name)):
            key = station, outcome == "withheld"
            if key in standing and standing[key].outcome == outcome:
                end(key, time)
        last = time
    for key, cut in list(standing.items()):
        if cut.restarted:
            end(key, cut.restarted)
    return cuts


def _step(
    db: sqlite3.Connection, number: int, station: str, time: datetime, record: DecisionRecord
) -> Step:
    situation, power_dbm = record.situation, record.action.power_dbm
    present_dbm = situation.reading.power_dbm if situation.reading else None
    homes_dbm = record.state.cut.original_dbm, present_dbm, situation.licensed_dbm
    home_dbm = next(each for each in homes_dbm if each is not None)
    depth_db = None if power_dbm is None else round(home_dbm - power_dbm, 2)
    return Step(time, _whom(db, number, station, record), power_dbm, depth_db, record.rule)


def _whom(
    db: sqlite3.Connection, number: int, station: str, record: DecisionRecord
) -> StationKey | None:
    if record.situation.must_be_off or record.cap_dbm >= record.ceiling_dbm:
        return None
    if named := record.yield_to or record.situation.cause:
        return named
    found = journal.decision(db, number)  # the first release named nobody, so work it out again
    assert found
    again = replay(station, record, found.inputs)
    return again.interference.limiting_neighbour


def summary(cuts: Iterable[Cut], since: datetime, now: datetime) -> list[dict[str, Any]]:
    """For each station and outcome, the whole and each neighbour's part of it."""
    groups: dict[tuple[str, Outcome], list[list[Step]]] = {}
    for cut in cuts:
        if steps := [step for step in cut.steps if (step.end or now) >= since]:
            groups.setdefault((cut.station, cut.outcome), []).append(steps)
    rows = []
    for (station, outcome), group in sorted(groups.items()):
        parts: list[dict[str, Any]] = []
        for whom in dict.fromkeys(step.whom for steps in group for step in steps):
            theirs = [[step for step in steps if step.whom == whom] for steps in group]
            name = {"operator": whom and whom[0], "id": whom and whom[1]}
            parts.append(name | _figures(list(filter(None, theirs)), since, now))
        parts.sort(key=lambda part: -part["total_s"])
        whole = _figures(group, since, now)
        rows.append({"station": station, "outcome": outcome, **whole, "for": parts})
    return rows


def _figures(cuts: list[list[Step]], since: datetime, now: datetime) -> dict[str, Any]:
    def lasted_s(step: Step) -> float:
        return max(0, ((step.end or now) - max(step.start, since)).total_seconds())

    steps, lengths_s = [step for cut in cuts for step in cut], [sum(map(lasted_s, c)) for c in cuts]
    return {
        "count": len(cuts),
        "rf_off_count": sum(any(step.power_dbm is None for step in cut) for cut in cuts),
        "deepest_db": max((s.depth_db for s in steps if s.depth_db is not None), default=None),
        "lowest_dbm": min((s.power_dbm for s in steps if s.power_dbm is not None), default=None),
        "total_s": round(sum(lengths_s), 1),
        "longest_s": round(max(lengths_s), 1),
        "standing": any(step.end is None for step in steps),
        "rules": sorted({step.rule for step in steps if step.rule is not None}),
    }
