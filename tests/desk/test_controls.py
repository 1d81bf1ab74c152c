"""The kill switch, reduce-only mode, cancel-on-disconnect and roles."""

from decimal import Decimal

import pytest

from terminal.core.accounts import Role, User
from terminal.core.orders import Duration, Status
from terminal.core.violations import Code
from terminal.desk.limits import Mode
from terminal.desk.orders import Consent
from tests.desk.rig import RECOVERY, SUPERVISOR, VIEWER, buy, sell, tokyo


async def test_kill_switch_cancels_everything_and_blocks_even_an_override(rig, terminal):
    other = await rig.terminal(SUPERVISOR)
    await other.place(buy(1, "149.000"))
    parent = await terminal.place(buy(5, "149.900"))
    held = await terminal.place(sell(5, "151.000"), after=parent.id)
    terminal.desk.controls.set_mode(Mode.KILLED)
    item = await terminal.place(buy(1), consent=Consent(supervisor=SUPERVISOR))
    assert (item.status, held.status) == (Status.REFUSED, Status.CANCELLED)
    assert rig.live() == terminal.desk.controls.uncancelled() == []


async def test_kill_switch_in_an_outage_reports_what_is_left_and_survives_a_restart(rig, terminal):
    other = await rig.terminal(SUPERVISOR)
    item = await terminal.place(buy(5, "149.900"))
    terminal.wire.down = True
    await other.place(buy(1, "149.000"))  # which this terminal has not heard of
    terminal.desk.controls.set_mode(Mode.KILLED)
    await rig.run()
    await terminal.restart()
    assert [left.id for left in terminal.desk.controls.uncancelled()] == [item.id]
    terminal.wire.mend()
    await rig.run(RECOVERY)
    assert rig.live() == terminal.desk.controls.uncancelled() == []
    assert (await terminal.place(buy(1))).status is Status.REFUSED


async def test_kill_switch_reports_an_order_that_a_closed_market_will_not_cancel(rig, terminal):
    item = await terminal.place(buy(5, "149.900", duration=Duration.WEEK))
    await rig.move_to(tokyo("2026-12-09 07:00"))
    terminal.desk.controls.set_mode(Mode.KILLED)
    await rig.run(2)
    assert terminal.desk.controls.uncancelled() == [item]
    assert item.violations[0].code is Code.SESSION
    await rig.move_to(tokyo("2026-12-09 07:45"))
    assert terminal.desk.controls.uncancelled() == []


async def test_kill_switch_stops_the_replacement_of_an_amended_order(rig, terminal):
    item = await terminal.place(buy(5, "149.900"))
    terminal.wire.deaf = True
    terminal.desk.orders.amend(item.id, price=Decimal("149.800"))
    await rig.run()
    terminal.desk.controls.set_mode(Mode.KILLED)
    terminal.desk.controls.set_mode(Mode.NORMAL, SUPERVISOR)
    terminal.wire.mend()
    await rig.run(RECOVERY)
    assert (item.status, rig.live()) == (Status.CANCELLED, [])


async def test_only_a_supervisor_releases_the_kill_switch(terminal):
    controls = terminal.desk.controls
    controls.set_mode(Mode.KILLED)
    assert controls.set_mode(Mode.REDUCE_ONLY)[0].code is Code.ROLE
    assert controls.set_mode(Mode.NORMAL, SUPERVISOR) == ()
    assert (await terminal.place(buy(1))).status is Status.FILLED


async def test_reduce_only_counts_the_orders_that_are_already_closing(terminal):
    await terminal.place(buy(10))
    terminal.desk.controls.set_mode(Mode.REDUCE_ONLY)
    tried = (buy(1), sell(11), sell(6, "151.000"), sell(5), sell(4))
    refused = [(await terminal.place(request)).status is Status.REFUSED for request in tried]
    assert refused == [True, True, False, True, False]


@pytest.mark.parametrize("on", [False, True])
async def test_cancel_on_disconnect_is_off_unless_chosen(rig, terminal, on):
    if on:
        terminal.desk.controls.set_limits([], cancel_on_disconnect=True, by=SUPERVISOR)
    item = await terminal.place(buy(5, "149.900", duration=Duration.GTC))
    await rig.run(30)
    assert item.status is Status.WORKING
    terminal.wire.half_open = True
    await rig.run(12)
    assert len(rig.live()) == (not on)
    terminal.wire.mend()
    await rig.run(RECOVERY)
    assert item.status is (Status.CANCELLED if on else Status.WORKING)


async def test_cancel_on_disconnect_that_was_turned_off_cancels_nothing(rig, terminal):
    item = await terminal.place(buy(5, "149.900"))
    for on in (True, False):
        terminal.desk.controls.set_limits([], cancel_on_disconnect=on, by=SUPERVISOR)
        await rig.run(3)
    await terminal.crash()
    await rig.run(RECOVERY)
    assert [order.id for order in rig.live()] == [item.id]


@pytest.mark.parametrize("user", [VIEWER, User("back-office", Role.BACK_OFFICE)])
async def test_roles_that_do_not_trade_are_refused_at_the_desk(rig, user):
    terminal = await rig.terminal(user)
    assert [v.code for v in (await terminal.place(buy(1))).violations] == [Code.ROLE]
    assert terminal.wire.sent == []


async def test_dealer_moves_no_cash_and_trades_only_the_accounts_given(rig):
    rig.account("H2")
    terminal = await rig.terminal(User("dealer", Role.DEALER, accounts=frozenset({"H2"})))
    assert (await terminal.desk.move_cash("H2", "JPY", Decimal(1)))[0].code is Code.ROLE
    assert (await terminal.place(buy(1))).violations[0].code is Code.ACCOUNT
    assert (await terminal.place(buy(1, account="H2"))).status is Status.FILLED
