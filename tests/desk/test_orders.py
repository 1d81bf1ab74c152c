"""Amending and cancelling, on one terminal and on two."""

from decimal import Decimal

import pytest

from terminal.api.commands import PlaceOrder
from terminal.core import events
from terminal.core.accounts import Closing
from terminal.core.orders import Duration, Effect, Fill, Side, Status
from terminal.core.text import Message
from terminal.core.violations import Code
from terminal.desk import entries
from tests.desk.rig import RECOVERY, SUPERVISOR, USDJPY, VIEWER, buy, sell, tokyo
from tests.desk.wire import Call


def terms(rig):
    return [(order.remaining, str(order.request.price)) for order in rig.live()]


async def test_fewer_lots_keep_the_same_order(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    assert terminal.desk.orders.amend(item.id, quantity=6) == ()
    await rig.run()
    assert (item.orders, item.request.quantity, terms(rig)) == ([item.id], 6, [(6, "149.900")])


async def test_part_filled_trigger_order_is_reduced_by_cancel_and_new(rig, terminal):
    item = await terminal.place(sell(10, trigger="149.950"))
    rig.quote("149.950", "149.960", lots=3)
    await rig.run()
    terminal.desk.orders.amend(item.id, quantity=7)
    await rig.run()
    assert (len(item.orders), item.filled, item.working) == (2, 3, 4)


async def test_amendment_in_an_outage_never_leaves_two_live_orders(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    terminal.wire.half_open = True
    terminal.desk.orders.amend(item.id, price=Decimal("149.800"))
    rig.quote("149.890", "149.900", lots=4)
    await rig.run(RECOVERY)
    await terminal.restart()
    assert sum(isinstance(command, PlaceOrder) for command in terminal.wire.sent) == 1
    terminal.wire.mend()
    await rig.run(RECOVERY)
    assert (terms(rig), terminal[item].filled) == ([(6, "149.800")], 4)


async def test_fill_that_overtakes_an_amendment_follows_the_chain(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    terminal.desk.orders.amend(item.id, price=Decimal("149.950"))
    rig.quote("149.890", "149.900", lots=4)
    await rig.run()
    rig.quote("149.940", "149.950")
    await rig.run()
    assert (item.status, rig.net()) == (Status.FILLED, 10)
    assert item.average_price == Decimal("149.93")  # 4 at 149.90 and 6 at 149.95


async def test_order_that_fills_before_its_amendment_is_not_replaced(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    terminal.desk.orders.amend(item.id, price=Decimal("149.800"), quantity=20)
    rig.quote("149.890", "149.900")
    await rig.run()
    assert (item.status, rig.net(), rig.live()) == (Status.FILLED, 10, [])


async def test_replacement_that_never_arrives_goes_again(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    terminal.wire.calls.extend([None, Call.REQUEST_LATE])
    terminal.desk.orders.amend(item.id, price=Decimal("149.800"))
    await rig.run(RECOVERY)
    assert (item.status, terms(rig)) == (Status.WORKING, [(10, "149.800")])


async def test_replacement_of_a_day_order_is_void_after_that_day(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    terminal.wire.deaf = True
    terminal.desk.orders.amend(item.id, price=Decimal("149.800"))
    await rig.run()
    await terminal.crash()
    await rig.move_to(tokyo("2026-12-09 10:00"))
    terminal.wire.mend()
    await terminal.restart()
    assert (terminal[item].status, rig.live()) == (Status.EXPIRED, [])


async def test_rejected_amendment_leaves_the_order_on_its_old_terms_and_says_so(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    terminal.desk.orders.amend(item.id, quantity=3)
    rig.quote("149.890", "149.900", lots=5)
    await rig.run()
    assert (item.status, item.request.quantity, item.working) == (Status.WORKING, 10, 5)
    assert terminal.told("still on its old terms")


async def test_amendment_off_the_tick_is_refused_before_anything_is_cancelled(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    (violation,) = terminal.desk.orders.amend(item.id, price=Decimal("149.9000000001"))
    await rig.run()
    assert (violation.field, terms(rig)) == ("price", [(10, "149.900")])


async def test_fills_are_booked_after_a_cancel_was_rejected(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    dealer, terminal.wire.user = terminal.wire.user, VIEWER
    terminal.desk.orders.cancel(item.id)
    await rig.run()
    terminal.wire.user = dealer
    assert item.status is Status.WORKING
    assert terminal.told("Not cancelled")
    rig.quote("149.890", "149.900")
    await rig.run()
    assert (item.status, terminal.net()) == (Status.FILLED, 10)


async def test_cancel_in_the_daily_break_goes_at_the_pre_open(rig, terminal):
    item = await terminal.place(buy(10, "149.900", duration=Duration.WEEK))
    await rig.move_to(tokyo("2026-12-09 07:00"))
    terminal.desk.orders.cancel(item.id)
    await rig.run(5)
    assert item.status is Status.WORKING
    await rig.move_to(tokyo("2026-12-09 07:45"))
    assert item.status is Status.CANCELLED


async def test_late_copy_of_a_declined_amendment_does_not_lose_the_order(rig, terminal):
    item = await terminal.place(buy(10, "149.900", duration=Duration.WEEK))
    await rig.move_to(tokyo("2026-12-09 06:54:58"))
    terminal.wire.delay = 12
    terminal.wire.calls.append(Call.REQUEST_LATE)
    terminal.desk.orders.amend(item.id, price=Decimal("149.800"))
    await rig.run(7)
    assert terminal.told("still on its old terms")
    await rig.move_to(tokyo("2026-12-09 07:45"))
    await rig.run(RECOVERY)
    assert (len(item.orders), terms(rig)) == (2, [(10, "149.900")])


def traded(rig, item, lots):
    now = rig.clock.now()
    fill = Fill(
        id="X1",
        order_id=item.id,
        account="H1",
        symbol=USDJPY,
        side=Side.BUY,
        quantity=lots,
        price=Decimal("149.900"),
        at=now,
        day=now.date(),
    )
    return events.Traded(at=now, fill=fill)


async def test_fill_that_comes_before_its_acknowledgement_is_booked(rig, terminal):
    terminal.wire.half_open = True
    item = await terminal.place(buy(10, "149.900"))
    terminal.desk.recorder.record(traded(rig, item, 10))
    accepted = events.OrderAccepted(
        at=item.at,
        account="H1",
        order_id=item.id,
        chain=item.id,
        request=item.request,
        dealer="dealer",
    )
    terminal.desk.recorder.record(accepted)
    assert (item.status, terminal.net()) == (Status.FILLED, 10)


async def test_fill_that_its_cancel_overtook_is_booked_and_not_sent_again(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    terminal.wire.half_open = True
    terminal.desk.orders.amend(item.id, price=Decimal("149.800"))
    terminal.desk.recorder.record(
        events.OrderCancelled(at=item.at, account="H1", order_id=item.id, replacing=True, filled=4)
    )
    assert item.owed == 6
    terminal.desk.recorder.record(traded(rig, item, 4))
    assert (item.filled, item.owed, terminal.net()) == (4, 6, 4)


async def test_execution_reported_twice_is_booked_once(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    for _ in range(2):
        terminal.desk.recorder.record(traded(rig, item, 4))
    assert (item.filled, terminal.net(), len(terminal.told("Filled"))) == (4, 4, 1)


async def test_notice_changes_no_order(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    text = Message("Order {id} will be cancelled at the close.", id=item.id)
    rig.exchange.emit(events.Announced(at=rig.clock.now(), text=text))
    await rig.run()
    assert terminal.told("will be cancelled")
    assert item.status is Status.WORKING


@pytest.mark.parametrize("price", ["NaN", "Infinity", "1E+400", "-1"])
async def test_absurd_price_is_refused_and_the_journal_still_opens(terminal, price):
    item = await terminal.place(buy(1, price))
    await terminal.restart()
    assert terminal[item].status is Status.REFUSED
    assert terminal[item].violations[0].code is Code.PRICE


async def test_closing_a_hedged_account_closes_each_side_once(rig, terminal):
    rig.account("H2", closing=Closing.DESIGNATED)
    await rig.run()
    await terminal.place(buy(5, account="H2"))
    await terminal.place(sell(3, account="H2"))
    too_many = await terminal.place(sell(6, account="H2", effect=Effect.CLOSE))
    assert too_many.status is Status.REFUSED
    for request in terminal.desk.orders.closing_orders("H2"):
        terminal.desk.orders.submit(request)
    assert terminal.desk.orders.closing_orders("H2") == []
    await rig.run()
    assert not rig.exchange.books.ledgers["H2"].positions


async def test_deposit_whose_reply_is_lost_is_made_once(rig):
    terminal = await rig.terminal(SUPERVISOR)
    terminal.wire.calls.append(Call.REPLY_LOST)
    assert await terminal.desk.move_cash("H1", "JPY", Decimal(500)) == ()
    assert terminal.desk.books.ledgers["H1"].cash["JPY"] == 100_000_500
    assert len(terminal.journaled(entries.Requested)) == 1


async def test_two_terminals_agree_and_either_can_cancel(rig, terminal):
    other = await rig.terminal(SUPERVISOR)
    item = await terminal.place(buy(10, "149.900", duration=Duration.GTC))
    rig.quote("149.890", "149.900", lots=4)
    await rig.run()
    assert (other[item].filled, other[item].dealer, other.net()) == (4, "dealer", 4)
    other.desk.orders.cancel(item.id)
    await rig.run()
    await rig.move_to(tokyo("2026-12-14 08:00"))
    assert item.status is other[item].status is Status.CANCELLED


@pytest.mark.parametrize("slow", [0, 1])
async def test_two_terminals_amending_at_once_leave_one_order(rig, terminal, slow):
    both = [terminal, await rig.terminal(SUPERVISOR)]
    item = await terminal.place(buy(10, "149.900"))
    both[slow].wire.delay = 0.1
    both[slow].wire.calls.extend([None, Call.REQUEST_LATE])
    prices = ("149.800", "149.700")
    for each, price in zip(both, prices, strict=True):
        each.desk.orders.amend(item.id, price=Decimal(price))
    await rig.run(RECOVERY)
    assert terms(rig) == [(10, prices[1 - slow])]
    assert {str(each[item].request.price) for each in both} == {prices[1 - slow]}


async def test_two_terminals_reducing_at_once_leave_the_smaller(rig, terminal):
    other = await rig.terminal(SUPERVISOR)
    item = await terminal.place(buy(10, "149.900"))
    other.desk.orders.amend(item.id, quantity=4)
    terminal.desk.orders.amend(item.id, quantity=6)
    await rig.run(RECOVERY)
    assert (terms(rig), item.request.quantity) == ([(4, "149.900")], 4)


async def test_gtc_order_amended_at_another_terminal_is_still_renewed(rig, terminal):
    other = await rig.terminal(SUPERVISOR)
    item = await terminal.place(buy(10, "149.900", duration=Duration.GTC))
    other.desk.orders.amend(item.id, price=Decimal("149.800"))
    await rig.run()
    await rig.move_to(tokyo("2026-12-14 08:00"))
    assert (terms(rig), other[item].working) == ([(10, "149.800")], 10)


async def test_order_that_is_not_clear_leaves_no_trace_and_a_clear_one_goes_once(rig, terminal):
    orders = terminal.desk.orders
    assert orders.submit_if_clear(buy(1, "149.901")) is None
    assert not terminal.desk.state.instructions
    item = orders.submit_if_clear(buy(1, "149.900"), "once")
    assert orders.submit_if_clear(buy(1, "149.900"), "once") is item
    await rig.run()
    assert terms(rig) == [(1, "149.900")]
