"""The `mqtt` block of a site file."""

from typing import Literal

from framewarden.model.base import Model, Name


class MqttSettings(Model):
    url: str
    area: Name
    trust: Literal["keys", "broker"] = "keys"
