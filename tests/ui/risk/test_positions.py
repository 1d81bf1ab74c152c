from decimal import Decimal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from terminal.desk.limits import Limit, Measure
from terminal.ui import risk
from terminal.ui.risk.positions import PositionsPanel

USDJPY, EURUSD = "TFX:USD/JPY", "TFX:EUR/USD"


@pytest.fixture
async def panel(bench, show):
    return await show(PositionsPanel(bench), 1100, 500)


def held(exchange, account):
    position = exchange.books.ledgers[account].position(USDJPY)
    return position.long, position.short


def sent(desk):
    return [
        (i.request.side.value, i.request.quantity)
        for i in desk.state.instructions.values()
        if i.ours
    ]


async def test_position_shows_its_average_and_moves_with_the_bid(bench, panel, world, cells):
    world.trade("H1", 10, "150.000")
    world.trade("H1", 30, "150.200")
    world.quote("150.500", "150.510")
    await world.reach(bench)
    titles = "Product", "Long", "Average", "Market", "Open P&L", "State"
    assert cells(panel.table, *titles) == [("USD/JPY", "40", "150.150", "150.500", "+140,000", "")]
    assert panel.open_total.text() == "Open +140,000 JPY"
    bench.desk.prices.interrupt()
    bench.tick()
    assert cells(panel.table, "State") == [("Stale",)]


async def test_cross_shows_pnl_in_dollars_and_in_yen(bench, panel, world, cells):
    world.trade("H1", -2, "1.1000", EURUSD)
    world.quote("1.0949", "1.0950", EURUSD)
    world.quote("149.995", "150.005")
    await world.reach(bench)
    assert cells(panel.table, "Open (ccy)", "Open P&L") == [("+100.00 USD", "+15,000")]


async def test_all_accounts_are_listed_and_summed(bench, panel, world, cells):
    world.trade("H1", 1, "150.000")
    world.trade("C1", -3, "150.000")
    world.quote("149.000", "149.010")
    QTest.keyClick(panel.scope, Qt.Key_Home)
    await world.reach(bench)
    assert cells(panel.table, "Account", "Open P&L") == [("H1", "-10,000"), ("C1", "+29,700")]
    assert (panel.open_total.text(), bench.account) == ("Open +19,700 JPY", "H1")


async def test_lots_show_four_parts_and_when_closed_pnl_settles(bench, panel, world, click, cells):
    world.trade("H1", 3, "150.000")
    world.publish(settlement=Decimal("150.500"), swap=Decimal(200))
    world.go_to("16T10:00")
    world.trade("H1", -1, "150.400")
    world.publish(settlement=Decimal("150.700"))
    world.go_to("17T10:00")
    world.quote("151.000", "151.010")
    await world.reach(bench)
    click(panel.table, 0)
    assert cells(panel.lots, "Side", "First day", "Daily", "Closing", "Swap", "Into cash") == [
        ("Long", "+10,000", "+10,000", "0", "+400", ""),
        ("Closed lots", "+5,000", "0", "-1,000", "+200", "+4,200 JPY on 2026-12-18"),
    ]


async def test_low_dock_shows_lots_in_place_of_positions_when_asked(bench, panel, world, click):
    panel.resize(680, 130)
    world.trade("H1", 3, "150.000")
    await world.reach(bench)
    click(panel.table, 0)
    assert not panel.lots.isVisible()
    QTest.keyClick(panel.table.view, Qt.Key_Return)
    assert (panel.lots.isVisible(), panel.table.view.isVisible()) == (True, False)
    bench.set_account("C1")
    bench.tick()
    assert (panel.lots.isVisible(), panel.table.view.isVisible()) == (False, True)


