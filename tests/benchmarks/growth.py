"""Whether cost grows no faster than the work. These have no peer, and so give no ratio."""

import time

from tests.benchmarks import children
from tests.benchmarks.children import AT, LADDERS
from tests.benchmarks.measures import spread

_BUSY_DESK = {"accounts": 1000, "orders": 10_000, "entries": 100_000}
_QUIET_SECONDS = 30


def scale(options):
    days = {"busy": _BUSY_DESK, "tenfold": {name: 10 * n for name, n in _BUSY_DESK.items()}}
    return {name: _day(size) for name, size in days.items()}


def quiet(options):
    """Plain `kawase`: the practice exchange quotes every listed contract at its usual pace."""
    with children.home() as home, children.terminal(home, "--at", AT) as window:
        window.ask("started")
        time.sleep(5)
        before = window.cpu_seconds()
        time.sleep(_QUIET_SECONDS)
        spent = [b - a for a, b in zip(before, window.cpu_seconds(), strict=True)]
    terminal, exchange = (round(100 * seconds / _QUIET_SECONDS, 1) for seconds in spent)
    return {"terminal_percent": terminal, "exchange_percent": exchange}


def soak(options):
    with children.trading() as (exchange, window):
        first, total, start, _ = exchange.ask("flood", rate=20_000, seconds=60 * options.minutes)
        samples = []
        for minute in range(1, options.minutes + 1):
            time.sleep(max(0, start + 60 * minute - time.monotonic()))
            samples.append(round(window.resident_mib(), 1))
        return {
            "updates": window.ask("latest") + 1 - first,
            "sent": total,
            "mib_by_minute": samples,
        }


def _day(size):
    with children.home() as home, children.feed(home) as exchange:
        head = exchange.ask("prepare_day", **size)
        with children.connected(home) as window:
            caught_up = window.ask("heard", number=head) - window.launched
        with children.connected(home) as window:
            started = {part: at - window.launched for part, at in window.ask("started").items()}
            exchange.ask("flood", rate=1000, seconds=120)
            time.sleep(3)
            stalls = window.ask("stalls", seconds=10)
            checks = window.ask("checks", account="K00000", symbol=LADDERS[0], count=2000)
            chores = window.ask("chores", account="K00000", word="gbp")
            return size | {
                "first_connection_s": round(caught_up, 1),
                "restart_s": {part: round(seconds, 2) for part, seconds in started.items()},
                "gate_us": spread(checks, 1e6),
                "stall_ms": spread(stalls),
                "chores_ms": {name: round(seconds * 1e3, 1) for name, seconds in chores.items()},
                "mib": round(window.resident_mib()),
            }
