"""Exercising and declining options; news of assignment, expiry and premium."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from terminal.api.exercise import (
    Choice,
    ExerciseSuspended,
    Fate,
    Instructed,
    InstructExercise,
    InstructionWithdrawn,
    OptionsEnded,
    Register,
    WithdrawInstruction,
)
from terminal.core.accounts import AccountKind, Right
from terminal.core.contracts import Contract
from terminal.core.events import Event, Settled, Traded
from terminal.core.ledger import Ledger
from terminal.core.money import format_money
from terminal.core.text import Message
from terminal.core.violations import Violation
from terminal.desk.desk import Desk
from terminal.desk.entries import Joined, Reconciled
from terminal.desk.notes import Severity, Topic
from terminal.desk.shortfalls import Call, calls
from terminal.venues.options.strategies import intrinsic
from terminal.venues.options.venue import Premium, options_venue
from terminal.venues.registry import Venues

WARNINGS = (timedelta(days=3), timedelta(hours=8), timedelta(hours=1))  # ahead of an expiry
_STALE_NEWS = timedelta(days=4)  # a new desk hears the whole history; a weekend's news still counts
_MOST_NAMED = 5


@dataclass(frozen=True, slots=True, kw_only=True)
class Holding:
    """One account's lots of one series, and what expiry would do with them."""

    account: str
    series: Contract
    long: int
    short: int
    declined: int
    expires: datetime
    in_the_money: bool | None  # at the deciding price; None if there is none


def premiums(venues: Venues, ledger: Ledger) -> list[Premium]:
    """What the account is yet to pay or receive, and by when."""
    return [p for venue in venues.with_options for p in venue.premiums(ledger)]


def overdue(venues: Venues, ledger: Ledger, at: datetime) -> list[Call]:
    """Premium or margin that a customer has not paid in time, for which the firm may close out or
    exercise the customer's options.
    """
    holdings = (venues.contract(symbol) for symbol in ledger.positions)
    currencies = {series.margin_currency for series in holdings if series.option}
    if ledger.account.kind is not AccountKind.CUSTOMER:
        return []
    return [call for call in calls(ledger) if call.deadline <= at and call.currency in currencies]


