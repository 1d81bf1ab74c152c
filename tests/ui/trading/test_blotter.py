import asyncio
import random
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from terminal.core.events import TradeReversed
from terminal.core.orders import Duration, OrderType, Side, Status
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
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


async def test_long_sorted_blotter_may_rest_but_cancel_all_misses_nothing(
    blotter, rest, hands, until, monkeypatch
):
    monkeypatch.setattr("terminal.ui.kit.table._MANY", 0)
    first = await rest("149.990")
    blotter.bench.tick()
    blotter.table.sort_by(1)
    blotter.table._resting.start(60_000)
    second = await rest("149.985")
    blotter.bench.tick()
    assert blotter.table.rows == [first]
    hands.press("Shift+Del")
    await until(lambda: first.status is second.status is Status.CANCELLED)


async def test_orders_that_agree_in_a_columns_basis_read_alike(blotter, rest, clock):
    draw, plain = random.Random(1), await rest("149.990")
    prices = [None, Decimal("150.01"), Decimal("1.2345")]
    times = [clock.now() + timedelta(seconds=n) for n in (0, 0.5, 1, 90_000)]
    terms = {
        "account": ["H1", "C1"],
        "symbol": ["TFX:USD/JPY", "TFX:EUR/USD", "unknown"],
        "side": list(Side),
        "quantity": [1, 1000],
        "type": list(OrderType),
        "price": prices,
        "trigger": prices,
        "duration": [None, *Duration],
        "until": [None, *times],
        "session": [None, "day"],
        "cancel_on_halt": [False, True],
    }
    states = {
        "at": times,
        "status": list(Status),
        "dealer": ["one", "other"],
        "amendment": [None, plain.request],
        "after": [None, "first"],
        "cost": [Decimal(150), Decimal(301)],
        "violations": [(), *((Violation(Code.TICK, "", "", Message("{n}", n=n)),) for n in "12")],
        **{name: [0, 1, 2] for name in ("filled", "unsent", "owed")},
        **{name: [False, True] for name in ("ours", "renews", "withdrawn", "triggered")},
    }

    def varied(model, choices, **more):
        return replace(model, **{name: draw.choice(x) for name, x in choices.items()}, **more)

    items = [varied(plain, states, request=varied(plain.request, terms)) for _ in range(1500)]
    columns = [each for each in blotter.table.columns if each.basis]
    assert len(columns) == 13
    for each in columns:
        assert each.each(each.text, items) == [each.text(item) for item in items], each.id
