"""Every account as it stood at a past close, worked out again from the journal."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from terminal.core import events
from terminal.core.accounts import Account
from terminal.core.contracts import venue_of
from terminal.core.events import Event
from terminal.core.ledger import Ledger
from terminal.core.orders import Fill, Origin
from terminal.core.positions import Lot
from terminal.core.statements import Statement
from terminal.core.text import InputError, tr
from terminal.desk import entries
from terminal.desk.audit.entries import DocumentIssued, Form
from terminal.desk.audit.progress import Progress
from terminal.desk.audit.reader import Foreign, parse, reading
from terminal.desk.snapshots import KEPT
from terminal.venues.books import Books
from terminal.venues.registry import Venues

# Most of a journal is the life of its orders, which moves no position and no money.
_KIND = re.compile(r'"kind":"([^"]*)"')
_OF_ORDERS = frozenset(
    {"instructed", "dispatched", "withdrawn", "amended", "waived", "document-issued"}
    | {"order-accepted", "order-cancelled", "order-expired", "order-rejected"}
)


@dataclass(frozen=True, slots=True)
class Holding:
    symbol: str
    lot: Lot
    matched: datetime | None  # None if its trade is not in the journal


@dataclass(slots=True)
class Sheet:
    """One account's trading day."""

    account: Account
    statements: dict[str, Statement] = field(default_factory=dict)  # by currency
    opening: dict[str, Decimal] = field(default_factory=dict)  # cash at the close before
    moves: list[events.CashMoved] = field(default_factory=list)
    trades: list[Fill] = field(default_factory=list)
    reversed: list[Fill] = field(default_factory=list)  # on this day, whenever they were made
    close_outs: list[events.ClosedOut] = field(default_factory=list)
    holdings: list[Holding] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Close:
    day: date
    at: datetime  # when the last of the exchanges closed it
    venues: tuple[str, ...]
    sheets: dict[str, Sheet]
    corrected: bool  # the desk took the exchange's books that day, so lists may not add up


@dataclass(slots=True)
class Catalogue:
    """The closes in a journal, and the documents issued of them."""

    read: int = 0  # entries
    joined: int = 0  # the entry before which nothing counts for later closes
    days: dict[date, int] = field(default_factory=dict)  # each with its `joined`
    issued: dict[tuple[Form, str, date], datetime] = field(default_factory=dict)

    def extended(self, journal: Path, progress: Progress | None = None) -> "Catalogue":
        """Blocks. A copy, with what has been journaled since."""
        new = Catalogue(self.read, self.joined, dict(self.days), dict(self.issued))
        with reading(journal, progress) as reader:
            kinds = entries.Joined.kind, events.Settled.kind, DocumentIssued.kind
            for n, event in reader.of_kinds(*kinds, after=self.read):
                match event:
                    case entries.Joined():
                        new.joined = n
                    case events.Settled():
                        new.days[event.day] = new.joined
                    case DocumentIssued():
                        new.issued[_occasion(event.form, event.account, event.day)] = event.at
            new.read = reader.count
        return new

    def last_issued(self, form: Form, account: str, day: date) -> datetime | None:
        return self.issued.get(_occasion(form, account, day))


def read_close(
    journal: Path, venues: Venues, day: date, joined: int = 0, progress: Progress | None = None
) -> Close:
    """Blocks. Nothing is stated from a journal whose chain is broken."""
    fold = _Fold(venues, day)
    with reading(journal, progress) as reader:
        for n, body in reader.entries(joined):
            if reader.fault:
                raise InputError(tr("{file}: {fault}", file=journal, fault=reader.fault.message))
            if (kind := _KIND.search(body)) and kind[1] in _OF_ORDERS:
                continue
            event = parse(body)
            later = isinstance(event, events.Settled) and event.day > day
            if later or (isinstance(event, entries.Joined) and fold.closed):
                break
            try:
                fold.apply(event)
            except LookupError:
                text = tr("{file}: entry {n} cannot be understood.", file=journal, n=n)
                raise InputError(text) from None
    if not fold.closed:
        raise InputError(tr("{file}: the journal has no close of {day}.", file=journal, day=day))
    return fold.result()


