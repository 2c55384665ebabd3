"""An inhibit is one reason why a station must stay as it is. These are all its kinds."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

# RF that comes on is a rise in power, and some stations come on when their power is raised. So
# every inhibit stops both; `blocks` says which it is about, and `any_write` stops cuts too.
Blocks = Literal["rf_on", "raise_power", "any_write"]

_RELEASE = "a person runs `framewarden lockout SITE --release --id {id}`"


class InhibitKind(NamedTuple):
    blocks: Blocks
    switches_off: bool
    until: str


KINDS = {
    "lockout": InhibitKind("rf_on", True, "whoever gave it releases it"),
    "damaged_order": InhibitKind("rf_on", False, _RELEASE),
    "awaits_release": InhibitKind("rf_on", False, _RELEASE),
    "hold": InhibitKind("any_write", False, "its time is up"),
    "move": InhibitKind("rf_on", True, "the move reaches its step 'RF on', or is cancelled"),
    "position_not_agreed": InhibitKind("rf_on", True, "the station is at an agreed site"),
    "terms_not_agreed": InhibitKind("rf_on", True, "the station keeps to that site's terms"),
    "outside_licence": InhibitKind(
        "rf_on", True, "the station reports a carrier inside its licensed channel"
    ),
    "cap_unmet": InhibitKind("rf_on", False, "the cap rises"),
    "carrier_in_doubt": InhibitKind("raise_power", False, "more polls settle it"),
    "position_in_doubt": InhibitKind("raise_power", False, "more fixes settle it"),
    "timing_in_doubt": InhibitKind(
        "raise_power", False, "timing is known again, or its grace period ends"
    ),
    "value_unreported": InhibitKind("raise_power", False, "the station reports it again"),
    "neighbours_unheard": InhibitKind("raise_power", False, "the broker has been heard"),
    "neighbour_forgotten": InhibitKind(
        "raise_power", False, "it is heard, or a person runs `framewarden neighbours SITE --remove`"
    ),
    "terrain_unknown": InhibitKind("raise_power", False, "the terrain has been worked out"),
    "unknown_cut": InhibitKind(
        "raise_power", False, "a person sees to it by hand, or says how it is meant to be"
    ),
}


@dataclass(frozen=True)
class Inhibit:
    id: str  # an order's; or, where evidence set it, its kind
    kind: str
    reason: str
    switches_off: bool  # it does not only keep RF off
    by: str | None = None
    since: str | None = None  # UTC
    ends: str | None = None  # UTC, where a time ends it

    @property
    def blocks(self) -> Blocks:
        return KINDS[self.kind].blocks

    @property
    def is_order(self) -> bool:
        return self.id != self.kind

    @property
    def text(self) -> str:
        name = f"{self.kind} {self.id}" if self.is_order else self.kind
        by = f" by {self.by}" if self.by else ""
        until = self.ends or KINDS[self.kind].until.format(id=self.id)
        return f"{name}{by} ({self.reason}), until {until}"

    def as_json(self) -> dict[str, object]:
        told = {key: getattr(self, key) for key in ("id", "kind", "blocks", "reason", "by")}
        return told | {"since": self.since, "ends": self.ends, "text": self.text}
