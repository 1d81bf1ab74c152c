"""What an exchange that lists options must say, beyond being a Venue."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Protocol, cast, runtime_checkable
from weakref import WeakKeyDictionary

from terminal.core.contracts import Contract, Leg, OptionKind
from terminal.core.ledger import Ledger
from terminal.core.market import Terms
from terminal.core.violations import Violation
from terminal.venues.options.model import Option
from terminal.venues.options.scan import Outcome
from terminal.venues.venue import Valuation, Venue

_LISTS_OPTIONS: WeakKeyDictionary[Venue, bool] = WeakKeyDictionary()


@dataclass(frozen=True, slots=True)
class Premium:
    """One trading day's net premium in one month of options, until it has moved into cash."""

    chain: str
    day: date
    amount: Decimal  # negative when the account owes it
    currency: str
    due: datetime


@runtime_checkable
class OptionsVenue(Venue, Protocol):
    """A chain is one month of options, and a series is one kind and strike of it."""

    @property
    def session_names(self) -> Sequence[str]:
        """The values of `OrderRequest.session`, in the order of a trading day."""

    @property
    def exercise_rules(self) -> Mapping[str, str]:
        """Rule numbers for `instruction`, `suspension`, `assignment`, `premium` and `default`."""

    def series(self, chain: Contract, kind: OptionKind, strike: Decimal) -> Contract: ...

    def chain(self, series: Contract) -> Contract: ...

    def strategy(self, legs: Iterable[Leg]) -> Contract | Violation:
        """The legs are put in a fixed order, but their sides are never turned round."""

    def read(self, text: str) -> Contract | None:
        """The series or strategy that someone means by a loosely written, upper-case symbol."""

    def strikes(
        self, chain: Contract, price: Decimal, at: datetime, listed: Sequence[Decimal] = ()
    ) -> tuple[Decimal, ...]:
        """Those `listed`, and those to be added when the future's price is this."""

    def price_limits(self, contract: Contract, price: Decimal) -> tuple[Decimal, Decimal]:
        """The band of a future or a series that settled at this price."""

    def halted(self, contract: Contract, published: Mapping[str, Terms]) -> bool:
        """Whether it is suspended, by itself or with a future, its chain or a leg.

        Nothing matches meanwhile, but orders for the reopening auction are taken.
        """

    def exercise_deadline(self, contract: Contract, at: datetime) -> datetime | Violation:
        """Until when today's instructions are taken, or why none is taken now."""

    def expires_at(self, contract: Contract) -> datetime:
        """The last exercise deadline of a series or a chain."""

    def model(self, series: Contract, at: datetime) -> Option:
        """The series as the pricing model sees it at that time."""

    def premiums(self, ledger: Ledger) -> list[Premium]:
        """What the account has still to pay or receive, the earliest first."""

    def scan(self, ledger: Ledger, product: str, valuation: Valuation) -> list[Outcome]:
        """The scenarios behind the margin estimate for one product's options and futures."""


def options_venue(venue: Venue) -> OptionsVenue | None:
    """The same venue, if it lists options. Remembered, as `isinstance` is slow on a protocol."""
    if venue not in _LISTS_OPTIONS:
        _LISTS_OPTIONS[venue] = isinstance(venue, OptionsVenue)
    return cast(OptionsVenue, venue) if _LISTS_OPTIONS[venue] else None
