"""Paints a table's visible cells, and fits its columns to them."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Generic

from PySide6.QtCore import QItemSelection, QRect, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent, QRegion, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableView, QToolButton

from terminal.core.contracts import Contract
from terminal.core.text import tr
from terminal.ui.kit.columns import Column, Kind, R
from terminal.ui.kit.figures import split_price
from terminal.ui.kit.table_model import TableModel
from terminal.ui.kit.theme import Theme, Token
from terminal.ui.kit.typesetter import Slug, typesetter

_PADDING = 5
_WIDEST = 36  # digits that a column may take unasked
_LEGIBLE = 14  # digits of room in which words that run over the edge are still worth showing
_MOST_DECIMALS = 5  # beyond these, an average price is cut short
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
_LONGEST_TEXT = 300  # more than any screen has room for

Stroke = tuple[Token, int, int, Slug]  # its colour, its left edge and the top of its row


class TableView(QTableView, Generic[R]):
    """One pass in Python over the rows is several times cheaper than Qt's calls for each cell."""

    def __init__(self, model: TableModel[R], theme: Theme) -> None:
        super().__init__()
        self.placeholder = ""
        self.chosen_widths: dict[int, int] = {}  # columns that the user has sized
        self._model, self._fitting, self._cut = model, False, -1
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
        self.more = QToolButton(header)  # covers the title of a column that the edge would cut
        self.more.setObjectName("more")
        self.more.setText("›")
        self.more.setAccessibleName(tr("More columns"))
        self.more.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.more.clicked.connect(self._scroll_on)
        header.sectionMoved.connect(self._find_cut)
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._colours = {token: theme.colour(token) for token in Token}
        self._types = typesetter(theme.font_size), typesetter(theme.font_size, bold=True)
        self._digit = theme.width(1)
        self._titles = [self._types[0].set(str(x.title)).width for x in self._model.columns]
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
        for place, n in enumerate(stretchy or free):
            share = (spare + place) // len(stretchy or free)  # these add up to all of it
            widths[n] += share if stretchy else min(share, 8 * self._digit)
        self._fitting = True
        for n, width in widths.items():
            self.setColumnWidth(n, width)
        self._fitting = False
        self._find_cut()

    def rows_in_sight(self) -> range:
        first = max(0, self.rowAt(0))
        count = self.viewport().height() // self._theme.row_height + 1
        return range(first, min(first + count, len(self._model.rows)))

    def update_cells(self, rows: Iterable[int], columns: Iterable[int]) -> None:
        """Repaints only these columns of these rows, and any columns between them."""
        across, height = QRect(), self._theme.row_height
        for n in columns:
            across |= QRect(self.columnViewportPosition(n), 0, self.columnWidth(n), height)
        origin, area = self.rowViewportPosition(0), QRegion()
        for number in rows:
            area += across.translated(0, origin + number * height)
        self.viewport().update(area)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        if dx:
            self._find_cut()
            self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        before = (*self._needs, *self._fractions)
        with QPainter(self.viewport()) as painter:
            if self._model.rows:
                self._paint_rows(painter, event.region())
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
            self._find_cut()

    def _find_cut(self) -> None:
        """Part of a figure misleads, so a column that runs over the edge is left blank."""
        edge = self.viewport().width()
        n = self.columnAt(edge - 1)
        left = self.columnViewportPosition(n)
        is_cut = left > 0 and left + self.columnWidth(n) - _PADDING > edge
        if is_cut and self._model.columns[n].kind is Kind.TEXT:
            is_cut = edge - left < _LEGIBLE * self._digit
        if self._cut != (cut := n if is_cut else -1):
            self._cut = cut
            self.viewport().update()
        self.more.setGeometry(left, 0, edge - left, self.horizontalHeader().height() - 1)
        self.more.setVisible(is_cut)

    def _scroll_on(self) -> None:
        bar = self.horizontalScrollBar()
        bar.setValue(bar.value() + self.columnViewportPosition(self._cut))

    def _paint_rows(self, painter: QPainter, region: QRegion) -> None:
        lines, area = self._paint_stripes(painter, region), region.boundingRect()
        strokes: tuple[list[Stroke], list[Stroke]] = [], []  # plain and bold
        for n, column in enumerate(self._model.columns):
            left, width = self.columnViewportPosition(n), self.columnWidth(n)
            if not width or n == self._cut or left > area.right() or left + width <= area.left():
                continue
            for row, top in lines:
                if column.wash and (wash := column.wash(row)):
                    painter.fillRect(
                        left, top, width, self._theme.row_height, self._theme.wash(wash)
                    )
                if text := str(column.text(row)):
                    tone = (column.tone and column.tone(row)) or Token.TEXT
                    for bold, offset, slug in self._set_cell(n, column, row, text, width):
                        strokes[bold].append((tone, left + offset, top, slug))
        pen, height = None, self._theme.row_height
        for type_, each in zip(self._types, strokes, strict=True):
            painter.setFont(type_.font)
            for tone, left, top, slug in each:
                if tone is not pen:
                    painter.setPen(self._colours[pen := tone])
                painter.drawStaticText(left, top + (height - slug.height) // 2, slug.text)

    def _paint_stripes(self, painter: QPainter, region: QRegion) -> list[tuple[R, int]]:
        """Gives the rows that are to be painted, each with its top."""
        height, whole = self._theme.row_height, self.viewport().width()
        selection: QItemSelection = self.selectionModel().selection()
        spans = [range(span.top(), span.bottom() + 1) for span in selection.toList()]
        stripe, origin, lines = self._theme.wash(Token.TEXT, 3), self.rowViewportPosition(0), []
        for number in self.rows_in_sight():
            line = QRect(0, top := origin + number * height, whole, height)
            if not region.intersects(line):
                continue
            lines.append((self._model.rows[number], top))
            if spans and any(number in span for span in spans):
                painter.fillRect(line, self._colours[Token.SELECTION])
                if self.hasFocus():
                    painter.fillRect(0, top, 2, height, self._colours[Token.ACCENT])
            elif number % 2:
                painter.fillRect(line, stripe)
        return lines

    def _set_cell(
        self, n: int, column: Column[R], row: R, text: str, width: int
    ) -> Iterable[tuple[bool, int, Slug]]:
        """Each piece of a cell: whether it is bold, and how far from the cell's edge it starts."""
        if column.kind is Kind.PRICE and text[-1].isdigit():
            return self._set_price(
                n, text, column.contract(row) if column.contract else None, width
            )
        type_, room = self._types[column.bold], width - 2 * _PADDING
        slug = type_.set(text := text[:_LONGEST_TEXT].replace("\n", " "))
        if slug.width > self._needs[n] + self._fractions[n] and not column.stretch:
            self._needs[n] = slug.width - self._fractions[n]
        if slug.width > room:
            metrics = QFontMetrics(type_.font)
            slug = type_.set(metrics.elidedText(text, Qt.TextElideMode.ElideRight, room))
        indent = 0 if column.kind is Kind.TEXT else room - slug.width
        return ((column.bold, _PADDING + indent, slug),)

    def _set_price(
        self, n: int, text: str, contract: Contract | None, width: int
    ) -> Iterable[tuple[bool, int, Slug]]:
        pieces, before, after = _price_pieces(text, contract, self._theme.font_size)
        if before > self._needs[n] or after > self._fractions[n]:
            self._needs[n] = max(self._needs[n], before)
            self._fractions[n] = max(self._fractions[n], after)
        left = width - _PADDING - self._fractions[n] - before
        if left < 0:
            slug = self._types[0].set("…")
            return ((False, width - _PADDING - slug.width, slug),)
        return [(bold, left + offset, slug) for bold, offset, slug in pieces]


@lru_cache(2000)
def _price_pieces(
    text: str, contract: Contract | None, font_size: int
) -> tuple[list[tuple[bool, int, Slug]], int, int]:
    """With the widths before its decimal point, and from there on."""
    whole, point, decimals = text.partition(".")
    figure, pips, rest = split_price(text, contract)
    if len(decimals) > _MOST_DECIMALS + 1:
        shown = len(whole) + 1 + _MOST_DECIMALS
        cut = f"{text[:shown]}…"
        long = len(figure + pips) > shown
        figure, pips, rest = (cut, "", "") if long else (figure, pips, cut[len(figure + pips) :])
    pieces, left = [], 0
    for part, bold in ((figure, False), (pips, bool(point)), (rest, False)):
        if part:
            pieces.append((bold, left, slug := typesetter(font_size, bold=bold).set(part)))
            left += slug.width
    before = typesetter(font_size).set(whole).width
    return pieces, before, left - before
