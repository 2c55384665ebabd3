"""The whole contract between the daemon and a station."""

from typing import Literal, Protocol

from framewarden.model.reading import CellsOn, Reading

# None of these proves that a write took effect: only a later reading does.
WriteReceipt = Literal["accepted", "queued", "needs-reboot"]


class DeviceError(Exception):
    """No usable answer. The message holds no secret."""


class WriteRefused(DeviceError):
    """The device answered, and said no."""


class Driver(Protocol):
    """Every call is bounded in time and size, never blocks the loop, and raises only DeviceError.

    Callers make one call at a time. A driver reconnects by itself.
    """

    async def read(self) -> Reading: ...

    async def set_power(self, power_dbm: float) -> WriteReceipt:
        """Total conducted power, on one of the last reading's `controls.power` steps."""
        ...

    async def set_rf(self, on: bool, were_on: CellsOn | None = None) -> WriteReceipt:
        """`were_on` is from the reading before RF went off, which this driver may not have made."""
        ...

    async def close(self) -> None: ...
