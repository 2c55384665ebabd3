"""The move sequence: from a step and the evidence to the next step. It writes nothing itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from pydantic import Field

from framewarden.decide.relocation.site_terms import Stand
from framewarden.model.base import Model
from framewarden.model.relocation import AgreedSite

Step = Literal["rf-off", "position", "timing", "neighbours", "declaration", "rf-on", "particulars"]
STEPS: tuple[Step, ...] = get_args(Step)
TITLES: dict[Step, str] = {
    "rf-off": "RF off",
    "position": "moved, and position confirmed",
    "timing": "timing locked",
    "neighbours": "neighbours reassessed",
    "declaration": "declaration updated",
    "rf-on": "RF on at the cap",
    "particulars": "particulars written",
}


@dataclass(frozen=True)
class StepCheck:
    met: bool | None  # None: there is no telling just now
    text: str  # what was seen, or what is awaited


class Passed(Model):
    at: str  # UTC, ISO 8601
    text: str


class Move(Model):
    id: str
    site: AgreedSite
    origin: Stand
    target: Stand
    announced: bool = True
    vouched: tuple[Step, ...] = ()  # a person's word, where nothing measures
    passed: dict[Step, Passed] = Field(default_factory=dict)
    step: Step = "rf-off"
    ended: Literal["done", "cancelled"] | None = None

    @property
    def keeps_rf_off(self) -> bool:
        return not self.ended and STEPS.index(self.step) < STEPS.index("rf-on")

    @property
    def is_under_way(self) -> bool:
        """Until the station is on the air again."""
        return not self.ended and self.step != "particulars"


def step_move(move: Move, checks: Mapping[Step, StepCheck], at: str) -> Move:
    """At most one step forward, so that each rests on what was done after the last.

    Until RF is on, a step that is seen to hold no longer is taken again.
    """
    index = STEPS.index(move.step)
    on_the_air = move.step == "rf-on" and checks["rf-off"].met is not True
    for earlier in STEPS[:index] if move.is_under_way and not on_the_air else ():
        if checks[earlier].met is False:
            kept = {s: p for s, p in move.passed.items() if STEPS.index(s) < STEPS.index(earlier)}
            return move.model_copy(update={"step": earlier, "passed": kept})
    check = checks[move.step]
    if not check.met:
        return move
    passed = {"passed": move.passed | {move.step: Passed(at=at, text=check.text)}}
    if move.step == STEPS[-1]:
        return move.model_copy(update=passed | {"ended": "done"})
    return move.model_copy(update=passed | {"step": STEPS[index + 1]})
