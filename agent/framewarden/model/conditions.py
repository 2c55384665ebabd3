"""Everything besides the stations themselves that an assessment depends on."""

from typing import Literal

from pydantic import Field

from framewarden.model.base import Model, Name
from framewarden.model.rulebook import NamedRulebook
from framewarden.model.station import Environment

PathKind = Literal["bs-bs", "bs-ue", "ue-bs", "ue-ue"]
Direction = Literal["outgoing", "incoming"]
Disposition = Literal["enforce", "alarm", "report"]


class Propagation(Model):
    margin_db: float = Field(default=0, ge=0, le=60)  # taken off every interfering path's loss


class Agreement(Model):
    """What two operators agreed in place of the rulebook."""

    operators: tuple[Name, Name]
    du_target_db: float | None = Field(default=None, ge=-100, le=100)
    dispositions: dict[PathKind, Disposition] = Field(default_factory=dict)


class Conditions(Model):
    rulebook: NamedRulebook
    environment: Environment
    propagation: Propagation = Propagation()
    agreements: tuple[Agreement, ...] = ()
