from decimal import Decimal

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from terminal.core.orders import Duration, OrderRequest, Side
from terminal.desk.delivery.deltas import OptionDeltas
from terminal.ui.futures.contract import ContractPanel
from terminal.ui.futures.exposure import ExposurePanel
from terminal.ui.futures.position_limits import PositionLimitsPanel
from terminal.ui.kit import ProductPicker, Token

CNH = "HKEX:USD/CNH:2027-03"


async def test_sheet_follows_the_product_and_doubts_unknown_holidays(bench, show, back):
    panel = await show(ContractPanel(bench))
    assert ("Tick value", "50 JPY") in panel.lines
    picker = panel.findChild(ProductPicker)
    back.enter(picker, f"{CNH}\r")
    bench.tick()
    assert {("Tick value", "10 CNH"), ("Last trading day", "2027-03-15")} <= set(panel.lines)
    assert "12-10 08:30 to 18:30 HKT\n12-10 09:30 to 19:30 JST" in [v for _, v in panel.lines]
    bench.set_symbol("HKEX:INR/CNH:2027-06")
    bench.tick()
    assert "Mumbai" in panel.warning.text()
    assert panel.warning.isVisible()


async def test_exposure_adds_up_exchanges_and_pending_deliveries(bench, show, back, quote):
    back.hold("H1", "TFX:USD/JPY", 10, "150.000")
    back.hold("C1", CNH, -2, "7.5000")
    back.hold("H1", "HKEX:USD/CNH:2026-12", 3, "7.0000")
    back.hold("H1", "JPX:JGB10:2027-03", 1, "135.00")
    back.go_to("14T21:00")
    quote("TFX:USD/JPY", "149.995", "150.005")
    quote("TFX:CNH/JPY", "19.999", "20.001")
    panel = await show(ExposurePanel(bench))
    await back.reach(bench)
    panel.refresh()
    assert back.cells(panel.table, "Currency", "Net", "Of which deliveries", "In JPY") == [
        ("CNH", "-600,000.00", "-2,100,000.00", "-12,000,000"),
        ("JPY", "-15,000,000", "", "-15,000,000"),
        ("USD", "+200,000.00", "+300,000.00", "+30,000,000"),
    ]
    places = {bar.name: place for bar, place in panel.chart.places()}
    assert places["USD"].width() // 2 == places["JPY"].width()
    image = panel.chart.grab().toImage()
    assert image.pixelColor(places["USD"].center()) == bench.theme.colour(Token.BUY)
    assert image.pixelColor(places["JPY"].center()) == bench.theme.colour(Token.SELL)

    back.click(panel.house)
    bench.tick()
    assert ("USD", "+400,000.00") in back.cells(panel.table, "Currency", "Net")
    QTest.keyClicks(panel.scope, "C1")
    bench.tick()
    assert back.cells(panel.table, "Net") == [("+1,500,000.00",), ("-200,000.00",)]


async def test_options_delta_takes_headroom_from_the_next_order(bench, desk, show, back):
    back.hold("H1", CNH, 100, "7.1000")
    back.hold("H1", "HKEX:USD/CNH-M:2027-03", 50, "7.1000")
    back.hold("H1", "HKEX:CNH/USD:2027-03", 40, "1.4000")
    panel = await show(PositionLimitsPanel(bench))
    await back.reach(bench)
    figures = ("Holder", "Net", "Room long", "Room short")
    assert back.cells(panel.usage, *figures) == [("House", "90", "29,910", "30,090")]
    back.click(panel.delta_button)
    form = await back.dialog(bench)
    back.enter(form.delta, "lots")
    assert not form.confirm.isEnabled()
    back.enter(form.delta, "-29,900")
    assert form.confirm.isEnabled()
    back.enter(form.delta, "29,900")
    await back.confirm(bench, form)
    assert back.cells(panel.usage, *figures) == [("House", "29,990", "10", "59,990")]

    def codes(lots):
        terms = {"side": Side.BUY, "price": Decimal("7.1"), "duration": Duration.DAY}
        request = OrderRequest(account="H1", symbol=CNH, quantity=lots, **terms)
        return [violation.code for violation in desk.orders.check(request).violations]

    assert (codes(10), codes(11)) == ([], ["position-limit"])
    desk.gate.option_deltas.clear()
    restarted = OptionDeltas(desk)
    for paper in desk.state.image.papers:
        restarted.apply(paper)
    assert codes(11) == ["position-limit"]


async def test_five_hundred_lots_in_a_month_are_reported(bench, show, back, printed):
    back.hold("C1", CNH, -500, "7.1000")
    back.hold("H1", CNH, 499, "7.1000")
    panel = await show(PositionLimitsPanel(bench))
    await back.reach(bench)
    tabs = panel.tabs.tabBar()
    QTest.mouseClick(tabs, Qt.LeftButton, pos=tabs.tabRect(1).center())
    assert back.cells(panel.large, "Holder", "Short") == [("C1", "500")]
    assert f"C1 {CNH} 0 500 500" in await printed(bench, panel.print_button)
