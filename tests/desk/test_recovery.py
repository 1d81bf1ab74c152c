"""Faults of the link and restarts of either side end with the desk equal to the exchange."""

import asyncio
from decimal import Decimal
from itertools import pairwise

import pytest

from terminal.api.commands import CancelOrder, PlaceOrder, QueryOrder
from terminal.core.orders import Status
from terminal.core.violations import Code
from terminal.desk import entries
from terminal.desk.blocks.entries import BlockPolicySet, BlockStopped, Policy
from terminal.desk.gateway import SignInError
from terminal.desk.limits import Limit, Measure
from terminal.desk.link import LinkState
from terminal.files.eventlog import EventLog
from terminal.practice.history import FORMAT
from tests.desk.rig import RECOVERY, buy, sell
from tests.desk.wire import RETRY_AFTER, Batch, Call


def sent(terminal, kind):
    return [command for command in terminal.wire.sent if isinstance(command, kind)]


async def test_order_is_in_the_journal_before_it_leaves(rig, terminal):
    durable, send = [], terminal.wire.send

    async def watched(command):
        durable.extend(entry.order_id for entry in terminal.journaled(entries.Dispatched))
        return await send(command)

    terminal.wire.send = watched
    item = await terminal.place(buy(10, "149.900"))
    assert durable == [item.id]
    assert item.status is Status.WORKING


async def test_order_that_timed_out_is_unknown_counts_against_limits_and_is_asked_about(
    rig, terminal
):
    terminal.desk.controls.start_with([Limit(Measure.POSITION, Decimal(15))])
    terminal.wire.calls.extend([Call.REQUEST_LOST, Call.REQUEST_LOST])
    item = await terminal.place(buy(10, "149.900"))
    await rig.run(6)
    assert item.status is Status.UNKNOWN
    assert (await terminal.place(buy(6, "149.900"))).status is Status.REFUSED
    await rig.run(RECOVERY)
    assert item.status is Status.REJECTED
    assert len(sent(terminal, PlaceOrder)) == 1
    assert (await terminal.place(buy(15, "149.900"))).status is Status.WORKING


@pytest.mark.parametrize(
    ("fault", "lots"),
    [
        (Call.REQUEST_LOST, 0),
        (Call.REQUEST_LATE, 0),
        (Call.THROTTLED, 0),
        (Call.FAILED_BEFORE, 0),
        (Call.REPLY_LOST, 10),
        (Call.REPLY_LATE, 10),
        (Call.REPEATED, 10),
        (Call.FAILED_AFTER, 10),
    ],
)
async def test_order_trades_at_most_once_whatever_befalls_its_request(rig, terminal, fault, lots):
    terminal.wire.calls.append(fault)
    item = await terminal.place(buy(10))
    await rig.run(RECOVERY)
    assert rig.net() == terminal.net() == item.filled == lots
    assert item.status is (Status.FILLED if lots else Status.REJECTED)


@pytest.mark.parametrize("fault", Batch)
async def test_fill_is_booked_once_whatever_befalls_its_batch(rig, terminal, fault):
    terminal.wire.batches.append(fault)
    item = await terminal.place(buy(10))
    await rig.run(RECOVERY)
    assert (item.status, item.filled, terminal.net()) == (Status.FILLED, 10, 10)
    assert not terminal.desk.state.image.breaks


async def test_throttled_desk_waits_as_long_as_it_was_asked_to(rig, terminal):
    terminal.wire.calls.append(Call.THROTTLED)
    terminal.desk.orders.submit(buy(1, "149.900"))
    await rig.run(RETRY_AFTER - 0.1)
    assert not sent(terminal, QueryOrder)
    await rig.run(1)
    assert sent(terminal, QueryOrder)


async def test_half_open_link_is_noticed_and_new_orders_are_refused_not_queued(rig, terminal):
    terminal.wire.half_open = True
    await rig.run(7)
    assert terminal.desk.link.state is LinkState.DOWN
    item = await terminal.place(buy(1))
    assert (item.status, item.violations[0].code) == (Status.REFUSED, Code.LINK)
    terminal.wire.mend()
    await rig.run(RECOVERY)
    assert terminal.desk.link.is_up
    assert not sent(terminal, PlaceOrder)


