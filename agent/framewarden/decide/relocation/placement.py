"""From what is remembered of a station's moves to how it stands now."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from framewarden.decide.relocation.move import Move
from framewarden.decide.relocation.site_terms import (
    Stand,
    mounting_breaches,
    power_breaches,
    stand_of,
    standing,
    untold_stand,
    why_not_here,
)
from framewarden.decide.relocation.whereabouts import contains, distance_m, site_at
from framewarden.decide.right_of_way.rules import is_good_date
from framewarden.model.base import Model
from framewarden.model.relocation import DEFAULT_TOLERANCE_M, AgreedSite
from framewarden.model.station import Position, Station


class PlaceRecord(Model):
    """Journalled, so that a restart forgets no move."""

    version: Literal[1] = 1
    today: date | None  # the last good date
    written: Stand  # the site file's, to notice when a person changes it
    settled: Stand  # where it last went on the air
    confirmed: Position | None = None
    disputed: tuple[str, ...] = ()
    mounted: Stand | None = None  # as a person said when they moved it
    move: Move | None = None  # the latest

    @property
    def target(self) -> Stand | None:
        return self.move.target if self.move and self.move.is_under_way else None

    @property
    def favoured(self) -> list[str | None]:
        return [stand.site for stand in (self.target, self.mounted, self.settled) if stand]


@dataclass(frozen=True)
class Placement:
    site: AgreedSite | None
    stand: Stand
    station: Station  # what is assessed and declared
    problem: str | None  # why it may not transmit here


def reconciled(record: PlaceRecord | None, written: Station, today: date) -> PlaceRecord:
    """What a person has changed in the site file since is newer than what we remember."""
    now = stand_of(written, None)
    record = record or PlaceRecord(today=today, written=now, settled=now)
    edits = {key: value for key, value in now if value != getattr(record.written, key)}
    changes: dict[str, object] = {"written": now}
    if record.today and not is_good_date(record.today, None, clock_stepped=False):
        changes["today"] = None
    if edits.pop("position", None) and (
        distance_m(now.position, record.written.position) > DEFAULT_TOLERANCE_M
    ):
        changes["confirmed"] = None
    if record.mounted:
        changes["mounted"] = record.mounted.model_copy(update=edits)
    if record.move and record.target:
        target = record.target.model_copy(update=edits)
        changes["move"] = record.move.model_copy(update={"target": target})
    return record.model_copy(update=changes)


def written_problems(written: Station, sites: Sequence[AgreedSite], today: date) -> list[str]:
    """What would be wrong if the station stood and transmitted just as it is written."""
    placed = place(written, sites, reconciled(None, written, today))
    if placed.problem:
        return [placed.problem]
    assert placed.site
    breaches = mounting_breaches(written, placed.site)
    breaches += power_breaches(written.carrier.power_dbm, placed.site)
    return [f"at '{placed.site.name}', {breach.text}" for breach in breaches]


def place(written: Station, sites: Sequence[AgreedSite], record: PlaceRecord) -> Placement:
    """Within a site's tolerance it stands at the agreed position: jitter changes nothing."""
    position, move, target = record.confirmed or written.position, record.move, record.target
    site = site_at(position, sites, record.today, record.favoured)
    if site and target and site.name == target.site:
        stand = target
    elif move and target and move.step == "position":
        stand = move.origin  # silent on a lorry, it must not claim protection along the road
    elif site is None:
        last = record.mounted or stand_of(written, None)
        stand = last.model_copy(update={"site": None, "position": position})
    elif record.mounted and contains(site, record.mounted.position):
        stand = record.mounted.model_copy(update={"site": site.name, "position": site.position})
    else:
        stand = untold_stand(written, site) if record.confirmed else stand_of(written, site.name)
    problem = why_not_here(position, site, sites, record.today)
    return Placement(site, stand, standing(written, stand), problem)
