"""What an order, a price move or both would do to an account's margin. Nothing is sent."""

from decimal import Decimal

from PySide6.QtWidgets import QLineEdit, QVBoxLayout, QWidget

from terminal.core.contracts import Contract
from terminal.core.labels import label
from terminal.core.ledger import Ledger
from terminal.core.money import ZERO, is_sane
from terminal.core.orders import OrderRequest, OrderType, Side
from terminal.core.statements import Statement
from terminal.core.text import Message, tr
from terminal.desk.explain import NAMES, Figure
from terminal.files.values import BadValueError, parse_price, tidy
from terminal.ui.kit import (
    Choice,
    Column,
    Kind,
    Label,
    LotsField,
    Panel,
    ProductPicker,
    Table,
    Token,
    row,
)
from terminal.ui.risk import cells

_Row = tuple[Message, str, str]


class WhatIf(QWidget):
    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self._desk = panel.desk
        self.product = ProductPicker(panel.bench, panel.symbol)
        self.side = Choice({side: label(side) for side in Side})
        self.side.setAccessibleName(tr("Side"))
        self.lots = LotsField(Message("Lots"))
        self.lots.setPlaceholderText(tr("Lots"))
        self.shift = QLineEdit(placeholderText=tr("Move"), maxLength=20)
        self.shift.setAccessibleName(tr("Price move"))
        self.verdict = Label(wrap=True)
        columns: list[Column[_Row]] = [
            Column(Message("Figure"), lambda row: row[0]),
            Column(Message("Now"), lambda row: row[1], Kind.NUMBER),
            Column(Message("After"), lambda row: row[2], Kind.NUMBER, bold=True),
        ]
        self.table = Table(
            panel.bench,
            columns,
            key=lambda row: row[0],
            name=Message("What if"),
            empty=Message("Enter lots, a price move (-1.5 or -2%) or both. Nothing is sent."),
            toolbar=False,
        )
        inputs = row(margin=4)
        for field, share in ((self.product, 8), (self.side, 0), (self.lots, 3), (self.shift, 3)):
            field.setMinimumWidth(36 if share else 0)
            inputs.addWidget(field, share)
        self.verdict.setContentsMargins(6, 0, 6, 2)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(inputs)
        layout.addWidget(self.verdict)
        layout.addWidget(self.table, 1)
        panel.product_changed.connect(self.product.set_symbol)
        for changed in (self.product.picked, self.side.currentIndexChanged, self.lots.changed):
            changed.connect(panel.invalidate)
        self.shift.textChanged.connect(panel.invalidate)

    def show_account(self, ledger: Ledger) -> None:
        rows: list[_Row] = []
        try:
            rows, (text, tone) = self._work_out(ledger)
        except BadValueError as error:
            text, tone = str(error.message), Token.ERROR
        self.table.set_rows(rows)
        self.verdict.say(text, tone)
        self.verdict.setVisible(bool(text))

    def _work_out(self, ledger: Ledger) -> tuple[list[_Row], tuple[str, Token | None]]:
        desk, contract = self._desk, self._desk.venues.contract(self.product.symbol)
        if problem := self.lots.problem():
            raise BadValueError(problem)
        if (mid := desk.prices.marks().mid(contract.symbol)) is None:
            raise BadValueError(Message("{symbol} has no price yet.", symbol=contract.symbol))
        order, move = self._order(ledger, contract), self._move(contract, mid)
        if not (order or move):
            return [], ("", None)
        currency = contract.margin_currency
        now = desk.margin.statement(ledger, currency)
        moves = {contract.symbol: move} if move else None
        after = desk.margin.what_if(ledger, desk.clock.now(), order, moves).get(currency, now)
        amounts = {
            Figure.EQUITY: (now.equity, after.equity),
            Figure.BASE: (now.base, after.base),
            Figure.REQUIRED: (now.required, after.required),
            Figure.SHORTFALL: (now.shortfall, after.shortfall),
        }
        rows = [(Message("Margin ratio"), cells.percent(now.ratio), cells.percent(after.ratio))]
        rows += [
            (NAMES[figure], cells.money(before, currency), cells.money(then, currency))
            for figure, (before, then) in amounts.items()
        ]
        if move:
            rows.append((Message("Mid price"), contract.format(mid), contract.format(mid + move)))
        return rows, self._outcome(ledger, after)

    def _order(self, ledger: Ledger, contract: Contract) -> OrderRequest | None:
        if (lots := self.lots.value()) is None:
            return None
        return OrderRequest(
            account=ledger.account.id,
            symbol=contract.symbol,
            side=self.side.value,
            quantity=lots,
            type=OrderType.MARKET,
        )

    def _move(self, contract: Contract, mid: Decimal) -> Decimal:
        text = tidy(self.shift.text())
        if text in ("", "+", "-"):
            return ZERO
        try:
            move = parse_price(text.removesuffix("%"))
        except BadValueError:
            move = None
        if move is None or not is_sane(move):
            raise BadValueError(Message("Write the move as a price or per cent: -1.5 or -2%."))
        if text.endswith("%"):
            move = contract.price(contract.ticks(mid * move / 100))
        if mid + move <= 0 or not is_sane(mid + move):
            raise BadValueError(Message("The price cannot move that far."))
        return move

    def _outcome(self, ledger: Ledger, after: Statement) -> tuple[str, Token | None]:
        account, ratio = ledger.account, after.ratio
        if ratio is not None and self._desk.margin.is_watched(after, self._desk.clock.now()):
            if account.loss_cut and ratio < account.loss_cut:
                return tr("Loss-cut would fire."), Token.ERROR
            if account.alert and ratio < account.alert:
                return tr("The account would be below its alert level."), Token.WARNING
        if after.shortfall:
            return tr("A close there would find a shortfall."), Token.WARNING
        return "", None
