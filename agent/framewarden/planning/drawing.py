"""What every picture shares: a font that can write Japanese, and names that stay text."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from framewarden.planning.wording import Language, say

_LATIN_FONT = "DejaVu Sans"  # ships with matplotlib
_JAPANESE_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans JP", "Source Han Sans JP", "IPAexGothic", "IPAPGothic"),
    *("IPAGothic", "TakaoPGothic", "VL PGothic", "Hiragino Sans", "Yu Gothic", "Meiryo"),
    *("MS Gothic", "Noto Serif CJK JP", "Droid Sans Fallback"),
)


@cache
def japanese_font() -> str | None:
    def best() -> str | None:
        known = {font.name for font in font_manager.fontManager.ttflist}
        return next((name for name in _JAPANESE_FONTS if name in known), None)

    if best() is None:  # matplotlib's list is a cache, and may be older than the font
        listed = {font.fname for font in font_manager.fontManager.ttflist}
        for path in set(font_manager.findSystemFonts()) - listed:
            try:
                font_manager.fontManager.addfont(path)
            except (OSError, RuntimeError, ValueError):
                continue
    return best()


@dataclass
class Pen:
    """Writes in the language asked for if a font can, and remembers when it could not."""

    asked: Language
    lacked_font: bool = False

    @property
    def language(self) -> Language:
        if self.asked == "ja" and not japanese_font():
            self.lacked_font = True
            return "en"
        return self.asked

    def say(self, key: str, /, **values: object) -> str:
        return say(key, self.language, **values)

    def name(self, text: str) -> str:
        """With no font for them, characters become question marks and not empty boxes."""
        if japanese_font() or all(char < "\u2e80" for char in text):
            return text
        self.lacked_font = True
        return "".join(char if char < "\u2e80" else "?" for char in text)

    @contextmanager
    def figure(self, width_in: float, height_in: float) -> Iterator[Figure]:
        fonts = [_LATIN_FONT, japanese_font()]
        style: Any = {
            "font.family": [font for font in fonts[:: 1 if self.language == "en" else -1] if font],
            "font.size": 10,
            "hatch.linewidth": 0.5,
            "text.parse_math": False,  # a name may hold dollar signs
        }
        with matplotlib.rc_context(style), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # an emoji in a name
            yield Figure(figsize=(width_in, height_in), layout="constrained")


def as_png(figure: Figure) -> bytes:
    """Call it while the figure's context is still open."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=150, bbox_inches="tight", pad_inches=0.15)
    return picture.getvalue()
