from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest

from terminal.core import events
from terminal.core.accounts import Account, AccountKind, Closing
from terminal.core.market import Terms
from terminal.core.orders import Fill, OrderRequest, Side
from terminal.venues.books import Books
from terminal.venues.registry import Venues
from terminal.venues.rulebooks import rulebook
from terminal.venues.tfx.venue import Tfx

USDJPY = "TFX:USD/JPY"


class Diary:
    """Tells the books what the exchange would about one account, from Monday 14 December 2026.

    The account has 1,000,000 yen. USD/JPY needs 60,000 a lot, and a late close-out costs 100.
    """

    def __init__(self, closing="fifo", kind="house", **details):
        data = rulebook("tfx")
        data["clearing"]["close_out_fee"] = "100"
        self.tfx = Tfx(data)
        self.books = Books(Venues([self.tfx]))
        self.day = date(2026, 12, 14)
        self.tell(
            events.AccountSaved,
            details=Account("A", AccountKind(kind), Closing(closing), **details),
        )
        self.tell(events.TermsPublished, terms=(Terms(symbol=USDJPY, margin=Decimal(60_000)),))
        self.ledger = self.books.ledgers["A"]
        self.deposit(1_000_000)

    @property
    def noon(self):
        return datetime.fromisoformat(f"{self.day}T12:00+09:00")

    @property
    def live(self):
        return self.books.statements(self.ledger, self.books.marks())["JPY"]

    @property
    def stated(self):
        return self.ledger.statements["JPY"]

    def lots(self, symbol=USDJPY):
        return [
            (lot.side.sign * lot.quantity, lot.price) for lot in self.ledger.position(symbol).lots
        ]

    def tell(self, event, **fields):
        self.books.apply(event(**{"at": self.noon} | fields))

    def deposit(self, yen, advanced=False):
        self.tell(
            events.CashMoved,
            account="A",
            id="c",
            currency="JPY",
            amount=Decimal(yen),
            advanced=advanced,
        )

    def request(self, lots):
        side = Side.BUY if lots > 0 else Side.SELL
        return OrderRequest(account="A", symbol=USDJPY, side=side, quantity=abs(lots))

    def accept(self, order_id, lots):
        fields = {"account": "A", "order_id": order_id, "chain": order_id, "dealer": "dealer"}
        self.tell(events.OrderAccepted, request=self.request(lots), **fields)

    def trade(self, lots, price, symbol=USDJPY, order_id=None, **details):
        """Negative lots are sold."""
        fill = Fill(
            id=f"T{len(self.books.fills)}",
            order_id=order_id,
            account="A",
            symbol=symbol,
            side=Side.BUY if lots > 0 else Side.SELL,
            quantity=abs(lots),
            price=Decimal(price),
            at=self.noon,
            day=self.day,
            **details,
        )
        self.tell(events.Traded, fill=fill)
        return fill

    def close_out(self, quantity, lots=(), at=None):
        at = at or self.noon
        day = self.tfx.clearing.close_out_day(self.tfx.contract(USDJPY), at)
        declared = events.ClosedOut(
            at=at, account="A", id="x", symbol=USDJPY, quantity=quantity, lots=lots, day=day
        )
        self.books.apply(
            replace(declared, fee=self.tfx.clearing.close_out_fee(self.ledger, declared))
        )

    def close(self, prices, swaps=None):
        """Settles the day, and goes on to the next noon. A lone figure is USD/JPY's."""
        at = self.tfx.calendar.hours(self.day, cross=False).close
        self.tell(
            events.Settled,
            at=at,
            venue="TFX",
            day=self.day,
            prices=_by_symbol(prices),
            swaps=_by_symbol(swaps or {}),
        )
        self.day += timedelta(days=3 if self.day.weekday() == 4 else 1)
        self.tell(events.PaymentsMade, venue="TFX", day=self.day)


def _by_symbol(figures):
    by_product = figures if isinstance(figures, dict) else {"USD/JPY": figures}
    return {f"TFX:{product}": Decimal(figure) for product, figure in by_product.items()}


@pytest.fixture(scope="session")
def diary():
    """Called with an account's details, starts its Diary."""
    return Diary
