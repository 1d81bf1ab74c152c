"""Figures that a counterparty does not send, so that someone imports them or types them in."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Literal

from pydantic import Field

from terminal.api.base import Command, Id
from terminal.core.accounts import Right
from terminal.core.clock import EARLIEST, LATEST
from terminal.core.events import Event
from terminal.core.money import MAX_AMOUNT, MAX_LOTS, is_sane, round_money
from terminal.core.text import Message
from terminal.venues.books import Books

MOST_FIGURES = 20_000


class Kind(StrEnum):
    POSITION = "position"  # net lots, negative if short
    CASH = "cash"  # the balance
    SETTLEMENT = "settlement"
    SWAP = "swap"  # per long lot
    MARGIN = "margin"  # per lot

    @property
    def has_account(self) -> bool:
        return self in (Kind.POSITION, Kind.CASH)

    @property
    def has_day(self) -> bool:
        return self in (Kind.SETTLEMENT, Kind.SWAP)


@dataclass(frozen=True, slots=True, kw_only=True)
class Figure:
    kind: Kind
    subject: str  # a contract's symbol or, for cash, a currency
    value: Decimal
    account: str = ""
    price: Decimal | None = None  # at which a position's difference is booked
    day: date | None = None  # the close that it is for; by default the next to be settled


class EnterFigures(Command):
    """Takes all of the figures, or none. Only a gateway that keeps the books itself offers it."""

    route = "figures/enter"
    right = Right.ADMINISTER

    id: Id
    figures: tuple[Figure, ...] = Field(min_length=1, max_length=MOST_FIGURES)
    source: str = Field(default="", max_length=255, description="The file; empty if typed")

    @property
    def account(self) -> str:
        """With `symbol`, this decides the connection. All the figures must be for the same one."""
        return self.figures[0].account

    @property
    def symbol(self) -> str:
        return self.figures[0].subject


@dataclass(frozen=True, kw_only=True)
class FiguresEntered(Event):
    """Marks figures as entered by hand. What they changed comes in events of its own."""

    kind: Literal["figures-entered"] = "figures-entered"
    id: str
    by: str
    source: str
    figures: tuple[Figure, ...]


def rated(books: Books, symbol: str) -> str:
    """The contract whose margin rate counts: an option's is worked out from its future's."""
    contract = books.venues.contract(symbol)
    return contract.underlying or symbol if contract.option else symbol


def lacks_rate(books: Books, symbol: str) -> bool:
    return rated(books, symbol) not in books.terms


def figure_faults(figure: Figure, books: Books) -> Iterator[Message]:
    """Why a figure cannot be entered, whether it was typed or imported."""
    kind, value, contract = figure.kind, figure.value, books.venues.find(figure.subject)
    if kind.has_account and figure.account not in books.ledgers:
        yield Message("“{account}” is not one of your accounts.", account=figure.account[:128])
    elif figure.day and not EARLIEST.year < figure.day.year < LATEST.year - 1:
        yield Message("{day} is not a trading day.", day=figure.day)
    elif not is_sane(value, MAX_AMOUNT):
        yield Message("The figure is too large, or has too many decimals.")
    elif kind is Kind.CASH:
        if not re.fullmatch("[A-Z]{3}", figure.subject):
            yield Message("Write the currency as three letters, such as JPY.")
        elif value != round_money(value, figure.subject):
            yield Message(
                "Enter an amount of {currency} that can be paid.", currency=figure.subject
            )
    elif contract is None or contract.legs or (contract.is_chain and kind is not Kind.MARGIN):
        yield Message("Choose one listed contract.")
    elif kind is Kind.POSITION:
        yield from _position_faults(figure, books)
    elif kind is Kind.SETTLEMENT and not (
        is_sane(value) and (value > 0 or (value == 0 and contract.option))
    ):
        yield Message("Enter a price above zero.")
    elif kind is Kind.MARGIN and value < 0:
        yield Message("Enter the margin for one lot.")


def _position_faults(figure: Figure, books: Books) -> Iterator[Message]:
    held = books.ledgers[figure.account].position(figure.subject).net
    if figure.value % 1 or abs(figure.value) > MAX_LOTS:
        yield Message("Enter a whole number of lots, with a minus sign if short.")
    elif figure.price is not None and not (is_sane(figure.price) and figure.price > 0):
        yield Message("Enter a price above zero.")
    elif figure.price is None and figure.value != held and figure.subject not in books.settlements:
        yield Message("There is no settlement price to book it at. Enter its price.")
