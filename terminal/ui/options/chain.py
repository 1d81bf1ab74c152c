"""The option chain: one month's calls and puts either side of their strikes."""

from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QPushButton, QSizePolicy

from terminal.api.practice import MoveClock
from terminal.api.rfqs import RequestQuote
from terminal.core.contracts import Contract, OptionKind
from terminal.core.market import Phase
from terminal.core.orders import Side
from terminal.core.text import Message, tr
from terminal.desk.greeks import Analyst
from terminal.desk.rfqs import Rfqs
from terminal.desk.strategies import nearest, strikes_of
from terminal.ui.kit import (
    Choice,
    Column,
    Label,
    Panel,
    Table,
    Token,
    Workbench,
    button,
    row,
    short_symbol,
    tooltip,
)
from terminal.ui.options import actions
from terminal.ui.options.chain_columns import VIEWS, Half, HalfColumn, Strike, columns
from terminal.ui.options.common import chain_near, fill_ticket, percent, venue_for
from terminal.ui.options.months import MonthPicker
from terminal.ui.options.rfqs import RfqForm
from terminal.ui.options.strategy import StrategyPanel
from terminal.ui.trading.condition import Conditions
from terminal.venues.options.strategies import intrinsic


class ChainPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._conditions, self._rfqs = Conditions(self.desk), self.desk.feature(Rfqs)
        self._kind = OptionKind.CALL
        self._centred: Contract | None = None
        self._auction = False
        self.months, self.view = MonthPicker(self.desk), Choice(VIEWS)
        self.future, self.facts = QPushButton(), Label(tone=Token.MUTED)
        self.condition = Label(bold=True)
        self.table = Table(
            bench,
            columns(),
            key=lambda strike: strike.price,
            name=Message("Option chain"),
            empty=Message("Calls and puts appear here once the exchange has listed their strikes."),
            toolbar=False,
        )
        self._bind()
        self._lay_out()
        self._show_columns()
        self._follow_product()
        self.product_changed.connect(self._follow_product)
        self.months.picked.connect(self._month_picked)
        self.view.activated.connect(lambda _: self._show_columns())
        self.future.clicked.connect(self._choose_future)
        self.table.clicked.connect(self._clicked)
        self.table.selection_changed.connect(self._moved)

    def stamp(self) -> object:
        """Other products' prices move far more often than this month's."""
        desk, rows = self.desk, self.table.rows
        symbols = [half.series.symbol for strike in rows for half in strike.halves.values()]
        symbols += [self.months.chain.underlying or ""] if self.months.chain else []
        depths = [desk.prices.depths.get(symbol) for symbol in symbols]
        return super().stamp(), desk.clock.now().replace(microsecond=0), depths

    def refresh(self) -> None:
        self.months.relist()
        if (chain := self.months.chain) is None:
            self.table.set_rows(())
            return
        analyst = Analyst(self.desk)
        rows = self._rows(chain, analyst)
        self.table.set_rows(rows)
        self._describe(chain, analyst, rows)
        phase = self._conditions.session(chain).phase
        halves = (half for strike in rows for half in strike.halves.values())
        auction = phase is Phase.PRE_OPEN or any(h.depth and h.depth.indicative for h in halves)
        if auction != self._auction:
            self._auction = auction
            self._show_columns(only_auction=True)
        self.open_button.setVisible(self._can_jump())
        if chain != self._centred and any(strike.at_the_money for strike in rows):
            self._centred = chain
            QTimer.singleShot(0, self, self._centre)  # once the table has its size

    def save_state(self) -> dict[str, Any]:
        return super().save_state() | {"view": self.view.value.value}

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        views = [view.value for view in VIEWS]
        if state.get("view") in views:
            self.view.setCurrentIndex(views.index(state["view"]))
        self._show_columns(only_auction="tables" in state)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        QTimer.singleShot(0, self, self._centre)

    def _bind(self) -> None:
        bind, chosen = self.bind, self.table.has_selection
        asks = partial(self.desk.link.offers, RequestQuote)
        self.table.menu_actions += [
            bind(actions.BUY, partial(self._to_ticket, Side.BUY), enabled=chosen),
            bind(actions.SELL, partial(self._to_ticket, Side.SELL), enabled=chosen),
            bind(actions.BUY_LEG, partial(self._to_strategy, Side.BUY), enabled=chosen),
            bind(actions.SELL_LEG, partial(self._to_strategy, Side.SELL), enabled=chosen),
            bind(actions.ASK_SERIES, self._request_quote, enabled=lambda: chosen() and asks()),
            bind(actions.CENTRE, self._centre),
        ]
        bind(actions.CALLS, partial(self._choose, OptionKind.CALL))
        bind(actions.PUTS, partial(self._choose, OptionKind.PUT))
        bind(actions.EARLIER, partial(self.months.step, -1))
        bind(actions.LATER, partial(self.months.step, 1))
        jump = bind(actions.TO_OPEN, self._jump, enabled=self._can_jump)
        self.open_button = button(jump, tr("Jump to the open"), Token.ACCENT)

    def _lay_out(self) -> None:
        self.view.setAccessibleName(tr("Columns"))
        self.future.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.future.setToolTip(tooltip(tr("The underlying future. Click to make it current.")))
        self.facts.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.facts.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.table.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.view.horizontalHeader().setSectionsClickable(False)
        band = row(Label(tr("Calls"), bold=True), self.condition, self.open_button, self.facts)
        band.addWidget(Label(tr("Puts"), bold=True))
        band.setStretchFactor(self.facts, 1)
        band.setSpacing(12)
        band.setContentsMargins(8, 2, 14, 2)
        self.body.addLayout(row(self.months, None, self.future, self.view, margin=4))
        self.body.addLayout(band)
        self.body.addWidget(self.table, 1)
        self.setFocusProxy(self.table)

    def _rows(self, chain: Contract, analyst: Analyst) -> list[Strike]:
        desk, account, future = self.desk, self.bench.account, analyst.future(chain)
        venue, strikes = venue_for(desk, chain), strikes_of(desk, chain)
        ledger, is_live = desk.books.ledgers.get(account), self._conditions.of(chain).is_live
        asked = {rfq.asked.symbol for rfq in self._rfqs.board.open(desk.clock.now())}

        def half(kind: OptionKind, strike: Decimal) -> Half:
            series = venue.series(chain, kind, strike)
            orders = (order.request for order in desk.books.live_in(series.symbol))
            position = ledger.positions.get(series.symbol) if ledger else None
            return Half(
                series=series,
                depth=desk.prices.depths.get(series.symbol),
                analyst=analyst,
                position=position.net if position else 0,
                working=frozenset(order.side for order in orders if order.account == account),
                in_the_money=future is not None and intrinsic(series, future) > 0,
                is_live=is_live and not desk.books.is_halted(series),
                is_current=series.symbol == self.symbol,
                is_asked=series.symbol in asked,
            )

        middle = None if future is None else nearest(strikes, future)
        return [
            Strike(k, {kind: half(kind, k) for kind in OptionKind}, k == middle) for k in strikes
        ]

    def _describe(self, chain: Contract, analyst: Analyst, rows: list[Strike]) -> None:
        desk, future = self.desk, self.desk.venues.contract(chain.underlying or "")
        price, settled = analyst.future(chain), desk.books.settlements.get(future.symbol)
        words = [short_symbol(future.symbol)]
        if price is not None:
            words += [
                f"{price:.3f}",
                *([f"{price - settled:+.3f}"] if settled and settled != price else []),
            ]
        self.future.setText("  ".join(words))
        condition, session = self._conditions.of(chain), self._conditions.session(chain)
        self.condition.say(condition.text, condition.tone or Token.OK)
        expires = venue_for(desk, chain).expires_at(chain)
        days = (expires.date() - desk.clock.now().astimezone(expires.tzinfo).date()).days
        facts = [tr("Expires {day} (days left: {days})", day=expires.date(), days=days)]
        middle = next((r.halves[OptionKind.CALL].series for r in rows if r.at_the_money), None)
        if session.phase is not Phase.OPEN and session.opens_at:
            facts.insert(0, tr("Opens at {time}", time=self.bench.time(session.opens_at)))
        elif middle and (volatility := percent(analyst.volatility(middle))):
            facts.append(tr("At-the-money IV {percent}", percent=volatility))
        self.facts.setText("  ·  ".join(facts))

    def _show_columns(self, *, only_auction: bool = False) -> None:
        for n, column in enumerate(self.table.columns):
            if isinstance(column, HalfColumn) and (column.is_for_auctions or not only_auction):
                self.table.show_column(n, column.is_in(self.view.value, auction=self._auction))

    def _centre(self) -> None:
        if (n := next((n for n, r in enumerate(self.table.rows) if r.at_the_money), -1)) >= 0:
            view = self.table.view
            strike = self.table.model.index(n, len(self.table.columns) // 2)
            view.scrollTo(strike, QAbstractItemView.ScrollHint.PositionAtCenter)

    def _follow_product(self) -> None:
        self._kind = self.contract.option or self._kind
        self.months.show_chain(chain_near(self.desk, self.contract, self.months.chain))
        self.table.select(self.contract.strike)

    def _month_picked(self) -> None:
        """The keys act on the selected series, which is no longer in view."""
        self.table.select()
        self.refresh()

    def _half(self) -> Half | None:
        strike = self.table.current()
        return strike.halves[self._kind] if strike else None

    def _moved(self) -> None:
        """By the arrow keys. A click has yet to say which half it is in."""
        if self.table.view.hasFocus() and not QApplication.mouseButtons():
            self._choose(self._kind)

    def _clicked(self, strike: Strike, column: Column[Strike]) -> None:
        self.table.select(strike.price)
        self._choose(column.option if isinstance(column, HalfColumn) else self._kind)
        if isinstance(column, HalfColumn) and column.trade:
            adds = QApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier
            (self._to_strategy if adds else self._to_ticket)(column.trade)

    def _choose(self, kind: OptionKind) -> None:
        self._kind = kind
        if half := self._half():
            self.choose_symbol(half.series.symbol)

    def _choose_future(self) -> None:
        if chain := self.months.chain:
            self.choose_symbol(chain.underlying or "")

    def _to_ticket(self, side: Side) -> None:
        if half := self._half():
            best = half.best(side.opposite)
            fill_ticket(self.bench, half.series.symbol, side, best[0] if best else None)

    def _to_strategy(self, side: Side) -> None:
        if (half := self._half()) is None:
            return
        if isinstance(builder := self.bench.open_panel("strategy"), StrategyPanel):
            builder.add_leg(half.series, side)
            self.setFocus()

    async def _request_quote(self) -> None:
        if half := self._half():
            await RfqForm(self.bench, half.series).ask()

    def _can_jump(self) -> bool:
        link, chain = self.desk.link, self.months.chain
        if not (chain and link.offers(MoveClock) and link.user.may(MoveClock.right)):
            return False
        return self._conditions.session(chain).phase is not Phase.OPEN

    async def _jump(self) -> None:
        if (chain := self.months.chain) and (to := self._conditions.session(chain).opens_at):
            self.bench.refused(await self.desk.request(MoveClock(to=to)))
