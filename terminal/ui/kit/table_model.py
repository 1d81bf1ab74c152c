"""The model behind a table: sorts and filters in Python, and reads only the rows asked for."""

from collections.abc import Sequence
from functools import cache
from itertools import compress
from typing import Any, Generic

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from terminal.files.values import tidy
from terminal.ui.kit.columns import Column, Kind, R
from terminal.ui.kit.widgets import tooltip

Index = QModelIndex | QPersistentModelIndex

_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_TEXT_ROLES = (_Role.DisplayRole, _Role.AccessibleTextRole)
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class TableModel(QAbstractTableModel, Generic[R]):
    def __init__(self, columns: Sequence[Column[R]], parent: QObject) -> None:
        super().__init__(parent)
        self.columns = columns
        self.rows: list[R] = []

    def replace(self, rows: list[R]) -> None:
        """Never resets, so the view keeps its place, and a drag or a click is not interrupted."""
        before, after = len(self.rows), len(rows)
        if after > before:
            self.beginInsertRows(_ROOT, before, after - 1)
            self.rows = self.rows + rows[before:]
            self.endInsertRows()
        elif after < before:
            self.beginRemoveRows(_ROOT, after, before - 1)
            self.rows = self.rows[:after]
            self.endRemoveRows()
        self.rows = rows
        if rows:
            self.dataChanged.emit(self.index(0, 0), self.index(after - 1, len(self.columns) - 1))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if not index.isValid():
            return None
        row, column = self.rows[index.row()], self.columns[index.column()]
        if role in _TEXT_ROLES:
            return str(column.text(row))
        if role == _Role.ToolTipRole:
            tip = column.tip or (column.text if column.stretch else None)
            return tooltip(tip(row)) if tip else None
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if orientation is Qt.Orientation.Horizontal and 0 <= section < len(self.columns):
            column = self.columns[section]
            if role in _TEXT_ROLES:
                return str(column.title)
            if role == _Role.TextAlignmentRole:
                return LEFT if column.kind is Kind.TEXT else RIGHT
        return None


def matching(rows: list[R], columns: Sequence[Column[R]], text: str) -> list[R]:
    """The rows that have every word somewhere, whatever its case or width."""
    for word in _folded(text).split():
        worded = (c for c in columns if c.kind is Kind.TEXT and not (c.is_time and word.isalpha()))
        searched = columns if any(map(str.isdigit, word)) else list(worded)
        found = [hits for column in searched if any(hits := _holding(word, column, rows))]
        rows = list(compress(rows, map(any, zip(*found, strict=True))))
    return rows


def _holding(word: str, column: Column[R], rows: list[R]) -> list[bool]:
    holds = cache(lambda text: word in _folded(text))
    return column.each(lambda row: holds(str(column.text(row))), rows)


def _folded(text: str) -> str:
    """`usdjpy` finds USD/JPY, and `1000` finds 1,000."""
    return (text if text.isascii() else tidy(text)).casefold().replace("/", "").replace(",", "")
