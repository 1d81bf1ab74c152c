"""What can be inferred from successive books: trades, candles, and places in the queue.

Books are conflated and name no orders, so all are estimates.
"""

from collections import Counter, deque
from dataclasses import dataclass, field
from datetime import datetime
from decimal import ROUND_FLOOR, Decimal

from terminal.core.contracts import Contract
from terminal.core.events import Event
from terminal.core.market import Depth
from terminal.core.orders import Order, OrderType, Side, Status
from terminal.desk.charts.minutes import KEPT_WATCHED, Minutes
from terminal.desk.desk import Desk
from terminal.venues.venue import Matching

KEPT_PRINTS = 1000  # trades of each contract, and as many changes of its best prices


@dataclass(frozen=True, slots=True)
class Print:
    """A line of time and sales: the lots traded between two books, or new best prices."""

    number: int
    at: datetime
    bid: Decimal | None  # for a trade, just before it
    ask: Decimal | None
    price: Decimal | None = None
    lots: int = 0

    @property
    def taker(self) -> Side | None:
        """Who crossed the spread, where the price shows it."""
        if self.price is None:
            return None
        paid = self.ask is not None and self.price >= self.ask
        given = self.bid is not None and self.price <= self.bid
        return None if paid == given else Side.BUY if paid else Side.SELL


@dataclass(slots=True)
class Trail:
    """One contract since this terminal started, or since its trading day did."""

    contract: Contract
    depth: Depth
    traded: Counter[Decimal] = field(default_factory=Counter)
    direction: int = 0  # of the latest move of the mid: 1 up, -1 down
    first: Decimal | None = None  # the first mid seen
    ahead: dict[str, int] = field(default_factory=dict)  # by order id: the lots before it
    minutes: Minutes = field(default_factory=Minutes)
    trades: deque[Print] = field(default_factory=lambda: deque(maxlen=KEPT_PRINTS))
    quotes: deque[Print] | None = None  # once it is watched
    prints: int = 0  # so far

    def watch(self) -> None:
        """Keeps more of it from now on."""
        if self.quotes is None:
            self.quotes, self.minutes.kept = deque(maxlen=KEPT_PRINTS), KEPT_WATCHED
            self._note_quote()
            self._note_price(0)

    def follow(self, depth: Depth, orders: list[Order]) -> None:
        """Takes in the latest book. `orders` are the firm's that queue in it."""
        before, self.depth = self.depth, depth
        mid, was = depth.mid, before.mid
        self.first = mid if self.first is None else self.first
        lots = depth.volume - before.volume
        if lots < 0:  # a new trading day
            self.traded.clear()
            lots = depth.volume
        if lots and depth.last is not None:
            self.traded[depth.last] += lots
            self.prints += 1
            self.trades.append(
                Print(self.prints, depth.at, before.bid, before.ask, depth.last, lots)
            )
        if depth is not before or not self.minutes:
            self._note_quote()
            self._note_price(lots)
        if mid is not None and was is not None and mid != was:
            self.direction = 1 if mid > was else -1
        known, self.ahead = self.ahead, {}
        for order in orders:
            ahead, shown = known.get(order.id), _shown(depth, order)
            if shown is None:
                pass
            elif order.status is not Status.WORKING:
                ahead = shown if ahead is None else ahead
            elif ahead is None:
                ahead = shown - order.remaining if shown >= order.remaining else None
            elif depth is not before and shown >= order.remaining:
                # Trades take from the front. Others' cancels are taken to come from behind.
                traded = lots if depth.last == order.request.price else 0
                ahead = max(0, min(ahead - traded, shown - order.remaining))
            if ahead is not None:
                self.ahead[order.id] = ahead

    def _note_quote(self) -> None:
        depth, quotes = self.depth, self.quotes
        if quotes is None:
            return
        shown = (quotes[-1].bid, quotes[-1].ask) if quotes else (None, None)
        if shown != (depth.bid, depth.ask):
            self.prints += 1
            quotes.append(Print(self.prints, depth.at, depth.bid, depth.ask))

    def _note_price(self, lots: int) -> None:
        """The mid or, for a trade with none, its price. An auction's book has no mid to go by."""
        if self.contract.option and self.quotes is None:  # there are thousands
            return
        depth = self.depth
        price = None if depth.indicative else depth.mid
        price = depth.last if price is None and lots else price
        if price is not None:
            self.minutes.add(depth.at, self.contract.ticks(price, ROUND_FLOOR), lots)


class Tape:
    """A feature of the desk, so that it follows products that are not on screen too."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._trails: dict[str, Trail] = {}
        self.watching: dict[str, Trail] = {}

    def apply(self, event: Event) -> None:
        """The books say all that it needs."""

    def tend(self) -> None:
        for symbol, depth in self._desk.prices.depths.items():
            trail = self._trails.get(symbol)
            if trail is None or trail.depth is not depth:
                self.trail(symbol)

    def trail(self, symbol: str) -> Trail | None:
        """Brought up to date. None until there is a book."""
        depth = self._desk.prices.depths.get(symbol)
        if depth is None:
            return None
        if symbol not in self._trails:
            if (contract := self._desk.venues.find(symbol)) is None:
                return None
            self._trails[symbol] = Trail(contract, depth)
        orders = self._desk.books.live_in(symbol)
        queues = orders and self._desk.venues[symbol].matching is not Matching.MARKET_MAKER
        self._trails[symbol].follow(depth, list(filter(_rests, orders)) if queues else [])
        return self._trails[symbol]

    def watched(self, symbol: str) -> Trail | None:
        """For a panel that shows its past."""
        if trail := self.trail(symbol):
            trail.watch()
            self.watching[symbol] = trail
        return trail


def _rests(order: Order) -> bool:
    sleeps = order.request.type is OrderType.TRIGGER_LIMIT and not order.triggered
    return order.request.price is not None and not sleeps


def _shown(depth: Depth, order: Order) -> int | None:
    """The lots in the book at an order's price. None beyond the levels that are published."""
    side, price = order.request.side, order.request.price
    levels = depth.bids if side is Side.BUY else depth.asks
    if price is None or (levels and (price - levels[-1][0]) * side.sign < 0):
        return None
    return dict(levels).get(price, 0)
