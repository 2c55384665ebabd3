"""A simulated station: no radio, but a real SNMP v2c agent with the `reference-snmp` objects."""

import asyncio
import socket
from enum import IntEnum
from typing import Any, Self

from pyasn1.codec.ber import decoder, encoder
from pyasn1.error import PyAsn1Error
from pysnmp.proto.api import v2c

from framewarden.model.frame import LteFrame
from framewarden.model.station import Station

_BASE_OID = (1, 3, 6, 1, 4, 1, 32473, 1)
_WRONG_TYPE, _WRONG_VALUE, _NOT_WRITABLE = 7, 10, 17  # RFC 3416


class Object(IntEnum):
    CENTRE_KHZ = 1
    BANDWIDTH_KHZ = 2
    CONFIG = 3
    SPECIAL_SUBFRAME = 4
    OFFSET_TS = 5
    POWER_TENTH_DBM = 6
    RF_ON = 7
    SYNC = 8
    TIME_ERROR_NS = 9
    LAT_MICRODEG = 10
    LON_MICRODEG = 11


class Sync(IntEnum):
    LOCKED = 1
    HOLDOVER = 2
    FREE_RUN = 3


_WRITABLE = {Object.POWER_TENTH_DBM: range(-300, 501), Object.RF_ON: range(2)}
_BY_OID: dict[tuple[int, ...], Object] = {(*_BASE_OID, item.value, 0): item for item in Object}


class SimulatedStation(asyncio.DatagramProtocol):
    """Answers GET and SET on loopback, inside `async with`. Change `values` to stage a fault."""

    def __init__(self, station: Station, community: str = "private") -> None:
        assert isinstance(station.frame, LteFrame)
        self._community = community.encode()
        self.values: dict[Object, int] = {
            Object.CENTRE_KHZ: round(station.carrier.centre_mhz * 1000),
            Object.BANDWIDTH_KHZ: round(station.carrier.bandwidth_mhz * 1000),
            Object.CONFIG: station.frame.config,
            Object.SPECIAL_SUBFRAME: station.frame.special_subframe,
            Object.OFFSET_TS: station.frame.offset_ts,
            Object.POWER_TENTH_DBM: round(station.carrier.power_dbm * 10),
            Object.RF_ON: 1,
            Object.SYNC: Sync.LOCKED,
            Object.TIME_ERROR_NS: 40,
        }
        self.move_to(station.position.lat, station.position.lon)

    def move_to(self, lat: float, lon: float) -> None:
        self.values[Object.LAT_MICRODEG] = round(lat * 1e6)
        self.values[Object.LON_MICRODEG] = round(lon * 1e6)

    async def __aenter__(self) -> Self:
        self._transport, _ = await asyncio.get_running_loop().create_datagram_endpoint(
            lambda: self, local_addr=("127.0.0.1", 0), family=socket.AF_INET
        )
        return self

    async def __aexit__(self, *_: object) -> None:
        self._transport.close()

    @property
    def target(self) -> str:
        return f"snmp://127.0.0.1:{self._transport.get_extra_info('sockname')[1]}"

    def datagram_received(self, data: bytes, addr: Any) -> None:
        try:
            request, _ = decoder.decode(data, asn1Spec=v2c.Message())
        except PyAsn1Error:
            return
        asked = v2c.apiMessage.get_pdu(request)
        is_set = asked.isSameTypeWith(v2c.SetRequestPDU())
        if bytes(v2c.apiMessage.get_community(request)) != self._community or not (
            is_set or asked.isSameTypeWith(v2c.GetRequestPDU())
        ):
            return
        reply = v2c.apiMessage.get_response(request)
        answer = v2c.apiMessage.get_pdu(reply)
        bindings = v2c.apiPDU.get_varbinds(asked)
        if is_set:
            self._set(bindings, answer)
        else:
            bindings = [(oid, self._get(tuple(oid))) for oid, _ in bindings]
        v2c.apiPDU.set_varbinds(answer, bindings)
        self._transport.sendto(encoder.encode(reply), addr)

    def _get(self, oid: tuple[int, ...]) -> Any:
        item = _BY_OID.get(oid)
        return v2c.Integer(self.values[item]) if item in self.values else v2c.NoSuchObject("")

    def _set(self, bindings: list[tuple[Any, Any]], answer: Any) -> None:
        for index, (oid, value) in enumerate(bindings, start=1):
            if status := _refusal(_BY_OID.get(tuple(oid)), value):
                v2c.apiPDU.set_error_status(answer, status)
                v2c.apiPDU.set_error_index(answer, index)
                return
        self.values.update({_BY_OID[tuple(oid)]: int(value) for oid, value in bindings})


def _refusal(item: Object | None, value: Any) -> int | None:
    if item not in _WRITABLE:
        return _NOT_WRITABLE
    if value.tagSet != v2c.Integer.tagSet:
        return _WRONG_TYPE
    return None if int(value) in _WRITABLE[item] else _WRONG_VALUE
