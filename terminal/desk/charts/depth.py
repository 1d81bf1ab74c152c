"""What it would take to trade through a book."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from terminal.core.market import Level
from terminal.core.money import ZERO


class Step(NamedTuple):
    price: Decimal
    lots: int  # at this price or better
    average: Decimal  # of those lots


def cumulative(levels: Iterable[Level]) -> list[Step]:
    steps, total, cost = [], 0, ZERO
    for price, lots in levels:
        total, cost = total + lots, cost + price * lots
        if total:
            steps.append(Step(price, total, cost / total))
    return steps
