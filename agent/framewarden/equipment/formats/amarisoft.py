"""Amarisoft's configuration files: a relaxed JSON behind a C-like preprocessor.

Only they hold an NR cell's TDD pattern. A saved config_get reply is read here too.
"""

import ast
import operator
import re
from collections.abc import Callable, Iterator
from typing import Any

from framewarden.equipment.driver import DeviceError
from framewarden.equipment.formats.configs import (
    MAX_INCLUDE_DEPTH,
    Include,
    parse_yaml,
    without_comments,
)
from framewarden.equipment.limits import MAX_REPLY_BYTES
from framewarden.equipment.raw import Raw, flatten, parse_json, quote

_STRING = r'"(?:[^"\\\n]|\\.)*"'
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_STRING_OR_WORD = re.compile(rf"{_STRING}|\b[A-Za-z_]\w*")
_STRING_OR_ODDITY = re.compile(rf"{_STRING}|`[^`]*`|[:\t]")
_DIRECTIVE = re.compile(r"\s*(?:#\s*(\w+)|(include)(?=\s+\"))\s*(.*?)\s*")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Not: operator.not_,
    ast.USub: operator.neg,
}


def parse_config(text: str, include: Include) -> Raw:
    if re.search(r'"message"\s*:\s*"config_get"', text):
        return flatten(parse_json(text))
    plain = "\n".join(_Preprocessor(include).lines(text, 0))
    document = parse_yaml(_STRING_OR_ODDITY.sub(_as_yaml, plain))
    raw: Raw = {}
    for kind in ("", "nr_"):
        cells = document.get(f"{kind}cell_list")
        for cell in cells if isinstance(cells, list) else []:
            values = flatten(document.get(f"{kind}cell_default") or {}) | flatten(cell)
            try:
                block = f"file.{kind}cells.{int(str(values.get('cell_id')), 0)}"
            except ValueError:
                raise DeviceError(f"an entry of {kind}cell_list has no valid cell_id") from None
            raw |= {f"{block}.{address}": value for address, value in values.items() if address}
    return raw


def _as_yaml(match: re.Match[str]) -> str:
    """A `computed` value stays unknown."""
    return '"computed"' if match[0][0] == "`" else {":": ": ", "\t": " "}.get(match[0], match[0])


class _Preprocessor:
    def __init__(self, include: Include) -> None:
        self._include = include
        self._macros: dict[str, str] = {}
        self._budget = 4 * MAX_REPLY_BYTES  # macros can double at every step

    def lines(self, text: str, depth: int) -> Iterator[str]:
        if depth > MAX_INCLUDE_DEPTH:
            raise DeviceError("a file includes itself")
        branches: list[str] = []  # for each open #if: taking, waiting or done
        for number, line in enumerate(without_comments(text, _STRING_OR_COMMENT).split("\n"), 1):
            taking = all(branch == "taking" for branch in branches)
            match = _DIRECTIVE.fullmatch(line)
            try:
                if match is None:
                    yield self._expanded(line) if taking else ""
                elif match[1] in ("if", "ifdef", "ifndef", "elif", "else", "endif"):
                    self._branch(branches, match[1], match[3], taking)
                    yield ""
                else:
                    yield self._obey(match[1] or "merge", match[3], depth) if taking else ""
            except (ValueError, SyntaxError, IndexError, KeyError, TypeError, RecursionError):
                raise DeviceError(f"line {number}: this directive cannot be followed") from None
        if branches:
            raise DeviceError("an #if has no #endif")

    def _branch(self, branches: list[str], word: str, rest: str, taking: bool) -> None:
        if word == "endif":
            branches.pop()
            return
        if word.startswith("if"):
            branches.append("waiting" if taking else "done")
        if branches[-1] != "waiting":
            branches[-1] = "done"
            return
        tests = {"ifdef": f"defined({rest})", "ifndef": f"!defined({rest})", "else": "1"}
        if self._holds(tests.get(word, rest)):
            branches[-1] = "taking"

    def _obey(self, word: str, rest: str, depth: int) -> str:
        name, value = [*rest.split(None, 1), "", ""][:2]
        if word == "define":
            self._macros[name] = self._expanded(value)
        elif word == "undef":
            self._macros.pop(name, None)
        elif word == "error":
            raise DeviceError(f"the file says #error {quote(rest)}")
        elif word == "include" or (word == "merge" and "rf_driver" not in rest):
            text = self._include(self._expanded(rest).strip('",'))
            body = " ".join(self.lines(text, depth + 1)).strip()
            if word == "include":
                return body
            body = (body[1:-1] if body.startswith("{") else body).strip().rstrip(",")
            return f"{body}," if body else ""
        return ""

    def _expanded(self, text: str) -> str:
        def replace(match: re.Match[str]) -> str:
            value = self._macros.get(match[0], match[0])
            self._budget -= len(value)
            if self._budget < 0:
                raise DeviceError("too large once its macros are expanded")
            return value

        return _STRING_OR_WORD.sub(replace, text)

    def _holds(self, condition: str) -> bool:
        def defined(match: re.Match[str]) -> str:
            return str(int((match[1] or match[2]) in self._macros))

        text = self._expanded(re.sub(r"defined\s*(?:\(\s*(\w+)\s*\)|(\w+))", defined, condition))
        text = re.sub(r"!(?!=)", " not ", text).replace("&&", " and ").replace("||", " or ")
        return bool(_value(ast.parse(text.strip(), mode="eval").body))


def _value(node: ast.expr) -> Any:
    """Comparisons and logic only: nothing in the file is ever run."""
    match node:
        case ast.Constant(value):
            return value
        case ast.Name():
            return 0
        case ast.BoolOp(op, values):
            return (all if isinstance(op, ast.And) else any)(map(_value, values))
        case ast.UnaryOp(op, operand):
            return _OPERATORS[type(op)](_value(operand))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
            return _OPERATORS[type(op)](_value(left), _value(right))
    raise ValueError
