"""Orders, cancels, reductions and status requests on their way out."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import replace
from datetime import timedelta
from functools import partial

from terminal.api.commands import CancelOrder, OrderCommand, PlaceOrder, ReduceOrder
from terminal.api.entered import lacks_rate
from terminal.core import events
from terminal.core.labels import label
from terminal.core.orders import Order, OrderRequest, Status
from terminal.core.text import Message, tr
from terminal.core.violations import Code, Violation
from terminal.desk.gateway import LinkError, uncarried
from terminal.gateways.fix import memos
from terminal.gateways.fix.asking import (
    COUNTERPARTY,
    Answer,
    Asking,
    Question,
    Violations,
    not_an_account,
    objection,
    refusal,
)
from terminal.gateways.fix.dialect import Dialect
from terminal.gateways.fix.fields import Fields, UnusableError
from terminal.gateways.fix.store import Store, Ticket
from terminal.gateways.fix.tags import Tag, Type

_UNKNOWN_ID, _UNSUPPORTED = "1", "3"  # BusinessRejectReason
_NEWS_ON_ITS_WAY = timedelta(minutes=1)  # of an expiry
_PAUSE = 30.0  # seconds, before asking again what the counterparty will not say


class Orders:
    def __init__(self, store: Store, dialect: Dialect, asking: Asking) -> None:
        self._store, self._dialect, self._asking = store, dialect, asking
        self._profile = dialect.profile
        self._takes_status_requests = dialect.profile.status_requests
        self._overdue: set[str] = set()

    def place(self, command: PlaceOrder) -> Answer:
        store, request, id = self._store, command.request, command.order_id
        if request.account not in self._profile.accounts:
            return not_an_account(request.account)
        if id in store.memory.answers or id in store.memory.tickets:
            return self._fate(id, request.account)
        self._asking.require_line()
        profile, now, name = self._profile, store.now, self._asking.name_for(id)
        found = store.books.check(request, now)
        found += uncarried(request, profile.order_types, profile.durations)
        if found := found or list(self._unmargined(request)):
            return self.reject(id, request.account, tuple(found))
        contract = store.venues.contract(request.symbol)
        market = store.books.market(contract, now, request.account)
        expires = store.venues[request.symbol].expiry(request, market)
        try:
            draft = self._dialect.order(name, request, expires, now)
        except UnusableError as error:
            return self.reject(id, request.account, objection(Code.SYMBOL, "symbol", error.why))
        sent = memos.OrderSent(
            at=now, order_id=id, chain=command.chain, request=request, name=name, expires=expires
        )
        store.emit(sent)
        return self._asking.ask(draft, name, id, partial(self._order_refused, sent))

    def query(self, command: OrderCommand) -> Answer:
        if command.account not in self._profile.accounts:
            return not_an_account(command.account)
        return self._fate(command.order_id, command.account)

    def cancel(self, command: CancelOrder) -> Answer:
        """One that is still unanswered is cancelled all the same."""
        ticket = self._store.memory.tickets.get(command.order_id)
        if ticket is None or self._store.memory.answers.get(ticket.id):
            return self.query(command)
        order = self._store.books.orders.get(ticket.id)
        if found := self._check_change(command, ticket, order):
            return found
        return self.recall(ticket, replacing=command.replacing)

    def recall(self, ticket: Ticket, *, replacing: bool = False) -> Future[Violations]:
        self._asking.require_line()
        for question in self._asking.about(ticket.id):
            if question.type is Type.OrderCancelRequest:
                return question.answer
        store, name = self._store, self._asking.name_for()
        order = store.books.orders.get(ticket.id, ticket.sent)
        draft = self._dialect.cancel(name, ticket, order.request, store.now)
        store.emit(
            memos.ChangeSent(
                at=store.now, order_id=ticket.id, name=name, cancel=True, replacing=replacing
            )
        )
        return self._asking.ask(draft, name, ticket.id, lambda _: None)

    def reduce(self, command: ReduceOrder) -> Answer:
        store = self._store
        order = store.books.orders.get(command.order_id)
        if order is None:
            text = Message("The exchange has no such order on this account.")
            return objection(Code.STATE, "order_id", text)
        ticket = store.memory.tickets[order.id]
        if command.quantity == order.request.quantity:  # a repeat
            return ()
        if found := self._check_change(command, ticket, order) or _check_size(command, order):
            return found
        self._asking.require_line()
        name, smaller = self._asking.name_for(), replace(order.request, quantity=command.quantity)
        draft = self._dialect.replacement(name, ticket, smaller, store.now)
        store.emit(memos.ChangeSent(at=store.now, order_id=order.id, name=name, cancel=False))
        return self._asking.ask(draft, name, order.id, lambda _: None)

    def ask_status(self, ticket: Ticket) -> Future[Violations] | None:
        """None if the counterparty cannot be asked."""
        if not (self._takes_status_requests and self._asking.line.is_up):
            return None
        for question in self._asking.about(ticket.id):
            if question.type is Type.OrderStatusRequest:
                return question.answer
        try:
            draft = self._dialect.status_request(ticket)
        except UnusableError:  # it has been taken out of the profile
            return None
        return self._asking.ask(draft, ticket.name, ticket.id, partial(self._unheard, ticket.id))

    def check_all(self) -> None:
        """After a logon, since not every counterparty resends all that was missed."""
        self._ask_about(lambda order: True)

    def check_overdue(self) -> None:
        """Some counterparties drop an order at its expiry without a word."""
        long_ago = self._store.now - _NEWS_ON_ITS_WAY
        self._overdue &= self._store.books.live.keys()
        self._overdue |= self._ask_about(
            lambda x: x.id not in self._overdue and x.expires is not None and x.expires < long_ago
        )

    def reject(self, order_id: str, account: str, violations: Violations) -> Violations:
        now = self._store.now
        self._store.emit(
            events.OrderRejected(at=now, account=account, order_id=order_id, violations=violations)
        )
        return violations

    def forgotten(self, ticket: Ticket) -> None:
        """The counterparty says that it knows no such order."""
        store, account = self._store, ticket.sent.request.account
        if ticket.id in store.memory.unanswered:
            self.reject(ticket.id, account, _NEVER_ARRIVED if ticket.traceable else _UNTRACEABLE)
        elif order := store.books.live.get(ticket.id):
            if order.expires and order.expires <= store.now:
                store.emit(events.OrderExpired(at=store.now, account=account, order_id=order.id))
            else:
                store.emit(
                    events.OrderCancelled(
                        at=store.now, account=account, order_id=order.id, filled=order.filled
                    )
                )
            text = Message(
                "The counterparty no longer knows order {id}, so it is taken as ended. "
                "Check with them that it has no fill beyond {lots}.",
                id=order.id,
                lots=order.filled,
            )
            store.announce(text)

    def settle_questions(self, ticket: Ticket) -> None:
        """Answers those that the order's present state settles."""
        answer = self._store.memory.answers.get(ticket.id)
        order = self._store.books.orders.get(ticket.id)
        for question in self._asking.about(ticket.id) if answer is not None else ():
            if question.type in (Type.NewOrderSingle, Type.OrderStatusRequest) or order is None:
                self._asking.answer(question, answer or ())
            elif _is_done(question, ticket, order):
                self._asking.answer(question)
            elif not order.status.is_live:
                self._asking.answer(question, _too_late(order))

    def _unmargined(self, request: OrderRequest) -> Iterator[Violation]:
        """With no rate the desk reckons no margin, so its check would pass any order."""
        books, symbol = self._store.books, request.symbol
        ledger = books.ledgers[request.account]
        rule = books.venues[symbol].clearing.order_margin_rule(ledger)
        closes = request.quantity <= ledger.position(symbol).held(request.side.opposite)
        if rule and not closes and lacks_rate(books, symbol):
            text = Message(
                "Order margin cannot be checked, since {symbol} has no margin rate. "
                "Enter one under Entered figures.",
                symbol=symbol,
            )
            yield Violation(Code.MARGIN, "symbol", rule, text)

    def _ask_about(self, wanted: Callable[[Order], bool]) -> set[str]:
        ids = {order.id for order in self._store.books.live.values() if wanted(order)}
        for id in sorted(ids):
            self.ask_status(self._store.memory.tickets[id])
        return ids

    def _fate(self, order_id: str, account: str) -> Answer:
        memory = self._store.memory
        if order_id in memory.answers:
            return memory.answers[order_id]
        if order_id not in memory.tickets:
            return self.reject(order_id, account, _NEVER_ARRIVED)
        self._asking.require_line()
        if answer := self.ask_status(memory.tickets[order_id]):
            return answer
        raise LinkError(tr("the counterparty takes no status requests"), _PAUSE)

    def _order_refused(self, sent: memos.OrderSent, reject: Fields) -> None:
        if sent.order_id in self._store.memory.unanswered:
            self.reject(sent.order_id, sent.request.account, (refusal(reject),))
            self.settle_questions(self._store.memory.tickets[sent.order_id])

    def _unheard(self, order_id: str, reject: Fields) -> None:
        """A status request that is refused says nothing of the order, unless it is unknown."""
        ticket = self._store.memory.tickets[order_id]
        if reject[Tag.BusinessRejectReason] == _UNKNOWN_ID:
            self.forgotten(ticket)
            self.settle_questions(ticket)
            return
        if reject[Tag.BusinessRejectReason] == _UNSUPPORTED:
            self._takes_status_requests = False
        why = refusal(reject).message
        self._store.announce(Message("Status of order {id}: {why}", id=order_id, why=why))
        for question in self._asking.about(order_id):
            if question.type is Type.OrderStatusRequest:
                self._asking.leave_open(question, LinkError(str(why), _PAUSE))

    def _check_change(
        self, command: OrderCommand, ticket: Ticket, order: Order | None
    ) -> Violations:
        request = ticket.sent.request
        if command.account != request.account or request.account not in self._profile.accounts:
            return not_an_account(command.account)
        return _too_late(order) if order and not order.status.is_live else ()


