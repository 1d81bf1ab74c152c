"""Positions and P&L by account and product, and lot by lot."""

from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter

from terminal.core.accounts import Right
from terminal.core.orders import Side
from terminal.core.text import Message, tr
from terminal.desk.entered import Entered
from terminal.desk.explain import Figure, beyond_cash
from terminal.desk.firm_totals import Pool
from terminal.ui.kit import (
    Column,
    Kind,
    Label,
    Table,
    Token,
    Workbench,
    average,
    button,
    short_symbol,
    side_token,
    sign_token,
)
from terminal.ui.risk import actions, cells
from terminal.ui.risk.close_out import CloseOutForm
from terminal.ui.risk.closing import Target, close
from terminal.ui.risk.holdings import HELD, Holding, Part, holdings
from terminal.ui.risk.scope import Scope
from terminal.ui.risk.valued import ValuedPanel

_TALL = 11  # rows of height that hold both tables
_WIDE = 115  # digits of width that hold both totals
_ANY = 2**24 - 1  # Qt's largest height


class PositionsPanel(ValuedPanel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.table = Table(
            bench,
            _columns(self.desk.margin.currency),
            key=lambda holding: (holding.account, holding.symbol),
            name=Message("Positions"),
            empty=Message("Positions appear here once an order fills."),
        )
        self.lots = Table(
            bench,
            _PART_COLUMNS,
            key=lambda part: part.key,
            name=Message("Lots", meaning="lot by lot"),
            empty=Message("Select a position to see it lot by lot."),
            toolbar=False,
        )
        self.scope = Scope(bench)
        self.open_total, self.closed_total = Label(bold=True), Label(bold=True)
        self._lots_below, self._lots_instead = True, False
        self._listed: tuple[object, list[Holding]] = (None, [])
        self._lay_out()
        self.scope.picked.connect(self.invalidate)
        self.table.selection_changed.connect(self._selected)
        self.table.clicked.connect(lambda holding: bench.set_symbol(holding.symbol))
        self.table.view.verticalScrollBar().valueChanged.connect(self.value_again)
        self.setFocusProxy(self.table)

    def shows_every_account(self) -> bool:
        return self.scope.is_all

    def refresh(self) -> None:
        if not self.scope.is_all:
            self.totals.revalue([self.bench.account])
        self.fill(self.table, self._holdings, lambda holding: holding.account)
        self._show_lots()
        currency = self.desk.margin.currency
        held, closed = self._total(Figure.OPEN), self._total(Figure.CLOSED)
        amounts = [f"{cells.money(x, currency, signed=True)} {currency}" for x in (held, closed)]
        self.open_total.say(tr("Open {amount}", amount=amounts[0]), sign_token(held))
        self.closed_total.say(tr("Closed {amount}", amount=amounts[1]), sign_token(closed))
        self.closed_total.setVisible(self.width() >= self.bench.theme.width(_WIDE))
        if self.table.view.isColumnHidden(0) == self.scope.is_all:
            self.table.show_column(0, self.scope.is_all)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.value_again()

    def save_state(self) -> dict[str, Any]:
        return super().save_state() | {"all": self.scope.is_all, "lots": self._lots_below}

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        self.scope.show_all(bool(state.get("all", self.scope.is_all)))
        self._lots_below = bool(state.get("lots", self._lots_below))
        self.invalidate()

    def _lay_out(self) -> None:
        closing = self.bind(actions.CLOSE, self._close, enabled=self._targets)
        offset = self.bind(actions.CLOSE_OUT, self._close_out, enabled=self._is_hedged)
        lots = self.bind(
            actions.LOTS, self._toggle_lots, enabled=self.table.current, checked=self._wants_lots
        )
        self.close_button = button(closing, tr("Close…"))
        self.close_out_button = button(offset, tr("Close out…", meaning="by declaring"))
        self.lots_button = button(lots, tr("Lots", meaning="lot by lot"))
        self.table.activated.connect(self._toggle_lots)
        for widget in (self.scope, self.lots_button, self.close_button, self.close_out_button):
            self.table.toolbar.addWidget(widget)
        self.table.menu_actions += [closing, offset, lots]
        self.lots.menu_actions += [closing, offset]
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for table in (self.table, self.lots):
            table.view.setMinimumHeight(self.bench.theme.row_height * 2)
            splitter.addWidget(table)
        splitter.setSizes([3000, 2000])
        self.lots.hide()
        self.open_total.setMinimumWidth(self.bench.theme.width(20))  # so the buttons keep still
        self.table.toolbar.addSpacing(6)
        self.table.toolbar.addWidget(self.open_total)
        self.table.toolbar.addWidget(self.closed_total)
        self.body.addWidget(splitter)

    def _holdings(self) -> list[Holding]:
        desk, account = self.desk, None if self.scope.is_all else self.bench.account
        if self._listed[0] != (stamp := (desk.state.version, account)):
            ledgers = desk.books.ledgers
            shown = filter(None, map(ledgers.get, ledgers if account is None else [account]))
            self._listed = stamp, [h for x in shown for h in holdings(desk, self.totals, x)]
        return self._listed[1]

    def _total(self, figure: Figure) -> Decimal | None:
        totals, margin = self.totals, self.desk.margin
        if self.scope.is_all:
            keys = [(currency, pool) for currency in totals.currencies() for pool in Pool]
            amounts = [(totals.total(c, pool, figure, live=True), c) for c, pool in keys]
            return margin.total(amounts) if totals.is_complete else None
        standing = totals.standings.get(self.bench.account)
        statements = standing.statements.values() if standing else ()
        return margin.total(
            (beyond_cash(self.desk.books, s)[figure], s.currency) for s in statements
        )

    def _selected(self) -> None:
        self.lots.select()
        self._show_lots()

    def _is_tall(self) -> bool:
        return self.height() >= self.bench.theme.row_height * _TALL

    def _wants_lots(self) -> bool:
        wanted = self._lots_below if self._is_tall() else self._lots_instead
        return wanted and self.table.current() is not None

    def _show_lots(self) -> None:
        """Below the positions or, in a low dock and only when asked, in their place."""
        holding = self.table.current() if self._wants_lots() else None
        self._lots_instead &= holding is not None
        instead = self._lots_instead and not self._is_tall()
        self.lots.set_rows(holding.parts() if holding else ())
        self.lots.setVisible(holding is not None)
        if instead != self.table.view.isHidden():
            self.table.view.setHidden(instead)
            self.table.setMaximumHeight(self.table.sizeHint().height() if instead else _ANY)
            (self.lots if instead else self.table).setFocus()
        self.close_button.setText(tr("Close lots…") if self.lots.has_selection() else tr("Close…"))
        self.close_out_button.setVisible(self._is_hedged())

    def _toggle_lots(self) -> None:
        if self._is_tall():
            self._lots_below = not self._lots_below
        else:
            self._lots_instead = not self._lots_instead
        self._show_lots()

    def _targets(self) -> list[Target]:
        if not self.desk.user.may(Right.TRADE):
            return []
        if (holding := self.table.current()) and (parts := self.lots.selected()):
            return [Target(holding.account, holding.symbol, p.lot.id) for p in parts if p.lot]
        return [Target(h.account, h.symbol) for h in self.table.selected() if h.position.lots]

    async def _close(self) -> None:
        await close(self.bench, self._targets())

    def _is_hedged(self) -> bool:
        holding = self.table.current()
        both = holding is not None and min(holding.position.long, holding.position.short) > 0
        return both and self.desk.user.may(Right.DECLARE)

    async def _close_out(self) -> None:
        if holding := self.table.current():
            picked = [part.lot.id for part in self.lots.selected() if part.lot]
            await CloseOutForm(self.bench, holding.account, holding.symbol, picked).ask()


def _columns(currency: str) -> list[Column[Holding]]:
    def faint(holding: Holding) -> Token | None:
        return Token.FAINT if holding.is_stale else None

    return [
        Column(Message("Account"), lambda h: h.account),
        Column(Message("Product"), lambda h: short_symbol(h.symbol), tip=lambda h: h.symbol),
        _held(Side.BUY),
        _held(Side.SELL),
        Column(
            Message("Average"),
            _average,
            Kind.PRICE,
            contract=lambda h: h.contract,
            tip=_averages,
        ),
        Column(
            Message("Market", meaning="price"),
            lambda h: cells.price(h.contract, h.market) if h.position.lots else "",
            Kind.PRICE,
            contract=lambda h: h.contract,
            tone=faint,
        ),
        cells.pnl_column(Message("Open P&L"), lambda h: h.pnl(closed=False), lambda _: currency),
        cells.pnl_column(Message("Closed P&L"), lambda h: h.pnl(closed=True), lambda _: currency),
        Column(Message("State"), _state, tone=lambda _: Token.WARNING),
        _quoted(Message("Open (ccy)"), currency, closed=False),
        _quoted(Message("Closed (ccy)"), currency, closed=True),
        Column(
            Message("Loss-cut at"),
            lambda h: cells.price(h.contract, h.loss_cut_price),
            Kind.PRICE,
            hidden=True,
        ),
    ]


def _held(side: Side) -> Column[Holding]:
    return Column(
        HELD[side],
        lambda holding: cells.lots(holding.position.held(side)),
        Kind.NUMBER,
        tone=lambda _: side_token(side),
        bold=True,
    )


def _quoted(title: Message, firm_currency: str, *, closed: bool) -> Column[Holding]:
    def text(holding: Holding) -> str:
        currency, amount = holding.contract.currency, holding.quoted_pnl(closed=closed)
        if currency == firm_currency or not amount:
            return ""
        return f"{cells.money(amount, currency, signed=True)} {currency}"

    return Column(
        title,
        text,
        Kind.NUMBER,
        value=lambda holding: holding.quoted_pnl(closed=closed),
        tone=lambda holding: sign_token(holding.quoted_pnl(closed=closed)),
    )


def _average(holding: Holding) -> str:
    price = holding.position.average(holding.side)
    return "" if price is None else average(holding.contract, price)


def _averages(holding: Holding) -> Message | None:
    long, short = (holding.position.average(side) for side in Side)
    if long is None or short is None:
        return None
    written = partial(average, holding.contract)
    return Message("Long at {long}, short at {short}", long=written(long), short=written(short))


def _state(holding: Holding) -> Message | str:
    if not holding.position.lots:
        return ""
    if holding.account in holding.desk.state.image.liquidating:
        return Message("Loss-cut")
    if holding.is_stale:
        return Message("Stale")
    is_entered = holding.desk.feature(Entered).has_position(holding.account, holding.symbol)
    return Message("Entered", meaning="by hand") if is_entered else ""


def _settles(part: Part) -> Message | str:
    if part.lot:
        return ""
    if part.due is None or part.amount is None:
        return Message("Fixed at the close")
    currency = part.contract.margin_currency
    amount = cells.money(part.amount, currency, signed=True)
    return Message("{amount} {currency} on {day}", amount=amount, currency=currency, day=part.due)


def _currency(part: Part) -> str:
    return part.contract.currency


_PART_COLUMNS: list[Column[Part]] = [
    Column(Message("Lot"), lambda p: p.lot.id if p.lot else "", hidden=True),
    Column(Message("Trading day"), lambda p: str(p.day)),
    Column(
        Message("Side"),
        lambda p: HELD[p.lot.side] if p.lot else Message("Closed lots"),
        tone=lambda p: side_token(p.lot.side) if p.lot else Token.MUTED,
    ),
    Column(Message("Lots"), lambda p: cells.lots(p.lot.quantity) if p.lot else "", Kind.NUMBER),
    Column(Message("Price"), lambda p: p.contract.format(p.lot.price) if p.lot else "", Kind.PRICE),
    cells.pnl_column(Message("First day"), lambda p: p.pnl.first_day, _currency),
    cells.pnl_column(Message("Daily"), lambda p: p.pnl.daily, _currency),
    cells.pnl_column(Message("Closing"), lambda p: p.pnl.closing, _currency),
    cells.pnl_column(Message("Swap"), lambda p: p.pnl.swap, _currency),
    cells.pnl_column(Message("Total"), lambda p: p.pnl.total, _currency),
    Column(Message("Ccy"), _currency, tone=lambda _: Token.MUTED),
    Column(Message("Into cash"), _settles),
]
