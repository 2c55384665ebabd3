"""Asking a clock's own query program."""

import os
import shutil

from framewarden.equipment.driver import DeviceError
from framewarden.equipment.program import run_program


async def query(command: list[str], package: str) -> str:
    """What it printed. The caller sets the time limit."""
    # pmc is in sbin, which only root has on the path.
    path = shutil.which(command[0], path=f"{os.environ.get('PATH', os.defpath)}:/usr/sbin:/sbin")
    if path is None:
        raise DeviceError(f"{command[0]} is not installed; it comes with {package}")
    status, output, errors = await run_program([path, *command[1:]])
    if status:
        said = (output + errors).decode(errors="replace").strip().rpartition("\n")[2]
        raise DeviceError(f"{command[0]}: {said:.200}")
    return output.decode(errors="replace")
