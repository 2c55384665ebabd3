"""Running a local program: no shell, bounded output, and nothing left behind."""

import asyncio
import os
import signal
from collections.abc import Sequence
from contextlib import suppress
from subprocess import DEVNULL

from framewarden.equipment.driver import DeviceError
from framewarden.equipment.limits import MAX_REPLY_BYTES


class _Collector(asyncio.SubprocessProtocol):
    def __init__(self) -> None:
        self.output = {1: bytearray(), 2: bytearray()}
        self.too_much = False
        self.done = asyncio.Event()

    def pipe_data_received(self, fd: int, data: bytes) -> None:
        if len(self.output[fd]) + len(data) > MAX_REPLY_BYTES:
            self.too_much = True
            self.done.set()
        else:
            self.output[fd] += data

    def connection_lost(self, exc: Exception | None) -> None:
        self.done.set()


async def run_program(arguments: Sequence[str]) -> tuple[int, bytes, bytes]:
    """Its exit status, output and error output. Bound the time with `limits.bounded`."""
    transport, collector = await asyncio.get_running_loop().subprocess_exec(
        _Collector, *arguments, stdin=DEVNULL, start_new_session=True
    )
    try:
        await collector.done.wait()
        status = transport.get_returncode()
        if collector.too_much or status is None:
            raise DeviceError(f"the program printed more than {MAX_REPLY_BYTES // 2**20} MiB")
        return status, bytes(collector.output[1]), bytes(collector.output[2])
    except BaseException:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(transport.get_pid(), signal.SIGKILL)  # a script's children too
        raise
    finally:
        transport.close()
