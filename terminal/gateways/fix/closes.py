"""Closes trading days in the gateway's books, at prices that were entered or received."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from terminal.core.contracts import venue_of
from terminal.core.events import PaymentsMade, Settled
from terminal.core.orders import Fill, Side
from terminal.core.text import Message
from terminal.gateways.fix.memos import Passed, Priced
from terminal.gateways.fix.store import Store
from terminal.venues.venue import Appointment, Milestone, Valuation

_INSTANT = timedelta(microseconds=1)


class Closes:
    """A day waits for its prices, but only until a trade of a later day has to be booked."""

    def __init__(self, store: Store, venues: list[str]) -> None:
        self._store, self._venues = store, venues
        self._told: set[tuple[str, date]] = set()
        self._upcoming: dict[str, tuple[object, Appointment]] = {}

    def begin(self) -> None:
        for venue in self._venues:
            if venue not in self._store.memory.passed:
                self._store.emit(Passed(at=self._store.now, venue=venue))

    def trading_day(self, symbol: str, at: datetime) -> date:
        agenda = self._store.venues[symbol].agenda(at - _INSTANT)
        return next(due.day for due in agenda if due.milestone is Milestone.SETTLEMENT)

    def open_day(self, symbol: str) -> date:
        """The next to be closed."""
        at, done = self._store.memory.passed.get(venue_of(symbol), (self._store.now, set()))
        return self.trading_day(symbol, at + _INSTANT * (Milestone.SETTLEMENT in done))

    def day_of(self, symbol: str, at: datetime) -> date:
        """A trade that is reported after its day was closed goes into the next."""
        return max(self.trading_day(symbol, at), self.open_day(symbol))

    def price(
        self,
        symbol: str,
        day: date,
        *,
        settlement: Decimal | None = None,
        swap: Decimal | None = None,
    ) -> None:
        now = self._store.now
        old = self._store.memory.priced.get((symbol, day), Priced(at=now, symbol=symbol, day=day))
        new = replace(
            old,
            settlement=old.settlement if settlement is None else settlement,
            swap=old.swap if swap is None else swap,
        )
        if new != old:
            self._store.emit(replace(new, at=now))

    def wanted(self, venue: str) -> set[str]:
        """The contracts that are held, and any others whose prices their clearing uses."""
        books, asked = self._store.books, _Asked(self._store.books.marks())
        for ledger in books.ledgers.values():
            books.venues[venue].clearing.lines(ledger, asked)
            asked.symbols.update(ledger.positions)
        return {symbol for symbol in asked.symbols if venue_of(symbol) == venue}

    def tend(self) -> None:
        """Only while no trade can still be on its way."""
        for venue in self._venues:
            while (due := self._next(venue)).at <= self._store.now:
                if missing := self._missing(venue, due):
                    self._ask_for(venue, due.day, missing)
                    break
                self._keep(venue, due)

    def make_way(self, fill: Fill) -> None:
        venue = venue_of(fill.symbol)
        while venue in self._venues and self.open_day(fill.symbol) < fill.day:
            if missing := self._missing(venue, due := self._next(venue)):
                text = Message(
                    "{venue} has traded again, so {day} was closed without settlement prices for "
                    "{symbols}. They stay at their earlier marks until the next close.",
                    venue=venue,
                    day=due.day,
                    symbols=", ".join(missing),
                )
                self._store.announce(text)
            self._keep(venue, due)

    def _next(self, venue: str) -> Appointment:
        at, done = passed = self._store.memory.passed[venue]
        if self._upcoming.get(venue, (None,))[0] != passed:
            agenda = self._store.venues[venue].agenda(at - _INSTANT)
            later = (x for x in agenda if x.at > at or x.milestone not in done)
            due = next(x for x in later if x.milestone is not Milestone.PHASE)
            self._upcoming[venue] = passed, due
        return self._upcoming[venue][1]

    def _priced(self, venue: str, day: date) -> list[Priced]:
        priced = self._store.memory.priced.values()
        return [x for x in priced if x.day == day and venue_of(x.symbol) == venue]

    def _missing(self, venue: str, due: Appointment) -> list[str]:
        if due.milestone is not Milestone.SETTLEMENT:
            return []
        known = {x.symbol for x in self._priced(venue, due.day) if x.settlement is not None}
        return sorted(self.wanted(venue) - known)

    def _ask_for(self, venue: str, day: date, missing: list[str]) -> None:
        if (venue, day) not in self._told:
            self._told.add((venue, day))
            text = Message(
                "The {venue} close of {day} is waiting for the settlement prices of {symbols}. "
                "Enter them under Entered figures before trading there again.",
                venue=venue,
                day=day,
                symbols=", ".join(missing),
            )
            self._store.announce(text)

    def _keep(self, venue: str, due: Appointment) -> None:
        if due.milestone is Milestone.PAYMENT:
            self._store.emit(PaymentsMade(at=due.at, venue=venue, day=due.day))
        else:
            priced = self._priced(venue, due.day)
            prices = {x.symbol: x.settlement for x in priced if x.settlement is not None}
            swaps = {x.symbol: x.swap for x in priced if x.swap}
            self._store.emit(
                Settled(at=due.at, venue=venue, day=due.day, prices=prices, swaps=swaps)
            )
        self._store.emit(Passed(at=due.at, venue=venue, milestone=due.milestone))


@dataclass
class _Asked:
    """A valuation that notes which contracts' prices it is asked for."""

    marks: Valuation
    symbols: set[str] = field(default_factory=set)

    def exit_price(self, symbol: str, held: Side) -> Decimal | None:
        return self.marks.exit_price(symbol, held)

    def mid(self, symbol: str) -> Decimal | None:
        self.symbols.add(symbol)
        return self.marks.mid(symbol)

    def margin(self, symbol: str) -> Decimal:
        return self.marks.margin(symbol)
