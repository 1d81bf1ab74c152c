"""The arithmetic that Kawase and its peers are both judged by."""

import math
from bisect import bisect_left
from dataclasses import dataclass

PRODUCTS = 100  # update n is for product n % PRODUCTS, and carries n as its volume
_CLOSE_ENOUGH = 1.1


def percentile(values, share):
    """By nearest rank."""
    return sorted(values)[max(0, math.ceil(share * len(values)) - 1)]


def lags(paints, first, count, start, rate):
    """Seconds from each update's scheduled time to the first paint that shows it or a newer one.

    `paints` is one product's place on screen, as (time, update shown) in order of time.
    Updates `first` to `first + count` were due evenly from `start`. One never shown lags for ever.
    """
    shown = [number for _, number in paints]
    own = first + (shown[-1] - first) % PRODUCTS
    for number in range(own, first + count, PRODUCTS):
        n = bisect_left(shown, number)
        yield (paints[n][0] if n < len(paints) else math.inf) - start - (number - first) / rate


def highest(holds, rate, lowest=100):
    """The highest rate that holds, to within a tenth, starting from a guess. 0 if none does."""
    good, bad = 0, math.inf
    while bad > good * _CLOSE_ENOUGH and bad > lowest:
        good, bad = (rate, bad) if holds(rate) else (good, rate)
        if good and bad < math.inf:
            rate = round(math.sqrt(good * bad))
        else:
            rate = good * 2 if good else bad // 2
    return good


@dataclass(frozen=True)
class Goal:
    ratio: float
    at_least: bool = False

    def is_met(self, ratio):
        return ratio >= self.ratio if self.at_least else ratio <= self.ratio

    def __str__(self):
        return f"at {'least' if self.at_least else 'most'} {self.ratio:g}"


GOALS = {
    "quote_rate": Goal(20, at_least=True),
    "order_in_flood": Goal(3),
    "click_to_wire": Goal(1.5),
    "check_cost": Goal(5),
    "blotter_load": Goal(200, at_least=True),
    "first_paint": Goal(0.6),
    "memory": Goal(0.8),
}
