"""One step of a controller while it is being worked out."""

from dataclasses import replace
from typing import Any

from framewarden.decide.control.effects import Effect, Note
from framewarden.decide.control.situation import EnforcementState
from framewarden.decide.control.state import StationState
from framewarden.decide.observed import observe
from framewarden.decide.relocation.site_terms import position_text
from framewarden.decide.relocation.tracking import Place
from framewarden.model.moment import Moment


class Step:
    def __init__(self, state: StationState, now: Moment) -> None:
        self.state, self.now = state, now
        self.effects: list[Effect] = []

    def set(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)

    def ask(self, *effects: Effect) -> None:
        self.effects += effects

    def note(self, kind: str, name: str, message: str) -> None:
        self.effects.append(Note(kind, name, message))

    def set_enforcement(self, enforcement: EnforcementState) -> None:
        self.set(decision=replace(self.state.decision, state=enforcement))

    def set_place(self, place: Place) -> None:
        """And with it the station as it is observed, which rests on the place and the reading."""
        before, polls = self.state.place, self.state.polls
        site, position = place.placement.site, place.record.confirmed
        if position and position != before.record.confirmed and site != before.placement.site:
            name, where = ("arrived", f"at '{site.name}'") if site else ("away", "elsewhere")
            self.note("move", name, f"the station is {where}: {position_text(position)}")
        observed = observe(place.placement.station, polls.value, reachable=not polls.unreachable)
        if place.measured:
            observed = replace(observed, measured=(*observed.measured, "position"))
        self.set(place=place.judged(observed), observed=observed)
