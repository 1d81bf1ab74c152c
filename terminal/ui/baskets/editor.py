"""Editing a table's cells in place, as in a spreadsheet."""

from PySide6.QtCore import QEvent, QModelIndex, QObject, QRect, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from terminal.desk.baskets.basket import Basket
from terminal.desk.baskets.lines import Line
from terminal.ui.baskets.columns import PLACES, TITLES
from terminal.ui.kit import Table, Token, Workbench

_FIELDS = {place: field for field, place in PLACES.items()}
_Key = Qt.Key
_MOVES = {_Key.Key_Tab: 1, _Key.Key_Backtab: -1, _Key.Key_Return: 0, _Key.Key_Enter: 0}


class CellEditor(QObject):
    """What is entered goes into that column of every selected row."""

    def __init__(self, bench: Workbench, table: Table[Line], basket: Basket) -> None:
        super().__init__(table)
        self._bench, self._table, self._view, self._basket = bench, table, table.view, basket
        self._editing: tuple[list[Line], str] | None = None
        self._cursor = QWidget(table.view.viewport())
        self._cursor.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.field = QLineEdit(table.view.viewport())
        self.field.setMaxLength(100)
        self.field.hide()
        self.field.installEventFilter(self)
        table.view.installEventFilter(self)
        table.activated.connect(self.begin)
        bench.frame.connect(self._follow)
        bench.themed.connect(self._colour)
        self._colour()

    def go_to(self, line: Line, field: str) -> None:
        self._table.select(line)
        self._table.show_column(PLACES[field], True)
        self._move(PLACES[field])

    def begin(self) -> None:
        index = self._view.currentIndex()
        lines = [line for line in self._table.selected() if not line.order]
        if not (lines and index.isValid()) or self._basket.is_sending:
            return
        if index.column() not in _FIELDS:
            index = self._move(PLACES["symbol"])
        field = _FIELDS[index.column()]
        self._editing = lines, field
        self.field.setAccessibleName(str(TITLES[field]))
        self.field.setText(self._table.rows[index.row()].cell(field))
        self.field.selectAll()
        self._follow()
        self.field.show()
        self.field.setFocus()

    def finish(self, *, keep: bool = True) -> None:
        editing, self._editing = self._editing, None
        if editing is None:
            return
        if keep and (self.field.isModified() or len(editing[0]) > 1):
            self._basket.mend(*editing, self.field.text())
        if self.field.hasFocus():
            self._view.setFocus()
        self.field.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        pressed = isinstance(event, QKeyEvent) and event.type() is QEvent.Type.KeyPress
        if watched is not self.field:
            return isinstance(event, QKeyEvent) and pressed and self._type_over(event)
        if isinstance(event, QKeyEvent) and pressed:
            return self._leave_by(_Key(event.key()))
        menu = Qt.FocusReason.PopupFocusReason
        if isinstance(event, QFocusEvent) and event.lostFocus() and event.reason() is not menu:
            self.finish(keep=self.field.isModified())
        return False

    def _type_over(self, event: QKeyEvent) -> bool:
        held = event.modifiers() & (
            Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
        )
        if held or not (event.text().strip() and event.text().isprintable()):
            return False
        self.begin()
        if self._editing:
            self.field.insert(event.text())
        return True

    def _leave_by(self, key: Qt.Key) -> bool:
        if key is not _Key.Key_Escape and key not in _MOVES:
            return False
        self.finish(keep=key in _MOVES and (not _MOVES[key] or self.field.isModified()))
        if step := _MOVES.get(key):
            header = self._view.horizontalHeader()
            shown = sorted(
                (n for n in _FIELDS if not header.isSectionHidden(n)), key=header.visualIndex
            )
            place = shown.index(self._view.currentIndex().column()) + step
            if 0 <= place < len(shown):
                self._move(shown[place])
                self.begin()
        return True

    def _move(self, column: int) -> QModelIndex:
        index, selection = (
            self._view.currentIndex().siblingAtColumn(column),
            self._view.selectionModel(),
        )
        selection.setCurrentIndex(index, selection.SelectionFlag.NoUpdate)
        self._view.scrollTo(index)
        return index

    def _follow(self) -> None:
        """Columns change their widths as they fill."""
        index = self._view.currentIndex()
        cell = self._view.visualRect(index) if index.column() in _FIELDS else QRect()
        self._cursor.setGeometry(cell if self._view.hasFocus() else QRect())
        if self._editing:
            width = max(cell.width(), self._bench.theme.width(12))
            self.field.setGeometry(cell.x(), cell.y(), width, cell.height())

    def _colour(self) -> None:
        border = f"border: 1px solid {self._bench.theme.colour(Token.ACCENT).name()};"
        self._cursor.setStyleSheet(f"{border} background: transparent;")
        self.field.setStyleSheet(
            f"QLineEdit {{ {border} border-radius: 0; padding: 0 2px; min-height: 0; }}"
        )