class _Fold:
    """Positions are taken at their own exchange's close, and money at the day's last close."""

    def __init__(self, venues: Venues, day: date) -> None:
        self.closed: dict[str, datetime] = {}  # the exchanges that have closed `day`
        self._day, self._books = day, Books(venues)
        self._latest: dict[str, date] = {}  # the day that each exchange closed last
        self._sheets: dict[str, Sheet] = {}
        self._moves: dict[str, list[events.CashMoved]] = defaultdict(list)  # not yet stated
        self._lots: dict[str, dict[str, list[Lot]]] = defaultdict(dict)  # by account and symbol
        self._corrected = False

    def apply(self, event: Event) -> None:
        books = self._books
        if isinstance(event, Foreign):
            raise LookupError
        if isinstance(event, events.Traded) and event.fill.id in books.fills:
            return
        if isinstance(event, events.TradeReversed) and event.fill_id in books.image.reversed_fills:
            return
        books.apply(event)
        match event:
            case entries.Reconciled():
                event.books.fills = books.fills | event.books.fills
                books.load(event.books)
                self._corrected = True
            case events.Settled():
                self._settle(event)
            case events.CashMoved():
                self._moves[event.account].append(event)
            case events.Traded(fill=fill) if fill.day == self._day:
                if sheet := self._sheet(fill.account):
                    sheet.trades.append(fill)
            case events.TradeReversed() if event.day == self._day and event.fill_id in books.fills:
                if sheet := self._sheet(event.account):
                    sheet.reversed.append(books.fills[event.fill_id])
            case events.ClosedOut() if sheet := self._sheet(event.account):
                if event.day == self._day:
                    sheet.close_outs.append(event)
                venue = venue_of(event.symbol)
                if event.day == self._latest.get(venue):  # just after the close, which it restates
                    self._state(books.ledgers[event.account], venue)
        late = changed_trade(books, event)
        if late and late.day == self._latest.get(venue := venue_of(late.symbol)):
            self._state(books.ledgers[late.account], venue)

    def result(self) -> Close:
        sheets = {id: sheet for id, sheet in self._sheets.items() if id in self._lots}
        for id, sheet in sheets.items():
            sheet.trades = [fill for fill in sheet.trades if venue_of(fill.symbol) in self.closed]
            sheet.holdings = [
                Holding(symbol, lot, fill.at if (fill := self._books.fills.get(lot.id)) else None)
                for symbol, lots in sorted(self._lots[id].items())
                for lot in lots
            ]
        at = max(self.closed.values())
        return Close(self._day, at, tuple(self.closed), sheets, self._corrected)

    def _settle(self, settled: events.Settled) -> None:
        if settled.day == self._day:
            self.closed[settled.venue] = settled.at
        else:
            self._corrected = False
        if all(day < settled.day for day in self._latest.values()):
            self._forget_trades_before(settled.day - KEPT)
            for sheet in self._sheets.values():
                sheet.opening = {key: old.cash for key, old in sheet.statements.items()}
                sheet.moves = []
        self._latest[settled.venue] = settled.day
        for ledger in self._books.ledgers.values():
            self._state(ledger, settled.venue)

    def _state(self, ledger: Ledger, venue: str) -> None:
        id = ledger.account.id
        sheet = self._sheets.setdefault(id, Sheet(ledger.account))
        sheet.account, sheet.statements = ledger.account, dict(ledger.statements)
        sheet.moves += self._moves.pop(id, [])
        ours = {s: x for s, x in ledger.open_lots(at_close=True).items() if venue_of(s) == venue}
        self._lots[id] = {s: x for s, x in self._lots[id].items() if venue_of(s) != venue} | ours

    def _sheet(self, account: str) -> Sheet | None:
        ledger = self._books.ledgers.get(account)
        return self._sheets.setdefault(account, Sheet(ledger.account)) if ledger else None

    def _forget_trades_before(self, day: date) -> None:
        """So that years of them need not fit in memory. Those of open lots stay."""
        books = self._books
        positions = (p for ledger in books.ledgers.values() for p in ledger.positions.values())
        held = {lot.id for position in positions for lot in position.lots}
        for id in [id for id, fill in books.fills.items() if fill.day < day and id not in held]:
            del books.fills[id]


def changed_trade(books: Books, event: Event) -> Fill | None:
    """The trade that an event adds to, or changes in, that trade's own day."""
    match event:
        case events.Traded(fill=fill) if fill.origin is Origin.GIVE_UP:
            return fill
        case events.EffectGiven():
            return books.fills.get(event.fill_id)
        case events.TradeReversed() if old := books.fills.get(event.fill_id):
            return old if old.day == event.day else None
    return None


def _occasion(form: Form, account: str, day: date) -> tuple[Form, str, date]:
    return form, account, day.replace(day=1) if form is Form.MONTHLY else day
