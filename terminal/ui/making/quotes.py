"""Enter, move and pull two-sided quotes."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit

from terminal.core.orders import Side
from terminal.core.text import Message, tr
from terminal.desk.gate import Verdict
from terminal.desk.orders import Consent
from terminal.desk.quoting import Quote, Quoting
from terminal.ui import making
from terminal.ui.kit import (
    Column,
    Kind,
    Label,
    LotsField,
    Panel,
    PriceField,
    Table,
    Token,
    ViolationsView,
    Workbench,
    button,
    row,
    short_symbol,
    side_token,
)
from terminal.ui.trading.sending import with_consent


class Quotes(Panel):
    follows_prices = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._quoting = self.desk.feature(Quoting)
        self.account = QComboBox()
        self.account.setAccessibleName(tr("Market-making account"))
        self.account.addItems([account.id for account in bench.accounts if account.makes_markets])
        self.prices = {
            Side.BUY: PriceField(Message("Bid")),
            Side.SELL: PriceField(Message("Offer")),
        }
        self.lots = {
            Side.BUY: LotsField(Message("Bid lots"), 10),
            Side.SELL: LotsField(Message("Offer lots"), 10),
        }
        self.violations = ViolationsView()
        self.table = Table(
            bench,
            self._columns(),
            key=lambda quote: quote.symbol,
            name=Message("Quotes"),
            empty=Message("Your quotes appear here. They end at the close of the trading day."),
        )
        self._lay_out()
        self.table.clicked.connect(lambda quote, _: self.choose_symbol(quote.symbol))
        self.product_changed.connect(self._load)
        self.account.currentTextChanged.connect(self._load)
        for field in self._fields():
            field.textChanged.connect(self.invalidate)
            field.returnPressed.connect(self.enter)
        self._load()

    def refresh(self) -> None:
        self.table.set_rows(self._quoting.quotes(self.account.currentText()))
        verdict = self._quoting.check(self._typed())
        self.violations.set_violations(verdict.violations, verdict.warnings)

    def enter(self) -> None:
        if self._is_readable():
            self._send(self._typed())

    def join(self) -> None:
        depth = self.desk.prices.depths.get(self.symbol)
        for side, field in self.prices.items():
            field.set_value(depth.price_to(side.opposite) if depth else None)

    def shift(self, bid_ticks: int, ask_ticks: int) -> None:
        self._send(self._standing().moved(*map(self.contract.price, (bid_ticks, ask_ticks))))

    def _send(self, quote: Quote) -> None:
        name = Message("{account}: quote in {symbol}", account=quote.account, symbol=quote.symbol)

        def act(verdict: Verdict, consent: Consent) -> None:
            if not self.bench.refused(self._quoting.set(quote, consent)):
                self._load()

        self.bench.spawn(with_consent(self.bench, name, lambda: self._quoting.check(quote), act))

    def _standing(self) -> Quote:
        return self._quoting.quote(self.account.currentText(), self.symbol)

    def _is_quoting(self) -> bool:
        quote = self._standing()
        return bool(quote.bid or quote.ask)

    def _is_readable(self) -> bool:
        """A side is left out by leaving its price empty, never by mistyping it."""
        typed = [side for side in Side if self.prices[side].text().strip()]
        return bool(typed) and all(self._typed().level(side) for side in typed)

    def _typed(self) -> Quote:
        pairs = ((self.prices[side].value(), self.lots[side].value()) for side in Side)
        bid, ask = (None if p is None or n is None else (p, n) for p, n in pairs)
        return Quote(self.account.currentText(), self.symbol, bid, ask)

    def _load(self) -> None:
        quote = self._standing()
        for side, field in self.prices.items():
            level = quote.level(side)
            field.contract, field.start = self.contract, partial(self._market, self.symbol, side)
            field.set_value(level[0] if level else None)
            if level:
                self.lots[side].set_value(level[1])
        self.invalidate()

    def _market(self, symbol: str, side: Side) -> Decimal | None:
        depth = self.desk.prices.depths.get(symbol)
        return depth.price_to(side.opposite) if depth else None

    def _fields(self) -> list[QLineEdit]:
        return [self.lots[Side.BUY], *self.prices.values(), self.lots[Side.SELL]]

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.setContentsMargins(6, 0, 6, 0)
        for n, field in enumerate(self._fields()):
            grid.addWidget(Label(field.accessibleName(), side_token(list(Side)[n // 2])), 0, n)
            grid.addWidget(field, 1, n)
        moves = (
            (making.DOWN, tr("Down"), -1, -1),
            (making.UP, tr("Up"), 1, 1),
            (making.WIDER, tr("Wider"), -1, 1),
            (making.TIGHTER, tr("Tighter"), 1, -1),
        )
        for n, (action, text, *ticks) in enumerate(moves):
            move = self.bind(action, partial(self.shift, *ticks), enabled=self._is_quoting)
            grid.addWidget(button(move, text), 3, n)
        account = self.account.currentText
        enter = self.bind(making.QUOTE, self.enter, enabled=self._is_readable)
        pull = self.bind(
            making.PULL,
            lambda: self._quoting.pull(account(), self.symbol),
            enabled=self._is_quoting,
        )
        pull_all = self.bind(making.PULL_ALL, lambda: self._quoting.pull(account()))
        grid.addWidget(button(self.bind(making.JOIN, self.join), tr("Join")), 2, 0)
        grid.addWidget(button(enter, tr("Quote"), Token.ACCENT), 2, 1, 1, 2)
        grid.addWidget(button(pull, tr("Pull")), 2, 3)
        self.table.toolbar.addWidget(button(pull_all, tr("Pull all"), Token.WARNING))
        self.body.addLayout(row(self.product_bar(), self.account, margin=6))
        self.body.addLayout(grid)
        self.body.addLayout(row(self.violations, margin=6))
        self.body.addWidget(self.table, 1)

    def _columns(self) -> list[Column[Quote]]:
        def price(get: Callable[[Quote], Decimal | None]) -> Callable[[Quote], str]:
            contract = self.desk.venues.contract
            return lambda q: "" if (p := get(q)) is None else contract(q.symbol).format(p)

        def position(quote: Quote) -> str:
            return f"{self.desk.books.ledgers[quote.account].position(quote.symbol).net:,}"

        bid, ask = price(lambda q: q.bid and q.bid[0]), price(lambda q: q.ask and q.ask[0])
        best_bid, best_ask = (
            price(lambda q: self._market(q.symbol, Side.BUY)),
            price(lambda q: self._market(q.symbol, Side.SELL)),
        )
        return [
            Column(Message("Product"), lambda q: short_symbol(q.symbol)),
            Column(Message("Bid lots"), lambda q: f"{q.bid[1]:,}" if q.bid else "", Kind.NUMBER),
            Column(Message("Bid"), bid, Kind.PRICE, tone=lambda _: side_token(Side.BUY)),
            Column(Message("Offer"), ask, Kind.PRICE, tone=lambda _: side_token(Side.SELL)),
            Column(Message("Offer lots"), lambda q: f"{q.ask[1]:,}" if q.ask else "", Kind.NUMBER),
            Column(Message("Best bid"), best_bid, Kind.PRICE),
            Column(Message("Best offer"), best_ask, Kind.PRICE),
            Column(Message("Position"), position, Kind.NUMBER),
        ]
