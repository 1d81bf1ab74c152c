"""Paints a table's visible cells, and fits its columns to them."""

from typing import Any, Generic

from PySide6.QtCore import QItemSelection, QRect, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from terminal.ui.kit.columns import Column, Kind, R
from terminal.ui.kit.figures import split_price
from terminal.ui.kit.table_model import LEFT, RIGHT, TableModel
from terminal.ui.kit.theme import Theme, Token

_PADDING = 5
_WIDEST = 36  # digits that a column may take unasked
_MOST_DECIMALS = 5  # beyond these, an average price is cut short
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap


class TableView(QTableView, Generic[R]):
    """One pass in Python over the rows is several times cheaper than Qt's calls for each cell."""

    def __init__(self, model: TableModel[R], theme: Theme) -> None:
        super().__init__()
        self.placeholder = ""
        self.chosen_widths: dict[int, int] = {}  # columns that the user has sized
        self._model, self._fitting = model, False
        self.setModel(model)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerItem)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(1)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSectionsMovable(True)
        header.setMinimumSectionSize(16)
        header.sectionResized.connect(self._resized)
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._colours = {token: theme.colour(token) for token in Token}
        self._fonts = theme.font(), theme.font(bold=True)
        self._metrics = QFontMetrics(self._fonts[0]), QFontMetrics(self._fonts[1])
        self._digit = self._metrics[0].horizontalAdvance("0")
        self._titles = [
            self._metrics[0].horizontalAdvance(str(column.title)) for column in self._model.columns
        ]
        self._needs = [0] * len(self._titles)  # these only grow, so that columns do not jitter
        self._fractions = [0] * len(self._titles)
        self.verticalHeader().setDefaultSectionSize(theme.row_height)
        self.fit()
        self.viewport().update()

    def fit(self) -> None:
        """Gives each column what it needs, and shares out any width that is left."""
        columns = self._model.columns
        shown = [n for n in range(len(columns)) if not self.isColumnHidden(n)]
        widths = {n: self.chosen_widths.get(n) or self._natural_width(n) for n in shown}
        free = [n for n in shown if n not in self.chosen_widths]
        stretchy = [n for n in free if columns[n].stretch]
        spare = max(0, self.viewport().width() - sum(widths.values()))
        for n in stretchy or free:
            share = spare // len(stretchy or free)
            widths[n] += share if stretchy else min(share, 8 * self._digit)
        self._fitting = True
        for n, width in widths.items():
            self.setColumnWidth(n, width)
        self._fitting = False

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        before = (*self._needs, *self._fractions)
        with QPainter(self.viewport()) as painter:
            if self._model.rows:
                self._paint_rows(painter, event.rect())
            else:
                painter.setPen(self._colours[Token.MUTED])
                area = self.viewport().rect().adjusted(16, 0, -16, 0)
                painter.drawText(area, _CENTRED, self.placeholder)
        if before != (*self._needs, *self._fractions):
            self.fit()
            self.viewport().update()

    def _natural_width(self, n: int) -> int:
        column = self._model.columns[n]
        needed = 12 * self._digit if column.stretch else self._needs[n] + self._fractions[n]
        wanted = column.width * self._digit
        if column.kind is not Kind.TEXT:
            wanted = max(wanted, needed)  # a figure that is cut short misleads
        return max(self._titles[n], wanted or min(needed, _WIDEST * self._digit)) + 2 * _PADDING + 1

    def _resized(self, n: int, before: int, width: int) -> None:
        if not self._fitting and before and width:
            self.chosen_widths[n] = width

    def _paint_rows(self, painter: QPainter, area: QRect) -> None:
        rows, height, whole = self._model.rows, self._theme.row_height, self.viewport().width()
        places = [
            (n, column, self.columnViewportPosition(n), self.columnWidth(n))
            for n, column in enumerate(self._model.columns)
            if not self.isColumnHidden(n)
        ]
        selection: QItemSelection = self.selectionModel().selection()
        spans = [(span.top(), span.bottom()) for span in selection.toList()]
        stripe, first = self._theme.wash(Token.TEXT, 3), self.rowAt(area.top())
        for number in range(first if first >= 0 else len(rows), len(rows)):
            top = self.rowViewportPosition(number)
            if top > area.bottom():
                break
            if any(low <= number <= high for low, high in spans):
                painter.fillRect(0, top, whole, height, self._colours[Token.SELECTION])
                if self.hasFocus():
                    painter.fillRect(0, top, 2, height, self._colours[Token.ACCENT])
            elif number % 2:
                painter.fillRect(0, top, whole, height, stripe)
            for n, column, left, width in places:
                self._paint_cell(painter, n, column, rows[number], QRect(left, top, width, height))

    def _paint_cell(
        self, painter: QPainter, n: int, column: Column[Any], row: R, cell: QRect
    ) -> None:
        if column.wash and (wash := column.wash(row)):
            painter.fillRect(cell, self._theme.wash(wash))
        if not (text := str(column.text(row))):
            return
        cell.adjust(_PADDING, 0, -_PADDING, 0)
        painter.setPen(self._colours[(column.tone and column.tone(row)) or Token.TEXT])
        if column.kind is Kind.PRICE and text[-1].isdigit():
            self._paint_price(painter, n, column, row, text, cell)
            return
        metrics = self._metrics[column.bold]
        text = text[:1000].replace("\n", " ")
        width = metrics.horizontalAdvance(text)
        if not column.stretch:
            self._needs[n] = max(self._needs[n], width - self._fractions[n])
        if width > cell.width():
            text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, cell.width())
        painter.setFont(self._fonts[column.bold])
        painter.drawText(cell, LEFT if column.kind is Kind.TEXT else RIGHT, text)

    def _paint_price(
        self, painter: QPainter, n: int, column: Column[Any], row: R, text: str, cell: QRect
    ) -> None:
        whole, point, decimals = text.partition(".")
        figure, pips, rest = split_price(text, column.contract(row) if column.contract else None)
        if len(decimals) > _MOST_DECIMALS + 1:
            shown = len(whole) + 1 + _MOST_DECIMALS
            cut = f"{text[:shown]}…"
            figure, pips, rest = (
                (cut, "", "")
                if len(figure + pips) > shown
                else (figure, pips, cut[len(figure + pips) :])
            )
        parts = [(figure, False), (pips, bool(point)), (rest, False)]
        widths = [self._metrics[bold].horizontalAdvance(part) for part, bold in parts]
        before = self._metrics[0].horizontalAdvance(whole)
        self._needs[n] = max(self._needs[n], before)
        self._fractions[n] = max(self._fractions[n], sum(widths) - before)
        left = cell.right() + 1 - self._fractions[n] - before
        if left < cell.left() - _PADDING:
            painter.drawText(cell, RIGHT, "…")
            return
        for (part, bold), width in zip(parts, widths, strict=True):
            if part:
                painter.setFont(self._fonts[bold])
                painter.drawText(left, cell.top(), width + 2, cell.height(), LEFT, part)
                left += width
