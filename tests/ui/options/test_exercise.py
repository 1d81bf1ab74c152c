from dataclasses import replace

from terminal.api.commands import SaveAccount
from tests.ui.options.conftest import FUTURE, series
from tests.ui.printing.pages import pages, save_as

CALL, PUT = series("C:135.00"), series("P:135.00")
AT_EXPIRY = "At expiry, if the future stays here"


async def turn_to(pit, panel, tab):
    panel.tabs.setCurrentIndex(tab)
    await pit.settle()


async def test_exercise_says_what_it_costs_makes_futures_and_can_be_withdrawn(pit, bench, answer):
    await pit.hold("H1", CALL, 5, "0.68")
    panel, ledger = await pit.open("exercises"), bench.desk.books.ledgers["H1"]
    assert panel.deadline.text() == "Today's exercises are taken until 16:00: 6 h 0 min left"
    pit.click(panel.holdings, 0)
    pit.keys("E")
    form = await pit.form()
    pit.enter(form.lots, "6")
    assert "has 5 long lots" in form.violations.text()
    pit.enter(form.lots, "2")
    assert form.summary.text().startswith("This buys 2 JGB10 2027-03 at 135.00.")
    assert "520,000 JPY more" in form.warning.text()  # 2 × (0.66 bid - 0.40)
    await pit.confirm(form)
    assert (ledger.position(CALL).net, ledger.position(FUTURE).net) == (3, 2)
    await turn_to(pit, panel, 1)
    pit.click(panel.instructions, 0)
    pit.press(panel, "Withdraw")
    await answer(bench, "Withdraw")
    await pit.until(lambda: not panel.instructions.rows)
    assert (ledger.position(CALL).net, ledger.position(FUTURE).net) == (5, 0)


async def test_suspension_and_the_deadline_stop_an_exercise(pit):
    await pit.hold("H1", CALL, 5, "0.68")
    panel = await pit.open("exercises")
    panel.holdings.menu_actions[-1].trigger()
    await pit.until(lambda: "suspended exercise of all" in panel.deadline.text())
    pit.click(panel.holdings, 0)
    pit.press(panel, "Exercise…")
    form = await pit.form()
    assert "suspended" in form.violations.text()
    await pit.go("15T16:00")
    assert "Give it on 2026-12-16" in form.violations.text()
    assert not form.confirm.isEnabled()
    form.reject()


async def test_expiry_does_what_was_foretold_and_an_assignment_has_a_notice(pit, bench, tmp_path):
    await pit.go("30T10:00")
    for held in (("H1", CALL, 5, "0.40"), ("H1", PUT, 1, "0.01"), ("C1", CALL, -2, "0.40")):
        await pit.hold(*held)
    panel = await pit.open("exercises")
    pit.click(panel.holdings, 1)
    pit.press(panel, "Decline…")
    form = await pit.form()
    pit.enter(form.lots, "1")
    assert "in the money by 400,000 JPY" in form.warning.text()
    await pit.confirm(form)
    assert pit.cells(panel.holdings, "Account", AT_EXPIRY) == [
        ("C1", "Likely assigned: Sell 2 JGB10 2027-03 at 135.00"),
        ("H1", "Exercised: Buy 4 JGB10 2027-03 at 135.00"),
        ("H1", "Lapses"),
    ]
    await pit.go("30T16:00")
    await turn_to(pit, panel, 2)
    rows = pit.cells(panel.endings, "Account", "Outcome", "Lots")
    assert sorted(rows) == [
        ("C1", "Assigned", "2"),
        ("H1", "Exercised at expiry", "4"),
        ("H1", "Lapsed", "1"),
        ("H1", "Lapsed", "1"),
    ]
    pit.click(panel.endings, rows.index(("C1", "Assigned", "2")))
    pit.press(panel, "Print notices…")
    await save_as(bench, pit.until, path := tmp_path / "notice.pdf")
    await pit.until(lambda: any("Saved" in str(note.text) for note in bench.desk.notes.recent))
    (page,) = pages(path)
    assert "Notice of assignment" in page
    assert f"You have sold 2 lots of {FUTURE} at 135.00." in page
    assert CALL in page


async def test_premium_is_due_a_day_later_from_a_non_resident(pit, bench):
    abroad = replace(bench.desk.books.ledgers["C1"].account, non_resident=True)
    await pit.do(SaveAccount(details=abroad))
    await pit.hold("H1", CALL, -1, "0.66")
    await pit.hold("C1", CALL, 2, "0.68")
    panel = await pit.open("premiums")
    assert pit.cells(panel.due, "Account", "Pays", "Receives", "Due by") == [
        ("H1", "", "660,000", "2026-12-16 12:00"),
        ("C1", "1,360,000", "", "2026-12-17 12:00"),
    ]
