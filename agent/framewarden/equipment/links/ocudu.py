"""The control socket of OCUDU and srsRAN. It can say that the station runs, and stop it.

`ssb_set` is never sent: it changes the power that a cell announces, not what it transmits.
"""

from framewarden.equipment.driver import WriteReceipt, WriteRefused
from framewarden.equipment.links.web import WebLink
from framewarden.equipment.raw import Raw, quote
from framewarden.model.profile import Write

_RUNNING = "control.running"


class OcuduLink(WebLink):
    async def fetch(self) -> Raw:
        # No command reads anything. This one ends a subscription that we never made.
        await self._ask("metrics_unsubscribe")
        return {_RUNNING: True}

    async def write(self, how: Write, changes: Raw) -> WriteReceipt:
        if changes != {_RUNNING: False}:
            raise WriteRefused("the station can only be stopped")
        if error := await self._ask("quit"):
            raise WriteRefused(f"the station answered: {quote(error)}")
        return "accepted"

    async def _ask(self, command: str) -> object:
        """The reply's error, if it has one."""
        if self.socket is None or self.socket.closed:
            await self.open_socket()
        await self.send({"cmd": command})
        replies = self.messages()
        while True:
            reply = await anext(replies)
            if reply.get("cmd") == command or "error" in reply:
                return reply.get("error")
