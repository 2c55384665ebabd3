"""`framewarden lockout`, `approve-cut`, `confirm-power` and `confirm-date`."""

import time
from typing import TYPE_CHECKING, Annotated, Any

import typer

from framewarden.cli.options import AsJson, OneStation, OrderId, SiteFile
from framewarden.cli.orders_text import print_answer, what_follows
from framewarden.cli.output import print_json
from framewarden.model.errors import InputError

if TYPE_CHECKING:
    from framewarden.model.site import DaemonAddress

_OFF_WITHIN_S = 10


def register(app: typer.Typer) -> None:
    for command in lockout, approve_cut, confirm_power, confirm_date:
        app.command()(command)


def lockout(
    site: SiteFile,
    reason: Annotated[
        str | None, typer.Option(help="Why; or with --release, which of several.")
    ] = None,
    release: Annotated[bool, typer.Option("--release", help="Let RF come on again.")] = False,
    order_id: OrderId = None,
    station: OneStation = None,
    as_json: AsJson = False,
) -> None:
    """Switch RF off, and keep it off until it is released.

    It acts in observe mode and under a hold too. Exit status 1: RF is not yet read back as off.
    """
    from framewarden.cli.daemon_client import ask_daemon
    from framewarden.files.site import daemon_address

    if not (release or (reason and reason.strip() and order_id is None)):
        raise InputError("give --reason, or --release; --id goes with --release")
    order = {"station": station, "reason": reason}
    if release:
        answer = ask_daemon(
            daemon_address(site), "/api/v1/lockout/release", order | {"id": order_id}
        )
        print_answer(answer, as_json, _released)
        return
    try:
        loaded = daemon_address(site)
        answer = ask_daemon(loaded, "/api/v1/lockout", order, may_come_late=True)
    except InputError as error:
        raise InputError(f"NOT locked out, and RF may be on: {error}") from None
    _await_rf_off(loaded, answer["stations"])
    print_answer(answer, as_json, lambda entry: _locked(entry, answer["id"]))
    raise typer.Exit(0 if all(each["rf_off"] for each in answer["stations"]) else 1)


def _await_rf_off(site: "DaemonAddress", entries: list[dict[str, Any]]) -> None:
    from framewarden.cli.daemon_client import NoDaemon, ask_daemon

    deadline_s = time.monotonic() + _OFF_WITHIN_S
    while True:
        try:
            stations = ask_daemon(site, "/api/v1/status?station=")["stations"]
        except NoDaemon:  # the order stands all the same, and its id must be told
            stations = []
        confirmed = {each["id"] for each in stations if each["rf_confirmed_off"]}
        for entry in entries:
            entry["rf_off"] = entry["id"] in confirmed
        if all(entry["rf_off"] for entry in entries) or time.monotonic() > deadline_s:
            return
        time.sleep(0.1)


def _locked(entry: dict[str, Any], order_id: str) -> str:
    if entry["rf_off"]:
        return f"locked out, as order {order_id}; the station reports RF off"
    return (
        f"locked out, as order {order_id}, but RF is NOT confirmed off;"
        " switch it off by hand before any work"
    )


def _released(entry: dict[str, Any]) -> str:
    still = f"still locked out: {entry['lockout']}; " if entry["lockout"] else ""
    return still + what_follows(entry)


def approve_cut(site: SiteFile, station: OneStation = None, as_json: AsJson = False) -> None:
    """Let a cut that is deeper than enforcement.max_cut_db go ahead."""
    from framewarden.cli.daemon_client import ask_daemon
    from framewarden.decide.interference.paths import floor_dbm
    from framewarden.files.site import daemon_address

    answer = ask_daemon(daemon_address(site), "/api/v1/cut/approve", {"station": station})
    print_answer(
        answer, as_json, lambda e: f"a cut to {floor_dbm(e['approved_dbm']):.1f} dBm is approved"
    )


def confirm_power(
    site: SiteFile,
    dbm: Annotated[
        float | None, typer.Option(help="The power that it should have. Default: its present one.")
    ] = None,
    rf_on: Annotated[bool, typer.Option("--rf-on", help="Switch its RF on, too.")] = False,
    station: OneStation = None,
    as_json: AsJson = False,
) -> None:
    """Say how a station is meant to be, when it is low or off and no record says why."""
    from framewarden.cli.daemon_client import ask_daemon
    from framewarden.files.site import daemon_address

    order = {"station": station, "power_dbm": dbm, "rf_on": rf_on}
    answer = ask_daemon(daemon_address(site), "/api/v1/power/confirm", order)
    print_answer(answer, as_json, lambda entry: f"confirmed; {what_follows(entry)}")


def confirm_date(
    site: SiteFile,
    date: Annotated[str, typer.Argument(metavar="DATE", help="Today, such as 2027-04-01.")],
    as_json: AsJson = False,
) -> None:
    """Tell the daemon that the gateway's date, which has jumped, is right."""
    from framewarden.cli.daemon_client import ask_daemon
    from framewarden.files.site import daemon_address

    answer = ask_daemon(daemon_address(site), "/api/v1/date/confirm", {"date": date})
    print_json(answer) if as_json else print(f"The date {date} is confirmed.")
