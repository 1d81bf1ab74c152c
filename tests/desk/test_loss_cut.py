"""C1 has 800,000 yen and is long 10 lots from 150.010, on a base margin of 600,000.

A yen on the price is 100,000: equity is 100% of margin at a bid of 148.010, and 50% at 145.010.
"""

from decimal import Decimal

import pytest

from terminal.core.accounts import AccountKind, Closing
from terminal.core.orders import OrderType, Status
from terminal.desk.limits import Limit, Measure
from terminal.desk.settings import DeskSettings
from tests.desk.rig import RECOVERY, SUPERVISOR, VIEWER, buy, sell, tokyo
from tests.desk.wire import Call

LEVELS = {"cash": 800_000, "alert": Decimal(1), "loss_cut": Decimal("0.5")}


@pytest.fixture
async def terminal(rig):
    rig.account("C1", AccountKind.CUSTOMER, **LEVELS)
    rig.publish(margin=Decimal(60_000))
    terminal = await rig.terminal(settings=DeskSettings())
    await terminal.place(buy(10, account="C1"))
    return terminal


async def bid(rig, price, lots=1000):
    rig.quote(price, Decimal(price) + Decimal("0.010"), lots)
    await rig.run(0.6)


def cuts(rig):
    orders = rig.exchange.books.orders.values()
    return [order.request.quantity for order in orders if order.request.type is OrderType.LOSS_CUT]


async def test_alert_comes_once_below_its_level_and_the_cut_below_its_own(rig, terminal):
    seen = []
    for price in ("148.010", "148.005", "145.010", "145.005"):
        await bid(rig, price)
        seen.append((len(terminal.told("Margin alert")), rig.net("C1")))
    assert seen == [(0, 10), (1, 10), (1, 10), (1, 0)]
    assert not terminal.desk.state.image.liquidating


async def test_orders_are_cancelled_before_the_position_is_closed(rig, terminal):
    target = await terminal.place(sell(10, "151.000", account="C1"))
    terminal.wire.delay = 2
    terminal.wire.calls.append(Call.REQUEST_LATE)
    await bid(rig, "145.000")
    assert cuts(rig) == []
    assert (await terminal.place(sell(1, account="C1"))).status is Status.REFUSED
    await rig.run(3)
    assert (target.status, cuts(rig), rig.net("C1")) == (Status.CANCELLED, [10], 0)


@pytest.mark.parametrize("fault", [None, *Call])
async def test_loss_cut_is_made_exactly_once_with_two_terminals(rig, terminal, fault):
    other = await rig.terminal(SUPERVISOR)
    for each in (terminal, other):
        each.wire.calls.append(fault)
    await bid(rig, "145.000")
    await rig.run(RECOVERY)
    assert (cuts(rig), rig.net("C1"), terminal.net("C1"), other.net("C1")) == ([10], 0, 0, 0)


async def test_loss_cut_passes_firm_limits_and_the_size_cap(rig, terminal):
    terminal.desk.controls.set_limits([Limit(Measure.ORDER_LOTS, Decimal(1))], by=SUPERVISOR)
    rig.publish(max_order=2)
    await bid(rig, "145.000")
    assert cuts(rig) == [10]


async def test_loss_cut_never_fires_on_a_stale_price(rig, terminal):
    await bid(rig, "146.000")
    await rig.run(11)
    rig.publish(margin=Decimal(100_000))
    await rig.run(5)
    assert cuts(rig) == []
    await bid(rig, "146.000")
    assert cuts(rig) == [10]


async def test_loss_cut_never_fires_on_an_old_trade_when_the_quotes_are_gone(rig, terminal):
    rig.quote(None, None)
    await rig.run()
    rig.publish(margin=Decimal(200_000))
    await rig.run(2)
    assert cuts(rig) == []


async def test_loss_cut_waits_for_the_price_that_converts_a_cross(rig, terminal):
    rig.account("C2", AccountKind.CUSTOMER, **LEVELS)
    rig.publish("TFX:EUR/USD", margin=Decimal(60_000))
    rig.quote("1.1000", "1.1001", symbol="TFX:EUR/USD")
    await rig.run()
    await terminal.place(buy(10, account="C2", symbol="TFX:EUR/USD"))
    await rig.run(11)
    rig.quote("1.0500", "1.0501", symbol="TFX:EUR/USD")
    await rig.run(1)
    assert cuts(rig) == []
    await bid(rig, "150.000")
    assert cuts(rig) == [10]


async def test_remainder_is_entered_again_in_the_next_pre_open_across_a_restart(rig, terminal):
    await bid(rig, "145.000", lots=4)
    await rig.move_to(tokyo("2026-12-09 07:00"))
    await terminal.restart()
    assert (rig.live(), rig.net("C1")) == ([], 6)
    await rig.move_to(tokyo("2026-12-09 07:45"))
    assert cuts(rig) == [10, 6]
    await rig.move_to(tokyo("2026-12-09 07:55"))
    await bid(rig, "150.000")
    assert (cuts(rig), rig.net("C1")) == ([10, 6], 0)


@pytest.mark.parametrize("account", ["C2", "C" * 128])
async def test_both_sides_of_a_hedged_account_are_closed(rig, terminal, account):
    rig.account(account, AccountKind.CUSTOMER, closing=Closing.DESIGNATED, **LEVELS)
    await rig.run()
    await terminal.place(buy(10, account=account))
    await terminal.place(sell(2, account=account))
    await bid(rig, "140.000")
    assert not rig.exchange.books.ledgers[account].positions


async def test_viewer_is_alerted_and_sends_nothing(rig, terminal):
    await terminal.crash()
    viewer = await rig.terminal(VIEWER)
    await bid(rig, "145.000")
    assert viewer.told("Margin alert")
    assert viewer.wire.sent == []
