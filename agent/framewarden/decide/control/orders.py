"""Orders. Each is a record of its own, and none replaces, shortens or releases another."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from framewarden.model.base import Model
from framewarden.model.errors import InputError
from framewarden.model.moment import Moment

OrderKind = Literal[
    "lockout",
    "hold",
    "awaits_release",  # the daemon's own: somebody may have come to rely on RF being off
    "damaged_order",  # stands in for one that cannot be read
    "cut_approval",
    "resume",  # in observe mode, lets the daemon bring RF and power back once
]

MAX_HOLD_S = 24 * 3600
MAX_ORDERS = 100  # on one station
SITE_TOKEN = "the site's token"  # as a name, where other tokens have names


class Order(Model):
    version: Literal[1] = 1
    id: str
    kind: OrderKind
    reason: str
    by: str | None = None  # a token's name
    since: str | None = None  # UTC; None: an earlier release did not keep it
    # One that ends runs on the monotonic clock. The wall clock only spans a restart, and a clock
    # that was set back cannot add to `left_s`.
    ends_at_s: float | None = None
    ends_unix_s: float | None = None
    left_s: float | None = None  # when it was last stored
    restore: bool = False  # a hold that gives the power back meanwhile
    power_dbm: float | None = None  # an approved cut's
    was: OrderKind | None = None  # a damaged order's kind
    move: str | None = None  # a wait that arose during this move, which still ends with RF on

    @property
    def locks_out(self) -> bool:
        return "lockout" in (self.kind, self.was)

    @property
    def label(self) -> str:
        by = f" by {self.by}" if self.by else ""
        return f"{self.kind.replace('_', ' ')} {self.id}{by}: '{self.reason}'"

    def seconds_left(self, now: Moment) -> float:
        return math.inf if self.ends_at_s is None else max(0, self.ends_at_s - now.monotonic_s)

    def lasting(self, left_s: float, now: Moment) -> "Order":
        ends = {"ends_at_s": now.monotonic_s + left_s, "ends_unix_s": now.unix_s + left_s}
        return self.model_copy(update=ends | {"left_s": left_s})

    def after_restart(self, now: Moment) -> "Order":
        if self.left_s is None or self.ends_unix_s is None:
            return self
        return self.lasting(max(0, min(self.left_s, self.ends_unix_s - now.unix_s)), now)


class OrderEvent(Model):
    """The journal's facts when an order begins or ends."""

    version: Literal[1] = 1
    order: Order
    stands: bool


@dataclass(frozen=True)
class Sender:
    """Whose order it is, and until when they wait for the answer."""

    by: str | None = None
    deadline_s: float = math.inf  # monotonic

    @property
    def is_one_person(self) -> bool:
        return self.by not in (None, SITE_TOKEN)

    def check(self, now: Moment) -> None:
        if now.monotonic_s > self.deadline_s:
            raise InputError("the order came after its sender had given up, and is not obeyed")


def of_kind(orders: Iterable[Order], *kinds: OrderKind) -> list[Order]:
    return [order for order in orders if order.kind in kinds]


def to_release(
    standing: Mapping[str, Sequence[Order]],
    kind: Literal["lockout", "hold"],
    sender: Sender,
    order_id: str | None = None,
    reason: str | None = None,
) -> set[str]:
    """The ids that one release ends, among the orders of these stations. Raises InputError."""
    kinds: tuple[OrderKind, ...] = ("hold",)
    if kind == "lockout":
        kinds = "lockout", "awaits_release", "damaged_order"
    every = [(name, each) for name, orders in standing.items() for each in of_kind(orders, *kinds)]
    named = [
        (name, order)
        for name, order in every
        if order_id in (None, order.id) and reason in (None, order.reason)
    ]
    # The daemon's own waits are nobody's, and come last: a person's lockout must not free them.
    persons = [(name, order) for name, order in named if order.kind == kind]
    stations, alike = {name for name, _ in persons}, {(o.by, o.reason) for _, o in persons}
    if (named or not (order_id or reason)) and len(alike) <= 1 and len(stations) == len(persons):
        return {order.id for _, order in persons or named}
    # Two people may share the site's token, so it cannot tell whose lockout is whose.
    own = {order.id for _, order in persons if order.by == sender.by}
    if own and (sender.is_one_person or kind == "hold"):
        return own
    listed = "; ".join(f"{name}: {order.label}" for name, order in every) or "none"
    problem = "say which, by --id, so as to free nobody else's" if named else f"no such {kind}"
    raise InputError(f"{problem}. Standing: {listed}")
