"""Every listed product with its prices, favourites first."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QLineEdit

from terminal.core.contracts import Contract
from terminal.core.market import Depth
from terminal.core.text import Message, named, tr
from terminal.desk.tape import Tape
from terminal.ui.kit import (
    Column,
    Kind,
    Panel,
    Table,
    Token,
    Workbench,
    button,
    carried,
    row,
    short_symbol,
    sign_token,
)
from terminal.ui.trading import actions
from terminal.ui.trading.condition import Condition, Conditions, written
from terminal.venues.registry import spelling

_ARROWS = {1: "▲", -1: "▼", 0: ""}
_INTO_THE_LIST = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Down)
_MOVING = range(2, 8)  # the columns that a new book can change


class _Quote(NamedTuple):
    """What a row's cells are written from."""

    condition: Condition
    depth: Depth | None = None
    direction: int = 0
    change: Decimal | None = None  # of the mid, in per cent


def favourites(bench: Workbench) -> list[str]:
    return [x for x in bench.settings.get("favourites", list[object]()) if isinstance(x, str)]


class Watchlist(Panel):
    follows_prices = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._conditions, self._tape = Conditions(self.desk), self.desk.feature(Tape)
        self._listed: object = None
        self._favourites: list[str] = []
        self._only_favourites = False
        self._names: dict[str, str] = {}
        self._quotes: dict[str, _Quote] = {}  # of the rows in sight, as of this frame
        self._seen: object = None
        self.search = QLineEdit(placeholderText=tr("Search"), clearButtonEnabled=True)
        self.search.setAccessibleName(str(actions.SEARCH.title))
        self.search.setMaxLength(60)
        self.exchange = QComboBox()
        self.exchange.setAccessibleName(tr("Exchange"))
        self.exchange.addItem(tr("All"), "")
        for venue in self.desk.venues:
            self.exchange.addItem(venue.code, venue.code)
        self.table = Table(
            bench,
            self._columns(),
            key=lambda contract: contract.symbol,
            name=Message("Watchlist"),
            empty=Message("No product matches. Change the search, or star some favourites."),
            toolbar=False,
        )
        only = self.bind(
            actions.ONLY_FAVOURITES, self._toggle_only, checked=lambda: self._only_favourites
        )
        self.bind(actions.SEARCH, self._start_search)
        self.table.menu_actions += [
            self.bind(actions.OPEN_LADDER, lambda: self._open_ladder(self.table.current())),
            self.bind(actions.FAVOUR, lambda: self._favour(self.table.selected())),
        ]
        self.body.addLayout(row(self.search, self.exchange, button(only, "★"), margin=4))
        self.body.addWidget(self.table)
        self.setFocusProxy(self.search)
        self.search.textChanged.connect(self.refresh)
        self.exchange.currentIndexChanged.connect(self.refresh)
        self.table.selection_changed.connect(self._chosen)
        self.table.clicked.connect(self._clicked)
        self.table.activated.connect(self._open_ladder)
        self.product_changed.connect(self._mark_current)
        bench.before_frame.connect(self.catch_up)  # it is half of a frame's work

    def refresh(self) -> None:
        now, self._favourites = self.desk.clock.now(), favourites(self.bench)
        wanted = self.search.text(), self.exchange.currentData(), self._only_favourites
        declared = [link.welcome and link.welcome.symbols for link in self.desk.link]
        listed = (wanted, declared, self._favourites, now.replace(second=0, microsecond=0))
        if listed != self._listed:
            self._listed, self._quotes = listed, {}
            self.table.set_rows(self._matching(carried(self.desk)))
            if not self.table.has_selection():
                self._mark_current()
        self._repaint_what_moved()  # rows keep their order while prices move

    def save_state(self) -> dict[str, Any]:
        chosen = {"exchange": self.exchange.currentData(), "favourites": self._only_favourites}
        return super().save_state() | chosen

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        self._only_favourites = bool(state.get("favourites"))
        self.exchange.setCurrentIndex(max(0, self.exchange.findData(state.get("exchange", ""))))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _INTO_THE_LIST and self.search.hasFocus() and self.table.rows:
            self.table.select(self.table.rows[0].symbol)
            self.table.setFocus()
        else:
            super().keyPressEvent(event)

    def _repaint_what_moved(self) -> None:
        view, before, self._quotes = self.table.view, self._quotes, {}
        moved, changed = [], []
        # Between one second and the next, only the desk or the feed can unsettle a live price.
        desk, seen = self.desk, self._seen
        links = [(link.state, link.feed.flowing) for link in desk.link]
        self._seen = desk.state.version, links, int(desk.clock.now().timestamp())
        is_settled = seen == self._seen
        for number in view.rows_in_sight():
            contract = self.table.rows[number]
            old = before.get(contract.symbol)
            self._quotes[contract.symbol] = quote = self._read(contract, old, is_settled)
            if old is None or old.condition is not quote.condition:
                changed.append(number)
            elif old is not quote:
                moved.append(number)
        for rows, columns in ((moved, _MOVING), (changed, range(len(self.table.columns)))):
            if rows:
                view.update_cells(rows, columns)

    def _quote(self, contract: Contract) -> _Quote:
        return self._quotes.get(contract.symbol) or self._read(contract)

    def _read(self, contract: Contract, old: _Quote | None = None, settled: bool = False) -> _Quote:
        depth = self.desk.prices.depths.get(contract.symbol)
        if old and settled and old.condition.is_live:
            condition = old.condition
        else:
            condition = self._conditions.of(contract)
        if old and old.depth is depth and old.condition is condition:
            return old
        if depth is None or (trail := self._tape.trail(contract.symbol)) is None:
            return _Quote(condition)
        mid, base = depth.mid, depth.previous or trail.first
        change = round((mid - base) * 100 / abs(base), 2) + 0 if mid and base else None
        return _Quote(condition, depth, trail.direction, change)

    def _matching(self, contracts: list[Contract]) -> list[Contract]:
        words, venue = map(spelling, self.search.text().split()), self.exchange.currentData()
        found = [c for c in contracts if not c.is_chain and venue in ("", c.venue)]
        for word in words:
            found = [contract for contract in found if word in self._spellings(contract)]
        starred = [contract for contract in found if contract.symbol in self._favourites]
        rest = [contract for contract in found if contract.symbol not in self._favourites]
        return starred if self._only_favourites else starred + rest

    def _spellings(self, contract: Contract) -> str:
        if contract.symbol not in self._names:
            names = (contract.symbol, contract.name, str(named(contract.name)), *contract.aliases)
            self._names[contract.symbol] = " ".join(map(spelling, names))
        return self._names[contract.symbol]

    def _start_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _toggle_only(self) -> None:
        self._only_favourites = not self._only_favourites
        self.refresh()

    def _favour(self, contracts: list[Contract]) -> None:
        before, chosen = favourites(self.bench), [contract.symbol for contract in contracts]
        kept = [symbol for symbol in before if symbol not in chosen]
        self.bench.settings.set("favourites", kept + [x for x in chosen if x not in before])
        self.refresh()

    def _clicked(self, contract: Contract, column: Column[Contract]) -> None:
        if column is self.table.columns[0]:
            self._favour([contract])

    def _chosen(self) -> None:
        if contract := self.table.current():
            self.bench.set_symbol(contract.symbol)

    def _mark_current(self) -> None:
        self.table.select(self.bench.symbol)

    def _open_ladder(self, contract: Contract | None) -> None:
        if contract:
            self.bench.open_panel("ladder", symbol=contract.symbol)

    def _columns(self) -> list[Column[Contract]]:
        quote = self._quote

        def figure(title: Message, read: Callable[[Depth], Decimal | None]) -> Column[Contract]:
            def text(contract: Contract) -> str:
                depth = quote(contract).depth
                return written(contract, read(depth) if depth else None)

            return Column(title, text, Kind.PRICE, tone=self._dimmed)

        def condition(contract: Contract) -> Condition:
            return quote(contract).condition

        return [
            Column(
                Message("★"),
                lambda c: "★" if c.symbol in self._favourites else "☆",
                tone=lambda c: Token.WARNING if c.symbol in self._favourites else Token.FAINT,
            ),
            Column(
                Message("Product"),
                lambda c: short_symbol(c.symbol),
                tip=lambda c: f"{c.symbol}\n{named(c.name)}",
            ),
            figure(Message("Bid"), lambda depth: depth.bid),
            figure(Message("Offer"), lambda depth: depth.ask),
            Column(
                Message("↕"),
                lambda c: "!" if condition(c).tone is Token.ERROR else _ARROWS[quote(c).direction],
                tone=lambda c: condition(c).tone or sign_token(quote(c).direction),
                tip=lambda c: condition(c).text,
            ),
            Column(
                Message("Change"),
                lambda c: "" if (change := quote(c).change) is None else _percent(change),
                Kind.NUMBER,
                tone=lambda c: self._dimmed(c) or sign_token(quote(c).change),
                tip=lambda c: tr("Since the last settlement or, with none, the first price seen"),
            ),
            Column(Message("Spread"), self._spread, Kind.NUMBER, tone=self._dimmed),
            Column(Message("Volume"), self._volume, Kind.NUMBER, tone=self._dimmed),
            Column(Message("Phase"), lambda c: condition(c).text, tone=lambda c: condition(c).tone),
            Column(Message("Exchange"), lambda c: c.venue, tone=lambda c: Token.MUTED),
            Column(Message("Name"), lambda c: named(c.name), hidden=True),
        ]

    def _dimmed(self, contract: Contract) -> Token | None:
        return None if self._quote(contract).condition.is_live else Token.FAINT

    def _spread(self, contract: Contract) -> str:
        depth = self._quote(contract).depth
        if depth is None or depth.bid is None or depth.ask is None:
            return ""
        return contract.format(depth.ask - depth.bid)

    def _volume(self, contract: Contract) -> str:
        depth = self._quote(contract).depth
        return f"{depth.volume:,}" if depth else ""


def _percent(change: Decimal) -> str:
    return f"{change:+.2f}%" if round(change, 2) else "0.00%"
