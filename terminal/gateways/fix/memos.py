"""What the gateway must remember beside its events. The desk never sees these."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from terminal.core.events import Event
from terminal.core.orders import OrderRequest
from terminal.venues.venue import Milestone


@dataclass(frozen=True, kw_only=True)
class Memo(Event):
    pass


@dataclass(frozen=True, kw_only=True)
class OrderSent(Memo):
    """Written before it goes."""

    kind: Literal["order-sent"] = "order-sent"
    order_id: str
    chain: str
    request: OrderRequest
    name: str  # its ClOrdID
    expires: datetime | None


@dataclass(frozen=True, kw_only=True)
class ChangeSent(Memo):
    kind: Literal["change-sent"] = "change-sent"
    order_id: str
    name: str
    cancel: bool
    replacing: bool = False


@dataclass(frozen=True, kw_only=True)
class OrderNamed(Memo):
    """How the counterparty knows it now."""

    kind: Literal["order-named"] = "order-named"
    order_id: str
    name: str
    reference: str  # its OrderID


@dataclass(frozen=True, kw_only=True)
class NumbersRestarted(Memo):
    """What was missed before this can no longer be resent."""

    kind: Literal["numbers-restarted"] = "numbers-restarted"


@dataclass(frozen=True, kw_only=True)
class Executed(Memo):
    """A fill, bust or correction has been dealt with."""

    kind: Literal["executed"] = "executed"
    key: str
    fill_id: str = ""
    order_id: str | None = None
    through: int = 0  # the order's CumQty with it
    session: str = ""
    corrects: str = ""  # a fill's id
    inferred: int = 0  # the lots up to `through` that no report told of


@dataclass(frozen=True, kw_only=True)
class SetAside(Memo):
    """A trade report that could not be booked. It is tried again at each start."""

    kind: Literal["set-aside"] = "set-aside"
    id: str
    session: str
    pairs: tuple[tuple[int, str], ...]


@dataclass(frozen=True, kw_only=True)
class TakenUp(Memo):
    kind: Literal["taken-up"] = "taken-up"
    id: str


@dataclass(frozen=True, kw_only=True)
class Priced(Memo):
    """For a close that is still to be made."""

    kind: Literal["priced"] = "priced"
    symbol: str
    day: date
    settlement: Decimal | None = None
    swap: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Passed(Memo):
    """A venue's closes and payments are done up to `at`."""

    kind: Literal["passed"] = "passed"
    venue: str
    milestone: Milestone | None = None


AnyMemo = (
    OrderSent
    | ChangeSent
    | OrderNamed
    | NumbersRestarted
    | Executed
    | SetAside
    | TakenUp
    | Priced
    | Passed
)
