"""What a set of legs gains as their future moves: today, and when the first of them expires.

These are estimates in floating point, in price for one lot. All futures move by the same amount.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from terminal.core.contracts import OptionKind
from terminal.venues.options.model import Option

_FAR = 0.5  # of the future's price: by then every option is all payoff or nothing
_STEPS = 200
_NOISE = 1e-9


@dataclass(frozen=True, slots=True)
class Piece:
    ratio: int
    future: float  # the present price of the leg, or of its underlying
    option: Option | None = None
    volatility: float = 0.0

    def value(self, move: float, years_on: float) -> float:
        if self.option is None:
            return self.future + move
        later = replace(self.option, years=self.option.years - years_on)
        return later.value(self.future + move, self.volatility)


class Payoff:
    """Of buying the pieces for `cost`. Prices are those of the first piece's future."""

    def __init__(self, pieces: Sequence[Piece], cost: float) -> None:
        self._pieces, self._cost, self.future = pieces, cost, pieces[0].future
        options = [(piece, piece.option) for piece in pieces if piece.option]
        self._years = min(option.years for _, option in options)
        self.strikes = sorted({o.strike + self.future - p.future for p, o in options})
        deviation = max(p.volatility * p.future * o.years**0.5 for p, o in options)
        ends = min(self.strikes[0], self.future), max(self.strikes[-1], self.future)
        room = max(1.5 * deviation, (ends[1] - ends[0]) / 2, self.future / 200)
        self.low, self.high = ends[0] - room, ends[1] + room
        grid = (self.low + (self.high - self.low) * n / _STEPS for n in range(_STEPS + 1))
        self.prices = sorted({*grid, *self.strikes})
        far = [self.future * (1 - _FAR), *self.prices, self.future * (1 + _FAR)]
        self._curve = [(price, self.at_expiry(price)) for price in sorted(far)]

    def today(self, price: float) -> float:
        return self._gain(price, 0.0)

    def at_expiry(self, price: float) -> float:
        return self._gain(price, self._years)

    def break_evens(self) -> list[float]:
        """Where the gain at expiry changes sign."""
        found = []
        for (x, y), (next_x, next_y) in pairwise(self._curve):
            if (y < -_NOISE) != (next_y < -_NOISE):
                found.append(x + (next_x - x) * y / (y - next_y))
        return found

    def best(self) -> float | None:
        """The greatest gain at expiry. None where it goes on growing as the future moves."""
        return None if max(self._slopes()) > 0 else max(gain for _, gain in self._curve)

    def worst(self) -> float | None:
        return None if min(self._slopes()) < 0 else min(gain for _, gain in self._curve)

    def _gain(self, price: float, years_on: float) -> float:
        move = price - self.future
        return sum(p.ratio * p.value(move, years_on) for p in self._pieces) - self._cost

    def _slopes(self) -> tuple[int, int]:
        """What each further point gains, far below the strikes and far above."""

        def lots(kind: OptionKind | None) -> int:
            return sum(p.ratio for p in self._pieces if (p.option and p.option.kind) is kind)

        return lots(OptionKind.PUT) - lots(None), lots(OptionKind.CALL) + lots(None)
