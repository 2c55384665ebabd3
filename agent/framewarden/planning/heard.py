"""Planning with the neighbours that the daemon has heard, besides those that are listed."""

from framewarden.model.on_air import OnAir
from framewarden.model.site import Site
from framewarden.planning.wording import Note, note


def with_heard_neighbours(site: Site) -> tuple[Site, list[Note]]:
    """From the daemon's saved state, with no network. The notes say what was added."""
    if site.mqtt is None:
        return site, []
    from framewarden.exchange.known import known_neighbours  # slow to load, and often not needed

    known = known_neighbours(site)
    everyone = tuple(each.station if isinstance(each, OnAir) else each for each in known.neighbours)
    heard = {each.key for each in everyone} - {each.key for each in site.neighbours}
    notes = [note("heard", count=len(heard))]
    if known.problem:
        notes.append(note("heard_problem", what=known.problem))
    return site.model_copy(update={"neighbours": everyone}), notes
