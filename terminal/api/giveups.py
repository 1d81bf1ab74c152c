"""Giving a trade up to another member: the messages, and the register that both ends keep."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import Literal

from pydantic import Field

from terminal.api.base import Command, Id
from terminal.api.blocks import LONGEST_REASON
from terminal.api.practice import PracticeCommand
from terminal.api.trades import AFTER_TRADE, standing_trade, used_up
from terminal.core.accounts import Right, User
from terminal.core.events import AccountEvent, Event
from terminal.core.money import MAX_PRICE, ZERO, is_sane
from terminal.core.orders import Fill, Origin
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.books import Books

AGREEMENTS = "Give-up agreements"
_LONGEST_ID = 128


@dataclass(frozen=True, slots=True, kw_only=True)
class AgreementTerms:
    """One holder's accounts: at the member that executes, and at the one that clears."""

    executing_member: str
    executing_account: str
    clearing_member: str
    clearing_account: str
    fee: Decimal = ZERO  # for each lot, in the contract's currency; billed apart
    payment: str = ""  # to whom the fee is paid, and how
    failure: str = ""  # what is done if a give-up fails

    @property
    def key(self) -> tuple[str, str]:
        return self.executing_account, self.clearing_account

    @property
    def sides(self) -> dict[str, str]:
        """Each member's account."""
        return {
            self.executing_member: self.executing_account,
            self.clearing_member: self.clearing_account,
        }


@dataclass(frozen=True, slots=True)
class Agreement:
    terms: AgreementTerms
    signed: tuple[str, ...] = ()  # by these members; by none once it has ended

    @property
    def in_force(self) -> bool:
        return set(self.signed) == self.terms.sides.keys()


class GiveUpStatus(StrEnum):
    PENDING = "pending"
    TAKEN_UP = "taken-up"
    REJECTED = "rejected"
    LAPSED = "lapsed"  # no answer came, which is deemed a rejection
    VOID = "void"  # the trade was corrected or cancelled first


@dataclass(frozen=True, slots=True, kw_only=True)
class GiveUp:
    reference: str
    fill: Fill  # as it was executed
    terms: AgreementTerms
    given_at: datetime
    given_by: str
    deadline: datetime  # for the answer
    status: GiveUpStatus = GiveUpStatus.PENDING
    answered_by: str = ""
    reason: str = ""
    new_fill: str | None = None


class SignAgreement(Command):
    """Files a give-up agreement, or ends one. It holds once both members have filed the same."""

    route = "give-ups/agreement"
    right = Right.ADMINISTER

    id: Id
    account: Id = Field(description="The one of its two accounts that is the sender's")
    terms: AgreementTerms
    end: bool = False


class GiveUpTrade(Command):
    """Offers an option trade to the clearing member of an agreement."""

    route = "give-ups/give"
    right = Right.DECLARE

    id: Id
    account: Id
    fill_id: Id
    clearing_account: Id


class AnswerGiveUp(Command):
    """Takes a give-up up, or rejects it. Silence until its deadline is a rejection."""

    route = "give-ups/answer"
    right = Right.DECLARE

    account: Id
    reference: Id
    accept: bool
    reason: str = Field(default="", max_length=LONGEST_REASON)


class InviteGiveUp(PracticeCommand):
    """Has another member buy one lot of an option, and give it up to an account of the sender's."""

    route = "practice/give-ups/invite"

    id: Id
    account: Id
    symbol: Id


class AnswerForOther(PracticeCommand):
    """Has the other member answer a give-up of the sender's."""

    route = "practice/give-ups/answer"

    account: Id
    reference: Id
    accept: bool


@dataclass(frozen=True, kw_only=True)
class AgreementReported(AccountEvent):
    kind: Literal["give-up-agreement-reported"] = "give-up-agreement-reported"
    agreement: Agreement
    by: str = ""


@dataclass(frozen=True, kw_only=True)
class GiveUpReported(AccountEvent):
    """Each of its two accounts is told of every step."""

    kind: Literal["give-up-reported"] = "give-up-reported"
    give_up: GiveUp


GiveUpEvent = AgreementReported | GiveUpReported
COMMANDS: tuple[type[Command], ...] = (
    SignAgreement,
    GiveUpTrade,
    AnswerGiveUp,
    InviteGiveUp,
    AnswerForOther,
)


