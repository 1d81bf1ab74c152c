"""What execution reports and cancel rejects say of the orders that went through this gateway."""

from contextlib import suppress

from terminal.core import events
from terminal.core.orders import Duration, Order
from terminal.core.text import Message
from terminal.core.violations import Code
from terminal.desk.gateway import LinkError
from terminal.gateways.fix import memos
from terminal.gateways.fix.asking import Asking, reason, refusal
from terminal.gateways.fix.dialect import Dialect
from terminal.gateways.fix.fields import Fields, UnusableError
from terminal.gateways.fix.orders import Orders
from terminal.gateways.fix.store import Store, Ticket
from terminal.gateways.fix.tags import Tag, Type
from terminal.gateways.fix.trades import Trades

# OrdStatus, and the same letters as ExecType.
_FILLED, _DONE_FOR_DAY, _CANCELLED, _REPLACED, _REJECTED = "2", "3", "4", "5", "8"
_PENDING_NEW, _EXPIRED, _RESTATED, _STATUS, _TRIGGERED = "A", "C", "D", "I", "L"
_STATUS_TRANSACTION = "3"  # FIX 4.2's ExecTransType
_UNKNOWN_ORDER = "5"  # OrdRejReason
_NO_SUCH_ORDER, _ALREADY_PENDING = "1", "3"  # CxlRejReason
_REASONS = {
    "1": (Code.SYMBOL, "symbol"),
    "2": (Code.SESSION, "symbol"),
    "3": (Code.QUANTITY, "quantity"),
    "4": (Code.SESSION, "symbol"),
    "13": (Code.QUANTITY, "quantity"),
}


