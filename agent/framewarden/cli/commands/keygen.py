"""`framewarden keygen`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from framewarden.cli.options import AsJson
from framewarden.cli.output import print_json
from framewarden.model.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(keygen)


def keygen(
    file: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="Where the private key goes.")
    ] = Path("signing.key"),
    operator: Annotated[
        str | None, typer.Option(metavar="NAME", help="Your `operator`, as in your site file.")
    ] = None,
    service: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A service that you hold a licence for; repeatable."),
    ] = None,
    contact: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="How neighbours can reach you. It goes on the card."),
    ] = None,
    card: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where the card goes. Default: OPERATOR.card."),
    ] = None,
    rotate: Annotated[
        bool, typer.Option("--rotate", help="Replace the key with one that it vouches for.")
    ] = False,
    show: Annotated[
        bool, typer.Option("--show", help="Use the existing key; write nothing but a card.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Make a key to sign declarations, and a public card for the neighbours."""
    from framewarden.cli import own_card
    from framewarden.exchange.trust.key_file import create_key, read_key, rotate_key
    from framewarden.files import cards
    from framewarden.model.keys import fingerprint

    if show and rotate:
        raise InputError("give either --show or --rotate")
    services = own_card.checked_names("--service", service or [])
    if (show or rotate) and (found := own_card.card_of(file, read_key(file))):
        operator, services = operator or found[1].operator, services or found[1].services
        card = card or (found[0] if rotate or contact is not None else None)
        contact = found[1].contact if contact is None else contact
    contact = own_card.checked_contact(contact or "")
    if operator is not None:
        (operator,) = own_card.checked_names("--operator", [operator])
        card = card or (None if show else own_card.beside(file, operator))
        if card:
            own_card.refuse_to_overwrite(card, operator)
            if card.resolve() == file.resolve():
                raise InputError("--card: expected another file than the key's")
    elif card or contact:
        raise InputError("--card and --contact need --operator")

    signer, kept = rotate_key(file) if rotate else ((read_key if show else create_key)(file), None)
    if card and operator:
        cards.write(card, signer.card(operator, services, contact))
    path, public_key = str(file.absolute()), signer.public_key
    if as_json:
        document = {"file": path, "public_key": public_key, "key_id": signer.id}
        more = {"fingerprint": fingerprint(public_key), "card": card and str(card.absolute())}
        print_json(document | more)
        return
    notes = [f"Key {signer.id} is in {file}. Never send that file to anybody."]
    if kept:
        notes += [
            "Copy it to any gateway that shares the old key, and reload each daemon.",
            f"Neighbours then learn it by themselves; once they have, delete {kept}.",
            "Any backup is now stale: make a new one with `framewarden backup`.",
        ]
    if card and not kept:
        notes += own_card.how_to_send(card, signer, contact)
    else:
        notes.append(f"Its fingerprint is {fingerprint(public_key)}.")
    if not operator:
        notes.append("For a card, run this again with --show --operator NAME --card FILE.")
    lines = [
        *(f"# {note}" for note in notes),
        "",
        "# Unless the key is signing.key beside your site file, name it there:",
        "mqtt:",
        f"  signing_key: {{file: {_quoted(path)}}}",
        "",
        "# Only a neighbour whose framewarden has no `trust` command needs this in its site file:",
        "mqtt:",
        "  operators:",
        f"    {_quoted(operator or 'YOUR-OPERATOR')}:",
        f"      keys: [{_quoted(public_key)}]",
        *([f"      services: {_quoted(services)}"] if services else []),
    ]
    print("\n".join(lines))


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)  # JSON is YAML
