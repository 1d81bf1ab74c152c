"""Measures and wraps plain text. Lengths are in tenths of a point."""

import re

from PySide6.QtGui import QFont, QFontMetricsF, QPaintDevice, QTextLayout, QTextOption

from terminal.files.documents import Text

RESOLUTION = 720
# Named before the system's fallbacks, which may draw kanji in their Chinese forms.
_JAPANESE = ["Yu Gothic", "Meiryo", "Hiragino Sans", "Noto Sans CJK JP", "IPAexGothic"]
_FAMILIES = ["Arial", "Liberation Sans", "Noto Sans", "DejaVu Sans", *_JAPANESE]
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def lines_of(text: Text) -> list[str]:
    """Without control codes, or the marks that would reverse the words around them."""
    return [_UNPRINTABLE.sub(" ", line) for line in str(text).splitlines()] or [""]


class Typeface:
    def __init__(self, device: QPaintDevice, size: int, *, bold: bool = False) -> None:
        self.font = QFont(_FAMILIES)
        self.font.setPixelSize(size)
        self.font.setBold(bold)
        self.font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        self.size, self.leading = size, size * 1.4
        self._device, self._metrics = device, QFontMetricsF(self.font, device)
        self._widths: dict[str, float] = {}

    def width(self, line: str) -> float:
        if line not in self._widths:
            self._widths[line] = self._metrics.horizontalAdvance(line)
        return self._widths[line]

    def widest(self, text: Text) -> float:
        return max(map(self.width, lines_of(text)))

    def has(self, character: str) -> bool:
        return self._metrics.inFontUcs4(ord(character))

    def wrap(self, text: Text, width: float) -> list[str]:
        return [piece for line in lines_of(text) for piece in self._break(line, width)]

    def _break(self, line: str, width: float) -> list[str]:
        if self.width(line) <= width + 1:
            return [line]
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout = QTextLayout(line, self.font, self._device)
        layout.setTextOption(option)
        units, pieces = line.encode("utf-16-le"), []  # Qt counts in UTF-16
        layout.beginLayout()
        while (piece := layout.createLine()).isValid():
            piece.setLineWidth(width + 1)
            start, end = piece.textStart(), piece.textStart() + piece.textLength()
            pieces.append(units[2 * start : 2 * end].decode("utf-16-le", "replace").rstrip())
        layout.endLayout()
        return pieces
