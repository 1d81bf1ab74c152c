"""A table of Python objects, which the user can sort, filter, rearrange, copy and export."""

import asyncio
import time
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Generic

from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QObject,
    QPoint,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QToolButton, QVBoxLayout, QWidget

from terminal.core.text import Message, tr
from terminal.files.export import Cell, as_clipboard_text, export_table
from terminal.ui.kit.columns import Column, R
from terminal.ui.kit.commands import Action
from terminal.ui.kit.table_model import TableModel, matching
from terminal.ui.kit.table_view import TableView
from terminal.ui.kit.widgets import icon, row
from terminal.ui.kit.workbench import Workbench

COPY = Action("table.copy", Message("Copy the selected rows"), "Ctrl+C")
FIND = Action("table.filter", Message("Filter the table"), "Ctrl+F")
EXPORT = Action("table.export", Message("Export the table…"))
ACTIONS = (COPY, FIND, EXPORT)

_ROWS_A_TURN = 500  # read for an export between turns of the event loop
_MANY, _REST = 1000, 10  # so many rows are arranged for at most one part in so many of the time
_Select = QItemSelectionModel.SelectionFlag


class Table(QWidget, Generic[R]):
    """Add a panel's own controls to `toolbar`, and its commands to `menu_actions`."""

    selection_changed = Signal()
    clicked = Signal(object, object)  # a row and its Column
    activated = Signal(object)  # a row, by a double click or Enter

    def __init__(
        self,
        bench: Workbench,
        columns: Sequence[Column[R]],
        *,
        key: Callable[[R], Hashable],
        name: Message,
        empty: Message,
        toolbar: bool = True,
    ) -> None:
        super().__init__()
        self.columns, self.empty = columns, empty
        self.menu_actions: list[QAction] = []
        self._bench, self._key, self._name = bench, key, name
        self._source: list[R] = []
        self._arranging = self._is_behind = False
        self._resting = QTimer(self, singleShot=True)
        self._resting.timeout.connect(self.catch_up)
        self.setObjectName(name.template)
        self.model = TableModel(columns, self)
        self.view = TableView(self.model, bench.theme)
        self.view.setAccessibleName(str(name))
        self.setFocusProxy(self.view)
        self.filter_box = QLineEdit(placeholderText=tr("Filter"), clearButtonEnabled=True)
        self.filter_box.setAccessibleName(tr("Filter {table}", table=name))
        self.filter_box.setMaxLength(100)
        self.toolbar = row()
        self._lay_out(toolbar)
        self._connect()
        add = bench.commands.add
        self._own_actions = [
            add(COPY, self.copy, within=self),
            add(EXPORT, self._choose_export, within=self),
        ]
        if toolbar:
            add(FIND, self.filter_box.setFocus, within=self)
        for n, column in enumerate(columns):
            self.show_column(n, not column.hidden)
        self._arrange()

    @property
    def rows(self) -> list[R]:
        """As shown: filtered and sorted."""
        return self.model.rows

    def set_rows(self, rows: Iterable[R]) -> None:
        """Keeps the selection and the scroll position on the same rows, by their keys."""
        self._source = list(rows)
        self._arrange()

    def keep_up(self, rows: Iterable[R]) -> None:
        """As `set_rows`, but thousands are sorted or filtered anew only once in a while."""
        self._source = list(rows)
        if self._resting.isActive():
            self._is_behind = True
            self.view.viewport().update()
        else:
            self._arrange()

    def catch_up(self) -> None:
        """Before acting on `rows`, which after `keep_up` may lack the latest."""
        if self._is_behind:
            self._arrange()

    def selected(self) -> list[R]:
        return [self.rows[n] for n in self._selected_numbers()]

    def has_selection(self) -> bool:
        return self.view.selectionModel().hasSelection()

    def current(self) -> R | None:
        """The selected row, if there is just one."""
        numbers = self._selected_numbers()
        return self.rows[numbers[0]] if len(numbers) == 1 else None

    def select(self, *keys: Hashable) -> None:
        numbers = [n for n, each in enumerate(self.rows) if self._key(each) in keys]
        self._select(numbers, numbers[0] if numbers else -1)
        if numbers:
            self.view.scrollTo(self.view.currentIndex())

    def sort_by(self, column: int, *, descending: bool = False) -> None:
        """-1 gives the rows in the order that they came."""
        order = Qt.SortOrder.DescendingOrder if descending else Qt.SortOrder.AscendingOrder
        self.view.horizontalHeader().setSortIndicator(column, order)

    def show_column(self, column: int, shown: bool) -> None:
        self.view.setColumnHidden(column, not shown)
        self.view.fit()

    def texts(self) -> list[dict[str, str]]:
        """Each row's text by column title, hidden columns too."""
        return [{str(c.title): str(c.text(each)) for c in self.columns} for each in self.rows]

    def copy(self) -> None:
        """The selected rows or, with none, all of them under their titles."""
        columns = self._shown_columns()
        titles = [] if self.has_selection() else [[str(column.title) for column in columns]]
        cells = self._cells(self.selected() or self.rows, columns)
        QApplication.clipboard().setText(as_clipboard_text([*titles, *cells]))

    async def export(self, path: Path) -> None:
        columns, rows, cells = self._shown_columns(), self.rows, []
        for start in range(0, len(rows), _ROWS_A_TURN):
            cells += self._cells(rows[start : start + _ROWS_A_TURN], columns)
            await asyncio.sleep(0)
        await asyncio.to_thread(export_table, path, [str(c.title) for c in columns], cells)
        self._bench.tell(Message("Exported to {file}. Rows: {rows}.", rows=len(rows), file=path))

    def save_state(self) -> dict[str, Any]:
        header, ids = self.view.horizontalHeader(), [column.id for column in self.columns]
        sorted_by = self._sorted_by()
        return {
            "order": [ids[header.logicalIndex(n)] for n in range(len(ids))],
            "shown": {id: not header.isSectionHidden(n) for n, id in enumerate(ids)},
            "widths": {ids[n]: width for n, width in self.view.chosen_widths.items()},
            "sort": sorted_by.id if sorted_by else None,
            "descending": self._is_descending(),
        }

    def restore_state(self, state: Mapping[str, Any]) -> None:
        """Columns are known by their titles, so that a later version may add or drop some."""
        header = self.view.horizontalHeader()
        numbers = {column.id: n for n, column in enumerate(self.columns)}
        for place, id in enumerate(id for id in state.get("order", ()) if id in numbers):
            header.moveSection(header.visualIndex(numbers[id]), place)
        widths = state.get("widths", {})
        self.view.chosen_widths = {n: int(widths[id]) for id, n in numbers.items() if id in widths}
        for id, n in numbers.items():
            self.show_column(n, bool(state.get("shown", {}).get(id, not self.columns[n].hidden)))
        sort = numbers.get(state.get("sort", ""), -1)
        self.sort_by(sort, descending=bool(state.get("descending")))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() is QEvent.Type.KeyPress:
            enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            if (
                watched is self.filter_box
                and self.rows
                and (enter or event.key() == Qt.Key.Key_Down)
            ):
                self.view.setFocus()
                self._select([0], 0)
                return True
            if watched is self.view and enter and (current := self.current()) is not None:
                self.activated.emit(current)
                return True
        return False

    def _lay_out(self, toolbar: bool) -> None:
        more = QToolButton(autoRaise=True)
        more.setIcon(icon("more"))
        more.setAccessibleName(tr("Columns, copy and export"))
        more.setToolTip(more.accessibleName())
        more.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        more.clicked.connect(lambda: self._pop_up(more.mapToGlobal(more.rect().bottomLeft())))
        self.filter_box.setMaximumWidth(260)
        self.filter_box.setMinimumWidth(60)
        bar, line = QWidget(self), row(margin=4)
        line.addWidget(self.filter_box, 1)
        line.addLayout(self.toolbar)
        line.addStretch()
        line.addWidget(more)
        bar.setLayout(line)
        bar.setVisible(toolbar)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(bar)
        layout.addWidget(self.view)

    def _connect(self) -> None:
        view, header = self.view, self.view.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        self.sort_by(-1)
        header.sortIndicatorChanged.connect(self._rearrange)
        self.filter_box.textChanged.connect(self._rearrange)
        self._bench.themed.connect(self._themed)
        view.selectionModel().selectionChanged.connect(self._selected)
        view.clicked.connect(
            lambda at: self.clicked.emit(self.rows[at.row()], self.columns[at.column()])
        )
        view.doubleClicked.connect(lambda at: self.activated.emit(self.rows[at.row()]))
        view.installEventFilter(self)
        self.filter_box.installEventFilter(self)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(lambda at: self._pop_up(self.mapToGlobal(at)))

    def _themed(self) -> None:
        self.view.set_theme(self._bench.theme)

    def _selected(self) -> None:
        if not self._arranging:
            self.selection_changed.emit()

    def _rearrange(self) -> None:
        self._arrange()
        self.view.scrollToTop()

    def _arrange(self) -> None:
        rows, self._is_behind, started = self._source, False, time.monotonic()
        if text := self.filter_box.text():
            rows = matching(rows, self._shown_columns(), text)
        if column := self._sorted_by():
            rows = column.sorted(rows, self._is_descending())
        if (text or column) and len(self._source) > _MANY:
            self._resting.start(round((time.monotonic() - started) * 1000 * _REST))
        else:
            self._resting.stop()
        self.view.placeholder = (
            tr("No row matches the filter.") if self._source else str(self.empty)
        )
        old, bar = self.rows, self.view.verticalScrollBar()
        chosen, current, top = self._selected_numbers(), self.view.currentIndex().row(), bar.value()
        marked = {n: self._key(old[n]) for n in (*chosen, current, top or -1) if 0 <= n < len(old)}
        self._arranging = True
        self.model.replace(rows)
        if any(n >= len(rows) or self._key(rows[n]) != key for n, key in marked.items()):
            wanted = set(marked.values())
            numbers = {key: n for n, key in enumerate(map(self._key, rows)) if key in wanted}
            moved = {n: numbers[key] for n, key in marked.items() if key in numbers}
            self._select(sorted(moved[n] for n in chosen if n in moved), moved.get(current, -1))
            self.view.updateGeometries()
            bar.setValue(moved.get(top, top) if top else 0)
        self._arranging = False
        if not rows:
            self.view.viewport().update()
        if len(self._selected_numbers()) != len(chosen):
            self.selection_changed.emit()

    def _select(self, numbers: list[int], current: int) -> None:
        selection, last = QItemSelection(), len(self.columns) - 1
        members = set(numbers)
        starts = (n for n in numbers if n - 1 not in members)
        ends = (n for n in numbers if n + 1 not in members)
        for start, end in zip(starts, ends, strict=True):
            selection.select(self.model.index(start, 0), self.model.index(end, last))
        column = max(0, self.view.columnAt(0))
        self.view.setAutoScroll(False)
        self.view.selectionModel().setCurrentIndex(
            self.model.index(current, column), _Select.NoUpdate
        )
        self.view.selectionModel().select(selection, _Select.ClearAndSelect)
        self.view.setAutoScroll(True)

    def _selected_numbers(self) -> list[int]:
        spans = self.view.selectionModel().selection().toList()
        return sorted({n for span in spans for n in range(span.top(), span.bottom() + 1)})

    def _sorted_by(self) -> Column[R] | None:
        n = self.view.horizontalHeader().sortIndicatorSection()
        return self.columns[n] if 0 <= n < len(self.columns) else None

    def _is_descending(self) -> bool:
        return self.view.horizontalHeader().sortIndicatorOrder() is Qt.SortOrder.DescendingOrder

    def _shown_columns(self) -> list[Column[R]]:
        header = self.view.horizontalHeader()
        numbers = map(header.logicalIndex, range(len(self.columns)))
        return [self.columns[n] for n in numbers if not header.isSectionHidden(n)]

    def _cells(self, rows: list[R], columns: list[Column[R]]) -> list[list[Cell]]:
        def zoned(cell: Cell) -> Cell:
            return cell.astimezone(self._bench.zone) if isinstance(cell, datetime) else cell

        return [[zoned(column.cell(each)) for column in columns] for each in rows]

    def _pop_up(self, at: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.menu_actions)
        menu.addSeparator()
        menu.addActions(self._own_actions)
        choices, only_one = menu.addMenu(tr("Columns")), len(self._shown_columns()) == 1
        for n, column in enumerate(self.columns):
            choice = choices.addAction(str(column.title).replace("&", "&&"))
            choice.setCheckable(True)
            choice.setChecked(not self.view.isColumnHidden(n))
            choice.setEnabled(not (only_one and choice.isChecked()))
            choice.toggled.connect(lambda shown, n=n: self.show_column(n, shown))
        choices.addSeparator()
        choices.addAction(tr("Reset the columns")).triggered.connect(
            lambda: self.restore_state({"order": [column.id for column in self.columns]})
        )
        menu.popup(at)

    async def _choose_export(self) -> None:
        kinds = tr("CSV (*.csv);;Excel workbook (*.xlsx)")
        if path := await self._bench.choose_target(EXPORT.title, f"{self._name}.csv", kinds):
            await self.export(path)
