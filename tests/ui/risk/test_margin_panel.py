from decimal import Decimal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from terminal.desk.notes import Topic
from terminal.desk.shortfalls import Shortfalls
from terminal.ui.risk.margin import MarginPanel

BALANCES, LOSS_CUT, WHAT_IF = 1, 2, 3


@pytest.fixture
async def panel(bench, show):
    bench.set_account("C1")
    return await show(MarginPanel(bench), 340, 420)


async def test_figures_stand_live_beside_those_of_the_close(bench, panel, world, cells):
    world.change("C1", add_on=Decimal("0.25"))
    world.close_short()
    world.quote("147.000", "147.010")
    await world.reach(bench)
    assert cells(panel.figures.table, "Figure", "Live", "Last close") == [
        ("Cash", "10,000,000", "10,000,000"),
        ("Closed P&L", "0", "0"),
        ("Open P&L", "-3,000,000", "-5,000,000"),
        ("Equity", "7,000,000", "5,000,000"),
        ("Base amount", "6,000,000", "6,000,000"),
        ("Requirement", "9,000,000", "11,000,000"),
        ("Order margin", "7,500,000", ""),
        ("Shortfall", "0", "1,000,000"),
        ("Withdrawable", "0", "0"),
    ]
    assert panel.gauge.accessibleDescription() == "116.6%"
    assert panel.banner.text() == "Shortfall of 1,000,000 JPY due 12-17 10:00: 25 h 0 min left"


async def test_house_is_exempt_from_order_margin(bench, panel, cells):
    bench.set_account("H1")
    bench.tick()
    assert ("Order margin", "exempt") in cells(panel.figures.table, "Figure", "Live")


async def test_figure_opens_to_its_sum_and_rule_and_backspace_returns(bench, panel, world, click):
    bench.set_account("C2")
    world.trade("C2", 5, "150.000")
    world.trade("C2", -3, "150.000")
    await world.reach(bench)
    click(panel.figures.table, 4, 1)
    opened = panel.figures.explanation
    assert opened.lines() == [
        ("TFX:USD/JPY", "300,000", "60,000 × 5, the larger of 5 long and 3 short")
    ]
    assert "TFX Outline II.4(1)" in opened.rule.text()
    assert not panel.figures.table.isVisible()
    opened.setFocus()
    QTest.keyClick(opened, Qt.Key_Backspace)
    assert panel.figures.table.isVisible()


async def test_balances_add_up_in_yen(bench, panel, world, click, cells):
    world.cash("C1", 1000, "USD")
    click(panel.tabs, BALANCES)
    await world.reach(bench)
    assert cells(panel.balances, "Currency", "Equity") == [
        ("JPY", "10,000,000"),
        ("USD", "1,000.00"),
        ("All in JPY", "10,150,005"),
    ]


async def test_loss_cut_starts_at_the_price_shown_and_not_a_tick_sooner(
    bench, panel, world, click, cells, until
):
    world.change("C1", alert=Decimal(1), loss_cut=Decimal("0.5"))
    world.trade("C1", 100, "150.000")
    click(panel.tabs, LOSS_CUT)
    await world.reach(bench)
    assert cells(panel.loss_cuts, "Net", "Loss-cut at") == [("+100", "142.995")]
    world.quote("143.000", "143.010")
    await world.reach(bench)
    panel.refresh()
    assert panel.gauge.accessibleDescription() == "50.0%, Loss-cut 50%, Alert 100%"
    assert panel.banner.text() == "Below the alert level."
    world.exchange.set_quote("TFX:USD/JPY", [(Decimal("142.995"), 1)], [(Decimal(143), 1)])
    await until(lambda: panel.banner.text().startswith("Loss-cut under way"))


async def test_what_if_tries_an_order_and_a_move_and_sends_nothing(
    bench, panel, world, click, cells, enter
):
    world.change("C1", loss_cut=Decimal("0.5"))
    await world.reach(bench)
    click(panel.tabs, WHAT_IF)
    enter(panel.what_if.lots, "100")
    enter(panel.what_if.shift, "-5%")
    bench.tick()
    assert cells(panel.what_if.table, "Figure", "After")[:2] == [
        ("Margin ratio", "41.5%"),
        ("Equity", "2,490,000"),
    ]
    assert panel.what_if.verdict.text() == "Loss-cut would fire."
    enter(panel.what_if.shift, "-200")
    bench.tick()
    assert panel.what_if.verdict.text() == "The price cannot move that far."
    assert not bench.desk.state.instructions


async def test_firm_keeps_three_kinds_apart_and_nets_no_shortfall(
    bench, panel, world, cells, click
):
    world.close_short()
    world.cash("C1", 400_000, advanced=True)
    QTest.keyClick(panel.scope, Qt.Key_Home)
    await world.reach(bench)
    rows = cells(panel.firm.table, "Figure", "House", "Customers")
    assert ("Cash", "10,000,000", "20,000,000") in rows
    assert rows[1:3] == [("Firm's advance", "", "400,000"), ("Still to advance", "", "600,000")]
    assert ("Shortfall", "0", "1,000,000") in rows
    panel.resize(800, 420)
    click(panel.firm.table, 5, 2)
    assert panel.firm.explanation.lines() == [("C2", "10,000,000"), ("C1", "+5,000,000")]


async def test_shortfall_is_told_of_once_when_found_when_near_and_when_late(bench, world):
    desk = bench.desk
    desk.feature(Shortfalls)
    world.close_short()
    await world.reach(bench)
    world.cash("C1", 300_000)
    for time in ("17T08:59", "17T09:00", "17T09:30", "17T10:00", "17T10:30"):
        world.go_to(time)
        await world.reach(bench)
    topics = Topic.MARGIN, Topic.DEADLINE
    told = [str(n.text) for n in desk.notes.recent if n.topic in topics and "10:00" in str(n.text)]
    assert told == [
        "C1 closed 1,000,000 JPY short, due by 2026-12-17 10:00 JST.",
        "C1 is still 700,000 JPY short, due within the hour: 2026-12-17 10:00 JST.",
        "C1 is overdue: 700,000 JPY was not paid in by 2026-12-17 10:00 JST.",
    ]
