"""The alert rules and dashboards, on real Prometheus."""

import asyncio
import json
import re
import shutil
import subprocess
import time
from contextlib import contextmanager, suppress

import aiohttp
import yaml

from deploy.generate import generated
from framewarden.daemon.catalogue import catalogue
from framewarden.daemon.web.series import FAMILIES
from framewarden.lab.air_scene import put_up_receiver
from framewarden.lab.stage import staged
from framewarden.lab.station import Object, Sync
from tests.support.machine import ROOT, free_port, require_program, running

PROMETHEUS = ROOT / "deploy" / "prometheus"
GRAFANA = ROOT / "deploy" / "grafana"
DASHBOARDS = {path.stem: json.loads(path.read_text()) for path in GRAFANA.glob("dashboards/*")}
VARIABLES = {"$instance": "farm", "$station": ".*", "$__rate_interval": "1m"}


def promtool(*arguments):
    done = subprocess.run([require_program("promtool"), *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_generated_files_are_up_to_date():
    stale = [path.name for path, text in generated().items() if path.read_text() != text]
    assert stale == [], "run: python -m deploy.generate"


def test_the_configuration_is_valid_and_each_written_rule_is_tested():
    promtool("check", "config", PROMETHEUS / "prometheus.yml")
    promtool("test", "rules", PROMETHEUS / "rules.test.yml")
    rules, tests = (
        (PROMETHEUS / name).read_text() for name in ("agent.rules.yml", "rules.test.yml")
    )
    assert set(re.findall(r"alert: (\w+)", rules)) <= set(re.findall(r"alertname: (\w+)", tests))
    assert set(re.findall(r"framewarden_(\w+)", rules)) <= set(FAMILIES)


def test_each_alarm_fires_one_alert_after_its_wait_and_only_while_it_stands(tmp_path):
    severities = {name: each.severity for name, each in catalogue().alarms.items()}
    tests = []
    for name, severity in (severities | {"from_a_newer_daemon": "critical"}).items():
        firing = 'count by (alarm, severity) (ALERTS{alertstate="firing"})'
        alert = [{"labels": f'{{alarm="{name}", severity="{severity}"}}', "value": 1}]
        expected = {"1m": [], "3m": alert if severity == "critical" else [], "8m": alert, "10m": []}
        series = {"series": f'framewarden_alarm_active{{alarm="{name}"}}', "values": "0 0 1x6 0 0"}
        checks = [{"expr": firing, "eval_time": t, "exp_samples": s} for t, s in expected.items()]
        tests.append({"interval": "1m", "input_series": [series], "promql_expr_test": checks})
    document = {"rule_files": [str(PROMETHEUS / "alarms.rules.yml")], "tests": tests}
    (tmp_path / "test.yml").write_text(yaml.safe_dump(document))
    promtool("test", "rules", tmp_path / "test.yml")


def test_panels_fill_whole_rows_and_do_not_overlap():
    for dashboard in DASHBOARDS.values():
        places = [panel["gridPos"] for panel in dashboard["panels"]]
        cells = [
            (p["x"] + x, p["y"] + y) for p in places for x in range(p["w"]) for y in range(p["h"])
        ]
        assert sorted(cells) == [(x, y) for x in range(24) for y in range(len(cells) // 24)]


@contextmanager
def prometheus(folder, gateways):
    """On the shipped configuration, but faster and with the demo's addresses."""
    shutil.copytree(PROMETHEUS, folder)
    config = folder / "prometheus.yml"
    config.write_text(config.read_text().replace("15s", "1s"))
    sites = [
        {"targets": [gateway.settings["http"]["listen"]], "labels": {"instance": name}}
        for name, gateway in gateways.items()
    ]
    (folder / "sites.yml").write_text(yaml.safe_dump(sites))
    listen = f"127.0.0.1:{free_port()}"
    flags = {
        "config.file": config,
        "storage.tsdb.path": folder / "data",
        "web.listen-address": listen,
    }
    command = [require_program("prometheus"), *(f"--{k}={v}" for k, v in flags.items())]
    with running(command, folder / "log"):
        yield f"http://{listen}"


async def answer(session, expr, wanted=bool):
    """Its values, once there are some that are wanted."""
    for name, value in VARIABLES.items():
        expr = expr.replace(name, value)
    deadline, values = time.monotonic() + 60, None
    while time.monotonic() < deadline:
        with suppress(aiohttp.ClientError):
            async with session.get("/api/v1/query", params={"query": expr}) as reply:
                document = await reply.json()
            assert document["status"] == "success", document
            if wanted(values := [float(each["value"][1]) for each in document["data"]["result"]]):
                return values
        await asyncio.sleep(0.2)
    raise AssertionError(f"{expr} gave {values}")


def query_of(dashboard, title):
    (panel,) = (each for each in DASHBOARDS[dashboard]["panels"] if each["title"] == title)
    return panel["targets"][0]["expr"]


async def test_prometheus_scrapes_the_demo_and_every_dashboard_query_has_data(tmp_path):
    async with staged(tmp_path) as (farm, town):
        with prometheus(tmp_path / "prometheus", {"farm": farm, "town": town}) as url:
            async with aiohttp.ClientSession(url) as session:
                await farm.until("the town is heard", lambda now: now["neighbour_count"])
                await farm.order("write-test")
                await answer(session, query_of("site", "Verdict"), lambda found: found == [0])
                await put_up_receiver(farm, town)
                farm.station.values[Object.SYNC] = Sync.HOLDOVER  # some panels show only faults
                for dashboard in DASHBOARDS.values():
                    for panel in dashboard["panels"]:
                        for target in panel["targets"]:
                            await answer(session, target["expr"])
                    for variable in dashboard["templating"]["list"][1:]:
                        series, label = variable["query"][len("label_values(") : -1].rsplit(", ", 1)
                        await answer(session, f'{series[:-1]}, {label}="farm"}}')
                await answer(session, 'ALERTS{alertname="FramewardenTimingOutside"}')

                farm.process.kill()
                await answer(session, 'ALERTS{alertname="FramewardenAgentDown", instance="farm"}')
                assert await answer(session, query_of("site", "Verdict")) == [3]
                assert await answer(session, query_of("fleet", "Daemons down")) == [1]
                await answer(session, query_of("site", "Power"), lambda found: found == [])
