from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from terminal.api.blocks import BlockTerms, Capacity, Party, SteerBlocks
from terminal.core.accounts import AccountKind, Role, User
from terminal.desk.blocks.entries import BlockPrepared, Policy
from terminal.desk.blocks.feature import Blocks
from terminal.desk.blocks.published import by_day
from terminal.desk.limits import Limit, Measure, Mode
from terminal.desk.orders import Consent
from terminal.files.eventlog import EventLog
from terminal.practice.blocks import BlockOffice
from terminal.practice.history import FORMAT
from tests.desk.rig import DEALER, RECOVERY, SUPERVISOR, TUESDAY, USDJPY, VIEWER, buy, tokyo
from tests.desk.wire import Call

OTHER = User("m2-dealer", Role.DEALER, "M2")
H1 = Party(member="M1", account="H1", capacity=Capacity.HOUSE)
C1 = Party(member="M1", account="C1", capacity=Capacity.CUSTOMER)
X1 = Party(member="M2", account="X1", capacity=Capacity.HOUSE)


def block(price="150.005", quantity=500, **changes):
    usual = {"symbol": USDJPY, "buyer": H1, "seller": X1, "applicant": "M1", "consent": True}
    return BlockTerms(price=Decimal(price), quantity=quantity, **usual | changes)


def blocks(terminal):
    return terminal.desk.feature(Blocks)


def limit(terminal, measure, lots, **options):
    terminal.desk.controls.set_limits([Limit(measure, Decimal(lots), **options)], by=SUPERVISOR)


@pytest.fixture(autouse=True)
async def accounts(rig):
    rig.account("X1", member="M2")
    rig.account("C1", AccountKind.CUSTOMER, cash=10_000_000)
    rig.publish(margin=Decimal(60_000))


async def test_every_fault_is_told_at_once_and_each_only_once(rig, terminal):
    await rig.move_to(tokyo("2026-12-09 05:55"))
    verdict = blocks(terminal).check(block("152.003", 499, seller=C1))
    codes = [violation.code for violation in verdict.violations]
    assert sorted(codes) == ["block-minimum", "block-window", "firm-limit", "margin", "tick"]
    assert "148.505 to 151.505" in str(verdict.violations[codes.index("firm-limit")])
    assert str(verdict.violations[codes.index("margin")]).startswith("C1: ")


async def test_refusal_is_journaled_and_nothing_is_sent(rig, terminal):
    item = blocks(terminal).submit(block(quantity=499))
    await terminal.desk.idle()
    await terminal.restart()
    assert blocks(terminal).items[item.id].status == "refused"
    assert terminal.wire.sent == []
    assert terminal.told("Block refused") == []  # it was told before the restart


async def test_supervisor_overrides_the_firms_tolerance_but_not_the_minimum(rig, terminal):
    consent = Consent(supervisor=SUPERVISOR)
    far = blocks(terminal).submit(block("152.000"), consent=consent)
    small = blocks(terminal).submit(block("152.000", 499), consent=consent)
    await rig.run()
    assert (far.status, small.status) == ("approved", "refused")
    assert [entry.supervisor for entry in terminal.journaled(BlockPrepared)] == ["supervisor", ""]


async def test_warning_must_be_accepted(rig, terminal):
    limit(terminal, Measure.ORDER_LOTS, 100, blocks=False)
    assert blocks(terminal).submit(block()).status == "refused"
    assert blocks(terminal).submit(block(), consent=Consent(warnings=True)).status == "sending"


async def test_pending_block_counts_against_the_position_limit_until_it_is_decided(rig, terminal):
    rig.operate(SteerBlocks(review_seconds=60))
    limit(terminal, Measure.POSITION, 600)
    id = blocks(terminal).submit(block(seller=replace(X1, account="X9"))).id
    assert blocks(terminal).submit(block()).status == "refused"
    await rig.run()
    await terminal.restart()
    assert blocks(terminal).items[id].status == "pending"
    assert "room for 100" in str(terminal.desk.orders.check(buy(101, "149.000")).violations[0])
    await rig.run(61)
    assert blocks(terminal).items[id].status == "disapproved"
    assert terminal.desk.orders.check(buy(600, "149.000")).violations == ()


