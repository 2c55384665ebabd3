"""Each station's cap under the rules, and the rule that sets it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from framewarden.decide.demands import Terms
from framewarden.decide.interference.assessor import Assessor, Interference, StationInterference
from framewarden.decide.interference.sharing import Share
from framewarden.decide.licence import is_same_channel
from framewarden.decide.right_of_way.rules import NOTHING_DB, should_be
from framewarden.model.base import Model
from framewarden.model.conditions import Conditions
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.station import Station, StationKey
from framewarden.model.terrain import TerrainLosses


class Newcomer(Model):
    """One of our stations, in as far as its terms came after other stations'."""

    station: str
    established: Station | None  # the terms that it had before, if any
    behind: tuple[StationKey, ...] = ()  # pending with us, and yet senior to its present terms
    held_by: StationKey | None = None  # holds it pending, so nobody need share with it


@dataclass(frozen=True)
class Scene:
    """All that caps rest on. Every neighbour in it is as it should be, but for `failing`."""

    ours: Sequence[OnAir]  # as they are
    healthy: Sequence[OnAir]  # the same, as they should be
    accepted: Sequence[Neighbour]  # on their accepted terms
    pending: Sequence[OnAir] = ()  # on the terms that are not accepted
    listed: Sequence[OnAir] = ()  # on our file's terms, where they declare others
    newcomers: Sequence[Newcomer] = ()
    failing: Sequence[OnAir] = ()  # as they are; only while one of ours is at fault too


@dataclass(frozen=True)
class Ruling:
    cap_dbm: float
    rule: int | None = None  # None: the licence sets the cap
    yield_to: StationKey | None = None
    share: Share | None = None


def healthy(on_air: OnAir, written: Station, conditions: Conditions) -> OnAir:
    """One of ours as it should be: in sync, and with the channel and frame that were written.

    Where the written frame is allowed by neither the rulebook nor an agreement, any that is.
    """
    ours = (each for each in conditions.agreements if written.operator in each.operators)
    every = [Terms(conditions.rulebook, agreement) for agreement in (None, *ours)]
    allowing = next((each for each in every if not each.frame_fault(written.frame)), None)
    station, changes = on_air.station, dict[str, object]()
    if allowing and not allowing.is_like(station.frame, written.frame):
        changes["frame"] = written.frame
    if not is_same_channel(station.carrier, written.carrier):
        changes["carrier"] = written.carrier
    if changes:
        on_air = on_air.model_copy(update={"station": station.model_copy(update=changes)})
    if any(should_be(on_air, terms, None, None) is on_air for terms in every):
        return on_air
    return should_be(on_air, allowing or every[0], None, written.frame if allowing else None)


def rulings(assessor: Assessor, scene: Scene) -> dict[str, Ruling]:
    caps = _accepted(assessor, scene.healthy, scene)
    bounds = [(each.station, _as_newcomer(assessor, scene, each)) for each in scene.newcomers]
    for name, ruling in bounds:
        caps[name] = _lower(caps[name], ruling)
    faulty = [now for now, well in zip(scene.ours, scene.healthy, strict=True) if now != well]
    if not faulty:
        return caps
    as_they_are = _accepted(assessor, scene.ours, scene)
    for on_air in faulty:
        name = on_air.station.id
        found = _lower(as_they_are[name], _at_fault(assessor, scene, on_air, caps[name].cap_dbm))
        for other, ruling in bounds:
            found = _lower(found, ruling) if other == name else found
        lower = found.cap_dbm < caps[name].cap_dbm - NOTHING_DB
        caps[name] = replace(found, rule=2) if lower else found
    return caps


def _accepted(assessor: Assessor, ours: Sequence[OnAir], scene: Scene) -> dict[str, Ruling]:
    """Rules 1, 3 and 5: accepted stations share each allowance, and our file's terms hold too."""
    listed = {}
    if scene.listed:
        listed = assessor.assess(ours, _overlaid(scene.accepted, scene.listed)).stations
    results = assessor.assess(ours, scene.accepted).stations
    caps = {name: _ruling(3, result, result.share) for name, result in results.items()}
    for name, result in listed.items():
        caps[name] = _lower(caps[name], _ruling(5, result, result.share))
    return caps


