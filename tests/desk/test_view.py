"""What the desk shows is the exchange's truth: its orders, its time and its prices."""

import threading
from datetime import date, timedelta
from decimal import Decimal

from terminal.core.clock import ManualClock
from terminal.core.orders import Status
from terminal.core.violations import Code
from terminal.desk.desk import Desk
from terminal.desk.journal import MemoryJournal
from terminal.desk.settings import DeskSettings
from tests.desk.rig import DEALER, RECOVERY, TUESDAY, USDJPY, buy, tokyo
from tests.desk.wire import Wire


async def test_ids_are_unique_across_restarts_and_terminals(rig):
    def first_id():
        journal = MemoryJournal()
        return Desk(
            journal.load(rig.venues), journal, Wire(rig, DEALER), ManualClock(TUESDAY)
        ).new_id()

    assert len({first_id() for _ in range(200)}) == 200


async def test_restart_with_no_journal_shows_the_position_and_adopts_working_orders(rig, terminal):
    await terminal.place(buy(3))
    item = await terminal.place(buy(10, "149.900"))
    fresh = await rig.terminal()
    assert (fresh.net(), fresh[item].status) == (3, Status.WORKING)
    fresh.desk.orders.cancel(item.id)
    await rig.run()
    assert rig.live() == []


async def test_fill_made_while_the_desk_was_off_is_there_after_the_restart(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    await terminal.crash()
    rig.quote("149.890", "149.900", lots=4)
    await terminal.restart()
    assert (terminal.net(), terminal[item].working) == (4, 6)


async def test_position_that_the_events_do_not_explain_is_a_break(rig, terminal):
    await terminal.place(buy(3))
    rig.exchange.books.ledgers["H1"].positions.clear()
    await terminal.restart()
    (found,) = terminal.desk.state.image.breaks.values()
    assert (str(found.ours), str(found.theirs)) == ("3 long, 0 short", "0 long, 0 short")
    assert terminal.net() == 0


async def test_exchange_time_rules_and_the_trading_day_is_not_the_calendar_day(rig, terminal):
    await rig.move_to(tokyo("2026-12-12 03:00"))
    terminal.desk.clock.set(tokyo("2026-12-13 12:00"))  # a PC that thinks it is Sunday
    rig.quote("150.000", "150.010")
    await rig.run(2)
    await terminal.place(buy(1))
    assert abs(terminal.desk.clock.now() - rig.clock.now()) < timedelta(seconds=1)
    assert [fill.day for fill in terminal.desk.books.fills.values()] == [date(2026, 12, 11)]


async def test_flood_of_quotes_is_conflated_and_no_fill_is(rig, terminal):
    item = await terminal.place(buy(100, "149.900"))
    version, entries = terminal.desk.prices.version, len(terminal.desk.journal.bodies)
    for n in range(2000):
        rig.quote("149.000", "149.900" if n % 20 == 0 else "149.950", lots=1)
    await rig.run()
    assert terminal.desk.prices.version == version + 1
    assert terminal.desk.prices.depths[USDJPY].ask == Decimal("149.950")
    assert item.filled == len(terminal.told("Filled")) == 100
    assert len(terminal.desk.journal.bodies) == entries + 100


async def test_listeners_are_called_on_the_loops_thread_alone(rig, tmp_path):
    terminal, threads = await rig.terminal(path=tmp_path / "journal.sqlite"), []
    for listeners in (terminal.desk.notes.listeners, terminal.desk.recorder.listeners):
        listeners.append(lambda _: threads.append(threading.current_thread()))
    await terminal.place(buy(1))
    terminal.desk.journal._log.close()  # the writer's thread finds this out
    await terminal.place(buy(1))
    assert terminal.told("journal cannot be written")
    assert set(threads) == {threading.current_thread()}


async def test_depth_is_stale_in_an_outage_and_replaced_whole_after_it(rig, terminal):
    rig.quote("162.000", "162.010", symbol="TFX:EUR/JPY")
    await rig.run()
    terminal.wire.down = True
    await rig.run(2)
    assert terminal.desk.prices.is_stale(USDJPY)
    rig.restart_exchange()
    rig.quote("149.000", "149.010", lots=5)
    terminal.wire.mend()
    await rig.run(RECOVERY)
    depths = terminal.desk.prices.depths
    assert {symbol: depth.bids for symbol, depth in depths.items()} == {USDJPY: ((149, 5),)}
    assert not terminal.desk.prices.is_stale(USDJPY)


async def test_order_on_a_stale_price_is_refused_but_a_cancel_goes(rig):
    terminal = await rig.terminal(settings=DeskSettings())
    resting = await terminal.place(buy(1, "149.900"))
    await rig.run(11)
    item = await terminal.place(buy(1))
    assert [violation.code for violation in item.violations] == [Code.LINK]
    terminal.desk.orders.cancel(resting.id)
    rig.quote("150.000", "150.010")
    await rig.run()
    assert resting.status is Status.CANCELLED
    assert (await terminal.place(buy(1))).status is Status.FILLED
