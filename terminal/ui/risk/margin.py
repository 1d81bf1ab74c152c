"""Margin, live and as of the last close, for the current account or the whole firm."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from PySide6.QtWidgets import QComboBox, QStackedWidget, QTabBar, QWidget

from terminal.core.ledger import Ledger
from terminal.core.statements import Statement
from terminal.core.text import Message, tr
from terminal.desk.entered import Entered
from terminal.desk.explain import NAMES, Figure, Workings
from terminal.desk.firm_totals import Pool
from terminal.desk.shortfalls import Call, calls
from terminal.ui.kit import Choice, Column, Kind, Label, Table, Token, Workbench, row, short_symbol
from terminal.ui.risk import cells
from terminal.ui.risk.figures import AccountFigures, FirmFigures
from terminal.ui.risk.gauge import Gauge
from terminal.ui.risk.holdings import Holding, holdings
from terminal.ui.risk.scope import Scope
from terminal.ui.risk.valued import ValuedPanel
from terminal.ui.risk.what_if import WhatIf
from terminal.venues.options.venue import options_venue

_FIGURES, _BALANCES, _LOSS_CUT, _WHAT_IF = range(4)
_BALANCED = (Figure.CASH, Figure.EQUITY, Figure.BASE)


@dataclass(frozen=True, slots=True)
class _Balance:
    name: Message
    currency: str
    amounts: Mapping[Figure, Decimal | None]


class MarginPanel(ValuedPanel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.scope, self.currency = Scope(bench), QComboBox()
        self.when = Choice({True: tr("Live", meaning="figures"), False: tr("Last close")})
        self.banner, self.gauge = Label(bold=True, wrap=True), Gauge(bench)
        self.figures, self.firm = AccountFigures(bench), FirmFigures(bench)
        self.balances = Table(
            bench,
            _BALANCE_COLUMNS,
            key=lambda balance: balance.name,
            name=Message("Balances"),
            empty=Message("Balances appear here once margin is deposited."),
            toolbar=False,
        )
        self.loss_cuts = Table(
            bench,
            _LOSS_CUT_COLUMNS,
            key=lambda holding: holding.symbol,
            name=Message("Loss-cut prices"),
            empty=Message("With a position and a loss-cut level, the price that fires it is here."),
            toolbar=False,
        )
        self.what_if, self._entered = WhatIf(self), self.desk.feature(Entered)
        self.source = Label(wrap=True)
        self.tabs, self._pages = QTabBar(), QStackedWidget()
        self._lay_out()
        for changed in (self.scope.picked, self.currency.activated, self.when.activated):
            changed.connect(self.invalidate)
        self.tabs.currentChanged.connect(self.invalidate)

    def shows_every_account(self) -> bool:
        return self.scope.is_all

    def follows_valuation(self) -> bool:
        """An account that holds nothing has figures that no price moves."""
        ledger = self.desk.books.ledgers.get(self.bench.account)
        is_flat = ledger is not None and not (ledger.positions or ledger.realised)
        return self.scope.is_all or self.tabs.currentIndex() != _FIGURES or not is_flat

    def refresh(self) -> None:
        firm, ledger = self.scope.is_all, self.desk.books.ledgers.get(self.bench.account)
        if self.tabs.isTabVisible(_WHAT_IF) == firm:
            for tab in (_LOSS_CUT, _WHAT_IF):
                self.tabs.setTabVisible(tab, not firm)
        self.when.setVisible(firm)
        self.gauge.setVisible(not firm and ledger is not None)
        pages = self.firm if firm else self.figures, self.balances, self.loss_cuts, self.what_if
        self._pages.setCurrentWidget(pages[self.tabs.currentIndex()])
        self._say_source(None if firm else self.bench.account)
        if firm:
            self._show_firm()
        elif ledger:
            self._show_account(ledger)
        else:
            self._say("")
            for table in (self.figures.table, self.balances, self.loss_cuts):
                table.set_rows(())

    def save_state(self) -> dict[str, Any]:
        return super().save_state() | {"all": self.scope.is_all}

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        self.scope.show_all(bool(state.get("all", self.scope.is_all)))
        self.invalidate()

    def _lay_out(self) -> None:
        self.currency.setAccessibleName(tr("Currency"))
        self.currency.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.when.setAccessibleName(tr("As of"))
        self.banner.setObjectName("standing")
        for label in (self.banner, self.source):
            label.setContentsMargins(6, 2, 6, 2)
        self.tabs.setAccessibleName(tr("Margin views"))
        self.tabs.setExpanding(False)
        self.tabs.setDrawBase(False)
        for title in (tr("Figures"), tr("Balances"), tr("Loss-cut"), tr("What if")):
            self.tabs.addTab(title)
        pages: list[QWidget] = [self.figures, self.firm, self.balances, self.loss_cuts]
        for page in (*pages, self.what_if):
            self._pages.addWidget(page)
        self._pages.setMinimumHeight(self.bench.theme.row_height * 3)
        bar = row(margin=4)
        bar.addWidget(self.scope, 1)
        bar.addWidget(self.when)
        bar.addWidget(self.currency)
        self.body.addLayout(bar)
        for widget in (self.banner, self.source, self.gauge, self.tabs):
            self.body.addWidget(widget)
        self.body.addWidget(self._pages, 1)
        self.setFocusProxy(self.tabs)

    def _chosen_currency(self, known: list[str]) -> str:
        listed = list(dict.fromkeys([self.desk.margin.currency, *sorted(known)]))
        if listed != [self.currency.itemText(n) for n in range(self.currency.count())]:
            chosen = self.currency.currentText()
            self.currency.clear()
            self.currency.addItems(listed)
            self.currency.setCurrentText(chosen)
        return self.currency.currentText()

    def _show_account(self, ledger: Ledger) -> None:
        desk, account, tab = self.desk, ledger.account, self.tabs.currentIndex()
        self.totals.revalue([account.id])
        statements = self.totals.standings[account.id].statements
        currency = self._chosen_currency(list(statements))
        live = statements.get(currency) or Statement(account=account.id, currency=currency)
        held = [line.symbol for line in live.lines if line.long or line.short]
        watched = not held or desk.margin.is_watched(live, desk.clock.now())
        stale = any(map(desk.prices.is_stale, held))
        self.gauge.show_ratio(live.ratio, account, watched=watched, stale=stale)
        self._warn(ledger, statements)
        if tab == _FIGURES:
            self.figures.show_statement(ledger, live)
        elif tab == _BALANCES:
            workings = {c: Workings(desk.books, ledger, s) for c, s in statements.items()}
            self._show_balances(
                {c: {f: w.amount(f) for f in _BALANCED} for c, w in workings.items()}
            )
        elif tab == _LOSS_CUT:
            listed = holdings(desk, self.totals, ledger) if account.loss_cut else []
            self.loss_cuts.set_rows(holding for holding in listed if holding.position.lots)
        else:
            self.what_if.show_account(ledger)

    def _show_firm(self) -> None:
        totals, live = self.totals, self.when.value
        currency = self._chosen_currency(totals.currencies())
        if self.tabs.currentIndex() == _FIGURES:
            self.firm.show_totals(totals, currency, live=live)
        else:
            self._show_balances(
                {
                    c: {f: totals.total(c, Pool.HOUSE, f, live=live) for f in _BALANCED}
                    for c in totals.currencies()
                }
            )
        if not totals.is_complete:
            done, count = len(totals.standings), len(self.desk.books.ledgers)
            text = tr("Adding up: {done} of {count} accounts", done=f"{done:,}", count=f"{count:,}")
            self._say(text, Token.MUTED)
        elif cut := len(self.desk.state.image.liquidating):
            self._say(tr("Accounts being loss-cut: {count}", count=cut), Token.ERROR, solid=True)
        elif not self.desk.prices.flowing:
            self._say(tr("Prices are stale."), Token.WARNING)
        elif self.tabs.currentIndex() == _BALANCES:
            self._say(tr("The firm's own accounts. Customers' money is kept apart."), Token.MUTED)
        else:
            self._say("")

    def _show_balances(self, amounts: Mapping[str, Mapping[Figure, Decimal]]) -> None:
        margin = self.desk.margin
        order = sorted(amounts, key=lambda currency: (currency != margin.currency, currency))
        rows = [_Balance(Message("{currency}", currency=c), c, amounts[c]) for c in order]
        if rows:
            total = {f: margin.total((amounts[c][f], c) for c in order) for f in _BALANCED}
            name = Message("All in {currency}", currency=margin.currency)
            rows.append(_Balance(name, margin.currency, total))
        self.balances.set_rows(rows)

    def _warn(self, ledger: Ledger, statements: Mapping[str, Statement]) -> None:
        desk, account = self.desk, ledger.account.id
        if account in desk.state.image.liquidating:
            text = tr("Loss-cut under way: orders are cancelled and positions closed.")
            self._say(text, Token.ERROR, solid=True)
        elif due := calls(ledger):
            self._say("\n".join(map(self._owed, due)), Token.ERROR)
        elif account in desk.loss_cut.alerted:
            self._say(tr("Below the alert level."), Token.WARNING)
        elif not all(statement.is_priced for statement in statements.values()):
            self._say(tr("Some P&L is left out, for want of a rate."), Token.WARNING)
        elif any(options_venue(desk.venues[symbol]) for symbol in ledger.positions):
            text = tr("Margin for options and their futures is an estimate, by scenario scan.")
            self._say(text, Token.MUTED)
        else:
            self._say("")

    def _say_source(self, account: str | None) -> None:
        if not self._entered.keeps(account):
            self.source.say("")
        elif unrated := self._entered.unrated(account):
            names = ", ".join(map(short_symbol, unrated))
            self.source.say(tr("⚠ No margin rate entered: {symbols}", symbols=names), Token.WARNING)
        else:
            self.source.say(tr("From entered figures, not the counterparty's."), Token.MUTED)
        self.source.setVisible(bool(self.source.text()))

    def _owed(self, call: Call) -> str:
        amount = f"{cells.money(call.owed, call.currency)} {call.currency}"
        if not call.uncovered:
            return tr("{amount} is owed to the firm, which has advanced it.", amount=amount)
        return tr(
            "Shortfall of {amount} due {deadline}: {left}",
            amount=amount,
            deadline=f"{call.deadline.astimezone(self.bench.zone):%m-%d %H:%M}",
            left=cells.countdown(call.deadline, self.desk.clock.now()),
        )

    def _say(self, text: str, tone: Token | None = None, *, solid: bool = False) -> None:
        self.banner.say(text, tone, solid=solid)
        self.banner.setVisible(bool(text))


def _balance_column(figure: Figure) -> Column[_Balance]:
    return Column(NAMES[figure], lambda b: cells.money(b.amounts[figure], b.currency), Kind.NUMBER)


def _distance(holding: Holding) -> str:
    fires, market = holding.loss_cut_price, holding.market
    return f"{fires / market - 1:+.1%}" if fires and market else ""


_BALANCE_COLUMNS: list[Column[_Balance]] = [
    Column(Message("Currency"), lambda balance: balance.name),
    *map(_balance_column, _BALANCED),
]
_LOSS_CUT_COLUMNS: list[Column[Holding]] = [
    Column(Message("Product"), lambda h: short_symbol(h.symbol)),
    Column(Message("Net"), lambda h: f"{h.position.net:+,}", Kind.NUMBER),
    Column(
        Message("Loss-cut at"),
        lambda h: cells.price(h.contract, h.loss_cut_price) or cells.UNKNOWN,
        Kind.PRICE,
        tip=lambda _: Message("If this price alone moves"),
    ),
    Column(Message("Distance"), _distance, Kind.NUMBER),
    Column(
        Message("Market", meaning="price"), lambda h: cells.price(h.contract, h.market), Kind.PRICE
    ),
]
