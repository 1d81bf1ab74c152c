"""What an exchange tells its members. Past tense; the same on the wire and in the journal."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from terminal.core.accounts import Account
from terminal.core.market import Terms
from terminal.core.money import ZERO
from terminal.core.notices import DayChange, Subject
from terminal.core.orders import Effect, Fill, OrderRequest
from terminal.core.text import Message
from terminal.core.violations import Violation


@dataclass(frozen=True, kw_only=True)
class Event:
    """Each subclass has a `kind`, which names it in JSON for good."""

    at: datetime

    def audience(self) -> str | None:
        """The account whose users may see this; None for everyone."""
        return None


@dataclass(frozen=True, kw_only=True)
class AccountEvent(Event):
    account: str

    def audience(self) -> str:
        return self.account


@dataclass(frozen=True, kw_only=True)
class OrderEvent(AccountEvent):
    order_id: str


@dataclass(frozen=True, kw_only=True)
class AccountSaved(Event):
    """Opened, or changed."""

    kind: Literal["account-saved"] = "account-saved"
    details: Account

    def audience(self) -> str:
        return self.details.id


@dataclass(frozen=True, kw_only=True)
class CashMoved(AccountEvent):
    kind: Literal["cash-moved"] = "cash-moved"
    id: str
    currency: str
    amount: Decimal  # negative for a withdrawal
    advanced: bool = False  # the firm's money, in a customer's place
    by: str = ""


@dataclass(frozen=True, kw_only=True)
class OrderAccepted(OrderEvent):
    kind: Literal["order-accepted"] = "order-accepted"
    chain: str
    request: OrderRequest
    dealer: str
    expires: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class OrderRejected(OrderEvent):
    """Also the answer about an id that the exchange never saw, and now never will accept."""

    kind: Literal["order-rejected"] = "order-rejected"
    violations: tuple[Violation, ...]


@dataclass(frozen=True, kw_only=True)
class OrderTriggered(OrderEvent):
    kind: Literal["order-triggered"] = "order-triggered"


@dataclass(frozen=True, kw_only=True)
class OrderReduced(OrderEvent):
    kind: Literal["order-reduced"] = "order-reduced"
    quantity: int  # the new total, fills included


@dataclass(frozen=True, kw_only=True)
class OrderLimited(OrderEvent):
    """What the auction left of an at-the-opening order is now a limit order at its price."""

    kind: Literal["order-limited"] = "order-limited"
    price: Decimal


@dataclass(frozen=True, kw_only=True)
class OrderCancelled(OrderEvent):
    kind: Literal["order-cancelled"] = "order-cancelled"
    by: str = ""  # empty when the exchange did it, as to an IC remainder
    replacing: bool = False  # whoever cancelled it means to enter it anew
    filled: int = 0  # by then: fills that it overtook are still to come


@dataclass(frozen=True, kw_only=True)
class OrderExpired(OrderEvent):
    kind: Literal["order-expired"] = "order-expired"


@dataclass(frozen=True, kw_only=True)
class Traded(Event):
    kind: Literal["traded"] = "traded"
    fill: Fill

    def audience(self) -> str:
        return self.fill.account


@dataclass(frozen=True, kw_only=True)
class TradeReversed(AccountEvent):
    kind: Literal["trade-reversed"] = "trade-reversed"
    fill_id: str
    day: date
    explained: bool = False  # the event that says why comes next


@dataclass(frozen=True, kw_only=True)
class EffectGiven(AccountEvent):
    """It was said, after a trade, whether it opens or closes. It is booked as if so all along."""

    kind: Literal["effect-given"] = "effect-given"
    fill_id: str
    effect: Effect
    by: str = ""


@dataclass(frozen=True, kw_only=True)
class ClosedOut(AccountEvent):
    """Long and short lots of a designated account were declared to offset each other."""

    kind: Literal["closed-out"] = "closed-out"
    id: str
    symbol: str
    quantity: int
    lots: tuple[str, ...] = ()  # taken first, on either side; then the oldest
    day: date
    fee: Decimal = ZERO
    by: str = ""


@dataclass(frozen=True, kw_only=True)
class TermsPublished(Event):
    kind: Literal["terms-published"] = "terms-published"
    terms: tuple[Terms, ...]


@dataclass(frozen=True, kw_only=True)
class Settled(Event):
    """A trading day closed, at these prices."""

    kind: Literal["settled"] = "settled"
    venue: str
    day: date
    prices: dict[str, Decimal]
    swaps: dict[str, Decimal] = field(default_factory=dict)  # per long lot


@dataclass(frozen=True, kw_only=True)
class PaymentsMade(Event):
    """Closed P&L that was due by this day moved into cash."""

    kind: Literal["payments-made"] = "payments-made"
    venue: str
    day: date


@dataclass(frozen=True, kw_only=True)
class Announced(Event):
    """Words from the exchange. They change no state."""

    kind: Literal["announced"] = "announced"
    text: Message
    subject: Subject = Subject.GENERAL


@dataclass(frozen=True, kw_only=True)
class DayChanged(Event):
    """A special holiday was declared, or one day's hours were changed."""

    kind: Literal["day-changed"] = "day-changed"
    change: DayChange


TradingEvent = (
    AccountSaved
    | CashMoved
    | OrderAccepted
    | OrderRejected
    | OrderTriggered
    | OrderReduced
    | OrderLimited
    | OrderCancelled
    | OrderExpired
    | Traded
    | TradeReversed
    | EffectGiven
    | ClosedOut
    | TermsPublished
    | Settled
    | PaymentsMade
    | Announced
    | DayChanged
)
