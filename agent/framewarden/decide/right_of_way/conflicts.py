"""Rule 8: which low DUs need somebody here to act, and which the other rules have settled."""

from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from framewarden.decide.interference.result import PathKey, StationInterference, Summed
from framewarden.decide.right_of_way.rules import ITS_OWN_RIGHT
from framewarden.model.station import StationKey

if TYPE_CHECKING:
    from framewarden.decide.right_of_way.assessment import RightOfWay


class Conflicts(NamedTuple):
    paths: list[PathKey]  # worst first
    summed: list[Summed]

    @property
    def exist(self) -> bool:
        return bool(self.paths or self.summed)


def conflicts(
    rights: "RightOfWay", station: str, agreed_by: Collection[str]
) -> tuple[Conflicts, Conflicts]:
    """The open ones, and the settled ones. `agreed_by`: the operators that consent to its site."""
    result, scene = rights.interference.stations[station], rights.scene
    paths, summed = result.violated_paths, result.summed
    pairs = zip(scene.ours, scene.healthy, strict=True)
    if result.over_cap or any(now.key[1] == station and now != well for now, well in pairs):
        return Conflicts(paths, summed), Conflicts([], [])
    judge = _Judge(rights, result)
    found = Conflicts([], []), Conflicts([], [])
    for path in paths:
        is_agreed = path[2] == "outgoing" and path[0][0] in agreed_by
        found[is_agreed or judge.is_settled(path)].paths.append(path)
    for each in summed:
        shares = (key for key, fraction in each.shares if fraction)
        found[all(map(judge.must_be_borne, shares))].summed.append(each)
    return found


class _Judge:
    """For a healthy station within its cap."""

    def __init__(self, rights: "RightOfWay", result: StationInterference) -> None:
        self._rights, self._result, self._acceptance = rights, result, rights.acceptance
        harming = (path for path in result.violated_paths if path[2] == "incoming")
        self._masts_harm_us = {key for key, kind, _ in harming if kind.startswith("bs")}

    def is_settled(self, path: PathKey) -> bool:
        key, _, direction = path
        if key in self._acceptance.contested:  # one of the two has to accept the other
            return False
        if direction == "outgoing":
            is_at_fault = key in self._rights.table.at_fault
            return is_at_fault or self._must_yield(key) or self._result.is_cut_for(key)
        has_yielded = self._must_yield(key) and key not in self._masts_harm_us
        return self.must_be_borne(key) or (has_yielded and key not in self._rights.table.at_fault)

    def must_be_borne(self, key: StationKey) -> bool:
        """It is within its rights, or our operator has had their say."""
        standing = self._acceptance.standings.get(key)
        if key in self._rights.table.at_fault:
            return False
        if standing and key in self._acceptance.pending:
            return standing.order == "refused"
        rank = self._rank_over_us(key)
        return rank > 0 or (
            rank == 0 and bool(standing and standing.why in (*ITS_OWN_RIGHT, "operator"))
        )

    def _must_yield(self, key: StationKey) -> bool:
        standing = self._acceptance.standings.get(key)
        came_later = key in self._acceptance.pending or (standing and standing.why == "harmless")
        return bool(came_later) or self._rank_over_us(key) < 0

    def _rank_over_us(self, key: StationKey) -> int:
        services, ours = self._rights.site.rulebook.services, self._result.on_air.station
        theirs = self._result.service_of(key)
        return services[theirs].priority - services[ours.service].priority if theirs else 0
