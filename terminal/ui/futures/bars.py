"""A bar chart of signed amounts, either side of a zero line."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from terminal.ui.kit import Token, Workbench

_MARGIN = 8
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Bar(NamedTuple):
    name: str
    amount: Decimal
    text: str


class Bars(QWidget):
    """Where they do not all fit, the largest are drawn."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.title = ""
        self.bars: list[Bar] = []
        self.setMinimumSize(200, 60)

    def set_bars(self, title: str, bars: Sequence[Bar]) -> None:
        self.title, self.bars = title, sorted(bars, key=lambda bar: -bar.amount)
        self.setAccessibleName(title)
        self.setAccessibleDescription(", ".join(f"{bar.name} {bar.text}" for bar in self.bars))
        self.update()

    def places(self) -> list[tuple[Bar, QRect]]:
        theme = self._bench.theme
        room = max(1, self.height() - theme.row_height - _MARGIN)
        largest = sorted(self.bars, key=lambda bar: -abs(bar.amount))[
            : room // (theme.font_size + 2)
        ]
        shown = [bar for bar in self.bars if bar in largest]
        reach = max((abs(bar.amount) for bar in shown), default=0) or 1
        step = min(theme.row_height, room // max(1, len(shown)))
        zero, half = self._zero(), self.width() - _MARGIN - self._zero()
        places = []
        for n, bar in enumerate(shown):
            length = max(1, int(abs(bar.amount) / reach * half))
            left = zero + 1 if bar.amount > 0 else zero - length
            places.append((bar, QRect(left, theme.row_height + 4 + n * step, length, step - 4)))
        return places

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, zero, width = self._bench.theme, self._zero(), self.width()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour(Token.SURFACE))
            if not (places := self.places()):
                return
            painter.setFont(theme.font())
            painter.setPen(theme.colour(Token.MUTED))
            painter.drawText(QRect(_MARGIN, 0, width, theme.row_height), _LEFT, self.title)
            top, bottom = theme.row_height + 2, places[-1][1].bottom() + 2
            painter.drawLine(zero, top, zero, bottom)
            painter.setPen(theme.colour(Token.TEXT))
            for bar, place in places:
                painter.fillRect(place, theme.colour(Token.BUY if bar.amount > 0 else Token.SELL))
                line = QRect(_MARGIN, place.top() - 2, width, place.height() + 4)
                painter.drawText(line, _LEFT, bar.name)
                # The figure stands on the empty side of the line, so no bar can cover it.
                if bar.amount > 0:
                    line.setRight(zero - 6)
                else:
                    line.setLeft(zero + 6)
                painter.drawText(line, _RIGHT if bar.amount > 0 else _LEFT, bar.text)

    def _zero(self) -> int:
        return (self.width() + self._bench.theme.width(5)) // 2
