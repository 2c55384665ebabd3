"""What a site tells its neighbours about one station."""

from functools import lru_cache
from typing import Any, Literal

from pydantic import Field, ValidationInfo, field_validator
from pydantic_core import from_json, to_json

from framewarden.model.base import FROM_NETWORK, Model, Name, origin_of
from framewarden.model.frame import Frame
from framewarden.model.reading import SyncState
from framewarden.model.station import Channel, Policy, Position, Station, StationKey

MAX_HELD = 50  # fits the size limit in any script


class TimingClaim(Model):
    """How far the station's frame may be from where it says that it starts."""

    verdict: Literal["within", "outside", "unknown"]
    sync_state: SyncState | None
    bound_ns: int | None = Field(ge=0, le=10**18, description="Null: unsynchronised.")
    declared: bool = Field(description="True: the operator's word, not a measurement.")


class Held(Model):
    """A station whose present terms the sender has not accepted, and does not yield to."""

    operator: Name
    id: Name
    wholly: bool = Field(description="False: earlier terms of that station are accepted.")
    firm: bool = Field(
        default=False,
        description="The sender heard nothing of it, trusted or not, until its own terms were out.",
    )

    @property
    def key(self) -> StationKey:
        return self.operator, self.id


class Intended(Model):
    """How its operator means a station to be. Only this has a right to protection."""

    position: Position
    height_m: float = Field(gt=0, le=1000)
    azimuth_deg: float = Field(ge=-360, le=360)
    airborne_handset_height_m: float | None = Field(gt=0, le=1000)
    channel: Channel
    frame: Frame

    @classmethod
    def of(cls, station: Station) -> "Intended":
        antenna, carrier = station.antenna, station.carrier
        return cls.model_construct(
            position=station.position,
            height_m=antenna.height_m,
            azimuth_deg=antenna.azimuth_deg,
            airborne_handset_height_m=station.airborne_handset_height_m,
            channel=Channel(centre_mhz=carrier.centre_mhz, bandwidth_mhz=carrier.bandwidth_mhz),
            frame=station.frame,
        )

    def applied_to(self, station: Station) -> Station:
        mounting = {"height_m": self.height_m, "azimuth_deg": self.azimuth_deg}
        same_mast = (self.position, self.height_m) == (station.position, station.antenna.height_m)
        return station.model_copy(
            update={
                "position": self.position,
                "antenna": station.antenna.model_copy(update=mounting),
                "airborne_handset_height_m": self.airborne_handset_height_m,
                "carrier": station.carrier.model_copy(update=dict(self.channel)),
                "frame": self.frame,
                "corrections": station.corrections if same_mast else None,
            }
        )


class Declaration(Model):
    """One station as it is now, and what it asks of its neighbours."""

    station: Station = Field(description="With the licensed power and the station's policy.")
    intended: Intended | None = Field(default=None, description="Null: it is as it should be.")
    power_dbm: float = Field(ge=-300, le=100, description="The present total conducted power.")
    rf_on: bool
    timing: TimingClaim
    measured: tuple[Name, ...] = Field(
        max_length=64, description="The values read from the station; all others are only declared."
    )
    enforcing: bool = Field(default=False, description="Whether the sender is in enforce mode.")
    pending: tuple[Held, ...] = Field(default=(), max_length=MAX_HELD)
    more_pending: bool = Field(default=False, description="Take any station as wholly pending.")

    @field_validator("station", mode="before")
    @classmethod
    def _share_policy(cls, data: Any, info: ValidationInfo) -> Any:
        """Most stations spell out the same rulebook, which is half the cost of reading one."""
        if isinstance(data, dict) and "policy" in data and origin_of(info) == FROM_NETWORK:
            text = to_json(data["policy"])
            if len(text) < 4096 and (policy := _policy(text)):
                return data | {"policy": policy}
        return data


@lru_cache(maxsize=64)
def _policy(text: bytes) -> Policy | None:
    try:
        return Policy.model_validate(from_json(text), context=FROM_NETWORK)
    except ValueError:
        return None  # it fails again in its place, with the keys that lead to it
