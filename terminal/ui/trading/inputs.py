"""Small things that the order forms share."""

from collections.abc import Iterable, Mapping
from typing import Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QScrollArea, QVBoxLayout, QWidget

from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.gate import DESK, Verdict
from terminal.ui.kit import LotsField, PriceField, Token, set_tone

T = TypeVar("T")


class Choice(QComboBox, Generic[T]):
    """One of some values. The wheel never changes it."""

    def __init__(self, name: Message) -> None:
        super().__init__()
        self.values: list[T] = []
        self.setAccessibleName(str(name))
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(3)

    @property
    def value(self) -> T:
        return self.values[self.currentIndex()]

    def offer(self, choices: Iterable[tuple[T, Message]], chosen: T) -> None:
        """Lists these, quietly, and takes `chosen` or else the first."""
        values, names = zip(*choices, strict=True)
        self.blockSignals(True)
        if list(values) != self.values:
            self.values = list(values)
            self.clear()
            self.addItems([str(name) for name in names])
            self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        self.setCurrentIndex(values.index(chosen) if chosen in values else 0)
        self.blockSignals(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def scrolling(*widgets: QWidget) -> QScrollArea:
    """One above another, so that a long list of violations never resizes the panel."""
    page, area = QWidget(), QScrollArea(widgetResizable=True)
    column = QVBoxLayout(page)
    column.setContentsMargins(6, 0, 6, 0)
    column.setSpacing(3)
    for widget in widgets:
        column.addWidget(widget)
    column.addStretch()
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(page)
    return area


def is_enter(event: QKeyEvent) -> bool:
    return event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)


def unreadable(fields: Mapping[str, object]) -> tuple[Violation, ...]:
    """What is typed in the price and lots fields that show, and is not a number."""
    return tuple(
        Violation(Code.QUANTITY if isinstance(field, LotsField) else Code.PRICE, name, DESK, why)
        for name, field in fields.items()
        if isinstance(field, LotsField | PriceField)
        and not field.isHidden()
        and (why := field.problem())
    )


def mark_fields(fields: Mapping[str, QWidget], verdict: Verdict) -> None:
    tones = {v.field: Token.WARNING for v in verdict.warnings}
    tones |= {v.field: Token.ERROR for v in verdict.violations}
    for name, field in fields.items():
        set_tone(field, tones.get(name))
