"""Lays text out once and paints it many times, since layout is most of the cost of a price."""

from functools import cache, lru_cache
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetrics, QStaticText, QTransform

from terminal.ui.kit.theme import Theme

_KEPT = 2000  # a few screens of cells


class Slug(NamedTuple):
    """A line of text, ready for `drawStaticText` with its font set on the painter."""

    text: QStaticText
    width: int
    height: int


class Typesetter:
    def __init__(self, font: QFont) -> None:
        self.font, self._plain = font, QTransform()
        self.ascent = QFontMetrics(font).ascent()
        self.set = lru_cache(_KEPT)(self._set)

    def _set(self, text: str) -> Slug:
        laid = QStaticText(text)
        laid.setTextFormat(Qt.TextFormat.PlainText)
        laid.prepare(self._plain, self.font)
        size = laid.size()
        return Slug(laid, round(size.width()), round(size.height()))


def typesetter(font_size: int, scale: float = 1, *, bold: bool = False) -> Typesetter:
    """All who paint in one font share one."""
    return _shared(font_size, scale, bold)


@cache
def _shared(font_size: int, scale: float, bold: bool) -> Typesetter:
    return Typesetter(Theme(font_size=font_size).font(scale, bold=bold))
