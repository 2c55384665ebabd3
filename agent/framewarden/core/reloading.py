"""A reload in three parts, so that the old assessment stays in force until the new one is ready."""

from collections.abc import Callable
from dataclasses import dataclass

from framewarden.core.site import SiteCore
from framewarden.core.surroundings import Terrain
from framewarden.decide.right_of_way.assessment import RightOfWay
from framewarden.exchange.neighbours.table import NeighbourTable
from framewarden.model.moment import Moment
from framewarden.model.rows import Rows
from framewarden.model.site import Site


@dataclass(frozen=True)
class Prepared:
    site: Site
    terrain: Terrain
    assessed: tuple[NeighbourTable, RightOfWay] | None  # None: the old ones still hold
    stamp: object


def begin(
    core: SiteCore, site: Site, rows: Rows, terrain: Terrain, now: Moment
) -> Callable[[], Prepared]:
    """Takes copies, and gives the slow part, which another thread may run while the core goes on.

    `rows` must have all that the core has yet to save.
    """
    old, rows, stamp = core.site, dict(rows), _stamp(core)
    stations = core.line_up(site, rows, now).stations
    table_for = core.table.successor()

    def prepare() -> Prepared:
        # Ten thousand listed neighbours are not kept twice.
        known = {each.key: each for each in old.neighbours}
        listed = tuple(same if (same := known.get(n.key)) == n else n for n in site.neighbours)
        new = site.model_copy(update={"neighbours": listed})
        if _grounds(new) == _grounds(old):
            return Prepared(new, terrain, None, stamp)
        table = table_for(new, now)
        rights = core.right_of_way(new, rows, table, stations)
        rights.review(now.unix_s, terrain, connected=False)
        _ = rights.interference  # or its first reader would hold up the stations
        return Prepared(new, terrain, (table, rights), stamp)

    return prepare


def is_outdated(core: SiteCore, prepared: Prepared) -> bool:
    """Then begin again. Whatever else has happened meanwhile, `finish` catches up with."""
    return prepared.assessed is not None and prepared.stamp != _stamp(core)


def finish(core: SiteCore, prepared: Prepared, rows: Rows, now: Moment) -> dict[str, str]:
    """Gives each known station's former id. `SiteCore.connected` must follow."""
    lineup = core.line_up(prepared.site, rows, now)
    if prepared.assessed:
        table, rights = prepared.assessed
        table.take_over(core.table)
        rights.save_again(table.changed)
        core.table, core.rights = table, rights
    core.terrain = prepared.terrain
    core.adopt(prepared.site, lineup)
    return lineup.former


def _grounds(site: Site) -> tuple[object, ...]:
    """All that the table of neighbours and right of way rest on."""
    ours = [station.public for station in site.stations]
    return site.conditions, ours, site.neighbours, site.mqtt, site.enforcement.accept


def _stamp(core: SiteCore) -> object:
    return core.neighbour_orders, core.table.introduced, core.rights.is_new, core.incomplete