async def test_reconnecting_backs_off_to_the_longest_pause(rig, terminal):
    terminal.wire.down = True
    await rig.run(40)
    pauses = [later - earlier for earlier, later in pairwise(terminal.wire.sign_ins[1:])]
    assert pauses[:6] == sorted(pauses[:6])
    assert pauses[0] < 0.2
    assert 3.7 < pauses[-1] < 5.1


async def test_refused_sign_in_is_not_tried_again_until_asked(rig, terminal):
    async def refuse():
        raise SignInError("bad token")

    terminal.wire.sign_in = refuse
    rig.restart_exchange()
    await rig.run(2)
    del terminal.wire.sign_in
    await rig.run(60)
    assert terminal.desk.link.state is LinkState.REFUSED
    terminal.desk.link.retry()
    await rig.run()
    assert terminal.desk.link.is_up


async def test_cancel_made_in_an_outage_survives_a_restart_and_goes_later(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    terminal.wire.down = True
    terminal.desk.orders.cancel(item.id)
    await rig.run()
    await terminal.restart()
    assert terminal[item].status is Status.WORKING
    terminal.wire.mend()
    await rig.run(RECOVERY)
    assert (terminal[item].status, rig.live()) == (Status.CANCELLED, [])


async def test_cancel_that_overtakes_its_order_bars_it(rig, terminal):
    terminal.wire.calls.append(Call.REQUEST_LATE)
    item = await terminal.place(buy(10))
    terminal.desk.orders.cancel(item.id)
    await rig.run(RECOVERY)
    assert (item.status, rig.net()) == (Status.CANCELLED, 0)


async def test_crash_with_an_order_in_flight_is_settled_by_asking(rig, terminal):
    terminal.wire.calls.append(Call.REQUEST_LATE)
    item = await terminal.place(buy(10))
    await terminal.restart()
    await rig.run(RECOVERY)
    assert (terminal[item].status, rig.net()) == (Status.REJECTED, 0)


async def test_long_basket_on_a_slow_link_does_not_time_out_in_the_queue(rig, terminal):
    terminal.wire.delay = 2
    terminal.wire.calls.extend([Call.REPLY_LATE] * 40)
    items = [terminal.desk.orders.submit(buy(1, "149.900")) for _ in range(40)]
    await rig.run(RECOVERY)
    assert {item.status for item in items} == {Status.WORKING}


async def test_basket_behind_a_stall_is_not_sent_late(rig, terminal):
    terminal.wire.calls.extend([Call.REQUEST_LOST] * 8)
    items = [terminal.desk.orders.submit(buy(1)) for _ in range(20)]
    await rig.run(RECOVERY)
    assert ({item.status for item in items}, rig.net()) == ({Status.REJECTED}, 0)


async def test_cancels_do_not_wait_behind_a_basket_and_stop_the_rest_of_it(rig, terminal):
    terminal.wire.delay = 2
    terminal.wire.calls.extend([Call.REPLY_LATE] * 8)
    items = [terminal.desk.orders.submit(buy(1, "149.900")) for _ in range(20)]
    await rig.run()
    terminal.desk.orders.cancel_all()
    await rig.run()
    assert (rig.live(), len(sent(terminal, CancelOrder))) == ([], 20)
    await rig.run(RECOVERY)
    assert len(sent(terminal, PlaceOrder)) == 8
    assert {item.status for item in items} == {Status.CANCELLED}


async def test_restart_of_the_exchange_loses_nothing(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    rig.restart_exchange()
    rig.quote("149.890", "149.900", lots=4)
    await rig.run(2)
    assert (item.status, item.filled, terminal.net()) == (Status.WORKING, 4, 4)
    assert not terminal.desk.state.image.breaks


async def test_exchange_that_was_reset_shows_what_it_forgot_and_keeps_the_limits(rig, terminal):
    terminal.desk.controls.start_with([Limit(Measure.ORDER_LOTS, Decimal(10))])
    await terminal.place(buy(3))
    item = await terminal.place(sell(3, "151.000"))
    rig.restart_exchange(EventLog(None, FORMAT))
    rig.account("H1")
    await rig.run(2)
    subjects = {str(found.subject) for found in terminal.desk.state.image.breaks.values()}
    assert subjects == {"Position in TFX:USD/JPY", f"Order {item.id}"}
    assert (terminal.net(), terminal.desk.state.live) == (0, {})
    assert (await terminal.place(buy(11, "149.000"))).status is Status.REFUSED


@pytest.mark.parametrize("events_since", [0, 10])
async def test_exchange_restored_from_a_backup_is_followed_with_a_break(
    rig, terminal, events_since
):
    await terminal.place(buy(3))
    backup = rig.backup()
    await terminal.place(buy(4))
    await terminal.place(buy(1, "149.000"))
    terminal.wire.down = True
    rig.restart_exchange(backup)
    for n in range(events_since):
        rig.publish(margin=Decimal(n + 1))
    terminal.wire.mend()
    await rig.run(2)
    assert (terminal.net(), terminal.desk.state.live) == (3, {})
    assert "7 long, 0 short" in {str(x.ours) for x in terminal.desk.state.image.breaks.values()}


async def test_break_stays_across_restarts_until_someone_clears_it(rig, terminal):
    rig.exchange.books.ledgers["H1"].cash["JPY"] -= 1
    await terminal.restart()
    await terminal.restart()
    (found,) = terminal.desk.state.image.breaks.values()
    assert (str(found.ours), str(found.theirs)) == ("100,000,000", "99,999,999")
    terminal.desk.controls.clear_break(found.id, "bank charge")
    await rig.run()
    await terminal.restart()
    assert not terminal.desk.state.image.breaks
    (cleared,) = terminal.journaled(entries.BreakCleared)
    assert (cleared.by, cleared.reason) == ("dealer", "bank charge")


async def test_failing_listeners_are_reported_once_and_stop_nothing(rig, terminal, caplog):
    def fail(_):
        raise RuntimeError("a broken panel")

    heard = []
    terminal.desk.recorder.listeners += [fail, heard.append]
    terminal.desk.notes.listeners.append(fail)
    item = await terminal.place(buy(10))
    assert item.status is Status.FILLED
    assert [event.kind for event in heard] == [
        "instructed",
        "dispatched",
        "order-accepted",
        "traded",
    ]
    assert "a broken panel" in terminal.errors.pop()
    assert "a broken panel" in caplog.text


async def test_unexpected_error_in_a_stream_is_shown_and_the_stream_resumes(rig, terminal):
    async def broken():
        del terminal.wire.snapshot
        raise RuntimeError("a bug")

    terminal.wire.snapshot = broken
    await terminal.restart()
    await rig.run(RECOVERY)
    assert "a bug" in terminal.errors.pop()
    assert terminal.desk.link.is_up


async def test_only_lasting_papers_outlive_a_reset_of_the_exchange(rig, terminal):
    policy = BlockPolicySet(at=rig.clock.now(), policy=Policy(second_person=True))
    stopped = BlockStopped(at=rig.clock.now(), id="B1")
    for paper in (policy, stopped):
        terminal.desk.recorder.record(paper)
    await rig.run()
    await terminal.restart()
    assert terminal.desk.state.image.papers == [policy, stopped]
    rig.restart_exchange(EventLog(None, FORMAT))
    await rig.run(2)
    assert terminal.desk.state.image.papers == [policy]


@pytest.mark.parametrize(("events_a_wait", "is_up"), [(1, True), (10**9, False)])
async def test_only_a_busy_exchange_may_take_long_over_its_snapshot(
    rig, terminal, monkeypatch, events_a_wait, is_up
):
    async def slow(plain=terminal.wire.snapshot):
        await asyncio.sleep(8)
        return await plain()

    monkeypatch.setattr("terminal.desk.link._EVENTS_A_WAIT", events_a_wait)
    terminal.wire.snapshot = slow
    await terminal.restart()
    await rig.run(RECOVERY)
    assert terminal.desk.link.is_up == is_up
