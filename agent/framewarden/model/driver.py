"""A station's `driver` block in the site file."""

from pydantic import Field

from framewarden.model.base import Model
from framewarden.model.secret import Secret


class DriverSettings(Model):
    profile: str
    target: str
    community: Secret | None = None
    timeout_s: float = Field(default=2, gt=0, le=300)
