"""What a device said, before any profile: a flat map from dotted addresses to plain values."""

import json
from collections.abc import Mapping
from typing import Any

from framewarden.equipment.driver import DeviceError
from framewarden.equipment.limits import MAX_VALUES
from framewarden.model.quantities import Scalar

Raw = dict[str, Scalar]

_MAX_ADDRESS_CHARS = 1000  # which bounds the depth too


def segment(name: object) -> str:
    """A name as one part of an address."""
    return str(name).replace("%", "%25").replace(".", "%2E")


def name_of(part: str) -> str:
    return part.replace("%2E", ".").replace("%25", "%")


def check_size(count: int, address: str) -> None:
    if count > MAX_VALUES:
        raise DeviceError(f"more than {MAX_VALUES:,} values")
    if len(address) > _MAX_ADDRESS_CHARS:
        raise DeviceError("nested too deeply")


def flatten(document: object) -> Raw:
    """Lists count from 0. An empty block is kept as empty text: it may switch on defaults."""
    raw: Raw = {}
    pending: list[tuple[str, object]] = [("", document)]
    while pending:
        address, node = pending.pop()
        if isinstance(node, Mapping | list | tuple) and node:
            check_size(len(raw) + len(pending) + len(node), address)
            pairs = node.items() if isinstance(node, Mapping) else enumerate(node)
            pending += reversed([(f"{address}.{segment(key)}", child) for key, child in pairs])
        else:
            raw[address[1:]] = as_scalar(node)
    return raw


def as_scalar(value: object) -> Scalar:
    """Something that JSON can hold. Empty text means that there is no value."""
    if isinstance(value, int | float) and not abs(value) < 1e30:
        return "not a finite number"
    return value if isinstance(value, Scalar) else ""


def parse_json(text: str | bytes) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise DeviceError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise DeviceError("not valid JSON") from None


def quote(value: object, limit: int = 120) -> str:
    """A device's words, made short and printable for a message."""
    text = " ".join(str(value)[: limit * 4].split())
    text = "".join(char if char.isprintable() else "?" for char in text)
    return text if len(text) <= limit else f"{text[: limit - 3]}..."
