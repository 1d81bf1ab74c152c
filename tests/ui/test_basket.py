import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from terminal.core.orders import Status
from terminal.ui.baskets.panel import BasketPanel
from tests.desk.rig import buy

PASTED = (
    "Pair\tB/S\tQty\tPrice\tTIF\n"
    "usdjpy\tB\t10\t149.9\tday\n"
    "usdjpy\tB\t5\t149.8021\tday\n"
    "usdjpy\tS\t250\t151\tweek\n"
)


def press(*keys):
    for key in keys:
        assert QApplication.focusWidget()
        QTest.keySequence(QApplication.focusWidget(), key)


def write(text):
    for letter in text:
        QTest.keyClick(QApplication.focusWidget(), letter)


def column(panel, title):
    return [row[title] for row in panel.table.texts()]


@pytest.fixture
async def panel(bench, show):
    panel = await show(BasketPanel(bench), 1100, 400)
    panel.setFocus()
    return panel


@pytest.fixture
def settled(bench, panel, until):
    async def wait(*states):
        await until(lambda: panel.basket.tally and column(panel, "State") == list(states))
        panel.activateWindow()  # with no window manager, a dialog does not hand the focus back
        await until(panel.isActiveWindow)
        bench.tick()

    return wait


def paste(text):
    QApplication.clipboard().setText(text)
    press("Ctrl+V")


async def test_paste_mend_and_send_once(bench, desk, panel, settled, answer, exchange):
    paste(PASTED)
    await settled("Ready", "✕ Faulty", "Ready")
    assert not panel.send_button.isEnabled()
    assert "off the 0.005 tick" in panel.detail.text()
    write("149.8")
    press("Return")
    await settled("Ready", "Ready", "Ready")
    assert panel.summary.text() == "Ready: 3. Lots to buy: 15. Lots to sell: 250."
    press("Ctrl+Return", "Ctrl+Return")
    await answer(bench, "Send")
    await settled("Working", "Working", "Working")
    assert not (panel.send_button.isEnabled() or bench.dialogs)
    live = exchange.books.live.values()
    assert sorted(str(order.request.price) for order in live) == ["149.8", "149.9", "151"]

    paste(PASTED.replace("149.8021", "149.800"))
    await settled("✕ Faulty", "✕ Faulty", "✕ Faulty")
    assert "sent this order from a basket" in panel.detail.text()
    QTest.mouseClick(panel.again_button, Qt.LeftButton)
    await settled("Ready", "Ready", "Ready")
    press("Ctrl+Return")
    await answer(bench, "Do not send")
    assert [item.status for item in desk.state.instructions.values()] == [Status.WORKING] * 3


async def test_a_dropped_file_and_its_ambiguous_lots(panel, settled, tmp_path):
    path = tmp_path / "注文.csv"
    rows = ["銘柄,売買,数量,価格,有効期限", *(f'米ドル/円,買,"{n},000",149,当日' for n in (1, 2))]
    path.write_text("\r\n".join(rows), "cp932")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    drop = QDropEvent(QPointF(9, 9), Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier)
    panel.dropEvent(drop)
    await settled("? Unclear", "? Unclear")
    question = panel.question
    assert question.text.text() == "Row 1, Lots: what does “1,000” mean?"
    assert [answer.text() for answer in question.answers] == ["1", "1000"]
    question.others.click()
    QTest.mouseClick(question.answers[1], Qt.LeftButton)
    await settled("Ready", "Ready")
    assert column(panel, "Lots") == ["1,000", "2,000"]
    assert not question.isVisible()


async def test_a_row_is_typed_in_and_the_verdict_follows_the_account(desk, panel, settled, until):
    press("Ins")
    await until(panel.editor.field.isVisible)
    for cell in ("", "b", "100", "limit", "149", "day"):
        write(cell)
        press("Tab")
    await settled("Ready")
    press(*["Left"] * 6)
    write("c1")
    press("Return")
    await until(lambda: column(panel, "Account") == ["C1"])
    await settled("Ready")
    desk.orders.submit(buy(67, "149", account="C1"))
    await settled("✕ Faulty")  # 167 lots need ¥10,020,000
    write("x")
    press("Esc", "Del")
    await settled()


async def test_one_edit_fills_every_selected_row(panel, settled):
    paste("symbol,side,qty,price\nusdjpy,buy,1,149\nusdjpy,buy,2,149\n")
    await settled("✕ Faulty", "✕ Faulty")
    press("Ctrl+A", "F2")
    write("week")
    press("Return")
    await settled("Ready", "Ready")
    assert column(panel, "Duration") == ["Week", "Week"]


async def test_unsent_rows_outlast_a_bad_paste_and_are_replaced_only_if_asked(
    bench, panel, settled, until, answer
):
    paste(PASTED)
    await settled("Ready", "✕ Faulty", "Ready")
    paste("<b>no table</b>")
    await until(lambda: "needs a header row" in panel.detail.text())
    bench.tick()
    paste(PASTED)
    await answer(bench, "Add to them")
    await until(lambda: column(panel, "Row") == list("123456"))
