"""What `relocate` prints."""

import time
from collections.abc import Iterable

from rich.table import Table

from framewarden.cli.daemon_client import ask_daemon
from framewarden.cli.output import console
from framewarden.cli.relocating import Draft, Json
from framewarden.decide.interference import Path
from framewarden.decide.site_terms import position_text, terms_text
from framewarden.decide.whereabouts import distance_m
from framewarden.model.errors import InputError
from framewarden.model.relocation import AgreedSite
from framewarden.model.site import Site
from framewarden.model.site_agreement import SHORT_DIGEST, Proposal
from framewarden.model.station import Position
from framewarden.planning.relocation.review import Review

_NEIGHBOURS_SHOWN, _VIOLATIONS_SHOWN = 3, 10
_AZIMUTHS_SHOWN_EVERY_DEG = 30
_LEAST_USEFUL_DBM = -10
_FOLLOW_EVERY_S = 0.3


def print_draft(draft: Draft, now_at: Position, neighbour_count: int) -> None:
    plan = draft.plan
    station, result = plan.station, plan.report.interference
    print(
        f"{station.id} at {position_text(station.position)}, {station.antenna.height_m:g} m high, "
        f"{distance_m(now_at, station.position):,.0f} m from where it is; "
        f"known neighbours: {neighbour_count}"
    )
    best = f"{station.antenna.azimuth_deg:g}" if plan.caps_dbm else "any: it is not directional"
    check = "verified by a new assessment" if plan.verified else "NOT verified"
    print(f"\nBest azimuth   {best}")
    print(f"Highest power  {plan.power_dbm:.1f} dBm, {check} ({plan.report.cap_text})")
    if plan.power_dbm < _LEAST_USEFUL_DBM:
        print("That is too little to serve anyone: choose a site further from that neighbour.")
    shown = {
        a: cap for a, cap in sorted(plan.caps_dbm.items()) if a % _AZIMUTHS_SHOWN_EVERY_DEG == 0
    }
    if len(shown) > 1:
        print("\nazimuth " + "".join(f"{azimuth_deg:7g}" for azimuth_deg in shown))
        print("cap, dBm" + "".join(f"{cap_dbm:7.1f}" for cap_dbm in shown.values()))
    _print_paths(result.paths_with(result.worst_neighbours(_NEIGHBOURS_SHOWN)))
    _print_list("Violations that remain", plan.report.violations())
    print(f"\nTerms: {terms_text(draft.site)}")
    print(f"Anywhere within them, the neighbours allow {draft.safe_power_dbm:.1f} dBm.")
    print(f"Affected operators: {', '.join(draft.affected) or 'none that are known'}")


def print_offer(offer: Json, proposal: Proposal, review: Review | None) -> None:
    station, answer = proposal.station, offer["answer"]
    antenna, carrier = station.antenna, station.carrier
    state = answer["verdict"] if answer else "waiting for our answer"
    unsigned = "" if offer["signed"] else "; its signature was not checked (trust: broker)"
    print(
        f"{offer['digest'][:SHORT_DIGEST]}  {station.operator} proposes '{proposal.site.name}' "
        f"for {station.id}: {state}{unsigned}"
    )
    print(f"  Terms: {terms_text(proposal.site)}")
    airborne_m = station.airborne_handset_height_m
    print(
        f"  Station: {carrier.bandwidth_mhz:g} MHz at {carrier.centre_mhz:g} MHz, "
        f"{antenna.gain_dbi:g} dBi {antenna.pattern.type}"
        + (f", handsets up to {airborne_m:g} m" if airborne_m else "")
    )
    if proposal.note:
        print(f"  Their note: {proposal.note}")
    if review is None:
        return
    for effect in review.effects:
        print(
            f"\nOur {effect.station}, at the worst that the terms allow: "
            f"cap {effect.cap_then_dbm:.1f} dBm (now {effect.cap_now_dbm:.1f})"
        )
        _print_paths(effect.paths)
    heading = "Out of bounds, so not assessed" if review.out_of_bounds else "Objections"
    _print_list(heading, review.objections)
    print("" if review.objections else "\nNo objection by our own assessment.\n")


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
    _print_list("Not as agreed", station["problems"])
    print("\nAgreed sites")
    for site in map(AgreedSite.model_validate, station["sites"]):
        who = f"; agreed by {', '.join(site.agreed_by)}" if site.agreed_by else ""
        print(f"  {site.name}: {terms_text(site)}{who}")
    open_ones = [each for each in station["proposals"] if each["state"] != "in-force"]
    _print_list("Proposals", [agreement_text(each).replace("\n", "\n  ") for each in open_ones])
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


def _print_paths(paths: Iterable[Path]) -> None:
    table = Table("path", box=None, pad_edge=False)
    for heading in ("DU, dB", "needs"):
        table.add_column(heading, justify="right")
    table.add_column()
    for path in paths:
        below = f"below target ({path.disposition})" if path.below_target else ""
        table.add_row(path.label, f"{path.du_db:.1f}", f"{path.target_db:.1f}", below)
    if table.row_count:
        print()
        console().print(table)


def _print_list(heading: str, lines: list[str]) -> None:
    if lines:
        more = len(lines) - _VIOLATIONS_SHOWN
        shown = lines[:_VIOLATIONS_SHOWN] + [f"and {more} more"] * (more > 0)
        print(f"\n{heading}", *shown, sep="\n  ")
