"""Bond futures priced from one yield, and their options from a volatility smile."""

import math
from datetime import date, datetime, timedelta
from decimal import Decimal
from random import Random

from terminal.core.contracts import Contract
from terminal.core.orders import Side
from terminal.practice.exchange import Exchange
from terminal.practice.exercise import assign, held
from terminal.practice.feeds.pricing import Fair
from terminal.practice.feeds.rates import drift
from terminal.practice.feeds.settings import Settings
from terminal.venues.options.strategies import intrinsic
from terminal.venues.options.venue import OptionsVenue, options_venue

_PAR = 100
_AGEING = timedelta(minutes=10)  # how long an option's value stands while its future does


class BondPricer:
    def __init__(self, exchange: Exchange, settings: Settings, random: Random) -> None:
        self._exchange, self._random = exchange, random
        self._settings, self._half_life = settings.bonds, settings.half_life_hours
        self.level = self._home = self._settings.yield_percent
        self._values: dict[str, tuple[Decimal, datetime, Decimal]] = {}  # future, until, value

    def walk(self, seconds: float) -> None:
        distance, volatility = self.level - self._home, self._settings.yield_volatility
        self.level += drift(distance, volatility, seconds, self._half_life, self._random)

    def resume(self, level: float | None) -> None:
        """From that yield, or else from the one that the last settlement price shows."""
        exchange = self._exchange
        for future in exchange.venues.contracts(exchange.now) if level is None else ():
            price = exchange.books.settlements.get(future.symbol)
            if price and future.product in self._settings.products and not future.underlying:
                level = self._yield_at(future, price)
                break
        if level is not None:
            self.level = self._home = level

    def fair(self, contract: Contract, day: date) -> Fair | None:
        exchange, settings = self._exchange, self._settings
        if contract.product not in settings.products or contract.is_chain or contract.legs:
            return None
        if (venue := options_venue(exchange.venues[contract.venue])) is None:
            return None
        future = exchange.venues.contract(contract.underlying or contract.symbol)
        price = Decimal(f"{self._future(future, self.level, day):.4f}")
        if contract.option:
            price = self._option(venue, contract, future.price(future.ticks(price)))
            spread = settings.option_spread + price * settings.option_spread_share
            margin, clip = Decimal(0), settings.option_clip
        else:
            spread, clip = settings.future_spread, settings.future_clip
            margin = contract.value(price, 1) * settings.products[contract.product].margin
        limits = self._limits(venue, contract, price)
        return Fair(price=price, spread=spread, limits=limits, margin=margin, clip=clip)

    def exercise_early(self, prices: dict[str, Decimal], day: date) -> None:
        """Outside holders sometimes exercise what has settled with no time value."""
        exchange = self._exchange
        symbols = {s for ledger in exchange.books.ledgers.values() for s in ledger.positions}
        for series in map(exchange.venues.contract, sorted(symbols & prices.keys())):
            future = prices.get(series.underlying or "")
            ripe = future and 0 < prices[series.symbol] <= intrinsic(series, future)
            if ripe and series.last_trading_day != day:
                long, short = (sum(held(exchange, series.symbol, side).values()) for side in Side)
                if short > long and self._random.random() < self._settings.early_exercise:
                    assign(exchange, series, self._random.randint(1, short - long))
        self._values.clear()

    def _future(self, future: Contract, level: float, day: date) -> float:
        """The notional bond at that yield, less the carry until delivery."""
        bond = self._settings.products[future.product]
        rate = (level + bond.yield_offset) / 200 or 1e-9  # a half year's
        discount = (1 + rate) ** (-2 * bond.years)
        clean = bond.coupon / 2 * (1 - discount) / rate + _PAR * discount
        days = max(((future.settlement_day or day) - day).days, 0)
        return float(clean) - bond.carry * days / 365

    def _yield_at(self, future: Contract, price: Decimal) -> float:
        low, high, day = -10.0, 50.0, self._exchange.now.date()
        while not math.isclose(low, high, abs_tol=1e-7):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if self._future(future, middle, day) > price else (low, middle)
            )
        return low

    def _option(self, venue: OptionsVenue, series: Contract, future: Decimal) -> Decimal:
        now, known = self._exchange.now, self._values.get(series.symbol)
        if known and known[0] == future and now < known[1]:
            return known[2]
        # In steps of time and of volatility, the model's own memory serves most calls.
        model = venue.model(
            series, now.replace(minute=now.minute // 10 * 10, second=0, microsecond=0)
        )
        volatility = round(self._settings.smile(series.product, model.strike / float(future)), 4)
        value = Decimal(f"{model.value(float(future), volatility):.4f}")
        self._values[series.symbol] = future, now + _AGEING, value
        return value

    def _limits(
        self, venue: OptionsVenue, contract: Contract, price: Decimal
    ) -> tuple[Decimal, Decimal]:
        """Around the last settlement price; or, if the market has left those, around the market."""
        books, price = self._exchange.books, max(price, contract.tick)
        settled, terms = books.settlements.get(contract.symbol), books.terms.get(contract.symbol)
        daily = None if settled is None else venue.price_limits(contract, settled)
        for limits in (daily, terms.band if terms else None):
            if limits and limits[0] <= price <= limits[1]:
                return limits
        return venue.price_limits(contract, contract.price(contract.ticks(price)))
