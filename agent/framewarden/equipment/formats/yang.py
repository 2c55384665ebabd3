"""YANG data in XML. An entry of a list is addressed by its key: `tx-array-carriers.NAME.gain`."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, ParseError, SubElement

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from framewarden.equipment.driver import DeviceError, WriteRefused
from framewarden.equipment.raw import Raw, check_size, quote, segment

_ENVELOPES = {"dump", "rpc-reply", "rpc", "edit-config", "data", "config"}


def parse_xml(text: str) -> Element:
    try:
        return fromstring(text, forbid_dtd=True)
    except ParseError as error:
        reason = str(error).partition(":")[0]
        raise DeviceError(f"line {error.position[0]}: not valid XML: {reason}") from None
    except (DefusedXmlException, ValueError):
        raise DeviceError("XML with a DOCTYPE or entities is not read") from None


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def parse_dump(text: str, list_keys: Mapping[str, str]) -> Raw:
    """A reply, an edit or a datastore's file, which may have several top elements."""
    body = re.sub(r"<\?xml[^>]*\?>|\]\]>\]\]>", "", text)
    return flatten_data(parse_xml(f"<dump>{body}</dump>"), list_keys)[0]


def flatten_data(root: Element, list_keys: Mapping[str, str]) -> tuple[Raw, dict[str, str]]:
    """The values, and each address's qualified tag, which a write must repeat."""
    raw: Raw = {}
    tags: dict[str, str] = {}
    repeats: dict[str, int] = {}
    pending = [("", root)]
    while pending:
        parent, element = pending.pop()
        name, prefix = local_name(element), ""
        if parent or name not in _ENVELOPES:
            address = parent + segment(name)
            if name in list_keys:
                tags[address] = element.tag
                key = element.findtext(f"{{*}}{list_keys[name]}", "").strip()
                address = f"{address}.{segment(key)}"
            elif address in tags and (parent or element.find("{*}id") is not None):
                # A list that the profile reads only the first entry of, if any.
                repeats[address] = repeats.get(address, 1) + 1
                address = f"{address}[{repeats[address]}]"
            tags[address] = element.tag
            check_size(len(raw), address)
            if not len(element):
                raw[address] = (element.text or "").strip()
            prefix = f"{address}."
        pending += [(prefix, child) for child in reversed(element)]
    return raw, tags


def build_edit(
    changes: Raw, raw: Raw, tags: Mapping[str, str], list_keys: Mapping[str, str]
) -> list[Element]:
    """The elements that merge the changes into entries which the device has reported."""
    top = Element("config")
    made: dict[str, Element] = {}
    for address, value in changes.items():
        node, path, parts = top, "", iter(address.split("."))
        for part in parts:
            path = f"{path}.{part}".lstrip(".")
            path = f"{path}.{next(parts, '')}" if part in list_keys else path
            if path not in made:
                if path not in tags and path != address:
                    raise WriteRefused(f"the device has no {quote(path)}")
                tag = tags.get(path) or node.tag.removesuffix(local_name(node)) + part
                made[path] = SubElement(node, tag)
                # A list that is addressed without a key, such as ManagedElement, still needs it.
                key_leaf = f"{path}.{list_keys.get(part, 'id')}"
                if key_leaf in raw and key_leaf != address:
                    SubElement(made[path], tags[key_leaf]).text = str(raw[key_leaf])
            node = made[path]
        node.text = str(value).lower() if isinstance(value, bool) else str(value)
    return list(top)
