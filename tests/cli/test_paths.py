import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.machine import EXAMPLES

SITE = EXAMPLES / "numata-sync.yaml"


@pytest.mark.parametrize("name", ["loop.png", "x" * 300 + ".png"], ids=["loop", "long"])
@pytest.mark.parametrize(
    "command",
    [
        ("area", SITE, "--geojson"),
        ("area", SITE, "--land"),
        ("area", SITE, "--terrain"),
        ("calibrate", SITE),
        ("study", EXAMPLES / "study-vhf.yaml", "--plot"),
        ("probe", "--profile", "ocudu", "--target", EXAMPLES / "ocudu-gnb.yml", "--record"),
    ],
)
def test_a_path_that_cannot_exist_gets_one_message(cli, tmp_path, command, name):
    (tmp_path / "loop.png").symlink_to("loop.png")
    outcome = cli(*command, tmp_path / name)
    assert outcome.status == 2
    (message,) = outcome.err.splitlines()
    assert name in message


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no /dev/full on this system")
@pytest.mark.parametrize(
    "arguments",
    [
        ("study", EXAMPLES / "study-vhf.yaml", "--json"),
        ("check", EXAMPLES / "numata-sync.yaml", "--explain"),
        ("--version",),
    ],
)
def test_a_full_disk_is_not_taken_for_a_violation(arguments):
    program = "from framewarden.cli.main import main; main()"
    command = [sys.executable, "-c", program, *arguments]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "standard output cannot be written" in done.stderr


@pytest.mark.parametrize(
    ("redirection", "arguments", "status"),
    [
        ("1</dev/null", ("study", EXAMPLES / "study-vhf.yaml", "--json"), 2),
        (">&-", ("--version",), 0),
    ],
)
def test_output_that_is_read_only_or_closed_gives_no_traceback(redirection, arguments, status):
    shell = ["sh", "-c", f'exec "$@" {redirection}', "sh"]
    command = [*shell, sys.executable, "-m", "framewarden", *arguments]
    done = subprocess.run(command, stderr=subprocess.PIPE, text=True, check=False)
    assert done.returncode == status
    assert "Traceback" not in done.stderr
