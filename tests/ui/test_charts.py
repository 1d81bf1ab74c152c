import json
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from random import Random

import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from terminal.core.orders import Side
from terminal.core.text import InputError
from terminal.ui.charts.axes import Scale, Span
from terminal.ui.charts.depth import DepthChart
from terminal.ui.charts.downloads import Downloads
from terminal.ui.charts.panel import Chart
from terminal.ui.charts.sales import TimeAndSales
from terminal.ui.kit import Theme, Token
from tests.desk.rig import USDJPY, buy, sell

LEFT, NONE, PLAIN = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton, Qt.NoModifier
DOWNLOAD = """商品名,取引日,始値,高値,安値,終値,当日清算価格,取引数量
USD/JPY,2026-12-11,149.1,149.9,148.5,149.6,149.6,"12,000"
USD/JPY,2026-12-14,149.6,150.4,149.2,149.3,149.3,"9,000"
"""


def press(*keys):
    for key in keys:
        QTest.keySequence(QApplication.focusWidget(), key)


def point(widget, x, y, buttons=NONE):
    at = QPointF(x, y)
    QApplication.sendEvent(widget, QMouseEvent(QEvent.MouseMove, at, at, NONE, buttons, PLAIN))


def words(phrases):
    return " ".join(text for phrase in phrases for text, _ in phrase)


@pytest.fixture
async def chart(bench, show, until):
    panel = await show(Chart(bench), 800, 400)
    panel.setFocus()
    await until(lambda: panel.view.scene)
    return panel


@pytest.fixture
def move(desk, clock, quote, chart, until):
    async def move_market(seconds, bid, ask):
        clock.set(clock.now() + timedelta(seconds=seconds))
        quote(USDJPY, bid, ask)
        await until(lambda: desk.prices.depths[USDJPY].bid == Decimal(bid))
        chart.catch_up()

    return move_market


async def test_keys_read_candles_and_change_the_interval(chart, move, until):
    for step in (
        (10, "150.100", "150.110"),
        (10, "149.950", "149.960"),
        (50, "150.020", "150.030"),
    ):
        await move(*step)
    press("Left", "Left")
    said = chart.view.accessibleDescription()
    assert said.startswith("12-15 10:00 O 150.005 H 150.105 L 149.955 C 149.955 -0.050")
    press("2")
    await until(lambda: chart.view.scene.series.interval == 5)
    press("Left")
    assert "O 150.005 H 150.105 L 149.955 C 150.025" in chart.view.accessibleDescription()
    assert chart.intervals.currentText() == "5 min"


async def test_wheel_zooms_and_a_drag_pans(chart, move):
    view, span = chart.view, chart.view.span
    QTest.mousePress(view, LEFT, PLAIN, QPoint(200, 200))
    grabbed = span.place(200)
    point(view, 410, 200, LEFT)
    QTest.mouseRelease(view, LEFT, PLAIN, QPoint(410, 200))
    assert view.place == grabbed
    before, at = span.pitch, QPointF(410, 200)
    turn = QWheelEvent(at, at, QPoint(), QPoint(0, 240), NONE, PLAIN, Qt.NoScrollPhase, False)
    QApplication.sendEvent(view, turn)
    await move(60, "150.100", "150.110")
    assert (span.pitch > before, view.place) == (True, grabbed)
    press("Home")
    assert span.shown()[0] == 0
    press("Space")
    assert span.shown()[-1] == len(view.scene.series.candles) - 1


@pytest.mark.parametrize("theme", [Theme(), Theme(dark=False, buy_red=True)])
async def test_own_orders_and_fills_are_drawn(bench, desk, chart, until, theme):
    bench.set_theme(theme)
    for request in (buy(4), buy(2, "149.995"), buy(3, "149.995"), sell(4, trigger="149.900")):
        desk.orders.submit(request)
    desk.orders.submit(sell(9, "150.500", account="C1"))
    await until(lambda: desk.books.fills and all(i.working for i in desk.state.live.values()))
    await desk.idle()
    chart.catch_up()
    scene = chart.view.scene
    assert {(level.text, str(level.price)) for level in scene.levels} == {
        ("Buy 5", "149.995"),
        ("Sell trigger 4", "149.900"),
        ("Long 4", "150.010"),
    }
    assert words(scene.filled(len(scene.series.candles) - 1)) == "Buy 4 at 150.010"

    def has_buy_line():
        image = chart.view.grab().toImage()
        colour = theme.colour(Token.BUY)
        return any(image.pixelColor(300, y) == colour for y in range(40, image.height()))

    assert has_buy_line()
    press("O")
    chart.catch_up()
    assert not has_buy_line()
    assert not scene.fills


