"""Implied volatilities and Greeks from the market's prices. They are estimates, in floats."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from terminal.core.contracts import Contract, Leg, OptionKind
from terminal.desk.desk import Desk
from terminal.venues.options.model import LOWEST_VOLATILITY, Greeks, Option
from terminal.venues.options.payoff import Payoff, Piece
from terminal.venues.options.strategies import intrinsic
from terminal.venues.options.venue import OptionsVenue, options_venue

_FUTURE = Greeks(delta=1.0, gamma=0.0, vega=0.0, theta=0.0)


@dataclass(frozen=True, slots=True)
class Exposure:
    """Delta and gamma are in lots of the future. Vega and theta are money."""

    delta: float = 0.0
    gamma: float = 0.0
    vega: float = 0.0
    theta: float = 0.0
    left_out: int = 0  # legs with no price to imply a volatility from


class Analyst:
    """Reads the market as it stands, and works each figure out once. Make one for each look."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._marks = desk, desk.prices.marks()
        # By the minute, so that the model's own memory serves most calls.
        self._at = desk.clock.now().replace(second=0, microsecond=0)
        self._implied: dict[str, float | None] = {}
        self._greeks: dict[str, Greeks | None] = {}

    def price(self, symbol: str) -> Decimal | None:
        """The auction's price, the mid, or the last known. One side alone says too little."""
        depth = self._desk.prices.depths.get(symbol)
        if depth and depth.indicative:
            return depth.indicative[0]
        if depth and (depth.bids or depth.asks):
            return depth.mid
        return self._marks.mid(symbol)

    def future(self, contract: Contract) -> Decimal | None:
        """The price of its underlying; a future's own."""
        symbol = contract.underlying or contract.symbol
        return self.price(symbol) or self._marks.mid(symbol)

    def implied(self, series: Contract) -> float | None:
        """What its own price implies. With no time value in its bid, the mid is mere noise."""
        if series.symbol not in self._implied:
            price, future = self.price(series.symbol), self.future(series)
            depth = self._desk.prices.depths.get(series.symbol)
            bid = depth.bid if depth and depth.bids else price
            self._implied[series.symbol] = (
                self._model(series).implied_volatility(float(future), float(price))
                if price and future and bid and bid > intrinsic(series, future)
                else None
            )
        return self._implied[series.symbol]

    def volatility(self, series: Contract) -> float | None:
        """That of the nearest strike that implies one, out of the money first: it is tighter."""
        venue, future, own = self._venue(series), self.future(series), series.strike
        if future is None or own is None:
            return None
        terms = self._desk.books.terms.get(venue.chain(series).symbol)
        for strike in sorted({own, *(terms.strikes if terms else ())}, key=lambda k: abs(k - own)):
            for kind in sorted(OptionKind, reverse=strike < future):
                if found := self.implied(venue.series(series, kind, strike)):
                    return round(found, 4)
        # In the last hours no strike has time value, and an option is all future or nothing.
        return None if self._marks.mid(series.symbol) is None else LOWEST_VOLATILITY

    def greeks(self, contract: Contract) -> Greeks | None:
        """For one long lot of a series or a future."""
        if contract.option is None:
            return _FUTURE
        if contract.symbol not in self._greeks:
            future, volatility = self.future(contract), self.volatility(contract)
            self._greeks[contract.symbol] = (
                self._model(contract).greeks(float(future), volatility)
                if future and volatility
                else None
            )
        return self._greeks[contract.symbol]

    def exposure(self, legs: Iterable[Leg]) -> Exposure:
        delta = gamma = vega = theta = 0.0
        left_out = 0
        for symbol, lots in legs:
            contract = self._desk.venues.contract(symbol)
            if one := self.greeks(contract):
                money = lots * float(contract.multiplier)
                delta, gamma = delta + lots * one.delta, gamma + lots * one.gamma
                vega, theta = vega + money * one.vega, theta + money * one.theta
            else:
                left_out += bool(lots)
        return Exposure(delta, gamma, vega, theta, left_out)

    def payoff(self, legs: Sequence[Leg], cost: Decimal) -> Payoff | None:
        """None while a leg's future has no price."""
        pieces = []
        for symbol, ratio in legs:
            contract = self._desk.venues.contract(symbol)
            if (future := self.future(contract)) is None:
                return None
            option = self._model(contract) if contract.option else None
            pieces.append(Piece(ratio, float(future), option, self.volatility(contract) or 0.0))
        return Payoff(pieces, float(cost))

    def _model(self, series: Contract) -> Option:
        return self._venue(series).model(series, self._at)

    def _venue(self, contract: Contract) -> OptionsVenue:
        venue = options_venue(self._desk.venues[contract.venue])
        assert venue is not None  # only such a venue lists options
        return venue
