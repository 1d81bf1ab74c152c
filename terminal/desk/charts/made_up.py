"""A past for a practice market, which has none: a random walk back from its first price."""

import math
from collections.abc import Iterator
from datetime import timedelta
from random import Random

from terminal.core.contracts import Contract
from terminal.core.market import Phase
from terminal.desk.charts.minutes import Minute, minute_of, time_of
from terminal.venues.venue import Venue

_VOLATILITY = 0.09 / math.sqrt(260 * 1440)  # a minute's, from a practice value for a year
_REACH = timedelta(days=200)
# Going back, the steps grow: the minutes in a step, and how many such steps there are at least.
_STEPS = ((1, 900), (5, 300), (15, 300), (60, 300), (240, 800))


def made_up(venue: Venue, contract: Contract, first: Minute, interval: int) -> list[Minute]:
    """Oldest first, and only while the market was open. Every interval sees the same walk."""
    random, price = Random(f"{contract.symbol} {first.start}"), float(first.open)
    walk = []
    for start, end, step in _steps(venue, contract, first.start):
        if step > interval:
            break
        spread = _VOLATILITY * math.sqrt((end - start) / 4)
        path = [price]
        for _ in range(4):
            path.append(price := price * math.exp(random.gauss(0, spread)))
        ticks = [max(1, round(point)) for point in path]
        walk.append(Minute(start, ticks[-1], max(ticks), min(ticks), ticks[0], 0))
    return walk[::-1]


def _steps(venue: Venue, contract: Contract, until: int) -> Iterator[tuple[int, int, int]]:
    """Latest first: a start, an end and the length of a whole step, none across a candle's edge."""
    steps = iter(_STEPS)
    (step, left), coming = next(steps), next(steps, None)
    for opened, end in reversed(list(_open_hours(venue, contract, until))):
        while end > opened:
            local = time_of(end - 1).astimezone(venue.zone)
            clock = local.hour * 60 + local.minute
            if left <= 0 and coming and (clock + 1) % coming[0] == 0:
                (step, left), coming = coming, next(steps, None)
            start = max(opened, end - 1 - clock % step)
            yield start, end, step
            end, left = start, left - 1


def _open_hours(venue: Venue, contract: Contract, until: int) -> Iterator[tuple[int, int]]:
    at = time_of(until) - _REACH
    while minute_of(at) < until:
        session = venue.session(contract, at)
        if session.phase is Phase.OPEN and session.until:
            yield minute_of(at), min(until, minute_of(session.until))
        at = session.until or at + timedelta(days=1)  # it was not listed yet
