"""`framewarden trust`."""

from pathlib import Path
from typing import Annotated

import typer

from framewarden.cli.options import AsJson, SiteFile
from framewarden.cli.output import print_json
from framewarden.model.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(trust)


def trust(
    site: SiteFile,
    card: Annotated[
        Path | None, typer.Argument(metavar="[CARD]", help="A neighbour's card, to add.")
    ] = None,
    fingerprint: Annotated[
        str | None,
        typer.Option(metavar="DIGITS", help="As its operator read it out; else you are asked."),
    ] = None,
    revoke: Annotated[
        str | None,
        typer.Option(metavar="KEY", help="Believe this key no more, nor any that it vouched for."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only show the card, and what it would cost.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Add a neighbour's card, revoke a key, or list the keys. A running daemon takes it at once."""
    from framewarden.cli import trusting
    from framewarden.cli.daemon_client import reload_daemon, reload_text
    from framewarden.files.site import load_site

    if (card and revoke is not None) or ((fingerprint is not None or dry_run) and not card):
        raise InputError("give a card, with or without --fingerprint, or --revoke alone")
    loaded = load_site(site)
    if card is None and revoke is None:
        keys = trusting.listed(loaded)
        print_json({"keys": keys}) if as_json else print(trusting.list_text(keys))
        return
    told = {}
    if card:
        read = trusting.checked_card(loaded, card)
        told["cost"] = cost = trusting.cost_of(loaded, read)
        trusting.describe(read, cost)
        if dry_run:
            print_json(told) if as_json else print("Nothing is added.")
            return
        done = trusting.add(loaded, read, fingerprint)
    else:
        done = trusting.revoke(loaded, revoke or "")
    if not as_json:
        print(done)
    reloaded = reload_daemon(loaded)
    if as_json:
        print_json({"keys": trusting.listed(load_site(site)), "reloaded": reloaded} | told)
    else:
        print(reload_text(reloaded))
