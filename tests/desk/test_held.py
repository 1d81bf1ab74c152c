"""The orders that the member keeps: If-Done, GTC, GTD and those held for the pre-open."""

from decimal import Decimal

import pytest

from terminal.core.orders import Duration, Status
from terminal.core.violations import Code
from terminal.desk.limits import Limit, Measure
from tests.desk.rig import DEALER, RECOVERY, SUPERVISOR, VIEWER, buy, sell, tokyo
from tests.desk.wire import Call

SATURDAY = tokyo("2026-12-12 12:00")
MONDAY_PRE_OPEN = tokyo("2026-12-14 06:10")


async def fill(rig, lots):
    rig.quote("149.890", "149.900", lots=lots)
    await rig.run()


async def test_if_done_is_released_lot_for_lot_across_restarts(rig, terminal):
    parent = await terminal.place(buy(10, "149.900"))
    item = await terminal.place(sell(10, "150.500"), after=parent.id)
    assert (item.status, item.needs_desk) == (Status.WAITING, True)
    await fill(rig, 4)
    assert (item.working, item.unsent) == (4, 6)
    await terminal.crash()
    await fill(rig, 6)
    await terminal.restart()
    await terminal.restart()
    assert [order.remaining for order in rig.live()] == [4, 6]
    assert not terminal[item].needs_desk


@pytest.mark.parametrize(("bid", "ask"), [("150.500", "150.510"), ("149.500", "149.510")])
async def test_if_done_oco_closes_the_position_by_either_leg(rig, terminal, bid, ask):
    parent = await terminal.place(buy(10, "149.900"))
    item = await terminal.place(sell(10, "150.500", trigger="149.500"), after=parent.id)
    await fill(rig, 4)
    await terminal.restart()
    await fill(rig, 6)
    rig.quote(bid, ask)
    await rig.run()
    assert (terminal[item].status, terminal[item].average_price) == (Status.FILLED, Decimal(bid))
    assert (rig.net(), rig.live()) == (0, [])


@pytest.mark.parametrize(("lots", "status"), [(0, Status.CANCELLED), (4, Status.WORKING)])
async def test_if_done_keeps_only_the_lots_that_its_cancelled_parent_filled(
    rig, terminal, lots, status
):
    parent = await terminal.place(buy(10, "149.900"))
    item = await terminal.place(sell(10, "150.500"), after=parent.id)
    if lots:
        await fill(rig, lots)
    terminal.desk.orders.cancel(parent.id)
    await rig.run()
    assert (item.status, item.remaining) == (status, lots)


async def test_if_done_follows_its_parent_through_amendments_and_can_be_amended(rig, terminal):
    parent = await terminal.place(buy(10, "149.000"))
    item = await terminal.place(sell(10, "150.500"), after=parent.id)
    terminal.desk.orders.amend(parent.id, price=Decimal("149.900"))
    await fill(rig, 4)
    terminal.desk.orders.amend(item.id, price=Decimal("150.600"))
    await fill(rig, 6)
    assert {str(order.request.price) for order in rig.live()} == {"150.600"}
    assert item.working == 10


async def test_if_done_order_that_never_arrives_goes_again_once(rig, terminal):
    parent = await terminal.place(buy(10, "149.900"))
    item = await terminal.place(sell(10, trigger="149.500"), after=parent.id)
    terminal.wire.calls.append(Call.REQUEST_LATE)
    await fill(rig, 10)
    await terminal.restart()
    await rig.run(RECOVERY)
    assert [order.remaining for order in rig.live()] == [10]
    assert terminal[item].status is Status.WORKING


async def test_if_done_order_waits_out_a_full_disk(rig, terminal):
    parent = await terminal.place(buy(10, "149.900"))
    item = await terminal.place(sell(10, trigger="149.500"), after=parent.id)
    terminal.desk.journal.problem = "disk full"
    await fill(rig, 10)
    assert rig.live() == []
    terminal.desk.journal.problem = None
    await rig.run(1)
    assert item.working == 10


async def test_dealer_is_told_when_another_terminal_takes_over_an_if_done_order(rig, terminal):
    other = await rig.terminal(SUPERVISOR)
    parent = await terminal.place(buy(10, "149.900"))
    item = await terminal.place(sell(10, "150.500"), after=parent.id)
    await fill(rig, 4)
    other.desk.orders.amend(item.id, price=Decimal("150.600"))
    await rig.run()
    assert (item.working, item.unsent) == (4, 0)
    assert len(terminal.told("lots still held here will not be sent")) == 1


async def test_if_done_needs_a_live_parent(terminal):
    item = await terminal.place(sell(1, "150.500"), after="nothing")
    assert [violation.field for violation in item.violations] == ["after"]


