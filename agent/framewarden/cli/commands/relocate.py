"""`framewarden relocate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from framewarden.cli.options import AsJson, OneStation, SiteFile
from framewarden.cli.orders_text import inhibit_lines
from framewarden.cli.output import print_json
from framewarden.cli.relocation import options as shared
from framewarden.model.errors import InputError

if TYPE_CHECKING:
    from framewarden.model.site import Site

_ASSESSED_UNASKED = 5


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    agreeing = plan, propose, review, accept, refuse, record, withdraw, verify
    for command in (*agreeing, start, follow, status, confirm, cancel, particulars):
        group.command()(command)
    app.add_typer(group, name="relocate", help="Plan, agree and make a station's move.")


def plan(
    site_file: SiteFile,
    lat: shared.Lat = None,
    lon: shared.Lon = None,
    at: Annotated[
        str | None, typer.Option(metavar="NAME", help="An agreed site, in place of a position.")
    ] = None,
    height: shared.Height = None,
    arc: shared.Arc = None,
    tolerance: shared.Tolerance = None,
    airborne: shared.Airborne = None,
    station: shared.Which = None,
    as_json: AsJson = False,
) -> None:
    """Find the best azimuth and highest power at a site.

    It needs no daemon. Exit status 1 if a violation remains even so.
    """
    from framewarden.cli.relocation import inputs
    from framewarden.cli.relocation.status import one_station
    from framewarden.cli.relocation.text import print_draft

    relocator = inputs.relocator(site_file)
    own = one_station(relocator.site, station)
    terms = {"height_m": height, "azimuth_range_deg": arc, "tolerance_m": tolerance}
    if at is None:
        site = inputs.candidate("candidate", lat, lon, **terms)
    elif any(value is not None for value in (lat, lon, airborne, *terms.values())):
        raise InputError("--at takes the position and terms from the agreed site; give it alone")
    else:
        site = relocator.agreed_site(own, at)
        airborne = own.airborne_handset_height_m if site.airborne_allowed else None
    with inputs.naming_options():
        draft = relocator.draft(own, site, airborne)
    if as_json:
        print_json(
            {"version": 1, **draft.plan.as_json()}
            | {"terms": draft.site.model_dump(mode="json"), "affected": draft.affected}
            | {"power_within_terms_dbm": draft.safe_power_dbm, "warning": relocator.problem}
        )
    else:
        now_at = next(each.station.position for each in relocator.ours if each.key == own.key)
        print_draft(draft, now_at, len(relocator.neighbours))
    raise typer.Exit(1 if draft.plan.report.violations() else 0)


def propose(
    site_file: SiteFile,
    name: shared.SiteName,
    lat: shared.Lat = None,
    lon: shared.Lon = None,
    height: shared.Height = None,
    arc: shared.Arc = None,
    power: shared.Power = None,
    tolerance: shared.Tolerance = None,
    airborne: shared.Airborne = None,
    valid_from: shared.From = None,
    valid_until: shared.Until = None,
    ask: Annotated[
        list[str] | None,
        typer.Option(metavar="OPERATOR", help="Ask this one too. May be repeated."),
    ] = None,
    note: Annotated[str, typer.Option(help="A line for the neighbours.")] = "",
    station: shared.Which = None,
    as_json: AsJson = False,
) -> None:
    """Send a site to the affected neighbours.

    The azimuth range and power are those of `plan`, unless they are given.
    """
    from framewarden.cli.relocation import inputs
    from framewarden.cli.relocation.status import one_station

    relocator = inputs.relocator(site_file)
    own = one_station(relocator.site, station)
    terms = {"height_m": height, "azimuth_range_deg": arc, "tolerance_m": tolerance}
    dates = {"valid_from": valid_from, "valid_until": valid_until}
    site = inputs.candidate(name, lat, lon, power_dbm=power, **terms, **dates)
    with inputs.naming_options():
        proposal = relocator.proposal(relocator.draft(own, site, airborne), ask or [], note)
    body = {"proposal": proposal.model_dump(mode="json")}
    _show_agreement(_ask(relocator.site, "/propose", body), as_json)


def review(
    site_file: SiteFile,
    digest: Annotated[str | None, typer.Argument(metavar="[ID]", help="Only this one.")] = None,
    as_json: AsJson = False,
) -> None:
    """List neighbours' proposals, with our own assessment.

    Exit status 1 if there is an objection to one that was assessed.
    """
    from framewarden.cli.relocation import inputs
    from framewarden.cli.relocation.text import print_offer

    relocator = inputs.relocator(site_file)
    offers = inputs.offers(relocator.site, digest)
    chosen = [offer["digest"] for offer, _ in offers if digest or not offer["answer"]]
    documents, objected = [], False
    for offer, proposal in offers:
        found = (
            relocator.review(proposal) if offer["digest"] in chosen[:_ASSESSED_UNASKED] else None
        )
        objected |= bool(found and found.objections)
        assessed = {"assessment": found.as_json() if found else None}
        documents.append(offer | {"proposal": proposal.model_dump(mode="json")} | assessed)
        if not as_json:
            print_offer(offer, proposal, found)
    if as_json:
        print_json({"version": 1, "proposals": documents})
    elif not offers:
        print("no neighbour has proposed a site")
    raise typer.Exit(int(objected))


def accept(
    site_file: SiteFile,
    digest: shared.ProposalId,
    anyway: Annotated[bool, typer.Option("--anyway", help="Despite our objections.")] = False,
    as_json: AsJson = False,
) -> None:
    """Accept a proposal, with our signature. It is final.

    Exit status 1, and nothing is signed, if our own assessment objects.
    """
    from framewarden.cli.relocation import inputs
    from framewarden.cli.relocation.text import print_offer

    relocator = inputs.relocator(site_file)
    ((offer, proposal),) = inputs.offers(relocator.site, digest)
    found = relocator.review(proposal)
    if found.out_of_bounds:
        raise InputError(f"it is out of bounds: {'; '.join(found.out_of_bounds)}")
    if not as_json:
        print_offer(offer, proposal, found)
    if found.objections and not anyway:
        unsigned = {"digest": offer["digest"], "verdict": None, "objections": found.objections}
        print_json(unsigned) if as_json else print("Not signed. To accept it, add --anyway.")
        raise typer.Exit(1)
    _answer(relocator.site, {"digest": offer["digest"], "verdict": "accepted"}, as_json)


def refuse(
    site_file: SiteFile,
    digest: shared.ProposalId,
    reason: Annotated[str, typer.Option(help="Why. The proposer sees it.")],
    as_json: AsJson = False,
) -> None:
    """Refuse a proposal, with our signature."""
    from framewarden.cli.relocation.inputs import offers
    from framewarden.files.site import load_site

    site = load_site(site_file)
    ((offer, _),) = offers(site, digest)
    _answer(site, {"digest": offer["digest"], "verdict": "refused", "reason": reason}, as_json)


def record(
    site_file: SiteFile,
    name: shared.SiteName,
    by: Annotated[list[str], typer.Option(metavar="OPERATOR", help="Who agreed. May be repeated.")],
    reference: Annotated[str, typer.Option(help="Where it is written down.")],
    document: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A scan. Its SHA-256 is stored.")
    ] = None,
    lat: shared.Lat = None,
    lon: shared.Lon = None,
    height: shared.Height = None,
    arc: shared.Arc = None,
    power: shared.Power = None,
    tolerance: shared.Tolerance = None,
    airborne: shared.Airborne = None,
    valid_from: shared.From = None,
    valid_until: shared.Until = None,
    station: shared.Which = None,
    as_json: AsJson = False,
) -> None:
    """Record an agreement made on paper.

    With a position it is a new site. Without, it is consent to an earlier proposal.
    """
    from framewarden.cli.relocation import inputs
    from framewarden.cli.relocation.status import one_station

    relocator = inputs.relocator(site_file)
    own = one_station(relocator.site, station)
    body: dict[str, Any] = {"papers": inputs.papers(by, reference, document)}
    terms = {"height_m": height, "azimuth_range_deg": arc, "tolerance_m": tolerance}
    limits = {"power_dbm": power, "valid_from": valid_from, "valid_until": valid_until}
    if all(value is None for value in (lat, lon, airborne, *terms.values(), *limits.values())):
        command, body = "record", body | {"station": own.id, "name": name}
    else:  # what the paper does not limit, nothing does
        terms["azimuth_range_deg"] = arc or ((0, 360) if own.antenna.directional else None)
        limits["power_dbm"] = own.carrier.power_dbm if power is None else power
        site = inputs.candidate(name, lat, lon, **terms, **limits)
        with inputs.naming_options():
            proposal = relocator.proposal(relocator.draft(own, site, airborne), by, "")
        command, body = "propose", body | {"proposal": proposal.model_dump(mode="json")}
    _show_agreement(_ask(relocator.site, f"/{command}", body), as_json)


def withdraw(
    site_file: SiteFile,
    name: shared.SiteName,
    station: shared.Which = None,
    as_json: AsJson = False,
) -> None:
    """Withdraw a proposal, or give up a stored agreement."""
    _show_agreement(_command(site_file, station, "withdraw", name=name), as_json)


def verify(site_file: SiteFile, as_json: AsJson = False) -> None:
    """Verify the signatures on the stored agreements.

    It needs no daemon. Exit status 1 if a file is damaged or a key is not pinned.
    """
    from framewarden.cli.relocation.records import verification, verification_text
    from framewarden.files.site import load_site

    document = verification(load_site(site_file))
    print_json(document) if as_json else print(verification_text(document))
    raise typer.Exit(1 if document["problems"] else 0)


def start(
    site_file: SiteFile,
    name: shared.SiteName,
    height: shared.Height = None,
    azimuth: Annotated[
        float | None, typer.Option(metavar="DEG", help="Where the antenna will point.")
    ] = None,
    station: shared.Which = None,
    as_json: AsJson = False,
) -> None:
    """Start a move to an agreed site. In enforce mode, RF goes off now.

    RF comes on again by itself once GNSS puts the station there: mount the antenna first.
    """
    mounting = {"height_m": height, "azimuth_deg": azimuth}
    answer = _command(site_file, station, "start", name=name, **mounting)
    move = answer["move"]
    text = (
        f"Move {move['id']} of {answer['id']} to '{move['to']}' has started.\n"
        f"Mount the antenna {move['height_m']:g} m high, at azimuth {move['azimuth_deg']:g}.\n"
        "Do not touch it before `framewarden relocate follow` shows that RF is off."
    )
    if answer["mode"] == "observe" or any(each["kind"] == "hold" for each in answer["inhibits"]):
        text += "\nThe daemon is not enforcing, so it does NOT switch RF off: do that by hand."
    if waits := [each for each in answer["inhibits"] if each["id"] != each["kind"]]:
        text += f"\nRF will not come on again while these stand:{inhibit_lines(waits)}"
    print_json(answer) if as_json else print(text)


def follow(site_file: SiteFile, station: shared.Which = None, as_json: AsJson = False) -> None:
    """Show each step of the move until it ends.

    Exit status 1 if it was cancelled. Ctrl-C leaves the move running.
    """
    from framewarden.cli.relocation import status as relocate_status
    from framewarden.cli.relocation.status import one_station
    from framewarden.files.site import load_site

    site = load_site(site_file)
    move = relocate_status.follow(site, one_station(site, station).id, quiet=as_json)
    print_json(move) if as_json else print(f"The move to '{move['to']}' is {move['ended']}.")
    if move["ended"] == "done" and not as_json:
        print("Any backup is now stale: make a new one with `framewarden backup`.")
    raise typer.Exit(0 if move["ended"] == "done" else 1)


def status(site_file: SiteFile, station: OneStation = None, as_json: AsJson = False) -> None:
    """Show where each station is, its sites and its move.

    Exit status 1 if a station is not as agreed.
    """
    from framewarden.cli.relocation.status import one_station, print_station
    from framewarden.files.site import load_site

    site = load_site(site_file)
    name = station and one_station(site, station).id
    stations = [s for s in _ask(site, "")["stations"] if name in (None, s["id"])]
    if as_json:
        print_json({"version": 1, "stations": stations})
    for entry in () if as_json else stations:
        print_station(entry)
    raise typer.Exit(int(any(entry["problems"] for entry in stations)))


def confirm(site_file: SiteFile, station: shared.Which = None, as_json: AsJson = False) -> None:
    """Vouch for a step that the station cannot report."""
    answer = _command(site_file, station, "confirm")
    print_json(answer) if as_json else print("Your word is in the journal; the move goes on.")


def cancel(site_file: SiteFile, station: shared.Which = None, as_json: AsJson = False) -> None:
    """Cancel the move. At an agreed site RF comes back."""
    answer = _command(site_file, station, "cancel")
    after = "RF stays off until it is at an agreed site."
    if answer["agreed"]:
        waits = inhibit_lines(answer["inhibits"])
        then = f"but RF waits for:{waits}" if waits else "where RF may come on again."
        after = f"it is taken to be at '{answer['site']}', {then}"
    print_json(answer) if as_json else print(f"The move of {answer['id']} is cancelled; {after}")


def particulars(
    site_file: SiteFile,
    move: Annotated[str | None, typer.Option(metavar="ID", help="Default: the latest.")] = None,
    station: shared.Which = None,
    as_json: AsJson = False,
) -> None:
    """Print a move's particulars for the notification (変更届)."""
    from framewarden.cli.relocation.records import latest_particulars
    from framewarden.cli.relocation.status import one_station
    from framewarden.decide.relocation.particulars import as_text
    from framewarden.files.site import load_site
    from framewarden.state.particulars import particulars_path

    site = load_site(site_file)
    found = latest_particulars(site, one_station(site, station).id, move)
    if as_json:
        print_json(found.model_dump(mode="json"))
    else:
        page = particulars_path(site.state_dir, found.move.id, "html")
        print(f"{as_text(found)}\n\nTo print: {page}")


def _ask(site: "Site", route: str, body: dict[str, Any] | None = None) -> Any:
    from framewarden.cli.daemon_client import ask_daemon

    return ask_daemon(site, f"/api/v1/relocation{route}", body)


def _command(site_file: Path, station: str | None, command: str, **body: object) -> Any:
    from framewarden.cli.relocation.status import one_station
    from framewarden.files.site import load_site

    site = load_site(site_file)
    return _ask(site, f"/{command}", body | {"station": one_station(site, station).id})


def _answer(site: "Site", body: dict[str, str], as_json: bool) -> None:
    answer = _ask(site, "/answer", body)
    when = "is on its way" if answer["broker_connected"] else "will go when the broker is back"
    print_json(answer) if as_json else print(f"Signed as {answer['verdict']}; the answer {when}.")


def _show_agreement(agreement: dict[str, Any], as_json: bool) -> None:
    from framewarden.cli.relocation.status import agreement_text

    print_json(agreement) if as_json else print(agreement_text(agreement))
