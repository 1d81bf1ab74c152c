"""Orders, their fills, and the one table of what may happen to them."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from terminal.core.money import ZERO
from terminal.core.violations import Violation


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"

    @property
    def sign(self) -> int:
        return 1 if self is Side.BUY else -1

    @property
    def opposite(self) -> "Side":
        return Side.SELL if self is Side.BUY else Side.BUY


class OrderType(StrEnum):
    LIMIT = "limit"
    MARKET = "market"
    TRIGGER_MARKET = "trigger-market"
    TRIGGER_LIMIT = "trigger-limit"
    OCO = "oco"  # a limit at `price` and a trigger-market at `trigger`, sharing one quantity
    LOSS_CUT = "loss-cut"
    AT_OPEN = "at-open"
    BLOCK = "block"  # checked like an order, but applied for rather than entered

    @property
    def has_price(self) -> bool:
        return self in _PRICED

    @property
    def has_trigger(self) -> bool:
        return self in _TRIGGERED


_PRICED = frozenset({OrderType.LIMIT, OrderType.TRIGGER_LIMIT, OrderType.OCO, OrderType.BLOCK})
_TRIGGERED = frozenset({OrderType.TRIGGER_MARKET, OrderType.TRIGGER_LIMIT, OrderType.OCO})


class Duration(StrEnum):
    DAY = "day"
    WEEK = "week"
    IC = "ic"
    GTC = "gtc"
    GTD = "gtd"


class Effect(StrEnum):
    OPEN = "open"
    CLOSE = "close"


@dataclass(frozen=True, slots=True, kw_only=True)
class OrderRequest:
    """An order's terms as they were asked for, right or wrong."""

    account: str = ""
    symbol: str
    side: Side
    quantity: int
    type: OrderType = OrderType.LIMIT
    price: Decimal | None = None
    trigger: Decimal | None = None
    duration: Duration | None = None
    until: datetime | None = None
    effect: Effect = Effect.OPEN
    lot: str | None = None  # the lot that a closing order closes first
    session: str | None = None  # the one session in which it may trade, where a day has several
    cancel_on_halt: bool = False

    @property
    def is_immediate(self) -> bool:
        """Whether what does not fill at once is cancelled."""
        return self.duration is Duration.IC or (
            self.type is OrderType.MARKET and self.duration is None
        )


class Status(StrEnum):
    WAITING = "waiting"  # held by the desk
    SENDING = "sending"  # journaled, and on its way
    UNKNOWN = "unknown"  # sent with no answer: it may be live
    WORKING = "working"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    REJECTED = "rejected"  # by the exchange
    REFUSED = "refused"  # by the desk, and never sent

    @property
    def is_live(self) -> bool:
        return self in _LIVE


_LIVE = frozenset({Status.WAITING, Status.SENDING, Status.UNKNOWN, Status.WORKING})
_ENDS = frozenset({Status.FILLED, Status.CANCELLED, Status.EXPIRED, Status.REJECTED})

# News can come in any order. A move that is not listed is old news, and changes nothing.
TRANSITIONS: dict[Status, frozenset[Status]] = {
    Status.WAITING: frozenset({Status.SENDING, Status.CANCELLED, Status.EXPIRED, Status.REFUSED}),
    Status.SENDING: _ENDS | {Status.WORKING, Status.UNKNOWN, Status.REFUSED},
    Status.UNKNOWN: _ENDS | {Status.WORKING},
    Status.WORKING: frozenset({Status.FILLED, Status.CANCELLED, Status.EXPIRED}),
    Status.CANCELLED: frozenset({Status.FILLED}),  # a fill overtaken by its cancel
    Status.EXPIRED: frozenset({Status.FILLED}),
    Status.REJECTED: frozenset({Status.FILLED}),
    Status.REFUSED: _ENDS | {Status.WORKING},  # another terminal sent the same loss-cut order
    Status.FILLED: frozenset(),
}


class Origin(StrEnum):
    """How a trade came about."""

    BOOK = "book"
    BLOCK = "block"
    CORRECTION = "correction"
    ADJUSTMENT = "adjustment"
    EXERCISE = "exercise"
    GIVE_UP = "give-up"
    STRATEGY = "strategy"  # a leg


@dataclass(frozen=True, slots=True, kw_only=True)
class Fill:
    id: str  # the execution id: booked once, however often it is reported
    order_id: str | None
    account: str
    symbol: str
    side: Side
    quantity: int
    price: Decimal
    at: datetime
    day: date  # the trading day
    effect: Effect = Effect.OPEN
    lot: str | None = None
    origin: Origin = Origin.BOOK


@dataclass(slots=True, kw_only=True)
class Order:
    """One order as the exchange knows it."""

    id: str
    chain: str  # shared by an order and those that replace or renew it
    request: OrderRequest
    dealer: str
    at: datetime
    status: Status = Status.SENDING
    filled: int = 0
    cost: Decimal = ZERO  # the sum of price × lots over its fills
    triggered: bool = False
    expires: datetime | None = None
    violations: tuple[Violation, ...] = ()

    @property
    def remaining(self) -> int:
        """The lots that can still fill."""
        return max(0, self.request.quantity - self.filled) if self.status in _LIVE else 0

    def move(self, status: Status) -> None:
        if status in TRANSITIONS[self.status]:
            self.status = status

    def fill(self, quantity: int, price: Decimal) -> None:
        self.filled += quantity
        self.cost += quantity * price
        self.move(Status.FILLED if self.filled >= self.request.quantity else Status.WORKING)
