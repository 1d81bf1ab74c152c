"""Exercising options: the messages, and the register of instructions that both ends keep."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import Literal, TypeAlias

from pydantic import Field

from terminal.api.base import Command, Id, Lots
from terminal.api.practice import PracticeCommand
from terminal.core.accounts import Right, User
from terminal.core.contracts import Contract
from terminal.core.events import AccountEvent, Event
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.books import Books
from terminal.venues.options.venue import OptionsVenue, options_venue

_EXERCISE = "Exercise of options"


class Choice(StrEnum):
    EXERCISE = "exercise"  # now
    DECLINE = "decline"  # not at expiry, even in the money


class Fate(StrEnum):
    EXERCISED = "exercised"  # at expiry, with no instruction
    ASSIGNED = "assigned"
    LAPSED = "lapsed"


class InstructExercise(Command):
    """Exercises long options at once, or declines their exercise at expiry."""

    route = "options/instruct"
    right = Right.DECLARE

    id: Id
    account: Id
    symbol: Id
    quantity: Lots
    choice: Choice


class WithdrawInstruction(Command):
    """Takes an instruction back before its deadline. The trades of an exercise are reversed."""

    route = "options/withdraw"
    right = Right.DECLARE

    id: Id
    account: Id


class SuspendExercise(PracticeCommand):
    """Suspends, or resumes, the taking of instructions to exercise."""

    route = "practice/exercise"
    right = Right.SUPERVISE

    symbol: Id | None = Field(default=None, description="A series or a chain; or else all options")
    suspended: bool = True


@dataclass(frozen=True, kw_only=True)
class Instructed(AccountEvent):
    kind: Literal["exercise-instructed"] = "exercise-instructed"
    id: str
    symbol: str
    quantity: int
    choice: Choice
    deadline: datetime  # until when it can be withdrawn
    fills: tuple[str, ...] = ()  # of an exercise: the option's close and the future
    by: str = ""


@dataclass(frozen=True, kw_only=True)
class InstructionWithdrawn(AccountEvent):
    kind: Literal["exercise-withdrawn"] = "exercise-withdrawn"
    id: str
    by: str = ""


@dataclass(frozen=True, kw_only=True)
class OptionsEnded(AccountEvent):
    """Lots ended with no instruction from their account. An assignment's notice is made of this."""

    kind: Literal["options-ended"] = "options-ended"
    symbol: str
    quantity: int
    fate: Fate
    fills: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class ExerciseClosed(Event):
    """A series' deadline has passed: its exercises stand, and have been assigned."""

    kind: Literal["exercise-closed"] = "exercise-closed"
    symbol: str
    expired: bool = False
    price: Decimal | None = None  # at expiry, the future's settlement price


@dataclass(frozen=True, kw_only=True)
class ExerciseSuspended(Event):
    kind: Literal["exercise-suspended"] = "exercise-suspended"
    symbol: str | None
    suspended: bool


ExerciseEvent: TypeAlias = (
    Instructed | InstructionWithdrawn | OptionsEnded | ExerciseClosed | ExerciseSuspended
)
COMMANDS = (InstructExercise, WithdrawInstruction, SuspendExercise)


class Register:
    """The instructions that can still be withdrawn, and the checks on new ones."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self.standing: dict[tuple[str, str], Instructed] = {}  # by account and id, oldest first
        self.suspended: set[str | None] = set()

    def apply(self, event: Event) -> None:
        match event:
            case Instructed():
                self.standing[event.account, event.id] = event
            case InstructionWithdrawn():
                self.standing.pop((event.account, event.id), None)
            case ExerciseClosed():
                self.standing = {
                    key: item
                    for key, item in self.standing.items()
                    if item.symbol != event.symbol
                    or not (event.expired or item.deadline <= event.at)
                }
            case ExerciseSuspended(suspended=True):
                self.suspended.add(event.symbol)
            case ExerciseSuspended():  # resuming all options ends every suspension
                self.suspended = self.suspended - {event.symbol} if event.symbol else set()

    def lots(self, choice: Choice, symbol: str, account: str | None = None) -> int:
        return sum(
            item.quantity
            for item in self.standing.values()
            if (item.choice, item.symbol) == (choice, symbol) and account in (None, item.account)
        )

    def check(self, command: InstructExercise, user: User, at: datetime) -> Iterator[Violation]:
        ledger = self._books.ledgers.get(command.account)
        series = self._books.venues.find(command.symbol)
        venue = options_venue(self._books.venues[series.venue]) if series else None
        if ledger is None or not user.sees(ledger.account):
            text = Message("You have no account “{account}”.", account=command.account)
            yield Violation(Code.ACCOUNT, "account", _EXERCISE, text)
            return
        if series is None or venue is None or not series.option:
            text = Message("“{symbol}” is not an option series.", symbol=command.symbol)
            yield Violation(Code.SYMBOL, "symbol", _EXERCISE, text)
            return
        if isinstance(refusal := deadline(venue, series, command.choice, at), Violation):
            yield refusal
            return
        free = ledger.position(series.symbol).long
        if command.choice is Choice.DECLINE:
            free -= self.lots(Choice.DECLINE, series.symbol, command.account)
        elif self.suspended & {None, series.symbol, venue.chain(series).symbol}:
            text = Message("The exchange has suspended exercise of {symbol}.", symbol=series.symbol)
            yield Violation(Code.SESSION, "symbol", venue.exercise_rules["suspension"], text)
        if not 1 <= command.quantity <= free:
            text = Message(
                "{account} has {lots} long lots of {symbol} to give this instruction for.",
                account=command.account,
                lots=max(free, 0),
                symbol=series.symbol,
            )
            yield Violation(Code.QUANTITY, "quantity", venue.exercise_rules["instruction"], text)

    def check_withdrawal(
        self, command: WithdrawInstruction, user: User, at: datetime
    ) -> Iterator[Violation]:
        item = self.standing.get((command.account, command.id))
        ledger = self._books.ledgers.get(command.account)
        if not (item and ledger and user.sees(ledger.account) and at < item.deadline):
            text = Message("No such instruction stands, or its deadline has passed.")
            yield Violation(Code.STATE, "id", _EXERCISE, text)


def deadline(
    venue: OptionsVenue, series: Contract, choice: Choice, at: datetime
) -> datetime | Violation:
    """An exercise is final at its own day's deadline. A decline stands until expiry."""
    if choice is Choice.DECLINE and at < venue.expires_at(series):
        return venue.expires_at(series)
    return venue.exercise_deadline(series, at)
