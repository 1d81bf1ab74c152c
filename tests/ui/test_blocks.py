from datetime import timedelta
from decimal import Decimal

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QPushButton

from terminal.api.blocks import Member, MembersListed
from terminal.api.commands import SaveAccount
from terminal.core.accounts import Account, AccountKind, Role, User
from terminal.core.orders import OrderRequest, OrderType, Side
from terminal.desk.blocks.entries import Policy
from terminal.desk.blocks.feature import Blocks
from terminal.files.settings import Settings
from terminal.practice.users import OPERATOR
from terminal.ui.blocks.form import BlockForm
from terminal.ui.shell.window import MainWindow

USDJPY = "TFX:USD/JPY"


@pytest.fixture
def exchange(exchange, monkeypatch, request):
    """With a second member, whose dealer signs in as `m2-dealer`."""
    conftest = request.config.pluginmanager.get_plugin(str(request.path.parent / "conftest.py"))
    monkeypatch.setitem(conftest.USERS, "m2-dealer", User("m2-dealer", Role.DEALER, "M2"))
    exchange.handle(SaveAccount(details=Account("X1", AccountKind.HOUSE, member="M2")), OPERATOR)
    members = (Member("M1", "First"), Member("M2", "Second", "X1"))
    exchange.emit(MembersListed(at=exchange.now, members=members))
    return exchange


def fill_in(form, price="150.005", lots="500"):
    """H1 buys from the second member."""
    seller = form.parties[Side.SELL].member
    QTest.keyClick(seller, Qt.Key.Key_Down)
    QTest.keyClicks(form.price, price)
    QTest.keyClicks(form.quantity, lots)
    form.refresh()
    form.consent.click()
    form.bench.tick()


def press(panel, text):
    panel.bench.tick()
    (found,) = [b for b in panel.findChildren(QPushButton) if b.text() == text and b.isVisible()]
    assert found.isEnabled()
    found.click()


def net(bench, account):
    return bench.desk.books.ledgers[account].position(USDJPY).net


def cells(table, *titles):
    return [tuple(row[title] for title in titles) for row in table.texts()]


async def test_block_goes_between_two_members_windows_to_confirmation_and_to_objection(
    bench, window, new_bench, show, answer, until, clock
):
    other = await new_bench("m2-dealer")
    their_window = MainWindow(other.settings)
    their_window.attach(other)
    await show(their_window, 1366, 768)
    theirs = other.open_panel("blocks", tab="inbox")
    for price in ("150.005", "150.100"):
        form = bench.open_panel("block-form")
        fill_in(form, price)
        press(form, "Review the application…")
        await answer(bench, "Apply")
        await until(lambda form=form: not form.price.text())
    await until(lambda: len(theirs.inbox.rows) == 2)
    clock.set(clock.now() + timedelta(seconds=62))
    other.tick()
    assert cells(theirs.inbox, "Ref.", "Time left", "We", "Price", "Applicant") == [
        ("B1", "8:58", "Sell", "150.005", "First (M1)"),
        ("B2", "8:58", "Sell", "150.100", "First (M1)"),
    ]
    assert net(other, "X1") == -1000

    theirs.inbox.select("#B1")
    press(theirs, "Confirm")
    theirs.inbox.select("#B2")
    press(theirs, "Object…")
    (await until(lambda: other.dialogs))[0].field.setText("<b>Not our price</b>")
    await answer(other, "OK")

    ours = bench.open_panel("blocks")
    expected = [
        ("Reversed", "m2-dealer objected: <b>Not our price</b>"),
        ("Confirmed", "Confirmed by m2-dealer."),
    ]
    await until(lambda: cells(ours.applications, "Status", "Remark") == expected)
    await until(lambda: (net(bench, "H1"), net(other, "X1")) == (500, -500))
    await until(lambda: cells(ours.days, "High", "Volume") == [("150.005", "500")])


async def test_form_checks_as_one_types_and_new_terms_need_new_consent(bench, show):
    form = await show(BlockForm(bench))
    assert form.violations.text() == ""
    assert form.window_left.text() == "The window closes in 19:55:00, at 05:55."
    fill_in(form, "150.003", "499")
    assert [v.code for v in form.violations.violations] == ["tick", "block-minimum"]
    assert not form.review.isEnabled()
    form.price.setText("150.005")
    form.quantity.setText("５００")
    bench.tick()
    assert [v.field for v in form.violations.violations] == ["consent"]
    form.consent.click()
    bench.tick()
    assert form.review.isEnabled()


async def test_enter_in_the_review_goes_back_and_a_double_click_applies_once(bench, show, until):
    form, blocks = await show(BlockForm(bench)), bench.desk.feature(Blocks)
    fill_in(form)
    form.review.click()
    (review,) = await until(lambda: bench.dialogs)
    assert "750,025,000 JPY" in [label.text() for label in review.findChildren(QLabel)]
    QTest.keyClick(review, Qt.Key.Key_Return)
    await until(lambda: not bench.dialogs and form.review.isEnabled())
    assert blocks.items == {}
    for _ in range(2):
        form.review.click()
    (review,) = await until(lambda: bench.dialogs)
    for _ in range(2):
        review.confirm.click()
    await until(lambda: net(bench, "H1"))
    assert len(blocks.items) == 1
    await until(lambda: not form.review.isEnabled())


