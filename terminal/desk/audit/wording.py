"""What each entry is called in the record, who made it, and its details."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Any

from pydantic_core import to_jsonable_python

from terminal.api.giveups import AgreementReported, GiveUpReported, GiveUpStatus
from terminal.api.trades import TradeCancelled, TradesConfirmed
from terminal.core import events
from terminal.core.events import Event
from terminal.core.labels import label
from terminal.core.money import MAX_AMOUNT, format_money, is_sane
from terminal.core.orders import Origin, Side, Status
from terminal.core.text import Message, named, tr
from terminal.core.violations import Violation
from terminal.desk import entries
from terminal.desk.aftertrade import words
from terminal.desk.audit.entries import FORM_NAMES, DocumentIssued
from terminal.desk.audit.fields import field_name
from terminal.desk.audit.reader import Foreign
from terminal.desk.audit.rows import Row, Topic
from terminal.desk.limits import MEASURE_NAMES, Limit, Mode
from terminal.desk.narration import reasons

Said = tuple[Topic, str | Message, str | Message]  # with the action and its details

_LONGEST_DETAILS = 30_000  # a spreadsheet's cell holds 32,767 characters
_MODES = {
    Mode.NORMAL: Message("Trading back to normal"),
    Mode.REDUCE_ONLY: Message("Reduce-only mode on"),
    Mode.KILLED: Message("Kill switch on"),
}


def describe(row: Row, event: Event) -> None:
    """What the exchange does to an order stays under its dealer's name."""
    said = _instruction(event) or _order(event) or _clearing(event) or _control(event)
    said = said or _after_trade(row, event)
    row.topic, row.action, row.details = said or _other(row, event)
    if isinstance(event, entries.Entry | events.OrderCancelled | events.CashMoved):
        row.user = event.by
    elif isinstance(event, events.TradeReversed):
        row.user = ""
    elif isinstance(event, events.ClosedOut):
        row.user, row.symbol, row.day = event.by, event.symbol, event.day
        row.quantity, row.trade = event.quantity, event.id
    if not row.accounts:
        account = event.audience() or getattr(event, "account", None)
        row.accounts = (str(account),) if account else ()


def accounts_in(event: Event) -> list[str]:
    """Those that an entry names, whatever its kind."""
    named = ("account", "buyer", "seller")
    found = [
        value
        for path, value in _leaves(_fields(event))
        if value and (path[-1] in named or path[-2:] == ("details", "id"))
    ]
    return list(dict.fromkeys(filter(None, [event.audience(), *found])))


def _instruction(event: Event) -> Said | None:
    match event:
        case entries.Instructed(violations=()):
            return Topic.ORDER, Message("Order entered"), ""
        case entries.Instructed() | entries.Stopped():
            return _refused(Message("Order refused"), event.violations)
        case entries.Waived(override=True):
            return Topic.CONTROL, Message("Limits overridden"), reasons(event.violations)
        case entries.Waived():
            return Topic.CONTROL, Message("Warnings accepted"), reasons(event.violations)
        case entries.Dispatched():
            return Topic.ORDER, Message("Order sent"), ""
        case entries.Unanswered():
            return Topic.ORDER, Message("Order unanswered"), ""
        case entries.Withdrawn(outcome=Status.EXPIRED):
            return Topic.CHANGE, Message("Order withdrawn at its expiry"), ""
        case entries.Withdrawn():
            return Topic.CHANGE, Message("Cancel requested"), ""
        case entries.Amended():
            return Topic.CHANGE, Message("Amendment requested"), ""
        case entries.Declined(cancel=True):
            return _refused(Message("Cancel declined"), event.violations)
        case entries.Declined():
            return _refused(Message("Amendment declined"), event.violations)
    return None


