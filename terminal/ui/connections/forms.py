"""Typing one figure in, and looking a file's figures over before they are entered."""

import asyncio
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from terminal.api.entered import Figure, Kind
from terminal.core.money import ZERO
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.desk.entered import Entered
from terminal.files.figures import FigureRow, parse_day, parse_figure, read_figures
from terminal.files.values import BadValueError, tidy
from terminal.ui import kit
from terminal.ui.connections.columns import NAMES, figure_columns
from terminal.ui.kit import (
    AccountPicker,
    CheckedForm,
    Choice,
    Column,
    Fault,
    PriceField,
    ProductPicker,
    Table,
    Token,
    Workbench,
)

_MOST_TOLD = 3


class FigureForm(CheckedForm):
    def __init__(self, bench: Workbench, like: Figure | None = None) -> None:
        super().__init__(bench, tr("Enter a figure"), tr("Save"))
        entered = self._entered = self.desk.feature(Entered)
        is_cash = like is not None and like.kind is Kind.CASH
        self.kind = Choice(NAMES, like.kind if like else Kind.MARGIN)
        self.account = AccountPicker(bench, follow=False, only=lambda x: entered.keeps(x.id))
        wanted = like.account if like and like.account else bench.account
        self.account.setCurrentIndex(max(0, self.account.findData(wanted)))
        symbol = like.subject if like and not is_cash else bench.symbol
        self.product = ProductPicker(bench, symbol, only=lambda x: entered.covers(x.symbol))
        self.currency = QLineEdit(like.subject if like and is_cash else self.desk.margin.currency)
        self.currency.setMaxLength(3)
        self.value, self.price = QLineEdit(maxLength=30), PriceField(Message("Price"))
        self.price.setPlaceholderText(tr("The last settlement price"))
        self.day = QLineEdit(maxLength=30, placeholderText=tr("The next close"))
        self.add(tr("Figure"), self.kind)
        self.add(tr("Account"), self.account)
        self.add(tr("Product"), self.product)
        self.add(tr("Currency"), self.currency)
        self.add(tr("Value", meaning="of a figure"), self.value)
        self.add(tr("Price"), self.price)
        self.add(tr("Trading day"), self.day)
        self.product.picked.connect(self.edited)
        if like:
            self.value.setFocus()

    def is_filled_in(self) -> bool:
        return bool(tidy(self.value.text()))

    def faults(self) -> Iterator[Fault]:
        kind = self.kind.value
        shown: dict[QWidget, bool] = {
            self.account: kind.has_account,
            self.product: kind is not Kind.CASH,
            self.currency: kind is Kind.CASH,
            self.price: kind is Kind.POSITION,
            self.day: kind.has_day,
        }
        for field, wanted in shown.items():
            self.form.setRowVisible(field, wanted)
        self.summary.say(self._effect())
        if kind is Kind.POSITION and (problem := self.price.problem()):
            yield problem
        elif self.is_filled_in():
            try:
                yield from self._entered.faults(self._figure())
            except BadValueError as error:
                yield error.message

    async def send(self) -> Sequence[Violation]:
        return await self._entered.enter([self._figure()])

    def _figure(self) -> Figure:
        kind, currency = self.kind.value, tidy(self.currency.text()).upper()
        return Figure(
            kind=kind,
            account=self.account.account if kind.has_account else "",
            subject=currency if kind is Kind.CASH else self.product.symbol,
            value=parse_figure(self.value.text(), is_price=kind.has_day),
            price=self.price.value() if kind is Kind.POSITION else None,
            day=parse_day(self.day.text()) if kind.has_day else None,
        )

    def _effect(self) -> str:
        ledger = self.desk.books.ledgers.get(self.account.account)
        if ledger and self.kind.value is Kind.POSITION:
            return tr(
                "Now {lots}. Short is minus. The difference is booked here, and no order is sent.",
                lots=f"{ledger.position(self.product.symbol).net:+,}",
            )
        if ledger and self.kind.value is Kind.CASH:
            cash = ledger.cash.get(tidy(self.currency.text()).upper(), ZERO)
            return tr("Now {amount}. Enter the new balance.", amount=f"{cash:,f}")
        return ""


async def import_figures(bench: Workbench, path: Path) -> None:
    desk = bench.desk
    rows = await asyncio.to_thread(read_figures, path, desk.venues, desk.clock.now())
    await ImportForm(bench, path.name, rows).ask()


class ImportForm(CheckedForm):
    """Half a list of positions would mislead, so one faulty row stops the file."""

    def __init__(self, bench: Workbench, name: str, rows: Sequence[FigureRow]) -> None:
        super().__init__(bench, tr("Import figures from {file}", file=name), tr("Save"))
        self._name, self._entered = name, self.desk.feature(Entered)
        self._rows = list(map(self._checked_row, rows))
        self._faulty = [row for row in self._rows if row.fault]
        columns: list[Column[FigureRow]] = [
            Column(Message("Line"), lambda row: str(row.line), kit.Kind.NUMBER),
            *figure_columns(lambda row: row.figure),
            Column(
                Message("Verdict"),
                lambda row: f"✕ {row.fault}" if row.fault else "✓",
                tone=lambda row: Token.ERROR if row.fault else Token.OK,
                stretch=True,
            ),
        ]
        self.table = Table(
            bench,
            columns,
            key=id,
            name=Message("Figures to import"),
            empty=Message("The table has a header and no rows."),
        )
        self.table.set_rows(sorted(self._rows, key=lambda row: not row.fault))
        self.body.insertWidget(2, self.table, 1)
        self.resize(1000, 460)

    def is_filled_in(self) -> bool:
        return bool(self._rows)

    def faults(self) -> Iterator[Fault]:
        for row in self._faulty[:_MOST_TOLD]:
            yield Message("Line {line}: {verdict}", line=row.line, verdict=row.fault)
        if self._faulty:
            self.summary.say(tr("Faults: {count}. Mend the file.", count=len(self._faulty)))
        else:
            self.summary.say(tr("Positions and cash that the file does not list stay as they are."))

    async def send(self) -> Sequence[Violation]:
        figures = [row.figure for row in self._rows if row.figure]
        return await self._entered.enter(figures, self._name)

    def _checked_row(self, row: FigureRow) -> FigureRow:
        if row.fault or row.figure is None:
            return row
        return replace(row, fault=next(self._entered.faults(row.figure), None))
