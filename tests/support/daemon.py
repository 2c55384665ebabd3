"""A real `framewarden run` process, seen as its users see it."""

import json
import os
import signal
import sys
import urllib.error
import urllib.request
from contextlib import ExitStack

from prometheus_client.parser import text_string_to_metric_families

from framewarden.lab.station import Object
from framewarden.state import journal
from framewarden.state.database import reading
from tests.support.machine import free_port, port_is_open, running, wait_until
from tests.support.sites import merged, write_site

POWER = int(Object.POWER_TENTH_DBM)
QUICK = {"poll_interval_s": 0.1, "enforcement": {"restore_after_s": 0.5, "retry_after_s": 0.2}}
_NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def await_power(station, tenth_dbm):
    wait_until(lambda: station.get(POWER) == tenth_dbm, f"power {tenth_dbm / 10} dBm")


def events_in(state_dir, **which):
    with reading(state_dir) as (db, _):
        return journal.events(db, **which)


class Daemon:
    """`changes` vary the Numata site file. Runs inside `with`."""

    def __init__(self, folder, **changes):
        folder.mkdir(exist_ok=True)
        self.folder, self.site_file, self.port = folder, folder / "site.yaml", free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.settings = QUICK | {"http": {"listen": f"127.0.0.1:{self.port}"}}
        self.write(**changes)
        self._stack = ExitStack()

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.stop()
            raise

    def __exit__(self, *_):
        self.stop()
        print(self.log)  # pytest shows it when the test fails

    def write(self, **changes):
        self.settings = merged(self.settings, changes)
        write_site(self.site_file, **self.settings)

    def start(self, *, wait=True, program=("-m", "framewarden"), **popen):
        command = [sys.executable, *program, "run", self.site_file]
        # A test that does not wait may be about the start itself, so it gets a new interpreter.
        fork = "PYTEST_CURRENT_TEST" in os.environ  # a benchmark must measure a whole start
        fork &= wait and program == ("-m", "framewarden") and not popen
        process = running(command, self.folder / "log", fork=fork, **popen)
        self.process = self._stack.enter_context(process)
        if wait:
            wait_until(self._ready, "the daemon is ready", timeout_s=90)
        return self

    def _ready(self):
        assert self.process.poll() is None, self.log
        return port_is_open(self.port) and self.request("/readyz")[0] == 200

    def stop(self):
        self._stack.close()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def reload(self, **changes):
        reloads = self.log.count("site file reloaded")
        self.write(**changes)
        self.process.send_signal(signal.SIGHUP)
        wait_until(lambda: self.log.count("site file reloaded") > reloads, "the reload")

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def request(self, route, body=None, token=None):
        data = None if body is None else json.dumps(body).encode()
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        try:
            reply = _NO_PROXY.open(
                urllib.request.Request(self.url + route, data, headers), None, 30
            )
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            return reply.status, reply.read().decode()

    def status(self):
        return json.loads(self.request("/api/v1/status")[1])

    def alarms(self):
        return {alarm["name"]: alarm["message"] for alarm in self.status()["alarms"]}

    def await_alarm(self, name):
        return wait_until(lambda: self.alarms().get(name), f"the alarm {name}")

    def await_clear(self, name):
        wait_until(lambda: name not in self.alarms(), f"the end of {name}")

    def metrics(self, name, **labels):
        return [
            sample.value
            for family in text_string_to_metric_families(self.request("/metrics")[1])
            for sample in family.samples
            if sample.name == f"framewarden_{name}" and labels.items() <= sample.labels.items()
        ]

    def metric(self, name, **labels):
        return next(iter(self.metrics(name, **labels)), None)

    def prove_control(self):
        token = (self.folder / "state" / "token").read_text().strip()
        assert self.request("/api/v1/write-test", {}, token)[0] == 200
        return self

    def await_polls(self, count):
        """For showing that something does not happen."""
        target = self.status()["stations"][0]["polls"] + count
        wait_until(lambda: self.status()["stations"][0]["polls"] >= target, f"{count} more polls")

    def events(self, kind=None):
        return events_in(self.folder / "state", kind=kind)
