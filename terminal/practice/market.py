"""One contract's book, its waiting triggers and its day's prices."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import takewhile

from terminal.core.contracts import Contract
from terminal.core.market import Depth, Level
from terminal.core.orders import Order, OrderType, Side
from terminal.practice import auction
from terminal.practice.book import Book, Entry, Match, Queue


class Market:
    def __init__(self, contract: Contract, book: Book, at: datetime, turns: Iterator[int]) -> None:
        self.contract = contract
        self.book = book
        self.last: Decimal | None = None  # this trading day's, like `volume` and `mid`
        self.volume = 0
        self.mid: Decimal | None = None  # the latest that there was
        self.previous: Decimal | None = None
        self.matching = False  # open, and not halted
        self.halted = False
        self.collecting = False  # orders wait for an auction
        self.implied: Mapping[Side, Sequence[Level]] = {}
        self.tied: dict[str, bool] = {}  # orders for one session only, and whether it is on
        self.serial = 0  # of the latest change to its depth
        self._changed_at = at
        self._depth: Depth | None = None
        self._turns = turns  # shared by all markets, since strategies join them
        self._entries: dict[str, Entry] = {}
        self._immediate: dict[str, None] = {}
        self._at_open: dict[str, Entry] = {}
        # A trigger waits as an entry on the other side: a buy's lowest trigger is met first.
        self._waiting: dict[str, Entry] = {}
        self._triggers = {side: Queue() for side in Side}

    def depth(self) -> Depth:
        if self._depth is None:
            self._depth = Depth(
                symbol=self.contract.symbol,
                at=self._changed_at,
                bids=self._levels(Side.BUY),
                asks=self._levels(Side.SELL),
                last=self.last,
                volume=self.volume,
                previous=self.previous,
                indicative=self.uncrossing() if self.collecting else None,
            )
        return self._depth

    def changed(self, serial: int, at: datetime) -> None:
        self.serial, self._changed_at, self._depth = serial, at, None

    def note_mid(self) -> None:
        bid, ask = (self.book.shown[side].best_price for side in Side)
        if bid is not None and ask is not None:
            self.mid = (bid + ask) / 2

    def reference(self) -> Decimal | None:
        return next((p for p in (self.mid, self.last, self.previous) if p is not None), None)

    def uncrossing(self) -> Level | None:
        return auction.uncross(self.contract, *(self.book.shown[side].levels() for side in Side))

    def at_open_orders(self) -> list[str]:
        return list(self._at_open)

    def match_at_open(self, price: Decimal) -> Match | None:
        """At-the-opening orders come first; then the limit orders that take the price."""
        pair = []
        for side in Side:
            first = next((entry for entry in self._at_open.values() if entry.side is side), None)
            entry = first or self.book.shown[side].best
            if entry is None or not entry.takes(price):
                return None
            pair.append(entry)
        return Match(pair[0], pair[1], price)

    def shows(self, order_id: str) -> bool:
        entry = self._entries.get(order_id)
        return entry is not None and self.book.queue(entry) is self.book.shown[entry.side]

    def enter(self, order: Order, maker: bool) -> None:
        """Queues an order that was accepted or triggered just now, behind all others."""
        before = self._at_open.get(order.id)  # one that has become a limit order keeps its turn
        self.withdraw(order.id)
        request, turn = order.request, before.turn if before else next(self._turns)
        if request.type is OrderType.AT_OPEN:
            self._at_open[order.id] = Entry(
                order.id, request.side, None, order.remaining, turn, maker
            )
            return
        waits = request.type.has_trigger and not order.triggered
        if waits:
            trigger = Entry(order.id, request.side.opposite, request.trigger, 0, turn, maker)
            self._waiting[order.id] = trigger
            self._triggers[trigger.side].add(trigger)
        if waits and request.type is not OrderType.OCO:
            return
        # A fired OCO is a market order, which takes all that its limit would have.
        price = None if request.type is OrderType.OCO and order.triggered else request.price
        entry = Entry(order.id, request.side, price, order.remaining, turn, maker)
        self._entries[order.id] = entry
        self.book.queue(entry).add(entry)
        if request.is_immediate or (price is None and not self.book.keeps_market_orders):
            self._immediate[order.id] = None

    def update(self, order: Order) -> None:
        """Follows a fill, a reduction or an end. Priority is kept."""
        if not order.remaining:
            self.withdraw(order.id)
            self.tied.pop(order.id, None)
        elif entry := self._entries.get(order.id) or self._at_open.get(order.id):
            entry.lots = order.remaining

    def quote(self, bids: Iterable[Level], asks: Iterable[Level]) -> None:
        """Replaces the other participants' quotes."""
        for side, levels in ((Side.BUY, bids), (Side.SELL, asks)):
            quotes = [
                Entry(None, side, self._written(price), lots, next(self._turns), maker=True)
                for price, lots in levels
                if lots > 0
            ]
            self.book.shown[side].requote(quotes)

    def use(self, quote: Entry, lots: int) -> None:
        quote.lots -= lots
        if not quote.lots:
            self.book.queue(quote).remove(quote)

    def triggered_by(self, trades: Sequence[Decimal]) -> list[str]:
        """The orders that these trades or the best quotes fire, in the order they were entered."""
        fired: list[Entry] = []
        for side, triggers in self._triggers.items():
            best = self.book.shown[side].best_price
            if prices := [*trades, *([] if best is None else [best])]:
                furthest = min(prices) if side is Side.BUY else max(prices)
                fired += _met(triggers, furthest)
        return [e.order_id for e in sorted(fired, key=lambda e: e.turn) if e.order_id]

    def immediate_orders(self) -> list[str]:
        """Those that get one chance to match."""
        return list(self._immediate)

    def withdraw(self, order_id: str) -> None:
        self._at_open.pop(order_id, None)
        self._immediate.pop(order_id, None)
        if entry := self._entries.pop(order_id, None):
            self.book.queue(entry).remove(entry)
        if trigger := self._waiting.pop(order_id, None):
            self._triggers[trigger.side].remove(trigger)

    def _levels(self, side: Side) -> tuple[Level, ...]:
        levels = self.book.shown[side].levels()
        if not self.implied.get(side):
            return levels
        merged = dict(levels)
        for price, lots in self.implied[side]:
            merged[price] = merged.get(price, 0) + lots
        return tuple(sorted(merged.items(), reverse=side is Side.BUY))

    def _written(self, price: Decimal) -> Decimal:
        """With the tick's decimals, so that 150.01 shows as 150.010."""
        padded = price.quantize(self.contract.tick)
        return padded if padded == price else price


def _met(triggers: Queue, price: Decimal) -> Iterable[Entry]:
    return takewhile(lambda trigger: trigger.takes(price), triggers)
