"""December 2026's ICE and USD/CNH months stop on Monday the 14th, and deliver on the 16th."""

import unicodedata
from datetime import datetime
from decimal import Decimal
from itertools import count

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from terminal.api.commands import MoveCash
from terminal.api.practice import MoveClock, Publish
from terminal.core.clock import ManualClock
from terminal.core.orders import Origin, Side
from terminal.desk.notes import Topic
from terminal.practice.users import OPERATOR


@pytest.fixture
def clock():
    """A Thursday, with TFX, HKEX and ICE all open."""
    return ManualClock(datetime.fromisoformat("2026-12-10T11:00+09:00"))


class Back:
    """What happens at the exchange, and the hands of whoever sits at the terminal."""

    def __init__(self, exchange, until):
        self.exchange, self._until, self._ids = exchange, until, count()

    def do(self, command):
        assert not self.exchange.handle(command, OPERATOR).violations

    def hold(self, account, symbol, lots, price):
        """Negative lots are short. The month will settle at that price."""
        side = Side.BUY if lots > 0 else Side.SELL
        self.exchange.trade(account, symbol, side, abs(lots), Decimal(price), origin=Origin.BLOCK)
        self.do(Publish(symbol=symbol, settlement=Decimal(price)))

    def cash(self, account, amount, currency):
        id = f"c{next(self._ids)}"
        self.do(MoveCash(id=id, account=account, currency=currency, amount=Decimal(amount)))

    def go_to(self, time):
        """In December, in New York."""
        self.do(MoveClock(to=datetime.fromisoformat(f"2026-12-{time}-05:00")))

    async def reach(self, bench):
        """Returns once the terminal has heard it all, and has drawn it."""
        desk, exchange = bench.desk, self.exchange
        filed = [
            x.event for x in exchange.events(desk.user, 0).events if hasattr(x.event, "filing")
        ]
        await self._until(
            lambda: (
                (desk.books.ledgers, desk.books.terms)
                == (exchange.books.ledgers, exchange.books.terms)
                and desk.prices.depths.keys() >= {s for s, d in exchange.depths().items() if d.bid}
                and all(d.bid == exchange.depth(s).bid for s, d in desk.prices.depths.items())
                and all(event in desk.state.image.papers for event in filed)
            )
        )
        desk.tend()
        bench.tick()

    async def dialog(self, bench):
        return (await self._until(lambda: bench.dialogs))[-1]

    async def confirm(self, bench, form):
        assert form.confirm.isEnabled(), form.violations.text()
        self.click(form.confirm)
        await self._until(lambda: form not in bench.dialogs)
        await self.reach(bench)

    @staticmethod
    def click(widget, row=None):
        if row is None:
            assert widget.isVisible()
            near_its_left = widget.rect().center()
            near_its_left.setX(8)
            QTest.mouseClick(widget, Qt.LeftButton, pos=near_its_left)
        else:
            at = widget.view.visualRect(widget.model.index(row, 0)).center()
            QTest.mouseClick(widget.view.viewport(), Qt.LeftButton, pos=at)
            widget.view.setFocus()

    @staticmethod
    def enter(field, text):
        field.selectAll()
        QTest.keyClicks(field, text)

    @staticmethod
    def cells(table, *titles):
        return [tuple(row[title] for title in titles) for row in table.texts()]

    @staticmethod
    def deadlines(desk):
        return [str(note.text) for note in desk.notes.recent if note.topic is Topic.DEADLINE]


@pytest.fixture
def back(exchange, until):
    return Back(exchange, until)


@pytest.fixture
def printed(monkeypatch, tmp_path, until):
    """`await printed(bench, button)` presses it, and gives the words of the PDF."""

    async def press(bench, button):
        path = tmp_path / "printed.pdf"

        async def choose(*_):
            return path

        monkeypatch.setattr(bench, "choose_target", choose)
        before = bench.desk.notes.count
        Back.click(button)
        await until(lambda: bench.desk.notes.count > before and path.exists())
        pages = (page.extract_text() for page in PdfReader(path).pages)
        return " ".join(unicodedata.normalize("NFKC", " ".join(pages)).split())

    return press