async def test_only_a_practice_market_has_a_made_up_past(desk, chart, until):
    assert chart.view.scene.series.candles[0].made_up
    desk.link.first.welcome = desk.link.welcome.model_copy(update={"practice": False})
    chart.invalidate()
    await until(lambda: len(chart.view.scene.series.candles) == 1)
    assert not chart.view.scene.series.candles[0].made_up
    assert not chart.view.grab().isNull()


async def test_a_download_is_loaded_and_is_there_at_the_next_start(
    bench, new_bench, chart, show, until, tmp_path, monkeypatch
):
    async def choose(*_, **__):
        return [path]

    path = tmp_path / "fx.csv"
    path.write_text(DOWNLOAD, "cp932")
    monkeypatch.setattr(bench, "choose_files", choose)
    press("L")
    await until(lambda: len(chart.view.scene.series.candles) == 3)
    assert words(chart.view.scene.read_out(1)) == (
        "O 149.600 H 150.400 L 149.200 C 149.300 -0.300 Volume 9,000"
    )
    (bad := tmp_path / "bad.csv").write_text("a,b\n")
    with pytest.raises(InputError, match="not the exchange's daily download"):
        await Downloads.of(bench).load([bad])
    again = Chart(await new_bench(settings=bench.settings))
    again.restore_state(json.loads(json.dumps(chart.save_state())))
    await show(again)
    await until(lambda: again.view.scene and len(again.view.scene.series.candles) == 3)


async def test_an_old_download_opens_at_its_last_day(bench, chart, until, tmp_path):
    days = (date(2018, 1, 1) + timedelta(days=n) for n in range(300))
    path = tmp_path / "old.csv"
    path.write_text("product,day,settlement\n" + "".join(f"USD/JPY,{day},110\n" for day in days))
    await Downloads.of(bench).load([path])
    press("7")
    await until(lambda: len(chart.view.scene.series.candles) == 301)
    assert chart.view.span.shown()[-1] == 299
    press("Space")
    assert chart.view.span.shown()[-1] == 300


async def test_charts_follow_the_product_unless_pinned(bench, chart, show, quote, until):
    quote("TFX:EUR/JPY", "160.000", "160.010")
    pinned = Chart(bench)
    pinned.restore_state({"symbol": USDJPY, "interval": 7, "pitch": "wide"})
    await show(pinned)
    bench.set_symbol("TFX:EUR/JPY")
    await until(lambda: chart.view.scene.price == Decimal("160.005") and pinned.view.scene)
    assert (pinned.view.scene.price, pinned.interval) == (Decimal("150.005"), 1)


async def test_time_and_sales(bench, desk, show, until):
    panel = await show(TimeAndSales(bench))
    desk.orders.submit(sell(100))
    await until(lambda: len(panel.table.rows) == 3)
    assert [(row["Price"], row["Lots"], row["Bid"]) for row in panel.table.texts()] == [
        ("", "", "149.995"),
        ("150.000", "▼ 100", "150.000"),
        ("", "", "150.000"),
    ]
    panel.setFocus()
    press("T")
    panel.catch_up()
    assert [(row["Time"], row["Taker"]) for row in panel.table.texts()] == [("10:00:00", "Given")]


async def test_depth_chart_reads_out_what_a_sweep_would_cost(bench, show):
    view = (await show(DepthChart(bench), 600, 300)).view
    assert words(view.read_out()) == "Bids 300 Offers 300 Spread 0.010"
    point(view, 540, 100)
    assert view.pointed()[0] is Side.SELL
    assert words(view.read_out()) == "300 lots to 150.015, average 150.01333"
    assert not view.grab().isNull()


def test_axis_marks_are_on_the_tick_and_far_enough_apart():
    random = Random(1)
    for _ in range(300):
        tick = Decimal(random.choice(("0.005", "0.0001", "0.01", "0.025", "1")))
        low = random.uniform(-5, 200)
        scale = Scale(low, low + float(tick) * 10 ** random.uniform(1, 5), 400, 0)
        marks = scale.marks(tick, 30)
        assert marks
        assert all(not mark % tick for mark in marks)
        assert all(scale.pixel(a) - scale.pixel(b) > 29.9 for a, b in pairwise(marks))


def test_no_zoom_or_pan_leaves_the_chart_empty():
    random = Random(2)
    for count in (1, 5, 5000):
        span = Span(width=100, count=count)
        for _ in range(300):
            span.zoom(random.uniform(0.3, 3), random.uniform(0, 100))
            span.pan(random.uniform(-900, 900))
            assert span.shown()