def _order(event: Event) -> Said | None:
    match event:
        case events.OrderAccepted():
            return Topic.ORDER, Message("Order accepted"), ""
        case events.OrderRejected():
            return _refused(Message("Rejected by the exchange"), event.violations)
        case events.OrderTriggered():
            return Topic.ORDER, Message("Order triggered"), ""
        case events.OrderReduced():
            return Topic.CHANGE, Message("Order reduced"), ""
        case events.OrderCancelled(replacing=True):
            return Topic.CHANGE, Message("Cancelled to be replaced"), ""
        case events.OrderCancelled():
            why = "" if event.by else Message("By the exchange.")
            return Topic.CHANGE, Message("Order cancelled"), why
        case events.OrderExpired():
            return Topic.CHANGE, Message("Order expired"), ""
        case events.Traded(fill=fill):
            origin = "" if fill.origin is Origin.BOOK else label(fill.origin)
            return Topic.TRADE, Message("Trade"), origin
        case events.TradeReversed():
            return Topic.TRADE, Message("Trade reversed"), ""
    return None


def _clearing(event: Event) -> Said | None:
    match event:
        case events.ClosedOut():
            return Topic.TRADE, Message("Close-out declared"), Message("Fee: {fee}", fee=event.fee)
        case events.AccountSaved():
            return Topic.ACCOUNT, Message("Account saved"), _spelled(_fields(event)["details"])
        case events.CashMoved():
            moved = Message("Deposit") if event.amount > 0 else Message("Withdrawal")
            amount = format_money(event.amount, event.currency, signed=True)
            action = Message("Advance by the firm") if event.advanced else moved
            return Topic.ACCOUNT, action, f"{amount} {event.currency}"
        case events.Settled():
            prices = _spelled({"price": event.prices, "swap": event.swaps})
            return Topic.EXCHANGE, Message("Day settled"), f"{event.venue} {event.day}; {prices}"
        case events.PaymentsMade():
            return Topic.EXCHANGE, Message("Closed P&L paid"), f"{event.venue} {event.day}"
        case events.TermsPublished():
            terms = (_spelled(each) for each in _fields(event)["terms"])
            return Topic.EXCHANGE, Message("Terms published"), " | ".join(terms)[:_LONGEST_DETAILS]
        case events.Announced():
            return Topic.EXCHANGE, Message("Announcement"), event.text
        case DocumentIssued():
            text = Message(
                "{form} for {day}, in {file} (SHA-256 {sha256}).",
                form=FORM_NAMES[event.form],
                day=event.day,
                file=event.file,
                sha256=event.sha256,
            )
            issued = Message("Issued for e-delivery"), Message("Issued for printing")
            return Topic.DOCUMENT, issued[not event.electronic], text
    return None


def _after_trade(row: Row, event: Event) -> Said | None:
    match event:
        case events.EffectGiven():
            row.user = event.by
            return Topic.TRADE, Message("Open or close given"), label(event.effect)
        case TradesConfirmed():
            row.user = event.by
            return Topic.TRADE, Message("Trades confirmed"), ", ".join(event.fills)
        case TradeCancelled():
            row.user = ""
            return (
                Topic.TRADE,
                Message("Trade cancelled by the exchange"),
                words.CAUSES[event.cause],
            )
        case GiveUpReported(give_up=item):
            row.user = item.given_by if item.status is GiveUpStatus.PENDING else item.answered_by
            row.symbol, row.side, row.day = item.fill.symbol, item.fill.side, item.fill.day
            row.price, row.quantity = item.fill.price, item.fill.quantity
            row.trade = item.fill.id if event.account == item.fill.account else item.new_fill or ""
            action = Message("Give-up: {status}", status=words.STATUSES[item.status])
            return Topic.TRADE, action, words.give_up(item)
        case AgreementReported():
            row.user = event.by
            return Topic.ACCOUNT, Message("Give-up agreement"), words.agreement(event.agreement)
    return None


