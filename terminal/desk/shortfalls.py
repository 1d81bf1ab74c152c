"""Shortfalls found at a close: what is still owed, and reminders as the deadline nears."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from terminal.core import events
from terminal.core.ledger import Ledger
from terminal.core.money import ZERO, format_money
from terminal.core.text import Message
from terminal.desk import entries
from terminal.desk.desk import Desk
from terminal.desk.notes import Severity, Topic

NEAR = timedelta(hours=1)
_MOST_NAMED = 5  # more at once are counted, so that one bad close does not bury the log
_FOUND, _NEAR, _PAST = range(3)


@dataclass(frozen=True, slots=True)
class Call:
    """What an account has yet to pay in of the shortfall at its last close."""

    account: str
    currency: str
    owed: Decimal  # by the holder
    uncovered: Decimal  # what of that the firm has not advanced
    deadline: datetime


def calls(ledger: Ledger) -> list[Call]:
    """Only a deposit pays a shortfall. Settled P&L was counted at the close already."""
    found = []
    for currency, close in ledger.statements.items():
        if close.shortfall and close.deadline:
            paid = (r.amount or ZERO for r in ledger.realised if r.paid and r.currency == currency)
            deposited = ledger.cash.get(currency, ZERO) - close.cash - sum(paid, ZERO)
            if (owed := close.shortfall - max(ZERO, deposited)) > 0:
                uncovered = max(ZERO, owed - ledger.advanced.get(currency, ZERO))
                found.append(Call(ledger.account.id, currency, owed, uncovered, close.deadline))
    return found


class Shortfalls:
    """Tells of each shortfall when it is found, an hour before it is due, and when it is late."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._calls: dict[str, list[Call]] | None = None  # None: look at every account again
        self._told: dict[tuple[str, str], tuple[datetime, Decimal, int]] = {}
        self._next: datetime | None = None  # nothing new can be said before this

    def apply(self, event: events.Event) -> None:
        match event:
            case events.Settled() | entries.Reconciled() | entries.Joined():
                self._calls = self._next = None
            case events.CashMoved() | events.ClosedOut() if self._calls is not None:
                if ledger := self._desk.books.ledgers.get(event.account):
                    self._calls[event.account], self._next = calls(ledger), None

    def tend(self) -> None:
        now = self._desk.clock.now()
        # While the desk catches up, closes go by whose shortfalls were paid long ago.
        if not self._desk.link.is_up or (self._next and now < self._next):
            return
        if self._calls is None:
            self._calls = {id: calls(ledger) for id, ledger in self._desk.books.ledgers.items()}
        standing = [call for found in self._calls.values() for call in found]
        news: dict[int, list[Call]] = {}
        told, self._told = self._told, {}
        for call in standing:
            stage = _stage(call, now)
            key, before = (call.account, call.currency), told.get((call.account, call.currency))
            self._told[key] = call.deadline, call.owed, stage
            if not before or call.deadline != before[0] or stage > before[2]:
                news.setdefault(stage, []).append(call)
            elif call.owed > before[1]:
                news.setdefault(_FOUND, []).append(call)
        for stage, found in news.items():
            self._tell(stage, found)
        coming = (at for c in standing for at in (c.deadline - NEAR, c.deadline) if at > now)
        self._next = min(coming, default=now + NEAR)

    def _tell(self, stage: int, found: list[Call]) -> None:
        topic = Topic.MARGIN if stage == _FOUND else Topic.DEADLINE
        severity = Severity.ERROR if stage == _PAST else Severity.WARNING
        for call in found[:_MOST_NAMED]:
            self._desk.notes.add(topic, _words(stage, call), severity)
        if len(found) > _MOST_NAMED:
            text = Message(
                "{count} more shortfalls are in the Accounts panel.",
                count=len(found) - _MOST_NAMED,
            )
            self._desk.notes.add(topic, text, severity)


def _stage(call: Call, now: datetime) -> int:
    """Once the firm has advanced it all, the exchange's deadline is met."""
    if not call.uncovered or now < call.deadline - NEAR:
        return _FOUND
    return _NEAR if now < call.deadline else _PAST


def _words(stage: int, call: Call) -> Message:
    amount = call.owed if stage == _FOUND else call.uncovered
    values = {
        "account": call.account,
        "amount": format_money(amount, call.currency),
        "currency": call.currency,
        "deadline": call.deadline,
    }
    if stage == _FOUND:
        return Message("{account} closed {amount} {currency} short, due by {deadline}.", **values)
    if stage == _NEAR:
        return Message(
            "{account} is still {amount} {currency} short, due within the hour: {deadline}.",
            **values,
        )
    return Message(
        "{account} is overdue: {amount} {currency} was not paid in by {deadline}.", **values
    )
