from decimal import Decimal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from terminal.api.commands import SaveAccount
from terminal.core.accounts import Account, AccountKind, Closing
from terminal.desk.firm_totals import SLICE, FirmTotals
from terminal.desk.gateway import LinkError
from terminal.ui.risk.account_import import import_accounts
from terminal.ui.risk.accounts import AccountsPanel

CASH, EDIT, OPEN = range(3)


@pytest.fixture
async def bench(new_bench):
    return await new_bench("back-office")


@pytest.fixture
async def panel(bench, show):
    return await show(AccountsPanel(bench), 1100, 400)


@pytest.fixture
def form(bench, panel, click, dialog):
    async def press(button, row=1):
        click(panel.table, row)
        bench.tick()
        click(panel.buttons[button])
        return await dialog(bench)

    return press


async def test_accounts_in_shortfall_come_worst_first(bench, panel, world, click, cells):
    world.trade("C2", 110, "150.000")
    world.close_short()
    click(panel.short_button)
    await world.reach(bench)
    assert cells(panel.table, "Account", "Ratio", "Shortfall due", "State") == [
        ("C2", "68.1%", "2,100,000", "25 h 0 min left"),
        ("C1", "83.3%", "1,000,000", "25 h 0 min left"),
    ]


async def test_deposit_goes_once_however_often_it_is_pressed(bench, form, world, enter, until):
    cash = await form(CASH)
    enter(cash.amount, "500,000")
    assert "10,000,000 → 10,500,000" in cash.summary.text()
    for _ in range(3):
        QTest.keyClick(cash.amount, Qt.Key_Return)
        cash.accept()
    await until(lambda: not bench.dialogs)
    assert world.exchange.books.ledgers["C1"].cash == {"JPY": 10_500_000}


async def test_deposit_with_no_answer_cannot_be_pressed_again(
    bench, form, enter, click, until, monkeypatch
):
    async def lost(command):
        raise LinkError("timed out")

    monkeypatch.setattr(bench.desk.link, "send", lost)
    cash = await form(CASH)
    enter(cash.amount, "1")
    click(cash.confirm)
    await until(lambda: "may or may not" in cash.violations.text())
    enter(cash.amount, "2")
    assert not cash.confirm.isEnabled()


async def test_withdrawal_is_checked_as_it_is_typed(bench, form, world, enter):
    world.trade("C1", 100, "150.000")
    await world.reach(bench)
    cash = await form(CASH)
    QTest.keyClick(cash.move_kind, Qt.Key_Down)
    enter(cash.amount, "3,990,001")
    assert "At most 3,990,000 JPY" in cash.violations.text()
    for bad in ("-5", "0", "1,5", "0.5", "lots", "1e99"):
        enter(cash.amount, bad)
        assert not cash.confirm.isEnabled(), bad
    enter(cash.amount, "3990000")
    assert cash.confirm.isEnabled()


async def test_advance_is_kept_apart_and_returns_once_the_customer_pays(
    bench, panel, form, world, enter, click, until, cells
):
    world.close_short()
    await world.reach(bench)
    cash = await form(CASH)
    QTest.keyClicks(cash.move_kind, "A")
    enter(cash.amount, "1000000")
    click(cash.confirm)
    await until(lambda: ("C1", "Advanced by the firm") in cells(panel.table, "Account", "State"))
    await until(lambda: not bench.dialogs)
    cash = await form(CASH)
    QTest.keyClicks(cash.move_kind, "R")
    enter(cash.amount, "1000000")
    assert not cash.confirm.isEnabled()
    world.cash("C1", 1_000_000)
    await until(cash.confirm.isEnabled)
    click(cash.confirm)
    await until(lambda: world.exchange.books.ledgers["C1"].advanced == {"JPY": 0})


async def test_new_account_never_overwrites_one(bench, form, world, enter, click, until):
    new = await form(OPEN)
    enter(new.id, "C1")
    assert "open already" in new.problems.text()
    enter(new.id, "C9")
    enter(new.loss_cut, "50")
    enter(new.alert, "30")
    assert "after the loss-cut" in new.problems.text()
    enter(new.alert, "120%")
    QTest.keyClick(new.closing, Qt.Key_Down)
    click(new.confirm)
    await until(lambda: not bench.dialogs)
    levels = {"alert": Decimal("1.2"), "loss_cut": Decimal("0.5")}
    opened = Account("C9", AccountKind.CUSTOMER, Closing.DESIGNATED, **levels)
    assert world.exchange.books.ledgers["C9"].account == opened


async def test_edit_warns_of_a_level_that_fires_at_once(bench, form, world, enter):
    world.trade("C1", 100, "150.000")
    await world.reach(bench)
    edit = await form(EDIT)
    enter(edit.loss_cut, "200")
    assert "166.5%, so this level fires" in edit.summary.text()
    QTest.keyClick(edit.closing, Qt.Key_Down)
    assert "stays flat" in edit.problems.text()


async def test_import_shows_each_verdict_and_then_saves_only_good_rows(
    bench, world, tmp_path, dialog, cells, click
):
    path = tmp_path / "口座.csv"
    lines = (
        "口座番号,区分,名義,ロスカット",
        "C9,委託,㈱山田,50%",
        "C1,,,80",
        "H1,自己,,",
        "X,友人,,",
    )
    path.write_text("\n".join(lines), "cp932")
    importing = bench.spawn(import_accounts(bench, path))
    review, ledgers = await dialog(bench), world.exchange.books.ledgers
    verdicts = [(id, verdict[:9]) for id, verdict in cells(review.table, "Account", "Verdict")]
    assert verdicts == [("X", "✕ “友人” is"), ("C9", "New"), ("C1", "Changed"), ("H1", "Unchanged")]
    assert "C9" not in ledgers
    click(review.confirm)
    await importing
    assert (ledgers["C9"].account.name, ledgers["C1"].account.loss_cut) == (
        "㈱山田",
        Decimal("0.8"),
    )
    assert "X" not in ledgers


async def test_dealer_is_offered_no_cash_or_account_changes(new_bench, show):
    panel = await show(AccountsPanel(await new_bench("dealer")))
    assert len(panel.table.rows) == 3
    assert not any(button.isVisible() for button in panel.buttons)


async def test_many_accounts_are_valued_a_slice_at_a_time(bench, world):
    for n in range(2 * SLICE):
        world.do(SaveAccount(details=Account(f"A{n}", AccountKind.CUSTOMER)))
    await world.reach(bench)
    totals, counted = bench.desk.feature(FirmTotals), []
    while not totals.is_complete:
        totals.step()
        counted.append(len(totals.standings))
    assert counted == [SLICE, 2 * SLICE, 2 * SLICE + 3]
