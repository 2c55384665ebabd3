"""The systemd unit and the Compose stack, as far as they can be tried without root or an engine."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.support.daemon import Daemon
from tests.support.machine import ROOT, free_port, require_program, wait_until
from tests.support.mosquitto import mosquitto

UNIT = ROOT / "deploy" / "systemd" / "framewarden.service"


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, **options)


def test_systemd_accepts_the_unit_and_rates_it_as_confined(tmp_path):
    analyze, unit = require_program("systemd-analyze"), tmp_path / UNIT.name
    programs = str(Path(sys.executable).parent)
    text = UNIT.read_text().replace("/opt/framewarden/bin", programs)
    unit.write_text(text.replace("/bin/kill", require_program("kill")))
    verified = run(analyze, "verify", unit)
    assert (verified.returncode, UNIT.name in verified.stderr) == (0, False), verified.stderr
    rated = run(analyze, "security", "--offline=true", "--threshold=20", unit)  # 2.0 of 10
    assert rated.returncode == 0, rated.stdout


@pytest.fixture
def stack(tmp_path):
    require_program("openssl")
    shutil.copytree(
        ROOT / "deploy", tmp_path / "deploy", ignore=shutil.ignore_patterns("local", ".env")
    )
    return tmp_path / "deploy" / "compose"


@pytest.mark.parametrize(
    "arguments", [(), ("a/b",), ("ca",), ("farm", "10.0.0.1"), ("farm", "a b")]
)
def test_prepare_refuses_bad_names_before_it_writes(stack, arguments):
    done = run(stack / "prepare", *arguments)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert not (stack / "local").exists()


def test_compose_accepts_the_file_and_all_that_it_mounts_exists(stack):
    compose = require_program("docker-compose")
    assert "run ./prepare first" in run(compose, "config", cwd=stack).stderr
    assert run(stack / "prepare", "farm-net").returncode == 0
    assert "never overwritten" in run(stack / "prepare", "farm-net").stderr
    checked = run(compose, "config", cwd=stack)
    assert checked.returncode == 0, checked.stderr
    services = yaml.safe_load((stack / "compose.yaml").read_text())["services"]
    assert set(services) == {"agent", "broker", "prometheus", "grafana"}
    mounts = [mount.split(":")[0] for each in services.values() for mount in each["volumes"]]
    assert [path for path in mounts if "/" in path and not (stack / path).exists()] == []
    assert "RUN_AS=0:" not in (stack / ".env").read_text()


def test_the_prepared_agent_and_broker_talk_to_each_other(stack):
    """Outside containers, so folders and ports are replaced."""
    assert run(stack / "prepare", "farm-net", "localhost").returncode == 0
    local, port = stack / "local", free_port()
    config = (stack.parent / "mosquitto" / "mosquitto.conf").read_text()
    config = config.replace("/etc/mosquitto/framewarden", str(local / "broker"))
    for shipped, ours in ((8883, port), (8884, free_port())):
        config = config.replace(f"listener {shipped}\n", f"listener {ours} 127.0.0.1\n")
    prepared = (local / "site" / "site.yaml").read_text()
    agent = Daemon(local / "site")
    agent.site_file.write_text(
        prepared.replace(":8883", f":{port}")
        .replace("0.0.0.0:9787", f"127.0.0.1:{agent.port}")
        .replace("/var/lib/framewarden", str(local / "state"))
    )
    with mosquitto(local, port=port, config=config), agent:
        wait_until(lambda: agent.metric("mqtt_received_total"), "our declaration comes back")
        assert agent.status()["broker_connected"]
