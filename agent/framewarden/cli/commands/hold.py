"""`framewarden hold`."""

from typing import Annotated

import typer

from framewarden.cli.durations import duration_s
from framewarden.cli.options import AsJson, OneStation, OrderId, SiteFile
from framewarden.cli.orders_text import Json, inhibit_lines, print_answer, what_follows
from framewarden.model.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(hold)


def hold(
    site: SiteFile,
    duration: Annotated[
        str | None, typer.Option("--for", help="How long, such as 30m. At most 24h.")
    ] = None,
    reason: Annotated[str | None, typer.Option(help="Why. It goes in the journal.")] = None,
    release: Annotated[bool, typer.Option("--release", help="End the hold now.")] = False,
    restore: Annotated[
        bool, typer.Option("--restore", help="Give a cut station its power back meanwhile.")
    ] = False,
    order_id: OrderId = None,
    station: OneStation = None,
    as_json: AsJson = False,
) -> None:
    """Suspend the running daemon's enforcement for a time."""
    from framewarden.cli.daemon_client import ask_daemon
    from framewarden.files.site import daemon_address

    if release and not (duration or reason or restore):
        which = {"station": station, "id": order_id}
        answer = ask_daemon(daemon_address(site), "/api/v1/hold/release", which)
        done = ""
    elif duration and reason and reason.strip() and not (release or order_id):
        for_s = duration_s(duration, "--for")
        body = {"station": station, "duration_s": for_s, "reason": reason, "restore": restore}
        answer = ask_daemon(daemon_address(site), "/api/v1/hold", body)
        done = f"enforcement suspended for {for_s:g} s, as order {answer['id']}; "
    else:
        raise InputError("give both --for and --reason; or --release, with --id if need be")
    print_answer(answer, as_json, lambda entry: _text(entry, done, answer.get("id"), restore))


def _text(entry: Json, done: str, new_id: str | None, restore: bool) -> str:
    others = [each for each in entry["inhibits"] if each["id"] != new_id]
    if restore or (new_id is None and entry["switched_off"]):
        return f"{done}{what_follows(entry | {'inhibits': others})}"
    if holds := [each for each in others if each["kind"] == "hold"]:
        return f"{done}still standing:{inhibit_lines(holds)}"
    return done.removesuffix("; ") or "no hold stands"
