"""The contract between the daemon and a clock, and the way to get one."""

import asyncio
from typing import Protocol

from framewarden.equipment.driver import DeviceError
from framewarden.equipment.limits import describe_os_error
from framewarden.model.timing import ClockSample, ClockSettings


class Clock(Protocol):
    """Callers make one call at a time. A clock reconnects by itself."""

    async def read(self) -> ClockSample: ...

    async def close(self) -> None: ...


def open_clock(settings: ClockSettings) -> Clock:
    """Does no I/O. The clock's `read` is bounded in time and raises only DeviceError."""
    return _Bounded(_source(settings), settings)


def _source(settings: ClockSettings) -> Clock:
    # Imported here, so that the daemon holds only the code of the clocks that it has.
    match settings.type:
        case "gpsd":
            from framewarden.equipment.clocks.gpsd import Gpsd

            return Gpsd(settings)
        case "chrony":
            from framewarden.equipment.clocks.chrony import Chrony

            return Chrony(settings)
        case "linuxptp":
            from framewarden.equipment.clocks.linuxptp import Linuxptp

            return Linuxptp(settings)
        case "ntp":
            from framewarden.equipment.clocks.ntp import Ntp

            return Ntp(settings)
        case "snmp":
            from framewarden.equipment.clocks.snmp import SnmpClock

            return SnmpClock(settings)


class _Bounded:
    def __init__(self, source: Clock, settings: ClockSettings) -> None:
        self._source = source
        self._settings = settings

    async def read(self) -> ClockSample:
        timeout_s = self._settings.timeout_s
        try:
            # A source that keeps to timeout_s by itself gives a better message, so it goes first.
            async with asyncio.timeout(timeout_s * 1.25):
                sample = await self._source.read()
        except TimeoutError:
            raise DeviceError(f"no answer in {timeout_s:g} s") from None
        except OSError as error:
            raise DeviceError(describe_os_error(error)) from None
        return sample.model_copy(update={"holdover_ppb": self._settings.holdover_ppb})

    async def close(self) -> None:
        await self._source.close()
