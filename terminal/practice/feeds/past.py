"""Real settlement prices and swap points, for the days that the exchange's download has."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path

from terminal.core.contracts import Contract
from terminal.core.text import InputError, tr
from terminal.files.settlements import DailyPrices
from terminal.practice.feeds.rates import Pair, pair_of


class PastDays:
    def __init__(
        self,
        path: Path,
        products: Mapping[str, Mapping[date, DailyPrices]],
        listed: Iterable[Contract],
    ) -> None:
        self.path = path
        self.visited: date | None = None  # the day at whose level the market was last put
        rolling = (contract for contract in listed if contract.last_trading_day is None)
        self._days = {c: products[c.product] for c in rolling if c.product in products}
        if not self._days:
            raise InputError(tr("{file}: none of its products is listed here.", file=path))

    def covers(self, contract: Contract) -> bool:
        """Whether it is of the exchange that the file is from."""
        return contract.venue == next(iter(self._days)).venue

    def rates(self, day: date) -> dict[Pair, Decimal]:
        return {pair_of(c): days[day].settlement for c, days in self._days.items() if day in days}

    def figures(self, contract: Contract, day: date) -> tuple[Decimal, Decimal] | None:
        """The price and the swap. A size that the file lacks takes those of another, to scale."""
        alike = (other for other in self._days if pair_of(other) == pair_of(contract))
        for source in (contract, *alike):
            if prices := self._days.get(source, {}).get(day):
                if source == contract:
                    return prices.settlement, prices.swap
                price = contract.price(contract.ticks(prices.settlement))
                return price, prices.swap * contract.unit / source.unit
        return None
