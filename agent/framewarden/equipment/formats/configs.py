"""The configuration files of OCUDU (YAML) and OpenAirInterface (libconfig, or YAML)."""

import re
from collections.abc import Callable
from typing import Any

import yaml

from framewarden.equipment.driver import DeviceError
from framewarden.equipment.raw import Raw, flatten

Include = Callable[[str], str]

_INCLUDE = re.compile(r'^[ \t]*@include[ \t]+"([^"\n]+)"[ \t;]*', re.MULTILINE)
_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*"|(?:#|//)[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_STRING_OR_ZEROS = re.compile(r'("(?:[^"\\\n]|\\.)*")|(?<![\w.])0+(?=[0-9])')
MAX_INCLUDE_DEPTH = 10


class _TextLoader(yaml.BaseLoader):
    """Every value stays text, as the stations read it. A block that is given twice adds up."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        mapping: dict[Any, Any] = {}
        for key_node, value_node in node.value:
            key, value = str(key_node.value), self.construct_object(value_node, deep=deep)
            earlier = mapping.get(key, value)
            if isinstance(earlier, dict) and isinstance(value, dict):
                value = earlier | value
            elif isinstance(value, str) and earlier != value:
                value = f"{earlier},{value}"  # not a number: a problem only where it is read
            mapping[key] = value
        return mapping


def parse_yaml(text: str) -> dict[str, Any]:
    try:
        document = next(yaml.load_all(text, Loader=_TextLoader), None)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise DeviceError(f"line {line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError):
        raise DeviceError("not valid YAML") from None
    if not isinstance(document, dict):
        raise DeviceError("expected a station's configuration: a block of keys and values")
    return document


def parse_ocudu(text: str) -> Raw:
    return flatten(parse_yaml(text))


def parse_oai(text: str, include: Include) -> Raw:
    is_yaml = re.search(r"^[eg]NBs *: *(#.*)?\n(\s*#.*\n)*\s*- ", text, re.MULTILINE)
    document = parse_yaml(text) if is_yaml else _parse_libconfig(text, include)
    for kind in ("gNB", "eNB"):
        entries, active = document.get(f"{kind}s"), document.get(f"Active_{kind}s")
        if isinstance(entries, list | tuple) and isinstance(active, list | tuple):
            running = {
                index: entry
                for index, entry in enumerate(entries)
                if isinstance(entry, dict) and entry.get(f"{kind}_name") in active
            }
            document[f"{kind}s"] = running or entries
    return flatten(document)


def _parse_libconfig(text: str, include: Include) -> dict[str, Any]:
    import libconf

    # libconf takes a leading zero for a base prefix and stops; libconfig reads `mnc = 01` as 1.
    plain = _STRING_OR_ZEROS.sub(lambda match: match[1] or "", _expanded(text, include, 0))
    try:
        return dict(libconf.loads(plain))
    except libconf.ConfigParseError as error:
        row = re.search(r"row (\d+)", str(error))
        where = f"line {row[1]}: " if row and "@include" not in text else ""
        raise DeviceError(f"{where}not valid libconfig") from None
    except (ValueError, RecursionError):
        raise DeviceError("not valid libconfig") from None


def _expanded(text: str, include: Include, depth: int) -> str:
    if depth > MAX_INCLUDE_DEPTH:
        raise DeviceError("a file includes itself")
    return _INCLUDE.sub(
        lambda match: _expanded(include(match[1]), include, depth + 1), without_comments(text)
    )


def without_comments(text: str, pattern: re.Pattern[str] = _STRING_OR_COMMENT) -> str:
    """Every line keeps its number."""
    return pattern.sub(
        lambda match: match[0] if match[0][0] == '"' else " " + "\n" * match[0].count("\n"), text
    )
