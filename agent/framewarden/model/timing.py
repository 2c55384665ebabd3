"""The timing blocks of a site file, and the verdict on a station's timing."""

from typing import Literal

from pydantic import Field

from framewarden.model.base import Model, Name
from framewarden.model.reading import SyncState


class ClockSettings(Model):
    id: Name


class TimingSettings(Model):
    fed_by: tuple[Name, ...] = ()  # the clocks that count for this station
    declared_locked: bool = False
    holdover_ppb: float | None = Field(default=None, gt=0)


class TimingVerdict(Model):
    verdict: Literal["within", "outside", "unknown"]
    sync_state: SyncState | None
    offset_ns: int | None
    bound_ns: int | None  # |offset| + uncertainty
    timeline_bound_ns: int | None  # what the frame timeline must assume; None: unsynchronised
    age_s: float | None
    source: str
    reason: str
    declared: bool = False  # the operator's word, not a measurement
    whole_seconds_error: int | None = None
    until_limit_s: float | None = None  # in holdover
    growth_ns_per_s: float | None = None  # in holdover
