"""A table's columns, declared as data."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from enum import Enum, auto
from itertools import compress
from typing import Any, Generic, TypeVar

from terminal.core.contracts import Contract
from terminal.core.text import Message
from terminal.files.export import Cell
from terminal.ui.kit.theme import Token

R = TypeVar("R")
T = TypeVar("T")


class Kind(Enum):
    TEXT = auto()
    NUMBER = auto()  # aligned right; sorts and exports as a number
    PRICE = auto()  # a number aligned on its decimal point, with its pips in bold


@dataclass(frozen=True, slots=True)
class Column(Generic[R]):
    title: Message
    text: Callable[[R], str | Message]
    kind: Kind = Kind.TEXT
    width: int = 0  # in digits; by default, as wide as the title and the visible rows need
    value: Callable[[R], Cell] | None = None  # to sort and export by; by default, read from `text`
    sort: Callable[[R], Any] | None = None  # where that differs from `value`
    tone: Callable[[R], Token | None] | None = None
    wash: Callable[[R], Token | None] | None = None  # tints the cell's background
    tip: Callable[[R], str | Message | None] | None = None
    contract: Callable[[R], Contract | None] | None = None  # finds the pips in an average price
    # For a long table: rows that agree in this agree in `text`, which is then written only once.
    basis: Callable[[R], Hashable] | None = None
    is_time: bool = False  # text, but with no letters for a filter to find
    bold: bool = False
    stretch: bool = False  # takes the spare width, and is cut short when there is none
    hidden: bool = False  # until the user chooses it

    @property
    def id(self) -> str:
        return self.title.template

    def cell(self, row: R) -> Cell:
        if self.value:
            return self.value(row)
        text = str(self.text(row))
        if self.kind is Kind.TEXT:
            return text
        try:
            number = Decimal(text.replace(",", "").replace("−", "-").removesuffix("%"))
        except InvalidOperation:
            return text or None
        return number if number.is_finite() else text

    def sorted(self, rows: list[R], descending: bool) -> list[R]:
        """Empty cells come last either way, as does text in a column of numbers."""
        read = self.sort or self.value
        keys: list[Any] = list(map(read, rows)) if read else self.each(self.cell, rows)
        figures = self.kind is not Kind.TEXT and not self.sort
        blank = [key is None or (figures and isinstance(key, str)) for key in keys]
        order = [n for n, is_blank in enumerate(blank) if not is_blank]
        order.sort(key=keys.__getitem__, reverse=descending)
        return [*map(rows.__getitem__, order), *compress(rows, blank)]

    def each(self, read: Callable[[R], T], rows: list[R]) -> list[T]:
        """`read` of every row, for a `read` that depends on the row's text alone."""
        if self.basis is None:
            return list(map(read, rows))
        bases = list(map(self.basis, rows))
        known = {basis: read(row) for basis, row in dict(zip(bases, rows, strict=True)).items()}
        return list(map(known.__getitem__, bases))
