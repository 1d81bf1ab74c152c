"""Each account's net Greeks and margin estimate; below, its positions or its scenario scan."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget

from terminal.core.contracts import Contract, Leg
from terminal.core.ledger import Ledger
from terminal.core.money import ZERO, format_money
from terminal.core.text import Message, tr
from terminal.desk.greeks import Analyst, Exposure
from terminal.ui.kit import Column, Kind, Panel, Table, Token, Workbench, short_symbol, sign_token
from terminal.ui.options.common import exposure_columns, percent, venue_for
from terminal.venues.options.scan import Outcome
from terminal.venues.options.venue import options_venue


@dataclass(slots=True)
class Book:
    """One account's options and futures on one bond. Its figures wait until they are shown."""

    ledger: Ledger
    first: Contract
    legs: list[Leg]
    analyst: Analyst
    net: Exposure | None = None
    margin: Decimal | None = None

    @property
    def key(self) -> tuple[str, str]:
        return self.ledger.account.id, self.first.product

    def exposure(self) -> Exposure:
        self.net = self.net or self.analyst.exposure(self.legs)
        return self.net


@dataclass(frozen=True, slots=True)
class _Held:
    contract: Contract
    lots: int
    volatility: float | None
    exposure: Exposure


@dataclass(frozen=True, slots=True)
class _Scenario:
    outcome: Outcome
    currency: str
    is_worst: bool


class GreeksPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.accounts = Table(
            bench,
            self._columns(),
            key=lambda book: book.key,
            name=Message("Net Greeks"),
            empty=Message("Accounts that hold options, or their futures, appear here."),
            toolbar=False,
        )
        self.positions = Table(
            bench,
            _POSITION_COLUMNS,
            key=lambda held: held.contract.symbol,
            name=Message("Greeks by position"),
            empty=Message("Select an account to see its positions."),
            toolbar=False,
        )
        self.scan = Table(
            bench,
            _SCAN_COLUMNS,
            key=lambda scenario: (scenario.outcome.move, scenario.outcome.factor),
            name=Message("Margin scan"),
            empty=Message("Select an account to see the scenarios behind its margin estimate."),
            toolbar=False,
        )
        self.tabs, split = QTabWidget(), QSplitter(Qt.Orientation.Vertical)
        self.tabs.addTab(self.positions, tr("Positions"))
        self.tabs.addTab(self.scan, tr("Scenario scan (estimate)"))
        split.addWidget(self.accounts)
        split.addWidget(self.tabs)
        split.setSizes([30, 70])
        split.setChildrenCollapsible(False)
        self.body.addWidget(split)
        self.setFocusProxy(self.accounts)
        self.accounts.selection_changed.connect(self.invalidate)
        self.positions.clicked.connect(lambda held, _: bench.set_symbol(held.contract.symbol))

    def stamp(self) -> object:
        """Once a second: there may be many accounts."""
        return super().stamp(), self.desk.clock.now().replace(microsecond=0)

    def refresh(self) -> None:
        books = self._books(Analyst(self.desk))
        self.accounts.set_rows(books)
        if books and not self.accounts.has_selection():
            own = (book for book in books if book.ledger.account.id == self.bench.account)
            self.accounts.select(next(own, books[0]).key)
        book = self.accounts.current()
        self.positions.set_rows(self._held(book) if book else ())
        self.scan.set_rows(self._scenarios(book) if book else ())

    def _books(self, analyst: Analyst) -> list[Book]:
        venues, found = self.desk.venues, []
        for ledger in self.desk.books.ledgers.values():
            bonds: dict[str, list[Leg]] = defaultdict(list)
            for symbol, position in ledger.positions.items():
                if position.lots and options_venue(venues[symbol]):
                    bonds[venues.contract(symbol).product].append(Leg(symbol, position.net))
            found += [
                Book(ledger, venues.contract(legs[0].symbol), sorted(legs), analyst)
                for legs in bonds.values()
            ]
        return found

    def _held(self, book: Book) -> list[_Held]:
        analyst, contracts = (
            book.analyst,
            map(self.desk.venues.contract, (x.symbol for x in book.legs)),
        )
        return [
            _Held(contract, leg.ratio, analyst.volatility(contract), analyst.exposure([leg]))
            for contract, leg in zip(contracts, book.legs, strict=True)
        ]

    def _scenarios(self, book: Book) -> list[_Scenario]:
        venue, marks = venue_for(self.desk, book.first), self.desk.prices.marks()
        outcomes = sorted(venue.scan(book.ledger, book.first.product, marks), key=lambda o: o.gain)
        return [
            _Scenario(o, book.first.currency, o is outcomes[0] and o.gain < 0) for o in outcomes
        ]

    def _margin(self, book: Book) -> str:
        if book.margin is None:
            clearing = self.desk.venues[book.first.venue].clearing
            lines, held = clearing.lines(book.ledger, self.desk.prices.marks()), dict(book.legs)
            book.margin = sum((line.base for line in lines if line.symbol in held), ZERO)
        return format_money(book.margin, book.first.margin_currency)

    def _columns(self) -> list[Column[Book]]:
        def product(book: Book) -> Message:
            if count := book.exposure().left_out:
                return Message(
                    "{product} ⚠ unpriced: {count}", product=book.first.product, count=count
                )
            return Message("{product}", product=book.first.product)

        tip = Message("The scan's worst loss, with its charges, less the value of bought options")
        return [
            Column(Message("Account"), lambda book: book.ledger.account.id, bold=True),
            Column(
                Message("Product"),
                product,
                tone=lambda book: Token.WARNING if book.exposure().left_out else None,
            ),
            *exposure_columns(Book.exposure, lambda book: book.first.currency),
            Column(Message("Margin (estimate)"), self._margin, Kind.NUMBER, tip=lambda _: tip),
        ]


_POSITION_COLUMNS: list[Column[_Held]] = [
    Column(Message("Product"), lambda held: short_symbol(held.contract.symbol)),
    Column(Message("Net"), lambda held: f"{held.lots:+,}", Kind.NUMBER),
    Column(Message("IV"), lambda held: percent(held.volatility), Kind.NUMBER),
    *exposure_columns(
        lambda held: None if held.exposure.left_out else held.exposure,
        lambda held: held.contract.currency,
    ),
]
_SCAN_COLUMNS: list[Column[_Scenario]] = [
    Column(
        Message("Future, in price ranges"),
        lambda s: f"{s.outcome.move + ZERO:+.2f}",
        Kind.NUMBER,
        tip=lambda _: Message("One range loses a lot of the future its published margin"),
    ),
    Column(Message("Volatility"), lambda s: f"{s.outcome.factor - 1:+.0%}", Kind.NUMBER),
    Column(
        Message("Gain counted"),
        lambda s: format_money(s.outcome.gain, s.currency, signed=True),
        Kind.NUMBER,
        tone=lambda s: sign_token(s.outcome.gain),
    ),
    Column(Message("Note"), lambda s: Message("Worst loss") if s.is_worst else "", stretch=True),
]
