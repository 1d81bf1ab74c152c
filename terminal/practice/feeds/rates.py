"""One rate for each currency, from which every pair follows, so that crosses always agree."""

import math
from collections.abc import Mapping
from decimal import Decimal
from random import Random

from terminal.core.contracts import Contract
from terminal.practice.feeds.settings import Settings

Pair = tuple[str, str]  # base and quote

DOLLAR = "USD"
_TRADING_SECONDS = 260 * 24 * 3600  # in a year


def pair_of(contract: Contract) -> Pair:
    return contract.base, contract.currency


def drift(
    distance: float, volatility: float, seconds: float, half_life_hours: float, random: Random
) -> float:
    """A random move over that time, with a pull that halves `distance` in every half-life."""
    pull = math.log(2) / (half_life_hours * 3600)
    kept = math.exp(-pull * seconds)
    spread = math.sqrt((1 - kept**2) / (2 * pull) / _TRADING_SECONDS)
    return (kept - 1) * distance + random.gauss(0, spread * volatility)


class Rates:
    def __init__(self, settings: Settings, random: Random) -> None:
        self._currencies, self._random = settings.currencies, random
        self._half_life = settings.half_life_hours
        self.per_dollar = {code: row.per_dollar for code, row in self._currencies.items()}
        self._home = dict(self.per_dollar)

    def knows(self, *currencies: str) -> bool:
        return all(currency in self.per_dollar for currency in currencies)

    def spot(self, base: str, quote: str) -> Decimal:
        return self.per_dollar[quote] / self.per_dollar[base]

    def usual(self, base: str, quote: str) -> Decimal:
        """The rate at which a new market starts."""
        return self._currencies[quote].per_dollar / self._currencies[base].per_dollar

    def carry(self, base: str, quote: str, days: int) -> Decimal:
        """The forward rate over the spot rate, by interest parity."""
        earned, paid = (36500 + self._currencies[c].interest * days for c in (base, quote))
        return paid / earned

    def walk(self, seconds: float) -> None:
        """Moves each rate at random, with a slight pull toward where it was last put."""
        for code, rate in self.per_dollar.items():
            distance = math.log(rate / self._home[code])
            volatility = self._currencies[code].volatility / 100
            move = drift(distance, volatility, seconds, self._half_life, self._random)
            self.per_dollar[code] = rate * Decimal(math.exp(move))

    def pin(self, pairs: Mapping[Pair, Decimal]) -> None:
        """Puts pairs at these rates. A cross moves its base, unless another pair has fixed that."""
        waiting = {pair: rate for pair, rate in pairs.items() if self.knows(*pair)}
        fixed = {DOLLAR}
        while waiting:
            base, quote = max(waiting, key=lambda pair: (DOLLAR in pair, len(fixed & {*pair})))
            rate = waiting.pop((base, quote))
            if base not in fixed:
                self._put(base, self.per_dollar[quote] / rate)
            elif quote not in fixed:
                self._put(quote, self.per_dollar[base] * rate)
            fixed |= {base, quote}

    def resume(self, per_dollar: Mapping[str, Decimal]) -> None:
        self.pin({(DOLLAR, currency): rate for currency, rate in per_dollar.items()})

    def _put(self, currency: str, per_dollar: Decimal) -> None:
        self.per_dollar[currency] = self._home[currency] = per_dollar