def _control(event: Event) -> Said | None:
    match event:
        case entries.ModeSet():
            return Topic.CONTROL, _MODES[event.mode], ""
        case entries.LimitsSet():
            limits = [_limit(limit) for limit in event.limits] or [tr("No limits")]
            limits += [tr("Cancel on disconnect")] if event.cancel_on_disconnect else []
            return Topic.CONTROL, Message("Limits set"), "; ".join(limits)[:_LONGEST_DETAILS]
        case entries.LossCutStarted():
            return Topic.CONTROL, Message("Loss-cut started"), event.reason
        case entries.BreakFound():
            text = Message(
                "{id}, {subject}: the desk had {ours}, the exchange has {theirs}.",
                id=event.id,
                subject=event.subject,
                ours=event.ours,
                theirs=event.theirs,
            )
            return Topic.CONTROL, Message("Break found"), text
        case entries.BreakCleared():
            return Topic.CONTROL, Message("Break cleared"), f"{event.id} {event.reason}".strip()
        case entries.Reconciled():
            return Topic.CONTROL, Message("Took the exchange's books"), ""
        case entries.Joined():
            return Topic.EXCHANGE, Message("Joined the exchange"), event.exchange
    return None


def _other(row: Row, event: Event) -> Said:
    """Requests, and whatever other features journal, go by the names of their fields."""
    fields = _fields(event)
    first: dict[str, str] = {}
    for path, value in sorted(_leaves(fields), key=lambda leaf: len(leaf[0])):
        first.setdefault(path[-1], value)
    name = event.route if isinstance(event, entries.Requested) else str(fields.get("kind", "?"))
    row.accounts = tuple(accounts_in(event)) or row.accounts
    row.user = first.get("by") or first.get("dealer") or first.get("user") or row.user
    row.symbol = row.symbol or first.get("symbol", "")
    if first.get("side") in tuple(Side):
        row.side = Side(first["side"])
    if (price := _number(first.get("price", ""))) is not None:
        row.price = price
    if (lots := _number(first.get("quantity", ""))) is not None:
        row.quantity = int(lots)
    if name.startswith("block"):
        row.block = True
    details = _spelled({k: v for k, v in fields.items() if k not in ("at", "kind", "by")})
    if not isinstance(event, entries.Requested):
        topic = Topic.REFUSAL if fields.get("violations") else Topic.OTHER
        return topic, str(named(name.replace("-", " ").capitalize())), details
    if event.violations:
        why = Message("{why} {request}", why=reasons(event.violations), request=details)
        return Topic.REFUSAL, Message("Request refused: {route}", route=name), why
    return Topic.REQUEST, Message("Request: {route}", route=name), details


def _refused(action: Message, violations: Sequence[Violation]) -> Said:
    return Topic.REFUSAL, action, reasons(violations)


def _limit(limit: Limit) -> str:
    scope = " ".join(filter(None, (limit.dealer, limit.account, limit.product)))
    return tr(
        "{measure}: {value} ({effect}, {scope})",
        measure=MEASURE_NAMES[limit.measure],
        value=limit.value,
        effect=tr("blocks") if limit.blocks else tr("warns"),
        scope=scope or tr("everyone"),
    )


def _fields(event: Event) -> dict[str, Any]:
    if isinstance(event, Foreign):
        return event.fields
    if isinstance(event, entries.Requested):
        with suppress(ValueError, TypeError, RecursionError):
            return dict(json.loads(event.body))
        return {"body": event.body}
    return dict(to_jsonable_python(event, fallback=str))


def _leaves(value: object, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], str]]:
    match value:
        case {"template": str(), "values": dict()}:
            yield path, str(_message(value))
        case dict() if len(path) < 20:
            for key, each in value.items():
                yield from _leaves(each, (*path, key))
        case list() if len(path) < 20:
            for each in value:
                yield from _leaves(each, (*path, "") if isinstance(each, list) else path)
        case bool():
            yield path, tr("Yes") if value else tr("No")
        case _ if value not in (None, ""):
            yield path, str(value)


def _message(value: object) -> Message | str:
    match value:
        case {"template": str(template), "values": dict(values)}:
            return Message(template, **{name: _message(each) for name, each in values.items()})
    return str(value)


def _spelled(fields: dict[str, Any]) -> str:
    pairs = (f"{field_name(path)}: {value}" for path, value in _leaves(fields))
    return "; ".join(pairs)[:_LONGEST_DETAILS]


def _number(text: str) -> Decimal | None:
    try:
        return Decimal(text) if is_sane(Decimal(text), MAX_AMOUNT) else None
    except InvalidOperation:
        return None