@pytest.mark.parametrize("crash", [False, True])
@pytest.mark.parametrize("fault", list(Call))
async def test_whatever_befalls_an_application_the_desk_ends_up_knowing_its_fate(
    rig, terminal, fault, crash
):
    terminal.wire.calls.append(fault)
    id = blocks(terminal).submit(block()).id
    await rig.run()
    if crash:
        await terminal.restart()
    blocks(terminal).submit(block(), id=id)
    await rig.run(RECOVERY)
    arrived = fault in (Call.REPLY_LOST, Call.REPLY_LATE, Call.REPEATED, Call.FAILED_AFTER)
    assert blocks(terminal).items[id].status == ("approved" if arrived else "disapproved")
    assert rig.net() == terminal.net() == (500 if arrived else 0)
    assert terminal.desk.books.live_symbols("H1") == set()


async def test_kill_switch_stops_a_block_that_has_not_left(rig, terminal):
    item = blocks(terminal).submit(block())
    terminal.desk.controls.set_mode(Mode.KILLED, by=SUPERVISOR)
    await rig.run(2)
    assert (item.status, rig.net()) == ("disapproved", 0)


async def test_second_person_is_someone_else_who_may_trade(rig, terminal):
    assert blocks(terminal).set_policy(Policy(second_person=True), DEALER)
    blocks(terminal).set_policy(Policy(second_person=True), SUPERVISOR)
    id = blocks(terminal).submit(block()).id
    await rig.run()
    await terminal.restart()
    for user in (DEALER, VIEWER, OTHER):
        assert [v.code for v in blocks(terminal).second(id, user)] == ["role"]
    assert terminal.wire.sent == []
    assert blocks(terminal).second(id, SUPERVISOR) == ()
    assert blocks(terminal).second(id, SUPERVISOR)
    assert blocks(terminal).withdraw(id)
    await rig.run()
    assert (blocks(terminal).items[id].second, rig.net()) == ("supervisor", 500)


async def test_proposal_is_checked_again_when_it_is_approved(rig, terminal):
    blocks(terminal).set_policy(Policy(second_person=True), SUPERVISOR)
    item = blocks(terminal).submit(block())
    rig.quote("147.000", "147.010")
    await rig.run()
    assert "not a fair price" in str(blocks(terminal).second(item.id, SUPERVISOR)[0])
    assert blocks(terminal).withdraw(item.id) == ()
    assert (item.status, terminal.wire.sent) == ("withdrawn", [])


async def test_firms_rules_outlast_a_new_exchange_and_its_applications_do_not(rig, terminal):
    policy = Policy(tolerance=Decimal("0.5"))
    blocks(terminal).set_policy(policy, SUPERVISOR)
    blocks(terminal).submit(block())
    await rig.run()
    await terminal.crash()
    rig.log.close()
    rig.restart_exchange(EventLog(None, FORMAT))
    for _ in range(2):
        await terminal.restart()
        assert (blocks(terminal).policy, blocks(terminal).items) == (policy, {})


async def test_inbox_reminds_twice_and_empties_by_silence(rig, terminal):
    other = await rig.terminal(OTHER)
    blocks(other)
    blocks(terminal).submit(block())
    await rig.run()
    assert len(other.told("in the inbox: X1: Sell 500 TFX:USD/JPY at 150.005 with M1")) == 1
    await rig.move_to(TUESDAY + timedelta(minutes=9))
    await rig.run(2)
    assert len(other.told("Under two minutes")) == len(blocks(other).inbox) == 1
    await rig.move_to(TUESDAY + timedelta(minutes=11))
    assert blocks(other).inbox == []
    assert len(terminal.told("Block confirmed")) == 1


async def test_days_four_prices_leave_out_a_reversed_block(rig, terminal):
    other = await rig.terminal(OTHER)
    for price, lots in (("150.100", 500), ("150.900", 600), ("149.900", 700), ("150.050", 800)):
        blocks(terminal).submit(block(price, lots), consent=Consent(warnings=True))
        await rig.run()
    assert await blocks(other).answer(blocks(other).inbox[1], "Not ours") == ()
    await rig.run()
    (day,) = by_day(blocks(terminal).published.values())
    prices = [str(price) for price in (day.open, day.high, day.low, day.close)]
    assert prices == ["150.100", "150.100", "149.900", "150.050"]
    assert (day.volume, terminal.net(), other.net("X1")) == (2000, 2000, -2000)
    assert terminal.told("The objection: Not ours")


async def test_desk_deems_a_block_disapproved_if_the_exchange_says_nothing(
    rig, terminal, monkeypatch
):
    monkeypatch.setattr(BlockOffice, "next_due", lambda self: None)
    rig.operate(SteerBlocks(review_seconds=60))
    item = blocks(terminal).submit(block())
    await rig.run()
    await rig.move_to(tokyo("2026-12-09 06:54"))
    assert item.status == "pending"
    await rig.run(90)
    assert item.status == "disapproved"
    assert len(terminal.told("deemed disapproved")) == 1
