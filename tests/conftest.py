import json
import os
from collections import Counter
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from framewarden.cli.main import main
from tests.support.mosquitto import mosquitto
from tests.support.peers import farm_site, town_site
from tests.support.snmpd import snmpd

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys):
    """Runs the command in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def station():
    with snmpd() as agent:
        yield agent


@pytest.fixture
def broker(tmp_path):
    with mosquitto(tmp_path) as server:
        yield server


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


def pytest_configure():
    """For the workers and all that they start."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle threads spin on the other workers' cores
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each start compiles an old release again


def pytest_xdist_auto_num_workers():
    """Many tests mostly wait."""
    return min(3 * os.cpu_count(), 16)


def pytest_collection_modifyitems(items):
    """Files that start processes take longest, so none of them is left until the end."""
    items.sort(key=lambda item: not {"Daemon", "subprocess"} & vars(item.module).keys())


def pytest_terminal_summary(terminalreporter):
    """A line for each kind of reason, not for each test."""
    reasons = (report.longrepr[2] for report in terminalreporter.stats.get("skipped", ()))
    kinds = Counter(reason.removeprefix("Skipped: ").partition(":")[0] for reason in reasons)
    for kind, count in kinds.most_common():
        terminalreporter.write_line(f"{count} skipped: {kind}")
