"""Any device or adapter that serves its state as JSON."""

from typing import Any

from framewarden.equipment.driver import DeviceError, WriteReceipt, WriteRefused
from framewarden.equipment.links.web import WebLink
from framewarden.equipment.raw import Raw, flatten, name_of
from framewarden.model.profile import Write


class HttpLink(WebLink):
    async def fetch(self) -> Raw:
        response = await self.request("GET", self.settings.mapping.path)
        if response.status != 200:
            raise DeviceError(f"the server answered {response}")
        return flatten(response.json())

    async def write(self, how: Write, changes: Raw) -> WriteReceipt:
        expiry = {how.expiry_key: self.settings.write_expiry_s} if how.expiry_key else {}
        path = self.settings.mapping.path if how.path is None else how.path
        response = await self.request(how.method, path, _nested(changes | expiry))
        if response.status >= 400:
            failure = WriteRefused if response.status < 500 else DeviceError
            raise failure(f"the server answered {response}")
        if response.status == 202 and not expiry:
            raise DeviceError("the write was queued with no end: the profile needs an expiry_key")
        return "queued" if response.status == 202 else "accepted"


def _nested(values: Raw) -> dict[str, Any]:
    body: dict[str, Any] = {}
    for address, value in values.items():
        *blocks, leaf = map(name_of, address.split("."))
        node = body
        for block in blocks:
            node = node.setdefault(block, {})
        node[leaf] = value
    return body
