"""The rows of the positions panel: an account's holding of one contract, and its lots."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from terminal.core.contracts import Contract
from terminal.core.ledger import Ledger
from terminal.core.money import ZERO
from terminal.core.orders import Side
from terminal.core.positions import Lot, Pnl, Position
from terminal.core.statements import Line, Statement
from terminal.core.text import Message
from terminal.desk.desk import Desk
from terminal.desk.firm_totals import FirmTotals

HELD = {Side.BUY: Message("Long"), Side.SELL: Message("Short")}


@dataclass(frozen=True, slots=True)
class Part:
    """An open lot, or one day's closed P&L on its way into cash."""

    key: str
    contract: Contract
    day: date
    pnl: Pnl
    lot: Lot | None = None
    due: date | None = None  # None until that day's close has fixed it
    amount: Decimal | None = None  # in the margin currency, once fixed


@dataclass(slots=True)
class Holding:
    """It reads the books when asked, so a row that is not on screen costs nothing."""

    desk: Desk
    totals: FirmTotals
    ledger: Ledger
    symbol: str

    @property
    def account(self) -> str:
        return self.ledger.account.id

    @property
    def contract(self) -> Contract:
        return self.desk.venues.contract(self.symbol)

    @property
    def position(self) -> Position:
        return self.ledger.position(self.symbol)

    @property
    def side(self) -> Side:
        """The larger one."""
        return Side.SELL if self.position.net < 0 else Side.BUY

    @property
    def statement(self) -> Statement | None:
        standing = self.totals.standings.get(self.account)
        return standing.statements.get(self.contract.margin_currency) if standing else None

    @property
    def line(self) -> Line | None:
        lines = statement.lines if (statement := self.statement) else ()
        return next((line for line in lines if line.symbol == self.symbol), None)

    @property
    def market(self) -> Decimal | None:
        return self.desk.prices.marks().exit_price(self.symbol, self.side)

    @property
    def is_stale(self) -> bool:
        return self.desk.prices.is_stale(self.symbol)

    @property
    def loss_cut_price(self) -> Decimal | None:
        margin, statement = self.desk.margin, self.statement
        if not (statement and self.ledger.account.loss_cut):
            return None
        if not margin.is_watched(statement, self.desk.clock.now()):
            return None
        return margin.loss_cut_price(self.ledger, self.contract, statement)

    def pnl(self, *, closed: bool) -> Decimal | None:
        """In the firm's currency."""
        if (line := self.line) is None or line.rate is None:
            return None
        amount = line.realised if closed else line.unrealised
        return self.desk.margin.in_firm_currency(amount, line.currency)

    def quoted_pnl(self, *, closed: bool) -> Decimal | None:
        """In the contract's own currency."""
        return (line.closed if closed else line.open).total if (line := self.line) else None

    def parts(self) -> Iterator[Part]:
        contract, marks = self.contract, self.desk.prices.marks()
        exits = {side: marks.exit_price(self.symbol, side) for side in Side}
        for lot in self.position.lots:
            pnl = lot.pnl(contract.multiplier, exits[lot.side])
            # An open lot's move since its mark is the revaluation that the close would make.
            moved = Pnl(daily=pnl.closing) if lot.carry else Pnl(first_day=pnl.closing)
            held = Pnl(pnl.first_day, pnl.daily, ZERO, pnl.swap) + moved
            yield Part(lot.id, contract, lot.day, held, lot)
        for record in self.ledger.realised:
            if record.symbol == self.symbol and not record.paid:
                due = None if record.amount is None else record.due
                key = f"closed {record.day}"
                yield Part(key, contract, record.day, record.pnl, None, due, record.amount)


def holdings(desk: Desk, totals: FirmTotals, ledger: Ledger) -> list[Holding]:
    """What is held, and what was closed but has not yet settled."""
    symbols = {*ledger.positions, *(r.symbol for r in ledger.realised if not r.paid)}
    return [Holding(desk, totals, ledger, symbol) for symbol in sorted(symbols)]
