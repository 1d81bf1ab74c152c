from datetime import datetime
from decimal import Decimal

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from terminal.api.blocks import Member, MembersListed
from terminal.api.commands import MoveCash, SaveAccount
from terminal.api.giveups import Agreement, AgreementTerms
from terminal.api.practice import MoveClock, Publish
from terminal.core.accounts import Account, AccountKind, Role, User
from terminal.core.orders import Side
from terminal.practice.giveups import file_agreement
from terminal.practice.users import OPERATOR
from terminal.ui.shell.window import MainWindow
from tests.practice.bench import place

FUTURE, CALL, PUT = (f"JPX:JGB10:2027-03{x}" for x in ("", ":C:135.00", ":P:134.00"))


@pytest.fixture
def exchange(exchange, monkeypatch, request):
    """With a second member, whose supervisor signs in as `m2`."""
    conftest = request.config.pluginmanager.get_plugin(str(request.path.parent / "conftest.py"))
    monkeypatch.setitem(conftest.USERS, "m2", User("m2", Role.SUPERVISOR, "M2"))
    exchange.handle(SaveAccount(details=Account("X1", AccountKind.HOUSE, member="M2")), OPERATOR)
    members = (Member("M1", "First"), Member("M2", "Second"))
    exchange.emit(MembersListed(at=exchange.now, members=members))
    exchange.publish(Publish(symbol=FUTURE, settlement=Decimal("135.40")))
    return exchange


@pytest.fixture
async def bench(new_bench):
    return await new_bench("supervisor")


@pytest.fixture
def trade(exchange, quote, desk, until):
    async def make(account, side, lots, symbol=CALL):
        quote(symbol, "0.49", "0.50", lots)
        known = len(desk.books.fills)
        order = place(f"O{exchange.head}", side, lots, account=account, symbol=symbol)
        assert not exchange.handle(order, OPERATOR).violations
        await until(lambda: len(desk.books.fills) > known)
        return list(desk.books.fills)[-1]

    return make


@pytest.fixture
def printed(bench, monkeypatch, tmp_path, until):
    """`await printed(panel, "Save…")` presses that button, and gives the PDF's text."""

    async def read(panel, text):
        path, told = tmp_path / f"{bench.desk.notes.count}.pdf", bench.desk.notes.count

        async def choose_target(*asked):
            return path

        monkeypatch.setattr(bench, "choose_target", choose_target)
        press(panel, text)
        await until(lambda: bench.desk.notes.count > told and path.exists())
        return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())

    return read


def press(panel, text):
    panel.bench.tick()
    (found,) = [b for b in panel.findChildren(QPushButton) if b.text() == text and b.isVisible()]
    assert found.isEnabled()
    found.click()


def cells(panel, table, *titles):
    panel.bench.tick()
    return [tuple(row[title] for title in titles) for row in table.texts()]


def choose(panel, table, *keys):
    panel.tabs.setCurrentWidget(table)
    panel.bench.tick()
    table.select(*keys)


def held(bench, account):
    position = bench.desk.books.ledgers[account].position(CALL)
    return position.long, position.short


async def test_agreement_and_give_ups_go_between_two_members_windows(
    bench, window, new_bench, show, answer, until, trade
):
    other = await new_bench("m2")
    their_window = MainWindow(other.settings)
    their_window.attach(other)
    await show(their_window, 1366, 768)
    ours, theirs = (each.open_panel("give-ups", tab="agreements") for each in (bench, other))
    press(ours, "New…")
    form = (await until(lambda: bench.dialogs))[-1]
    for field, text in ((form.other, "X1"), (form.fee, "100"), (form.payment, "By invoice")):
        QTest.keyClicks(field, text)
    assert not form.confirm.isEnabled()
    QTest.keyClicks(form.failure, "It stays")
    await answer(bench, "File it")
    await until(lambda: cells(theirs, theirs.agreements, "Status") == [("For this firm to agree",)])
    choose(theirs, theirs.agreements, ("H1", "X1"))
    press(theirs, "Agree…")
    await answer(other, "Agree")
    await until(lambda: cells(ours, ours.agreements, "Status") == [("In force",)])

    trades = bench.open_panel("option-trades")
    choose(trades, trades.table, await trade("H1", "buy", 5), await trade("H1", "buy", 2))
    press(trades, "Give up…")
    assert "Fee: 700 JPY" in (await until(lambda: bench.dialogs))[-1].summary.text()
    await answer(bench, "Give up")
    await until(lambda: len(cells(theirs, theirs.inbox)) == 2)
    assert theirs.tabs.tabText(0) == "Inbox (2)"
    assert cells(theirs, theirs.inbox, "Lots", "Premium", "Time left") == [
        ("5", "2,500,000", "6:15:00"),
        ("2", "1,000,000", "6:15:00"),
    ]
    choose(theirs, theirs.inbox, "G1")
    press(theirs, "Take up")
    await until(lambda: held(bench, "H1") == (2, 0) and held(other, "X1") == (5, 0))
    choose(theirs, theirs.inbox, "G2")
    press(theirs, "Reject…")
    QTest.keyClicks((await until(lambda: other.dialogs))[-1].field, "Not ours")
    await answer(other, "OK")
    bench.open_panel("give-ups", tab="given")
    answers = [("Rejected", "m2: Not ours"), ("Taken up", "m2")]
    await until(lambda: cells(ours, ours.given, "Status", "Answered by") == answers)
    bench.open_panel("option-trades")
    assert cells(trades, trades.table, "Status") == [("To be confirmed",), ("Given up to M2",)]