async def test_close_is_split_to_the_largest_order_after_one_question(
    bench, panel, world, click, answer, until
):
    world.trade("H1", 25, "150.000")
    world.publish(max_order=10)
    bench.desk.controls.start_with(
        [Limit(Measure.ORDER_LOTS, Decimal(8), blocks=False)],
    )
    await world.reach(bench)
    click(panel.table, 0)
    bench.tick()
    QTest.keyClick(panel.table.view, Qt.Key_C)
    question = await answer(bench, "Send")
    assert question.text.text().splitlines() == [
        "H1: Sell 10 TFX:USD/JPY Market, 2 times",
        "H1: Sell 5 TFX:USD/JPY Market",
        "",
        "⚠ The firm's largest order is 8 lots.",
    ]
    await until(lambda: held(world.exchange, "H1") == (0, 0))
    assert sent(bench.desk) == [("sell", 10), ("sell", 10), ("sell", 5)]


async def test_position_that_changes_under_the_question_is_asked_about_again(
    bench, panel, world, click, answer, dialog
):
    world.trade("H1", 5, "150.000")
    await world.reach(bench)
    click(panel.table, 0)
    bench.tick()
    click(panel.close_button)
    await dialog(bench)
    world.trade("H1", -3, "150.000")
    await world.reach(bench)
    await answer(bench, "Send")
    again = await answer(bench, "Cancel")
    assert "Nothing has been sent" in again.text.text()
    assert "Sell 2 " in again.text.text()
    assert sent(bench.desk) == []


@pytest.fixture
async def hedged(bench, panel, world, click):
    """C2 is long 2 at 150.000 and 3 at 151.000, and short 3 at 152.000."""
    bench.set_account("C2")
    for lots, price in ((2, "150.000"), (3, "151.000"), (-3, "152.000")):
        world.trade("C2", lots, price)
    await world.reach(bench)
    click(panel.table, 0)
    bench.tick()
    return panel


async def test_hedged_account_is_declared_and_only_the_net_is_traded(
    bench, hedged, world, answer, until
):
    risk.install(bench)
    bench.commands.run("risk.close-account")
    question = await answer(bench, "Declare and send")
    assert question.text.text().startswith(
        "C2: Declare 3 TFX:USD/JPY long against short, fee 0 JPY\nC2: Sell 2 TFX:USD/JPY Market"
    )
    await until(lambda: held(world.exchange, "C2") == (0, 0))
    assert sent(bench.desk) == [("sell", 2)]


async def test_closing_one_lot_leaves_the_older(bench, hedged, world, click, answer, until):
    await until(hedged.lots.isVisible)
    click(hedged.lots, 1)
    bench.tick()
    click(hedged.close_button)
    await answer(bench, "Send")
    await until(lambda: held(world.exchange, "C2") == (2, 3))
    assert world.exchange.books.ledgers["C2"].position(USDJPY).lots[0].price == 150


async def test_close_out_takes_the_picked_lots_up_to_the_smaller_side(
    bench, hedged, world, click, dialog, enter, until
):
    click(hedged.close_out_button)
    form = await dialog(bench)
    enter(form.quantity, "4")
    assert "up to the smaller side" in form.violations.text()
    assert not form.confirm.isEnabled()
    click(form.table, 1)
    assert form.quantity.text() == "3"
    assert form.summary.text().splitlines() == [
        "Closed P&L +30,000 JPY. Fee 0 JPY.",
        "For trading day 2026-12-15, declare by 2026-12-16 07:05 JST (21 h 5 min left).",
    ]
    click(form.confirm)
    await until(lambda: not bench.dialogs)
    lots = world.exchange.books.ledgers["C2"].position(USDJPY).lots
    assert [(lot.quantity, lot.price) for lot in lots] == [(2, 150)]


async def test_viewer_cannot_close(new_bench, show, world, click):
    world.trade("H1", 1, "150.000")
    bench = await new_bench("view-only")
    panel = await show(PositionsPanel(bench))
    await world.reach(bench)
    click(panel.table, 0)
    bench.tick()
    assert panel.table.current()
    assert not panel.close_button.isEnabled()
