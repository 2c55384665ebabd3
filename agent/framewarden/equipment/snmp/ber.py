"""The framing of BER: tag, length and content.

pyasn1 spends over a millisecond on a message's envelope, which only holds integers and octets.
The variables inside, whose types vary, are left to it.
"""

INTEGER, OCTETS, SEQUENCE = 0x02, 0x04, 0x30

Element = tuple[int, bytes]  # tag, content


class Undecodable(Exception):
    """Not an SNMP message, or not one for us."""


def pack(tag: int, *parts: bytes) -> bytes:
    content = b"".join(parts)
    size = len(content)
    if size < 0x80:
        return bytes((tag, size)) + content
    length = size.to_bytes((size.bit_length() + 7) // 8)
    return bytes((tag, 0x80 | len(length))) + length + content


def integer(value: int) -> bytes:
    return pack(INTEGER, value.to_bytes(value.bit_length() // 8 + 1, signed=True))


def octets(value: bytes) -> bytes:
    return pack(OCTETS, value)


def as_integer(content: bytes) -> int:
    if not 1 <= len(content) <= 5:
        raise Undecodable
    return int.from_bytes(content, signed=True)


def split(data: bytes, limit: int | None = None) -> list[Element]:
    """The elements that follow one another; with a limit, whatever comes after is padding."""
    elements: list[Element] = []
    at = 0
    while at < len(data) and len(elements) != limit:
        if at + 2 > len(data) or data[at + 1] == 0x80:  # SNMP forbids an indefinite length
            raise Undecodable
        tag, size, at = data[at], data[at + 1], at + 2
        if size > 0x80:
            size, at = int.from_bytes(data[at : at + size - 0x80]), at + size - 0x80
        if at + size > len(data):
            raise Undecodable
        elements.append((tag, data[at : at + size]))
        at += size
    return elements


def fields(data: bytes, *tags: int | None) -> list[Element]:
    """Exactly these elements, where None is any tag."""
    elements = split(data, len(tags))
    if len(elements) != len(tags):
        raise Undecodable
    for (tag, _), expected in zip(elements, tags, strict=True):
        if expected not in (tag, None):
            raise Undecodable
    return elements


def sequence(data: bytes, *tags: int | None) -> list[Element]:
    return fields(fields(data, SEQUENCE)[0][1], *tags)
