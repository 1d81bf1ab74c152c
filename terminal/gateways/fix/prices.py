"""Order books from market data snapshots and increments. Nothing here is ever written to disk."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from terminal.core.market import Depth, Level
from terminal.gateways.fix.dialect import Dialect
from terminal.gateways.fix.fields import Fields, UnusableError
from terminal.gateways.fix.tags import Tag, Type

_BID, _OFFER, _TRADE, _SETTLEMENT, _VOLUME = "0", "1", "2", "6", "B"  # MDEntryType
_NEW, _DELETE = "0", "2"  # MDUpdateAction
MOST_ENTRIES = 5000  # on one side of one book
_LEVELS = 50

Settlement = Callable[[str, date, Decimal], object]


@dataclass(slots=True)
class _Entry:
    id: str
    price: Decimal
    size: Decimal


@dataclass(slots=True)
class _Book:
    units: int
    sides: dict[str, list[_Entry]] = field(default_factory=lambda: {_BID: [], _OFFER: []})
    last: Decimal | None = None
    volume: Decimal = Decimal(0)
    previous: Decimal | None = None
    serial: int = 0


class Prices:
    """The engine's thread writes, and the event loop reads."""

    def __init__(self, dialect: Dialect, settlement: Settlement) -> None:
        self.serial = 0
        self.requests: dict[str, str] = {}  # a symbol, by its MDReqID
        self.refused: set[str] = set()
        self._dialect, self._settlement = dialect, settlement
        self._books: dict[str, _Book] = {}
        self._lock = threading.Lock()

    @property
    def quoted(self) -> set[str]:
        with self._lock:
            return self._books.keys() - self.refused

    def clear(self) -> None:
        """For a new connection, so that no level outlives an outage."""
        with self._lock:
            self._books, self.requests, self.refused = {}, {}, set()

    def leave_empty(self, symbol: str) -> None:
        """No prices will come for it, and orders need not wait for any."""
        with self._lock:
            self.refused.add(symbol)
            self._books[symbol] = self._touched(_Book(1))

    def take(self, message: Fields) -> None:
        """An entry that makes no sense is passed over."""
        with self._lock:
            if message.type == Type.MarketDataSnapshotFullRefresh:
                with suppress(UnusableError):
                    self._snapshot(message)
            else:
                self._increment(message)

    def depths(self, since: int, at: datetime, settlements: Mapping[str, Decimal]) -> list[Depth]:
        with self._lock:
            return [
                Depth(
                    symbol=symbol,
                    at=at,
                    bids=_levels(book, _BID),
                    asks=_levels(book, _OFFER),
                    last=book.last,
                    volume=int(book.volume // book.units),
                    previous=book.previous or settlements.get(symbol),
                )
                for symbol, book in self._books.items()
                if book.serial > since
            ]

    def _touched(self, book: _Book) -> _Book:
        self.serial += 1
        book.serial = self.serial
        return book

    def _book(self, symbol: str) -> _Book:
        if symbol not in self._books:
            self._books[symbol] = _Book(self._dialect.listing(symbol).units)
        return self._touched(self._books[symbol])

    def _snapshot(self, message: Fields) -> None:
        symbol = self.requests.get(message[Tag.MDReqID]) or self._dialect.symbol_in(message)
        book = self._book(symbol)
        book.sides = {_BID: [], _OFFER: []}
        for entry in message.group(Tag.NoMDEntries, Tag.MDEntryType):
            with suppress(UnusableError):
                if (side := book.sides.get(entry[Tag.MDEntryType])) is None:
                    self._statistic(symbol, book, entry)
                elif len(side) < MOST_ENTRIES:
                    side.append(_entry(entry))

    def _increment(self, message: Fields) -> None:
        """An entry that names no contract is about the same one as the entry before it."""
        symbol = self.requests.get(message[Tag.MDReqID])
        for entry in message.group(Tag.NoMDEntries, Tag.MDUpdateAction):
            if Tag.Symbol in entry or Tag.SecurityID in entry:
                symbol = self._named(entry, self.requests.get(message[Tag.MDReqID]))
            with suppress(UnusableError):
                if found := symbol or self._holder(entry[Tag.MDEntryID]):
                    self._update(found, self._book(found), entry)

    def _named(self, entry: Fields, asked: str | None) -> str | None:
        try:
            return self._dialect.symbol_in(entry)
        except UnusableError:  # it may give too little to tell the months apart
            tags = self._dialect.listing(asked).tags if asked else {}
            return asked if tags.get(Tag.Symbol) == entry[Tag.Symbol] else None

    def _holder(self, id: str) -> str | None:
        for symbol, book in self._books.items() if id else ():
            if any(x.id == id for side in book.sides.values() for x in side):
                return symbol
        return None

    def _update(self, symbol: str, book: _Book, entry: Fields) -> None:
        action, kind = entry[Tag.MDUpdateAction], entry[Tag.MDEntryType]
        id = entry[Tag.MDEntryRefID] or entry[Tag.MDEntryID]
        if not kind and id:  # a change or a deletion need give only the id
            kind = next((k for k, side in book.sides.items() if any(x.id == id for x in side)), "")
        if (side := book.sides.get(kind)) is None:
            if action != _DELETE:
                self._statistic(symbol, book, entry)
            return
        place, is_there = _place(side, entry, id)
        if action == _DELETE:
            del side[place : place + is_there]
        elif is_there and (id or action != _NEW or Tag.MDEntryPositionNo not in entry):
            side[place] = _entry(entry, side[place])
        elif len(side) < MOST_ENTRIES:
            side.insert(place, _entry(entry))
        wanted = self._dialect.profile.market_data
        if wanted and wanted.depth and Tag.MDEntryPositionNo in entry and not id:
            del side[wanted.depth :]  # the level that is pushed out of view gets no deletion

    def _statistic(self, symbol: str, book: _Book, entry: Fields) -> None:
        kind = entry[Tag.MDEntryType]
        if kind == _TRADE:
            book.last = entry.price(Tag.MDEntryPx)
        elif kind == _VOLUME:
            book.volume = entry.number(Tag.MDEntrySize)
        elif kind == _SETTLEMENT:
            book.previous = entry.price(Tag.MDEntryPx)
            if day := entry.day(Tag.MDEntryDate):  # undated, it could be any day's
                self._settlement(symbol, day, book.previous)


def _entry(entry: Fields, old: _Entry | None = None) -> _Entry:
    price = old.price if old and Tag.MDEntryPx not in entry else entry.price(Tag.MDEntryPx)
    size = old.size if old and Tag.MDEntrySize not in entry else entry.number(Tag.MDEntrySize)
    return _Entry(entry[Tag.MDEntryID] or (old.id if old else ""), price, size)


def _place(side: list[_Entry], entry: Fields, id: str) -> tuple[int, bool]:
    """Where an entry is or would go: by its id, else by its position, else by its price."""
    if id:
        found = next((n for n, x in enumerate(side) if x.id == id), None)
    elif Tag.MDEntryPositionNo in entry:
        place = max(0, int(entry.number(Tag.MDEntryPositionNo)) - 1)
        return min(place, len(side)), place < len(side)
    else:
        price = entry.price(Tag.MDEntryPx)
        found = next((n for n, x in enumerate(side) if x.price == price), None)
    return (len(side), False) if found is None else (found, True)


def _levels(book: _Book, kind: str) -> tuple[Level, ...]:
    sizes: dict[Decimal, Decimal] = {}
    for entry in book.sides[kind]:
        sizes[entry.price] = sizes.get(entry.price, Decimal(0)) + entry.size
    levels = ((price, int(size // book.units)) for price, size in sizes.items())
    return tuple(sorted((x for x in levels if x[1] > 0), reverse=kind == _BID)[:_LEVELS])
