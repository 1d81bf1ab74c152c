"""Spares the loss-cut watch the accounts that prices cannot yet have brought near their levels.

An account rests while every price that it depends on stays within a band, so narrow that the
worst moves inside it would use at most half of its cushion. Any news of the account wakes it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from terminal.core import events
from terminal.core.ledger import Ledger
from terminal.core.money import ONE, ZERO
from terminal.core.orders import Side
from terminal.core.statements import Line, Statement
from terminal.desk import entries
from terminal.desk.prices import Prices
from terminal.venues.books import Books, Marks

_WIDEST = Decimal("0.05")  # of a band, either way
_ROUNDING = 2  # the most that rounding one line can change equity by
_ENDLESS = Decimal("Infinity")

Band = tuple[Decimal, Decimal]


@dataclass(slots=True)
class _Watch:
    """The accounts that rest on one contract's price and margin."""

    margin: Decimal
    bands: dict[str, Band] = field(default_factory=dict)
    inside: Band = (ZERO, _ENDLESS)  # lies within all of `bands`


class Cushions:
    def __init__(self, books: Books, prices: Prices) -> None:
        self._books, self._prices = books, prices
        self._watches: dict[str, _Watch] = {}
        self.awake = dict.fromkeys(books.ledgers)  # in the order that they are to be looked at

    def hear(self, event: events.Event) -> None:
        if (account := event.audience()) is not None:
            if not isinstance(event, events.OrderEvent):
                self.awake[account] = None
        elif isinstance(
            event, events.Settled | events.PaymentsMade | entries.Reconciled | entries.Joined
        ):
            self.awake, self._watches = dict.fromkeys(self._books.ledgers), {}

    def follow_prices(self) -> None:
        marks = self._prices.marks()
        for symbol, watch in self._watches.items():
            now = _exits(marks, symbol) if marks.margin(symbol) == watch.margin else None
            if not _within(now, watch.inside):
                left = [id for id, band in watch.bands.items() if not _within(now, band)]
                for account in left:
                    self.awake[account] = None
                    del watch.bands[account]
                watch.margin, watch.inside = marks.margin(symbol), _common(watch.bands.values())

    def rest(self, ledger: Ledger) -> bool:
        """Lets an account rest, if it can be shown to be safe for now."""
        account, marks = ledger.account, self._prices.marks()
        level, bands = max(account.alert or ZERO, account.loss_cut or ZERO), dict[str, Band]()
        watched = level and ledger.positions
        for statement in self._books.statements(ledger, marks).values() if watched else ():
            if not statement.lines:
                continue
            if not (room := self._room(statement, level, marks)):
                return False
            for symbol in (s for line in statement.lines for s in self._depends_on(line)):
                if (now := _exits(marks, symbol)) is None:
                    return False
                band = now[1] * (1 - room), now[0] * (1 + room)
                bands[symbol] = _common([band, bands.get(symbol, band)])
                if not _within(now, bands[symbol]):
                    return False
        for symbol, band in bands.items():
            watch = self._watches.setdefault(symbol, _Watch(marks.margin(symbol)))
            watch.bands[account.id], watch.inside = band, _common([band, watch.inside])
        self.awake.pop(account.id, None)
        return True

    def _room(self, statement: Statement, level: Decimal, marks: Marks) -> Decimal:
        """The share by which every price and rate may move. Zero where that cannot be told."""
        at_stake = ONE
        for line in statement.lines:
            contract, now = self._books.venues.contract(line.symbol), _exits(marks, line.symbol)
            by_the_lot = line.base == line.margin_rate * max(line.long, line.short)
            if now is None or line.rate is None or contract.underlying or not by_the_lot:
                return ZERO
            value = contract.value(now[1], line.long + line.short)
            # A price's move is converted at a rate that moves too, as is the P&L so far.
            at_stake += line.rate * (2 * value + abs(line.open.total) + abs(line.closed.total))
        cushion = statement.equity - level * statement.base - _ROUNDING * len(statement.lines)
        return max(ZERO, min(_WIDEST, cushion / 2 / at_stake))

    def _depends_on(self, line: Line) -> list[str]:
        currency = self._books.venues.contract(line.symbol).currency
        pairs = (currency, line.currency), (line.currency, currency)
        return [line.symbol, *(s for pair in pairs for s in self._prices.sources(*pair))]


def _exits(marks: Marks, symbol: str) -> Band | None:
    """The lower and the higher of the prices at which a long and a short would close."""
    long, short = marks.exit_price(symbol, Side.BUY), marks.exit_price(symbol, Side.SELL)
    return (min(long, short), max(long, short)) if long and short else None


def _within(prices: Band | None, band: Band) -> bool:
    return prices is not None and band[0] <= prices[0] and prices[1] <= band[1]


def _common(bands: Iterable[Band]) -> Band:
    lows, highs = zip((ZERO, _ENDLESS), *bands, strict=True)
    return max(lows), min(highs)
