"""Which figures were imported or typed in, for connections whose counterparty sends none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from terminal.api.entered import (
    EnterFigures,
    Figure,
    FiguresEntered,
    Kind,
    figure_faults,
    lacks_rate,
    rated,
)
from terminal.core.events import Event
from terminal.core.text import Message
from terminal.core.violations import Violation
from terminal.desk.desk import Desk
from terminal.desk.entries import Joined
from terminal.desk.link import Link

Key = tuple[Kind, str, str]  # with the account and the subject


@dataclass(frozen=True, slots=True)
class Standing:
    figure: Figure
    entry: FiguresEntered | None  # None for a figure that is wanted, and has no value yet

    @property
    def key(self) -> Key:
        return self.figure.kind, self.figure.account, self.figure.subject


class Entered:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.latest: dict[Key, Standing] = {}

    def apply(self, event: Event) -> None:
        if isinstance(event, FiguresEntered):
            entered = (Standing(figure, event) for figure in event.figures)
            self.latest.update((each.key, each) for each in entered)
        elif isinstance(event, Joined):  # one connection's papers may have gone
            self.latest = {}
            for paper in self._desk.state.image.papers:
                if isinstance(paper, FiguresEntered):
                    self.apply(paper)

    def tend(self) -> None:
        """The gateway minds the closes."""

    def covers(self, symbol: str) -> bool:
        """Whether this contract's figures are entered, rather than sent."""
        link = self._desk.link.to(symbol)
        return link is not None and link.offers(EnterFigures)

    def keeps(self, account: str | None) -> bool:
        """Whether this account's books, or with None any account's, rest on entered figures."""
        links = self._desk.link
        return (links if account is None else links.home(account)).offers(EnterFigures)

    def has_position(self, account: str, symbol: str) -> bool:
        """Whether what is held began as an entered figure."""
        found = self.latest.get((Kind.POSITION, account, symbol))
        return found is not None and found.figure.value != 0

    def unrated(self, account: str | None = None) -> list[str]:
        """The contracts whose margin rates are needed for what is held, and are missing."""
        books = self._desk.books
        ledgers = (x for id, x in books.ledgers.items() if account in (None, id))
        held = {symbol for x in ledgers for symbol, p in x.positions.items() if p.lots}
        return sorted({rated(books, s) for s in held if self.covers(s) and lacks_rate(books, s)})

    def faults(self, figure: Figure) -> Iterator[Message]:
        link = self._link(figure)
        yield from (found := list(figure_faults(figure, self._desk.books)))
        if found:
            return
        if link is None or not (
            figure.kind is Kind.CASH or link.connection.reaches(figure.subject)
        ):
            yield Message("This connection does not reach its exchange.")
        elif not link.offers(EnterFigures):
            yield Message("The exchange sends this figure itself.")

    async def enter(self, figures: Sequence[Figure], source: str = "") -> Sequence[Violation]:
        """Each connection takes all of its figures, or none. Entering them again does no harm."""
        shares: dict[Link | None, list[Figure]] = {}
        for figure in figures:
            shares.setdefault(self._link(figure), []).append(figure)
        for share in shares.values():
            id = self._desk.new_id()
            command = EnterFigures(id=id, figures=tuple(share), source=source[:255])
            if refusal := await self._desk.request(command):
                return refusal
        return ()

    def _link(self, figure: Figure) -> Link | None:
        links = self._desk.link
        return links.home(figure.account) if figure.kind.has_account else links.to(figure.subject)
