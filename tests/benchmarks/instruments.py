"""Inside the terminal: notes the times of paints and socket writes, and plays the dealer."""

import asyncio
import json
import os
import time
import traceback
from asyncio.selector_events import _SelectorSocketTransport
from collections import defaultdict
from inspect import iscoroutine
from itertools import pairwise

from PySide6.QtCore import QEvent, QPoint, QPointF, QSocketNotifier, Qt, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication

from terminal.core.orders import Duration, OrderRequest, Side
from terminal.ui.kit.table_view import TableView
from terminal.ui.risk.margin import MarginPanel
from terminal.ui.trading.ladder.painting import Lane
from terminal.ui.trading.ladder.panel import Ladder
from terminal.ui.trading.ladder.view import LadderView
from terminal.ui.trading.orders import Orders
from terminal.ui.trading.watchlist import Watchlist

now = time.monotonic


def after(kind, name, note):
    plain = getattr(kind, name)

    def noted(*arguments):
        plain(*arguments)
        note(*arguments)

    setattr(kind, name, noted)


def before(kind, name, note):
    plain = getattr(kind, name)

    def noted(*arguments):
        note(*arguments)
        plain(*arguments)

    setattr(kind, name, noted)


def panels(kind):
    return [x for x in QApplication.allWidgets() if isinstance(x, kind) and x.isVisible()]


async def until(done):
    while not done():  # noqa: ASYNC110 - what it waits for gives no signal
        await asyncio.sleep(0.02)


