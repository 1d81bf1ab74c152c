import pytest
from PySide6.QtCore import Qt

from terminal.api.commands import SaveAccount
from terminal.core.accounts import Account, AccountKind
from terminal.core.orders import Side
from terminal.practice.users import OPERATOR
from terminal.ui.making import PANELS
from terminal.ui.making.quotes import Quotes

ALT, CTRL = Qt.KeyboardModifier.AltModifier, Qt.KeyboardModifier.ControlModifier


@pytest.fixture
async def panel(exchange, new_bench, show):
    exchange.handle(SaveAccount(details=Account("MM1", AccountKind.MARKET_MAKER)), OPERATOR)
    return await show(Quotes(await new_bench("market-maker")))


def working(exchange):
    live = exchange.books.live.values()
    return sorted((str(order.request.price), order.remaining) for order in live)


async def test_quote_is_entered_moved_and_pulled_by_keys(panel, exchange, qtbot, until):
    field = panel.prices[Side.BUY]
    field.setFocus()
    qtbot.keyClick(field, Qt.Key.Key_J, CTRL)
    qtbot.keyClick(field, Qt.Key.Key_Return)
    await until(lambda: working(exchange) == [("150.000", 10), ("150.010", 10)])
    await until(panel.table.texts)
    for key in (Qt.Key.Key_Up, Qt.Key.Key_Up, Qt.Key.Key_Right):  # faster than the answers
        qtbot.keyClick(field, key, ALT)
    await until(lambda: working(exchange) == [("150.005", 10), ("150.025", 10)])
    await until(lambda: panel.table.texts()[0]["Offer"] == "150.025")
    panel.table.view.setFocus()
    qtbot.keyClick(panel.table.view, Qt.Key.Key_Backspace, CTRL)
    await until(lambda: not working(exchange))


async def test_quote_with_one_bad_side_sends_neither(panel, qtbot, until):
    qtbot.keyClicks(panel.prices[Side.BUY], "150.000")
    qtbot.keyClicks(panel.prices[Side.SELL], "149.993")
    await until(lambda: "off the 0.005 tick" in panel.violations.text())
    assert "below the offer" in panel.violations.text()
    qtbot.keyClick(panel.prices[Side.SELL], Qt.Key.Key_Return)
    assert not panel.desk.state.instructions


async def test_each_side_of_the_wall_sees_only_its_own_accounts(panel, new_bench):
    dealer = await new_bench("dealer")
    assert [account.id for account in panel.bench.accounts] == ["MM1"]
    assert [PANELS[0].available(desk) for desk in (panel.desk, dealer.desk)] == [True, False]
