"""`check --live`: the site among the neighbours that its daemon remembers, under right of way."""

from contextlib import suppress

from framewarden.decide.alarms import cut_text
from framewarden.decide.control.cut_record import CUSTODY_ROW, CutRecord
from framewarden.decide.right_of_way import words
from framewarden.model.site import Site
from framewarden.model.terrain import TerrainLosses
from framewarden.radio.fleet import station_of
from framewarden.state.offline import SavedState


class Live:
    def __init__(self, site: Site, terrain: TerrainLosses | None) -> None:
        self._saved = SavedState(site)
        self.rights = self._saved.rights(terrain)
        everyone = tuple(map(station_of, self._saved.table.neighbours()))
        self.site = site.model_copy(update={"neighbours": everyone})

    def notes(self) -> list[str]:
        count = len(self._saved.table.declared)
        found = [
            f"neighbours that the daemon has heard and remembers: {count}",
            self._saved.problem,
        ]
        return [*filter(None, found), *(alarm.message for alarm in words.alarms(self.rights))]

    def notes_on(self, station: str) -> list[str]:
        ruling, notes = self.rights.rulings[station], []
        if ruling.rule:
            notes.append(words.grounds(self.rights, station, ruling).because)
        with suppress(KeyError, ValueError):
            custody = CutRecord.model_validate_json(self._saved.rows[CUSTODY_ROW + station])
            if cut := cut_text(custody, unseen=True):
                notes.append(f"{cut}. This check takes it as healthy; `replay` shows that decision")
        return notes
