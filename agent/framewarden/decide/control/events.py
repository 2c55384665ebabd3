"""All that can happen to a station's controller."""

from dataclasses import dataclass

from framewarden.decide.control.orders import Sender
from framewarden.decide.control.state import Assessment, Setup
from framewarden.decide.relocation.move import StepCheck
from framewarden.decide.relocation.tracking import Samples
from framewarden.decide.timing.verdict import HeardOffStep
from framewarden.model.reading import Reading
from framewarden.model.relocation import AgreedSite
from framewarden.model.station import Station, StationKey

# From the site


@dataclass(frozen=True)
class Started:
    pass


@dataclass(frozen=True)
class Reloaded:
    """The site file or the agreements have changed."""

    setup: Setup


@dataclass(frozen=True)
class Assessed:
    assessment: Assessment
    is_news: bool  # no reading of our own led to it, so no reading's noise did


@dataclass(frozen=True)
class CauseRemoved:
    """The operator has given up on a neighbour that a cut was made for."""

    neighbour: StationKey


@dataclass(frozen=True)
class LastDeclared:
    """The broker's memory of the station, where our own may be older."""

    station: Station
    was_restored: bool


# From the runner


@dataclass(frozen=True)
class TimeSources:
    """All but the station's own word on its timing, its position and the date."""

    tolerance_ns: int
    clocks: Samples
    heard: tuple[HeardOffStep, ...]  # by the listeners that `fed_by` names
    date_vouched_at_s: float  # when a person, a neighbour or a clock last agreed with our date


@dataclass(frozen=True)
class Tick:
    """No call to the station is under way, so one may begin."""

    poll_due: bool = False


@dataclass(frozen=True)
class StillWaiting:
    """A slow call must not hold up the timing verdict or the alarms."""

    sources: TimeSources


@dataclass(frozen=True)
class Polled:
    reading: Reading | None  # None: it failed, or there is no driver
    error: str | None
    asked_ns: int
    sources: TimeSources


@dataclass(frozen=True)
class Flushed:
    """All that was saved is on the disk, or the disk has had its chance."""


@dataclass(frozen=True)
class Written:
    outcome: str  # one of WRITE_OUTCOMES
    detail: str = ""


@dataclass(frozen=True)
class ParticularsWritten:
    move: str
    result: StepCheck


# From a person


@dataclass(frozen=True)
class LockOut:
    id: str
    reason: str


@dataclass(frozen=True)
class Hold:
    id: str
    reason: str
    duration_s: float
    restore: bool = False


@dataclass(frozen=True)
class Release:
    ids: frozenset[str]
    lets_rf_on: bool  # a lockout's does, and a hold's does not


@dataclass(frozen=True)
class ApproveCut:
    id: str


@dataclass(frozen=True)
class ConfirmPower:
    """With neither, the station is meant to be as it is."""

    power_dbm: float | None = None
    rf_on: bool = False


@dataclass(frozen=True)
class StartMove:
    id: str
    site: AgreedSite
    height_m: float | None = None
    azimuth_deg: float | None = None


@dataclass(frozen=True)
class CancelMove:
    pass


@dataclass(frozen=True)
class Vouch:
    """For the present step of a move, where nothing measures it."""


@dataclass(frozen=True)
class ProveControl:
    """The write test."""


Request = (
    LockOut
    | Hold
    | Release
    | ApproveCut
    | ConfirmPower
    | StartMove
    | CancelMove
    | Vouch
    | ProveControl
)


@dataclass(frozen=True)
class Ordered:
    request: Request
    sender: Sender


Event = (
    Started
    | Reloaded
    | Assessed
    | CauseRemoved
    | LastDeclared
    | Tick
    | StillWaiting
    | Polled
    | Flushed
    | Written
    | ParticularsWritten
    | Ordered
)
