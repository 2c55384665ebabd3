"""A decision with all that it rested on, and working it out again."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from framewarden import __version__
from framewarden.decide.control.cut_record import Action
from framewarden.decide.control.enforcement import step
from framewarden.decide.control.situation import Situation, State
from framewarden.decide.interference.assessor import Assessor, StationInterference
from framewarden.decide.right_of_way.caps import Newcomer, Ruling, Scene, ruled, rulings
from framewarden.model.base import Model
from framewarden.model.conditions import Conditions
from framewarden.model.enforcement import EnforcementSettings
from framewarden.model.on_air import OnAir
from framewarden.model.propagation import FirstPropagation
from framewarden.model.station import FixedReceiver, StationKey
from framewarden.model.terrain import KnownLosses, TerrainLoss


class Grounds(Model):
    """Which rule of right of way applied, and who is at fault."""

    rule: int | None = None
    yield_to: StationKey | None = None
    at_fault: str | None = None  # a station's id
    because: str = ""


class DecisionRecord(Grounds):
    made_by: str = __version__
    state: State
    situation: Situation
    settings: EnforcementSettings
    ceiling_dbm: float  # the licence and the agreed site: the cap's other half
    action: Action


@dataclass(frozen=True)
class Replayed:
    interference: StationInterference
    ruling: Ruling
    cap_dbm: float
    action: Action | None


def inputs_by_role(
    conditions: Conditions, scene: Scene, terrain: Sequence[TerrainLoss] = ()
) -> dict[str, Sequence[Model]]:
    roles: dict[str, Sequence[Model]] = vars(scene) | {"conditions": (conditions,)}
    roles["neighbour"], roles["terrain"] = roles.pop("accepted"), terrain
    return roles


def _conditions(stored: dict[str, Any]) -> Conditions:
    conditions = Conditions.model_validate({"protect_own_stations": True} | stored)  # as in 0.1
    if "confidence_percent" in stored["propagation"]:  # every later release stores this key
        return conditions
    first = FirstPropagation.model_validate(stored["propagation"])
    return conditions.model_copy(update={"propagation": first})


def replay(station: str, record: DecisionRecord, inputs: dict[str, list[Any]]) -> Replayed:
    """Runs the engine and the state machine again; the recorded cap and action play no part."""
    conditions = _conditions(inputs["conditions"][0])
    ours, well, pending, listed = (
        [OnAir.model_validate(data) for data in inputs.get(role, [])]
        for role in ("ours", "healthy", "pending", "listed")
    )
    neighbours = [
        (OnAir if "station" in data else FixedReceiver).model_validate(data)
        for data in inputs.get("neighbour", [])
    ]
    newcomers = [Newcomer.model_validate(data) for data in inputs.get("newcomers", [])]
    healthy = {each.key: each for each in well}  # 0.1 stored none, and knew no fault
    scene = Scene(
        ours, [healthy.get(each.key, each) for each in ours], neighbours, pending, listed, newcomers
    )
    terrain = KnownLosses(map(TerrainLoss.model_validate, inputs.get("terrain", [])))
    assessor = Assessor(conditions, terrain)
    caps = rulings(assessor, scene)
    everyone = {each.key: each for each in (*pending, *neighbours)}
    interference = ruled(assessor.assess(ours, list(everyone.values())), caps, {}).stations[station]
    cap_dbm = min(caps[station].cap_dbm, record.ceiling_dbm)
    situation = record.situation.model_copy(update={"cap_dbm": cap_dbm})
    decision = step(record.state, situation, record.settings)
    return Replayed(interference, caps[station], cap_dbm, decision.action or decision.withheld)
