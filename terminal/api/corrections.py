"""The correction of error trades."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from typing import Literal

from terminal.api.base import Command, Id
from terminal.core.accounts import Right
from terminal.core.events import AccountEvent
from terminal.core.orders import Effect, Fill, Side
from terminal.core.violations import Violation


class Mistake(StrEnum):
    ACCOUNT = "account"
    SIDE = "side"
    QUANTITY = "quantity"
    PRICE = "price"
    PRODUCT = "product"
    EFFECT = "effect"  # to open for to close, or the reverse
    MISSED = "missed"  # an order was not executed, so there is no fill


@dataclass(frozen=True, slots=True, kw_only=True)
class Trade:
    account: str
    symbol: str
    side: Side
    quantity: int
    price: Decimal
    effect: Effect = Effect.OPEN

    @classmethod
    def of(cls, fill: Fill) -> "Trade":
        return cls(
            account=fill.account,
            symbol=fill.symbol,
            side=fill.side,
            quantity=fill.quantity,
            price=fill.price,
            effect=fill.effect,
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class CorrectionTerms:
    mistake: Mistake
    fill_id: str | None = None  # the trade that was made in error
    right: Trade  # as it should have been
    house: str = ""  # the firm's account that bears any difference
    reason: str


class CorrectionStatus(StrEnum):
    PENDING = "pending"
    APPROVED = "approved"
    DISAPPROVED = "disapproved"


@dataclass(frozen=True, slots=True, kw_only=True)
class Correction:
    reference: str
    dealer: str
    terms: CorrectionTerms
    wrong: Trade | None
    day: date
    applied_at: datetime
    deadline: datetime  # the close of that trading day
    status: CorrectionStatus = CorrectionStatus.PENDING
    violations: tuple[Violation, ...] = ()


class ApplyForCorrection(Command):
    """Applies to correct an error trade. An id is used once: a repeat gets the first answer."""

    route = "corrections/apply"
    right = Right.DECLARE

    id: Id
    terms: CorrectionTerms


@dataclass(frozen=True, kw_only=True)
class CorrectionReported(AccountEvent):
    kind: Literal["correction-reported"] = "correction-reported"
    correction: Correction


CorrectionEvent = CorrectionReported

COMMANDS: tuple[type[Command], ...] = (ApplyForCorrection,)
