"""Block trades: the application, the counterparty's answer, and what the exchange reports."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from typing import Literal

from pydantic import Field

from terminal.api.base import Command, Id
from terminal.api.practice import PracticeCommand
from terminal.core.accounts import Account, AccountKind, Right
from terminal.core.events import AccountEvent, Event
from terminal.core.orders import Effect, OrderRequest, OrderType, Side
from terminal.core.violations import Violation

LONGEST_REASON = 500


class Capacity(StrEnum):
    HOUSE = "house"
    CUSTOMER = "customer"

    @classmethod
    def of(cls, account: Account) -> "Capacity":
        return cls.CUSTOMER if account.kind is AccountKind.CUSTOMER else cls.HOUSE


@dataclass(frozen=True, slots=True, kw_only=True)
class Party:
    """One side. Someone who may not know its account is told only its member."""

    member: str
    account: str = ""
    capacity: Capacity | None = None
    effect: Effect = Effect.OPEN  # for a designated account


@dataclass(frozen=True, slots=True, kw_only=True)
class BlockTerms:
    """An application's fields as they were entered, right or wrong."""

    symbol: str
    price: Decimal
    quantity: int
    buyer: Party
    seller: Party
    applicant: str  # the member of one side, or of both
    consent: bool = False  # the other member has agreed

    def party(self, side: Side) -> Party:
        return self.buyer if side is Side.BUY else self.seller

    def sides_of(self, member: str) -> list[Side]:
        return [side for side in Side if self.party(side).member == member]

    @property
    def counterparty(self) -> str | None:
        """The other member, if there are two."""
        members = (self.buyer.member, self.seller.member)
        return next((member for member in members if member != self.applicant), None)

    def as_order(self, side: Side) -> OrderRequest:
        """One side, in the form that order rules and limits look at."""
        return OrderRequest(
            account=self.party(side).account,
            symbol=self.symbol,
            side=side,
            quantity=self.quantity,
            type=OrderType.BLOCK,
            price=self.price,
            effect=self.party(side).effect,
        )


class BlockStatus(StrEnum):
    PENDING = "pending"
    DISAPPROVED = "disapproved"
    APPROVED = "approved"  # booked; another member may still object
    CONFIRMED = "confirmed"  # by the other member, or by its silence
    REVERSED = "reversed"  # on its objection


@dataclass(frozen=True, slots=True, kw_only=True)
class Block:
    """An application as the exchange has it."""

    reference: str  # the exchange's
    id: str  # the applicant's; empty for the other member, like `dealer`
    dealer: str
    terms: BlockTerms
    applied_at: datetime
    market: Decimal | None  # the price that it is judged by, as of the application
    status: BlockStatus = BlockStatus.PENDING
    deadline: datetime | None = None  # for the exchange's notice, and then for an objection
    violations: tuple[Violation, ...] = ()
    approved_at: datetime | None = None
    day: date | None = None
    fills: tuple[str, ...] = ()
    answered_at: datetime | None = None
    answered_by: str = ""  # empty for silence
    objection: str = ""

    def with_sides_of(self, earlier: "Block | None") -> "Block":
        """Each side is reported to its own account. This adds what another report told."""
        if earlier is None:
            return self
        new, old = self.terms, earlier.terms
        terms = replace(
            new,
            buyer=new.buyer if new.buyer.account else old.buyer,
            seller=new.seller if new.seller.account else old.seller,
        )
        return replace(
            self,
            id=self.id or earlier.id,
            dealer=self.dealer or earlier.dealer,
            terms=terms,
            fills=tuple(dict.fromkeys(earlier.fills + self.fills)),
        )


@dataclass(frozen=True, slots=True)
class Member:
    id: str
    name: str
    account: str = ""  # one that it has made known to the others, for blocks


@dataclass(frozen=True, slots=True, kw_only=True)
class BlockService:
    """Whether blocks are taken and, at the practice exchange, how. These are practice values."""

    suspended: bool = False
    review_seconds: int = 0  # for corrections too
    tolerance: Decimal = Decimal(3)  # per cent from the market, within which a price is fair
    confirm_seconds: int = 0  # after which a counterparty confirms by itself; zero for never


class ApplyForBlock(Command):
    """Applies for a block trade, for good. An id is used once: a repeat gets the first answer."""

    route = "blocks/apply"
    right = Right.TRADE

    id: Id
    terms: BlockTerms


class QueryBlock(Command):
    """Settles an application's fate. If the id is new it is refused, and so is a late copy."""

    route = "blocks/query"
    right = Right.TRADE

    id: Id
    account: Id = Field(description="One of the applicant's own in it")


class AnswerBlock(Command):
    """The other member confirms an approved block or, by giving an objection, reverses it."""

    route = "blocks/answer"
    right = Right.DECLARE

    reference: Id
    objection: str = Field(default="", max_length=LONGEST_REASON, description="What is wrong")


class SteerBlocks(PracticeCommand):
    """Suspends or resumes block trading, or changes its review. What is left out stays."""

    route = "practice/blocks/steer"
    right = Right.SUPERVISE

    suspended: bool | None = None
    review_seconds: int | None = Field(default=None, ge=0, le=86_400)
    tolerance: Decimal | None = Field(default=None, ge=0, le=100, decimal_places=4)
    confirm_seconds: int | None = Field(default=None, ge=0, le=600)


class InviteBlock(PracticeCommand):
    """Has another member apply for the smallest block with this account, at the market."""

    route = "practice/blocks/invite"

    id: Id
    account: Id
    symbol: Id
    side: Side = Field(default=Side.BUY, description="This account's")


@dataclass(frozen=True, kw_only=True)
class BlockReported(AccountEvent):
    """Where a block stands, as one side may know it. The other member hears once it is approved."""

    kind: Literal["block-reported"] = "block-reported"
    block: Block


@dataclass(frozen=True, kw_only=True)
class BlockPublished(Event):
    """An approved block's price and volume, with no names."""

    kind: Literal["block-published"] = "block-published"
    reference: str
    symbol: str
    price: Decimal
    quantity: int
    day: date


@dataclass(frozen=True, kw_only=True)
class BlockRetracted(Event):
    """A published block was reversed, and no longer counts in its day's prices."""

    kind: Literal["block-retracted"] = "block-retracted"
    reference: str


@dataclass(frozen=True, kw_only=True)
class BlockServiceSet(Event):
    kind: Literal["block-service-set"] = "block-service-set"
    service: BlockService


@dataclass(frozen=True, kw_only=True)
class MembersListed(Event):
    kind: Literal["members-listed"] = "members-listed"
    members: tuple[Member, ...]


BlockEvent = BlockReported | BlockPublished | BlockRetracted | BlockServiceSet | MembersListed

COMMANDS: tuple[type[Command], ...] = (
    ApplyForBlock,
    QueryBlock,
    AnswerBlock,
    SteerBlocks,
    InviteBlock,
)
