"""The `areas` block of a rulebook: the constants of the official licensing-area method."""

import math

from pydantic import Field

from framewarden.model.base import Model


class AreaLevels(Model):
    """The received power at the edge of each area, for one channel width."""

    bandwidth_mhz: float = Field(gt=0)
    coverage_dbm: float = Field(ge=-200, le=0)
    coordination_dbm: float = Field(ge=-200, le=0)


class RoundedTerms(Model):
    """Extended Hata's corrections as the method prints them. Each is taken off the urban loss."""

    handset_db: float
    handset_large_city_db: float
    suburban_db: float
    open_db: float


class EarlierMethod(Model):
    """How the method differed before its revision. It also gave indoor stations no entry loss."""

    lowest_mast_m: float = Field(gt=0)
    frequency_slope_db: float  # more loss for each decade above `slope_from_mhz`
    slope_from_mhz: float = Field(gt=0)


class AreaRules(Model):
    levels: tuple[AreaLevels, ...] = Field(min_length=1)
    handset_height_m: float = Field(gt=0)
    handset_gain_dbi: float
    wimax_handset_gain_dbi: float | None = None
    body_loss_db: float = Field(default=0, ge=0)
    entry_loss_db: float = Field(ge=0)
    mesh_m: float = Field(gt=0)  # the coarsest that the method accepts
    effective_height_radius_m: float = Field(gt=0, le=50_000)
    rounded: RoundedTerms | None = None  # None: the terms as Extended Hata computes them
    earlier: EarlierMethod | None = None

    def lists(self, bandwidth_mhz: float) -> bool:
        return any(row.bandwidth_mhz == bandwidth_mhz for row in self.levels)

    def levels_for(self, bandwidth_mhz: float) -> AreaLevels:
        """A width that is not listed takes the nearest row, with coordination scaled per MHz."""
        row = min(self.levels, key=lambda row: abs(math.log(row.bandwidth_mhz / bandwidth_mhz)))
        scale_db = 10 * math.log10(bandwidth_mhz / row.bandwidth_mhz)
        return AreaLevels.model_construct(
            bandwidth_mhz=bandwidth_mhz,
            coverage_dbm=row.coverage_dbm,
            coordination_dbm=row.coordination_dbm + scale_db,
        )
