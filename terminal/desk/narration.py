"""Puts events into words for the message log."""

from collections.abc import Callable, Sequence

from terminal.api.trades import TradeCancelled
from terminal.core import events
from terminal.core.contracts import spoken_symbol
from terminal.core.events import Event
from terminal.core.labels import label
from terminal.core.money import format_money
from terminal.core.orders import OrderRequest, Origin, Status
from terminal.core.text import Message
from terminal.core.violations import Violation
from terminal.desk import entries
from terminal.desk.aftertrade.words import cancellation
from terminal.desk.limits import Mode
from terminal.desk.notes import Severity, Topic
from terminal.desk.state import TAKEN_OVER, DeskState

Told = tuple[Topic, Message, Severity]
INFO, WARNING, ERROR = Severity

_MODES = {
    Mode.NORMAL: Message("Trading is back to normal."),
    Mode.REDUCE_ONLY: Message("Reduce-only mode is on."),
    Mode.KILLED: Message("The kill switch is on: orders are being cancelled and none is taken."),
}
_STEPS: dict[type[Event], Callable[[Message], Message]] = {
    events.OrderAccepted: lambda order: Message("Accepted: {order}", order=order),
    events.OrderTriggered: lambda order: Message("Triggered: {order}", order=order),
    events.OrderReduced: lambda order: Message("Reduced: {order}", order=order),
    events.OrderCancelled: lambda order: Message("Cancelled: {order}", order=order),
    events.OrderExpired: lambda order: Message("Expired: {order}", order=order),
}


def describe(request: OrderRequest) -> Message:
    """`H1: Buy 10 TFX:USD/JPY Limit 150.005`."""
    prices = " / ".join(str(p) for p in (request.price, request.trigger) if p is not None)
    return Message(
        "{account}: {side} {quantity} {symbol} {type}{prices}",
        account=request.account,
        side=label(request.side),
        quantity=request.quantity,
        symbol=spoken_symbol(request.symbol),
        type=label(request.type),
        prices=f" {prices}" if prices else "",
    )


def reasons(violations: Sequence[Violation]) -> Message:
    return Message("{text}", text=" ".join(str(violation) for violation in violations))


def narrate(event: Event, state: DeskState) -> Told | None:
    """Called once `state` has taken the event in."""
    if isinstance(event, entries.InstructionEntry) and event.id in state.instructions:
        return _instruction(event, describe(state.instructions[event.id].request), state)
    if isinstance(event, events.OrderEvent) and event.order_id in state.books.orders:
        order = state.books.orders[event.order_id]
        item = state.instructions.get(order.chain)
        if isinstance(event, events.OrderRejected) and item and item.withdrawn:
            return _order(events.OrderCancelled, describe(order.request), ())
        if isinstance(event, events.OrderCancelled) and item and TAKEN_OVER in item.violations:
            text = Message("{order}. {why}", order=describe(item.request), why=TAKEN_OVER.message)
            return Topic.ORDER, text, WARNING
        if isinstance(event, events.OrderRejected) and item and order.id in item.recalled:
            text = Message(
                "Never reached the exchange, and goes again: {order}", order=describe(order.request)
            )
            return Topic.ORDER, text, WARNING
        return _order(type(event), describe(order.request), order.violations)
    return _trading(event) or _control(event)


def _instruction(entry: entries.InstructionEntry, order: Message, state: DeskState) -> Told | None:
    match entry:
        case entries.Instructed(violations=why) | entries.Stopped(violations=why) if why:
            text = Message("Refused: {order}. {why}", order=order, why=reasons(why))
            return Topic.REJECTION, text, ERROR
        case entries.Declined(violations=why, cancel=True):
            text = Message("Not cancelled: {order}. {why}", order=order, why=reasons(why))
            return Topic.REJECTION, text, ERROR
        case entries.Declined(violations=why):
            text = Message(
                "Not amended, and still on its old terms: {order}. {why}",
                order=order,
                why=reasons(why),
            )
            return Topic.REJECTION, text, ERROR
        case entries.Unanswered():
            text = Message(
                "No answer about {order}. It may be live; Kawase is asking.", order=order
            )
            return Topic.ORDER, text, WARNING
        case entries.Waived(override=True):
            text = Message("{user} overrode the limits for {order}.", user=entry.by, order=order)
            return Topic.CONTROL, text, WARNING
        case entries.Withdrawn() if state.instructions[entry.id].status is Status.CANCELLED:
            return _order(events.OrderCancelled, order, ())
    return None


def _order(kind: type[Event], order: Message, why: Sequence[Violation]) -> Told | None:
    if kind is events.OrderRejected:
        text = Message("Rejected by the exchange: {order}. {why}", order=order, why=reasons(why))
        return Topic.REJECTION, text, ERROR
    return (Topic.ORDER, _STEPS[kind](order), INFO) if kind in _STEPS else None


def _trading(event: Event) -> Told | None:
    match event:
        case events.Traded(fill=fill) if fill.origin is Origin.GIVE_UP:
            return None  # the give-up's own news says it
        case events.Traded(fill=fill):
            text = Message(
                "Filled: {account}: {side} {quantity} {symbol} at {price}",
                account=fill.account,
                side=label(fill.side),
                quantity=fill.quantity,
                symbol=spoken_symbol(fill.symbol),
                price=fill.price,
            )
            return Topic.FILL, text, INFO
        case events.TradeReversed(explained=False):
            return Topic.FILL, Message("Trade {id} was reversed.", id=event.fill_id), WARNING
        case events.EffectGiven():
            text = Message(
                "Trade {id} of {account} is now marked “{effect}”.",
                id=event.fill_id,
                account=event.account,
                effect=label(event.effect),
            )
            return Topic.ORDER, text, INFO
        case TradeCancelled():
            return Topic.FILL, cancellation(event.fill, event.cause), ERROR
        case events.ClosedOut():
            text = Message(
                "{account}: {quantity} lots of {symbol} closed out.",
                account=event.account,
                quantity=event.quantity,
                symbol=event.symbol,
            )
            return Topic.ORDER, text, INFO
        case events.CashMoved() if event.by:
            text = Message(
                "{account}: margin moved by {amount} {currency}.",
                account=event.account,
                amount=format_money(event.amount, event.currency, signed=True),
                currency=event.currency,
            )
            return Topic.MARGIN, text, INFO
        case events.Settled():
            text = Message("{venue} settled {day}.", venue=event.venue, day=event.day)
            return Topic.EXCHANGE, text, INFO
        case events.Announced():
            return Topic.EXCHANGE, event.text, WARNING
    return None


def _control(event: Event) -> Told | None:
    match event:
        case entries.BreakFound():
            text = Message(
                "Break in {account}, {subject}: the desk had {ours}, the exchange has {theirs}.",
                account=event.account,
                subject=event.subject,
                ours=event.ours,
                theirs=event.theirs,
            )
            return Topic.FAULT, text, ERROR
        case entries.ModeSet():
            return Topic.CONTROL, _MODES[event.mode], WARNING
        case entries.LimitsSet() if event.by:
            return Topic.CONTROL, Message("{user} changed the firm limits.", user=event.by), INFO
        case entries.LossCutStarted():
            text = Message("Loss-cut of {account}: {why}", account=event.account, why=event.reason)
            return Topic.MARGIN, text, ERROR
        case entries.Requested(violations=why) if why:
            return Topic.REJECTION, Message("Refused: {why}", why=reasons(why)), ERROR
    return None
