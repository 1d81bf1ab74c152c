"""The call auction at an opening or a reopening: JGB futures options, Rule 13(3) and (4)."""

from collections.abc import Sequence
from decimal import ROUND_DOWN, Decimal

from terminal.core.contracts import Contract
from terminal.core.market import Level


def uncross(contract: Contract, bids: Sequence[Level], asks: Sequence[Level]) -> Level | None:
    """The price and the lots at which limit orders, given best first, trade. None if none do."""
    lots = max(
        (min(_lots_to(bids, price, 1), _lots_to(asks, price, -1)) for price, _ in bids), default=0
    )
    if not lots:
        return None
    (lowest_bid, next_bid), (highest_ask, next_ask) = _edge(bids, lots), _edge(asks, lots)
    if next_bid is None and next_ask is None:
        price = average(contract, highest_ask, lowest_bid)
    elif next_bid is None:
        price = highest_ask
    elif next_ask is None:
        price = lowest_bid
    else:
        price = average(contract, min(lowest_bid, next_ask), max(highest_ask, next_bid))
    return price, lots


def average(contract: Contract, one: Decimal, other: Decimal) -> Decimal:
    """Onto the tick toward zero, since a strategy's price can be negative."""
    return contract.price(contract.ticks((one + other) / 2, ROUND_DOWN))


def _lots_to(levels: Sequence[Level], price: Decimal, sign: int) -> int:
    return sum(lots for limit, lots in levels if sign * (limit - price) >= 0)


def _edge(levels: Sequence[Level], lots: int) -> tuple[Decimal, Decimal | None]:
    """The worst price that trades, and the best that is left. A part-filled level is both."""
    for n, (price, size) in enumerate(levels):
        lots -= size
        if lots < 0:
            return price, price
        if lots == 0:
            return price, levels[n + 1][0] if n + 1 < len(levels) else None
    raise ValueError("more lots than the levels hold")