class Exercise:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.register = Register(desk.books)
        self.ended: list[OptionsEnded] = []  # assignments, and what expiry did; oldest first
        self._retold = len(desk.state.image.papers)  # these were news before this run
        self._warned: dict[tuple[str, datetime], int] = {}  # by account and expiry: how often
        self._next: datetime | None = None  # nothing new can be said before this

    def holdings(self) -> list[Holding]:
        books, found = self._desk.books, []
        for account, ledger in books.ledgers.items():
            for symbol, position in ledger.positions.items():
                series = books.venues.contract(symbol)
                if series.option and (venue := options_venue(books.venues[symbol])):
                    future = self.deciding_price(series)
                    declined = self.register.lots(Choice.DECLINE, symbol, account)
                    holding = Holding(
                        account=account,
                        series=series,
                        long=position.long,
                        short=position.short,
                        declined=min(declined, position.long),
                        expires=venue.expires_at(series),
                        in_the_money=None if future is None else intrinsic(series, future) > 0,
                    )
                    found.append(holding)
        return found

    def deciding_price(self, series: Contract) -> Decimal | None:
        """The future's price or, once the series' last day is settled, that day's settlement."""
        desk, future = self._desk, series.underlying or ""
        venue = options_venue(desk.venues[series.venue])
        if venue and venue.chain(series) not in venue.contracts(desk.clock.now()):
            return desk.books.settlements.get(future)
        return desk.prices.marks().mid(future)

    def check(
        self, choice: Choice, account: str, symbol: str, quantity: int
    ) -> tuple[Violation, ...]:
        command = _instruction("", choice, account, symbol, quantity)
        found = self.register.check(command, self._desk.user, self._desk.clock.now())
        return (*self._desk.gate.readiness(Right.DECLARE), *found)

    async def instruct(
        self, choice: Choice, account: str, symbol: str, quantity: int
    ) -> tuple[Violation, ...]:
        """Exercises or declines. Returns why it was not taken."""
        desk = self._desk
        command = _instruction(desk.new_id(), choice, account, symbol, quantity)
        return await desk.request(
            command, self.register.check(command, desk.user, desk.clock.now())
        )

    async def withdraw(self, item: Instructed) -> tuple[Violation, ...]:
        desk, command = self._desk, WithdrawInstruction(id=item.id, account=item.account)
        found = self.register.check_withdrawal(command, desk.user, desk.clock.now())
        return await desk.request(command, found)

    def apply(self, event: Event) -> None:
        self._retold -= 1
        self.register.apply(event)
        match event:
            case Joined():
                self.register, self.ended = Register(self._desk.books), []
            case Reconciled():
                self._next = None
            case Traded(fill=fill) if self._desk.books.venues.contract(fill.symbol).option:
                self._next = None
            case OptionsEnded():
                self.ended.append(event)
        if self._retold < 0 and self._desk.clock.now() - event.at < _STALE_NEWS:
            self._tell(event)

    def tend(self) -> None:
        now = self._desk.clock.now()
        if not self._desk.link.is_up or (self._next and now < self._next):
            return
        expiring = {(h.account, h.expires) for h in self.holdings() if h.expires > now}
        warned, self._warned, news = self._warned, {}, []
        for account, expires in sorted(expiring):
            self._warned[account, expires] = stage = sum(expires - now <= w for w in WARNINGS)
            if stage > warned.get((account, expires), 0):
                text = Message(
                    "{account} has options that expire at {time}. Those in the money are then "
                    "exercised, unless declined.",
                    account=account,
                    time=expires,
                )
                news.append(text)
        self._add(Topic.DEADLINE, news, Severity.WARNING)
        coming = (ends - w for _, ends in expiring for w in WARNINGS if ends - w > now)
        self._next = min(coming, default=now + WARNINGS[0])

    def _tell(self, event: Event) -> None:
        notes = self._desk.notes
        match event:
            case Instructed() | OptionsEnded():
                assigned = isinstance(event, OptionsEnded) and event.fate is Fate.ASSIGNED
                severity = Severity.WARNING if assigned else Severity.INFO
                notes.add(Topic.EXCHANGE, _words(event), severity, event.at)
            case InstructionWithdrawn():
                text = Message("{account} withdrew an option instruction.", account=event.account)
                notes.add(Topic.EXCHANGE, text, at=event.at)
            case ExerciseSuspended():
                what = event.symbol or Message("all options")
                suspended = Message("Exercise of {what} is suspended.", what=what)
                resumed = Message("Exercise of {what} has resumed.", what=what)
                notes.add(
                    Topic.EXCHANGE, suspended if event.suspended else resumed, Severity.WARNING
                )
            case Settled() if venue := options_venue(self._desk.books.venues[event.venue]):
                news = [
                    Message(
                        "{account} pays {amount} {currency} of premium for {chain} by {due}.",
                        account=account,
                        amount=format_money(-premium.amount, premium.currency),
                        currency=premium.currency,
                        chain=premium.chain,
                        due=premium.due,
                    )
                    for account, ledger in self._desk.books.ledgers.items()
                    for premium in venue.premiums(ledger)
                    if premium.day == event.day and premium.amount < 0
                ]
                self._add(Topic.MARGIN, news, Severity.INFO)

    def _add(self, topic: Topic, news: list[Message], severity: Severity) -> None:
        for text in news[:_MOST_NAMED]:
            self._desk.notes.add(topic, text, severity)
        if len(news) > _MOST_NAMED:
            text = Message("There are {count} more of these.", count=len(news) - _MOST_NAMED)
            self._desk.notes.add(topic, text, severity)


def _instruction(id: str, choice: Choice, account: str, symbol: str, lots: int) -> InstructExercise:
    """Unvalidated, so that a bad quantity is the register's to explain."""
    return InstructExercise.model_construct(
        id=id, account=account, symbol=symbol, quantity=lots, choice=choice
    )


def _words(event: Instructed | OptionsEnded) -> Message:
    values = {"account": event.account, "lots": event.quantity, "symbol": event.symbol}
    match event.choice if isinstance(event, Instructed) else event.fate:
        case Choice.EXERCISE:
            return Message("{account} exercised {lots} {symbol}.", **values)
        case Choice.DECLINE:
            return Message("{account} declined to exercise {lots} {symbol} at expiry.", **values)
        case Fate.EXERCISED:
            return Message("{lots} {symbol} of {account} were exercised at expiry.", **values)
        case Fate.ASSIGNED:
            return Message("{account} was assigned {lots} {symbol}.", **values)
        case _:
            return Message("{lots} {symbol} of {account} lapsed.", **values)
