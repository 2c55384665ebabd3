"""A decision with all that it rested on, and working it out again."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from framewarden import __version__
from framewarden.decide.control.cut_record import Action
from framewarden.decide.control.enforcement import step
from framewarden.decide.control.inhibits import KINDS, Inhibit
from framewarden.decide.control.interlock import mandate, ordered
from framewarden.decide.control.orders import Order, OrderKind
from framewarden.decide.control.situation import Constraints, EnforcementState, Situation
from framewarden.decide.interference.assessor import Assessor, StationInterference
from framewarden.decide.right_of_way.caps import Newcomer, Ruling, Scene, ruled, rulings
from framewarden.model.base import Model
from framewarden.model.conditions import Conditions
from framewarden.model.enforcement import EnforcementSettings
from framewarden.model.on_air import OnAir
from framewarden.model.propagation import FirstPropagation
from framewarden.model.station import FixedReceiver, StationKey
from framewarden.model.terrain import KnownLosses, TerrainLoss

_SAME_CAP_DB = 0.001


class Grounds(Model):
    """Which rule of right of way applied, and who is at fault."""

    rule: int | None = None
    yield_to: StationKey | None = None
    at_fault: str | None = None  # a station's id
    because: str = ""


class DecisionRecord(Grounds):
    version: Literal[2] = 2
    made_by: str = __version__
    state: EnforcementState
    situation: Situation  # its mandate is only shown: a replay works that out again
    settings: EnforcementSettings
    mode: Literal["observe", "enforce"]
    cap_dbm: float
    ceiling_dbm: float  # the licence and the agreed site: the cap's other half
    orders: tuple[Order, ...] = ()
    inhibits: tuple[Inhibit, ...] = ()
    moving: str | None = None
    action: Action


def read_record(text: str) -> DecisionRecord:
    """Of any release. Raises ValueError or LookupError."""
    stored = json.loads(text)
    return DecisionRecord.model_validate(stored if "version" in stored else _from_flags(stored))


def _from_flags(stored: dict[str, Any]) -> dict[str, Any]:
    """Version 1 had a flag for each kind of order, and no record of the order itself."""
    state, old = dict(stored["state"]), stored["situation"]
    state["cut"] = state.pop("custody")
    gives_back = old.get("give_back_dbm") is not None
    flags: dict[OrderKind, object] = {
        "lockout": old.get("lockout"),
        "hold": old["mode"] == "hold" or gives_back,
        "awaits_release": not old.get("rf_may_come_on", True),
        "cut_approval": old.get("approved_dbm") is not None,
    }
    orders = [
        Order(
            id=f"old-{kind}",
            kind=kind,
            reason=str(flag).removeprefix("locked out: ") if kind == "lockout" else "",
            restore=kind == "hold" and gives_back,
            power_dbm=old["approved_dbm"] if kind == "cut_approval" else None,
        )
        for kind, flag in flags.items()
        if flag
    ]
    off, in_doubt = old["must_be_off"], not (old["may_restore"] or gives_back)
    reasons = {"position_not_agreed": off, "neighbours_unheard": in_doubt and "a doubt"}
    inhibits = [Inhibit(k, k, why, KINDS[k].switches_off) for k, why in reasons.items() if why]
    mode = "observe" if old["mode"] == "observe" else "enforce"
    situation = {key: old.get(key) for key in Situation.__dataclass_fields__} | {
        "enforcing": old["mode"] == "enforce",
        "must_be_off": old.get("lockout") or old["must_be_off"],
        "at_once": bool(old.get("lockout")),
        "ordered_back": gives_back,
    }
    constraints = {"mode": mode, "cap_dbm": old["cap_dbm"], "orders": orders, "inhibits": inhibits}
    return stored | constraints | {"state": state, "situation": situation}


@dataclass(frozen=True)
class Replayed:
    interference: StationInterference
    ruling: Ruling
    cap_dbm: float
    inhibits: tuple[Inhibit, ...]
    action: Action | None
    is_written: bool  # and not only withheld

    def agrees_with(self, record: DecisionRecord, event_name: str) -> bool:
        same_cap = math.isclose(self.cap_dbm, record.cap_dbm, abs_tol=_SAME_CAP_DB)
        was_written = not event_name.startswith("would-")
        return same_cap and (self.action, self.is_written) == (record.action, was_written)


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


def replay(
    station: str,
    record: DecisionRecord,
    inputs: dict[str, list[Any]],
    journalled: Sequence[Order] = (),
) -> Replayed:
    """Runs the engine, the interlock and the state machine again.

    The recorded cap and action play no part. `journalled` are the orders that stood by the
    journal's own account, which count even if the daemon had lost sight of them.
    """
    conditions = _conditions(inputs["conditions"][0])
    ours, well, pending, listed, failing = (
        [OnAir.model_validate(data) for data in inputs.get(role, [])]
        for role in ("ours", "healthy", "pending", "listed", "failing")
    )
    neighbours = [
        (OnAir if "station" in data else FixedReceiver).model_validate(data)
        for data in inputs.get("neighbour", [])
    ]
    newcomers = [Newcomer.model_validate(data) for data in inputs.get("newcomers", [])]
    healthy = {each.key: each for each in well}  # 0.1 stored none, and knew no fault
    well = [healthy.get(each.key, each) for each in ours]
    scene = Scene(ours, well, neighbours, pending, listed, newcomers, failing)
    terrain = KnownLosses(map(TerrainLoss.model_validate, inputs.get("terrain", [])))
    assessor = Assessor(conditions, terrain)
    caps = rulings(assessor, scene)
    everyone = {each.key: each for each in (*pending, *neighbours)}
    interference = ruled(assessor.assess(ours, list(everyone.values())), caps, {}).stations[station]
    cap_dbm = min(caps[station].cap_dbm, record.ceiling_dbm)
    orders = tuple({each.id: each for each in (*journalled, *record.orders)}.values())
    found = (each for each in record.inhibits if not each.is_order)
    standing = (*ordered(orders, record.moving), *found)
    constraints = Constraints(
        record.mode, cap_dbm, record.ceiling_dbm, orders, standing, record.moving
    )
    allowed = mandate(constraints, record.state.cut, record.situation.reading)
    decision = step(record.state, replace(record.situation, **vars(allowed)), record.settings)
    action = decision.action or decision.withheld
    return Replayed(interference, caps[station], cap_dbm, standing, action, bool(decision.action))
