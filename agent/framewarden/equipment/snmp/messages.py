"""Requests and replies as bytes, and their v2c envelope. No I/O.

pyasn1 takes about 0.1 ms for each variable. A poll asks the same question every time and most
answers stay the same, so the variables are encoded and decoded apart from the PDU, and remembered.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

from pyasn1.codec.ber import decoder, encoder
from pyasn1.type import namedtype, tag, univ
from pysnmp.proto import rfc1902, rfc1905

Value = int | bytes | str  # any integer type; an octet string; an object identifier
Kind = Literal["get", "set", "bulk", "response", "report"]
Syntax = Literal["integer", "unsigned", "text"]

_TAGS: dict[Kind, int] = {"get": 0, "response": 2, "set": 3, "bulk": 5, "report": 8}
_SYNTAXES = {
    "integer": rfc1902.Integer32,
    "unsigned": rfc1902.Unsigned32,
    "text": rfc1902.OctetString,
}
_LONGEST_REMEMBERED_BYTES = 128


class Undecodable(Exception):
    """Not an SNMP message, or not one for us."""


@dataclass(frozen=True)
class Reply:
    request_id: int
    error_status: int
    values: list[tuple[str, Value | None]]  # None: no such object, or the end of the view
    is_report: bool


def named_types(**components: Any) -> Any:
    return namedtype.NamedTypes(*(namedtype.NamedType(*pair) for pair in components.items()))


def encode(spec: Any, **components: Any) -> bytes:
    value = spec.clone()
    for position, component in enumerate(components.values()):
        value.setComponentByPosition(position, component)
    return bytes(encoder.encode(value))


def decode(data: bytes, spec: Any) -> Any:
    try:
        return decoder.decode(data, asn1Spec=spec)[0]
    except Exception as error:  # on junk, pyasn1 raises TypeError and more beside its own errors
        raise Undecodable from error


def _pdu_spec(kind: Kind, variables: Any) -> Any:
    number = univ.Integer()
    fields = named_types(request_id=number, status=number, index=number, variables=variables)
    own_tag = tag.Tag(tag.tagClassContext, tag.tagFormatConstructed, _TAGS[kind])
    return univ.Sequence(componentType=fields).subtype(implicitTag=own_tag)


_VARIABLES = univ.SequenceOf(componentType=univ.Any())
_VARIABLE = rfc1905.VarBind()
_PDUS = {kind: _pdu_spec(kind, univ.Any()) for kind in _TAGS}
_V2C = univ.Sequence(
    componentType=named_types(version=univ.Integer(), community=univ.OctetString(), pdu=univ.Any())
)
_PAIR = univ.Sequence(componentType=named_types(name=univ.ObjectIdentifier(), value=univ.Any()))


def _encode_variables(pairs: Mapping[str, Any]) -> bytes:
    variables = _VARIABLES.clone().clear()
    for oid, value in pairs.items():
        variables.append(encode(_PAIR, name=oid, value=encoder.encode(value)))
    return bytes(encoder.encode(variables))


@lru_cache(maxsize=256)
def questions(oids: tuple[str, ...]) -> bytes:
    return _encode_variables(dict.fromkeys(oids, univ.Null("")))


def assignments(values: Mapping[str, tuple[Syntax, int | str]]) -> bytes:
    typed = {oid: _SYNTAXES[syntax](value) for oid, (syntax, value) in values.items()}
    return _encode_variables(typed)


def encode_pdu(kind: Kind, request_id: int, variables: bytes, repetitions: int = 0) -> bytes:
    return encode(
        _PDUS[kind], request_id=request_id, status=0, index=repetitions, variables=variables
    )


def decode_pdu(data: bytes) -> Reply:
    is_report = data[:1] == bytes([0xA0 | _TAGS["report"]])
    request_id, status, _, variables = decode(
        data, _PDUS["report" if is_report else "response"]
    ).values()
    encoded = (bytes(variable) for variable in decode(bytes(variables), _VARIABLES))
    values = [
        (_remembered if len(each) <= _LONGEST_REMEMBERED_BYTES else _decode_variable)(each)
        for each in encoded
    ]
    if not 0 <= int(status) < 2**31:
        raise Undecodable
    return Reply(int(request_id), int(status), values, is_report)


def _decode_variable(data: bytes) -> tuple[str, Value | None]:
    try:
        return _name_and_value(data)
    except ValueError:  # a number too long to print
        raise Undecodable from None


def _name_and_value(data: bytes) -> tuple[str, Value | None]:
    try:
        name, choice = decode(data, _VARIABLE).values()
    except Undecodable:  # one value outside its type's range must not cost the others
        return str(decode(data, _PAIR)["name"]), None
    value = choice.getComponent(innerFlag=True)
    if isinstance(value, univ.Null):
        return str(name), None
    if isinstance(value, univ.Integer):
        return str(name), int(value)
    return str(name), bytes(value) if isinstance(value, univ.OctetString) else str(value)


_remembered = lru_cache(maxsize=2048)(_decode_variable)


class Community:
    """The v2c envelope."""

    ready = True

    def __init__(self, community: str) -> None:
        self._community = community.encode()

    def wrap(self, request_id: int, pdu: bytes) -> bytes:
        return encode(_V2C, version=1, community=self._community, pdu=pdu)

    def unwrap(self, request_id: int, message: bytes) -> Reply:
        reply = decode_pdu(bytes(decode(message, _V2C)["pdu"]))
        if reply.request_id != request_id or reply.is_report:
            raise Undecodable
        return reply

    def forget(self) -> None:
        """There is no state to lose."""
