"""An alarm: something that a person should look at."""

from framewarden.model.base import Model


class Alarm(Model):
    name: str
    station: str  # empty where it is about the whole site
    message: str  # the value, the limit, who is affected and what to do
