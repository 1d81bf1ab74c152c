"""The candlestick chart of one product."""

import asyncio
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QMenu, QToolButton
from shiboken6 import isValid

from terminal.api.practice import SetQuote
from terminal.core.contracts import Contract
from terminal.core.text import tr
from terminal.desk.charts.candles import DAY, Series
from terminal.desk.charts.made_up import made_up
from terminal.desk.charts.minutes import Minute
from terminal.desk.tape import Tape, Trail
from terminal.ui.charts import actions
from terminal.ui.charts.axes import PITCHES
from terminal.ui.charts.downloads import Downloads
from terminal.ui.charts.scene import Scene, levels, marks
from terminal.ui.charts.view import ZOOM, ChartView
from terminal.ui.kit import Action, Panel, Workbench, icon, row


class Chart(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.interval, self.shows_own, self.shows_made_up = 1, True, True
        self.view = ChartView(bench)
        self.intervals = QComboBox()
        self._tape, self._downloads = self.desk.feature(Tape), Downloads.of(bench)
        self._wanted: object = None  # what the series is of, or is being built for
        self._building: asyncio.Task[None] | None = None
        self._own_as_of: object = None
        self._fills_as_of: object = None
        self._lay_out(self._bind())
        self.setFocusProxy(self.view)

    def set_interval(self, minutes: int) -> None:
        self.interval = minutes
        self.intervals.setCurrentIndex(self.intervals.findData(minutes))

    def stamp(self) -> object:
        """Other products' prices do not redraw it."""
        desk = self.desk
        market = desk.prices.depths.get(self.symbol), desk.prices.is_stale(self.symbol)
        choices = self.interval, self.shows_own, self.shows_made_up, self._downloads.version
        trail = self._tape.watching.get(self.symbol)
        return desk.state.version, market, choices, trail and trail.minutes.version

    def refresh(self) -> None:
        trail = self._tape.watched(self.symbol)
        first = self._start_of_made_up(trail)
        days = self._downloads.version if self.interval == DAY else None
        wanted = self.symbol, self.interval, first and first[:2], days
        if wanted != self._wanted:
            self._wanted = wanted
            if self._building:
                self._building.cancel()
            self._building = self.bench.spawn(
                self._build(trail.contract if trail else self.contract, first)
            )
        scene = self.view.scene
        if scene and scene.series.contract.symbol == self.symbol:
            self._update(scene, trail)

    def save_state(self) -> dict[str, Any]:
        return super().save_state() | {
            "interval": self.interval,
            "pitch": round(self.view.span.pitch, 2),
            "own": self.shows_own,
            "made_up": self.shows_made_up,
        }

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        if isinstance(interval := state.get("interval"), int) and interval in actions.INTERVALS:
            self.set_interval(interval)
        if isinstance(pitch := state.get("pitch"), int | float) and PITCHES[0] <= pitch:
            self.view.span.pitch = min(pitch, PITCHES[1])
        self.shows_own = bool(state.get("own", self.shows_own))
        self.shows_made_up = bool(state.get("made_up", self.shows_made_up))

    def _start_of_made_up(self, trail: Trail | None) -> Minute | None:
        """The minute that a made-up past leads to, if this chart has one."""
        contract = self.contract
        if not (self.shows_made_up and self._is_practice()) or contract.option or contract.legs:
            return None
        return trail.minutes[0] if trail and trail.minutes else None

    def _is_practice(self) -> bool:
        link = self.desk.link.to(self.symbol)
        return bool(link and link.welcome and link.welcome.practice and link.offers(SetQuote))

    async def _build(self, contract: Contract, first: Minute | None) -> None:
        venue, interval = self.desk.venues[contract.venue], self.interval
        if interval == DAY:
            await asyncio.shield(self.bench.spawn(self._downloads.recall()))
        days = self._downloads.days(contract) if interval == DAY else []

        def build() -> Series:
            past = made_up(venue, contract, first, interval) if first and not days else ()
            return Series(venue, contract, interval, past, days)

        scene = Scene(await asyncio.to_thread(build))
        if isValid(self):
            self._update(scene, self._tape.watched(contract.symbol))

    def _update(self, scene: Scene, trail: Trail | None) -> None:
        series, books, account = scene.series, self.desk.books, self.bench.account
        symbol = series.contract.symbol
        if trail:
            series.follow(trail.minutes)
        scene.price = series.candles[-1].close if trail and trail.minutes else None
        scene.stale = self.desk.prices.is_stale(symbol)
        whose = series, account, self.shows_own
        if (as_of := (whose, self.desk.state.version)) != self._own_as_of:
            self._own_as_of = as_of
            scene.levels = levels(self.desk, account, symbol) if self.shows_own else []
        void = books.image.reversed_fills
        latest = series.candles and (len(series.candles), series.candles[-1].made_up)
        if (traded := (whose, len(books.fills), len(void), latest)) != self._fills_as_of:
            self._fills_as_of = traded
            own = (
                fill
                for fill in (books.fills.values() if self.shows_own else ())
                if fill.symbol == symbol and fill.account == account and fill.id not in void
            )
            scene.fills = marks(series, own)
        self.view.show_scene(scene)

    def _bind(self) -> list[QAction]:
        """Returns the commands that the menu lists."""
        view = self.view
        for minutes, action in actions.INTERVALS.items():
            self._key(action, partial(self.set_interval, minutes))
        self._key(actions.ZOOM_IN, lambda: view.zoom(ZOOM))
        self._key(actions.ZOOM_OUT, lambda: view.zoom(1 / ZOOM))
        self._key(actions.EARLIER, lambda: view.step(-1))
        self._key(actions.LATER, lambda: view.step(1))
        self._key(actions.PAGE_BACK, lambda: view.pan(view.span.page * 0.8))
        self._key(actions.PAGE_ON, lambda: view.pan(-view.span.page * 0.8))
        self._key(actions.OLDEST, lambda: view.pan(view.span.count))
        return [
            self.bind(actions.LATEST, view.home),
            self.bind(actions.OWN, self._toggle_own, checked=lambda: self.shows_own),
            self.bind(
                actions.MADE_UP,
                self._toggle_made_up,
                enabled=self._is_practice,
                checked=lambda: self.shows_made_up and self._is_practice(),
            ),
            self.bind(actions.LOAD, self._load),
            self.bind(
                actions.FORGET, self._downloads.forget, enabled=lambda: self._downloads.files
            ),
        ]

    def _key(self, action: Action, handler: Callable[[], None]) -> None:
        self.bind(action, handler).setAutoRepeat(True)

    def _lay_out(self, listed: list[QAction]) -> None:
        self.intervals.setAccessibleName(tr("Interval"))
        self.intervals.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for minutes, name in actions.INTERVAL_NAMES.items():
            self.intervals.addItem(str(name), minutes)
        self.intervals.activated.connect(lambda: self.set_interval(self.intervals.currentData()))
        menu = QMenu(self)
        menu.addActions(listed)
        more = QToolButton(autoRaise=True)
        more.setIcon(icon("more"))
        more.setAccessibleName(tr("Chart options"))
        more.setToolTip(more.accessibleName())
        more.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        more.clicked.connect(lambda: menu.popup(more.mapToGlobal(more.rect().bottomLeft())))
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.view.customContextMenuRequested.connect(
            lambda at: menu.popup(self.view.mapToGlobal(at))
        )
        product = self.product_bar()
        product.setMaximumWidth(260)
        bar = row(product, self.intervals, None, more, margin=4)
        bar.setStretchFactor(product, 1)
        self.body.addLayout(bar)
        self.body.addWidget(self.view, 1)

    def _toggle_own(self) -> None:
        self.shows_own = not self.shows_own

    def _toggle_made_up(self) -> None:
        self.shows_made_up = not self.shows_made_up

    async def _load(self) -> None:
        kinds = tr("Daily download (*.csv *.txt);;All files (*)")
        if paths := await self.bench.choose_files(actions.LOAD.title, kinds, many=True):
            await self._downloads.load(paths)
            if isValid(self):
                self.set_interval(DAY)
