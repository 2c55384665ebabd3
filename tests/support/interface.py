"""Prints what programs can rely on, a line each: `python tests/support/interface.py`."""

import contextlib
import inspect
import io
import json
import re
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

import typer
import yaml

from framewarden import api
from framewarden.cli.main import build_app, main

EXAMPLES = Path(__file__).parents[2] / "examples"
LABEL = re.compile(r"(\w+)=")
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def commands(command, name):
    yield f"command {name}"
    for parameter in command.params:
        is_option = parameter.param_type_name == "option"
        for word in (*parameter.opts, *parameter.secondary_opts) if is_option else ():
            yield f"flag {name} {word}"
    for sub, each in getattr(command, "commands", {}).items():
        yield from commands(each, f"{name} {sub}")


def keys(document, path):
    if isinstance(document, dict):
        for key, value in document.items():
            yield f"key {path}.{key}"
            yield from keys(value, f"{path}.{key}")
    elif isinstance(document, list):
        for value in document:
            yield from keys(value, f"{path}[]")


def answer(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main([*map(str, arguments), "--json"])
    document = json.loads(out.getvalue())
    document.pop("inputs", None)  # a decision's stored models, whose format is the journal's
    return keys(document, arguments[0])


def served(folder):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        listen = f"127.0.0.1:{probe.getsockname()[1]}"
    site = yaml.safe_load((EXAMPLES / "numata-sync.yaml").read_text())
    (path := folder / "site.yaml").write_text(yaml.safe_dump(site | {"http": {"listen": listen}}))

    def get(route):
        with OPENER.open(f"http://{listen}{route}", timeout=30) as reply:
            return reply.read().decode()

    command = [sys.executable, "-m", "framewarden", "run", path]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as daemon:
        try:
            while daemon.poll() is None:
                with contextlib.suppress(OSError):
                    if "du_below_target" in get("/api/v1/status"):
                        break
                time.sleep(0.1)
            yield from answer("hold", path, "--for", "1h", "--reason", "r")
            for route in "status", "neighbours", "relocation", "relocation/offers":
                yield from keys(json.loads(get(f"/api/v1/{route}")), f"/api/v1/{route}")
            catalogue = json.loads(get("/api/v1/catalogue"))
            yield from (
                f"{kind} {name}" for kind in ("alarms", "caveats") for name in catalogue[kind]
            )
            for name, labels in re.findall(r"(?m)^(framewarden_\w+)(\{.*\})? ", get("/metrics")):
                yield f"series {name} {','.join(sorted(LABEL.findall(labels)))}"
            for command in "neighbours", "history", "doctor":
                yield from answer(command, path)
        finally:
            daemon.terminate()


def interface():
    yield from commands(typer.main.get_command(build_app()), "framewarden")
    for name in api.__all__:
        yield f"api {name}"
        if inspect.isfunction(function := getattr(api, name)):
            yield from (f"api {name} {each}" for each in inspect.signature(function).parameters)
    from framewarden.daemon.web import series, server

    for module in server.MODULES:
        yield from (f"route {each.method} {each.path}" for each in module.routes)
    yield from (f"metric framewarden_{name}" for name in series.FAMILIES)
    yield from answer("check", EXAMPLES / "numata-sync.yaml", "--explain")
    yield from answer("area", EXAMPLES / "numata-sync.yaml")
    yield from answer("probe", "--profile", "ocudu", "--target", EXAMPLES / "ocudu-gnb.yml")
    yield from answer(
        "calibrate",
        EXAMPLES / "numata-sync.yaml",
        EXAMPLES / "survey-town.csv",
        "--station",
        "town",
    )
    for study in "vhf", "guard-band", "field-strength", "monte-carlo":
        yield from answer("study", EXAMPLES / f"study-{study}.yaml")
    with tempfile.TemporaryDirectory() as folder:
        yield from served(Path(folder))


if __name__ == "__main__":
    print("\n".join(sorted(set(interface()))))
