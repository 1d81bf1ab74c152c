"""One contract's book, its waiting triggers and its day's prices."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import count, takewhile

from terminal.core.contracts import Contract
from terminal.core.market import Depth, Level
from terminal.core.orders import Order, OrderType, Side
from terminal.practice.book import Book, Entry, Queue


class Market:
    def __init__(self, contract: Contract, book: Book, at: datetime) -> None:
        self.contract = contract
        self.book = book
        self.last: Decimal | None = None  # this trading day's, like `volume` and `mid`
        self.volume = 0
        self.mid: Decimal | None = None  # the latest that there was
        self.previous: Decimal | None = None
        self.serial = 0  # of the latest change to its depth
        self._changed_at = at
        self._depth: Depth | None = None
        self._turns = count()
        self._entries: dict[str, Entry] = {}
        self._quotes: set[Entry] = set()
        self._immediate: dict[str, None] = {}
        # A trigger waits as an entry on the other side: a buy's lowest trigger is met first.
        self._waiting: dict[str, Entry] = {}
        self._triggers = {side: Queue() for side in Side}

    def depth(self) -> Depth:
        if self._depth is None:
            self._depth = Depth(
                symbol=self.contract.symbol,
                at=self._changed_at,
                bids=self.book.shown[Side.BUY].levels(),
                asks=self.book.shown[Side.SELL].levels(),
                last=self.last,
                volume=self.volume,
                previous=self.previous,
            )
        return self._depth

    def changed(self, serial: int, at: datetime) -> None:
        self.serial, self._changed_at, self._depth = serial, at, None

    def note_mid(self) -> None:
        bid, ask = (self.book.shown[side].best_price for side in Side)
        if bid is not None and ask is not None:
            self.mid = (bid + ask) / 2

    def shows(self, order_id: str) -> bool:
        entry = self._entries.get(order_id)
        return entry is not None and self.book.queue(entry) is self.book.shown[entry.side]

    def enter(self, order: Order, maker: bool) -> None:
        """Queues an order that was accepted or triggered just now, behind all others."""
        self._withdraw(order.id)
        request, turn = order.request, next(self._turns)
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
            self._withdraw(order.id)
        elif entry := self._entries.get(order.id):
            entry.lots = order.remaining

    def quote(self, bids: Iterable[Level], asks: Iterable[Level]) -> None:
        """Replaces the other participants' quotes."""
        for entry in self._quotes:
            self.book.queue(entry).remove(entry)
        self._quotes = {
            Entry(None, side, self._written(price), lots, next(self._turns), maker=True)
            for side, levels in ((Side.BUY, bids), (Side.SELL, asks))
            for price, lots in levels
            if lots > 0
        }
        for entry in self._quotes:
            self.book.queue(entry).add(entry)

    def use(self, quote: Entry, lots: int) -> None:
        quote.lots -= lots
        if not quote.lots:
            self._quotes.remove(quote)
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

    def _withdraw(self, order_id: str) -> None:
        self._immediate.pop(order_id, None)
        if entry := self._entries.pop(order_id, None):
            self.book.queue(entry).remove(entry)
        if trigger := self._waiting.pop(order_id, None):
            self._triggers[trigger.side].remove(trigger)

    def _written(self, price: Decimal) -> Decimal:
        """With the tick's decimals, so that 150.01 shows as 150.010."""
        padded = price.quantize(self.contract.tick)
        return padded if padded == price else price


def _met(triggers: Queue, price: Decimal) -> Iterable[Entry]:
    return takewhile(lambda trigger: trigger.takes(price), triggers)
