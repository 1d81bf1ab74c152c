"""Order books: who meets whom, and at what price."""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain
from operator import attrgetter
from typing import NamedTuple, Protocol

from terminal.core.market import Level
from terminal.core.money import ZERO
from terminal.core.orders import Side
from terminal.venues.venue import Matching

_RANK = attrgetter("rank")


@dataclass(slots=True, eq=False)
class Entry:
    """A member's order or, with no id, another participant's quote."""

    order_id: str | None
    side: Side
    price: Decimal | None  # None: at any price, and ahead of every limit
    lots: int
    turn: int  # time priority
    maker: bool
    rank: tuple[bool, Decimal, int] = field(init=False)

    def __post_init__(self) -> None:
        price = self.price or ZERO
        self.rank = (self.price is not None, -price if self.side is Side.BUY else price, self.turn)

    def takes(self, price: Decimal) -> bool:
        return self.price is None or self.side.sign * (self.price - price) >= 0


class Match(NamedTuple):
    first: Entry  # the one whose price it is
    second: Entry
    price: Decimal


class Queue:
    """One side's entries, best first."""

    def __init__(self) -> None:
        self._entries: list[Entry] = []

    def __iter__(self) -> Iterator[Entry]:
        return iter(self._entries)

    @property
    def best(self) -> Entry | None:
        return self._entries[0] if self._entries else None

    @property
    def best_price(self) -> Decimal | None:
        return next((entry.price for entry in self._entries if entry.price is not None), None)

    def add(self, entry: Entry) -> None:
        insort(self._entries, entry, key=_RANK)

    def remove(self, entry: Entry) -> None:
        del self._entries[bisect_left(self._entries, entry.rank, key=_RANK)]

    def requote(self, quotes: list[Entry]) -> None:
        """Puts these in the place of all the entries that are no member's."""
        orders = [entry for entry in self._entries if entry.order_id is not None]
        self._entries[:] = sorted(orders + quotes, key=_RANK)

    def levels(self) -> tuple[Level, ...]:
        levels: list[Level] = []
        last = None
        for entry in self._entries:
            if (price := entry.price) is None:
                continue
            if last is not None and price == last:
                levels[-1] = last, levels[-1][1] + entry.lots
            else:
                levels.append((last := price, entry.lots))
        return tuple(levels)


class Book(Protocol):
    shown: Mapping[Side, Queue]  # what the depth shows, and what triggers look at
    keeps_market_orders: bool  # whether one that is not IC goes on working

    def queue(self, entry: Entry) -> Queue:
        """Where an entry waits."""

    def next_match(self) -> Match | None: ...


def _sides() -> Mapping[Side, Queue]:
    return {side: Queue() for side in Side}


class MarketMakerBook:
    """A maker's quote meets a non-maker's order at the maker's price, whichever came first."""

    keeps_market_orders = True

    def __init__(self) -> None:
        self.shown = _sides()
        self._orders = _sides()

    def queue(self, entry: Entry) -> Queue:
        return (self.shown if entry.maker else self._orders)[entry.side]

    def next_match(self) -> Match | None:
        for side in Side:
            order, quote = self._orders[side].best, self.shown[side.opposite].best
            if order and quote and quote.price is not None and order.takes(quote.price):
                return Match(quote, order, quote.price)
        return None


class PriceTimeBook:
    """Everyone meets everyone, at the price of the order that was there first."""

    keeps_market_orders = False

    def __init__(self) -> None:
        self.shown = _sides()

    def queue(self, entry: Entry) -> Queue:
        return self.shown[entry.side]

    def next_match(self) -> Match | None:
        bid, ask = self.shown[Side.BUY].best, self.shown[Side.SELL].best
        if bid is None or ask is None:
            return None
        first, second = (bid, ask) if bid.turn < ask.turn else (ask, bid)
        # Two market orders from the pre-open take their price from the best limit behind them.
        setters = chain((first, second), self.shown[first.side], self.shown[second.side])
        price = next((entry.price for entry in setters if entry.price is not None), None)
        return Match(first, second, price) if price is not None and second.takes(price) else None


BOOKS: Mapping[Matching, Callable[[], Book]] = {
    Matching.MARKET_MAKER: MarketMakerBook,
    Matching.PRICE_TIME: PriceTimeBook,
    Matching.AUCTION: PriceTimeBook,
}
