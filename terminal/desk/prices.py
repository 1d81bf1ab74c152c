"""The latest prices. They are conflated and never journaled."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from terminal.api.messages import MarketBatch
from terminal.api.practice import ReplayStatus
from terminal.core.clock import Clock
from terminal.core.market import Depth, Phase
from terminal.core.money import ONE
from terminal.venues.books import Books, Marks

_BRIDGES = ("USD", "JPY")


@dataclass(slots=True)
class Feed:
    """One connection's market stream."""

    carries: Callable[[str], bool]
    flowing: bool = False
    serial: int = -1


class Prices:
    def __init__(self, books: Books, clock: Clock, stale_after: timedelta | None) -> None:
        self._books, self._clock, self._stale_after = books, clock, stale_after
        self.depths: dict[str, Depth] = {}
        self._marks = Marks(books.terms, books.settlements, self.depths)
        self.feeds: list[Feed] = []
        self.version = 0  # grows with every change
        self.on_move: Callable[[], None] = lambda: None
        self.replay: ReplayStatus | None = None
        self._pairs: dict[tuple[str, str], list[str]] = {}
        self._paired: set[str] = set()

    @property
    def flowing(self) -> bool:
        return all(feed.flowing for feed in self.feeds)

    def take(self, batch: MarketBatch, feed: Feed) -> None:
        """A new stream's first batch replaces everything, so no ghost level outlives an outage."""
        if feed.flowing and batch.serial < feed.serial:
            return
        replay = batch.replay if feed is self.feeds[0] else self.replay
        if batch.depths or not feed.flowing or replay != self.replay:
            self.version += 1
        for symbol in [] if feed.flowing else list(filter(feed.carries, self.depths)):
            del self.depths[symbol]
        self.depths.update((d.symbol, d) for d in batch.depths if feed.carries(d.symbol))
        feed.flowing, feed.serial, self.replay = True, batch.serial, replay
        if batch.depths:
            self.on_move()

    def interrupt(self, feed: Feed | None = None) -> None:
        for each in [feed] if feed else self.feeds:
            each.flowing = False
        self.version += 1

    def is_stale(self, symbol: str) -> bool:
        """Whether the feed is down, or an open market has been silent for too long."""
        for feed in self.feeds:
            if feed.flowing and feed.carries(symbol):
                break
        else:
            return True
        if self._stale_after is None:
            return False
        now, depth = self._clock.now(), self.depths.get(symbol)
        if depth is not None and now - depth.at <= self._stale_after:
            return False
        contract = self._books.venues.contract(symbol)
        if contract.legs:
            return any(self.is_stale(leg) for leg, _ in contract.legs)
        return self._books.venues.session(contract, now).phase is Phase.OPEN

    def is_unquoted(self, symbol: str) -> bool:
        """Whether all that there is to go by is some earlier trade or settlement."""
        depth = self.depths.get(symbol)
        return self._stale_after is not None and not (depth and (depth.bids or depth.asks))

    def marks(self) -> Marks:
        books, marks = self._books, self._marks
        if marks.terms is not books.terms or marks.settlements is not books.settlements:
            self._marks = marks = Marks(books.terms, books.settlements, self.depths)
        return marks

    def rate(self, currency: str, into: str) -> Decimal | None:
        """What one unit of a currency is worth in another, from the contracts that have prices."""
        if direct := self._direct(currency, into):
            return direct
        for bridge in _BRIDGES:
            there, back = self._direct(currency, bridge), self._direct(bridge, into)
            if there and back:
                return there * back
        return None

    def sources(self, currency: str, into: str) -> list[str]:
        """The contracts that price one currency in another, in order of preference."""
        for known in (self._books.settlements, self.depths):
            if not self._paired.issuperset(known):
                self._pair(sorted(known.keys() - self._paired))
        return self._pairs.get((currency, into), [])

    def _direct(self, currency: str, into: str) -> Decimal | None:
        if currency == into:
            return ONE
        if rate := self._quoted(currency, into):
            return rate
        inverse = self._quoted(into, currency)
        return ONE / inverse if inverse else None

    def _quoted(self, base: str, currency: str) -> Decimal | None:
        for symbol in self.sources(base, currency):
            if price := self.marks().mid(symbol):
                contract = self._books.venues.contract(symbol)
                return price * contract.multiplier / contract.unit
        return None

    def _pair(self, symbols: list[str]) -> None:
        self._paired.update(symbols)
        for contract in filter(None, map(self._books.venues.find, symbols)):
            listed = self._pairs.setdefault((contract.base, contract.currency), [])
            listed.append(contract.symbol)
            listed.sort(key=lambda symbol: symbol.count(":"))  # spot before dated contracts
