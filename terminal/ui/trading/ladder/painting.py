"""Paints a ladder's rows."""

from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap

from terminal.core.orders import Side
from terminal.core.text import tr
from terminal.ui.kit import Theme, Token, side_token, split_price
from terminal.ui.kit.typesetter import Typesetter, typesetter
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

Hidden = set[tuple[Lane, bool]]  # each with whether it is above


@dataclass(frozen=True, slots=True)
class Grid:
    """Where the rows and lanes are. The titles take the first line."""

    edges: tuple[int, ...]
    height: int  # of a line
    top: int  # the first row's number
    count: int

    @classmethod
    @lru_cache(32)
    def fit(cls, width: int, tall: int, theme: Theme, centre: int, digits: int) -> "Grid":
        prices, height = theme.width(digits + 3), theme.font_size + 6
        edges = [0]
        for share in _SHARES:
            edges.append(edges[-1] + ((width - prices) * share // 100 or prices))
        count = max(1, tall // height - 1)
        return cls((*edges[:-1], width), height, centre + count // 2, count)

    @property
    def rows(self) -> range:
        return range(self.top, self.top - self.count, -1)

    def y(self, row: int) -> int:
        return (self.top - row + 1) * self.height

    def cell(self, row: int, lane: Lane) -> QRect:
        left, right = self.edges[lane], self.edges[lane + 1]
        return QRect(left, self.y(row), right - left, self.height)

    def line(self, row: int) -> QRect:
        return QRect(0, self.y(row), self.edges[-1], self.height)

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
        self._plain, self._small = typesetter(theme.font_size), typesetter(theme.font_size, 0.85)
        self._bold = typesetter(theme.font_size, bold=True)
        self._backdrop: tuple[object, QPixmap] = None, QPixmap()

    def paint(self, painter: QPainter, grid: Grid, scale: Scale, rungs: Rungs, live: bool) -> None:
        rows = grid.rows
        self._lay_backdrop(painter, grid, scale, _out_of_sight(grid, rungs), live)
        for side in Side:
            self._book(painter, grid, rungs, side, side_token(side) if live else Token.FAINT)
        if rungs.last is not None and rungs.last in rows:
            cell = grid.cell(rungs.last, Lane.PRICE)
            painter.fillRect(cell.adjusted(0, 0, 0, -1), self._wash(Token.TEXT, 24))
            self._price(painter, cell, rungs.last, scale, live)
        if rungs.indicative is not None and rungs.indicative in rows:
            self.outline(painter, grid.cell(rungs.indicative, Lane.PRICE), Token.WARNING)
        for side, row in rungs.averages.items():
            if row in rows:
                self._average(painter, grid.cell(row, Lane.PRICE), side)
        self._volume(painter, grid, rungs)
        for (side, row), marks in rungs.marks.items():
            if row in rows:
                self._own(painter, grid.cell(row, OWN_LANES[side]), side, marks)

    def outline(self, painter: QPainter, area: QRect, tone: Token, width: int = 1) -> None:
        painter.setPen(QPen(self._solid[tone], width, j=Qt.PenJoinStyle.MiterJoin))
        inset = width // 2
        painter.drawRect(area.adjusted(inset, inset, -1, -1))

    def label(self, painter: QPainter, area: QRect, text: str, tone: Token) -> None:
        painter.fillRect(area, self._solid[tone])
        self._text(painter, area, text, Token.ON_COLOUR)

    def message(self, painter: QPainter, area: QRect, text: str) -> None:
        painter.fillRect(area, self._solid[Token.SURFACE])
        painter.setPen(self._solid[Token.MUTED])
        painter.drawText(area.adjusted(12, 0, -12, 0), _CENTRE | Qt.TextFlag.TextWordWrap, text)

    def _lay_backdrop(
        self, painter: QPainter, grid: Grid, scale: Scale, hidden: Hidden, live: bool
    ) -> None:
        """Titles, lanes and prices, which stay as they are while the market moves."""
        density = painter.device().devicePixelRatioF()
        if (key := (grid, scale, hidden, live, density)) != self._backdrop[0]:
            size = QSize(grid.edges[-1], (grid.count + 1) * grid.height)
            self._backdrop = key, (sheet := QPixmap(size * density))
            sheet.setDevicePixelRatio(density)
            sheet.fill(self._solid[Token.SURFACE])
            with QPainter(sheet) as beneath:
                self._titles(beneath, grid, hidden)
                self._lanes(beneath, grid, scale, live)
        painter.drawPixmap(0, 0, self._backdrop[1])
        painter.fillRect(grid.line(grid.rows[-1] - 1), self._solid[Token.SURFACE])  # a part row

    def _titles(self, painter: QPainter, grid: Grid, hidden: Hidden) -> None:
        titles = [tr("Buys"), tr("Bid"), tr("Price"), tr("Offer"), tr("Sells"), tr("Vol")]
        painter.fillRect(grid.line(grid.top + 1), self._solid[Token.RAISED])
        painter.setFont(self._small.font)
        for lane, title in zip(Lane, titles, strict=True):
            arrows = "▲" * ((lane, True) in hidden) + "▼" * ((lane, False) in hidden)
            painter.setPen(self._solid[Token.WARNING if arrows else Token.MUTED])
            painter.drawText(grid.cell(grid.top + 1, lane), _CENTRE, title + arrows)

    def _lanes(self, painter: QPainter, grid: Grid, scale: Scale, live: bool) -> None:
        for side, lane in BOOK_LANES.items():
            whole = grid.cell(grid.top, lane).united(grid.cell(grid.rows[-1], lane))
            painter.fillRect(whole, self._wash(side_token(side) if live else Token.FAINT, 9))
        for row in grid.rows:
            line = grid.line(row)
            painter.fillRect(0, line.bottom(), line.width(), 1, self._solid[Token.BACKGROUND])
            self._price(painter, grid.cell(row, Lane.PRICE), row, scale, live)

    def _book(self, painter: QPainter, grid: Grid, rungs: Rungs, side: Side, tone: Token) -> None:
        most = max([1, *rungs.lots[Side.BUY].values(), *rungs.lots[Side.SELL].values()])
        best, rows, lane = rungs.best(side), grid.rows, BOOK_LANES[side]
        left, width = grid.edges[lane], grid.edges[lane + 1] - grid.edges[lane]
        painter.setPen(self._solid[Token.MUTED if tone is Token.FAINT else Token.TEXT])
        for row, lots in rungs.lots[side].items():
            if row in rows:
                top, bar, height = grid.y(row), max(2, width * lots // most), grid.height - 1
                start = left + width - bar if side is Side.BUY else left
                painter.fillRect(
                    left, top, width, height, self._wash(tone, 34 if row == best else 16)
                )
                painter.fillRect(
                    start, top, bar, height, self._wash(tone, 50 if row == best else 32)
                )
                type_ = self._bold if row == best else self._plain
                self._centre(painter, (left, top, width, grid.height), _short(lots), type_)

    def _price(self, painter: QPainter, cell: QRect, row: int, scale: Scale, live: bool) -> None:
        parts = split_price(scale.contract.format(scale.price(row)), scale.contract)
        types = self._plain, self._bold, self._plain
        tones = (Token.MUTED, Token.TEXT, Token.TEXT) if live else (Token.FAINT,) * 3
        slugs = [type_.set(part) for type_, part in zip(types, parts, strict=True)]
        left = cell.left() + (cell.width() - sum(slug.width for slug in slugs)) // 2
        baseline = cell.top() + (cell.height() - slugs[0].height) // 2 + self._plain.ascent
        for slug, type_, tone in zip(slugs, types, tones, strict=True):
            painter.setFont(type_.font)
            painter.setPen(self._solid[tone])
            painter.drawStaticText(left, baseline - type_.ascent, slug.text)
            left += slug.width

    def _average(self, painter: QPainter, cell: QRect, side: Side) -> None:
        sign, flags = ("▸", _LEFT) if side is Side.BUY else ("◂", _RIGHT)
        self.outline(painter, cell, side_token(side))
        painter.setFont(self._plain.font)
        painter.drawText(cell.adjusted(2, 0, -2, 0), flags, sign)

    def _volume(self, painter: QPainter, grid: Grid, rungs: Rungs) -> None:
        seen = {row: lots for row in grid.rows if (lots := rungs.traded.get(row))}
        left, right = grid.edges[Lane.VOLUME], grid.edges[-1] - 3
        most, height, wash = (
            max(seen.values(), default=1),
            grid.height - 5,
            self._wash(Token.TEXT, 14),
        )
        painter.setFont(self._small.font)
        painter.setPen(self._solid[Token.MUTED])
        for row, lots in seen.items():
            top, slug = grid.y(row) + 2, self._small.set(_short(lots))
            painter.fillRect(left, top, max(1, (right - left) * lots // most), height, wash)
            painter.drawStaticText(right - slug.width, top + (height - slug.height) // 2, slug.text)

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
            self._text(painter, area, text, tone)
        if places := [mark.ahead for mark in marks if mark.ahead is not None]:
            self._queue(painter, area, text, f"~{_short(min(places))}", tone)

    def _queue(self, painter: QPainter, area: QRect, lots: str, ahead: str, tone: Token) -> None:
        if self._small.set(ahead).width <= area.width() - self._bold.set(lots).width - 5:
            self.label(painter, area, "", tone)
            painter.drawText(area.adjusted(2, 0, 0, 0), _LEFT, lots)
            painter.setFont(self._small.font)
            painter.drawText(area.adjusted(0, 0, -1, 0), _RIGHT, ahead)

    def _text(self, painter: QPainter, area: QRect, text: str, ink: Token) -> None:
        painter.setPen(self._solid[ink])
        self._centre(painter, (area.x(), area.y(), area.width(), area.height()), text, self._bold)

    def _centre(
        self, painter: QPainter, area: tuple[int, int, int, int], text: str, type_: Typesetter
    ) -> None:
        left, top, width, height = area
        if (slug := type_.set(text)).width > width:
            type_, slug = self._small, self._small.set(text)
        painter.setFont(type_.font)
        painter.drawStaticText(
            left + (width - slug.width) // 2, top + (height - slug.height) // 2, slug.text
        )

    def _wash(self, token: Token, percent: int) -> QColor:
        if (token, percent) not in self._washes:
            self._washes[token, percent] = self.theme.wash(token, percent)
        return self._washes[token, percent]


def _out_of_sight(grid: Grid, rungs: Rungs) -> Hidden:
    """An arrow in a lane's title says that the market, or an order, is out of sight."""
    sought, rows = [(OWN_LANES[side], row) for side, row in rungs.marks], grid.rows
    sought += [] if rungs.middle is None else [(Lane.PRICE, rungs.middle)]
    return {(lane, row > grid.top) for lane, row in sought if row not in rows}


def _short(lots: int) -> str:
    return str(lots) if lots < 10_000 else f"{lots // 1000}k"
