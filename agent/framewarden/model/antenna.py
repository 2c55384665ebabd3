"""An antenna and its pattern. Losses are in dB below `gain_dbi`."""

from typing import Annotated, Literal

from pydantic import Field

from framewarden.model.base import Model

LossDb = Annotated[float, Field(ge=0, le=200)]


class OmniPattern(Model):
    type: Literal["omni"] = "omni"


class FixedPattern(Model):
    """One loss in every direction."""

    type: Literal["fixed"] = "fixed"
    loss_db: LossDb


class SectorPattern(Model):
    """The parabolic sector of TR 36.814."""

    type: Literal["sector"] = "sector"
    beamwidth_deg: float = Field(default=70, ge=1, le=360)
    front_to_back_db: LossDb = 25
    vertical_beamwidth_deg: float = Field(default=10, ge=1, le=180)
    vertical_side_lobe_db: LossDb = 20


class TablePattern(Model):
    """Two cuts at each whole degree. An antenna file becomes this, so that it can be declared."""

    type: Literal["table"] = "table"
    horizontal_db: tuple[LossDb, ...] = Field(min_length=360, max_length=360)  # clockwise
    vertical_db: tuple[LossDb, ...] = Field(min_length=360, max_length=360)  # 90 is the ground


AntennaPattern = Annotated[
    OmniPattern | FixedPattern | SectorPattern | TablePattern, Field(discriminator="type")
]


class Antenna(Model):
    height_m: float = Field(gt=0, le=1000)  # above the ground
    gain_dbi: float = Field(ge=-30, le=70)
    feeder_loss_db: float = Field(default=0, ge=0, le=60)
    azimuth_deg: float = Field(default=0, ge=-360, le=360)  # clockwise from true north
    tilt_deg: float = Field(default=0, ge=-90, le=90)  # mechanical; positive is downwards
    pattern: AntennaPattern = OmniPattern()
