from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from itertools import count

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from terminal.api.commands import MoveCash, PlaceOrder, SaveAccount
from terminal.api.practice import MoveClock, Publish
from terminal.core.orders import Duration, OrderRequest, OrderType, Side
from terminal.practice.users import OPERATOR

USDJPY = "TFX:USD/JPY"


class World:
    """What happens at the exchange, away from the terminal under test."""

    def __init__(self, exchange, quote, until):
        self.exchange, self._quote, self._until, self._ids = exchange, quote, until, count()

    def do(self, command):
        assert not self.exchange.handle(command, OPERATOR).violations

    def trade(self, account, lots, price, symbol=USDJPY):
        """Negative lots are sold. The market is left two ticks wide, on that price."""
        price, spread = Decimal(price), 2 * self.exchange.venues.contract(symbol).tick
        bid = price - spread if lots > 0 else price
        self._quote(symbol, bid, bid + spread, lots=1000)
        terms = {"side": Side.BUY if lots > 0 else Side.SELL, "quantity": abs(lots)}
        request = OrderRequest(
            account=account, symbol=symbol, type=OrderType.MARKET, duration=Duration.IC, **terms
        )
        id = f"o{next(self._ids)}"
        self.do(PlaceOrder(order_id=id, chain=id, request=request))

    def quote(self, bid, ask, symbol=USDJPY):
        self._quote(symbol, bid, ask, lots=1000)

    def cash(self, account, amount, currency="JPY", advanced=False):
        moved = {"currency": currency, "amount": Decimal(amount), "advanced": advanced}
        self.do(MoveCash(id=f"c{next(self._ids)}", account=account, **moved))

    def change(self, account, **details):
        known = self.exchange.books.ledgers[account].account
        self.do(SaveAccount(details=replace(known, **details)))

    def publish(self, symbol=USDJPY, **terms):
        self.do(Publish(symbol=symbol, **terms))

    def go_to(self, time):
        self.do(MoveClock(to=datetime.fromisoformat(f"2026-12-{time}+09:00")))

    def close_short(self, account="C1"):
        """Tuesday's close finds 100 lots, needing 6,000,000, down 5,000,000: 1,000,000 short."""
        self.trade(account, 100, "150.000")
        self.publish(settlement=Decimal(145))
        self.go_to("16T09:00")
        self.quote("145.000", "145.010")

    async def reach(self, bench):
        """Returns once the terminal has heard it all, and has drawn it."""
        desk, exchange = bench.desk, self.exchange

        def tops(depths):
            return {s: (d.bid, d.ask) for s, d in depths.items() if d.bid}

        await self._until(
            lambda: (
                desk.books.ledgers == exchange.books.ledgers
                and desk.books.terms == exchange.books.terms
                and tops(desk.prices.depths) == tops(exchange.depths())
            )
        )
        desk.tend()
        bench.tick()


@pytest.fixture
def world(exchange, quote, until):
    return World(exchange, quote, until)


@pytest.fixture
def click():
    """`click(table, row, column)`, or `click(button)`, or `click(tab_bar, index)`."""

    def press(widget, row=None, column=0):
        if row is None:
            assert widget.isVisible()
            QTest.mouseClick(widget, Qt.LeftButton)
        elif hasattr(widget, "tabRect"):
            QTest.mouseClick(widget, Qt.LeftButton, pos=widget.tabRect(row).center())
        else:
            column += sum(widget.view.isColumnHidden(n) for n in range(column + 1))
            at = widget.view.visualRect(widget.model.index(row, column)).center()
            QTest.mouseClick(widget.view.viewport(), Qt.LeftButton, pos=at)
            widget.view.setFocus()

    return press


@pytest.fixture
def enter():
    """Types over what a field holds."""

    def type_in(field, text):
        field.selectAll()
        QTest.keyClicks(field, text)

    return type_in


@pytest.fixture
def dialog(until):
    async def opened(bench):
        return (await until(lambda: bench.dialogs))[-1]

    return opened


@pytest.fixture
def cells():
    """`cells(table, "Long", "Short")` gives those columns of each row."""
    return lambda table, *titles: [tuple(row[t] for t in titles) for row in table.texts()]
