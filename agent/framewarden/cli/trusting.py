"""The work of `framewarden trust`."""

import asyncio
import re
import sys
import unicodedata
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from framewarden.core.card_cost import card_cost
from framewarden.core.offline import SavedState
from framewarden.decide.interference.paths import floor_dbm
from framewarden.exchange.broker.connection import BrokerError
from framewarden.exchange.broker.retained import declarations_of
from framewarden.exchange.clock import read_clocks
from framewarden.exchange.trust.identity import keyring_of
from framewarden.exchange.trust.signing import Keyring, Signer
from framewarden.files import cards
from framewarden.files.site_terrain import enforced_terrain
from framewarden.model.base import suggest
from framewarden.model.card import Card
from framewarden.model.errors import InputError
from framewarden.model.keys import KEY_ID, fingerprint, key_id
from framewarden.model.mqtt import MqttSettings
from framewarden.model.site import Site

_SHOWN = 5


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
            "contact": site.contacts.get(operator),
            "ours": signer == _own_key(site),
        }
        for operator, keys in keyring.keys.items()
        for signer, key in keys.items()
    ]


def list_text(keys: list[dict[str, Any]]) -> str:
    lines = (
        "{fingerprint}  {standing:<7}  {operator}".format(**key)
        + " (our own)" * key["ours"]
        + f"  {key['contact']}" * bool(key["contact"])
        for key in keys
    )
    return "\n".join(lines) or "no keys are trusted"


def checked_card(site: Site, path: Path) -> Card:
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
    return card


def cost_of(site: Site, card: Card) -> dict[str, Any]:
    retained, problem = [], None
    try:
        retained = asyncio.run(declarations_of(_mqtt(site), card.operator))
    except BrokerError as error:
        problem = f"the broker: {error}"
    rows, terrain = SavedState(site).rows, enforced_terrain(site)
    return asdict(card_cost(site, card, rows, retained, terrain, read_clocks())) | {
        "problem": problem
    }


def describe(card: Card, cost: dict[str, Any]) -> None:
    lines = [
        f"Operator:    {card.operator}",
        f"Services:    {', '.join(card.services) or 'any'} (they set priority)",
        *[f"Contact:     {card.contact}"] * bool(card.contact),
        *_cost_lines(cost),
    ]
    print("\n".join(lines), file=sys.stderr)


def _cost_lines(cost: dict[str, Any]) -> Iterator[str]:
    nearest = sorted(cost["neighbours"], key=lambda each: each["distance_m"])
    for each in nearest[:_SHOWN]:
        standing = f"accepted, since {each['accepted_because']}"
        if each["standing"] == "pending":
            standing = "pending, so " + ("both yield" if each["both_yield"] else "it must yield")
        yield f"Station:     {each['id']}, {each['distance_m']:,.0f} m away; {standing}"
    yield from [f"             and {len(nearest) - _SHOWN} more"] * (len(nearest) > _SHOWN)
    if not nearest:
        yield "Cost:        not known, since no station that this key signs for has been heard"
        yield "             One that has priority, or was there first, may lower your cap."
    for each in cost["stations"] if nearest else ():
        now_dbm, then_dbm = floor_dbm(each["power_cap_dbm"]), floor_dbm(each["with_card_dbm"])
        change = f"stays at {now_dbm:.1f} dBm"
        if then_dbm != now_dbm:
            change = f"goes from {now_dbm:.1f} to {then_dbm:.1f} dBm"
            change += ", which is as good as RF off" * (then_dbm < 0)
        yield f"Cost:        the cap of {each['id']} {change}"
        if (worst_dbm := floor_dbm(each["at_worst_dbm"])) < then_dbm:
            yield f"             It may fall to {worst_dbm:.1f} dBm once others have your card."
    if cost["problem"]:
        yield f"             This may be out of date; {cost['problem']}"


def add(site: Site, card: Card, confirmed: str | None) -> str:
    keyring, signer = _keyring(site), key_id(card.public_key)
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
