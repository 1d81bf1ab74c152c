from decimal import Decimal

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from terminal.core.accounts import Role, User
from terminal.core.orders import Duration, OrderRequest, Side, Status
from terminal.desk.limits import Limit


class Hands:
    """Keys go to whatever has the focus, as a dealer's do."""

    def type(self, text):
        for letter in text:
            event = QKeyEvent(QEvent.Type.KeyPress, 0, Qt.KeyboardModifier.NoModifier, letter)
            QApplication.sendEvent(QApplication.focusWidget(), event)

    def press(self, *keys):
        for key in keys:
            QTest.keySequence(QApplication.focusWidget(), key)

    def hold_enter(self):
        for repeated in (False, True, True):
            event = QKeyEvent(
                QEvent.Type.KeyPress,
                Qt.Key.Key_Return,
                Qt.KeyboardModifier.NoModifier,
                autorep=repeated,
            )
            QApplication.sendEvent(QApplication.focusWidget(), event)

    def click(self, widget, *point, modifier=Qt.KeyboardModifier.NoModifier):
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, modifier, *point)

    def enter(self, field, text):
        field.setFocus()
        field.selectAll()
        self.type(text)


@pytest.fixture
def hands():
    return Hands()


@pytest.fixture
def orders(desk):
    """Every order that the desk knows, oldest first."""
    return lambda: list(desk.state.instructions.values())


@pytest.fixture
def rest(bench, until):
    """`await rest("149.990")` gives a working order, to buy 5 USD/JPY unless told otherwise."""

    async def place(price, desk=bench.desk, **terms):
        usual = {"account": "H1", "symbol": "TFX:USD/JPY", "side": Side.BUY, "quantity": 5}
        request = OrderRequest(price=Decimal(price), **usual | {"duration": Duration.DAY} | terms)
        item = desk.orders.submit(request)
        await until(lambda: item.status is not Status.SENDING)
        assert not item.violations
        bench.tick()
        return item

    return place


@pytest.fixture
def limit(desk):
    def set_limit(measure, value, *, blocks):
        limits = [*desk.state.limits, Limit(measure, Decimal(value), blocks)]
        assert not desk.controls.set_limits(limits, by=User("supervisor", Role.SUPERVISOR))

    return set_limit
