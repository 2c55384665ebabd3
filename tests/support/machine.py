"""What a test needs from the machine it runs on."""

import itertools
import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.support.forking import Forked

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
THIRD_PARTY_DATA = Path(os.environ.get("FRAMEWARDEN_TEST_DATA", ROOT.parent / "shared" / "data"))


def unavailable(reason):
    """Skip; but CI installs every server, so there a skip would hide a fault."""
    if os.environ.get("FRAMEWARDEN_REQUIRE_SERVERS"):
        pytest.fail(reason)
    pytest.skip(reason)


def require_program(name):
    path = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin:/sbin")
    return path or unavailable(f"{name} is not installed")


def third_party(relative_path):
    """A file that we may test against but not ship."""
    path = THIRD_PARTY_DATA / relative_path
    if not path.exists():
        pytest.skip(f"third-party test data is absent: {relative_path}")
    return path


def _own_ports(count=400):
    """A block that is ours while we hold its first port, below those that the kernel hands out.

    So nobody takes a port between its choice and its use, or while its server restarts.
    """
    for first in range(12000, 32000, count):
        with suppress(OSError), socket.create_server(("127.0.0.1", first)):
            yield from itertools.cycle(range(first + 1, first + count))


_PORTS = _own_ports()


def free_port(kind=socket.SOCK_STREAM):
    for port in _PORTS:
        with suppress(OSError), socket.socket(socket.AF_INET, kind) as probe:
            probe.bind(("127.0.0.1", port))
            return port
    raise AssertionError("no block of ports is free")


def port_is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_until(condition, what, timeout_s=40):
    """Returns the condition's first true value. The timeout only keeps a failure from hanging."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"never happened: {what}"
        time.sleep(0.03)
    return value


@contextmanager
def running(command, log_path, *, fork=False, **popen):
    command = [str(part) for part in command]
    if fork:
        process = Forked(command, log_path)
    else:
        with log_path.open("ab") as log:
            process = subprocess.Popen(command, stdout=log, stderr=subprocess.STDOUT, **popen)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
