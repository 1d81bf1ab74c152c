"""What a contract is worth. A new kind of contract needs a `Pricer`, and nothing else."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Protocol

from terminal.core.contracts import Contract
from terminal.core.money import ZERO
from terminal.practice.feeds.rates import DOLLAR, Rates, pair_of
from terminal.practice.feeds.settings import Settings


@dataclass(frozen=True, slots=True, kw_only=True)
class Fair:
    """All unrounded. `spread` and `band` are in price, and `band` is the room on each side."""

    price: Decimal
    spread: Decimal
    band: Decimal = ZERO
    limits: tuple[Decimal, Decimal] | None = None  # the day's, in place of a band that follows
    margin: Decimal  # per lot, in the contract's margin currency
    clip: int  # the lots that the makers' sizes are multiples of


class Pricer(Protocol):
    def fair(self, contract: Contract, day: date) -> Fair | None:
        """None for a contract that is not of this pricer's kind."""


class CurrencyPricer:
    def __init__(self, rates: Rates, settings: Settings) -> None:
        self._rates, self._settings = rates, settings

    def covers(self, contract: Contract) -> bool:
        known = self._rates.knows(*pair_of(contract), contract.margin_currency)
        return known and contract.base != contract.currency and contract.underlying is None

    def scale(self, contract: Contract, day: date) -> Decimal:
        """The contract's price over its pair's spot rate: the quotation, and a future's carry."""
        quotation = contract.unit / contract.multiplier
        if ends := contract.settlement_day or contract.last_trading_day:
            return quotation * self._rates.carry(*pair_of(contract), max((ends - day).days, 0))
        return quotation

    def fair(self, contract: Contract, day: date) -> Fair | None:
        if not self.covers(contract):
            return None
        settings, spot = self._settings, self._rates.spot
        price = spot(*pair_of(contract)) * self.scale(contract, day)
        value = contract.value(price, 1)
        clip = int(settings.clip_dollars / (value * spot(contract.currency, DOLLAR)))
        return Fair(
            price=price,
            spread=price * sum(settings.currencies[c].spread for c in pair_of(contract)) / 10_000,
            band=price * settings.terms.band,
            margin=value
            * spot(contract.currency, contract.margin_currency)
            * settings.terms.margin,
            clip=min(max(clip, 1), settings.clip_most_lots),
        )
