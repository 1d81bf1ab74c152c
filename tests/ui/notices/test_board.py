from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from terminal.ui.notices.board import Notices


async def test_notice_given_from_the_window_is_listed_on_every_terminal(
    new_bench, show, qtbot, until
):
    panel = await show(Notices(await new_bench("supervisor")))
    qtbot.mouseClick(panel.findChild(QPushButton), Qt.MouseButton.LeftButton)
    [form] = await until(lambda: panel.bench.dialogs)
    qtbot.keyClicks(form.remark, "<b>Drill</b>")
    qtbot.mouseClick(form.confirm, Qt.MouseButton.LeftButton)
    dealer = await show(Notices(await new_bench("dealer")))
    [row] = await until(dealer.table.texts)
    assert (row["Subject"], row["Notice"]) == (
        "Halt",
        "Trading in TFX:USD/JPY is halted. <b>Drill</b>",
    )
    assert dealer.findChild(QPushButton) is None
