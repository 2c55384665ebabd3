"""Asking a clock's own query program."""

import asyncio
import contextlib
import os
import shutil

from framewarden.equipment.driver import DeviceError

_MAX_OUTPUT_BYTES = 256 * 1024
_GRACE_S = 0.3


async def run_program(command: list[str], package: str) -> str:
    """What it printed. The caller sets the time limit; the program does not outlive the call."""
    # pmc is in sbin, which only root has on the path.
    path = shutil.which(command[0], path=f"{os.environ.get('PATH', os.defpath)}:/usr/sbin:/sbin")
    if path is None:
        raise DeviceError(f"{command[0]} is not installed; it comes with {package}")
    process = await asyncio.create_subprocess_exec(
        path,
        *command[1:],
        stdin=asyncio.subprocess.DEVNULL,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.STDOUT,
    )
    assert process.stdout
    try:
        await process.stdout.readexactly(_MAX_OUTPUT_BYTES)
        raise DeviceError(f"{command[0]} printed more than {_MAX_OUTPUT_BYTES:,} bytes")
    except asyncio.IncompleteReadError as ended:
        text = ended.partial.decode(errors="replace")
        if await process.wait():
            raise DeviceError(f"{command[0]}: {' '.join(text.split())[-200:]}") from None
        return text
    finally:
        if process.returncode is None:
            await _end(process)


async def _end(process: asyncio.subprocess.Process) -> None:
    """Gently at first, so that it removes its reply socket."""
    try:
        with contextlib.suppress(ProcessLookupError, TimeoutError):
            process.terminate()
            await asyncio.wait_for(process.wait(), _GRACE_S)
    finally:
        if process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                process.kill()
    await process.communicate()
