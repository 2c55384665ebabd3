"""Dividing a victim's allowance among all the stations that have an enforced path to it.

Each claims what it would cause at licensed power, as a fraction of the allowance. All get equal
shares, and what one does not need is passed on. No present power enters, so daemons that hear the
same declarations reach the same shares, and one's cut cannot move another's cap.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from framewarden.decide.interference_terms import ENFORCE, Judge, Terms
from framewarden.model.station import StationKey
from framewarden.radio.arrays import Array
from framewarden.radio.fleet import Fleet
from framewarden.radio.links import BS_BS, Links
from framewarden.radio.medium import Medium
from framewarden.radio.spectrum import to_linear

Receiver = tuple[int, int]  # the victim's slot, and BS_BS for its mast or BS_UE for its handsets
Link = tuple[int, int, int]  # the transmitter's slot, then a Receiver

_SURE = 1 + 1e-9  # a bound must clear the best by more than rounding before it prunes
_MOST_KEPT = 256


def fair_level(claims: Array) -> tuple[float, int]:
    """The most that any claimant gets of an allowance of 1, and how many are held to that."""
    ordered = np.sort(claims[claims > 0])
    if not ordered.size:
        return 1.0, 1
    served = np.concatenate([[0], np.cumsum(ordered[:-1])])
    waiting = np.arange(ordered.size, 0, -1)
    levels = (1 - served) / waiting
    short = ordered > levels
    short[-1] = True  # the largest may have all that the others leave
    first = short.argmax()
    return float(levels[first]), int(waiting[first])


def claims_of(links: Links, terms: Terms, loss_db: Array) -> Array:
    counted = (terms.disposition == ENFORCE) & (links.tx.operator != links.rx.operator)
    return np.asarray(to_linear(terms.target_db - terms.lossless_du_db - loss_db) * counted)


@dataclass
class _Ledger:
    """The claims on one receiver, by slot. Until it is exact, each is an upper bound."""

    claims: Array
    exact: bool
    level: float = 1.0
    held: int = 1
    losses_db: dict[int, float] = field(default_factory=dict)  # those that were searched
    changed: set[int] = field(default_factory=set)  # slots whose claims are out of date

    @property
    def floor(self) -> float:
        """The level cannot be lower, even if every changed station now claims everything."""
        return self.level * self.held / (self.held + len(self.changed))


@dataclass(frozen=True)
class Share:
    """The allowance that binds a station most."""

    receiver: Receiver
    fraction: float  # of the receiver's allowance
    claimants: int
    cut_db: float  # below licensed power


class Sharing:
    """Works out only the ledgers that could set a cap, and keeps them between assessments."""

    def __init__(self, fleet: Fleet, medium: Medium, judge: Judge) -> None:
        self._fleet, self._medium, self._judge = fleet, medium, judge
        self._ledgers: dict[Receiver, _Ledger] = {}
        self._binding: set[Receiver] = set()

    def forget(self, slots: set[int], moved: list[int]) -> None:
        """These stations came, went or changed; for those `moved`, the losses did too."""
        for receiver, ledger in list(self._ledgers.items()):
            if receiver[0] in slots or len(self._ledgers) > _MOST_KEPT:
                del self._ledgers[receiver]
            else:
                ledger.changed |= slots
                for slot in moved:
                    ledger.losses_db.pop(slot, None)

    def wanted(self, *, search: bool) -> dict[Link, float]:
        """Links that the next caps will need, to be solved with other work; and their losses."""
        is_station = self._fleet.column("is_station")
        return {
            (slot, *receiver): ledger.losses_db.get(slot, 0.0)
            for receiver in self._binding
            if (ledger := self._ledgers.get(receiver))
            for slot in ledger.changed
            if is_station[slot] and slot < len(ledger.claims)
            if search or slot in ledger.losses_db
        }

    def supply(self, wanted: Iterable[Link], claims: Array, losses_db: Array) -> None:
        receivers = set()
        for (slot, victim, kind), claim, loss_db in zip(wanted, claims, losses_db, strict=True):
            ledger = self._ledgers[victim, kind]
            ledger.claims[slot], ledger.losses_db[slot] = claim, loss_db
            ledger.changed.discard(slot)
            receivers.add((victim, kind))
        for receiver in receivers:
            ledger = self._ledgers[receiver]
            ledger.level, ledger.held = fair_level(ledger.claims)

    def begin_round(self) -> None:
        """Before asking for every station's share afresh."""
        self._binding = set()

    def share(self, own: int, victims: Array, kinds: Array, claims: Array) -> Share | None:
        """For the station in slot `own`, from its enforced paths; None if it gets all it claims."""
        operators = self._fleet.column("operator")
        stations = np.count_nonzero(self._fleet.column("is_station"))
        rows = (claims * stations > 1).nonzero()[0]
        rows = rows[(-claims[rows]).argsort()]
        receivers = zip(victims[rows].tolist(), kinds[rows].tolist(), strict=True)
        found: list[tuple[float, StationKey, Receiver, float, int]] = []
        best = 1.0  # the part of its licensed power that the station may use
        for receiver, claim in zip(receivers, claims[rows].tolist(), strict=True):
            if 1 / stations > best * claim * _SURE:
                break  # nobody gets less than an equal share, and the later claims are smaller
            if operators[receiver[0]] == operators[own]:
                level, claimants = 1.0, 1
            elif ledger := self._ledger_below(receiver, best * claim * _SURE):
                level, claimants = ledger.level, int(np.count_nonzero(ledger.claims))
            else:
                continue
            if level < claim:
                best = min(best, level / claim)
                key = self._fleet.stations[receiver[0]].key  # slots depend on history: no tie-break
                found.append((level / claim, key, receiver, level, claimants))
        if not found:
            return None
        part, _, receiver, level, claimants = min(found)
        return Share(receiver, level, claimants, -10 * math.log10(part))

    def _ledger_below(self, receiver: Receiver, needed: float) -> _Ledger | None:
        """The exact ledger, unless something cheaper shows that its level is above `needed`."""
        ledger = self._ledgers.get(receiver)
        if ledger is None:
            ledger = self._ledgers[receiver] = _Ledger(np.zeros(0), exact=receiver[1] == BS_BS)
            ledger.exact |= needed > 1  # no bound could clear that
            self._bring_up_to_date(receiver, ledger, everyone=True)
        elif ledger.changed and ledger.floor <= needed:
            self._bring_up_to_date(receiver, ledger, everyone=False)
        if ledger.floor <= needed and not ledger.exact:
            ledger.exact = True
            self._bring_up_to_date(receiver, ledger, everyone=True)
        if ledger.floor > needed:
            return None
        self._binding.add(receiver)
        return ledger

    def _bring_up_to_date(self, receiver: Receiver, ledger: _Ledger, *, everyone: bool) -> None:
        is_station = self._fleet.column("is_station")
        ledger.claims = np.append(ledger.claims, np.zeros(len(is_station) - len(ledger.claims)))
        slots = np.arange(len(is_station)) if everyone else np.fromiter(ledger.changed, np.intp)
        ledger.claims[slots] = 0
        slots = slots[is_station[slots] > 0]
        if slots.size:
            victim, kind = (np.full(slots.size, number) for number in receiver)
            links = Links(self._fleet, self._medium, slots, victim, kind)
            terms = self._judge.terms(links)
            loss_db = np.zeros(slots.size)
            if not ledger.exact:
                loss_db = links.least_possible_db()
            elif (counted := claims_of(links, terms, loss_db).nonzero()[0]).size:
                loss_db[counted] = links.some(counted).worst()[0]
                found = zip(slots[counted].tolist(), loss_db[counted].tolist(), strict=True)
                ledger.losses_db.update(found)
            ledger.claims[slots] = claims_of(links, terms, loss_db)
        ledger.level, ledger.held = fair_level(ledger.claims)
        ledger.changed.clear()
