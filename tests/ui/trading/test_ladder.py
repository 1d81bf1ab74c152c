from datetime import timedelta
from decimal import Decimal

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from terminal.core.orders import Effect, OrderType, Side, Status
from terminal.desk.limits import Mode
from terminal.desk.link import LinkState
from terminal.ui.trading import actions
from terminal.ui.trading.ladder.painting import Lane
from terminal.ui.trading.ladder.panel import Ladder
from terminal.ui.trading.progress import Stage

USDJPY = "TFX:USD/JPY"
LEFT = Qt.MouseButton.LeftButton


def spot(ladder, price, lane):
    view = ladder.view
    return view.grid.cell(view.scale.row(Decimal(price)), lane).center()


def point(ladder, kind, at, button=Qt.MouseButton.NoButton):
    """QTest's own moves and double clicks re-enter the event loop, which loses asyncio's tasks."""
    event = QMouseEvent(kind, at, at, button, button, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(ladder.view, event)


def marks(ladder, side, price):
    ladder.bench.tick()
    return ladder.view.rungs.marks.get((side, ladder.view.scale.row(Decimal(price))), [])


@pytest.fixture
async def ladder(bench, show):
    ladder = await show(Ladder(bench), 300, 600)
    ladder.setFocus()
    return ladder


@pytest.fixture
def armed(ladder, hands):
    hands.press("Ctrl+Shift+T", "2")  # the second preset is 5 lots
    assert "ARMED" in ladder.banner.text()
    return ladder


async def test_click_goes_through_the_ticket_to_a_fill_and_a_position(window, bench, hands, until):
    ladder = bench.open_panel("ladder")
    await until(lambda: ladder.view.centre)
    hands.click(ladder.terms.presets[2])
    hands.click(ladder.view, spot(ladder, "150.010", Lane.BID))
    assert not bench.desk.state.instructions
    hands.press("Return")
    assert len(bench.desk.state.instructions) == 1
    positions = bench.open_panel("positions").table
    (position,) = await until(positions.texts)
    assert {"USD/JPY", "10", "150.010"} <= set(position.values())
    await until(lambda: ladder.position.text() == "Long 10 at 150.010")
    assert ladder.pnl.text() == "-1,000 JPY"  # 10 lots of 10,000 dollars, one sen under water


async def test_armed_click_leaves_in_the_click_and_a_double_click_once(armed, orders, until):
    before = spot(armed, "149.990", Lane.BID)
    for kind in ("Press", "Release", "DblClick", "Release"):
        point(armed, QEvent.Type[f"MouseButton{kind}"], before, LEFT)
    (item,) = orders()
    assert (item.status, item.request.side, item.request.quantity) == (Status.SENDING, Side.BUY, 5)
    assert marks(armed, Side.BUY, "149.990")[0].stage is Stage.SENDING
    await until(lambda: marks(armed, Side.BUY, "149.990")[0].stage is Stage.WORKING)
    assert spot(armed, "149.990", Lane.BID) == before


async def test_shift_click_is_a_trigger_and_a_click_on_it_cancels(armed, hands, orders, until):
    shift = Qt.KeyboardModifier.ShiftModifier
    hands.click(armed.view, spot(armed, "149.980", Lane.OFFER), modifier=shift)
    (item,) = orders()
    assert (item.request.type, item.request.side) == (OrderType.TRIGGER_MARKET, Side.SELL)
    await until(lambda: item.status is Status.WORKING)
    assert marks(armed, Side.SELL, "149.980")[0].is_trigger
    assert "trigger for 5 lots" in armed.view.tip(spot(armed, "149.980", Lane.SELLS))
    armed.view.grab()
    hands.click(armed.view, spot(armed, "149.980", Lane.SELLS))
    await until(lambda: item.status is Status.CANCELLED)


async def test_drag_amends_and_a_drag_off_the_ladder_does_nothing(armed, rest, until):
    item = await rest("149.990")
    start = spot(armed, "149.990", Lane.BUYS)
    for end in (armed.view.rect().bottomRight() * 2, spot(armed, "149.975", Lane.BUYS)):
        assert not (item.amendment or item.withdrawn)
        QTest.mousePress(armed.view, LEFT, pos=start)
        QTest.mouseRelease(armed.view, LEFT, pos=end)
    assert marks(armed, Side.BUY, "149.975")[0].stage is Stage.AMENDING
    await until(lambda: item.request.price == Decimal("149.975") and item.status is Status.WORKING)


async def test_stray_letters_cannot_arm_it(ladder, hands, desk):
    hands.press("A", "T", "Shift+A", "Shift+T", "B")
    assert not ladder.armed and not desk.state.instructions


async def test_unarmed_ladder_leaves_orders_alone(ladder, rest, hands):
    item = await rest("149.990")
    hands.click(ladder.view, spot(ladder, "149.990", Lane.BUYS))
    assert not item.withdrawn


async def test_keys_alone_place_move_and_cancel(armed, hands, orders, until):
    hands.press("S")  # joins the offer
    (item,) = orders()
    await until(lambda: item.status is Status.WORKING and marks(armed, Side.SELL, "150.010"))
    hands.press("Up", "Up", "M", "Up", "Up", "M")  # the cursor starts at the mid, 150.005
    await until(lambda: item.request.price == Decimal("150.020") and item.status is Status.WORKING)
    armed.bench.tick()
    hands.press("Del")
    await until(lambda: item.status is Status.CANCELLED)


async def test_cancel_by_side_spares_other_sides_and_accounts(ladder, rest, hands):
    buy, sell = await rest("149.990"), await rest("150.050", side=Side.SELL)
    customers = await rest("149.990", account="C1")
    hands.click(ladder.buttons[actions.CANCEL_BUYS])
    assert [x.withdrawn for x in (buy, sell, customers)] == [True, False, False]
    hands.click(ladder.buttons[actions.CANCEL_PRODUCT])
    assert [x.withdrawn for x in (sell, customers)] == [True, False]


@pytest.mark.parametrize(
    "cause", ["link", "account", "product", "kill switch", "idleness", "hidden"]
)
async def test_it_disarms(armed, bench, desk, clock, cause):
    {
        "link": lambda: setattr(desk.link.first, "state", LinkState.DOWN),
        "account": lambda: bench.set_account("C1"),
        "product": lambda: bench.set_symbol("TFX:EUR/JPY"),
        "kill switch": lambda: desk.controls.set_mode(Mode.KILLED),
        "idleness": lambda: clock.set(clock.now() + timedelta(minutes=5)),
        "hidden": armed.hide,
    }[cause]()
    bench.tick()
    assert not armed.armed
    assert ("LINK DOWN" in armed.banner.text()) == (cause == "link")


async def test_prices_stay_still_under_the_pointer(ladder, desk, quote, hands, until):
    async def jump(bid, ask):
        quote(USDJPY, bid, ask)
        await until(lambda: desk.prices.depths[USDJPY].bid == Decimal(bid))
        ladder.bench.tick()
        return ladder.view.scale.price(ladder.view.centre)

    point(ladder, QEvent.Type.MouseMove, spot(ladder, "150.000", Lane.BID))
    assert await jump("151.000", "151.010") == Decimal("150.005")
    hands.press("Space")
    assert ladder.view.scale.price(ladder.view.centre) == Decimal("151.005")
    QApplication.sendEvent(ladder.view, QEvent(QEvent.Type.Leave))
    assert await jump("140.000", "140.010") == Decimal("140.005")


async def test_grouped_rows_never_show_a_better_price(ladder, hands):
    hands.press("-", "-")  # five ticks, 0.025, to a row
    view = ladder.view
    shown = {s: {str(view.scale.price(r)): n for r, n in view.rungs.lots[s].items()} for s in Side}
    assert shown == {Side.BUY: {"150.000": 100, "149.975": 200}, Side.SELL: {"150.025": 300}}


async def test_reverse_goes_once_on_a_double_click(armed, desk, rest, hands, orders, until):
    await rest("150.010")
    resting = await rest("149.900")
    for _ in range(2):
        hands.click(armed.buttons[actions.REVERSE])
    await until(lambda: desk.books.ledgers["H1"].position(USDJPY).net == -5)
    assert resting.status is Status.CANCELLED
    assert [x.request.quantity for x in orders()] == [5, 5, 10]


async def test_flatten_asks_when_unarmed_and_closes_both_sides_of_a_hedge(
    ladder, bench, desk, rest, hands, answer, orders, until
):
    bench.set_account("C2")
    await rest("150.010", account="C2")
    await rest("150.000", account="C2", side=Side.SELL, quantity=2)
    await rest("151.000", account="C2", side=Side.SELL, effect=Effect.CLOSE)
    hands.click(ladder.buttons[actions.FLATTEN])
    await answer(bench, "Flatten")
    await until(lambda: not desk.books.ledgers["C2"].position(USDJPY).lots)
    assert [x.status for x in orders()[2:]] == [Status.CANCELLED, Status.FILLED, Status.FILLED]
