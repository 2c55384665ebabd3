"""Ed25519 signatures over a message's own bytes, so that no JSON is parsed before it is trusted.

The key's id and the signature are the last two members, and of a fixed length. Just before them, a
key that replaced another carries the handovers that lead to it.
"""

import base64
import hashlib
import re
from collections import OrderedDict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Annotated, Literal, Self

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from pydantic import SecretStr, StringConstraints

from framewarden.exchange.wire.drops import Dropped
from framewarden.model.base import Model
from framewarden.model.card import Card, card_bytes
from framewarden.model.keys import (
    KEY_ID,
    SIGNATURE,
    KeyId,
    is_signed,
    key_id,
    private_key,
    public_key_text,
)

HANDOVER = f"{KEY_ID}:[A-Za-z0-9+/]{{43}}=:{SIGNATURE}"  # the old key's id, the new key, and proof
HANDOVERS_CARRIED = 4
HANDOVERS = f"{HANDOVER}(?: {HANDOVER}){{0,{HANDOVERS_CARRIED - 1}}}"

Standing = Literal["current", "retired", "revoked", "unknown"]

_CONTEXT = b"framewarden/v1\n"  # a signature made for anything else is worthless here
_HANDOVER_CONTEXT = b"framewarden/handover/v1\n"
_TAIL = re.compile(f',"key":"({KEY_ID})","signature":"({SIGNATURE})"}}'.encode())
_TAIL_BYTES = len(',"key":"","signature":""}') + 16 + 88
_CARRIED = re.compile(f',"handovers":"({HANDOVERS})"$'.encode())
_CARRIED_BYTES = len(',"handovers":""') + HANDOVERS_CARRIED * (16 + 44 + 88 + 3)
_VERDICTS_KEPT = 4096  # a repeated message, good or bad, costs only a hash
_MOST_KEYS = 100  # that one operator can give itself by handovers


class Signer:
    def __init__(self, key: Ed25519PrivateKey, handovers: Sequence[str] = ()) -> None:
        self._key, self.handovers = key, tuple(handovers[-HANDOVERS_CARRIED:])
        self.public_key = public_key_text(key.public_key().public_bytes_raw())
        self.id = key_id(self.public_key)

    @classmethod
    def from_pem(cls, pem: SecretStr) -> Self:
        """Raises ValueError. The handovers follow the key in its file."""
        return cls(private_key(pem), re.findall(HANDOVER, pem.get_secret_value()))

    def sign(self, json_object: bytes) -> bytes:
        if self.handovers:
            carried = " ".join(self.handovers).encode()
            json_object = b'%s,"handovers":"%s"}' % (json_object[:-1], carried)
        signature = self._signature(_CONTEXT + json_object)
        return json_object[:-1] + f',"key":"{self.id}","signature":"{signature}"}}'.encode()

    def hand_over_to(self, key: Ed25519PrivateKey) -> "Signer":
        claim = f"{self.id}:{base64.b64encode(key.public_key().public_bytes_raw()).decode()}"
        proof = self._signature(_HANDOVER_CONTEXT + claim.encode())
        return Signer(key, [*self.handovers, f"{claim}:{proof}"])

    def card(self, operator: str, services: tuple[str, ...], contact: str = "") -> Card:
        return Card(
            version=2 if contact else 1,
            contact=contact,
            operator=operator,
            services=services,
            public_key=self.public_key,
            signature=self._signature(card_bytes(operator, self.public_key, services, contact)),
        )

    def _signature(self, data: bytes) -> str:
        return base64.b64encode(self._key.sign(data)).decode()


class KnownKey(Model):
    """A key that was once believed, and to which it handed over."""

    version: Literal[1] = 1
    operator: str
    id: KeyId
    handover: Annotated[str, StringConstraints(pattern=f"^{HANDOVER}$")] | None = None


