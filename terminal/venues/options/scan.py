"""An estimate of margin: the worst loss of futures and their options over a set of scenarios.

It uses Decimal alone and no clock, so every machine gets the same figure from the same prices. An
option is revalued along the hyperbola that passes through its price and has its payoff for
asymptotes: value = (gain + √(gain² + width²)) / 2, where the width stands for volatility.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from terminal.core.contracts import Contract, OptionKind
from terminal.core.money import ONE, ZERO


@dataclass(frozen=True, slots=True, kw_only=True)
class Holding:
    contract: Contract
    long: int
    short: int
    price: Decimal
    future: Decimal  # the price of the underlying; a future's own
    margin: Decimal  # published for one lot of that future


@dataclass(frozen=True, slots=True)
class Outcome:
    """One scenario, and what the holdings would gain in it."""

    move: Decimal  # in price ranges: one range loses a futures lot its published margin
    factor: Decimal  # on volatility
    gain: Decimal  # the share of it that counts


class Scan:
    def __init__(self, settings: Mapping[str, Any]) -> None:
        shift, extreme = Decimal(settings["volatility_shift"]), Decimal(settings["extreme_move"])
        moves = sorted({sign * Decimal(move) for move in settings["moves"] for sign in (1, -1)})
        # Each is a move of the future, a factor on volatility, and the share of the loss counted.
        self._scenarios = [(move, ONE + s, ONE) for move in moves for s in (shift, -shift)]
        self._scenarios += [
            (m, ONE, Decimal(settings["extreme_share"])) for m in (extreme, -extreme)
        ]
        self._spread_charge = Decimal(settings["spread_charge"])
        self._short_minimum = Decimal(settings["short_option_minimum"])

    def outcomes(self, holdings: Sequence[Holding]) -> list[Outcome]:
        holdings = [holding for holding in holdings if holding.margin]
        return [
            Outcome(move, factor, share * sum((_gain(h, move, factor) for h in holdings), ZERO))
            for move, factor, share in self._scenarios
        ]

    def risk(self, holdings: Sequence[Holding]) -> Decimal:
        """For holdings whose futures move together. One with no published margin adds nothing."""
        holdings = [holding for holding in holdings if holding.margin]
        futures = [holding for holding in holdings if not holding.contract.option]
        written = [h for h in holdings if h.contract.option and h.short > h.long]
        if not futures and not written:
            return ZERO  # a buyer can lose only the premium
        worst = max(-outcome.gain for outcome in self.outcomes(holdings))
        spread = min(
            sum((h.margin * h.long for h in futures), ZERO),
            sum((h.margin * h.short for h in futures), ZERO),
        )
        least = sum((h.margin * (h.short - h.long) for h in written), ZERO) * self._short_minimum
        return max(worst, least) + spread * self._spread_charge


def _gain(holding: Holding, move: Decimal, factor: Decimal) -> Decimal:
    contract, lots = holding.contract, holding.long - holding.short
    if contract.strike is None:
        return lots * move * holding.margin
    sign = 1 if contract.option is OptionKind.CALL else -1
    gain = sign * (holding.future - contract.strike)
    price = max(holding.price, gain, ZERO)
    width_squared = 4 * price * (price - gain) * factor * factor
    gain += sign * move * holding.margin / contract.multiplier
    return lots * contract.multiplier * ((gain + (gain * gain + width_squared).sqrt()) / 2 - price)