class Reports:
    def __init__(
        self, store: Store, dialect: Dialect, asking: Asking, orders: Orders, trades: Trades
    ) -> None:
        self._store, self._dialect, self._asking = store, dialect, asking
        self._orders, self._trades = orders, trades

    def execution_report(self, report: Fields, session: str) -> None:
        """Of another's order, or on a drop copy, only the trades count."""
        ticket, is_status = self._ticket(report), _is_status(report)
        is_trade = not is_status and self._trades.is_trade(report)
        if ticket is None or session != self._asking.line.session.name:
            if is_trade:
                self._trades.take(report, self._accept(ticket) if ticket else None, session)
        elif report[Tag.OrdStatus] == _REJECTED and not is_trade:
            self._rejected(ticket, report)
        elif report[Tag.OrdStatus] != _PENDING_NEW or is_trade:
            late = bool(self._store.memory.answers.get(ticket.id))
            order = self._store.books.orders[self._accept(ticket).id]
            self._rename(ticket, report)
            if is_trade:
                self._trades.take(report, ticket, session)
            elif is_status:
                self._trades.infer(report, ticket)
            self._follow(ticket, order, report)
            if late:
                self._disown(ticket, order)
        if ticket:
            self._orders.settle_questions(ticket)

    def cancel_reject(self, reject: Fields) -> None:
        ticket, why = self._ticket(reject), reject[Tag.CxlRejReason]
        if ticket is None:
            return
        if why == _NO_SUCH_ORDER and ticket.id in self._store.memory.unanswered:
            self._orders.forgotten(ticket)
            self._orders.settle_questions(ticket)
        for question in self._asking.about(ticket.id):
            if question.name == reject[Tag.ClOrdID] and why == _ALREADY_PENDING:
                self._asking.leave_open(question, LinkError(str(reason(reject))))
            elif question.name == reject[Tag.ClOrdID]:
                self._asking.answer(question, [refusal(reject, field="order_id")])
        ended = reject[Tag.OrdStatus] in (_FILLED, _DONE_FOR_DAY, _CANCELLED, _REJECTED, _EXPIRED)
        if (ended or why == _NO_SUCH_ORDER) and ticket.id in self._store.books.live:
            with suppress(LinkError):
                self._orders.ask_status(ticket)

    def _ticket(self, report: Fields) -> Ticket | None:
        memory = self._store.memory
        named = memory.names.get(report[Tag.ClOrdID]) or memory.names.get(report[Tag.OrigClOrdID])
        # An OrderID may be used again on another day.
        referred = memory.references.get(report[Tag.OrderID]) if Tag.OrderID in report else None
        return named or (referred if referred and referred.id in self._store.books.live else None)

    def _accept(self, ticket: Ticket) -> Ticket:
        """A fill or a cancel may come with no acknowledgement before it."""
        if ticket.id not in self._store.books.orders:
            sent = ticket.sent
            accepted = events.OrderAccepted(
                at=self._store.now,
                account=sent.request.account,
                order_id=ticket.id,
                chain=sent.chain,
                request=sent.request,
                dealer=self._dialect.profile.user.name,
                expires=sent.expires,
            )
            self._store.emit(accepted)
        return ticket

    def _rename(self, ticket: Ticket, report: Fields) -> None:
        name, reference = ticket.name, report[Tag.OrderID]
        change = self._store.memory.changes.get(report[Tag.ClOrdID])
        if change and not change.cancel and report[Tag.ExecType] == _REPLACED:
            present = self._store.memory.changes.get(name)
            name = name if present and present.at > change.at else change.name  # unless resent
        if not (reference.isascii() and reference.isprintable()) or reference in ("", "NONE"):
            reference = ticket.reference
        if (name, reference) != (ticket.name, ticket.reference):
            now = self._store.now
            named = memos.OrderNamed(at=now, order_id=ticket.id, name=name, reference=reference)
            self._store.emit(named)

    def _rejected(self, ticket: Ticket, report: Fields) -> None:
        store, account = self._store, ticket.sent.request.account
        why = refusal(report, *_REASONS.get(report[Tag.OrdRejReason], ()))
        if report[Tag.OrdRejReason] == _UNKNOWN_ORDER:
            self._orders.forgotten(ticket)
        elif ticket.id in store.memory.unanswered:
            self._orders.reject(ticket.id, account, (why,))
        elif order := store.books.live.get(ticket.id):  # a broker took it; the exchange did not
            store.emit(
                events.OrderCancelled(
                    at=store.now, account=account, order_id=order.id, filled=order.filled
                )
            )
            store.announce(Message("Order {id}: {why}", id=order.id, why=why.message))

    def _follow(self, ticket: Ticket, order: Order, report: Fields) -> None:
        if not order.status.is_live:
            return
        emit, status, kind = self._store.emit, report[Tag.OrdStatus], report[Tag.ExecType]
        at, account, request = self._store.now, order.request.account, order.request
        working = kind == _TRIGGERED or report[Tag.WorkingIndicator] == "Y"
        if working and request.type.has_trigger and not order.triggered:
            emit(events.OrderTriggered(at=at, account=account, order_id=order.id))
        if kind in (_REPLACED, _RESTATED) or _is_status(report):
            quantity = self._lots(report, Tag.OrderQty, order)
            if status == _FILLED and _is_status(report):  # after a bust, or a correction
                quantity = order.filled
            if 0 < quantity < request.quantity:
                emit(
                    events.OrderReduced(
                        at=at, account=account, order_id=order.id, quantity=quantity
                    )
                )
        # Done for the day ends only an order that would not see another.
        lapsed = order.expires is not None and order.expires <= at
        over = status == _DONE_FOR_DAY and (lapsed or not _outlasts_the_day(order))
        asked = ticket.cancel if ticket.cancel and self._was_asked(ticket, report) else None
        if status == _EXPIRED or over or (status == _CANCELLED and lapsed and not asked):
            emit(events.OrderExpired(at=at, account=account, order_id=order.id))
        elif status == _CANCELLED:
            cancelled = events.OrderCancelled(
                at=at,
                account=account,
                order_id=order.id,
                by=self._dialect.profile.user.name if asked else "",
                replacing=bool(asked and asked.replacing),
                filled=max(order.filled, self._lots(report, Tag.CumQty, order)),
            )
            emit(cancelled)

    def _was_asked(self, ticket: Ticket, report: Fields) -> bool:
        change = self._store.memory.changes.get(report[Tag.ClOrdID])
        waiting = (question.type for question in self._asking.about(ticket.id))
        named = change is not None and change.cancel
        return named or _is_status(report) or Type.OrderCancelRequest in waiting

    def _lots(self, report: Fields, tag: Tag, order: Order) -> int:
        try:
            return self._dialect.lots_in(report, tag, order.request.symbol)
        except UnusableError:
            return 0

    def _disown(self, ticket: Ticket, order: Order) -> None:
        """The desk has been told that it was rejected, and may have sent another."""
        text = Message(
            "Order {id} was taken as rejected, but the counterparty has it after all. "
            "Kawase asks for what is left to be cancelled; check the position.",
            id=order.id,
        )
        self._store.announce(text)
        if order.status.is_live:
            with suppress(LinkError, UnusableError):
                self._orders.recall(ticket)


def _is_status(report: Fields) -> bool:
    return report[Tag.ExecType] == _STATUS or report[Tag.ExecTransType] == _STATUS_TRANSACTION


def _outlasts_the_day(order: Order) -> bool:
    return order.request.duration in (Duration.WEEK, Duration.GTC, Duration.GTD)
