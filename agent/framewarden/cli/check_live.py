"""`check --live`: the site among the neighbours that its daemon remembers, under right of way."""

from framewarden.core.offline import SavedState
from framewarden.decide.control.station_alarms import cut_text
from framewarden.decide.right_of_way import words
from framewarden.model.site import Site
from framewarden.model.terrain import TerrainLosses
from framewarden.radio.fleet import station_of


class Live:
    def __init__(self, site: Site, terrain: TerrainLosses | None) -> None:
        self._saved = SavedState(site)
        self.rights = self._saved.assessed(terrain).rights
        everyone = tuple(map(station_of, self._saved.table.neighbours()))
        self.site = site.model_copy(update={"neighbours": everyone})

    def notes(self) -> list[str]:
        count = len(self._saved.table.declared)
        found = [
            f"neighbours that the daemon has heard and remembers: {count}",
            "our own stations are taken as written and healthy; the daemon's status shows faults",
            self._saved.problem,
        ]
        return [*filter(None, found), *(alarm.message for alarm in words.alarms(self.rights))]

    def notes_on(self, station: str) -> list[str]:
        state, notes = self._saved.core.stations[station], []
        if state.assessment and state.assessment.grounds.rule:
            notes.append(state.assessment.grounds.because)
        if cut := cut_text(state.cut, unseen=True):
            notes.append(f"{cut}. This check takes it as healthy; `replay` shows that decision")
        return notes
