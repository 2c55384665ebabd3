"""Stations and radio units that speak NETCONF."""

from xml.etree.ElementTree import tostring

from framewarden.equipment.driver import DeviceError, WriteReceipt, WriteRefused
from framewarden.equipment.formats.yang import build_edit, flatten_data
from framewarden.equipment.links.link import Link
from framewarden.equipment.links.netconf_session import RpcError, Session
from framewarden.equipment.raw import Raw
from framewarden.model.driver import DriverSettings
from framewarden.model.profile import Write


class NetconfLink(Link):
    def __init__(self, settings: DriverSettings) -> None:
        super().__init__(settings)
        self._session = Session(settings)
        self._list_keys = settings.mapping.list_keys
        self._raw: Raw = {}
        self._tags: dict[str, str] = {}

    async def fetch(self) -> Raw:
        return await self._get(self.settings.mapping.subtree_filter)

    async def survey(self) -> Raw:
        try:
            return await self._get("")
        except DeviceError:  # too much, or not all of it is open to this user
            await self.close()
            return await self.fetch()

    async def write(self, how: Write, changes: Raw) -> WriteReceipt:
        if not self._session.is_open:
            await self.fetch()
        edit = build_edit(changes, self._raw, self._tags, self._list_keys)
        config = "".join(tostring(element, encoding="unicode") for element in edit)
        try:
            if self._session.can("capability:writable-running"):
                await self._edit("running", config)
            else:
                await self._through_candidate(config)
        except RpcError as error:
            await self.close()  # which also drops a locked candidate's changes, and the lock
            raise WriteRefused(str(error)) from None
        return "accepted"

    async def close(self) -> None:
        self._session.close()

    async def _get(self, subtrees: str) -> Raw:
        if not self._session.is_open:
            await self._session.open()
        selection = f'<filter type="subtree">{subtrees}</filter>' if subtrees else ""
        reply = await self._session.call(f"<get>{selection}</get>")
        self._raw, self._tags = flatten_data(reply, self._list_keys)
        return self._raw

    async def _edit(self, datastore: str, config: str) -> None:
        await self._session.call(
            f"<edit-config><target><{datastore}/></target><config>{config}</config></edit-config>"
        )

    async def _through_candidate(self, config: str) -> None:
        """The lock fails where somebody has changes pending, so we never commit theirs."""
        await self._session.call("<lock><target><candidate/></target></lock>")
        await self._edit("candidate", config)
        await self._session.call("<commit/>")
        await self._session.call("<unlock><target><candidate/></target></unlock>")
