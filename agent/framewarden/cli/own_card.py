"""Our own card, as `keygen` and `init` write it."""

from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter

from framewarden.exchange.trust.signing import Signer
from framewarden.files import cards
from framewarden.model.base import Name
from framewarden.model.card import Card, Contact
from framewarden.model.errors import InputError
from framewarden.model.keys import fingerprint


def checked_names(flag: str, names: list[str]) -> tuple[str, ...]:
    try:
        return TypeAdapter(tuple[Name, ...]).validate_python(names)
    except ValueError:
        raise InputError(f"{flag}: expected 1 to 64 printable characters") from None


def checked_contact(contact: str) -> str:
    try:
        return TypeAdapter[str](Contact).validate_python(contact.strip())
    except ValueError:
        raise InputError("--contact: expected at most 200 printable characters") from None


def beside(key_file: Path, operator: str) -> Path:
    return key_file.with_name(f"{cards.file_stem(operator)}.card")


def card_of(key_file: Path, signer: Signer) -> tuple[Path, Card] | None:
    for path in cards.files_in(key_file.parent):
        with suppress(InputError):
            if (card := cards.read_card(path)).public_key == signer.public_key:
                return path, card
    return None


def refuse_to_overwrite(path: Path, operator: str) -> None:
    """Only an earlier card of the same operator gives way; its key can write it again."""
    with suppress(InputError):
        if not path.exists() or cards.read_card(path).operator == operator:
            return
    raise InputError(f"{path} exists and is not a card of {operator}; name another with --card")


def how_to_send(path: Path, signer: Signer, contact: str) -> list[str]:
    plain = "Releases before 0.3 cannot read a contact. For them: --show --contact '' --card FILE."
    return [
        f"Send {path} to each neighbour, who adds it with `framewarden trust`.",
        f"Read them its fingerprint by telephone: {fingerprint(signer.public_key)}",
        plain if contact else "To put your telephone number on it: keygen --show --contact TEXT.",
    ]
