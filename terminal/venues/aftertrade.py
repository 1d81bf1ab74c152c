"""What an exchange must say if its trades can be given up, or changed, for a time after."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Protocol, cast, runtime_checkable
from weakref import WeakKeyDictionary

from terminal.core.contracts import Contract
from terminal.core.ledger import Ledger
from terminal.core.orders import Fill
from terminal.venues.venue import Valuation, Venue

_HAS_PROCEDURES: WeakKeyDictionary[Venue, bool] = WeakKeyDictionary()


@dataclass(frozen=True, slots=True)
class Deadlines:
    give_up: datetime
    take_up: datetime
    effect: datetime  # to say whether the trade opens or closes


@dataclass(frozen=True, slots=True, kw_only=True)
class NetOptions:
    """One holder's options on one future, each kind as long less short."""

    accounts: tuple[str, ...]
    own: bool  # the member's own accounts, which count together
    future: str
    puts: int
    calls: int
    threshold: int

    @property
    def combined(self) -> int | None:
        """Long one kind and short the other lean the same way, so they are added."""
        return abs(self.puts) + abs(self.calls) if self.puts * self.calls < 0 else None

    @property
    def largest(self) -> int:
        return max(abs(self.puts), abs(self.calls), self.combined or 0)

    @property
    def is_reportable(self) -> bool:
        return self.largest >= self.threshold


@runtime_checkable
class AfterTradeVenue(Venue, Protocol):
    @property
    def after_trade_rules(self) -> Mapping[str, str]:
        """Rule numbers, by the name of the procedure."""

    def deadlines(self, fill: Fill) -> Deadlines: ...

    def trading_day(self, at: datetime) -> date:
        """The one that is next to end."""

    def last_close(self, at: datetime) -> datetime:
        """When the latest trading day ended."""

    def restate(
        self,
        ledger: Ledger,
        series: Contract,
        old: Fill | None,
        new: Fill | None,
        valuation: Valuation,
    ) -> bool:
        """Swaps trades in the day that has just closed. False if they are not of that day."""

    def net_options(
        self, ledgers: Iterable[Ledger], at: datetime, at_close: bool = False
    ) -> list[NetOptions]:
        """The positions that count toward a report: now, or as the last close left them."""


def after_trade(venue: Venue) -> AfterTradeVenue | None:
    """The same venue, if it has these procedures. Remembered, as `isinstance` is slow."""
    if venue not in _HAS_PROCEDURES:
        _HAS_PROCEDURES[venue] = isinstance(venue, AfterTradeVenue)
    return cast(AfterTradeVenue, venue) if _HAS_PROCEDURES[venue] else None
