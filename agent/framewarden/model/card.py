"""An operator's public card, and the folder in which a site keeps its neighbours'."""

import base64
import json
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from framewarden.model.base import Model, Name, Sentence, key_error
from framewarden.model.keys import SIGNATURE, KeyId, PublicKey, is_signed

Contact = Annotated[Sentence, StringConstraints(max_length=200)]


def card_bytes(operator: str, public_key: str, services: tuple[str, ...], contact: str) -> bytes:
    """What is signed. Mail and editors may lay the file out anew, so it is not the file."""
    if contact:
        return (
            b"framewarden/card/v2\n"
            + json.dumps([operator, public_key, services, contact]).encode()
        )
    return b"framewarden/card/v1\n" + json.dumps([operator, public_key, services]).encode()


class Card(Model):
    """Its own key signs it, so confirming the key's fingerprint confirms all of it."""

    version: Literal[1, 2]  # 2 has a contact. Without one it stays 1, which every release reads
    operator: Name
    services: tuple[Name, ...] = Field(max_length=32)
    contact: Contact = Field(default="", exclude_if=lambda contact: not contact)
    public_key: PublicKey
    signature: str = Field(pattern=f"^{SIGNATURE}$")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        signed = card_bytes(self.operator, self.public_key, self.services, self.contact)
        is_whole = is_signed(self.public_key, base64.b64decode(self.signature), signed)
        if not is_whole or self.version != 1 + bool(self.contact):
            raise key_error("signature", "the card was changed after it was made; ask for another")
        return self


class Revocations(Model):
    version: Literal[1] = 1
    keys: tuple[KeyId, ...] = ()


class CardFolder(Model):
    path: Path = Path("cards")
    cards: tuple[Card, ...] = ()
    revoked: tuple[KeyId, ...] = ()
