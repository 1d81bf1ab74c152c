from decimal import Decimal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from terminal.core.orders import Duration, OrderRequest, Side
from terminal.core.text import Message
from terminal.desk import entries
from terminal.desk.limits import Limit, Measure
from terminal.ui.risk.breaks import BreaksPanel
from terminal.ui.risk.limits import LimitsPanel

ADD, EDIT, REMOVE = range(3)
TEN = Limit(Measure.ORDER_LOTS, Decimal(10))


@pytest.fixture
async def boss(new_bench):
    return await new_bench("supervisor")


async def test_limit_added_by_a_supervisor_stops_the_next_order(
    boss, show, click, dialog, enter, until
):
    panel = await show(LimitsPanel(boss))
    click(panel.editors[ADD])
    form = await dialog(boss)
    for field, bad, good, fault in (
        (form.value, "2.5", "1,000", "whole number"),
        (form.account, "Z9", "H1", "not one of your accounts"),
        (form.product, "usdjpx", "usdjpy", "Did you mean"),
    ):
        enter(field, bad)
        assert fault in form.problems.text()
        assert not form.confirm.isEnabled()
        enter(field, good)
    QTest.keyClick(form.value, Qt.Key_Return)
    await until(lambda: not boss.dialogs)
    terms = {"account": "H1", "symbol": "TFX:USD/JPY", "duration": Duration.DAY}
    order = OrderRequest(side=Side.BUY, quantity=1001, price=Decimal(150), **terms)
    assert [str(v.message) for v in boss.desk.orders.check(order).violations] == [
        "The firm's largest order is 1000 lots."
    ]


async def test_supervisor_edits_and_removes_all_but_the_administrators(
    boss, show, click, dialog, enter, until, answer, cells
):
    boss.desk.gate.preset = (Limit(Measure.POSITION, Decimal(500)),)
    boss.desk.controls.set_limits([TEN])
    panel = await show(LimitsPanel(boss))
    click(panel.table, 0)
    boss.tick()
    assert [button.isEnabled() for button in panel.editors] == [True, False, False]
    click(panel.table, 1)
    boss.tick()
    click(panel.editors[EDIT])
    form = await dialog(boss)
    enter(form.value, "20")
    click(form.confirm)
    shown = [("500", "Administrator (fixed)"), ("20", "Supervisor")]
    await until(lambda: cells(panel.table, "Value", "Set by") == shown and not boss.dialogs)
    click(panel.table, 1)
    boss.tick()
    click(panel.editors[REMOVE])
    await answer(boss, "Remove")
    await until(lambda: boss.desk.state.limits == ())


async def test_dealer_reads_limits_until_a_supervisor_unlocks_them_for_a_while(
    bench, show, click, dialog, enter, until, world
):
    panel = await show(LimitsPanel(bench))
    assert not panel.on_disconnect.isEnabled()
    assert not panel.editors[ADD].isVisible()
    click(panel.call_button)
    prompt = await dialog(bench)
    enter(prompt.field, "supervisor")
    click(prompt.confirm)
    await until(panel.on_disconnect.isEnabled)
    QTest.keyClick(panel.on_disconnect, Qt.Key_Space)
    assert bench.desk.state.image.cancel_on_disconnect
    assert str(bench.desk.notes.recent[-1].text) == "supervisor changed the firm limits."
    world.go_to("15T10:06")
    await until(lambda: panel.status.text() == "Read-only")


async def test_break_stays_until_it_is_cleared_with_a_reason(
    bench, show, click, dialog, enter, until, cells, clock
):
    recorded, recorder = [], bench.desk.recorder
    sides = {"ours": Message("10,000"), "theirs": Message("9,000"), "subject": Message("JPY cash")}
    recorder.record(entries.BreakFound(at=clock.now(), id="b", account="C1", **sides))
    recorder.listeners.append(recorded.append)
    panel = await show(BreaksPanel(bench))
    assert cells(panel.table, "Kawase had", "The exchange has") == [("10,000", "9,000")]
    click(panel.table, 0)
    bench.tick()
    click(panel.clear_button)
    form = await dialog(bench)
    assert not form.confirm.isEnabled()
    enter(form.reason, "Restored from a backup")
    click(form.confirm)
    await until(lambda: not panel.table.rows)
    assert [(e.id, e.by, e.reason) for e in recorded] == [("b", "dealer", "Restored from a backup")]
