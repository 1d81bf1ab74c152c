"""The practice values of the simulated market, as `market.toml` has them."""

import math
import tomllib
from decimal import Decimal
from functools import cache

from terminal.api.base import Model
from terminal.core.contracts import Contract
from terminal.core.resources import resource

_WING = 0.08


class Currency(Model):
    per_dollar: Decimal
    interest: Decimal
    volatility: float
    spread: Decimal
    calendar: str


class Maker(Model):
    behind: int
    apart: int
    rungs: int
    size: int


class Refresh(Model):
    major: float
    other: float
    near: float
    far: float
    near_days: int


class TermsSettings(Model):
    margin: Decimal
    margin_jump: Decimal
    band: Decimal
    major_max_order: int
    max_order: int


class Bond(Model):
    coupon: float
    years: int
    yield_offset: float
    carry: float
    margin: Decimal
    volatility: float


class Bonds(Model):
    yield_percent: float
    yield_volatility: float
    future_spread: Decimal
    future_clip: int
    option_spread: Decimal
    option_spread_share: Decimal
    option_clip: int
    option_levels: int
    volatility: float
    skew: float
    curve: float
    early_exercise: float
    products: dict[str, Bond]

    def smile(self, product: str, moneyness: float) -> float:
        """The volatility where strike / future is `moneyness`. It levels off in the wings."""
        x = min(max(math.log(moneyness), -_WING), _WING)
        return self.products.get(product, self).volatility * (
            1 + self.skew * x + self.curve * x * x
        )


class Settings(Model):
    majors: frozenset[str]
    half_life_hours: float
    longest_gap_seconds: float
    clip_dollars: Decimal
    clip_most_lots: int
    refresh: Refresh
    terms: TermsSettings
    bonds: Bonds
    makers: tuple[Maker, ...]
    currencies: dict[str, Currency]

    def is_major(self, contract: Contract) -> bool:
        return f"{contract.base}/{contract.currency}" in self.majors


@cache
def load_settings() -> Settings:
    text = resource("practice", "market.toml").read_text(encoding="utf-8")
    return Settings.model_validate(tomllib.loads(text))
