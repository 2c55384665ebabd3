"""Cuts on stations that have left the site file, or were renamed: nothing will undo them."""

from collections.abc import Container

from framewarden.decide.alarms import cut_text
from framewarden.decide.control.cut_record import CUSTODY_ROW, CutRecord
from framewarden.model.alarm import Alarm
from framewarden.state.store import Store


class LeftBehind:
    def __init__(self) -> None:
        self._cuts: dict[str, str] = {}

    def review(self, store: Store, stations: Container[str]) -> None:
        """At a start or reload. One that is still missing at the next reload is given up."""
        told, self._cuts = self._cuts, {}
        for name in store.names_under(CUSTODY_ROW):
            custody = None if name in stations else store.recall(CUSTODY_ROW + name, CutRecord)
            if custody and name in told:
                store.remember(CUSTODY_ROW + name, CutRecord())
            elif custody and (text := cut_text(custody, unseen=True)):
                self._cuts[name] = text

    def alarms(self) -> list[Alarm]:
        if not self._cuts:
            return []
        what = "; ".join(f"{name}: {text}" for name, text in self._cuts.items())
        message = (
            f"{what}; it is no longer in the site file, so this will not be undone; "
            "put its id back, or set it by hand, and reload"
        )
        return [Alarm(name="cut_left_behind", station="", message=message)]
