from decimal import Decimal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from terminal.api.practice import Publish
from terminal.desk.limits import Mode
from terminal.ui.futures.expiries import ExpiriesPanel

DECEMBER, JANUARY = "HKEX:USD/CNH:2026-12", "HKEX:USD/CNH:2027-01"


@pytest.fixture
async def panel(bench, show):
    return await show(ExpiriesPanel(bench))


@pytest.fixture
def roll(panel, bench, back, quote):
    async def opened(account="H1"):
        back.hold(account, DECEMBER, 5, "7.1000")
        quote(DECEMBER, "7.1000", "7.1002", lots=2)
        quote(JANUARY, "7.0900", "7.0902")
        await back.reach(bench)
        back.click(panel.table, 0)
        bench.tick()
        QTest.keyClick(panel.table.view, Qt.Key_R)
        return await back.dialog(bench)

    return opened


async def test_month_that_would_be_delivered_is_warned_of_every_day(panel, bench, desk, back):
    back.hold("H1", DECEMBER, 5, "7.1000")
    back.hold("C1", "HKEX:EUR/CNH:2026-12", -1, "7.8000")
    back.hold("H1", "ICE:EUR/USD:2027-03", 1, "1.10000")
    await back.reach(bench)
    assert back.cells(panel.table, "Last day", "Days", "At expiry") == [
        ("2026-12-14", "4", "⚠ Cash"),
        ("2026-12-14", "4", "⚠ Delivery"),
        ("2027-03-15", "96", "Delivery"),  # it is still the 9th in New York
    ]
    back.go_to("10T21:00")
    await back.reach(bench)
    told = [text.split()[0] for text in back.deadlines(desk)]
    assert sorted(told) == ["HKEX:EUR/CNH:2026-12", DECEMBER, DECEMBER]


async def test_days_of_warning_are_the_users_to_set(panel, bench, desk, back):
    back.enter(panel.days, "2\r")
    back.hold("H1", DECEMBER, 5, "7.1000")
    await back.reach(bench)
    assert back.cells(panel.table, "At expiry") == [("Delivery",)]
    assert not back.deadlines(desk)
    back.click(panel.all_months)
    bench.tick()
    assert (JANUARY, "") in back.cells(panel.table, "Contract", "Account")


async def test_roll_opens_only_as_many_lots_as_have_closed(roll, bench, desk, back, quote, until):
    form = await roll()
    # 0.0098 on 5 lots of 100,000 dollars.
    assert "-0.0098, or 4,900.00 CNH in your favour" in form.summary.text()
    await back.confirm(bench, form)

    def held():
        return [desk.books.ledgers["H1"].position(s).net for s in (DECEMBER, JANUARY)]

    await until(lambda: held() == [3, 2])
    quote(DECEMBER, "7.1000", "7.1002")
    await until(lambda: held() == [0, 5])


async def test_neither_leg_goes_if_the_far_one_is_at_fault(roll, desk, back):
    form = await roll()
    back.enter(form.far_price, "7.09025")
    assert [v.code for v in form.violations.violations] == ["tick"]
    QTest.keyClick(form.far_price, Qt.Key_Return)
    back.enter(form.far_price, "7.0902")
    back.enter(form.lots, "6")
    assert "5 lots are open" in form.violations.text()
    back.enter(form.lots, "5")
    desk.controls.set_mode(Mode.REDUCE_ONLY)
    assert not form.check()
    assert not desk.state.instructions
    back.click(form.cancel)


@pytest.mark.parametrize(("far_margin", "allowed"), [(10_000, True), (13_000, False)])
async def test_customers_roll_counts_the_margin_that_the_near_leg_frees(
    roll, back, far_margin, allowed
):
    back.cash("C1", 60_000, "CNH")
    back.do(Publish(symbol=DECEMBER, margin=Decimal(10_000)))
    back.do(Publish(symbol=JANUARY, margin=Decimal(far_margin)))
    form = await roll("C1")
    assert form.confirm.isEnabled() == allowed
    back.click(form.cancel)
