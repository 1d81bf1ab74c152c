"""Strategies: which combinations of legs are one, what each is called, and what it pays."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from enum import StrEnum
from math import gcd

from terminal.core.contracts import Contract, OptionKind
from terminal.core.money import ZERO

Part = tuple[Contract, int]  # a leg's contract and ratio


class Shape(StrEnum):
    """What a strategy's options form. Any of them may have a futures leg too; SINGLE must."""

    SINGLE = "option"
    VERTICAL = "vertical"
    CALENDAR = "calendar"
    STRADDLE = "straddle"
    STRANGLE = "strangle"
    BUTTERFLY = "butterfly"


def in_order(parts: Sequence[Part]) -> list[Part]:
    """Options by month, strike and kind, then futures."""
    return sorted(
        parts,
        key=lambda p: (not p[0].option, p[0].last_trading_day, p[0].strike or ZERO, p[0].symbol),
    )


def shape_of(options: Sequence[Part]) -> Shape | None:
    """For distinct option legs, in order."""
    unit = gcd(*(ratio for _, ratio in options)) * (1 if options[0][1] > 0 else -1)
    ratios = tuple(ratio // unit for _, ratio in options)
    strikes = [series.strike or ZERO for series, _ in options]
    one_kind = len({series.option for series, _ in options}) == 1
    one_month = len({series.last_trading_day for series, _ in options}) == 1
    match ratios:
        case (1,):
            return Shape.SINGLE
        case (1, -1) if one_kind and one_month:
            return Shape.VERTICAL
        case (1, -1) if one_kind and strikes[0] == strikes[1]:
            return Shape.CALENDAR
        case (1, 1) if one_month and not one_kind:
            return Shape.STRADDLE if strikes[0] == strikes[1] else Shape.STRANGLE
        case (1, -2, 1) if one_kind and one_month and 2 * strikes[1] == strikes[0] + strikes[2]:
            return Shape.BUTTERFLY
    return None


def strategy_price(contract: Contract, price_of: Callable[[str], Decimal | None]) -> Decimal | None:
    """Σ ratio × leg price; None if a leg has no price."""
    total = ZERO
    for symbol, ratio in contract.legs:
        if (price := price_of(symbol)) is None:
            return None
        total += ratio * price
    return total


def intrinsic(contract: Contract, future: Decimal) -> Decimal:
    """What an option is worth at expiry with the future at this price. A future is worth it."""
    if contract.strike is None:
        return future
    gain = future - contract.strike
    return max(ZERO, gain if contract.option is OptionKind.CALL else -gain)