class Keyring:
    """Public keys, each good for its own operator only, and only until it hands over."""

    def __init__(
        self,
        pinned: Mapping[str, Iterable[str]],
        revoked: Collection[str] = (),
        known: Iterable[KnownKey] = (),
        own: Signer | None = None,
    ) -> None:
        self.keys = {name: {key_id(key): key for key in keys} for name, keys in pinned.items()}
        self.known = {(each.operator, each.id): each for each in known}
        self.changed: set[tuple[str, str]] = set()  # of `known`; the reader empties it
        self._own = own.id if own else None  # always good: we must hear our own messages
        self._own_former = {each[:16] for each in own.handovers} if own else set()
        self._revoked = set(revoked) - {self._own}
        self._disowned: set[tuple[str, str]] = set()  # those that only a revoked key vouches for
        self._verdicts = OrderedDict[bytes, bool]()
        roots = [(operator, signer) for operator, keys in self.keys.items() for signer in keys]
        for root in roots + [each for each in self.known if each[1] in self._revoked]:
            self._follow(*root)

    def standing(self, operator: str, signer: str) -> Standing:
        """A retired key signs nothing new, but what it signed in its time holds."""
        reached = signer in self.keys.get(operator, ())
        if signer in self._revoked or ((operator, signer) in self._disowned and not reached):
            return "revoked"
        if reached and (signer == self._own or not self.successor(operator, signer)):
            return "current"
        former = (operator, signer) in self.known or signer in self._own_former
        return "retired" if former else "unknown"

    def successor(self, operator: str, signer: str) -> str | None:
        known = self.known.get((operator, signer))
        return key_id(_new_key(known.handover)) if known and known.handover else None

    def holds(self, operator: str, signer: str | None) -> bool:
        """Whether it is pinned, or a pinned key leads to it."""
        return signer in self.keys.get(operator, ()) and signer not in self._revoked

    def verify(self, operator: str, payload: bytes) -> str:
        """Returns the id of the key that signed it, having learnt any handovers to that key."""
        tail = _TAIL.fullmatch(payload[-_TAIL_BYTES:])
        if not tail:
            raise Dropped("unsigned")
        if operator not in self.keys:
            raise Dropped("unknown_operator")
        signer = tail[1].decode()
        if carried := _CARRIED.search(payload[-_TAIL_BYTES - _CARRIED_BYTES : -_TAIL_BYTES]):
            for handover in carried[1].decode().split():
                self._learn(operator, handover)
        if (standing := self.standing(operator, signer)) != "current":
            replaced = self.successor(operator, signer) or signer in self._own_former
            reason = "retired_key" if replaced or standing == "revoked" else "unknown_key"
            raise Dropped(reason, f"key {signer}")
        key = self.keys[operator][signer]
        digest = hashlib.sha256(key.encode() + payload).digest()
        if digest not in self._verdicts:
            signed = _CONTEXT + payload[:-_TAIL_BYTES] + b"}"
            self._verdicts[digest] = is_signed(key, base64.b64decode(tail[2]), signed)
            if len(self._verdicts) > _VERDICTS_KEPT:
                self._verdicts.popitem(last=False)
        if not self._verdicts[digest]:
            raise Dropped("forged")
        return signer

    def _learn(self, operator: str, handover: str) -> None:
        """A key hands over once, so whoever steals it afterwards has nothing."""
        old, keys = handover[:16], self.keys[operator]
        if not self.holds(operator, old) or self.successor(operator, old):
            return
        claim, _, proof = handover.rpartition(":")
        proven = is_signed(keys[old], base64.b64decode(proof), _HANDOVER_CONTEXT + claim.encode())
        if proven and len(keys) < _MOST_KEYS:
            self._note(KnownKey(operator=operator, id=old, handover=handover))
            self._follow(operator, old)

    def _follow(self, operator: str, signer: str) -> None:
        seen, disowned = set(), False
        while signer not in seen:
            seen.add(signer)
            disowned |= signer in self._revoked
            if not disowned and (operator, signer) not in self.known:
                self._note(KnownKey(operator=operator, id=signer))
            known = self.known.get((operator, signer))
            if not (known and known.handover):
                return
            signer = key_id(key := _new_key(known.handover))
            if disowned:
                self._disowned.add((operator, signer))
            else:
                self.keys[operator][signer] = key

    def _note(self, known: KnownKey) -> None:
        self.known[known.operator, known.id] = known
        self.changed.add((known.operator, known.id))


def _new_key(handover: str) -> str:
    return public_key_text(base64.b64decode(handover.split(":")[1]))
