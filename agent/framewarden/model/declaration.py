"""What a site tells its neighbours about one station."""

from typing import Literal

from pydantic import Field

from framewarden.model.base import Model, Name
from framewarden.model.reading import SyncState
from framewarden.model.station import Station


class TimingClaim(Model):
    """How far the station's frame may be from where it says that it starts."""

    verdict: Literal["within", "outside", "unknown"]
    sync_state: SyncState | None
    bound_ns: int | None = Field(ge=0, le=10**18, description="Null: unsynchronised.")
    declared: bool = Field(description="True: the operator's word, not a measurement.")


class Declaration(Model):
    """One station as it is now, and what it asks of its neighbours."""

    station: Station = Field(description="With the licensed power and the station's policy.")
    power_dbm: float = Field(ge=-300, le=100, description="The present total conducted power.")
    rf_on: bool
    timing: TimingClaim
    measured: tuple[Name, ...] = Field(
        max_length=64, description="The values read from the station; all others are only declared."
    )