def _check_size(command: ReduceOrder, order: Order) -> Violations:
    if command.quantity > order.request.quantity:
        text = Message("An order can only be reduced. Cancel it and enter a larger one.")
    elif command.quantity < order.filled:
        text = Message("{lots} lots have filled already. Cancel the rest.", lots=order.filled)
    else:
        return ()
    return objection(Code.QUANTITY, "quantity", text)


def _is_done(change: Question, ticket: Ticket, order: Order) -> bool:
    if change.type is Type.OrderCancelRequest:
        return order.status is Status.CANCELLED
    return change.name == ticket.name


def _too_late(order: Order) -> Violations:
    text = Message("Too late: the order's status is {status}.", status=label(order.status))
    return (Violation(Code.STATE, "order_id", COUNTERPARTY, text),)


_NEVER_ARRIVED = (
    Violation(
        Code.STATE,
        "order_id",
        COUNTERPARTY,
        Message("The order never reached the exchange. Enter it again if you still want it."),
    ),
)
# Its field differs, so that the desk does not send a held order anew.
_UNTRACEABLE = (
    Violation(
        Code.STATE,
        "request",
        COUNTERPARTY,
        Message(
            "The counterparty does not know the order, but its session has restarted since. "
            "Check with them that it did not trade before you enter it again."
        ),
    ),
)
