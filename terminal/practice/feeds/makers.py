"""The market makers' quotes, added up price by price."""

import math
from collections import Counter
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from terminal.core.contracts import Contract
from terminal.core.market import Level
from terminal.practice.feeds.pricing import Fair
from terminal.practice.feeds.settings import Maker

Touch = tuple[Decimal, Decimal]  # a bid and an ask, not yet on the tick

LEVELS = 10
_SIZE_LASTS = 6  # seconds


def quote(
    contract: Contract,
    fair: Fair,
    touch: Touch | None,
    makers: Sequence[Maker],
    second: int,
    levels: int = LEVELS,
) -> tuple[list[Level], list[Level]]:
    """Bids and asks, best first, never crossed or locked. `touch` replaces the usual spread."""
    low, high = touch or (fair.price - fair.spread / 2, fair.price + fair.spread / 2)
    bid = contract.ticks(low, ROUND_FLOOR)
    ask = max(contract.ticks(high, ROUND_CEILING), bid + 1, 1)
    stride = max(contract.ticks(fair.spread / 2), 1)
    sizes: Counter[int] = Counter()
    for maker in makers:
        for rung in range(maker.rungs):
            sizes[maker.behind + rung * maker.apart] += maker.size * (2 + rung) * fair.clip
    ladder = sorted(sizes.items())[:levels]
    lowest, highest = (contract.ticks(p) for p in fair.limits) if fair.limits else (1, math.inf)

    def side(best: int, step: int) -> list[Level]:
        rungs = ((best + step * distance, size) for distance, size in ladder)
        return [
            (contract.price(at), _vary(size, at, second))
            for at, size in rungs
            if lowest <= at <= highest
        ]

    return side(bid, -stride), side(ask, stride)


def _vary(half_lots: int, ticks: int, second: int) -> int:
    """Each price keeps its size for some seconds, so that a ladder does not flicker."""
    percent = 60 + hash((ticks, (second + ticks) // _SIZE_LASTS)) % 81
    return max(half_lots * percent // 200, 1)
