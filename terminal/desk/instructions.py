"""An order as the dealer knows it: one id, however many orders it takes at the exchange.

Amending, renewing a GTC order and releasing an If-Done order all come to one thing: some lots
are owed to the exchange, and go through the gate when they can.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from terminal.core.money import ZERO
from terminal.core.orders import Order, OrderRequest, Status
from terminal.core.violations import Violation

_MOST_PRESSING_FIRST = (Status.UNKNOWN, Status.WORKING, Status.SENDING)


@dataclass(slots=True, kw_only=True)
class Instruction:
    id: str
    request: OrderRequest
    dealer: str
    at: datetime
    ours: bool = True  # this terminal sends what is owed; False when it only watches
    renews: bool = False  # its duration is longer than any that the exchange keeps
    after: str | None = None  # If-Done: released by this instruction's fills
    orders: list[str] = field(default_factory=list)
    # Orders whose unfilled lots are owed again, each with the lots that it had filled.
    recalled: dict[str, int] = field(default_factory=dict)

    amendment: OrderRequest | None = None  # holds once `recalling` and `reducing` are done
    recalling: list[str] = field(default_factory=list)
    given_up: list[str] = field(default_factory=list)  # recalls declined; a copy may yet arrive
    reducing: tuple[str, int] | None = None
    ending: Status | None = None  # nothing more is sent, and it ends so
    withdrawn: bool = False  # its live orders are to be cancelled
    lapses: datetime | None = None  # a replacement or held order that is not out by then is void
    excused: tuple[str, ...] = ()  # the breaches that a supervisor let the next order make
    resends: list[str] = field(default_factory=list)  # orders owed again if they never arrive
    cancel_declined: bool = False
    violations: tuple[Violation, ...] = ()  # the latest refusal

    # Worked out by `refresh`.
    status: Status = Status.WAITING
    filled: int = 0
    cost: Decimal = ZERO
    working: int = 0  # lots live at the exchange, or possibly so
    owed: int = 0  # lots to send now
    unsent: int = 0  # lots to send now or later
    triggered: bool = False

    @property
    def average_price(self) -> Decimal | None:
        return self.cost / self.filled if self.filled else None

    @property
    def remaining(self) -> int:
        return self.working + self.unsent

    @property
    def needs_desk(self) -> bool:
        """Whether it works as asked only while Kawase runs."""
        return self.status.is_live and self.ours and (self.renews or self.unsent > 0)

    def live_orders(self, known: Mapping[str, Order]) -> list[Order]:
        return [order for order in map(known.__getitem__, self.orders) if order.status.is_live]

    def next_order_id(self) -> str:
        """Terminals that act on one order at once choose one id, and the exchange takes it once."""
        if not self.orders:
            return self.id
        suffixes = (order_id.removeprefix(f"{self.id}.") for order_id in self.orders)
        last = max((int(n) for n in suffixes if n.isdecimal() and n != self.id), default=1)
        return f"{self.id}.{last + 1}"

    def spent(self, known: Mapping[str, Order]) -> int:
        """The lots that are filled, working or gone for good."""
        return sum(
            max(order.filled, self.recalled[order.id])
            if order.id in self.recalled
            else order.request.quantity
            for order in map(known.__getitem__, self.orders)
        )

    def refresh(self, known: Mapping[str, Order], parent: "Instruction | None") -> None:
        orders = [known[order_id] for order_id in self.orders]
        self.filled, self.cost, self.working = 0, ZERO, 0
        for order in orders:
            self.working += order.remaining
            if order.filled or order.cost:
                self.filled += order.filled
                self.cost += order.cost
        self.triggered = bool(orders) and orders[-1].triggered
        wanted = released = self.request.quantity
        if parent is not None:
            released = min(wanted, parent.filled)
            wanted = wanted if parent.status.is_live else released
        self.unsent = self.owed = 0
        if self.ours and self.ending is None:
            spent = self.spent(known)
            self.unsent = max(0, wanted - spent)
            self.owed = max(0, released - spent) if self.amendment is None else 0
        self.status = self._status(orders, wanted)

    def _status(self, orders: list[Order], wanted: int) -> Status:
        statuses = [order.status for order in orders]
        for status in _MOST_PRESSING_FIRST:
            if status in statuses:
                return status
        if 0 < wanted <= self.filled:
            return Status.FILLED
        if self.unsent:
            return Status.WAITING
        arrived = [
            x for x in orders if x.status is not Status.REJECTED or x.id not in self.recalled
        ]
        unfilled = [order.status for order in arrived if order.status is not Status.FILLED]
        return self.ending or (unfilled[-1] if unfilled else Status.CANCELLED)
