"""The state of a market: its phase, its prices and the terms that the exchange has published."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from terminal.core.contracts import Contract
from terminal.core.money import ZERO
from terminal.core.orders import Side

Level = tuple[Decimal, int]  # price and lots


class Phase(StrEnum):
    CLOSED = "closed"
    PRE_OPEN = "pre-open"
    OPEN = "open"


@dataclass(frozen=True, slots=True, kw_only=True)
class Session:
    """A contract's phase at some time. An interval includes its start and excludes its end."""

    phase: Phase
    trading_day: date | None  # None while closed
    until: datetime | None  # when the phase ends; None for an expired contract
    opens_at: datetime | None  # when the present or the next matching starts
    name: str | None = None  # of the present or the next session, where a day has several
    block_window: bool = False
    block_until: datetime | None = None  # when the present block window ends


@dataclass(frozen=True, slots=True, kw_only=True)
class Terms:
    """What the exchange publishes from time to time about one contract."""

    symbol: str
    margin: Decimal = ZERO  # per lot, in the contract's margin currency
    band: tuple[Decimal, Decimal] | None = None  # the lowest and highest price it takes
    max_order: int | None = None
    halted: bool = False
    strikes: tuple[Decimal, ...] = ()  # those listed, for a chain of options


@dataclass(frozen=True, slots=True, kw_only=True)
class Depth:
    """The whole visible book of one contract, best first. Each replaces the one before."""

    symbol: str
    at: datetime
    bids: tuple[Level, ...] = ()
    asks: tuple[Level, ...] = ()
    last: Decimal | None = None
    volume: int = 0  # lots traded in this trading day
    previous: Decimal | None = None  # the last settlement price
    indicative: Level | None = None  # what an auction would trade if it were held now

    @property
    def bid(self) -> Decimal | None:
        return self.bids[0][0] if self.bids else None

    @property
    def ask(self) -> Decimal | None:
        return self.asks[0][0] if self.asks else None

    @property
    def mid(self) -> Decimal | None:
        return (self.bids[0][0] + self.asks[0][0]) / 2 if self.bids and self.asks else None

    def price_to(self, side: Side) -> Decimal | None:
        """The best price at which one can buy, or sell, now."""
        return self.ask if side is Side.BUY else self.bid


@dataclass(frozen=True, slots=True)
class MarketState:
    """All that an exchange's order rules look at."""

    contract: Contract
    at: datetime
    session: Session
    terms: Terms | None = None  # None offline
    maker: bool = False  # the order is a market maker's quote
    published: Mapping[str, Terms] | None = None  # every contract's terms; None offline