def _as_newcomer(assessor: Assessor, scene: Scene, newcomer: Newcomer) -> Ruling:
    """Rule 3: for the difference from its established terms, it takes only what is left."""
    name, behind = newcomer.station, set(newcomer.behind)
    others = _overlaid(scene.accepted, [each for each in scene.pending if each.key in behind])
    taken = np.zeros((len(others), 2))
    if newcomer.established:
        before = _with(scene.healthy, name, station=newcomer.established)
        cap_dbm = assessor.assess(before, scene.accepted).stations[name].power_cap_dbm
        taken = assessor.assess(before, others).stations[name].taken(cap_dbm)
    if newcomer.held_by is None:
        taken[np.array([each.key not in behind for each in others], bool)] = np.inf
    result = assessor.assess(scene.healthy, others).stations[name]
    return _ruling(3, result, assessor.what_is_left(name, taken))


def _at_fault(assessor: Assessor, scene: Scene, on_air: OnAir, healthy_dbm: float) -> Ruling:
    """Rule 2: it has no priority, and pending neighbours count too."""
    name, everyone = on_air.station.id, _overlaid(scene.accepted, scene.pending)
    taken = assessor.assess(scene.healthy, everyone).stations[name].taken(healthy_dbm)
    services = assessor.conditions.rulebook.services
    lowest = {"service": min(services, key=lambda service: services[service].priority)}

    def humbled(each: OnAir) -> OnAir:
        return each.model_copy(update={"station": each.station.model_copy(update=lowest)})

    pairs = list(zip(scene.ours, scene.healthy, strict=True))
    failing, rivals = [*(now for now, well in pairs if now != well), *scene.failing], None
    if len(failing) > 1:
        ours = [well if now == well else humbled(now) for now, well in pairs]
        assessor.assess(ours, _overlaid(everyone, [humbled(each) for each in scene.failing]))
        rivals = assessor.claims_of([each.key for each in failing], name)
    ours = [humbled(on_air) if now is on_air else well for now, well in pairs]
    result = assessor.assess(ours, everyone).stations[name]
    return _ruling(2, result, assessor.what_is_left(name, taken, rivals))


def _ruling(rule: int, result: StationInterference, share: Share | None) -> Ruling:
    licensed_dbm = result.on_air.station.carrier.power_dbm
    if share is None:
        return Ruling(licensed_dbm)
    return Ruling(licensed_dbm - share.cut_db, rule, result.victim_of(share), share)


def _lower(first: Ruling, second: Ruling) -> Ruling:
    return second if second.cap_dbm < first.cap_dbm - 1e-6 else first


def _with(ours: Sequence[OnAir], name: str, **changes: object) -> list[OnAir]:
    return [each.model_copy(update=changes) if each.station.id == name else each for each in ours]


def _overlaid(neighbours: Sequence[Neighbour], others: Sequence[OnAir]) -> Sequence[Neighbour]:
    if not others:
        return neighbours
    return tuple({each.key: each for each in (*neighbours, *others)}.values())


def as_written(
    conditions: Conditions,
    ours: Sequence[OnAir],
    neighbours: Sequence[Neighbour],
    terrain: TerrainLosses | None = None,
) -> Interference:
    """An assessment in which every neighbour is accepted just as it is given."""
    return judged(Assessor(conditions, terrain), ours, Scene((), (), neighbours))


def judged(assessor: Assessor, ours: Sequence[OnAir], others: Scene) -> Interference:
    """These stations of ours, each meant to be as it is, among the others of a scene."""
    well = [healthy(each, each.station, assessor.conditions) for each in ours]
    caps = rulings(assessor, replace(others, ours=ours, healthy=well))
    return ruled(assessor.assess(ours, others.accepted), caps, {})


def ruled(
    on_the_air: Interference, caps: dict[str, Ruling], notes: dict[StationKey, str]
) -> Interference:
    """Paths as they really are, under the caps that the rules give."""
    return Interference(
        {
            name: result.under(caps[name].yield_to, caps[name].share, notes)
            for name, result in on_the_air.stations.items()
        }
    )
