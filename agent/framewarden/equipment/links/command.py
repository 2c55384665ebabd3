"""A local program that prints JSON, for equipment that only a script can reach."""

from collections.abc import Iterable

from framewarden.equipment.driver import DeviceError, WriteReceipt, WriteRefused
from framewarden.equipment.links.link import Link
from framewarden.equipment.program import run_program
from framewarden.equipment.raw import Raw, flatten, parse_json, quote
from framewarden.model.profile import Write
from framewarden.model.quantities import Scalar

_RECEIPTS: dict[bytes, WriteReceipt] = {b"queued": "queued", b"needs-reboot": "needs-reboot"}


class CommandLink(Link):
    async def fetch(self) -> Raw:
        return flatten(parse_json(await self._run(self.settings.mapping.arguments, DeviceError)))

    async def write(self, how: Write, changes: Raw) -> WriteReceipt:
        receipt: WriteReceipt = "accepted"
        for address, value in changes.items():
            arguments = (self._filled(each, address, value) for each in how.arguments)
            receipt = _RECEIPTS.get((await self._run(arguments, WriteRefused)).strip(), receipt)
        return receipt

    async def close(self) -> None:
        """A program lives for one call."""

    def _filled(self, argument: str, address: str, value: Scalar) -> str:
        text = str(value).lower() if isinstance(value, bool) else str(value)
        argument = argument.replace("<expiry_s>", str(self.settings.write_expiry_s))
        return argument.replace("<value>", text).replace("<address>", address.replace("\0", ""))

    async def _run(self, arguments: Iterable[str], failure: type[DeviceError]) -> bytes:
        status, output, errors = await run_program([str(self.settings.program), *arguments])
        if status:
            said = quote(errors.decode(errors="replace").strip().rpartition("\n")[2])
            raise failure(f"the program ended with status {status}{f': {said}' if said else ''}")
        return output
