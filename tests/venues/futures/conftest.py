from datetime import datetime
from decimal import Decimal

import pytest

from terminal.core import events
from terminal.core.accounts import Account, AccountKind, Closing
from terminal.core.orders import Fill, OrderRequest, Side
from terminal.files.amendments import read_amendments
from terminal.venues.books import Books
from terminal.venues.rulebooks import load_venues

ACCOUNTS = (
    Account("H1", AccountKind.HOUSE),
    Account("H2", AccountKind.HOUSE, Closing.DESIGNATED),
    Account("C1", AccountKind.CUSTOMER),
    Account("C2", AccountKind.CUSTOMER),
)


class Firm:
    """Books with four accounts, on Tuesday 5 January 2027. Negative lots are sold."""

    def __init__(self, venues):
        self.books = Books(venues)
        self.at = datetime.fromisoformat("2027-01-05T10:00+08:00")
        for account in ACCOUNTS:
            self.tell(events.AccountSaved, details=account)

    def tell(self, event, **fields):
        self.books.apply(event(at=self.at, **fields))

    def request(self, account, symbol, lots, **terms):
        side = Side.BUY if lots > 0 else Side.SELL
        return OrderRequest(account=account, symbol=symbol, side=side, quantity=abs(lots), **terms)

    def work(self, account, symbol, lots):
        id, request = f"O{len(self.books.orders)}", self.request(account, symbol, lots)
        fields = {"order_id": id, "chain": id, "dealer": "dealer", "request": request}
        self.tell(events.OrderAccepted, account=account, **fields)

    def trade(self, account, symbol, lots, price="7"):
        fill = Fill(
            id=f"T{len(self.books.fills)}",
            order_id=None,
            account=account,
            symbol=symbol,
            side=Side.BUY if lots > 0 else Side.SELL,
            quantity=abs(lots),
            price=Decimal(price),
            at=self.at,
            day=self.at.date(),
        )
        self.tell(events.Traded, fill=fill)
        return fill

    def close(self, symbol, price):
        """Settles the day, and goes on to the next one's first appointment."""
        venue, prices = self.books.venues[symbol], {symbol: Decimal(price)}
        self.tell(events.Settled, venue=venue.code, day=self.at.date(), prices=prices)
        day = next(a.day for a in venue.agenda(self.at) if a.day > self.at.date())
        self.at = datetime.combine(day, self.at.timetz())


@pytest.fixture(scope="session")
def new_firm():
    return Firm


@pytest.fixture
def firm(venues):
    return Firm(venues)


@pytest.fixture
def amended(tmp_path):
    """Saves an amendment beside any earlier ones, and gives the venues as amended."""
    folder = tmp_path / "rulebooks"
    folder.mkdir()

    def amend(venue, effective, changes):
        text = f'format = 1\nvenue = "{venue}"\neffective = {effective}\n{changes}\n'
        (folder / f"change-{len(list(folder.iterdir()))}.toml").write_text(text, encoding="utf-8")
        return load_venues(read_amendments(tmp_path))

    return amend
