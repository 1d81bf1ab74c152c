"""The block prices and volumes that the exchange publishes, and each day's four prices."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from terminal.api.blocks import BlockPublished


@dataclass(frozen=True, slots=True)
class BlockDay:
    day: date
    symbol: str
    open: Decimal
    high: Decimal
    low: Decimal
    close: Decimal
    volume: int
    count: int


def by_day(trades: Iterable[BlockPublished]) -> list[BlockDay]:
    """From trades in the order that they were made."""
    groups: dict[tuple[date, str], list[BlockPublished]] = {}
    for trade in trades:
        groups.setdefault((trade.day, trade.symbol), []).append(trade)
    return [
        BlockDay(
            day,
            symbol,
            open=made[0].price,
            high=max(trade.price for trade in made),
            low=min(trade.price for trade in made),
            close=made[-1].price,
            volume=sum(trade.quantity for trade in made),
            count=len(made),
        )
        for (day, symbol), made in groups.items()
    ]