class Register:
    def __init__(self, books: Books) -> None:
        self._books = books
        self.agreements: dict[tuple[str, tuple[str, str]], Agreement] = {}  # as an account knows it
        self.items: dict[str, GiveUp] = {}  # oldest first
        self.pending: dict[str, GiveUp] = {}  # by fill
        self.taken_up: dict[str, GiveUp] = {}  # by the fill that was given up, and by the new one

    def apply(self, event: Event) -> None:
        match event:
            case AgreementReported(agreement=agreement):
                self.agreements[event.account, agreement.terms.key] = agreement
            case GiveUpReported(give_up=item):
                self.items[item.reference] = self.pending[item.fill.id] = item
                if item.status is not GiveUpStatus.PENDING:
                    del self.pending[item.fill.id]
                if item.new_fill:
                    self.taken_up[item.fill.id] = self.taken_up[item.new_fill] = item

    def in_force(self, account: str) -> list[AgreementTerms]:
        """The agreements that an account is a party to."""
        own = (each for (holder, _), each in self.agreements.items() if holder == account)
        return [agreement.terms for agreement in own if agreement.in_force]

    def check(self, command: GiveUpTrade, user: User, at: datetime) -> Iterator[Violation]:
        found = standing_trade(self._books, command.account, command.fill_id, user)
        if isinstance(found, Violation):
            yield found
            return
        fill, venue = found
        rules, deadline = venue.after_trade_rules, venue.deadlines(fill).give_up
        if fill.origin is Origin.GIVE_UP:
            text = Message("Trade {id} was taken up, and cannot be given up again.", id=fill.id)
            yield Violation(Code.STATE, "fill_id", rules["give-up"], text)
        elif fill.id in self.pending:
            text = Message("Trade {id} has been offered already. Wait for the answer.", id=fill.id)
            yield Violation(Code.STATE, "fill_id", rules["give-up"], text)
        if at >= deadline:
            text = Message("Trade {id} could be given up until {time}.", id=fill.id, time=deadline)
            yield Violation(Code.SESSION, "fill_id", rules["give-up-time"], text)
        if (fill.account, command.clearing_account) not in (
            t.key for t in self.in_force(fill.account)
        ):
            text = Message(
                "{account} has no give-up agreement in force for that account. Both members must "
                "file one first.",
                account=fill.account,
            )
            yield Violation(Code.ACCOUNT, "clearing_account", rules["agreement"], text)
        yield from used_up(self._books, fill)

    def check_agreement(self, command: SignAgreement, user: User) -> Iterator[Violation]:
        terms, ledger = command.terms, self._books.ledgers.get(command.account)
        known = self.agreements.get((command.account, terms.key))
        if not (ledger and user.sees(ledger.account)) or (
            terms.sides.get(ledger.account.member) != command.account
        ):
            text = Message("Name one of your accounts, and one at another member.")
            yield Violation(Code.ACCOUNT, "account", AGREEMENTS, text)
        elif command.end:
            if not (known and known.signed and known.terms == terms):
                text = Message("No such agreement is on file.")
                yield Violation(Code.STATE, "terms", AGREEMENTS, text)
        elif known and known.in_force and known.terms != terms:
            text = Message("These two accounts have an agreement. End it before filing another.")
            yield Violation(Code.STATE, "terms", AGREEMENTS, text)
        else:
            yield from _check_terms(terms)


def no_such_give_up() -> Violation:
    text = Message("No such give-up is waiting for an answer.")
    return Violation(Code.STATE, "reference", AFTER_TRADE, text)


def _check_terms(terms: AgreementTerms) -> Iterator[Violation]:
    names = (*terms.sides, *terms.key)
    named = all(0 < len(name) <= _LONGEST_ID and name.isprintable() for name in names)
    if not named or len(terms.sides) < 2 or terms.executing_account == terms.clearing_account:
        text = Message("Name one of your accounts, and one at another member.")
        yield Violation(Code.ACCOUNT, "account", AGREEMENTS, text)
    if not is_sane(terms.fee) or terms.fee < 0:
        text = Message("Enter a fee from 0 to {most}.", most=f"{MAX_PRICE:,}")
        yield Violation(Code.PRICE, "fee", AGREEMENTS, text)
    if not all(x.strip() and len(x) <= LONGEST_REASON for x in (terms.payment, terms.failure)):
        text = Message(
            "Say how the fee is paid, and what is done if a give-up fails, each in at most {most} "
            "characters.",
            most=LONGEST_REASON,
        )
        yield Violation(Code.STATE, "terms", AGREEMENTS, text)
