"""`framewarden check`."""

from typing import TYPE_CHECKING, Annotated

import typer

from framewarden.cli.options import AsJson, SiteFile

if TYPE_CHECKING:
    from collections.abc import Sequence

    from framewarden.model.on_air import Neighbour, OnAir
    from framewarden.model.site import Site


def check(
    site_file: SiteFile,
    as_json: AsJson = False,
    explain: Annotated[
        bool, typer.Option("--explain", help="Print each budget; draw the frames and the terrain.")
    ] = False,
    neighbour: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Show this neighbour's paths only. May be repeated."),
    ] = None,
    show_all: Annotated[
        bool, typer.Option("--all", help="Show every neighbour, not only the worst ten.")
    ] = False,
    remedies: Annotated[bool, typer.Option(help="Search for remedies to a violation.")] = True,
    live: Annotated[
        bool, typer.Option("--live", help="Add the neighbours that the daemon remembers.")
    ] = False,
) -> None:
    """Assess a site file as written, with no network.

    Exit status 1 if a path is below its target, or a station is above its cap, off the agreed
    frame, outside its agreed sites or beyond a licence limit.
    """
    from framewarden.cli.check_text import Printer
    from framewarden.cli.output import print_json
    from framewarden.decide.interference.lines import budget_lines
    from framewarden.decide.interference.report import site_report
    from framewarden.decide.k1_credit import caps_without_k1_dbm, k1_warning
    from framewarden.files.site import read_site_files
    from framewarden.files.site_terrain import terrain_of
    from framewarden.model.base import suggest
    from framewarden.model.errors import InputError

    files = read_site_files(site_file)
    site, terrain, notes = files.site, terrain_of(files.site), files.notes()
    ours: Sequence[OnAir] = site.stations_as_written()
    neighbours: Sequence[Neighbour] = site.neighbours_as_written()
    now = None
    if live:
        from framewarden.cli.check_live import Live

        now = Live(site, terrain)
        site, notes = now.site, [*notes, *now.notes()]
        ours, neighbours = now.rights.scene.ours, now.rights.scene.accepted
    names = [each.id for each in site.neighbours]
    for name in neighbour or ():
        if name not in names:
            hint = suggest(name, names[:50]) if names else "it lists none"
            raise InputError(f"--neighbour: '{name}' is not in {site_file}; {hint}")
    chosen = [each.key for each in site.neighbours if each.id in neighbour] if neighbour else None
    report = site_report(
        site.conditions,
        ours,
        neighbours,
        with_remedies=remedies,
        site_problems=_site_problems(site),
        terrain=terrain,
        assessed=now.rights.interference if now else None,
        scene=now.rights.scene if now else None,
    )
    caps_dbm = {each.id: each.interference.power_cap_dbm for each in report.stations}
    without_k1_dbm = caps_without_k1_dbm(site.conditions, ours, neighbours, caps_dbm, terrain)
    for each in report.stations:
        if each.id in without_k1_dbm:
            each.notes.append(k1_warning(without_k1_dbm[each.id]))
        each.notes.extend(terrain.notes if terrain else ())
        each.notes.extend(now.notes_on(each.id) if now else ())
    if as_json:
        document = report.as_json(chosen)
        document["notes"] = notes
        if explain:
            for entry, path in zip(document["paths"], report.paths(chosen), strict=True):
                entry["lines"] = [line._asdict() for line in budget_lines(path)]
        print_json(document)
    else:
        print("".join(f"Note: {note}\n" for note in notes), end="")
        Printer(site, chosen, terrain, show_all=show_all, explain=explain).print(report)
        if site.mqtt and not live:
            print(
                "Neighbours that declare themselves over MQTT are not included; --live adds them."
            )
    raise typer.Exit(0 if report.ok else 1)


def _site_problems(site: "Site") -> dict[str, list[str]]:
    listing = [station for station in site.stations if station.agreed_sites]
    if not listing:  # each stands at its one agreed site
        return {}
    from datetime import date

    from framewarden.core.offline import SavedState
    from framewarden.decide.relocation.placement import written_problems

    filed, today = SavedState(site).agreements, date.today()
    return {s.id: written_problems(s.public, filed.sites_of(s), today) for s in listing}


def register(app: typer.Typer) -> None:
    app.command()(check)
