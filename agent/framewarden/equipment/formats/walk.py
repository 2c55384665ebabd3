"""Recorded SNMP walks: snmpsim's .snmprec, and what `snmpwalk -On` prints."""

import re

from framewarden.equipment.driver import DeviceError
from framewarden.equipment.raw import Raw, check_size
from framewarden.model.quantities import Scalar

MODEL_OIDS = ("1.3.6.1.2.1.1.1.0", "1.3.6.1.2.1.1.2.0")  # sysDescr, sysObjectID

_RECORD = re.compile(r"\.?([0-9.]+)\|([0-9]+)(x?)[^|]*\|(.*)")
_PRINTED = re.compile(r"(?:\.|(?=iso))(iso[0-9.]+|[0-9.]+) = (?:([\w-]+): )?(.*)")
_INTEGER_TAGS = {"2", "65", "66", "67", "70"}
_INTEGER_NAMES = {"INTEGER", "Counter32", "Counter64", "Gauge32", "Unsigned32", "Timeticks"}


def plain_value(value: int | bytes | str) -> Scalar:
    """An octet string as text, or as hexadecimal where it is not text."""
    if not isinstance(value, bytes):
        return value
    text = value.rstrip(b"\0").decode(errors="replace").strip()
    readable = "\ufffd" not in text and "".join(text.split()).isprintable()
    return text if readable else f"hex:{value.hex()}"


def parse_walk(text: str) -> Raw:
    raw: Raw = {}
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if record := _RECORD.fullmatch(line.strip()):
                raw[record[1]] = _recorded(*record.groups()[1:])
            elif (printed := _PRINTED.fullmatch(line.strip())) and printed[2]:
                raw[printed[1].replace("iso", "1")] = _printed(printed[2], printed[3])
        except ValueError:
            raise DeviceError(f"line {number}: the value does not fit its type") from None
        check_size(len(raw), "")
    if not raw:
        raise DeviceError("expected a .snmprec file, or the output of `snmpwalk -On`")
    return raw


def _recorded(tag: str, in_hex: str, value: str) -> Scalar:
    if in_hex:
        return plain_value(bytes.fromhex(value))
    return int(value) if tag in _INTEGER_TAGS and re.fullmatch("-?[0-9]+", value) else value


def _printed(kind: str, value: str) -> Scalar:
    if kind in _INTEGER_NAMES:  # 5, locked(1), (4200) 0:00:42.00, 20 MHz
        number = re.search(r"\((-?[0-9]+)\)", value) or re.fullmatch(r"(-?[0-9]+)( .*)?", value)
        return int(number[1]) if number else value
    return plain_value(bytes.fromhex(value)) if kind == "Hex-STRING" else value.strip('"')
