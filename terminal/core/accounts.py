"""Accounts, and the people who may use them."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from terminal.core.money import ZERO

PRACTICE_MEMBER = "M1"


class AccountKind(StrEnum):
    HOUSE = "house"
    CUSTOMER = "customer"
    MARKET_MAKER = "market-maker"


class Closing(StrEnum):
    FIFO = "fifo"  # a trade closes the oldest opposite lots
    DESIGNATED = "designated"  # long and short stand side by side until declared closed


@dataclass(frozen=True, slots=True)
class Account:
    id: str
    kind: AccountKind
    closing: Closing = Closing.FIFO
    name: str = ""
    member: str = PRACTICE_MEMBER
    professional: bool = False  # a professional investor deposits no order margin
    add_on: Decimal = ZERO  # the firm's addition to base margin: 0.25 is a quarter more
    alert: Decimal | None = None  # ratios of equity to base margin
    loss_cut: Decimal | None = None
    address: str = ""
    non_resident: bool = False
    financial_firm: bool = False  # gets no monthly notice
    electronic_notices: bool = False  # has consented to them in place of paper

    @property
    def makes_markets(self) -> bool:
        return self.kind is AccountKind.MARKET_MAKER


class Role(StrEnum):
    DEALER = "dealer"
    SUPERVISOR = "supervisor"
    BACK_OFFICE = "back-office"
    MARKET_MAKER = "market-maker"
    VIEW_ONLY = "view-only"


class Right(StrEnum):
    TRADE = "trade"
    ADMINISTER = "administer"  # accounts, cash and clearing paperwork
    DECLARE = "declare"  # what both the desk and the back office declare to the exchange
    SUPERVISE = "supervise"  # limits, overrides and the release of the kill switch


_RIGHTS = {
    Role.DEALER: {Right.TRADE, Right.DECLARE},
    Role.MARKET_MAKER: {Right.TRADE, Right.DECLARE},
    Role.BACK_OFFICE: {Right.ADMINISTER, Right.DECLARE},
    Role.SUPERVISOR: set(Right),
    Role.VIEW_ONLY: set(),
}


@dataclass(frozen=True, slots=True)
class User:
    name: str
    role: Role
    member: str = PRACTICE_MEMBER
    accounts: frozenset[str] | None = None  # None: all that the role allows

    def may(self, right: Right) -> bool:
        return right in _RIGHTS[self.role]

    def sees(self, account: Account) -> bool:
        if account.member != self.member:
            return False
        if self.accounts is not None and account.id not in self.accounts:
            return False
        # Market making is walled off from brokerage: TFX Enforcement Regulations 8-2.
        if self.role is Role.MARKET_MAKER:
            return account.makes_markets
        return self.role is not Role.DEALER or not account.makes_markets
