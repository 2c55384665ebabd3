"""`framewarden neighbours`."""

from collections.abc import Iterator
from typing import Annotated, Any

import typer

from framewarden.cli.options import AsJson, SiteFile
from framewarden.cli.output import console, print_json
from framewarden.model.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(neighbours)


def neighbours(
    site: SiteFile,
    remove: Annotated[
        str | None, typer.Option(metavar="ID", help="Stop protecting a neighbour that has gone.")
    ] = None,
    accept: Annotated[
        str | None, typer.Option(metavar="ID", help="Protect it on the terms that it now declares.")
    ] = None,
    refuse: Annotated[
        str | None, typer.Option(metavar="ID", help="Leave it pending, with no alarm.")
    ] = None,
    operator: Annotated[str | None, typer.Option(help="Only this operator's.")] = None,
    as_json: AsJson = False,
) -> None:
    """List the running daemon's neighbours and their standing; accept, refuse or remove one."""
    from framewarden.cli.daemon_client import ask_daemon
    from framewarden.files.site import load_site

    given = {"remove": remove, "accept": accept, "refuse": refuse}
    orders = [(verb, name) for verb, name in given.items() if name is not None]
    if len(orders) > 1:
        raise InputError("give only one of --accept, --refuse and --remove")
    loaded = load_site(site)
    answer = ask_daemon(loaded, "/api/v1/neighbours")
    known = answer["neighbours"] + (answer["forgotten"] if remove else [])
    rows = [row for row in known if operator in (None, row["operator"])]
    if not orders:
        print_json({"neighbours": rows}) if as_json else _print_table(rows)
        return
    ((verb, name),) = orders
    owners = sorted({row["operator"] for row in rows if row["id"] == name})
    if not owners:
        raise InputError(f"the daemon knows no neighbour '{name}'")
    if len(owners) > 1:
        raise InputError(f"{' and '.join(owners)} each have a '{name}': add --operator")
    answer = ask_daemon(loaded, f"/api/v1/neighbours/{verb}", {"operator": owners[0], "id": name})
    if as_json:
        print_json(answer)
        return
    done = f"{name} of {owners[0]} is {verb.removesuffix('e')}ed"
    print(done + ", but it holds us pending too, so both yield" * answer.get("both_yield", False))
    if answer.get("may_be_on_air"):
        print("Its daemon seems to be running. If so, it comes back when it is next heard.")


def _print_table(rows: list[dict[str, Any]]) -> None:
    from rich.table import Table

    from framewarden.decide.timing.words import duration_text

    if not rows:
        print("no neighbours are known")
        return
    table = Table("neighbour", "operator", "standing", "source", "last heard", "notes", box=None)
    for row in sorted(rows, key=lambda row: row["standing"] == "accepted"):
        heard = "" if row["age_s"] is None else f"{duration_text(row['age_s'])} ago"
        names = (row[key] for key in ("id", "operator", "standing", "source"))
        table.add_row(*names, heard, "; ".join(_notes(row)))
    console().print(table)
    for operator, contact in sorted({(r["operator"], r["contact"]) for r in rows if r["contact"]}):
        print(f"To reach {operator}: {contact}")


def _notes(row: dict[str, Any]) -> Iterator[str]:
    from framewarden.decide.interference.paths import floor_dbm

    yield from (flag.replace("_", " ") for flag in ("stale", "refused", "both_yield") if row[flag])
    yield from filter(None, (row["accepted_because"], *row["changes"], *row["problems"]))
    for cost in row["accepting_costs"]:
        yield f"accepting caps {cost['station']} at {floor_dbm(cost['power_cap_dbm']):.1f} dBm"
