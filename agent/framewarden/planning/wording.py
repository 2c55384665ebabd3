"""Sentences in English and Japanese, from the words.yaml files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal

import yaml

Language = Literal["en", "ja"]
Progress = Callable[[str, int, int], None]  # what is being done, steps done, steps in all


def unwatched(task: str, done: int, total: int) -> None:
    """The `Progress` of a caller that shows none."""


@cache
def phrases() -> dict[str, dict[Language, str]]:
    folder, loader = files("framewarden.planning"), getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return {
        prefix + key: translations
        for prefix, file in (("", folder), ("report.", folder / "report"))
        for key, translations in yaml.load((file / "words.yaml").read_bytes(), loader).items()
    }


def say(key: str, language: Language = "en", /, **values: object) -> str:
    return phrases()[key][language].format(**values)


@dataclass(frozen=True)
class Note:
    """Something that a reader of the figures must know, in whichever language is wanted later."""

    key: str
    values: Mapping[str, object]

    def text(self, language: Language = "en") -> str:
        return say(f"note.{self.key}", language, **self.values)


def note(key: str, /, **values: object) -> Note:
    return Note(key, values)


def length_text(length_m: float) -> str:
    return f"{length_m / 1000:.2f} km" if length_m >= 999.5 else f"{length_m:.0f} m"


def area_text(area_m2: float) -> str:
    if area_m2 >= 1e6:
        return f"{area_m2 / 1e6:,.2f} km²"
    return f"{area_m2 / 1e4:.1f} ha" if area_m2 >= 1e4 else f"{area_m2:,.0f} m²"