async def test_price_outside_the_tolerance_needs_a_supervisors_token(bench, show, until, answer):
    form = await show(BlockForm(bench))
    fill_in(form, "152.000")
    form.review.click()
    await answer(bench, "Override once")
    (await until(lambda: bench.dialogs))[0].field.setText("supervisor")
    await answer(bench, "OK")
    assert await until(lambda: net(bench, "H1")) == 500


async def test_dealers_own_token_is_no_second_approval(bench, window, until, answer):
    policy = Policy(second_person=True)
    bench.desk.feature(Blocks).set_policy(policy, User("supervisor", Role.SUPERVISOR))
    form = bench.open_panel("block-form")
    fill_in(form)
    form.review.click()
    await answer(bench, "Ask for approval")
    await until(lambda: not form.price.text())
    press(bench.open_panel("blocks"), "Approve…")
    for token in ("dealer", "supervisor"):
        (prompt,) = await until(lambda: bench.dialogs)
        assert ("someone else" in prompt.text.text()) == (token == "supervisor")
        prompt.field.setText(token)
        await answer(bench, "OK")
    assert net(bench, "H1") == 0
    await answer(bench, "Approve and apply")
    assert await until(lambda: net(bench, "H1")) == 500


async def test_draft_and_template_survive_a_restart(new_bench, show, until, answer, tmp_path):
    path = tmp_path / "settings.json"
    bench = await new_bench(settings=Settings(path))
    form = await show(BlockForm(bench))
    fill_in(form)
    whole = form.typed()
    for command in ("block-form.save-draft", "block-form.save-template"):
        bench.commands.run(command, form.price)
        (await until(lambda: bench.dialogs))[0].field.setText("月末 fix")
        await answer(bench, "OK")
    await until(lambda: form.saved.currentText() == "Template: 月末 fix")
    bench.settings.save()
    form = await show(BlockForm(await new_bench(settings=Settings.load(path))))
    for expected in (whole, whole | {"price": "", "consent": ""}):
        QTest.keyClick(form.saved, Qt.Key.Key_Down)
        form.refresh()
        assert form.typed() == expected


async def test_newcomer_receives_a_block_and_prints_its_confirmation(
    bench, window, until, tmp_path, monkeypatch
):
    async def choose_target(*asked):
        return path

    path = tmp_path / "block.pdf"
    monkeypatch.setattr(bench, "choose_target", choose_target)
    bench.commands.run("block.invite")
    await until(lambda: net(bench, "H1"))
    panel = bench.open_panel("blocks", tab="inbox")
    await until(lambda: panel.tabs.tabText(1) == "Inbox (1)")
    panel.inbox.select("#B1")
    press(panel, "Print…")
    await until(path.exists)
    text = " ".join(PdfReader(path).pages[0].extract_text().split())
    for words in ("500 lots (5,000,000 USD)", "Second (M2)", "until 2026-12-15 10:10:00 JST"):
        assert words in text
    assert "X1" not in text


async def test_disapproved_block_is_explained_and_copied_back_to_the_form(
    bench, window, until, answer
):
    form = bench.open_panel("block-form")
    fill_in(form)
    form.parties[Side.SELL].other.setText("X9")
    form.consent.click()
    press(form, "Review the application…")
    typed = form.typed()
    await answer(bench, "Apply")
    panel = bench.open_panel("blocks")
    await until(lambda: cells(panel.applications, "Status") == [("Disapproved",)])
    QTest.keyClick(panel.applications.view, Qt.Key.Key_Return)
    assert "details given for X9" in (await answer(bench, "Close")).text.text()
    press(panel, "Copy to form")
    assert form.typed() == typed | {"consent": ""}


async def test_fill_on_the_wrong_account_is_corrected(bench, window, until, answer):
    order = OrderRequest(
        account="H1", symbol=USDJPY, side=Side.BUY, quantity=10, type=OrderType.MARKET
    )
    bench.desk.orders.submit(order)
    panel = bench.open_panel("corrections")
    (fill,) = await until(lambda: panel.fills.rows)
    panel.fills.select(fill.id)
    press(panel, "Correct…")
    (form,) = await until(lambda: bench.dialogs)
    form.reason.setText("The ticket was still on the house account")
    assert not form.confirm.isEnabled()
    form.account.set_account("C1")
    assert "H1 −10 USD/JPY, C1 +10 USD/JPY" in form.summary.text()
    assert "2026-12-16 06:55 JST" in form.summary.text()
    await answer(bench, "Apply")
    await until(lambda: cells(panel.applications, "Status") == [("Approved",)])
    assert (net(bench, "H1"), net(bench, "C1")) == (0, 10)
    assert bench.desk.books.ledgers["C1"].position(USDJPY).average(Side.BUY) == Decimal("150.010")
