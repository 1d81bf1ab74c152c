"""The months that the firm holds, and warnings as their last trading days come near."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from terminal.core.contracts import Contract
from terminal.core.events import Event, Settled, Traded
from terminal.core.market import Phase
from terminal.core.text import Message
from terminal.desk.delivery.entries import ExpiryWarningSet
from terminal.desk.desk import Desk
from terminal.desk.entries import Joined, Reconciled
from terminal.desk.notes import Severity, Topic
from terminal.venues.sheets import is_delivered

DAYS_AHEAD = 7  # a practice value
MOST_DAYS_AHEAD = 90
_BETWEEN_LOOKS = timedelta(minutes=1)


@dataclass(frozen=True, slots=True)
class Expiry:
    contract: Contract
    last_day: date
    days: int  # calendar days to it, at the exchange
    delivered: bool
    account: str = ""  # empty for a month that nobody holds
    long: int = 0
    short: int = 0


class Expiries:
    """Warns once a day of a month that would be delivered, and of others first and last."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.days_ahead = DAYS_AHEAD
        self._told: dict[str, int] = {}  # by symbol, the days that were left
        self._next: datetime | None = None

    def held(self) -> list[Expiry]:
        """One for each account and month, soonest first."""
        found = (
            self._expiry(self._desk.venues.contract(symbol), id, position.long, position.short)
            for id, ledger in self._desk.books.ledgers.items()
            for symbol, position in ledger.positions.items()
        )
        return _soonest_first([each for each in found if each])

    def listed(self) -> list[Expiry]:
        """Those held, and every other month that is listed."""
        held = self.held()
        symbols = {each.contract.symbol for each in held}
        contracts = self._desk.venues.contracts(self._desk.clock.now())
        others = (self._expiry(c) for c in contracts if c.symbol not in symbols)
        return _soonest_first(held + [each for each in others if each])

    def has_stopped(self, contract: Contract) -> bool:
        session = self._desk.venues.session(contract, self._desk.clock.now())
        return session.phase is Phase.CLOSED and session.opens_at is None

    def set_days_ahead(self, days: int) -> None:
        desk = self._desk
        if days != self.days_ahead and 0 <= days <= MOST_DAYS_AHEAD:
            desk.recorder.record(
                ExpiryWarningSet(at=desk.clock.now(), by=desk.user.name, days=days)
            )

    def apply(self, event: Event) -> None:
        match event:
            case ExpiryWarningSet():
                self.days_ahead, self._next = event.days, None
            case Settled() | Reconciled() | Joined():
                self._next = None
            case Traded(fill=fill) if fill.symbol not in self._told:
                expiry = self._expiry(self._desk.venues.contract(fill.symbol))
                if expiry and expiry.days <= self.days_ahead and not expiry.contract.legs:
                    self._next = None

    def tend(self) -> None:
        now = self._desk.clock.now()
        if not self._desk.link.is_up or (self._next and now < self._next):
            return
        self._next = now + _BETWEEN_LOOKS
        near: dict[str, list[Expiry]] = {}
        for each in self.held():
            if each.days <= self.days_ahead:
                near.setdefault(each.contract.symbol, []).append(each)
        for symbol, holders in near.items():
            first, told = holders[0], self._told.get(symbol)
            self._told[symbol] = first.days
            again = told != first.days and (first.delivered or not first.days)
            if (told is None or again) and not self.has_stopped(first.contract):
                severity = Severity.WARNING if first.delivered else Severity.INFO
                self._desk.notes.add(Topic.DEADLINE, _words(holders), severity)

    def _expiry(
        self, contract: Contract, account: str = "", long: int = 0, short: int = 0
    ) -> Expiry | None:
        if (last := contract.last_trading_day) is None:
            return None
        venues = self._desk.venues
        today = self._desk.clock.now().astimezone(venues[contract.venue].zone).date()
        delivered = is_delivered(venues, contract)
        return Expiry(contract, last, (last - today).days, delivered, account, long, short)


def _soonest_first(expiries: list[Expiry]) -> list[Expiry]:
    return sorted(expiries, key=lambda each: (each.last_day, each.contract.symbol, each.account))


def _words(holders: list[Expiry]) -> Message:
    first = holders[0]
    values = {
        "symbol": first.contract.symbol,
        "day": first.last_day,
        "long": f"{sum(each.long for each in holders):,}",
        "short": f"{sum(each.short for each in holders):,}",
    }
    if first.delivered:
        return Message(
            "{symbol} stops trading on {day}. Roll or close it, or {long} long and {short} short "
            "lots go to physical delivery.",
            **values,
        )
    return Message("{symbol} expires on {day}. Held: {long} long, {short} short.", **values)
