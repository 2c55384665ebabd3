"""How much interference a receiver tolerates. Study files and site files share these keys."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from framewarden.model.base import Model, key_error

Criterion = Literal["permitted level", "I/N", "C/N"]

_BOLTZMANN_DBM_PER_MHZ_K = 10 * math.log10(1.380649e-23 * 1e3 * 1e6)
_REFERENCE_TEMPERATURE_K = 290
_CRITERIA = ("permitted_dbm_per_mhz", "i_over_n_db", "required_cn_db")
_NOISES = ("noise_dbm_per_mhz", "noise_figure_db", "noise_temperature_k")


class VictimLimit(Model):
    """A permitted level, I/N or C/N. Levels are at the receiver, after its feeder and filter."""

    permitted_dbm_per_mhz: float | None = Field(default=None, ge=-250, le=0)
    i_over_n_db: float | None = Field(default=None, ge=-60, le=60)
    required_cn_db: float | None = Field(default=None, ge=-60, le=100)
    wanted_dbm: float | None = Field(default=None, ge=-200, le=0)
    bandwidth_khz: float | None = Field(default=None, ge=0.001, le=2_000_000)
    noise_dbm_per_mhz: float | None = Field(default=None, ge=-200, le=0)
    noise_figure_db: float | None = Field(default=None, ge=0, le=60)
    noise_temperature_k: float | None = Field(default=None, ge=1, le=1e9)
    filter_loss_db: float = Field(default=0, ge=0, le=200)  # taken off the interference

    @property
    def receiver_bandwidth_mhz(self) -> float | None:
        """A model that has a channel falls back on that channel's width."""
        return None if self.bandwidth_khz is None else self.bandwidth_khz / 1000

    @property
    def criterion(self) -> Criterion:
        if self.permitted_dbm_per_mhz is not None:
            return "permitted level"
        return "C/N" if self.i_over_n_db is None else "I/N"

    @property
    def limit_dbm_per_mhz(self) -> float:
        """The interference that the receiver tolerates, whichever way it was stated."""
        if self.permitted_dbm_per_mhz is not None:
            return self.permitted_dbm_per_mhz
        if self.i_over_n_db is not None:
            return self._noise_dbm_per_mhz() + self.i_over_n_db
        allowance = self._allowance_dbm_per_mhz()
        return allowance + 10 * math.log10(1 - 10 ** ((self._noise_dbm_per_mhz() - allowance) / 10))

    def _noise_dbm_per_mhz(self) -> float:
        if self.noise_figure_db is not None:
            thermal = _BOLTZMANN_DBM_PER_MHZ_K + 10 * math.log10(_REFERENCE_TEMPERATURE_K)
            return thermal + self.noise_figure_db
        if self.noise_temperature_k is not None:
            return _BOLTZMANN_DBM_PER_MHZ_K + 10 * math.log10(self.noise_temperature_k)
        return -math.inf if self.noise_dbm_per_mhz is None else self.noise_dbm_per_mhz

    def _allowance_dbm_per_mhz(self) -> float:
        """What C/N leaves for noise and interference together."""
        bandwidth_mhz = self.receiver_bandwidth_mhz
        assert self.wanted_dbm is not None and self.required_cn_db is not None and bandwidth_mhz
        return self.wanted_dbm - self.required_cn_db - 10 * math.log10(bandwidth_mhz)

    def _given(self, keys: tuple[str, ...]) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    @model_validator(mode="after")
    def _one_whole_criterion(self) -> Self:
        criteria, noises = self._given(_CRITERIA), self._given(_NOISES)
        if not criteria:
            raise ValueError(
                "no limit: give permitted_dbm_per_mhz, or i_over_n_db with the noise, "
                "or required_cn_db with wanted_dbm"
            )
        for given in (criteria, noises):
            if len(given) > 1:
                raise key_error(given[1], f"give either this or {given[0]}, not both")
        if self.criterion == "C/N":
            self._check_cn(noises)
        elif self.wanted_dbm is not None:
            raise key_error("wanted_dbm", f"goes with required_cn_db, not with {criteria[0]}")
        elif self.criterion == "I/N" and not noises:
            raise key_error("i_over_n_db", f"needs the noise: one of {', '.join(_NOISES)}")
        elif self.criterion == "permitted level" and noises:
            raise key_error(noises[0], "goes with i_over_n_db or required_cn_db")
        return self

    def _check_cn(self, noises: list[str]) -> None:
        if self.wanted_dbm is None:
            raise key_error("wanted_dbm", "missing; required_cn_db needs it")
        if self.receiver_bandwidth_mhz is None:
            raise key_error("bandwidth_khz", "missing; required_cn_db needs it")
        allowance, noise = self._allowance_dbm_per_mhz(), self._noise_dbm_per_mhz()
        if noise >= allowance - 1e-9:
            raise key_error(
                noises[0],
                f"the noise alone ({noise:.1f} dBm/MHz) uses up the {allowance:.1f} dBm/MHz that "
                "wanted_dbm and required_cn_db leave: the link fails with no interference at all",
            )
