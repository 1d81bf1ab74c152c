"""Time and sales: one product's trades and best prices, the latest first."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from terminal.core.orders import Side
from terminal.core.text import Message, tr
from terminal.desk.tape import Print, Tape
from terminal.ui.charts import actions
from terminal.ui.kit import Column, Kind, Panel, Table, Token, Workbench, button, row, side_token

_TAKERS = {
    Side.BUY: Message("Paid", meaning="the offer was lifted"),
    Side.SELL: Message("Given", meaning="the bid was hit"),
}
_ARROWS = {Side.BUY: "▲ ", Side.SELL: "▼ ", None: ""}


class TimeAndSales(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.only_trades = False
        self._tape = self.desk.feature(Tape)
        self.table = Table(
            bench,
            self._columns(),
            key=lambda line: (self.symbol, line.number),
            name=Message("Time and sales"),
            empty=Message("Trades appear here as they are made."),
            toolbar=False,
        )
        only = self.bind(actions.ONLY_TRADES, self._toggle, checked=lambda: self.only_trades)
        self.table.menu_actions.append(only)
        product = self.product_bar()
        product.setMaximumWidth(260)
        bar = row(product, None, button(only, tr("Trades only")), margin=4)
        bar.setStretchFactor(product, 1)
        self.body.addLayout(bar)
        self.body.addWidget(self.table)
        self.setFocusProxy(self.table)

    def stamp(self) -> object:
        trail = self._tape.watched(self.symbol)
        return trail and trail.prints, self.only_trades

    def refresh(self) -> None:
        trail = self._tape.watched(self.symbol)
        lines = [*trail.trades, *(() if self.only_trades else trail.quotes or ())] if trail else []
        self.table.set_rows(sorted(lines, key=lambda line: -line.number))

    def save_state(self) -> dict[str, Any]:
        return super().save_state() | {"only_trades": self.only_trades}

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        self.only_trades = bool(state.get("only_trades", self.only_trades))

    def _toggle(self) -> None:
        self.only_trades = not self.only_trades

    def _columns(self) -> list[Column[Print]]:
        def tone(line: Print) -> Token:
            if not line.lots:
                return Token.MUTED
            return side_token(line.taker) if line.taker else Token.TEXT

        def price(title: Message, of: Callable[[Print], Decimal | None]) -> Column[Print]:
            def text(line: Print) -> str:
                return "" if (found := of(line)) is None else self.contract.format(found)

            return Column(title, text, Kind.PRICE, tone=tone)

        def when(line: Print) -> str:
            return f"{line.at.astimezone(self.desk.venues[self.symbol].zone):%H:%M:%S}"

        return [
            Column(Message("Time"), when, value=lambda line: line.at, tone=tone),
            price(Message("Price"), lambda line: line.price),
            Column(
                Message("Lots"),
                lambda line: f"{_ARROWS[line.taker]}{line.lots:,}" if line.lots else "",
                Kind.NUMBER,
                value=lambda line: line.lots or None,
                tone=tone,
                bold=True,
            ),
            Column(
                Message("Taker"),
                lambda line: _TAKERS[line.taker] if line.taker else "",
                tone=tone,
                hidden=True,
            ),
            price(Message("Bid"), lambda line: line.bid),
            price(Message("Offer"), lambda line: line.ask),
        ]
