"""What the daemon last knew, with no daemon, network or key. It creates nothing."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import cached_property

from pydantic import ValidationError

from framewarden.decide.relocation.placement import PlaceRecord, place, reconciled, record_key
from framewarden.decide.right_of_way.assessment import RightOfWay
from framewarden.exchange.clock import read_clocks
from framewarden.exchange.neighbours.table import NeighbourTable
from framewarden.model.errors import InputError
from framewarden.model.on_air import OnAir
from framewarden.model.site import LocalStation, Site
from framewarden.model.terrain import TerrainLosses
from framewarden.state import agreements, upgrade
from framewarden.state.database import FILE_NAME, read_rows, reading
from framewarden.state.schema import INCOMPLETE_ROW


class SavedState:
    def __init__(self, site: Site) -> None:
        saved = read_rows(site.state_dir)
        self._site, self.rows, self._error = site, saved.rows, saved.error

    @cached_property
    def table(self) -> NeighbourTable:
        """Heartbeats are saved seldom, so an age in it may be too high."""
        return NeighbourTable(self._site, self.rows, read_clocks())

    @property
    def problem(self) -> str | None:
        """Why the neighbours may be too few: show it to the user."""
        incomplete = self._site.mqtt and INCOMPLETE_ROW in self.rows
        if self._error or self.table.damaged or incomplete:
            why = self._error or "the state was damaged, upgraded or restored"
            return f"{why}; neighbours heard over MQTT may be missing"
        return None

    @cached_property
    def agreements(self) -> agreements.Filed:
        filed = agreements.load(self.rows)
        filed.problems += [str(self._error)] if self._error else []
        return filed

    def ours(self) -> list[OnAir]:
        """Where each of our stations now stands, healthy and at its licensed power."""
        return [self._standing(station) for station in self._site.stations]

    def rights(self, terrain: TerrainLosses | None) -> RightOfWay:
        rights = RightOfWay(self._site, self.rows, self.table)
        rights.see_terrain(terrain)
        for each in self.ours():
            rights.place(each, each.station)
        rights.review(time.time(), connected=False)
        return rights

    def _standing(self, station: LocalStation) -> OnAir:
        stored = self.rows.get(record_key(station.id))
        try:
            record = PlaceRecord.model_validate_json(stored) if stored else None
        except ValidationError:
            raise InputError(f"the journal's record of where {station.id} is was damaged") from None
        record = reconciled(record, station.public, date.today())
        placed = place(station.public, self.agreements.sites_of(station), record)
        return OnAir.as_written(placed.station, self._site.rulebook)


@contextmanager
def journal_of(site: Site) -> Iterator[sqlite3.Connection]:
    folder = site.state_dir
    with reading(folder) as (db, damaged):
        if not ((folder / FILE_NAME).exists() or upgrade.old_files(folder)):
            raise InputError(f"{folder / FILE_NAME}: no journal yet; `framewarden run` makes it")
        if any(path.name == upgrade.JOURNAL for path in damaged):
            raise InputError(f"{folder / upgrade.JOURNAL} is damaged")
        yield db
