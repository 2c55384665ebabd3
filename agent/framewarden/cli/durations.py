"""Durations as people type them."""

import re

from framewarden.model.errors import InputError

_UNIT_S = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}


def duration_s(text: str, flag: str) -> float:
    match = re.fullmatch(r"([0-9]{1,6}(?:\.[0-9]+)?) ?(s|m|min|h|d)", text.strip())
    if not match:
        raise InputError(f"{flag}: expected a time such as 90s, 30m, 2h or 7d, got {text!r}")
    return float(match[1]) * _UNIT_S[match[2]]
