import asyncio
from decimal import Decimal

import pytest

from terminal.core.events import TradeReversed
from terminal.core.orders import Duration, Status
from terminal.desk.gateway import LinkError
from terminal.ui.trading.fills import Fills
from terminal.ui.trading.orders import Orders


@pytest.fixture
async def blotter(bench, show):
    blotter = await show(Orders(bench))
    blotter.setFocus()
    return blotter


def column(panel, title):
    panel.bench.tick()
    return [row[title] for row in panel.table.texts()]


async def test_amendment_is_checked_and_says_what_it_costs(blotter, rest, hands, until):
    item, bar = await rest("149.990"), blotter.amending
    blotter.table.select(item.id)
    blotter.bench.tick()
    hands.press("F2")
    hands.enter(bar.lots, "3")
    assert "keeps its place" in bar.priority.text()
    hands.enter(bar.price, "149.981")
    hands.press("Return")
    assert "off the 0.005 tick" in bar.violations.text() and not item.amendment
    hands.press("Down")
    assert "loses its place" in bar.priority.text()
    hands.hold_enter()
    await until(lambda: item.request.price == Decimal("149.98") and item.status is Status.WORKING)
    assert column(blotter, "Lots") == ["3"] and bar.isHidden()


async def test_keys_cancel_one_and_then_all(blotter, rest, hands, until):
    await rest("150.015", quantity=150)
    first, _ = await rest("149.990"), await rest("149.985", duration=Duration.GTC)
    assert column(blotter, "Note") == ["Needs Kawase running.", "", ""]
    assert column(blotter, "Average")[2] == "150.01167"  # 100 at 150.010 and 50 at 150.015
    blotter.table.select(first.id)
    blotter.bench.tick()
    hands.press("Del")
    await until(lambda: column(blotter, "State") == ["Working", "Cancelled", "Filled"])
    hands.press("Ctrl+L")
    assert column(blotter, "State") == ["Working"]
    hands.press("Shift+Del")
    await until(lambda: not column(blotter, "State"))


async def test_other_terminals_orders_are_listed(blotter, new_bench, rest, until):
    await rest("149.990", desk=(await new_bench("supervisor")).desk)
    assert await until(lambda: column(blotter, "Note")) == ["From supervisor at another terminal."]


async def test_unanswered_order_is_shown_loudly(blotter, desk, rest, monkeypatch):
    async def lose(command):
        await asyncio.sleep(0)
        raise LinkError("lost")

    monkeypatch.setattr(desk.link.gateway, "send", lose)
    await rest("149.990")
    assert column(blotter, "State") == ["UNKNOWN"]
    assert blotter.alarm.isVisible() and "may be live" in blotter.alarm.text()


async def test_reversed_fill_stays_listed_and_marked(bench, desk, exchange, show, rest, until):
    fills = await show(Fills(bench))
    await rest("150.010")
    assert await until(lambda: column(fills, "Value")) == ["7,500,500"]
    (fill,) = desk.books.fills.values()
    with exchange.transaction():
        exchange.emit(TradeReversed(at=fill.at, account="H1", fill_id=fill.id, day=fill.day))
    await until(lambda: column(fills, "Trade") == ["Reversed"])
