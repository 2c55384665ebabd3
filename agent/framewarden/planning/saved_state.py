"""Planning with what the state folder adds to the site file: neighbours and agreed sites."""

from framewarden.core.offline import SavedState
from framewarden.model.on_air import OnAir
from framewarden.model.site import Site
from framewarden.planning.wording import Note, note


def with_saved_state(site: Site) -> tuple[Site, list[Note]]:
    """It uses no network and creates nothing. The notes say what may be missing."""
    saved = SavedState(site)
    site, notes = _with_heard_neighbours(site, saved)
    filed = saved.agreements
    stations = tuple(
        each.model_copy(update={"agreed_sites": filed.sites_of(each)}) if filed.of(each) else each
        for each in site.stations
    )
    notes += [note("agreement_problem", what=problem) for problem in filed.problems]
    return site.model_copy(update={"stations": stations}), notes


def _with_heard_neighbours(site: Site, saved: SavedState) -> tuple[Site, list[Note]]:
    if site.mqtt is None and not saved.table.has_declared:
        return site, []
    known = saved.table.neighbours()
    everyone = tuple(each.station if isinstance(each, OnAir) else each for each in known)
    heard = {each.key for each in everyone} - {each.key for each in site.neighbours}
    notes = [note("heard", count=len(heard))]
    if saved.problem:
        notes.append(note("heard_problem", what=saved.problem))
    return site.model_copy(update={"neighbours": everyone}), notes
