"""January's options, on a future quoted at 135.39 / 135.41. They expire on 30 December."""

from datetime import datetime
from decimal import Decimal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton, QVBoxLayout, QWidget

from terminal.api.practice import MoveClock, Publish
from terminal.core.market import Terms
from terminal.core.orders import Origin, Side
from terminal.desk.limits import Measure
from terminal.practice.users import OPERATOR
from terminal.ui import options, trading
from terminal.ui.shell import features

FUTURE = "JPX:JGB10:2027-03"
STRIKES = tuple(Decimal(f"{n / 2:.2f}") for n in range(268, 275))
QUOTES = {
    "C:135.00": ("0.66", "0.68"),
    "C:135.50": ("0.38", "0.40"),
    "C:136.00": ("0.19", "0.21"),
    "P:135.00": ("0.26", "0.28"),
    "P:135.50": ("0.48", "0.50"),
}


def series(name, month="01"):
    return f"JPX:JGB10:2027-{month}:{name}"


class Pit:
    """What happens at the exchange, and the hands of whoever sits at the terminal."""

    def __init__(self, exchange, bench, until):
        self.exchange, self.bench, self.until = exchange, bench, until

    async def do(self, command):
        assert not self.exchange.handle(command, OPERATOR).violations
        await self.settle()

    async def go(self, time):
        await self.do(MoveClock(to=datetime.fromisoformat(f"2026-12-{time}+09:00")))

    async def hold(self, account, symbol, lots, price):
        side = Side.BUY if lots > 0 else Side.SELL
        self.exchange.trade(account, symbol, side, abs(lots), Decimal(price), origin=Origin.BOOK)
        await self.settle()

    async def settle(self):
        """Returns once the terminal has heard it all, and has drawn it."""
        desk, exchange = self.bench.desk, self.exchange

        def has_heard():
            heard = desk.state.image.bookmarks[""].cursor >= exchange.head
            shown = exchange.market().depths
            return heard and all(desk.prices.depths.get(d.symbol) == d for d in shown)

        await self.until(has_heard)
        self.bench.tick()

    async def open(self, name):
        panel = self.bench.open_panel(name)
        await self.settle()
        return panel

    async def form(self):
        return (await self.until(lambda: self.bench.dialogs))[-1]

    async def confirm(self, form):
        assert form.confirm.isEnabled(), form.violations.text()
        form.confirm.click()
        await self.until(lambda: form not in self.bench.dialogs)
        await self.settle()

    async def send(self, status):
        """Presses the ticket's button, and gives the order once it has this status."""
        orders = self.bench.desk.state.instructions
        before = len(orders)
        self.press(self.bench.open_panel("ticket").send_button)
        await self.until(lambda: len(orders) > before and [*orders.values()][-1].status == status)
        await self.settle()
        return [*orders.values()][-1]

    def press(self, widget, text=None):
        self.bench.tick()
        if text:
            widget = next(b for b in widget.findChildren(QPushButton) if b.text() == text)
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(widget, Qt.LeftButton)
        self.bench.tick()

    def click(self, table, row, column=0, modifier=Qt.NoModifier):
        if isinstance(column, str):
            column = [each.id for each in table.columns].index(column)
        table.view.setFocus()
        table.view.scrollTo(index := table.model.index(row, column))
        at = table.view.visualRect(index).center()
        QTest.mouseClick(table.view.viewport(), Qt.LeftButton, modifier, at)
        self.bench.tick()

    def keys(self, *keys):
        for key in keys:
            QTest.keySequence(QApplication.focusWidget(), key)
            self.bench.tick()

    def enter(self, field, text):
        field.selectAll()
        QTest.keyClicks(field, text)
        self.bench.tick()

    def choose(self, box, text):
        box.setCurrentIndex(index := box.findText(text))
        assert index >= 0
        box.activated.emit(index)
        self.bench.tick()

    @staticmethod
    def cells(table, *ids):
        columns = [next(c for c in table.columns if c.id == id) for id in ids]
        return [tuple(str(column.text(row)) for column in columns) for row in table.rows]


@pytest.fixture
async def bench(new_bench):
    return await new_bench("supervisor")


@pytest.fixture
async def panels(bench, show):
    """Opens only the panels that are asked for, which is much quicker than the whole window."""
    host, opened = await show(QWidget(), 1000, 1000), {}
    layout, specs = QVBoxLayout(host), {spec.name: spec for spec in features.panels()}

    def opener(name, state):
        if name not in opened:
            opened[name] = specs[name].factory(bench)
            layout.addWidget(opened[name], 1)
            opened[name].show()
            layout.activate()
        opened[name].setFocus()
        return opened[name]

    bench.window, bench.opener = host, opener
    trading.install(bench)
    options.install(bench)


@pytest.fixture
async def pit(exchange, quote, bench, until, panels):
    exchange.publish_terms(Terms(symbol=series("OPT", m), strikes=STRIKES) for m in ("01", "02"))
    exchange.publish(Publish(symbol=FUTURE, margin=Decimal(10**6), settlement=Decimal("135.40")))
    quote(FUTURE, "135.39", "135.41")
    for name, (bid, ask) in QUOTES.items():
        quote(series(name), bid, ask, lots=20)
    pit, desk = Pit(exchange, bench, until), bench.desk
    limits = [limit for limit in desk.state.limits if limit.measure is not Measure.DISTANCE]
    assert not desk.controls.set_limits(limits, by=desk.user)
    await pit.settle()
    bench.set_symbol(FUTURE)
    return pit
