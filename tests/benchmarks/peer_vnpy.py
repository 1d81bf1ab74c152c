"""vn.py's own engine and main window, fed by a gateway thread, as its gateways feed it."""

import json
import os
import sys
import threading
import time
from datetime import UTC, datetime

from vnpy.event import EventEngine
from vnpy.trader.constant import Direction, Exchange, Status
from vnpy.trader.engine import MainEngine
from vnpy.trader.gateway import BaseGateway
from vnpy.trader.object import OrderData, TickData
from vnpy.trader.ui import create_qapp, mainwindow, widget

PRODUCTS = 100
now = time.monotonic


class Gateway(BaseGateway):
    default_name = "BENCH"

    def connect(self, *_):
        """It has no exchange behind it."""

    close = subscribe = send_order = cancel_order = query_account = query_position = connect

    def tick(self, n):
        turn = n // PRODUCTS
        mid, book = 100 + turn % 9 / 100, {}
        for level in range(1, 6):
            for side, way, sizes in (("bid", -1, 89), ("ask", 1, 83)):
                book[f"{side}_price_{level}"] = round(mid + way * level / 100, 2)
                book[f"{side}_volume_{level}"] = 1 + (turn + 7 * level) % sizes
        self.on_tick(TickData(**self._about(n % PRODUCTS), last_price=mid, volume=n, **book))

    def order(self, n):
        terms = {"direction": Direction.LONG, "price": 99.5, "volume": 1 + n % 5}
        self.on_order(
            OrderData(**self._about(n % 33), orderid=str(n), status=Status.NOTTRADED, **terms)
        )

    def _about(self, product):
        return {
            "gateway_name": self.gateway_name,
            "symbol": f"P{product:02}",
            "exchange": Exchange.LOCAL,
            "datetime": datetime.now(UTC),
        }


class Ticks(widget.TickMonitor):
    first_paint, latest, paints = None, -1, None

    def process_event(self, event):
        super().process_event(event)
        self.latest = event.data.volume

    def paintEvent(self, event):
        super().paintEvent(event)
        self.first_paint = self.first_paint or now()
        if self.paints is not None:
            self.paints.append((now(), self.latest))

    def in_sight(self):
        rows = range(self.rowAt(0), self.rowAt(self.viewport().height() - 1) + 1)
        return [int(self.item(row, 0).text()[1:]) for row in rows]


class Blotter(widget.OrderMonitor):
    painted = (0, 0.0)

    def paintEvent(self, event):
        super().paintEvent(event)
        if self.rowCount() > self.painted[0]:
            self.painted = self.rowCount(), now()


class Bench:
    def __init__(self, window, gateway):
        self._window, self._gateway, self._sent = window, gateway, 0
        self._ticks, self._blotter = window.findChild(Ticks), window.findChild(Blotter)

    def serve(self):
        for verb, details in map(json.loads, sys.stdin):
            print(json.dumps(getattr(self, verb)(**details)), flush=True)
        os._exit(0)

    def started(self):
        until(lambda: self._ticks.first_paint)
        return {"paint": self._ticks.first_paint}

    def save_columns(self):
        """As closing the window does. Later launches are faster with them saved."""
        for monitor in self._window.monitors.values():
            monitor.save_setting()

    def flood(self, rate, seconds):
        ticks = self._ticks
        self._send(self._sent + PRODUCTS)  # every row is there before the clock starts
        until(lambda: ticks.latest == self._sent - 1)
        time.sleep(0.5)
        products, ticks.paints = ticks.in_sight(), []
        first, total, start = self._sent, int(rate * seconds), now()
        while self._sent < first + total:
            self._send(first + min(total, int((now() - start) * rate) + 1))
            time.sleep(0.002)
        until(lambda: ticks.latest == self._sent - 1)
        time.sleep(0.2)
        paints, ticks.paints = ticks.paints, None
        places = [[(at, n - (n - product) % PRODUCTS) for at, n in paints] for product in products]
        return (first, total, start, rate), places

    def load_orders(self, orders):
        start = now()
        for n in range(orders):
            self._gateway.order(n)
        until(lambda: self._blotter.painted[0] >= orders)
        return self._blotter.painted[1] - start

    def _send(self, end):
        for n in range(self._sent, end):
            self._gateway.tick(n)
        self._sent = end


def until(done):
    while not done():
        time.sleep(0.02)


def main():
    mainwindow.TickMonitor, mainwindow.OrderMonitor = Ticks, Blotter
    application, events = create_qapp(), EventEngine()
    engine = MainEngine(events)
    gateway = engine.add_gateway(Gateway)
    window = mainwindow.MainWindow(engine, events)
    window.resize(1920, 1080)
    window.show()
    threading.Thread(target=Bench(window, gateway).serve, daemon=True).start()
    application.exec()


if __name__ == "__main__":
    main()
