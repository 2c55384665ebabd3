"""What a site tells its neighbours about one station."""

from typing import Literal

from pydantic import Field

from framewarden.model.base import Model, Name
from framewarden.model.reading import SyncState
from framewarden.model.station import Station


class TimingClaim(Model):
    verdict: Literal["within", "outside", "unknown"]
    sync_state: SyncState | None
    bound_ns: int | None = Field(ge=0, le=10**18)  # None: unsynchronised
    declared: bool  # the operator's word, not a measurement


class Declaration(Model):
    station: Station  # with the licensed power and the station's policy
    power_dbm: float = Field(ge=-300, le=100)  # present
    rf_on: bool
    timing: TimingClaim
    measured: tuple[Name, ...] = Field(max_length=64)  # every other value is only declared
