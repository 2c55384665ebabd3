"""The demo's cast: a broker, two simulated stations, and a real daemon beside each."""

import asyncio
import signal
import sys
from asyncio.subprocess import PIPE
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import aiohttp
import yaml

from framewarden.exchange.trust.key_file import create_key
from framewarden.lab.broker import embedded_broker, free_port
from framewarden.lab.station import Object, SimulatedStation
from framewarden.model.site import LocalStation

Json = dict[str, Any]

_FRAMEWARDEN = sys.executable, "-m", "framewarden"
_PATIENCE_S = 60
_TOWN_POWER_DBM = 30  # well under its licence, or it would trouble the farm's handsets all along


class DemoFailed(Exception):
    pass


@dataclass
class Gateway:
    """One site: its station, its site file and its daemon."""

    station: SimulatedStation
    settings: Json
    site_file: Path
    process: asyncio.subprocess.Process
    session: aiohttp.ClientSession

    @property
    def url(self) -> str:
        return f"http://{self.settings['http']['listen']}"

    def reload(self) -> None:
        """After a change to `settings`, as an operator would: save the file and send SIGHUP."""
        self.site_file.write_text(yaml.safe_dump(self.settings, sort_keys=False))
        self.process.send_signal(signal.SIGHUP)

    async def get(self, route: str) -> Json:
        async with self.session.get(self.url + route) as reply:
            return dict(await reply.json())

    async def order(self, route: str) -> None:
        token = (self.site_file.with_name("state") / "token").read_text().strip()
        headers = {"Authorization": f"Bearer {token}"}
        async with self.session.post(f"{self.url}/api/v1/{route}", headers=headers) as reply:
            reply.raise_for_status()

    async def relocate(self, command: str, *arguments: str) -> str:
        """Runs the real command, and gives what it printed."""
        line = (*_FRAMEWARDEN, "relocate", command, str(self.site_file), *arguments)
        process = await asyncio.create_subprocess_exec(*line, stdout=PIPE, stderr=PIPE)
        out, err = await process.communicate()
        if process.returncode:
            raise DemoFailed(f"relocate {command} failed:\n{out.decode()}{err.decode()}")
        return out.decode()

    async def until(self, what: str, condition: Callable[[Json], object]) -> Json:
        """The daemon's first status for which the condition holds."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_PATIENCE_S):
                while self.process.returncode is None:
                    with suppress(aiohttp.ClientError):
                        status = await self.get("/api/v1/status")
                        if status["ready"] and condition(status):
                            return status
                    await asyncio.sleep(0.1)
        log = self.site_file.with_name("log").read_text()
        raise DemoFailed(f"this never happened: {what}\nThe daemon's log:\n{log}")


@asynccontextmanager
async def staged(folder: Path) -> AsyncIterator[tuple[Gateway, Gateway]]:
    """Gives the farm and the town. They sign their declarations with keys made here."""
    stations = yaml.safe_load(Path(__file__).with_name("numata.yaml").read_text())
    pinned = {}
    for name, station in stations.items():
        (folder / name).mkdir()
        key = create_key(folder / name / "site.key").public_key
        pinned[station["operator"]] = {"keys": [key], "services": [station["service"]]}
    async with AsyncExitStack() as stack:
        broker_url = await stack.enter_async_context(embedded_broker())
        session = await stack.enter_async_context(aiohttp.ClientSession())
        mqtt = {"url": broker_url, "area": "numata", "signing_key": {"file": "site.key"}}
        gateways = []
        for name, station in stations.items():
            simulated = SimulatedStation(LocalStation.model_validate(station))
            if name == "town":
                simulated.values[Object.POWER_TENTH_DBM] = _TOWN_POWER_DBM * 10
            await stack.enter_async_context(simulated)
            settings = _settings(station, simulated.target, mqtt | {"operators": pinned})
            site_file = folder / name / "site.yaml"
            site_file.write_text(yaml.safe_dump(settings, sort_keys=False))
            process = await stack.enter_async_context(_daemon(site_file))
            gateways.append(Gateway(simulated, settings, site_file, process, session))
        yield gateways[0], gateways[1]


def _settings(station: Json, target: str, mqtt: Json) -> Json:
    driver = {"profile": "reference-snmp", "target": target, "community": "private"}
    return {
        "rulebook": "jp-bwa-2.5ghz",
        "environment": "suburban",
        "mode": "enforce",
        "poll_interval_s": 0.5,
        "enforcement": {"restore_after_s": 2},
        "http": {"listen": f"127.0.0.1:{free_port()}"},
        "mqtt": mqtt,
        "stations": [station | {"driver": driver}],
    }


@asynccontextmanager
async def _daemon(site_file: Path) -> AsyncIterator[asyncio.subprocess.Process]:
    with site_file.with_name("log").open("wb") as log:
        process = await asyncio.create_subprocess_exec(
            *_FRAMEWARDEN, "run", site_file, stdout=log, stderr=log
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            process.terminate()
        await process.wait()
