"""Showing and following what the daemon says of a station's sites and moves."""

import time
from typing import Any

from framewarden.cli.daemon_client import ask_daemon
from framewarden.decide.relocation.site_terms import position_text, terms_text
from framewarden.model.base import suggest
from framewarden.model.errors import InputError
from framewarden.model.relocation import AgreedSite
from framewarden.model.site import LocalStation, Site
from framewarden.model.site_agreement import SHORT_DIGEST
from framewarden.model.station import Position

Json = dict[str, Any]

_LINES_SHOWN = 10
_FOLLOW_EVERY_S = 0.3


def one_station(site: Site, name: str | None) -> LocalStation:
    stations = {station.id: station for station in site.stations}
    if name is None and len(stations) > 1:
        raise InputError(f"give --station: the site has {', '.join(stations)}")
    if name is not None and name not in stations:
        raise InputError(f"--station: '{name}' is unknown; {suggest(name, list(stations))}")
    return site.stations[0] if name is None else stations[name]


def agreement_text(agreement: Json) -> str:
    site = agreement["site"]
    lines = [
        f"'{site['name']}' ({agreement['digest'][:SHORT_DIGEST]}) is {agreement['state']}: "
        + terms_text(AgreedSite.model_validate(site))
    ]
    for operator in agreement["awaited"] if agreement["state"] != "withdrawn" else ():
        if operator in agreement["refusals"]:
            lines.append(f"{operator} has refused: {agreement['refusals'][operator]}")
        elif operator in agreement["sent_to"]:
            lines.append(f"{operator} is asked over MQTT, and has not yet answered")
        else:
            lines.append(f"{operator} must agree on paper; then use `relocate record`")
    if agreement["state"] == "agreed":
        who = ", ".join(site["agreed_by"])
        consent = f"accepted by {who}" if who else "no known neighbour is affected"
        lines.append(f"{consent}; `relocate start` puts it in force")
    return "\n  ".join(lines)


def print_station(station: Json) -> None:
    where = f"at '{station['site']}'" if station["site"] else "at no agreed site"
    how = f"GNSS: {station['source']}" if station["measured"] else "no recent fix"
    print(f"{station['id']} is {where}, {position_text(Position(**station['position']))} ({how})")
    print_list("Not as agreed", station["problems"])
    print("\nAgreed sites")
    for site in map(AgreedSite.model_validate, station["sites"]):
        who = f"; agreed by {', '.join(site.agreed_by)}" if site.agreed_by else ""
        print(f"  {site.name}: {terms_text(site)}{who}")
    open_ones = [each for each in station["proposals"] if each["state"] != "in-force"]
    print_list("Proposals", [agreement_text(each).replace("\n", "\n  ") for each in open_ones])
    if move := station["move"]:
        print(f"\nMove {move['id']} to '{move['to']}': {move['ended'] or 'in progress'}")
        for step in move["steps"]:
            print(_step_text(step, move))


def follow(site: Site, station_id: str, *, quiet: bool) -> Json:
    """Prints each step as it passes, through any restart of the daemon. Gives the ended move."""
    said: set[str] = set()
    waiting, reached = "", False
    while True:
        try:
            move, reached = station_status(site, station_id)["move"], True
        except InputError as error:
            if not reached:
                raise
            lines, now = [], f"  ...   {error}"
        else:
            if move is None:
                raise InputError(f"{station_id} has made no move")
            lines = [_step_text(step, move) for step in move["steps"] if step["state"] == "done"]
            now = "".join(_step_text(s, move) for s in move["steps"] if s["state"] == "now")
        news = [line for line in lines if line not in said] + [now] * (now not in ("", waiting))
        said, waiting = set(lines) or said, now
        if news and not quiet:
            print("\n".join(news), flush=True)
        if move["ended"]:
            return dict(move)
        time.sleep(_FOLLOW_EVERY_S)


def station_status(site: Site, station_id: str) -> Json:
    for station in ask_daemon(site, "/api/v1/relocation")["stations"]:
        if station["id"] == station_id:
            return dict(station)
    raise InputError(f"the daemon has no station '{station_id}'; reload it")


def _step_text(step: Json, move: Json) -> str:
    detail = move["waiting_for"] if step["state"] == "now" else step.get("found")
    return f"  {step['state']:<5} {step['text']}" + (f": {detail}" if detail else "")


def print_list(heading: str, lines: list[str]) -> None:
    if lines:
        more = len(lines) - _LINES_SHOWN
        shown = lines[:_LINES_SHOWN] + [f"and {more} more"] * (more > 0)
        print(f"\n{heading}", *shown, sep="\n  ")
