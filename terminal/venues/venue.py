"""What every exchange must say about itself. Outside `venues`, nothing asks which one it is."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from typing import ClassVar, Protocol
from zoneinfo import ZoneInfo

from terminal.core.contracts import Contract
from terminal.core.events import ClosedOut, Settled
from terminal.core.ledger import Ledger
from terminal.core.market import MarketState, Session
from terminal.core.orders import Duration, Fill, Order, OrderRequest, OrderType, Side
from terminal.core.statements import Line
from terminal.core.violations import Violation

# The order types on offer, each with its durations. None means that it takes no duration.
Offer = Mapping[OrderType, tuple[Duration | None, ...]]


class Matching(StrEnum):
    MARKET_MAKER = "market-maker"  # a maker's quote meets a non-maker's order, and nothing else
    PRICE_TIME = "price-time"
    AUCTION = "auction"  # price and time, after a call auction at each opening and reopening


class Milestone(StrEnum):
    PHASE = "phase"  # some contract's phase changes
    SETTLEMENT = "settlement"  # the trading day ends and is settled
    PAYMENT = "payment"  # closed P&L that is due moves into cash


@dataclass(frozen=True, slots=True, order=True)
class Appointment:
    at: datetime
    milestone: Milestone
    day: date


class Valuation(Protocol):
    """The prices and rates at which positions are valued: live, or those of a close."""

    def exit_price(self, symbol: str, held: Side) -> Decimal | None:
        """What a long, or a short, lot would close at."""

    def mid(self, symbol: str) -> Decimal | None: ...

    def margin(self, symbol: str) -> Decimal: ...


class Clearing(Protocol):
    """How one exchange's trades become cash and margin. Desk and exchange both run it."""

    citations: ClassVar[Mapping[str, str]]  # the rule behind each figure and procedure

    def book(self, ledger: Ledger, contract: Contract, fill: Fill) -> None: ...

    def settle(self, ledger: Ledger, settled: Settled, valuation: Valuation) -> None:
        """Ends a trading day, and draws up its statement with `Ledger.state`."""

    def lines(self, ledger: Ledger, valuation: Valuation) -> list[Line]:
        """This exchange's part in the account's statements."""

    def order_margin_rule(self, ledger: Ledger) -> str | None:
        """The rule by which this account needs margin before it orders, if one does."""

    def close_out_day(self, contract: Contract, at: datetime) -> date | Violation:
        """The trading day to which a close-out declared now belongs, or why none is taken."""

    def close_out_fee(self, ledger: Ledger, declared: ClosedOut) -> Decimal: ...

    def close_out(
        self, ledger: Ledger, contract: Contract, declared: ClosedOut, valuation: Valuation
    ) -> None:
        """Books a close-out. `valuation` is that of the latest close."""


class Venue(Protocol):
    @property
    def code(self) -> str: ...

    @property
    def name(self) -> str: ...

    @property
    def edition(self) -> str:
        """The rulebooks implemented, with their dates."""

    @property
    def zone(self) -> ZoneInfo: ...

    @property
    def matching(self) -> Matching: ...

    @property
    def clearing(self) -> Clearing: ...

    def contracts(self, at: datetime) -> Sequence[Contract]:
        """Those listed at that time."""

    def contract(self, symbol: str) -> Contract | None:
        """By its exact symbol, listed or not."""

    def session(self, contract: Contract, at: datetime) -> Session: ...

    def agenda(self, after: datetime) -> Iterator[Appointment]:
        """Everything that happens later, in order and without end."""

    def offer(self, market: MarketState) -> Offer:
        """What a dealer can order in this phase, durations that the member keeps included."""

    def check(self, order: OrderRequest, market: MarketState) -> Iterator[Violation]:
        """Every way in which the order breaks the rulebook."""

    def as_entered(self, order: OrderRequest) -> OrderRequest:
        """The order in the exchange's own durations. If that differs, the member keeps the rest."""

    def expiry(self, order: OrderRequest, market: MarketState) -> datetime | None:
        """When the exchange drops an order that it accepts now."""

    def can_reduce(self, order: Order) -> bool:
        """Whether its quantity can be lowered in place, keeping its priority."""
