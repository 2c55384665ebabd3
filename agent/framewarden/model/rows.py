"""A kind of stored row: its key and its model, whose `version` is the format's."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from framewarden.model.base import Model

M = TypeVar("M", bound=Model)

Rows = Mapping[str, str]  # JSON, by name
RowChanges = dict[str, str | None]  # None deletes the row


@dataclass(frozen=True)
class RowKind(Generic[M]):
    prefix: str
    model: type[M]

    def read(self, rows: Rows, name: str = "") -> M | None:
        """None if it is missing or cannot be read. Its owner says what that means."""
        try:
            return self.model.model_validate_json(rows[self.prefix + name])
        except (KeyError, ValueError):
            return None

    def is_in(self, rows: Rows, name: str = "") -> bool:
        return self.prefix + name in rows

    def names(self, rows: Rows) -> list[str]:
        return [key.removeprefix(self.prefix) for key in rows if key.startswith(self.prefix)]

    def put(self, name: str, value: M | None) -> RowChanges:
        return {self.prefix + name: None if value is None else value.model_dump_json()}


def changed(rows: Rows, changes: Mapping[str, str | None]) -> dict[str, str]:
    return {name: text for name, text in {**rows, **changes}.items() if text is not None}
