"""Takes, reduces, cancels and expires members' orders. The floor matches them."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from heapq import heappop, heappush
from typing import TYPE_CHECKING, NamedTuple

from terminal.api.base import Command
from terminal.api.commands import CancelOrder, OrderCommand, PlaceOrder, QueryOrder, ReduceOrder
from terminal.core import events
from terminal.core.accounts import Closing, User
from terminal.core.events import Event
from terminal.core.labels import label
from terminal.core.ledger import Ledger
from terminal.core.market import Phase
from terminal.core.orders import Effect, Order, OrderRequest, OrderType
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.practice.department import Department, Handler
from terminal.practice.users import not_your_account

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange

_ENTRY = "Order entry"
_CORRECTIONS = "Corrections and cancellations"


class _Answer(NamedTuple):
    account: str
    violations: tuple[Violation, ...]


class OrderOffice(Department):
    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self._answers: dict[str, _Answer] = {}  # by order id: every id that was ever used
        self._expiries: list[tuple[datetime, int, str]] = []  # a heap

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {
            PlaceOrder: self._place,
            CancelOrder: self._cancel,
            ReduceOrder: self._reduce,
            QueryOrder: self._query,
        }

    def apply(self, event: Event) -> None:
        if isinstance(event, events.OrderAccepted):
            self._answers[event.order_id] = _Answer(event.account, ())
            if event.expires and not event.request.is_immediate:
                heappush(self._expiries, (event.expires, len(self._answers), event.order_id))
        elif isinstance(event, events.DayChanged):  # the books have moved the orders' ends
            live = enumerate(self.exchange.books.live.values())
            self._expiries = sorted((o.expires, n, o.id) for n, o in live if o.expires)
        elif isinstance(event, events.OrderRejected):
            self._answers[event.order_id] = _Answer(event.account, event.violations)

    def next_due(self) -> datetime | None:
        while self._expiries and self._expiries[0][2] not in self.exchange.books.live:
            heappop(self._expiries)
        return self._expiries[0][0] if self._expiries else None

    def on_time(self, at: datetime) -> None:
        while (due := self.next_due()) and due <= at:
            order = self.exchange.books.orders[heappop(self._expiries)[2]]
            account = order.request.account
            self.exchange.emit(events.OrderExpired(at=at, account=account, order_id=order.id))

    def _place(self, command: PlaceOrder, user: User) -> Sequence[Violation]:
        exchange, request = self.exchange, command.request
        ledger = exchange.ledger(request.account, user)
        if ledger is None:
            return [not_your_account()]
        if command.order_id in self._answers:
            return self._first_answer(command.order_id, user)
        if violations := tuple(self._check(request, ledger)):
            return self._reject(command.order_id, request.account, violations)
        contract = exchange.venues.contract(request.symbol)
        market = exchange.books.market(contract, exchange.now, request.account)
        accepted = events.OrderAccepted(
            at=exchange.now,
            account=request.account,
            order_id=command.order_id,
            chain=command.chain,
            request=request,
            dealer=user.name,
            expires=exchange.venues[request.symbol].expiry(request, market),
        )
        exchange.emit(accepted)
        return ()

    def _query(self, command: OrderCommand, user: User) -> Sequence[Violation]:
        """Has no violations if, and only if, the order was accepted."""
        if self.exchange.ledger(command.account, user) is None:
            return [not_your_account()]
        if command.order_id in self._answers:
            return self._first_answer(command.order_id, user)
        text = Message("The order never reached the exchange. Enter it again if you still want it.")
        fence = Violation(Code.STATE, "order_id", _ENTRY, text)
        return self._reject(command.order_id, command.account, (fence,))

    def _cancel(self, command: CancelOrder, user: User) -> Sequence[Violation]:
        if violations := self._query(command, user):
            return violations
        order = self.exchange.books.orders[command.order_id]
        if not (violations := list(self._check_change(order))):
            self.exchange.cancel(order, by=user.name, replacing=command.replacing)
        return violations

    def _reduce(self, command: ReduceOrder, user: User) -> Sequence[Violation]:
        exchange = self.exchange
        order = exchange.books.orders.get(command.order_id)
        if exchange.ledger(command.account, user) is None:
            return [not_your_account()]
        if order is None or order.request.account != command.account:
            text = Message("The exchange has no such order on this account.")
            return [Violation(Code.STATE, "order_id", _CORRECTIONS, text)]
        if command.quantity == order.request.quantity:  # a repeat
            return ()
        violations = list(self._check_change(order)) or list(self._check_size(order, command))
        if not violations:
            reduced = events.OrderReduced(
                at=exchange.now,
                account=command.account,
                order_id=order.id,
                quantity=command.quantity,
            )
            exchange.emit(reduced)
        return violations

    def _first_answer(self, order_id: str, user: User) -> Sequence[Violation]:
        answer = self._answers[order_id]
        if self.exchange.ledger(answer.account, user):
            return answer.violations
        text = Message("This order id cannot be used. Enter the order with another.")
        return [Violation(Code.STATE, "order_id", _ENTRY, text)]

    def _reject(
        self, order_id: str, account: str, violations: tuple[Violation, ...]
    ) -> Sequence[Violation]:
        now = self.exchange.now
        self.exchange.emit(
            events.OrderRejected(at=now, account=account, order_id=order_id, violations=violations)
        )
        return violations

    def _check(self, request: OrderRequest, ledger: Ledger) -> Iterator[Violation]:
        """Margin is not among these: that is for the member to check."""
        venues, books, account = self.exchange.venues, self.exchange.books, ledger.account
        if request.type is OrderType.BLOCK:
            text = Message("A block is applied for, not entered as an order.")
            yield Violation(Code.ORDER_TYPE, "type", _ENTRY, text)
            return
        yield from books.check(request, self.exchange.now)
        if venues.find(request.symbol) is None:
            return
        if venues[request.symbol].as_entered(request) != request:
            text = Message("The exchange does not keep orders of this duration. The member does.")
            yield Violation(Code.DURATION, "duration", _ENTRY, text)
        yield from self.exchange.floor.check_price(request.symbol, request.price)
        if account.closing is Closing.DESIGNATED and request.effect is Effect.CLOSE:
            held = ledger.position(request.symbol).held(request.side.opposite)
            free = held - books.pending(account.id, request.symbol, request.side, Effect.CLOSE)
            if request.quantity > free:
                text = Message(
                    "Only {lots} lots are open and not already being closed.", lots=max(0, free)
                )
                yield Violation(Code.QUANTITY, "quantity", _ENTRY, text)

    def _check_change(self, order: Order) -> Iterator[Violation]:
        venues = self.exchange.venues
        session = venues.session(venues.contract(order.request.symbol), self.exchange.now)
        if not order.status.is_live:
            text = Message("Too late: the order's status is {status}.", status=label(order.status))
            yield Violation(Code.STATE, "order_id", _CORRECTIONS, text)
        elif session.phase is Phase.CLOSED:  # TFX Enforcement Regulations 2.1
            text = Message(
                "The market is closed. Orders can be changed or cancelled from {time}.",
                time=session.until,
            )
            yield Violation(Code.SESSION, "order_id", _CORRECTIONS, text)

    def _check_size(self, order: Order, command: ReduceOrder) -> Iterator[Violation]:
        if command.quantity > order.request.quantity:
            text = Message("An order can only be reduced. Cancel it and enter a larger one.")
            yield Violation(Code.QUANTITY, "quantity", _CORRECTIONS, text)
        elif command.quantity < order.filled:
            text = Message("{lots} lots have filled already. Cancel the rest.", lots=order.filled)
            yield Violation(Code.QUANTITY, "quantity", _CORRECTIONS, text)
        elif not self.exchange.venues[order.request.symbol].can_reduce(order):
            text = Message("This order cannot be reduced. Cancel it and enter a smaller one.")
            yield Violation(Code.STATE, "quantity", _CORRECTIONS, text)
