"""Topics: framewarden/v1/AREA/OPERATOR/CHANNEL/..., where OPERATOR is always the sender."""

import re
from typing import NamedTuple, Self
from urllib.parse import unquote

ROOT = "framewarden/v1"

_NAMES_AFTER = {"declaration": 1, "alarms": 1, "status": 1, "reminder": 2, "to": 3}
_SPECIAL = re.compile("[%/+#]")
_LEVEL = re.compile(r"(?:[^%/+#]|%25|%2F|%2B|%23){1,64}")


def escape(name: str) -> str:
    """Only what MQTT gives a meaning to, so that most names equal their broker user name."""
    return _SPECIAL.sub(lambda match: f"%{ord(match[0]):02X}", name)


class Topic(NamedTuple):
    area: str
    operator: str
    channel: str
    names: tuple[str, ...]  # a station; a recipient and a station; or recipient, kind and ref

    def __str__(self) -> str:
        return "/".join((ROOT, *map(escape, (self.area, self.operator, self.channel, *self.names))))

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """None unless it is exactly what `str` would give: no name has two spellings."""
        if not text.startswith(f"{ROOT}/"):
            return None
        levels = text.split("/")[2:]
        if len(levels) < 4 or _NAMES_AFTER.get(levels[2]) != len(levels) - 3:
            return None
        if not all(_LEVEL.fullmatch(level) for level in levels):
            return None
        area, operator, channel, *names = map(unquote, levels) if "%" in text else levels
        return cls(area, operator, channel, tuple(names))


def filters(areas: tuple[str, ...], our_operators: list[str]) -> list[str]:
    """What a site subscribes to. Alarms are for people: no daemon listens to them."""
    tails = ["status/+", "declaration/+"]
    for operator in map(escape, our_operators):
        tails += [f"reminder/{operator}/+", f"to/{operator}/+/+"]
    ends = [f"+/{tail}" for tail in tails]
    ends += [f"{escape(operator)}/to/+/+/+" for operator in our_operators]  # to recover them
    return [f"{ROOT}/{escape(area)}/{end}" for area in areas for end in ends]
