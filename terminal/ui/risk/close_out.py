"""The close-out declaration: long lots against short ones, with no trade."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from PySide6.QtWidgets import QAbstractItemView

from terminal.core.accounts import Right
from terminal.core.events import ClosedOut
from terminal.core.money import ZERO
from terminal.core.orders import Side
from terminal.core.positions import Lot, Position
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.ui.kit import (
    CheckedForm,
    Column,
    Fault,
    Kind,
    LotsField,
    Table,
    Workbench,
    side_token,
)
from terminal.ui.risk import cells
from terminal.ui.risk.closing import declaration
from terminal.ui.risk.holdings import HELD
from terminal.venues.requests import check_close_out

_LONGEST_DAY = 4 * 24 * 60  # minutes


class CloseOutForm(CheckedForm):
    def __init__(self, bench: Workbench, account: str, symbol: str, picked: Sequence[str]) -> None:
        title = tr("Close out {symbol} in {account}", symbol=symbol, account=account)
        text = tr("Click the lots to offset. On a side with none picked, the oldest go.")
        super().__init__(bench, title, tr("Declare"), text)
        self._account, self._contract = account, bench.desk.venues.contract(symbol)
        self._taken: dict[str, int] = {}
        columns: list[Column[Lot]] = [
            Column(Message("Lot"), lambda lot: lot.id),
            Column(Message("Side"), lambda lot: HELD[lot.side], tone=lambda x: side_token(x.side)),
            Column(Message("Trading day"), lambda lot: str(lot.day)),
            Column(Message("Price"), lambda lot: self._contract.format(lot.price), Kind.PRICE),
            Column(Message("Lots"), lambda lot: cells.lots(lot.quantity), Kind.NUMBER),
            Column(
                Message("Offset"),
                lambda lot: cells.lots(self._taken.get(lot.id, 0)),
                Kind.NUMBER,
                bold=True,
            ),
        ]
        name, empty = Message("Open lots"), Message("No lots are open.")
        self.table = Table(
            bench, columns, key=lambda x: x.id, name=name, empty=empty, toolbar=False
        )
        self.table.view.setSelectionMode(QAbstractItemView.SelectionMode.MultiSelection)
        self.table.set_rows(self._position.lots)
        self.table.select(*picked)
        self.body.insertWidget(2, self.table, 1)
        self.quantity = LotsField(Message("Lots a side"))
        self.add(tr("Lots a side"), self.quantity)
        self.table.selection_changed.connect(self._picked)
        self._picked()
        self.resize(520, 420)

    def is_filled_in(self) -> bool:
        return self.quantity.value() is not None

    def faults(self) -> Iterator[Fault]:
        desk, quantity = self.desk, self.quantity.value()
        self._taken = {}
        self.summary.clear()
        if self.table.rows != self._position.lots:
            self.table.set_rows(self._position.lots)
        self.table.view.viewport().update()
        yield from desk.gate.readiness(Right.DECLARE)
        if problem := self.quantity.problem():
            yield problem
        if quantity is None or (ledger := desk.books.ledgers.get(self._account)) is None:
            return
        terms = self._contract, quantity, self._lots, desk.clock.now()
        if found := list(check_close_out(desk.books, ledger, *terms)):
            yield from found
            return
        declared = declaration(desk, self._account, self._contract.symbol, quantity, self._lots)
        if isinstance(declared, ClosedOut):
            self._describe(declared)

    async def send(self) -> Sequence[Violation]:
        symbol, quantity = self._contract.symbol, self.quantity.value() or 0
        return await self.desk.close_out(self._account, symbol, quantity, self._lots)

    @property
    def _position(self) -> Position:
        ledger, symbol = self.desk.books.ledgers.get(self._account), self._contract.symbol
        return ledger.position(symbol) if ledger else Position(symbol)

    @property
    def _lots(self) -> tuple[str, ...]:
        return tuple(lot.id for lot in self.table.selected())

    def _picked(self) -> None:
        picked = self.table.selected()
        sides = (
            sum(lot.quantity for lot in picked if lot.side is side) or self._position.held(side)
            for side in Side
        )
        self.quantity.set_value(min(sides) or None)
        self.edited()

    def _describe(self, declared: ClosedOut) -> None:
        contract = self._contract
        lots = [x for s in Side for x in self._position.pick(s, declared.quantity, declared.lots)]
        self._taken = {lot.id: lot.quantity for lot in lots}
        # Equal longs and shorts close at any one price for the same total.
        pnl = sum((lot.pnl(contract.multiplier, ZERO).total for lot in lots), ZERO)
        deadline = self._deadline(declared)
        self.summary.say(
            tr(
                "Closed P&L {pnl} {currency}. Fee {fee} {fee_currency}.\n"
                "For trading day {day}, declare by {deadline} ({left}).",
                pnl=cells.money(pnl, contract.currency, signed=True),
                currency=contract.currency,
                fee=cells.money(declared.fee, contract.margin_currency),
                fee_currency=contract.margin_currency,
                day=declared.day,
                deadline=deadline.astimezone(self.bench.zone),
                left=cells.countdown(deadline, declared.at),
            )
        )

    def _deadline(self, declared: ClosedOut) -> datetime:
        """The first minute at which the exchange would no longer take it for the same day."""
        clearing = self.desk.venues[declared.symbol].clearing
        start = declared.at.replace(second=0, microsecond=0)

        def is_late(minutes: int) -> bool:
            at = start + timedelta(minutes=minutes)
            return clearing.close_out_day(self._contract, at) != declared.day

        return start + timedelta(minutes=bisect_left(range(_LONGEST_DAY), True, key=is_late))