async def test_one_window_can_practise_both_sides_of_a_give_up(
    bench, window, exchange, answer, until, trade
):
    for sides in (("M1", "C1", "M2", "X1"), ("M2", "X1", "M1", "C1")):
        names = "executing_member", "executing_account", "clearing_member", "clearing_account"
        terms = AgreementTerms(**dict(zip(names, sides, strict=True)))
        file_agreement(exchange, Agreement(terms, ("M1", "M2")))
    trades = bench.open_panel("option-trades")
    choose(trades, trades.table, await trade("C1", "buy", 3))
    press(trades, "Give up…")
    await answer(bench, "Give up")
    panel = bench.open_panel("give-ups", tab="given")
    await until(lambda: cells(panel, panel.given))
    choose(panel, panel.given, "G1")
    press(panel, "Other member answers…")
    await answer(bench, "Take up")
    await until(lambda: held(bench, "C1") == (0, 0))
    bench.set_symbol(CALL)
    bench.commands.run("give-up.invite")
    expected = [("Buy", "1", "M1 · C1")]
    await until(lambda: cells(panel, panel.inbox, "Side", "Lots", "Cleared in") == expected)


async def test_trades_are_confirmed_marked_to_close_and_cancelled(
    bench, window, answer, until, trade
):
    panel = bench.open_panel("option-trades")
    await trade("C2", "buy", 5)
    choose(panel, panel.table, await trade("C2", "sell", 3))
    assert cells(panel, panel.table, "Left to mark")[0] == ("6:30:00",)
    press(panel, "To close")
    await until(lambda: held(bench, "C2") == (2, 0))
    panel.table.view.setFocus()
    QTest.keyClick(panel.table.view, Qt.Key.Key_C)
    statuses = [("Confirmed by supervisor",), ("To be confirmed",)]
    await until(lambda: cells(panel, panel.table, "Status") == statuses)
    press(panel, "Exchange cancels…")
    await answer(bench, "Erroneous order")
    press(panel, "Confirm all")
    statuses = [("Cancelled by the exchange",), ("Confirmed by supervisor",)]
    await until(lambda: cells(panel, panel.table, "Status") == statuses)
    assert held(bench, "C2") == (5, 0)


async def test_customer_who_has_not_paid_is_closed_out_unless_the_money_comes_first(
    bench, window, exchange, answer, until, trade, quote, printed
):
    for account in ("C1", "C2"):
        await trade(account, "buy", 22)  # 11,000,000 yen, against a deposit of 10,000,000
    panel = bench.open_panel("premiums")
    assert cells(panel, panel.due, "Pays", "Due by")[0] == ("11,000,000", "2026-12-16 12:00")
    assert "2026-12-16 12:00 JST 11,000,000" in await printed(panel, "Customers' notices…")
    exchange.handle(MoveClock(to=datetime.fromisoformat("2026-12-16T12:30+09:00")), OPERATOR)
    quote(CALL, "0.49", "0.50")
    owed = [("C1", "1,000,000", "22"), ("C2", "1,000,000", "22")]
    await until(lambda: cells(panel, panel.late, "Account", "Account owes", "Long") == owed)
    choose(panel, panel.late, ("C2", CALL))
    press(panel, "Close out…")
    await until(lambda: bench.dialogs)
    exchange.handle(MoveCash(id="D", account="C2", currency="JPY", amount=Decimal(10**6)), OPERATOR)
    await until(lambda: len(cells(panel, panel.late)) == 1)
    await answer(bench, "Send")
    choose(panel, panel.late, ("C1", CALL))
    press(panel, "Close out…")
    await answer(bench, "Send")
    await until(lambda: held(bench, "C1") == (0, 0))
    sent = [x.request for x in bench.desk.state.instructions.values() if x.ours]
    assert [(order.account, order.side) for order in sent] == [("C1", Side.SELL)]


async def test_options_of_a_customer_who_has_not_paid_can_be_exercised(
    bench, window, exchange, answer, until, trade
):
    await trade("C1", "buy", 22)
    exchange.handle(MoveClock(to=datetime.fromisoformat("2026-12-16T12:00+09:00")), OPERATOR)
    panel = bench.open_panel("premiums", tab="overdue")
    await until(lambda: cells(panel, panel.late))
    choose(panel, panel.late, ("C1", CALL))
    press(panel, "Exercise…")
    await answer(bench, "Exercise")
    await until(lambda: bench.desk.books.ledgers["C1"].position(FUTURE).long == 22)


async def test_reports_are_shown_and_printed(bench, window, trade, printed):
    await trade("C1", "buy", 300)
    await trade("C1", "sell", 200, PUT)
    await trade("H1", "buy", 10)
    panel = bench.open_panel("option-reports")
    assert cells(panel, panel.positions, "Holder", "Net puts", "Combined", "Status") == [
        ("Customer C1", "-200", "500", "To be reported"),
        ("Own account (H1)", "0", "", "Lots to the threshold: 490"),
    ]
    text = await printed(panel, "Save the report as PDF…")
    assert f"{PUT} 0 200" in text
    assert "H1" not in text
    panel.tabs.setCurrentWidget(panel.monthly)
    text = await printed(panel, "Save as PDF…")
    assert "JGB10 Put 2027-03 134.00 Sell 200 0.49 2026-12-15 2027-02-26 2027-02-26" in text
    QTest.keyClick(panel.at_close, Qt.Key.Key_Down)
    assert cells(panel, panel.monthly) == []
