"""TR-069 devices, through GenieACS's northbound HTTP interface.

GenieACS answers from its own cache, drops a write that equals the cache without a fault, and runs
a queued task whenever the device next calls. So every read refreshes first, every write follows a
refresh, and every task carries an expiry.
"""

import json
from datetime import datetime
from typing import Any
from urllib.parse import quote as encoded

from framewarden.equipment.driver import DeviceError, WriteReceipt, WriteRefused
from framewarden.equipment.formats.cwmp import device_parameters
from framewarden.equipment.limits import MAX_REPLY_BYTES
from framewarden.equipment.links.web import Response, WebLink
from framewarden.equipment.raw import Raw, flatten, quote
from framewarden.model.driver import DriverSettings
from framewarden.model.profile import CELL, Write

_TASKS_PER_CALL = 3  # two, and time to clear up after them


class GenieacsLink(WebLink):
    def __init__(self, settings: DriverSettings) -> None:
        super().__init__(settings)
        self._device = settings.device or ""
        cells = settings.cells or settings.mapping.cells or ["1"]
        addresses = settings.mapping.read_addresses
        self._names = list(dict.fromkeys(at.replace(CELL, c) for c in cells for at in addresses))
        self._queued: dict[str, str] = {}  # the task that waits, by parameter

    async def fetch(self) -> Raw:
        response = await self._refresh(self._names)
        if response.status != 200:
            raise DeviceError(f"GenieACS could not read the device: {quote(response.reason)}")
        asked_at = _time(flatten(response.json()).get("timestamp"))  # by GenieACS's own clock
        cached = await self._cached(f"&projection={encoded(','.join(self._names))}")
        return {
            name: value
            for name, value, heard_at in cached
            if heard_at and _time(heard_at) >= asked_at
        }

    async def survey(self) -> Raw:
        fresh = await self.fetch()
        return {name: value for name, value, _ in await self._cached("")} | fresh

    async def write(self, how: Write, changes: Raw) -> WriteReceipt:
        # An older write that is still queued must not run after this one.
        for task in {self._queued.pop(name) for name in changes if name in self._queued}:
            await self._delete(task)
        await self._refresh(list(changes))
        values = [[name, value] for name, value in changes.items()]
        response = await self._task(
            name="setParameterValues", parameterValues=values, expiry=self.settings.write_expiry_s
        )
        task_id = str(flatten(response.json()).get("_id", ""))
        if response.status == 200:
            return "accepted"
        if "fault" in response.reason.lower():
            fault = await self._fault(task_id)
            await self._delete(task_id)  # or GenieACS would try it again
            raise WriteRefused(f"the device answered with a fault: {fault}")
        self._queued |= dict.fromkeys(changes, task_id)
        return "queued"

    async def _refresh(self, names: list[str]) -> Response:
        expiry_s = max(1, round(self.settings.call_timeout_s))
        response = await self._task(
            name="getParameterValues", parameterNames=names, expiry=expiry_s
        )
        task = flatten(response.json())
        if response.status == 202:
            await self._delete(str(task.get("_id", "")))
        return response

    async def _task(self, **task: object) -> Response:
        wait_ms = round(self.settings.call_timeout_s * 1000 / _TASKS_PER_CALL)
        path = f"/devices/{encoded(self._device, '')}/tasks?connection_request&timeout={wait_ms}"
        response = await self.request("POST", path, task)
        if response.status == 404:
            raise DeviceError(f"GenieACS knows no device {self._device}")
        return response

    async def _delete(self, task_id: str) -> None:
        """It fails while a session is open; the task's expiry then removes it."""
        await self.request("DELETE", f"/tasks/{encoded(task_id, '')}")

    async def _cached(self, projection: str) -> list[tuple[str, Any, str]]:
        max_bytes = MAX_REPLY_BYTES * (1 if projection else 8)  # a whole device, for a recording
        path = f"/devices/{_query(self._device)}{projection}"
        devices = (await self.request("GET", path, max_bytes=max_bytes)).json()
        if not isinstance(devices, list) or len(devices) != 1:
            raise DeviceError(f"GenieACS knows no device {self._device}")
        return list(device_parameters(devices[0]))

    async def _fault(self, task_id: str) -> str:
        response = await self.request("GET", f"/faults/{_query(f'{self._device}:task_{task_id}')}")
        fault = flatten(response.json()) if response.status == 200 else {}
        return quote(f"{fault.get('0.code', 'no code')} {fault.get('0.message', '')}")


def _query(identifier: str) -> str:
    return f"?query={encoded(json.dumps({'_id': identifier}), '')}"


def _time(text: object) -> datetime:
    try:
        moment = datetime.fromisoformat(str(text))
        if moment.tzinfo and moment.year > 1:
            return moment
    except ValueError:
        pass
    raise DeviceError(f"GenieACS sent '{quote(text, 40)}' for a time")
