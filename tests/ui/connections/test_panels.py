from decimal import Decimal

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from terminal.core.orders import Status
from terminal.ui.kit import ProductPicker
from terminal.ui.shell.features import panels
from terminal.ui.trading import preview
from tests.gateways.fix.broker import USDJPY, buy

LEFT = Qt.MouseButton.LeftButton


def click_row(table, n):
    middle = table.view.visualRect(table.model.index(n, 0)).center()
    QTest.mouseClick(table.view.viewport(), LEFT, pos=middle)


def listed(table, *titles):
    return [tuple(row[title] for title in titles) for row in table.texts()]


async def test_each_connection_is_offered_its_own_panels(bench, new_bench):
    def offered(desk):
        return {spec.name for spec in panels() if spec.available(desk)}

    fix, http = offered(bench.desk), offered((await new_bench("supervisor")).desk)
    assert fix - http == {"entered", "fix-messages"}
    assert {"give-ups", "option-trades"} <= http - fix
    assert not [name for name in fix if "block" in name]


async def test_only_the_profiles_products_are_listed(window, bench):
    watchlist = bench.open_panel("watchlist")
    assert [contract.symbol for contract in watchlist.table.rows] == [USDJPY]
    assert ProductPicker(bench).matches("jpy") == [USDJPY]


async def test_missing_margin_rate_is_shown_typed_in_and_marked(window, bench, terminal, until):
    def ticket_says():
        return preview.figures(bench.desk, buy(1, "149"), bench.desk.orders.check(buy(1, "149")))[1]

    await terminal.place(buy(2, "150.010"), Status.FILLED)
    margin, panel = bench.open_panel("margin"), bench.open_panel("entered")
    await until(lambda: margin.source.text() == "⚠ No margin rate entered: USD/JPY")
    assert ticket_says() == "No margin rate has been entered."
    assert panel.table.texts()[0]["Source"].startswith("⚠ Missing")

    click_row(panel.table, 0)
    QTest.keyClick(panel.table.view, Qt.Key.Key_Return)
    (form,) = await until(lambda: bench.dialogs)
    QTest.keyClicks(form.value, "60.000")
    assert "60000 or 60" in form.problems.text() and not form.confirm.isEnabled()
    form.value.selectAll()
    QTest.keyClicks(form.value, "60,000")
    QTest.keyClick(form.value, Qt.Key.Key_Return)

    await until(lambda: listed(panel.table, "Value", "Source") == [("60,000", "Typed in")])
    await until(lambda: margin.source.text().startswith("From entered figures"))
    ledger = bench.desk.books.ledgers["H1"]
    assert bench.desk.margin.statement(ledger, "JPY").base == Decimal(120_000)
    assert ticket_says().endswith("(entered figures)")


async def test_file_is_imported_whole_or_not_at_all(window, bench, broker, tmp_path, until, answer):
    path, panel = tmp_path / "opening.csv", bench.open_panel("entered")

    async def choose(rows):
        path.write_text(f"口座,銘柄,売買,数量,建値,証拠金,通貨,残高\n{rows}", "cp932")
        bench.tick()
        QTest.mouseClick(panel.buttons[1], LEFT)
        (picker,) = await until(lambda: bench.dialogs)
        picker.findChild(object, "fileNameEdit").setText(str(path))
        picker.accept()
        return await until(lambda: next((x for x in bench.dialogs if x is not picker), None))

    good = 'H1,usdjpy,売,5,150.105,"60,000",JPY,"1,000,000"\n'
    form = await choose(f"{good}H9,usdjpy,買,1,150.1,,,\n")
    assert form.problems.text() == "✕ Line 3: “H9” is not one of your accounts."
    assert not form.confirm.isEnabled()
    await answer(bench, "Cancel")

    await choose(good)
    await answer(bench, "Save")
    await until(lambda: panel.table.rows)
    assert listed(panel.table, "Figure", "Value", "Source") == [
        ("Net position", "-5", "opening.csv"),
        ("Cash", "1,000,000", "opening.csv"),
        ("Margin a lot", "60,000", "opening.csv"),
    ]
    positions = bench.open_panel("positions")
    await until(lambda: positions.table.rows)
    assert listed(positions.table, "Short", "Average", "State") == [("5", "150.105", "Entered")]
    assert bench.desk.books.ledgers["H1"].position(USDJPY).net == -5
    assert broker.got("D") == []


async def test_viewer_masks_the_password_spells_fields_and_pauses(window, bench, terminal, until):
    def kinds():
        return [kind for (kind,) in listed(panel.table, "Type")]

    panel = bench.open_panel("fix-messages")
    assert kinds() == ["MarketDataRequest", "Logon", "Logon"]
    click_row(panel.table, 2)
    assert ("554", "Password", "****") in listed(panel.fields, "Tag", "Field", "Value")
    QTest.mouseClick(panel.routine_button, LEFT)
    assert "MarketDataSnapshotFullRefresh" in kinds()
    assert "sesame" not in str(panel.table.texts())

    QTest.mouseClick(panel.pause_button, LEFT)
    await terminal.place(buy(1, "150.010"), Status.FILLED)
    bench.tick()
    assert "NewOrderSingle" not in kinds()
    QTest.mouseClick(panel.pause_button, LEFT)
    QTest.keyClicks(panel.table.filter_box, "150=F")
    await until(lambda: kinds() == ["ExecutionReport"])
