"""The seven ratios. Each function gives its ratio, and the figures that it comes from."""

import random
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from statistics import median

from tests.benchmarks import children, figures, peers
from tests.benchmarks.children import ACCOUNT, LADDERS, Child
from tests.benchmarks.figures import percentile

_FLOOD_SECONDS = 3
_MOST_LAG = 0.05
_ROUNDS, _CLICKS = 6, 56
_LAUNCHES = 7
_ORDERS = 10_000


def quote_rate(options):
    with _vnpy(options) as launch, launch() as peer:
        theirs = _highest(lambda rate: peer.ask("flood", rate=rate, seconds=_FLOOD_SECONDS), 1000)
    with children.trading() as (exchange, window):
        ours = _highest(lambda rate: flood(exchange, window, rate, _FLOOD_SECONDS), 20_000)
    if not theirs["rate"]:
        raise SystemExit("vn.py kept up with no rate at all. Is the machine busy?")
    return ours["rate"] / theirs["rate"], {"kawase": ours, "vnpy": theirs}


def order_in_flood(options):
    idle, flooded = [], []
    with children.trading() as (exchange, window):
        for _ in range(_ROUNDS):
            idle += _click(window)
            exchange.ask("flood", rate=20_000, seconds=_CLICKS * 0.1 + 1.5)
            time.sleep(0.5)
            flooded += _click(window)
            time.sleep(1.5)
    ratio = percentile(flooded, 0.99) / percentile(idle, 0.99)
    return ratio, {"idle_ms": spread(idle), "flooded_ms": spread(flooded), "clicks": len(idle)}


def click_to_wire(options):
    ours, floor = [], []
    with (
        children.trading() as (_, window),
        children.home() as home,
        _empty_server() as url,
        children.module("bare", home, url) as bare,
    ):
        for _ in range(_ROUNDS // 2):
            ours += _click(window)
            for _ in _at_random():
                floor.append(bare.ask("send"))
    least = {part: median(each[part] for each in floor) for part in floor[0]}
    return median(ours) / least["whole"], {
        "kawase_ms": spread(ours),
        "bare_ms": {part: round(seconds * 1e3, 3) for part, seconds in least.items()},
        "over_bare_to_wire": round(median(ours) / least["to_wire"], 2),
    }


def check_cost(options):
    with children.home() as home, Child(peers.command("nautilus", options.peers), home) as peer:
        theirs = peer.hear()
    with children.trading() as (exchange, window):
        exchange.ask("prepare_orders", orders=1000, account=ACCOUNT)
        exchange.ask("release")
        window.ask("blotter_shows", orders=1000)
        exchange.ask("flood", rate=2000, seconds=30)
        ours, house = (
            window.ask("checks", account=account, symbol=LADDERS[0], count=10_000)
            for account in (ACCOUNT, "H1")
        )
    return median(ours) / median(theirs), {
        "kawase_us": spread(ours, 1e6),
        "kawase_house_account_us": spread(house, 1e6),
        "nautilus_us": spread(theirs, 1e6),
    }


def blotter_load(options):
    ours = []
    for _ in range(3):
        with children.trading() as (exchange, window):
            exchange.ask("prepare_orders", orders=_ORDERS, account=ACCOUNT)
            start = exchange.ask("release")
            ours.append(window.ask("blotter_shows", orders=_ORDERS) - start)
    with _vnpy(options) as launch, launch() as peer:
        peer.ask("started")
        theirs = peer.ask("load_orders", orders=_ORDERS)
    return theirs / median(ours), {"kawase_s": round(median(ours), 3), "vnpy_s": round(theirs, 1)}


def first_paint(options):
    """Plain `kawase`, so its practice exchange is starting meanwhile."""
    ours, prices, theirs = [], [], []
    with _vnpy(options) as launch, children.home() as home:
        for _ in range(1 + _LAUNCHES):
            with children.terminal(home) as window:
                times = window.ask("started")
                ours.append(times["paint"] - window.launched)
                prices.append(times["prices"] - window.launched)
            with launch() as peer:
                theirs.append(peer.ask("started")["paint"] - peer.launched)
    ours, prices, theirs = (median(times[1:]) for times in (ours, prices, theirs))
    return ours / theirs, {
        "kawase_s": round(ours, 3),
        "kawase_with_prices_s": round(prices, 3),
        "vnpy_s": round(theirs, 3),
    }


def memory(options):
    with _vnpy(options) as launch, launch() as peer:
        peer.ask("flood", rate=1000, seconds=_FLOOD_SECONDS)
        theirs = peer.resident_mib()
    with children.trading() as (exchange, window):
        flood(exchange, window, 1000, _FLOOD_SECONDS)
        ours = window.resident_mib()
    return ours / theirs, {"kawase_mib": round(ours, 1), "vnpy_mib": round(theirs, 1)}


def flood(exchange, window, rate, seconds):
    window.ask("record")
    run = first, total, start, _ = exchange.ask("flood", rate=rate, seconds=seconds)
    ends = start + seconds
    return run, window.ask("recorded", last=first + total - 1, ends=ends, deadline=ends + 60)


def spread(seconds, unit=1e3):
    shares = {"median": 0.5, "p99": 0.99, "worst": 1}
    return {name: round(percentile(seconds, share) * unit, 2) for name, share in shares.items()}


def _highest(run_at, guess):
    """A rate has two tries, so that one hiccup of the machine does not end the search."""
    tried = []

    def holds(rate):
        run, places = run_at(rate)
        lag = percentile([x for paints in places for x in figures.lags(paints, *run)], 0.99)
        tried.append({"rate": rate, "p99_ms": round(min(lag, 999) * 1e3, 1), "shown": len(places)})
        return lag < _MOST_LAG

    return {"rate": figures.highest(lambda r: holds(r) or holds(r), guess), "tried": tried}


def _click(window):
    window.ask("arm")
    for n in _at_random():
        window.tell("click", at=time.monotonic(), n=n)
    return window.ask("clicked")


def _at_random():
    """About ten a second, and in no step with the frames."""
    for n in range(_CLICKS):
        time.sleep(random.uniform(0.07, 0.13))
        yield n


@contextmanager
def _vnpy(options):
    """Gives what launches it, as a user does after the first time."""
    command = peers.command("vnpy", options.peers)
    with children.home() as home:
        with Child(command, home) as first:
            first.ask("started")
            first.ask("save_columns")
        yield lambda: Child(command, home)


@contextmanager
def _empty_server():
    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.wfile.write(b"HTTP/1.1 204 No Content\r\n\r\n")

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
