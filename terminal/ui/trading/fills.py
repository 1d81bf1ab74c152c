"""Every trade of the accounts that the user may see, the latest first."""

from terminal.core.contracts import Contract
from terminal.core.labels import label
from terminal.core.money import format_money
from terminal.core.orders import Fill
from terminal.core.text import Message
from terminal.ui.kit import Column, Kind, Panel, Table, Token, Workbench, short_symbol, side_token


class Fills(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.table = Table(
            bench,
            self._columns(),
            key=lambda fill: fill.id,
            name=Message("Fills"),
            empty=Message("Trades appear here as orders fill."),
        )
        self.table.activated.connect(lambda fill: bench.set_symbol(fill.symbol))
        self.body.addWidget(self.table)
        self.setFocusProxy(self.table)

    def stamp(self) -> object:
        books = self.desk.books
        return id(books.fills), len(books.fills), len(books.image.reversed_fills)

    def refresh(self) -> None:
        self.table.keep_up(reversed(self.desk.books.fills.values()))

    def _columns(self) -> list[Column[Fill]]:
        def contract(fill: Fill) -> Contract:
            return self.desk.venues.contract(fill.symbol)

        def is_reversed(fill: Fill) -> bool:
            return fill.id in self.desk.books.image.reversed_fills

        def dimmed(fill: Fill) -> Token | None:
            return Token.FAINT if is_reversed(fill) else None

        def value(fill: Fill) -> str:
            traded = contract(fill)
            return format_money(traded.value(fill.price, fill.quantity), traded.currency)

        def order(fill: Fill) -> str:
            known = self.desk.books.orders.get(fill.order_id or "")
            return known.chain if known else fill.order_id or ""

        return [
            Column(
                Message("Time"), lambda f: self.bench.time(f.at), value=lambda f: f.at, is_time=True
            ),
            Column(Message("Account"), lambda f: f.account, tone=dimmed),
            Column(
                Message("Product"),
                lambda f: short_symbol(f.symbol),
                value=lambda f: f.symbol,
                tip=lambda f: f.symbol,
                tone=dimmed,
            ),
            Column(
                Message("Side"),
                lambda f: label(f.side),
                tone=lambda f: dimmed(f) or side_token(f.side),
                bold=True,
            ),
            Column(Message("Lots"), lambda f: f"{f.quantity:,}", Kind.NUMBER, tone=dimmed),
            Column(
                Message("Price"), lambda f: contract(f).format(f.price), Kind.PRICE, tone=dimmed
            ),
            Column(
                Message("Trade", meaning="how it came about"),
                lambda f: Message("Reversed") if is_reversed(f) else label(f.origin),
                tone=lambda f: Token.WARNING if is_reversed(f) else Token.MUTED,
                wash=lambda f: Token.WARNING if is_reversed(f) else None,
            ),
            Column(Message("Value", meaning="of a trade"), value, Kind.NUMBER, tone=dimmed),
            Column(Message("Currency"), lambda f: contract(f).currency, tone=dimmed),
            Column(Message("Trading day"), lambda f: f.day.isoformat(), hidden=True),
            Column(Message("Open or close"), lambda f: label(f.effect), hidden=True),
            Column(Message("Order"), order, tone=lambda f: Token.MUTED),
            Column(Message("Execution"), lambda f: f.id, hidden=True),
        ]
