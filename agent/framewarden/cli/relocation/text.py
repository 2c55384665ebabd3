"""Printing a plan, and a neighbour's proposal."""

from collections.abc import Iterable

from rich.table import Table

from framewarden.cli.output import console
from framewarden.cli.relocation.status import Json, print_list
from framewarden.decide.interference.assessor import Path
from framewarden.decide.relocation.site_terms import position_text, terms_text
from framewarden.decide.relocation.whereabouts import distance_m
from framewarden.model.site_agreement import SHORT_DIGEST, Proposal
from framewarden.model.station import Position
from framewarden.planning.relocation.drafting import Draft
from framewarden.planning.relocation.review import Review

_NEIGHBOURS_SHOWN = 3
_AZIMUTHS_SHOWN_EVERY_DEG = 30
_LEAST_USEFUL_DBM = -10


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
    print_list("Violations that remain", plan.report.violations())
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
    print_list(heading, review.objections)
    print("" if review.objections else "\nNo objection by our own assessment.\n")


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
