"""Exact fields for prices and lots. The arrows, Page Up and Down, and the wheel step them."""

from collections.abc import Callable
from decimal import Decimal
from typing import Generic, TypeVar

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QFocusEvent, QInputMethodEvent, QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractSpinBox, QLineEdit

from terminal.core.contracts import Contract
from terminal.core.money import MAX_LOTS, is_sane
from terminal.core.text import Message
from terminal.files.values import BadValueError, parse_lots, parse_price, tidy

T = TypeVar("T")

_STEPS: dict[int, int] = {
    Qt.Key.Key_Up: 1,
    Qt.Key.Key_Down: -1,
    Qt.Key.Key_PageUp: 10,
    Qt.Key.Key_PageDown: -10,
}
_NOTCH = 120


def take_full_width(*boxes: QAbstractSpinBox) -> None:
    """Qt's own boxes for numbers, dates and times ignore an IME's full-width digits."""
    for box in boxes:
        box.installEventFilter(_Narrowing(box))


class _Narrowing(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QInputMethodEvent) and (typed := event.commitString()):
            event.setCommitString(tidy(typed), event.replacementStart(), event.replacementLength())
        return False


class _Field(QLineEdit, Generic[T]):
    changed = Signal()

    def __init__(self, name: Message, parse: Callable[[str], T]) -> None:
        super().__init__()
        self._parse, self._turned = parse, 0
        self.setAccessibleName(str(name))
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setMaxLength(40)
        self.setInputMethodHints(Qt.InputMethodHint.ImhPreferNumbers)
        self.textChanged.connect(self.changed)

    def value(self) -> T | None:
        """None when it is empty, or when there is a `problem`."""
        try:
            return self._parse(self.text())
        except BadValueError:
            return None

    def problem(self) -> Message | None:
        """Why what is typed cannot be read."""
        try:
            self._parse(self.text())
        except BadValueError as error:
            return error.message if tidy(self.text()) else None
        return None

    def step(self, steps: int) -> None:
        raise NotImplementedError

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEPS:
            self.step(_STEPS[event.key()])
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Only with the focus, so that scrolling past the field changes no order."""
        if not self.hasFocus():
            event.ignore()
            return
        self._turned += event.angleDelta().y()
        if steps := int(self._turned / _NOTCH):
            self._turned -= steps * _NOTCH
            self.step(steps)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if tidy(self.text()) != self.text():
            self.setText(tidy(self.text()))
        super().focusOutEvent(event)


class PriceField(_Field[Decimal]):
    """Set `contract` for its tick, and `start` for where an empty field steps from."""

    def __init__(self, name: Message, contract: Contract | None = None) -> None:
        super().__init__(name, parse_price)
        self.contract = contract
        self.start: Callable[[], Decimal | None] = lambda: None

    def set_value(self, price: Decimal | None) -> None:
        if price is None:
            self.clear()
        else:
            known = self.contract if is_sane(price) else None
            self.setText(known.format(price) if known else f"{price:f}")

    def step(self, steps: int) -> None:
        price, contract = self.value(), self.contract
        if price is None:
            price, steps = self.start(), 0
        if contract and price is not None and is_sane(price):
            onto_tick = contract.round_down if steps > 0 else contract.round_up
            stepped = onto_tick(price) + steps * contract.tick
            # A strategy's price is a difference, and may be zero or less.
            self.set_value(stepped if contract.legs else max(contract.tick, stepped))


class LotsField(_Field[int]):
    def __init__(self, name: Message, lots: int | None = None) -> None:
        super().__init__(name, parse_lots)
        self.set_value(lots)

    def set_value(self, lots: int | None) -> None:
        self.setText("" if lots is None else str(lots))

    def step(self, steps: int) -> None:
        self.set_value(min(max(1, (self.value() or 0) + steps), MAX_LOTS))
