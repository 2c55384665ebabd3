import pytest

from tests.support.mosquitto import mosquitto
from tests.support.peers import farm_site, town_site


@pytest.fixture
def broker(tmp_path):
    with mosquitto(tmp_path) as running:
        yield running


@pytest.fixture
def sites(tmp_path):
    """The farm and the town on one broker, each with its own state folder."""

    def both(url, **mqtt):
        mqtt = {"url": url} | mqtt
        return (
            farm_site(state_dir=tmp_path / "farm", mqtt=mqtt),
            town_site(state_dir=tmp_path / "town", mqtt=mqtt),
        )

    return both
