"""A site's whole assessment: paths, caps, frame compliance, licence and remedies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from framewarden.decide.alarms import summed_texts
from framewarden.decide.compliance import compliance_alarms
from framewarden.decide.interference.assessor import Interference, StationInterference
from framewarden.decide.interference.paths import Path, floor_dbm
from framewarden.decide.interference.remedies import Goal, Remedy, remedies
from framewarden.decide.licence import band_note, licence_problems
from framewarden.decide.right_of_way.caps import Scene, as_written
from framewarden.model.alarm import Alarm
from framewarden.model.conditions import Conditions
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.rulebook import Rulebook
from framewarden.model.station import StationKey
from framewarden.model.terrain import TerrainLosses


@dataclass(frozen=True)
class StationReport:
    interference: StationInterference
    frame_alarms: list[Alarm]
    licence_problems: list[str]
    notes: list[str]  # worth knowing, and no violation
    remedies: dict[Goal, list[Remedy]]
    site_problems: Sequence[str] = ()  # with its agreed sites

    @property
    def id(self) -> str:
        return self.interference.on_air.station.id

    @property
    def cap_text(self) -> str:
        result, path = self.interference, self.interference.limiting
        if path is None or result.share is None:
            return f"power cap {floor_dbm(result.power_cap_dbm):.1f} dBm, set by the licence"
        text = f"power cap {floor_dbm(result.power_cap_dbm):.1f} dBm, set by {path.label}"
        if result.share.fraction < 0.995:
            who = f"{count} stations" if (count := result.share.claimants) > 1 else "others"
            percent = 100 * result.share.fraction
            text += f" ({who} share that allowance, and ours is {percent:.3g}% of it)"
        return text

    def violations(self) -> list[str]:
        """A sentence for each thing that is wrong; none if all is well."""
        result = self.interference
        paths = result.violations()
        found = [path.message for path in paths]
        if result.over_cap and result.share and not any(p.disposition == "enforce" for p in paths):
            found.append(f"{self.id}: {result.on_air.power_dbm:g} dBm is above the {self.cap_text}")
        found += [alarm.message for alarm in self.frame_alarms]
        problems = (*self.licence_problems, *self.site_problems)
        return found + [f"{self.id}: {problem}" for problem in problems]

    def caveats(self) -> list[str]:
        """What is no violation by the rules, and may do harm all the same."""
        over_terrain = [path.terrain_message for path in self.interference.terrain_failures()]
        return over_terrain + summed_texts(self.interference.summed)

    def as_json(self) -> dict[str, Any]:
        result, path, share = self.interference, self.interference.limiting, self.interference.share
        limiting = None
        if path and share:
            limiting = {
                "neighbour": path.neighbour,
                "neighbour_operator": path.neighbour_operator,
                "kind": path.kind,
                "share": share.fraction,
                "claimants": share.claimants,
            }
        return {
            "id": self.id,
            "operator": result.on_air.station.operator,
            "power_dbm": result.on_air.power_dbm,
            "power_cap_dbm": result.power_cap_dbm,
            "limiting": limiting,
            "violations": self.violations(),
            "caveats": self.caveats(),
            "alarms": [alarm.model_dump() for alarm in self.frame_alarms],
            "licence_problems": self.licence_problems,
            "notes": self.notes,
            "remedies": [each.as_json() for found in self.remedies.values() for each in found],
        }


@dataclass(frozen=True)
class SiteReport:
    rulebook: Rulebook
    stations: list[StationReport]

    @property
    def ok(self) -> bool:
        return not any(station.violations() for station in self.stations)

    def paths(self, neighbours: Sequence[StationKey] | None = None) -> list[Path]:
        results = (station.interference for station in self.stations)
        if neighbours is None:
            return [path for result in results for path in result.paths()]
        return [path for result in results for path in result.paths_with(neighbours)]

    def as_json(self, neighbours: Sequence[StationKey] | None = None) -> dict[str, Any]:
        """With `neighbours`, only their paths are listed; the verdict is still on all of them."""
        return {
            "version": 1,
            "ok": self.ok,
            "rulebook": self.rulebook.name,
            "provisional": list(self.rulebook.provisional),
            "stations": [station.as_json() for station in self.stations],
            "paths": [path.as_json() for path in self.paths(neighbours)],
        }


def site_report(
    conditions: Conditions,
    ours: Sequence[OnAir],
    neighbours: Sequence[Neighbour],
    *,
    with_remedies: bool = True,
    site_problems: Mapping[str, Sequence[str]] | None = None,
    terrain: TerrainLosses | None = None,
    assessed: Interference | None = None,
    scene: Scene | None = None,
) -> SiteReport:
    """Unless they are `assessed` already, in a `scene`, the neighbours are all accepted."""
    rules, reports = conditions.rulebook, []
    enforced = terrain if conditions.propagation.enforce_on_terrain else None
    assessed = assessed or as_written(conditions, ours, neighbours, terrain)
    for name, result in assessed.stations.items():
        station, violated = result.on_air.station, result.over_cap or result.violation_count
        reports.append(
            StationReport(
                result,
                compliance_alarms(station, conditions, neighbours, result),
                licence_problems(station, result.on_air.power_dbm, rules),
                [note] if (note := band_note(station, rules)) else [],
                remedies(conditions, ours, neighbours, name, enforced, scene)
                if with_remedies and violated
                else {},
                site_problems.get(name, ()) if site_problems else (),
            )
        )
    return SiteReport(rules, reports)
