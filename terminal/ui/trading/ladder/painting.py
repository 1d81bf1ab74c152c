"""Paints a ladder's rows."""

from dataclasses import dataclass
from enum import IntEnum

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen

from terminal.core.orders import Side
from terminal.core.text import tr
from terminal.ui.kit import Theme, Token, side_token, split_price
from terminal.ui.trading.ladder.rungs import Mark, Rungs, Scale
from terminal.ui.trading.progress import Stage

_CENTRE = Qt.AlignmentFlag.AlignCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_SIGNS = {
    Stage.UNKNOWN: "?",
    Stage.CANCELLING: "✕",
    Stage.AMENDING: "↕",
    Stage.SENDING: "…",
    Stage.WAITING: "○",
    Stage.WORKING: "",
}


class Lane(IntEnum):
    BUYS = 0
    BID = 1
    PRICE = 2
    OFFER = 3
    SELLS = 4
    VOLUME = 5


BOOK_LANES = {Side.BUY: Lane.BID, Side.SELL: Lane.OFFER}
OWN_LANES = {Side.BUY: Lane.BUYS, Side.SELL: Lane.SELLS}
_SHARES = (21, 20, 0, 20, 21, 18)  # of the width that the prices leave


@dataclass(frozen=True, slots=True)
class Grid:
    """Where the rows and lanes are. The titles take the first line."""

    edges: tuple[int, ...]
    height: int  # of a line
    top: int  # the first row's number
    count: int

    @classmethod
    def fit(cls, area: QRect, theme: Theme, centre: int, digits: int) -> "Grid":
        prices, height = theme.width(digits + 3), theme.font_size + 6
        edges = [0]
        for share in _SHARES:
            edges.append(edges[-1] + ((area.width() - prices) * share // 100 or prices))
        count = max(1, area.height() // height - 1)
        return cls((*edges[:-1], area.width()), height, centre + count // 2, count)

    @property
    def rows(self) -> range:
        return range(self.top, self.top - self.count, -1)

    def cell(self, row: int, lane: Lane) -> QRect:
        left, right = self.edges[lane], self.edges[lane + 1]
        return QRect(left, (self.top - row + 1) * self.height, right - left, self.height)

    def line(self, row: int) -> QRect:
        return self.cell(row, Lane.BUYS).united(self.cell(row, Lane.VOLUME))

    def at(self, x: int, y: int) -> tuple[int, Lane] | None:
        row = self.top + 1 - y // self.height
        lanes = [lane for lane in Lane if self.edges[lane] <= x < self.edges[lane + 1]]
        return (row, lanes[0]) if lanes and row in self.rows else None


class Brush:
    """Colours and fonts are looked up once for each theme."""

    def __init__(self, theme: Theme) -> None:
        self.theme = theme
        self._solid = {token: theme.colour(token) for token in Token}
        self._washes: dict[tuple[Token, int], QColor] = {}
        self._plain, self._bold = theme.font(), theme.font(bold=True)
        self._small = theme.font(0.85)
        self._metrics = QFontMetrics(self._plain), QFontMetrics(self._bold)

    def paint(self, painter: QPainter, grid: Grid, scale: Scale, rungs: Rungs, live: bool) -> None:
        self._titles(painter, grid, rungs)
        whole = grid.line(grid.top).united(grid.line(grid.rows[-1]))
        for side, lane in BOOK_LANES.items():
            tone = side_token(side) if live else Token.FAINT
            left, right = grid.edges[lane], grid.edges[lane + 1]
            painter.fillRect(left, whole.top(), right - left, whole.height(), self._wash(tone, 9))
            self._book(painter, grid, rungs, side, tone)
        for row in grid.rows:
            line = grid.line(row)
            painter.fillRect(0, line.bottom(), line.width(), 1, self._solid[Token.BACKGROUND])
            self._price(painter, grid.cell(row, Lane.PRICE), row, scale, rungs, live)
        self._volume(painter, grid, rungs)
        for (side, row), marks in rungs.marks.items():
            if row in grid.rows:
                self._own(painter, grid.cell(row, OWN_LANES[side]), side, marks)

    def outline(self, painter: QPainter, area: QRect, tone: Token, width: int = 1) -> None:
        painter.setPen(QPen(self._solid[tone], width, j=Qt.PenJoinStyle.MiterJoin))
        inset = width // 2
        painter.drawRect(area.adjusted(inset, inset, -1, -1))

    def label(self, painter: QPainter, area: QRect, text: str, tone: Token) -> None:
        painter.fillRect(area, self._solid[tone])
        self._text(painter, area, text, Token.ON_COLOUR, bold=True)

    def message(self, painter: QPainter, area: QRect, text: str) -> None:
        painter.setPen(self._solid[Token.MUTED])
        painter.drawText(area.adjusted(12, 0, -12, 0), _CENTRE | Qt.TextFlag.TextWordWrap, text)

    def _titles(self, painter: QPainter, grid: Grid, rungs: Rungs) -> None:
        """An arrow says that the market, or an order, is out of sight."""
        titles = [tr("Buys"), tr("Bid"), tr("Price"), tr("Offer"), tr("Sells"), tr("Vol")]
        sought = [(OWN_LANES[side], row) for side, row in rungs.marks]
        sought += [] if rungs.middle is None else [(Lane.PRICE, rungs.middle)]
        hidden = {(lane, row > grid.top) for lane, row in sought if row not in grid.rows}
        painter.fillRect(grid.line(grid.top + 1), self._solid[Token.RAISED])
        painter.setFont(self._small)
        for lane, title in zip(Lane, titles, strict=True):
            arrows = "▲" * ((lane, True) in hidden) + "▼" * ((lane, False) in hidden)
            painter.setPen(self._solid[Token.WARNING if arrows else Token.MUTED])
            painter.drawText(grid.cell(grid.top + 1, lane), _CENTRE, title + arrows)

    def _book(self, painter: QPainter, grid: Grid, rungs: Rungs, side: Side, tone: Token) -> None:
        most = max((n for lots in rungs.lots.values() for n in lots.values()), default=1)
        best = rungs.best(side)
        for row, lots in rungs.lots[side].items():
            if row not in grid.rows:
                continue
            cell = grid.cell(row, BOOK_LANES[side])
            bar = QRect(cell)
            bar.setWidth(max(2, cell.width() * lots // max(1, most)))
            if side is Side.BUY:
                bar.moveRight(cell.right())
            painter.fillRect(cell, self._wash(tone, 34 if row == best else 16))
            painter.fillRect(bar, self._wash(tone, 50 if row == best else 32))
            ink = Token.MUTED if tone is Token.FAINT else Token.TEXT
            self._text(painter, cell, _short(lots), ink, bold=row == best)

    def _price(
        self, painter: QPainter, cell: QRect, row: int, scale: Scale, rungs: Rungs, live: bool
    ) -> None:
        ink = Token.TEXT if live else Token.FAINT
        if row == rungs.last:
            painter.fillRect(cell.adjusted(0, 0, 0, -1), self._wash(Token.TEXT, 24))
        if row == rungs.indicative:
            self.outline(painter, cell, Token.WARNING)
        for side, average in rungs.averages.items():
            if row == average:
                sign, flags = ("▸", _LEFT) if side is Side.BUY else ("◂", _RIGHT)
                self.outline(painter, cell, side_token(side))
                painter.drawText(cell.adjusted(2, 0, -2, 0), flags, sign)
        parts = split_price(scale.contract.format(scale.price(row)), scale.contract)
        widths = [self._metrics[n == 1].horizontalAdvance(part) for n, part in enumerate(parts)]
        left = cell.left() + (cell.width() - sum(widths)) // 2
        for n, (part, width) in enumerate(zip(parts, widths, strict=True)):
            painter.setFont(self._bold if n == 1 else self._plain)
            painter.setPen(self._solid[Token.MUTED if live and n == 0 else ink])
            painter.drawText(left, cell.top(), width + 2, cell.height(), _LEFT, part)
            left += width

    def _volume(self, painter: QPainter, grid: Grid, rungs: Rungs) -> None:
        seen = {row: rungs.traded[row] for row in grid.rows if rungs.traded[row]}
        painter.setFont(self._small)
        painter.setPen(self._solid[Token.MUTED])
        for row, lots in seen.items():
            cell = grid.cell(row, Lane.VOLUME).adjusted(0, 2, -3, -3)
            width = max(1, cell.width() * lots // max(seen.values()))
            painter.fillRect(cell.x(), cell.y(), width, cell.height(), self._wash(Token.TEXT, 14))
            painter.drawText(cell, _RIGHT, _short(lots))

    def _own(self, painter: QPainter, cell: QRect, side: Side, marks: list[Mark]) -> None:
        """Solid if it rests at the exchange; hollow if it is a trigger, or is not there yet."""
        first = min(marks, key=lambda mark: mark.stage.value)
        triggers = [mark for mark in marks if mark.is_trigger]
        kind = "T" if len(triggers) == len(marks) else "+" * bool(triggers)
        text = f"{_SIGNS[first.stage]}{kind}{_short(sum(mark.lots for mark in marks))}"
        area, tone = cell.adjusted(1, 1, -1, -2), side_token(side)
        if first.stage is Stage.UNKNOWN:
            self.label(painter, area, text, Token.WARNING)
        elif first.stage is Stage.WORKING and not triggers:
            self.label(painter, area, text, tone)
        else:
            self.outline(painter, area, tone if first.stage is Stage.WORKING else Token.WARNING)
            self._text(painter, area, text, tone, bold=True)
        if places := [mark.ahead for mark in marks if mark.ahead is not None]:
            self._queue(painter, area, text, f"~{_short(min(places))}", tone)

    def _queue(self, painter: QPainter, area: QRect, lots: str, ahead: str, tone: Token) -> None:
        room = area.width() - self._metrics[1].horizontalAdvance(lots) - 5
        if QFontMetrics(self._small).horizontalAdvance(ahead) <= room:
            self.label(painter, area, "", tone)
            painter.drawText(area.adjusted(2, 0, 0, 0), _LEFT, lots)
            painter.setFont(self._small)
            painter.drawText(area.adjusted(0, 0, -1, 0), _RIGHT, ahead)

    def _text(self, painter: QPainter, area: QRect, text: str, ink: Token, *, bold: bool) -> None:
        fits = self._metrics[bold].horizontalAdvance(text) <= area.width()
        painter.setFont((self._bold if bold else self._plain) if fits else self._small)
        painter.setPen(self._solid[ink])
        painter.drawText(area, _CENTRE | Qt.TextFlag.TextDontClip, text)

    def _wash(self, token: Token, percent: int) -> QColor:
        if (token, percent) not in self._washes:
            self._washes[token, percent] = self.theme.wash(token, percent)
        return self._washes[token, percent]


def _short(lots: int) -> str:
    return str(lots) if lots < 10_000 else f"{lots // 1000}k"
