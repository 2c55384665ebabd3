"""What pinning a card would do to our stations, worked out on a copy of the saved state."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from framewarden.core.site import SiteCore
from framewarden.core.surroundings import FixedTerrain
from framewarden.decide.interference.assessor import Assessor
from framewarden.decide.relocation.whereabouts import distance_m
from framewarden.decide.right_of_way import words
from framewarden.decide.right_of_way.caps import Newcomer, Ruling, rulings
from framewarden.exchange.protocol import SiteProtocol
from framewarden.model.card import Card
from framewarden.model.moment import Moment
from framewarden.model.rows import Rows
from framewarden.model.site import Site
from framewarden.model.terrain import TerrainLosses

_TRIALS = 20


@dataclass(frozen=True)
class CardCost:
    neighbours: list[dict[str, Any]]  # those of its stations that have been heard
    stations: list[dict[str, Any]]  # ours, each with its cap now and with the card


def card_cost(
    site: Site,
    card: Card,
    rows: Rows,
    retained: Iterable[tuple[str, bytes]],
    terrain: TerrainLosses | None,
    now: Moment,
) -> CardCost:
    """`retained` is what the broker has now. What the daemon has overheard stands in for it."""
    assert site.mqtt
    before = _started(site, rows, terrain, now)
    pinned = site.model_copy(update={"mqtt": site.mqtt.with_card(card)})
    core = _started(pinned, rows, terrain, now)
    protocol = SiteProtocol(pinned, rows, now, core.table)
    overheard = (each for key, each in protocol.overheard.known.items() if key[0] == card.operator)
    for topic, payload in (*retained, *((each.topic, each.message.encode()) for each in overheard)):
        protocol.receive(topic, payload, retained=True, now=now)
    core.reassess(now)
    while core.rights.acceptance.unjudged:
        core.reassess(now, again=_TRIALS)
    at_worst = _once_held_pending(core, card.operator)
    theirs = {
        k: each.on_air.station for k, each in core.table.declared.items() if k[0] == card.operator
    }
    return CardCost(
        [
            {
                "id": key[1],
                "service": station.service,
                "enforcing": core.table.declared[key].enforcing,
            }
            | {"distance_m": min(distance_m(s.position, station.position) for s in site.stations)}
            | words.standing_of(core.rights, key, offline=False)
            for key, station in theirs.items()
        ],
        [
            {
                "id": name,
                "power_cap_dbm": before.stations[name].cap_dbm,
                "with_card_dbm": state.cap_dbm,
                "at_worst_dbm": min(state.cap_dbm, at_worst[name].cap_dbm),
            }
            for name, state in core.stations.items()
        ],
    )


def _once_held_pending(core: SiteCore, operator: str) -> dict[str, Ruling]:
    """One that came first, or says so, does not show it until it has our card too."""
    scene, standings = core.rights.scene, core.rights.acceptance.standings
    pending = [each for each in scene.pending if each.key[0] == operator]
    doubted = [each for each in pending if not standings[each.key].came_after_us]
    senior = [
        k for k, s in standings.items() if k[0] == operator and s.why in ("first", "priority")
    ]
    if not (holders := [*senior, *(each.key for each in doubted)]):
        return core.rights.rulings
    held = (Newcomer(station=n, established=None, held_by=holders[0]) for n in core.stations)
    accepted = {each.key: each for each in (*scene.accepted, *doubted)}
    scene = replace(scene, accepted=tuple(accepted.values()), newcomers=(*scene.newcomers, *held))
    return rulings(Assessor(core.rights.conditions, core.terrain.losses), scene)


def _started(site: Site, rows: Rows, terrain: TerrainLosses | None, now: Moment) -> SiteCore:
    core = SiteCore(site, rows, now)
    core.terrain = FixedTerrain(terrain)
    core.start(now)
    return core
