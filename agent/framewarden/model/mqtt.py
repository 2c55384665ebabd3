"""The `mqtt` block of a site file."""

import re
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from framewarden.model.base import Model, Name, RelativePath, key_error, origin_of
from framewarden.model.card import Card, CardFolder, Contact
from framewarden.model.errors import InputError
from framewarden.model.keys import PublicKey, SigningKey
from framewarden.model.secret import Secret
from framewarden.model.station import Position

DEFAULT_KEY_FILE = "signing.key"

_PORTS = {"mqtt": 1883, "mqtts": 8883}

HeartbeatS = Annotated[float, Field(ge=0.1, le=600)]


def _as_list(value: Any) -> Any:
    if value is None:
        return ()
    return (value,) if isinstance(value, str | int) else value


def _broker_url(url: str) -> str:
    """The messages never repeat the URL, which may hold a password."""
    if "@" in url:
        raise ValueError("expected no user or password here; use the keys username and password")
    url = url.strip()
    if not re.fullmatch(r"(?ai)mqtts?://(\[[0-9a-f:.]+\]|[\w.-]+)(:[0-9]+)?/?", url):
        raise ValueError("expected mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS")
    parts = urlsplit(url)
    try:
        (parts.hostname or "").encode("idna")
        usable = parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise ValueError("expected a valid host name and a port from 1 to 65535")
    return url


Names = Annotated[tuple[Name, ...], BeforeValidator(_as_list)]


class TlsSettings(Model):
    ca_file: RelativePath | None = None
    """In place of the system's authorities. The broker's certificate and name are always
    checked."""
    cert_file: RelativePath | None = None
    key_file: RelativePath | None = None
    """With no passphrase. Without it, the key is in `cert_file`."""

    @model_validator(mode="after")
    def _key_has_certificate(self) -> Self:
        if self.key_file and not self.cert_file:
            raise key_error("cert_file", "missing; key_file needs its certificate")
        return self


class Territory(Model):
    """A circle that holds all of an operator's stations."""

    centre: Position
    radius_m: float = Field(gt=0, le=3_000_000)


class Plausibility(Model):
    """The most that a neighbour's own word can claim, where the rulebook sets no limit."""

    height_m: float = Field(default=200, gt=0, le=1000)  # the end of Extended Hata's range
    airborne_handset_height_m: float = Field(default=150, ge=0, le=1000)  # 0: on the ground
    coverage_ratio: float = Field(default=1.25, ge=1, le=100)  # of the computed range
    gain_dbi: float = Field(default=30, ge=0, le=70)
    power_dbm: float = Field(default=56, ge=0, le=80)


class PinnedOperator(Model):
    """What we know of another operator from somewhere other than MQTT."""

    keys: Annotated[tuple[PublicKey, ...], BeforeValidator(_as_list)] = ()
    """Public keys, besides its cards'."""
    services: Names = ()
    """Those that it holds: by default its cards', or else any."""
    contact: Contact = ""
    """How to reach it, such as a telephone number: by default its card's."""
    territory: Territory | None = None
    """The `centre` and `radius_m` of a circle that holds its stations."""
    plausible: Plausibility | None = None
    """It replaces the site's whole block."""
    max_stations: int = Field(default=2000, ge=1, le=10_000)

    def with_card(self, card: Card, written: "PinnedOperator") -> Self:
        changes = {
            "keys": tuple(dict.fromkeys((*self.keys, card.public_key))),
            "services": written.services or tuple(dict.fromkeys((*self.services, *card.services))),
            "contact": written.contact or card.contact or self.contact,
        }
        return self.model_copy(update=changes)


