"""An exchange with a few accounts, and short ways to trade on it."""

from datetime import datetime
from decimal import Decimal

from terminal.api.commands import CancelOrder, PlaceOrder, ReduceOrder, SaveAccount
from terminal.api.practice import MoveClock, Publish
from terminal.core.accounts import Account, AccountKind, Closing
from terminal.core.clock import ManualClock
from terminal.core.orders import Duration, Effect, OrderRequest, OrderType, Side
from terminal.practice.exchange import Exchange
from terminal.practice.users import OPERATOR

USD_JPY = "TFX:USD/JPY"
ACCOUNTS = (
    Account("H1", AccountKind.HOUSE),
    Account("H2", AccountKind.HOUSE, Closing.DESIGNATED),
    Account("C1", AccountKind.CUSTOMER),
    Account("MM1", AccountKind.MARKET_MAKER),
    Account("X1", AccountKind.HOUSE, member="M2"),
)


def tokyo(text):
    """A time in December 2026, such as `15T10:00`. The 15th is a Tuesday."""
    return datetime.fromisoformat(f"2026-12-{text}+09:00")


def place(order_id, side, lots, price=None, *, account="H1", symbol=USD_JPY, **terms):
    kind = OrderType(terms.get("type", "limit" if price else "market"))
    duration = terms.get("duration", None if kind in ("market", "loss-cut") else "day")
    request = OrderRequest(
        account=account,
        symbol=symbol,
        side=Side(side),
        quantity=lots,
        type=kind,
        price=price and Decimal(price),
        trigger=Decimal(terms["trigger"]) if "trigger" in terms else None,
        duration=duration and Duration(duration),
        effect=Effect(terms.get("effect", "open")),
    )
    return PlaceOrder(order_id=order_id, chain=order_id, request=request)


def levels(*pairs):
    return tuple((Decimal(price), lots) for price, lots in pairs)


class Bench:
    def __init__(self, venues, at="15T10:00", log=None, symbol=USD_JPY):
        self.log, self.symbol = log, symbol
        self.exchange = Exchange(venues, ManualClock(tokyo(at)), log)
        for account in ACCOUNTS:
            assert self.send(SaveAccount(details=account)) == []

    def send(self, command, user=OPERATOR):
        """The codes of its violations."""
        return [violation.code for violation in self.exchange.handle(command, user).violations]

    def order(self, *args, **terms):
        assert self.send(place(*args, **{"symbol": self.symbol, **terms})) == []

    def cancel(self, order_id, account="H1"):
        return self.send(CancelOrder(order_id=order_id, account=account))

    def reduce(self, order_id, lots):
        return self.send(ReduceOrder(order_id=order_id, account="H1", quantity=lots))

    def quote(self, bids=(), asks=(), symbol=None):
        self.exchange.set_quote(symbol or self.symbol, levels(*bids), levels(*asks))

    def publish(self, **figures):
        assert self.exchange.publish(Publish(**{"symbol": self.symbol, **figures})) == ()

    def go(self, at):
        assert self.send(MoveClock(to=tokyo(at))) == []

    def restart(self):
        self.exchange = Exchange(self.exchange.venues, self.exchange.clock, self.log)

    def fills(self):
        return [(f.order_id, f.quantity, str(f.price)) for f in self.exchange.books.fills.values()]

    def status(self, order_id):
        return self.exchange.books.orders[order_id].status

    def events(self, kind=None, user=OPERATOR):
        everything = (numbered.event for numbered in self.exchange.events(user, 0).events)
        return [event for event in everything if kind in (None, event.kind)]

    def depth(self):
        return self.exchange.depth(self.symbol)