class Instruments:
    def __init__(self, desk):
        self.desk, self.times = desk, {}
        self.paints = None  # by place on screen, while they are being recorded
        self._presented, self._writes, self._clicks, self._rows = {}, [], [], {}
        self._ladders, self._heard = [], b""
        after(TableView, "paintEvent", self._table_painted)
        after(LadderView, "present", self._ladder_presented)
        after(LadderView, "paintEvent", self._ladder_painted)
        # On loopback the call may not return until the exchange has dealt with the order.
        before(_SelectorSocketTransport, "write", self._written)
        # Like the display's socket, this is read only when the event loop is free to.
        self._input = QSocketNotifier(0, QSocketNotifier.Type.Read)
        self._input.activated.connect(self._read)

    async def started(self):
        """When the watchlist was first painted, and when first with prices and the link up."""
        await until(lambda: "prices" in self.times)
        return self.times

    def record(self):
        self.paints = defaultdict(list)

    def latest(self):
        return max(depth.volume for depth in self.desk.prices.depths.values())

    async def recorded(self, last, ends, deadline):
        await asyncio.sleep(ends - now())
        await until(lambda: now() > deadline or self.latest() >= last)
        await asyncio.sleep(0.2)
        paints, self.paints = self.paints, None
        return [[(at, int(str(n).replace(",", ""))) for at, n in x] for x in paints.values()]

    async def blotter_shows(self, orders):
        await until(lambda: any(rows >= orders for rows in self._rows))
        return min(at for rows, at in self._rows.items() if rows >= orders)

    def arm(self):
        self._ladders = panels(Ladder)
        for ladder in self._ladders:
            if not ladder.armed:
                ladder.bench.commands.run("ladder.arm", ladder)

    def click(self, at, n):
        """A buy order, on a row below the market."""
        view = self._ladders[n % len(self._ladders)].view
        grid, left = view.grid, Qt.MouseButton.LeftButton
        point = QPointF(grid.cell(grid.rows[-1 - n // 4 % 7], Lane.BID).center())
        self._clicks.append(at)
        for kind in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonRelease):
            event = QMouseEvent(kind, point, point, left, left, Qt.KeyboardModifier.NoModifier)
            QApplication.sendEvent(view, event)

    async def clicked(self):
        """Seconds from each click to the write of its order. The orders are then cancelled."""
        deadline = now() + 30
        await until(lambda: len(self._writes) >= len(self._clicks) or now() > deadline)
        spans = [left - at for at, left in zip(self._clicks, self._writes, strict=True)]
        self._clicks, self._writes = [], []
        self.desk.orders.cancel_all()
        await until(lambda: not self.desk.state.live)
        return spans

    async def checks(self, account, symbol, count):
        """Seconds for the gate to pass each of many orders, while prices go on arriving."""
        desk, spans, contract = self.desk, [], self.desk.venues.contract(symbol)
        for n in range(count):
            if n % 20 == 0:
                await asyncio.sleep(0.005)
            price = desk.prices.depths[symbol].bid - n % 7 * contract.tick
            terms = {"side": Side.BUY, "quantity": 1 + n % 9, "duration": Duration.DAY}
            request = OrderRequest(account=account, symbol=symbol, price=price, **terms)
            start = time.perf_counter()
            verdict = desk.orders.check(request)
            spans.append(time.perf_counter() - start)
            assert not (verdict.violations or verdict.warnings), verdict
        assert desk.orders.check(OrderRequest(account=account, symbol=symbol, **terms)).violations
        return spans

    async def heard(self, number):
        await until(lambda: self.desk.link.is_up and self.desk.state.bookmark().cursor >= number)
        await self.desk.recorder.flush()
        return now()

    async def stalls(self, seconds):
        """How late each beat of a 10 ms timer was."""
        beats, timer = [], QTimer(interval=10, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(lambda: beats.append(now()))
        timer.start()
        await asyncio.sleep(seconds)
        return [max(0, b - a - 0.01) for a, b in pairwise(beats)]

    def chores(self, account, word):
        """Seconds that each takes on the GUI thread, with its paint."""
        (blotter,), (margin,) = panels(Orders), panels(MarginPanel)
        table, spans = blotter.table, {}
        titles = [column.id for column in table.columns]
        blotter.bench.set_account(account)
        chores = {
            "margin_update": margin.refresh,
            "blotter_update": blotter.refresh,
            "sort_by_product": lambda: table.sort_by(titles.index("Product")),
            "sort_by_price": lambda: table.sort_by(titles.index("Price")),
            "sorted_update": blotter.refresh,
            "unsort": lambda: table.sort_by(-1),
            "filter": lambda: table.filter_box.setText(word),
            "filtered_update": blotter.refresh,
            "unfilter": table.filter_box.clear,
        }
        for name, chore in chores.items():
            start = now()
            chore()
            (margin if name == "margin_update" else blotter).repaint()
            spans[name] = now() - start
        return spans

    def _read(self):
        if not (more := os.read(0, 2**16)):
            self._input.setEnabled(False)
        *lines, self._heard = (self._heard + more).split(b"\n")
        for verb, details in map(json.loads, lines):
            if verb == "click":
                self.click(**details)
            else:
                self.desk.recorder.spawn(self._answer(verb, details))

    async def _answer(self, verb, details):
        try:
            answer = getattr(self, verb)(**details)
            print(json.dumps(await answer if iscoroutine(answer) else answer), flush=True)
        except Exception:
            traceback.print_exc()
            os._exit(1)

    def _table_painted(self, view, event):
        at, table, depths = now(), view.parent(), self.desk.prices.depths
        if isinstance(table.parent(), Orders):
            self._rows.setdefault(len(table.rows), at)
        elif isinstance(table.parent(), Watchlist) and table.rows:
            self.times.setdefault("paint", at)
            if depths and self.desk.link.is_up:
                self.times.setdefault("prices", at)
            if self.paints is not None:
                self._quotes_painted(at, table, event.region())

    def _quotes_painted(self, at, table, region):
        """Takes each row's update from the text of its Volume cell."""
        view, (volume,) = table.view, (x for x in table.columns if x.id == "Volume")
        left, height = view.columnViewportPosition(table.columns.index(volume)), view.rowHeight(0)
        for line, number in enumerate(view.rows_in_sight()):
            if region.contains(QPoint(left, line * height)):
                contract = table.rows[number]
                self.paints[contract.symbol].append((at, volume.text(contract)))

    def _ladder_presented(self, view, *_):
        if depth := self.desk.prices.depths.get(view.scale.contract.symbol):
            self._presented[view] = depth.volume

    def _ladder_painted(self, view, event):
        if self.paints is not None:
            self.paints[view].append((now(), self._presented[view]))

    def _written(self, transport, data):
        if b'"chain"' in data:
            self._writes.append(now())