class MqttSettings(Model):
    url: Annotated[str, AfterValidator(_broker_url)]
    """`mqtt://HOST:PORT`, or `mqtts://` for TLS."""
    area: Name
    """Where the site publishes and listens. Neighbours agree on the name."""
    also_hear: Names = ()
    """More areas. Near a border, both sides need it."""
    trust: Literal["keys", "broker"] = "keys"
    """With `keys`, only messages signed by a pinned key count. With `broker`, whoever can publish
    on an operator's topic is believed."""
    signing_key: SigningKey | None = None
    """By default the file `signing.key`, with `trust: keys`. A key signs under `trust: broker` too,
    so neighbours can move to keys one by one."""
    cards: CardFolder = Field(default="cards", validate_default=True)
    """The folder of cards and revocations."""
    operators: dict[Name, PinnedOperator] = Field(default_factory=dict, validate_default=True)
    plausible: Plausibility = Plausibility()
    """The [bounds](trust.md#bounds) on neighbours' claims."""
    username: str | None = Field(default=None, min_length=1, max_length=256)
    password: Secret | None = None
    tls: TlsSettings | None = None
    heartbeat_s: HeartbeatS = 120
    """How often an unchanged declaration is repeated."""
    keepalive_s: int = Field(default=15, ge=1, le=600)
    """A silent broker is noticed in about twice this."""

    @model_validator(mode="before")
    @classmethod
    def _find_key(cls, data: Any, info: ValidationInfo) -> Any:
        files = origin_of(info).files
        if not (files and isinstance(data, dict)) or "signing_key" in data:
            return data
        found = data.get("trust", "keys") == "keys" and files.has(files.path / DEFAULT_KEY_FILE)
        return data | {"signing_key": {"file": DEFAULT_KEY_FILE}} if found else data

    @field_validator("cards", mode="before")
    @classmethod
    def _read_cards(cls, name: Any, info: ValidationInfo) -> CardFolder:
        if not isinstance(name, str) or "\0" in name:
            raise ValueError("expected the path of a folder")
        try:
            return files.cards(name) if (files := origin_of(info).files) else CardFolder()
        except InputError as error:
            raise ValueError(str(error)) from None

    @field_validator("operators")
    @classmethod
    def _add_cards(
        cls, written: dict[str, PinnedOperator], info: ValidationInfo
    ) -> dict[str, PinnedOperator]:
        """What the site file says of an operator overrules its cards."""
        operators, folder = dict(written), info.data.get("cards", CardFolder())
        for card in folder.cards:
            own = written.get(card.operator, PinnedOperator())
            operators[card.operator] = operators.get(card.operator, own).with_card(card, own)
        return operators

    def with_card(self, card: Card) -> Self:
        pinned = self.operators.get(card.operator, PinnedOperator())
        carded = any(each.operator == card.operator for each in self.cards.cards)
        added = {card.operator: pinned.with_card(card, PinnedOperator() if carded else pinned)}
        return self.model_copy(update={"operators": self.operators | added})

    @field_validator("operators", mode="before")
    @classmethod
    def _nothing_listed(cls, value: Any) -> Any:
        return {} if value is None else value

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.password and not self.username:
            raise key_error("username", "missing; a password needs one")
        if self.tls and not self.uses_tls:
            raise key_error("url", "expected mqtts://, because there is a tls block")
        owners: dict[str, str] = {}
        for operator, pinned in self.operators.items():
            if self.trust == "keys" and not pinned.keys:
                problem = (
                    "missing; expected the public key that this operator gave you, or its card"
                )
                raise key_error(("operators", operator, "keys"), problem)
            for key in pinned.keys:
                if owners.setdefault(key, operator) != operator:
                    problem = f"this key is already pinned to '{owners[key]}'"
                    raise key_error(("operators", operator, "keys"), problem)
        return self

    @property
    def areas(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.area, *self.also_hear)))

    @property
    def has_login(self) -> bool:
        return bool(self.password or (self.tls and self.tls.cert_file))

    @property
    def uses_tls(self) -> bool:
        return urlsplit(self.url).scheme == "mqtts"

    @property
    def address(self) -> tuple[str, int]:
        parts = urlsplit(self.url)
        return parts.hostname or "", parts.port or _PORTS[parts.scheme]
