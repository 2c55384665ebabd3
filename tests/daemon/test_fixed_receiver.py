"""A real daemon and net-snmp, with a neighbour that only listens."""

import math

import yaml

from tests.support.daemon import Daemon, await_power
from tests.support.machine import EXAMPLES
from tests.support.sites import farm_data


def test_the_daemon_cuts_to_the_cap_that_a_fixed_receiver_sets(tmp_path, cli, station):
    receivers = yaml.safe_load((EXAMPLES / "fixed-receiver.yaml").read_text())["neighbours"]
    farm = farm_data(driver=station.driver)
    daemon = Daemon(tmp_path, mode="enforce", stations=[farm], neighbours=receivers)
    cap_dbm = cli("check", daemon.site_file, "--json").json["stations"][0]["power_cap_dbm"]
    assert 0 < cap_dbm < 30
    with daemon:
        await_power(station, math.floor(cap_dbm * 10))
        daemon.reload(neighbours=[])
        await_power(station, 400)
