from decimal import Decimal

import pytest

from terminal.api.giveups import Agreement, AgreementTerms
from terminal.api.trades import CancelTrade
from terminal.core.accounts import AccountKind, Closing, Role, User
from terminal.core.orders import Effect
from terminal.desk import entries
from terminal.desk.aftertrade.giveups import GiveUps
from terminal.desk.aftertrade.reports import PositionReports
from terminal.desk.aftertrade.trades import OptionTrades
from terminal.desk.audit.closes import read_close
from terminal.desk.audit.entries import Form
from terminal.desk.audit.trail import Trail, row_of
from terminal.desk.customer_notices import Drafter
from terminal.desk.gate import Consent
from terminal.desk.limits import Limit, Measure
from terminal.files.documents import Grid
from terminal.practice.giveups import file_agreement
from tests.desk.rig import buy, sell, tokyo

CALL = "JPX:JGB10:2027-03:C:135.00"
THEIRS = User("theirs", Role.SUPERVISOR, "M2")
TERMS = AgreementTerms(
    executing_member="M1", executing_account="H1", clearing_member="M2", clearing_account="X1"
)


@pytest.fixture(autouse=True)
async def _market(rig):
    rig.account("X1", AccountKind.CUSTOMER, member="M2")
    rig.account("H2", closing=Closing.DESIGNATED)
    file_agreement(rig.exchange, Agreement(TERMS, ("M1", "M2")))
    rig.quote("0.49", "0.50", symbol=CALL)


async def offered(rig, terminal, lots=5):
    await terminal.place(buy(lots, "0.50", symbol=CALL))
    fill = terminal.desk.feature(OptionTrades).fills[0]
    assert await terminal.desk.feature(GiveUps).give_up(fill, "X1") == ()
    await rig.run()


async def test_inbox_survives_a_restart_reminds_once_and_silence_rejects(rig, terminal):
    other = await rig.terminal(THEIRS)
    other.desk.feature(GiveUps)
    await offered(rig, terminal)
    assert other.told("Give-up G1 awaits an answer by 2026-12-08 16:15 JST")
    await other.restart()
    assert [item.reference for item in other.desk.feature(GiveUps).inbox] == ["G1"]
    assert not other.told("awaits an answer")
    await rig.move_to(tokyo("2026-12-08 16:00"))
    await rig.run(3)
    assert len(other.told("Still waiting: G1")) == 1
    await rig.move_to(tokyo("2026-12-08 16:15"))
    assert terminal.told("G1 had no answer in time")
    assert (other.desk.feature(GiveUps).inbox, terminal.net(symbol=CALL)) == ([], 5)


async def test_late_take_up_is_in_that_days_statement_and_monthly_notice(rig, terminal, tmp_path):
    path = tmp_path / "journal.sqlite"
    other, second = await rig.terminal(THEIRS, path=path), await rig.terminal(THEIRS)
    await offered(rig, terminal)
    await rig.move_to(tokyo("2026-12-08 15:45"))
    rig.quote("0.49", "0.50", symbol=CALL)
    await other.place(buy(1, "0.50", symbol=CALL, account="X1"))
    (item,) = other.desk.feature(GiveUps).inbox
    for each in (other, second):
        assert await each.desk.feature(GiveUps).take_up(item) == ()
    await other.desk.recorder.flush()
    await rig.run()
    await terminal.restart()
    for each in (terminal, other, second):
        assert all(x == rig.exchange.books.ledgers[id] for id, x in each.desk.books.ledgers.items())
        assert not each.desk.state.image.breaks
    assert (terminal.net(symbol=CALL), second.net("X1", CALL)) == (0, 6)
    await other.desk.recorder.flush()
    close = read_close(path, rig.venues, item.fill.day)
    notice = Drafter(close, rig.venues, None, rig.clock.now()).document(
        Form.MONTHLY, close.sheets["X1"]
    )
    (grid,) = (part for part in notice.parts if isinstance(part, Grid))
    expected = "JGB10 Call 2027-03 135.00 Buy 5 0.50 2026-12-08 2027-02-26 2027-02-26"
    assert [" ".join(map(str, row)) for row in grid.rows] == [expected]


async def test_take_up_is_held_to_the_firms_position_limit(rig, terminal):
    other = await rig.terminal(THEIRS)
    limits = (Limit(measure=Measure.POSITION, value=Decimal(4)),)
    other.desk.recorder.record(entries.LimitsSet(at=rig.clock.now(), limits=limits))
    await offered(rig, terminal)
    give_ups = other.desk.feature(GiveUps)
    (item,) = give_ups.inbox
    assert [v.code for v in await give_ups.take_up(item)] == ["firm-limit"]
    assert await give_ups.take_up(item, Consent(supervisor=THEIRS)) == ()
    await rig.run()
    assert other.net("X1", CALL) == 5
    assert [entry.id for entry in other.journaled(entries.Waived)] == ["G1"]


async def test_reminders_to_confirm_to_mark_and_to_report(rig, terminal):
    await rig.move_to(tokyo("2026-12-15 10:00"))  # March is now the nearest future
    await rig.run(2)
    rig.quote("0.49", "0.50", symbol=CALL)
    trades = terminal.desk.feature(OptionTrades)
    terminal.desk.feature(PositionReports)
    await terminal.place(buy(502, "0.50", symbol=CALL, account="H2"))
    await terminal.place(sell(2, "0.49", symbol=CALL, account="H2"))
    assert await trades.confirm(trades.fills[:1]) == ()
    await rig.move_to(tokyo("2026-12-15 10:06"))
    await rig.run(2)
    assert len(terminal.told("Option trades to be confirmed: 1.")) == 1
    await rig.move_to(tokyo("2026-12-15 16:00"))
    await rig.run(2)
    assert len(terminal.told("to be confirmed")) == 1
    assert terminal.told("close of 2026-12-15 must be reported to JPX: H2.")
    assert terminal.told("trades of H2 stay open beside their opposites")
    await terminal.restart()
    trades = terminal.desk.feature(OptionTrades)
    assert [trades.needs_confirming(fill) for fill in trades.fills] == [False, True]


async def test_record_and_log_word_each_step(rig, terminal):
    await offered(rig, terminal)
    trades = terminal.desk.feature(OptionTrades)
    await terminal.place(buy(1, "0.50", symbol=CALL, account="H2"))
    await terminal.place(sell(1, "0.49", symbol=CALL, account="H2"))
    sale, _, given = trades.fills
    assert await trades.confirm([sale]) == await trades.give_effect(sale, Effect.CLOSE) == ()
    assert await terminal.desk.request(CancelTrade(account="H1", fill_id=given.id)) == ()
    await rig.run()
    assert terminal.told(f"Trade {sale.id} of H2 is now marked “To close”.")
    assert terminal.told(f"The exchange cancelled trade {given.id} of H1: Buy 5 {CALL} at 0.50.")
    events, rows = [None, *terminal.journaled(object)], []
    trail = Trail(events.__getitem__)
    for n, event in enumerate(events[1:], 1):
        rows.append(row_of(n, event, [events[k] for k in trail.related(event)]))
        trail.note(n, event)
    said = {(str(r.action), r.user, r.accounts, r.symbol) for r in rows}
    assert said >= {
        ("Give-up agreement", "", ("H1",), ""),
        ("Give-up: Awaiting take-up", "dealer", ("H1",), CALL),
        ("Trades confirmed", "dealer", ("H2",), ""),
        ("Open or close given", "dealer", ("H2",), CALL),
        ("Trade cancelled by the exchange", "", ("H1",), CALL),
        ("Give-up: Void", "", ("H1",), CALL),
    }
