import pytest

from tests.support.mosquitto import mosquitto
from tests.support.snmpd import snmpd


@pytest.fixture
def station():
    with snmpd() as agent:
        yield agent


@pytest.fixture
def broker(tmp_path):
    with mosquitto(tmp_path) as server:
        yield server
