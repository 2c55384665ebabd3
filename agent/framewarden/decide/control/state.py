"""All that a controller knows of its station, and the view that others read."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Self

from pydantic import SecretStr

from framewarden.decide.control.cut_record import Action, CutRecord
from framewarden.decide.control.decision_record import Grounds
from framewarden.decide.control.inhibits import Inhibit
from framewarden.decide.control.orders import Order, Sender, of_kind
from framewarden.decide.control.own_power import OwnPower
from framewarden.decide.control.situation import Decision, EnforcementState
from framewarden.decide.interference.assessor import StationInterference
from framewarden.decide.observed import Observed
from framewarden.decide.relocation.tracking import Place, PlaceSettings
from framewarden.decide.timing.verdict import TimingState
from framewarden.model.enforcement import EnforcementSettings
from framewarden.model.moment import Moment
from framewarden.model.on_air import OnAir
from framewarden.model.polls import PollHistory
from framewarden.model.reading import Controls, Reading
from framewarden.model.relocation import AgreedSite
from framewarden.model.rulebook import Rulebook
from framewarden.model.site import LocalStation, Site
from framewarden.model.station import Channel, StationKey
from framewarden.model.timing import TimingSettings, TimingVerdict

WRITE_OUTCOMES = ("accepted", "queued", "needs-reboot", "refused", "unanswered")
NEXT_POLL = "waiting for the next poll"

_NO_DRIVER = Reading(controls=Controls(note="it has no driver"))


@dataclass(frozen=True)
class Setup:
    """What the site file and the agreements say of one station."""

    station: LocalStation
    mode: Literal["observe", "enforce"]
    enforcement: EnforcementSettings
    rulebook: Rulebook
    interval_s: float
    timing: TimingSettings
    place: PlaceSettings
    sites: tuple[AgreedSite, ...]
    has_broker: bool
    boot_id: str  # monotonic times mean nothing after a reboot of the gateway
    address: str | None  # a digest that names the equipment, whatever its id
    driver: str  # a digest of all its settings

    @classmethod
    def of(
        cls, station: LocalStation, site: Site, sites: tuple[AgreedSite, ...], boot_id: str
    ) -> Self:
        driver = station.driver
        return cls(
            station,
            site.mode,
            site.enforcement,
            site.rulebook,
            station.interval_s(site.poll_interval_s),
            site.timing_by_clocks(station),
            PlaceSettings.of(station, site),
            sites,
            site.mqtt is not None,
            boot_id,
            address_of(station),
            _digest(driver.model_dump(exclude_unset=True) if driver else None),
        )


def address_of(station: LocalStation) -> str | None:
    if (driver := station.driver) is None:
        return None
    return _digest([driver.target.strip(), driver.control, driver.device, sorted(driver.cells)])


def _digest(value: object) -> str:
    def revealed(part: object) -> str:
        return part.get_secret_value() if isinstance(part, SecretStr) else str(part)

    return hashlib.sha256(json.dumps(value, default=revealed).encode()).hexdigest()


@dataclass(frozen=True)
class Assessment:
    """What the site as a whole has worked out for one station."""

    cap_dbm: float  # under right of way, and before the ceiling
    grounds: Grounds
    cause: StationKey | None  # the declared neighbour that sets the cap
    forgotten: tuple[StationKey, ...]  # whom our cut was made for, and we now know nothing of
    neighbours_heard: bool  # the retained messages have had their chance
    terrain_known: bool
    recovering: bool  # the broker may yet give us back an agreement that we have lost
    # Only during a move:
    neighbour_count: int = 0
    limiting_path: str | None = None
    connected: bool = False
    published: bool = False  # the broker has our declaration


@dataclass(frozen=True)
class Writing:
    """A write, from its decision to its reading back."""

    action: Action
    # As they were before, should it never be sent.
    undo: EnforcementState
    polled: bool
    news: bool


@dataclass(frozen=True)
class StationState:
    setup: Setup
    place: Place
    observed: Observed
    decision: Decision  # enforcement's last, with its state
    orders: tuple[Order, ...]
    ended_orders: tuple[str, ...]  # the ids of the latest
    own_power: OwnPower
    timing_state: TimingState
    unlicensed: Channel | None  # its carrier as last reported, while outside the licensed channel
    proven_driver: str | None  # the settings with which a write was seen to work
    alive_at_s: float | None  # when we last ran with its RF off; monotonic
    loss: str | None  # how the stored state fell short at the start
    inhibits: tuple[Inhibit, ...] = ()
    assessment: Assessment | None = None
    polls: PollHistory[Reading] = field(default_factory=PollHistory)
    timing: TimingVerdict | None = None
    has_polled: bool = False
    unlicensed_polls: int = 0
    ordered_at_ns: int = 0  # when a person last gave an order
    date_waived: bool = False  # a person has released RF in spite of it
    # What the next decision has yet to take in.
    polled: bool = False
    news: bool = True  # a site file is news
    # What is under way.
    writing: Writing | None = None
    writes: Mapping[str, int] = field(default_factory=lambda: dict.fromkeys(WRITE_OUTCOMES, 0))
    write_problem: str | None = None  # of the last one
    write_test: Sender | None = None
    move_waits_for: str = NEXT_POLL
    writing_particulars: bool = False

    @property
    def station(self) -> LocalStation:
        return self.setup.station

    @property
    def enforcement(self) -> EnforcementState:
        return self.decision.state

    @property
    def cut(self) -> CutRecord:
        return self.enforcement.cut

    @property
    def reading(self) -> Reading | None:
        """None while the last poll has failed."""
        return self.polls.present if self.station.driver else _NO_DRIVER

    @property
    def cap_dbm(self) -> float:
        ceiling_dbm = self.place.ceiling_dbm
        return min(self.assessment.cap_dbm, ceiling_dbm) if self.assessment else ceiling_dbm

    @property
    def on_air(self) -> OnAir:
        seen, tolerance_ns = self.observed, self.setup.rulebook.frames.tolerance_ns
        return OnAir.model_construct(
            station=seen.station,
            power_dbm=seen.power_dbm,
            rf_on=seen.rf_on,
            timing_bound_ns=self.timing.timeline_bound_ns if self.timing else tolerance_ns,
        )

    @property
    def hold(self) -> Order | None:
        """The one that lasts longest."""
        return max(of_kind(self.orders, "hold"), key=lambda o: o.ends_at_s or 0, default=None)

    @property
    def lockout(self) -> str | None:
        return " | ".join(dict.fromkeys(o.reason for o in self.orders if o.locks_out)) or None

    @property
    def must_be_off(self) -> bool:
        return any(inhibit.switches_off for inhibit in self.inhibits)

    @property
    def control_is_proven(self) -> bool:
        return self.proven_driver == self.setup.driver

    @property
    def grounds(self) -> Grounds:
        """The rule that holds it below its licence, if any does."""
        name, off = self.station.id, {each.kind for each in self.inhibits if each.switches_off}
        if self.lockout:
            return Grounds(rule=6, because="rule 6: a person's order; nobody is at fault")
        if off and "move" not in off:
            what = "its licensed channel" if off == {"outside_licence"} else "its agreed terms"
            because = f"rule 2: {name} is at fault, being outside {what}"
            return Grounds(rule=2, at_fault=name, because=because)
        if off or self.assessment is None or self.place.ceiling_dbm < self.assessment.cap_dbm:
            return Grounds()
        return self.assessment.grounds


@dataclass(frozen=True, kw_only=True)
class StationView(StationState):
    """A station at one moment, as the page, the metrics and the commands read it."""

    now: Moment
    interference: StationInterference
    tolerance_ns: int

    @property
    def reading_age_s(self) -> float | None:
        return self.polls.age_s(self.now)

    @property
    def hold_left_s(self) -> float:
        return self.hold.seconds_left(self.now) if self.hold else 0

    @property
    def rf_confirmed_off(self) -> bool:
        """By a reading asked for after the last order, with no write on its way to undo that."""
        asked_since = self.polls.last and self.polls.last[1] >= self.ordered_at_ns
        is_off = "rf_on" in self.observed.measured and not self.observed.rf_on
        may_come_on = any(action.kind == "rf-on" for action in self.cut.unconfirmed)
        return bool(asked_since and is_off and not (self.polls.error or may_come_on))
