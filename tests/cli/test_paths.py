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
