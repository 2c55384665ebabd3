"""A band's rules: every threshold and constant, read from policies/."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo

from framewarden.model.base import Model, Name, origin_of
from framewarden.model.errors import InputError
from framewarden.model.frame import OffsetTs, Pattern
from framewarden.model.yamlfile import find_yaml, load_yaml


class Service(Model):
    priority: int  # a path towards a lower number is never enforced


class FrameRules(Model):
    offset_ts: OffsetTs  # positive: the frame starts after the GNSS second
    tolerance_ns: int = Field(gt=0)
    patterns: dict[Name, Pattern]


class Rulebook(Model):
    version: Literal[1]
    name: Name
    title: str
    provisional: tuple[str, ...] = ()  # what rests on a secondary or unverified source
    services: dict[Name, Service]
    frames: FrameRules
    du_target_db: float


def _load(value: Any, info: ValidationInfo) -> Any:
    if not isinstance(value, str):
        return value
    try:
        return load_yaml(find_yaml(value, "policies", origin_of(info).folder), Rulebook)
    except InputError as error:
        raise ValueError(str(error)) from None


NamedRulebook = Annotated[Rulebook, BeforeValidator(_load)]
