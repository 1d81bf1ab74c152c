"""An American option on a future, by Barone-Adesi and Whaley's quadratic approximation.

These are estimates in floating point. Round one to the tick before it becomes a price.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import erfc, exp, expm1, log, sqrt

from terminal.core.contracts import OptionKind

DAYS_A_YEAR = 365
LOWEST_VOLATILITY, HIGHEST_VOLATILITY = 0.0005, 5.0
_POINT = 0.01  # of volatility
_HALVINGS = 40
_COARSE_HALVINGS = 13
_STILL = 1e-9  # a deviation this small is worth far less than any tick


@dataclass(frozen=True, slots=True)
class Greeks:
    """In price, for one long lot. Times `Contract.multiplier`, vega and theta are money."""

    delta: float
    gamma: float
    vega: float  # for one percentage point of volatility
    theta: float  # for one calendar day


@dataclass(frozen=True, slots=True)
class Option:
    """Rates and volatilities are fractions a year: 0.04 is 4%."""

    kind: OptionKind
    strike: float
    years: float
    rate: float

    def value(self, future: float, volatility: float) -> float:
        sign = 1 if self.kind is OptionKind.CALL else -1
        ratio = future / self.strike
        payoff = max(0.0, sign * (future - self.strike))
        deviation, interest = volatility * sqrt(max(self.years, 0)), self.rate * self.years
        if deviation < _STILL or future <= 0:
            return payoff
        value = _european(sign, ratio, deviation, interest)[0]
        if interest > 0:  # otherwise early exercise gains nothing
            boundary, power, premium = _early_exercise(sign, deviation, interest)
            if sign * (ratio - boundary) >= 0:
                return payoff
            value += premium * (ratio / boundary) ** power
        return max(payoff, self.strike * value)

    def implied_volatility(self, future: float, price: float) -> float | None:
        """None where no volatility gives the price, or where the option has no time value."""
        low, high = LOWEST_VOLATILITY, HIGHEST_VOLATILITY
        if not self.value(future, low) + 1e-9 < price < self.value(future, high):
            return None
        for _ in range(_COARSE_HALVINGS):  # few, so that a whole chain meets the same cached points
            middle = sqrt(low * high)
            low, high = (middle, high) if self.value(future, middle) < price else (low, middle)
        below, above = self.value(future, low), self.value(future, high)
        return low + (high - low) * (price - below) / (above - below)

    def greeks(self, future: float, volatility: float) -> Greeks:
        step, nudge = future * 1e-4, volatility * 1e-3
        down, now, up = (self.value(future + n * step, volatility) for n in (-1, 0, 1))
        calmer, wilder = (self.value(future, volatility + n * nudge) for n in (-1, 1))
        tomorrow = replace(self, years=self.years - 1 / DAYS_A_YEAR)
        return Greeks(
            delta=(up - down) / (2 * step),
            gamma=(up - 2 * now + down) / step**2,
            vega=(wilder - calmer) / (2 * nudge) * _POINT if nudge else 0.0,
            theta=tomorrow.value(future, volatility) - now,
        )


def _european(sign: int, ratio: float, deviation: float, interest: float) -> tuple[float, float]:
    """Black's value for a strike of 1, and the size of its delta."""
    d = log(ratio) / deviation + deviation / 2
    moved, struck = (erfc(-sign * x / sqrt(2)) / 2 * exp(-interest) for x in (d, d - deviation))
    return sign * (ratio * moved - struck), moved


@lru_cache(maxsize=2048)
def _early_exercise(sign: int, deviation: float, interest: float) -> tuple[float, float, float]:
    """For a strike of 1: where exercise begins, and the power and size of its premium."""
    power = (1 + sign * sqrt(1 + 8 * (interest / -expm1(-interest)) / deviation**2)) / 2
    held, exercised = 0.0, sign * min(10 * deviation + 10 * deviation**2, 50.0)  # logarithms
    for _ in range(_HALVINGS):
        middle = (held + exercised) / 2
        boundary = exp(middle)
        value, delta = _european(sign, boundary, deviation, interest)
        premium = sign * (1 - delta) * boundary / power
        if value + premium > sign * (boundary - 1):
            held = middle
        else:
            exercised = middle
    return boundary, power, premium
