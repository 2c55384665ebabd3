"""The work of `framewarden trust`."""

import re
import sys
import unicodedata
from pathlib import Path
from typing import Any

from framewarden.core.offline import SavedState
from framewarden.exchange.trust.identity import keyring_of
from framewarden.exchange.trust.signing import Keyring, Signer
from framewarden.files import cards
from framewarden.model.base import suggest
from framewarden.model.card import Card
from framewarden.model.errors import InputError
from framewarden.model.keys import KEY_ID, fingerprint, key_id
from framewarden.model.mqtt import MqttSettings
from framewarden.model.site import Site


def listed(site: Site) -> list[dict[str, Any]]:
    """With the handovers that the daemon has heard."""
    keyring = _keyring(site)
    return [
        {
            "operator": operator,
            "key_id": signer,
            "fingerprint": fingerprint(key),
            "standing": keyring.standing(operator, signer),
            "handed_over_to": keyring.successor(operator, signer),
            "ours": signer == _own_key(site),
        }
        for operator, keys in keyring.keys.items()
        for signer, key in keys.items()
    ]


def list_text(keys: list[dict[str, Any]]) -> str:
    lines = (
        "{fingerprint}  {standing:<7}  {operator}".format(**key) + " (our own)" * key["ours"]
        for key in keys
    )
    return "\n".join(lines) or "no keys are trusted"


def add(site: Site, path: Path, confirmed: str | None) -> str:
    card, keyring = cards.read_card(path), _keyring(site)
    signer, services = key_id(card.public_key), list(site.rulebook.services)
    if signer == _own_key(site):
        raise InputError(f"{path}: this is your own card; send it, and add the neighbour's")
    if signer in _mqtt(site).cards.revoked:
        raise InputError(f"{path}: its key was revoked here; ask {card.operator} for a new one")
    if successor := keyring.successor(card.operator, signer):
        raise InputError(f"{path}: an old card, whose key has handed over to {successor}")
    for operator, pinned in _mqtt(site).operators.items():
        if card.public_key in pinned.keys and operator != card.operator:
            raise InputError(f"{path}: its key is already pinned to '{operator}'")
    for service in card.services:
        if service not in services:
            problem = f"the service '{service}' is not in your rulebook"
            raise InputError(f"{path}: {problem}; {suggest(service, services)}")
    _confirm(card, confirmed)
    cards.add_card(_mqtt(site).cards, card)
    said = f"{card.operator} is trusted, with key {signer}."
    for other in keyring.keys.get(card.operator, ()):
        if other != signer and keyring.standing(card.operator, other) == "current":
            said += f"\nIts key {other} still counts too; if that was stolen, --revoke it."
    return said


def revoke(site: Site, typed: str) -> str:
    digits, keyring = _digits(typed), _keyring(site)
    if not re.fullmatch(f"({KEY_ID}){{1,2}}", digits):
        raise InputError("--revoke: expected a key's id or fingerprint, as `trust SITE` lists them")
    signer = digits[:16]
    if signer == _own_key(site):
        raise InputError("this is your own key: make a new one, and have the neighbours revoke it")
    owner = next((name for name, known_id in keyring.known if known_id == signer), None)
    if owner is None and signer not in _mqtt(site).cards.revoked:
        raise InputError(f"--revoke: no key {signer} is known; `trust SITE` lists those that are")
    cards.add_revocation(_mqtt(site).cards, signer)
    return (
        f"Key {signer} is revoked, and so is any key that only it vouched for.\n"
        f"Ask {owner or 'its operator'} for a new card. What the key declared stays protected:"
        " look through `framewarden neighbours`."
    )


def _confirm(card: Card, confirmed: str | None) -> None:
    expected = fingerprint(card.public_key)
    print(f"Operator:    {card.operator}", file=sys.stderr)
    print(f"Services:    {', '.join(card.services) or 'any'} (they set priority)", file=sys.stderr)
    if confirmed is not None and _digits(confirmed) != _digits(expected):
        raise InputError(f"its fingerprint is {expected}, not the one given; nothing is added")
    print(f"Fingerprint: {expected}", file=sys.stderr)
    if confirmed is None:
        question = "Did its operator read you this fingerprint, by telephone or in person? [y/N] "
        print(question, end="", file=sys.stderr, flush=True)
        if _digits(sys.stdin.readline()) not in ("y", "yes"):
            raise InputError("\nnot confirmed, so nothing is added; a script gives --fingerprint")


def _digits(typed: str) -> str:
    return re.sub(r"[\s:-]", "", unicodedata.normalize("NFKC", typed)).lower()


def _mqtt(site: Site) -> MqttSettings:
    if site.mqtt is None:
        raise InputError("mqtt: missing; keys are for a broker, so give its url and area first")
    return site.mqtt


def _keyring(site: Site) -> Keyring:
    _mqtt(site)
    return keyring_of(site, SavedState(site).rows)


def _own_key(site: Site) -> str | None:
    pem = _mqtt(site).signing_key
    return Signer.from_pem(pem).id if pem else None
