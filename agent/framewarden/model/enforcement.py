"""The `enforcement` block of a site file."""

from typing import Literal

from pydantic import Field

from framewarden.model.base import Model


class EnforcementSettings(Model):
    below_minimum: Literal["rf-off", "hold-minimum"] = "rf-off"
    confirm_polls: int = Field(default=2, ge=1, le=10)
    restore_after_s: float = Field(default=10, ge=0, le=86_400)
    hysteresis_db: float = Field(default=1, ge=0, le=10)
    retries: int = Field(default=3, ge=1, le=100)
    retry_interval_s: float = Field(default=1, gt=0, le=3600)
    give_up_for_s: float = Field(default=60, gt=0, le=86_400)
