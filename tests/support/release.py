"""Earlier releases, taken from the repository's history and run as they were."""

import io
import os
import subprocess
import sys
import tarfile

import pytest

from tests.support.machine import ROOT

FIRST, SECOND = "dfffe07", "4f3e347"


def release(commit, folder):
    """The environment in which `python -m framewarden` is that release."""
    command = ["git", "-C", ROOT, "archive", commit, "agent", "drivers", "policies"]
    found = subprocess.run(command, capture_output=True)
    if found.returncode:
        pytest.skip("the repository's history is absent")
    with tarfile.open(fileobj=io.BytesIO(found.stdout)) as archive:
        archive.extractall(folder, filter="fully_trusted")
    return os.environ | {"PYTHONPATH": str(folder / "agent")}


def run(env, *arguments):
    command = [sys.executable, "-m", "framewarden", *map(str, arguments)]
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