@pytest.mark.parametrize(
    ("entered", "closed", "pre_open"),
    [
        ("2026-12-08 10:00", "2026-12-14 06:09", "2026-12-14 06:10"),
        ("2029-12-31 10:00", "2030-01-02 07:44", "2030-01-02 07:45"),  # 1 January is a Tuesday
    ],
)
async def test_gtc_is_entered_again_in_the_first_pre_open(rig, terminal, entered, closed, pre_open):
    if entered > "2029":
        await rig.move_to(tokyo("2028-06-01 10:00"))
    await rig.move_to(tokyo(entered).replace(minute=1))
    item = await terminal.place(buy(10, "149.900", duration=Duration.GTC))
    await fill(rig, 4)
    await rig.move_to(tokyo(closed))
    await terminal.restart()
    assert (terminal[item].status, rig.live()) == (Status.WAITING, [])
    await rig.move_to(tokyo(pre_open))
    await terminal.restart()
    assert [(x.remaining, x.request.duration) for x in rig.live()] == [(6, Duration.WEEK)]


async def test_gtc_cancelled_at_the_weekend_is_not_entered_again(rig, terminal):
    item = await terminal.place(buy(10, "149.900", duration=Duration.GTC))
    await rig.move_to(SATURDAY)
    terminal.desk.orders.cancel(item.id)
    await rig.move_to(MONDAY_PRE_OPEN)
    assert (item.status, rig.live()) == (Status.CANCELLED, [])


async def test_gtc_renewal_meets_the_limits_of_its_day(rig, terminal):
    item = await terminal.place(buy(10, "149.900", duration=Duration.GTC))
    terminal.desk.controls.set_limits([Limit(Measure.POSITION, Decimal(5))], by=SUPERVISOR)
    await rig.move_to(MONDAY_PRE_OPEN)
    assert (item.status, item.violations[0].code) == (Status.REFUSED, Code.FIRM_LIMIT)


async def test_gtc_outlives_a_sign_in_by_someone_who_cannot_trade(rig, terminal):
    item = await terminal.place(buy(10, "149.900", duration=Duration.GTC))
    terminal.wire.user = VIEWER
    await terminal.restart()
    await rig.move_to(MONDAY_PRE_OPEN)
    terminal.wire.user = DEALER
    await terminal.restart()
    assert terminal[item].status is Status.WORKING


@pytest.mark.parametrize("until", ["2026-12-09 15:00", "2026-12-13 12:00", "2026-12-15 15:00"])
async def test_gtd_ends_at_its_time(rig, terminal, until):
    item = await terminal.place(buy(10, "149.900", duration=Duration.GTD, until=tokyo(until)))
    await rig.move_to(tokyo(until).replace(hour=11))
    await terminal.restart()
    assert terminal[item].status.is_live
    await rig.move_to(tokyo(until))
    assert (terminal[item].status, rig.live()) == (Status.EXPIRED, [])


async def test_gtd_whose_end_a_crash_kept_from_the_journal_still_shows_as_expired(rig, terminal):
    until = tokyo("2026-12-08 15:00")
    item = await terminal.place(buy(10, "149.900", duration=Duration.GTD, until=until))
    terminal.desk.journal.problem = "disk full"
    await rig.move_to(until)
    await terminal.restart()
    assert (terminal[item].status, rig.live()) == (Status.EXPIRED, [])


async def test_order_is_held_while_closed_only_if_the_dealer_asks(rig, terminal):
    await rig.move_to(SATURDAY)
    refused = await terminal.place(buy(10, "149.900"))
    item = await terminal.place(buy(10, "149.900"), hold=True)
    await terminal.restart()
    assert (refused.violations[0].code, terminal[item].status) == (Code.SESSION, Status.WAITING)
    await rig.move_to(MONDAY_PRE_OPEN)
    assert [order.chain for order in rig.live()] == [item.id]


async def test_day_order_held_for_monday_is_not_sent_on_tuesday(rig, terminal):
    await rig.move_to(SATURDAY)
    item = await terminal.place(buy(10, "149.900"), hold=True)
    await terminal.crash()
    await rig.move_to(tokyo("2026-12-15 10:00"))
    await terminal.restart()
    assert (terminal[item].status, rig.live()) == (Status.EXPIRED, [])


async def test_hold_in_an_open_market_queues_nothing(rig, terminal):
    terminal.wire.calls.append(Call.REQUEST_LOST)
    item = await terminal.place(buy(10), hold=True)
    await rig.run(RECOVERY)
    assert (item.status, rig.net()) == (Status.REJECTED, 0)


async def test_journal_restored_from_a_backup_sends_nothing_twice(rig, terminal):
    parent = await terminal.place(buy(10, "149.900"))
    item = await terminal.place(sell(10, "150.500"), after=parent.id)
    backup = list(terminal.desk.journal.bodies)
    await fill(rig, 10)
    await terminal.crash()
    terminal.durable = backup
    await terminal.restart()
    assert [order.remaining for order in rig.live()] == [terminal[item].working] == [10]
