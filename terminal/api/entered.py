"""Figures that a counterparty does not send, so that someone imports them or types them in."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Literal

from pydantic import Field

from terminal.api.base import Command, Id
from terminal.core.accounts import Right
from terminal.core.events import Event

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


def standing(papers: Iterable[Event]) -> list[tuple[Figure, FiguresEntered]]:
    """The latest entry of each figure."""
    return list(
        {
            (figure.kind, figure.account, figure.subject): (figure, paper)
            for paper in papers
            if isinstance(paper, FiguresEntered)
            for figure in paper.figures
        }.values()
    )
