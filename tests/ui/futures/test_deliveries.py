import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from terminal.ui.futures.deliveries import DeliveriesPanel

EURO, KORUNA, CNH = "ICE:EUR/USD:2026-12", "ICE:EUR/CZK:2026-12", "HKEX:USD/CNH:2026-12"


@pytest.fixture
async def bench(new_bench):
    return await new_bench("back-office")


@pytest.fixture
async def panel(bench, show):
    return await show(DeliveriesPanel(bench))


@pytest.fixture
def open_step(panel, bench, back):
    async def opened(name):
        panel.activateWindow()
        back.click(panel.steps, [step for (step,) in back.cells(panel.steps, "Step")].index(name))
        bench.tick()
        back.click(panel.fill_button)
        return await back.dialog(bench)

    return opened


@pytest.fixture
def submit(open_step, bench, back):
    async def submitted(name):
        form = await open_step(name)
        for key, field in form.fields.items():
            if field.isVisible() and not field.text():
                back.enter(field, f"<{key}>")
        await back.confirm(bench, form)

    return submitted


def standings(back, panel):
    return dict(back.cells(panel.steps, "Step", "Standing"))


async def test_cls_delivery_is_netted_declared_submitted_and_paid(
    panel, bench, back, open_step, submit, printed
):
    for account, lots in (("H1", -2), ("C1", 7), ("C2", -1)):
        back.hold(account, EURO, lots, "1.10000")
    back.go_to("14T10:30")
    await back.reach(bench)
    assert back.cells(panel.table, "Position", "Through") == [("Long 7", "CLS"), ("Short 3", "CLS")]
    assert back.cells(panel.steps, "Due by", "Your time", "Countdown")[0] == (
        "2026-12-14 12:00 EST",
        "02:00:00",
        "1 h 30 min left",
    )

    form = await open_step("Final Position Statement")
    back.click(form.netted)
    assert "written agreement" in form.violations.text()
    back.click(form.agreement)
    assert form.summary.text().startswith("Long 7:")  # no customer has asked yet
    form.consents.setCurrentRow(0)
    QTest.keyClick(form.consents, Qt.Key_Space)
    await back.confirm(bench, form)
    # C1 nets against the house. C2 did not ask. A lot is 125,000 euros.
    assert back.cells(panel.table, "Position", "Pay", "Receive") == [
        ("Long 5", "687,500.00 USD", "625,000.00 EUR"),
        ("Short 1", "125,000.00 EUR", "137,500.00 USD"),
    ]
    text = await printed(bench, panel.print_button)
    assert "Final Position Statement" in text
    assert "(C) Customer against the firm C1 H1 2" in text

    await submit("CLS Submission")
    back.go_to("16T09:00")
    await back.reach(bench)
    await submit("Payment (Long)")
    assert back.cells(panel.table, "State") == [("Complete",), ("Open",)]
    back.click(panel.table, 1)
    await submit("Notice of alternative delivery (Short)")
    assert back.cells(panel.table, "State") == [("Complete",), ("Complete",)]
    assert [d.lots for d in bench.desk.books.ledgers["C1"].deliveries] == [7]


async def test_statement_is_late_after_noon_and_in_default_after_half_past_three(
    panel, bench, back, submit
):
    back.hold("H1", EURO, 1, "1.10000")
    for time, standing in (("14T12:00", "To do"), ("14T15:30", "Late"), ("14T15:31", "In default")):
        back.go_to(time)
        await back.reach(bench)
        assert standings(back, panel)["Final Position Statement"] == standing
    told = [text for text in back.deadlines(bench.desk) if "Final Position" in text]
    assert ["hour" in told[0], "is late" in told[1], "in default" in told[2]] == [True] * 3
    await submit("Final Position Statement")
    assert back.cells(panel.table, "State") == [("In default",)]


async def test_directive_to_pay_moves_the_koruna_deposit_to_delivery_day(
    panel, bench, back, submit, open_step, printed, until
):
    back.hold("H1", KORUNA, 3, "25.0000")
    back.go_to("14T11:00")
    await back.reach(bench)
    await submit("Delivery Commitment")
    assert back.cells(panel.table, "Pay", "Through") == [("7,500,000.00 CZK", "Non-CLS")]
    assert ("Payment (Long)", "2026-12-15 10:00 GMT") in back.cells(panel.steps, "Step", "Due by")
    back.go_to("14T18:00")
    await back.reach(bench)
    form = await open_step("Directive to pay (Long)")
    assert form.fields["clearing-account:CZK"].text() == "<clearing-account:CZK>"
    assert not form.confirm.isEnabled()
    text = await printed(bench, form.draft)
    assert "draft, not submitted" in text
    assert "<clearing-account:CZK>" in text
    back.click(form.cancel)
    await until(lambda: not bench.dialogs)
    await submit("Directive to pay (Long)")
    assert ("Payment (Long)", "2026-12-16 10:00 CET") in back.cells(panel.steps, "Step", "Due by")


async def test_forms_wait_until_the_month_stops_trading(panel, bench, back, open_step):
    back.hold("H1", EURO, 1, "1.10000")
    await back.reach(bench)
    assert back.cells(panel.table, "State") == [("Still trading",)]
    form = await open_step("Final Position Statement")
    assert "still trading" in form.violations.text()
    assert not form.confirm.isEnabled()
    back.click(form.cancel)


async def test_usd_cnh_seller_pays_dollars_and_a_second_terminal_sees_it(
    panel, bench, back, submit, new_bench, show
):
    back.hold("H1", CNH, -3, "7.1000")
    back.hold("H1", "HKEX:USD/CNH-M:2026-12", 1, "7.1000")  # settled in cash
    back.go_to("15T09:00")
    await back.reach(bench)
    assert back.cells(panel.table, "Pay", "Receive", "On") == [
        ("300,000.00 USD", "2,130,000.00 CNH", "2026-12-16")
    ]
    await submit("Payment (Short)")
    other = await new_bench("dealer")
    theirs = await show(DeliveriesPanel(other))
    await back.reach(other)
    assert back.cells(theirs.table, "State") == [("Complete",)]
