"""gpsd's JSON socket."""

import asyncio
import contextlib
import json
import time

from framewarden.equipment.clocks.gnss_receiver import Receiver
from framewarden.equipment.driver import DeviceError
from framewarden.equipment.limits import describe_os_error
from framewarden.model.timing import ClockSample, GpsdSettings, split_address

_PORT = 2947
_WATCH = b'?WATCH={"enable":true,"json":true,"pps":true}\n'
_MAX_LINE_BYTES = 65_536
_RECHECK_S = 0.05
_RECONNECT_AFTER_S = 30  # long enough for a receiver to list its satellites


class Gpsd:
    """Listens all the time: gpsd sends when the receiver does, and satellites only now and then."""

    def __init__(self, settings: GpsdSettings) -> None:
        self._settings = settings
        self._receiver = Receiver(settings)
        self._listening: asyncio.Task[str] | None = None
        self._connected_s = 0.0

    async def read(self) -> ClockSample:
        if self._listening is None or self._listening.done():
            self._receiver = Receiver(self._settings)
            self._listening = asyncio.create_task(self._listen())
            self._connected_s = time.monotonic()
        deadline_s = time.monotonic() + self._settings.timeout_s
        while True:
            if self._listening.done():
                raise DeviceError(f"gpsd at {self._settings.address}: {self._listening.result()}")
            try:
                return self._receiver.sample(time.monotonic_ns())
            except DeviceError:
                if time.monotonic() >= deadline_s:
                    if deadline_s - self._connected_s > _RECONNECT_AFTER_S:
                        self._listening.cancel()  # the connection may be dead without our knowing
                        self._listening = None
                    raise
            await asyncio.sleep(_RECHECK_S)

    async def close(self) -> None:
        listening, self._listening = self._listening, None
        if listening:
            listening.cancel()
            await asyncio.wait([listening])

    async def _listen(self) -> str:
        """Returns why it stopped."""
        host, port = split_address(self._settings.address, _PORT)
        try:
            reader, writer = await asyncio.open_connection(host, port, limit=_MAX_LINE_BYTES)
            with contextlib.closing(writer):
                writer.write(_WATCH)
                while line := await reader.readline():
                    message = json.loads(line)
                    if not isinstance(message, dict):
                        raise ValueError(line)
                    self._receiver.hear(message, time.monotonic_ns(), time.time_ns())
                    await asyncio.sleep(0)  # a flood must not hold up the loop
        except OSError as error:
            return describe_os_error(error)
        except (ValueError, RecursionError):
            return "the answer is not gpsd's JSON"
        return "the connection was closed"
