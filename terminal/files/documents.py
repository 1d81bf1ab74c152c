"""What a printed page says, apart from how it is drawn. All text is plain: none is markup."""

from collections.abc import Sequence
from dataclasses import dataclass

from terminal.core.text import Message

Text = str | Message


@dataclass(frozen=True, slots=True)
class Heading:
    text: Text


@dataclass(frozen=True, slots=True)
class Paragraph:
    text: Text
    strong: bool = False  # boxed, for the one thing that the reader must not miss


@dataclass(frozen=True, slots=True)
class Fields:
    """Names with their values, one pair a line."""

    pairs: Sequence[tuple[Text, Text]]


@dataclass(frozen=True, slots=True)
class Head:
    """The title of a table's column."""

    title: Text
    number: bool = False  # its cells are aligned on the decimal point, and never wrapped


@dataclass(frozen=True, slots=True)
class Grid:
    """A table. Its heads are repeated on every page that it reaches."""

    heads: Sequence[Head]
    rows: Sequence[Sequence[Text]]
    total: Sequence[Text] = ()  # a last row, in bold
    empty: Text = ""  # printed in place of a table with no rows

    def __post_init__(self) -> None:
        if any(len(row) != len(self.heads) for row in (*self.rows, self.total or self.heads)):
            raise ValueError("every row needs one cell for each head")


Part = Heading | Paragraph | Fields | Grid


@dataclass(frozen=True, slots=True)
class Document:
    """It starts on a page of its own, and its pages are numbered from 1."""

    title: Text
    parts: Sequence[Part]
    addressee: Sequence[Text] = ()  # a name, then the lines of an address
    issuer: Sequence[Text] = ()  # opposite the addressee: who issues it, and when
    reference: Text = ""  # at the foot of every page
    practice: bool = False
