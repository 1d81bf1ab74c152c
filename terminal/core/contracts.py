"""What is traded, and the arithmetic of its prices."""

from dataclasses import dataclass
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from enum import StrEnum
from typing import NamedTuple

_AVERAGE_PLACES = Decimal("1e-10")


class OptionKind(StrEnum):
    CALL = "C"
    PUT = "P"


class Leg(NamedTuple):
    symbol: str
    ratio: int  # the lots bought, or if negative sold, in buying one lot of the strategy


@dataclass(frozen=True, slots=True, kw_only=True)
class Contract:
    symbol: str  # TFX:USD/JPY-L
    venue: str  # TFX
    product: str  # USD/JPY-L: what the months of one future share
    name: str
    base: str  # the currency that a long position is long of
    currency: str  # of prices and of P&L
    margin_currency: str
    unit: Decimal  # how much of the base one lot is
    multiplier: Decimal  # what one lot gains when the price rises by 1
    tick: Decimal
    block_minimum: int | None = None
    last_trading_day: date | None = None
    settlement_day: date | None = None
    underlying: str | None = None
    aliases: tuple[str, ...] = ()  # exchange codes and everyday names
    option: OptionKind | None = None
    strike: Decimal | None = None
    is_chain: bool = False  # stands for a month of options, and is not traded itself
    legs: tuple[Leg, ...] = ()  # a strategy: its trades are held as trades of these

    @property
    def tick_value(self) -> Decimal:
        return self.tick * self.multiplier

    def on_tick(self, price: Decimal) -> bool:
        return not price % self.tick

    def ticks(self, price: Decimal, rounding: str = ROUND_HALF_EVEN) -> int:
        return int((price / self.tick).to_integral_value(rounding))

    def price(self, ticks: int) -> Decimal:
        return ticks * self.tick

    def round_down(self, price: Decimal) -> Decimal:
        return self.price(self.ticks(price, ROUND_FLOOR))

    def round_up(self, price: Decimal) -> Decimal:
        return self.price(self.ticks(price, ROUND_CEILING))

    def value(self, price: Decimal, lots: int) -> Decimal:
        """The contracted value, in `currency`."""
        return price * self.multiplier * lots

    def format(self, price: Decimal) -> str:
        """With the tick's decimals, and up to ten where the price is finer, as an average is."""
        padded = price.quantize(self.tick)
        return f"{padded if padded == price else price.quantize(_AVERAGE_PLACES).normalize():f}"


def venue_of(symbol: str) -> str:
    return symbol.partition(":")[0]


def short_symbol(symbol: str) -> str:
    """`USD/JPY`, or `USD/CNH 2027-03`: without its exchange."""
    name = symbol.partition(":")[2] or symbol
    product, is_strategy, legs = name.partition(":S:")
    return _short_strategy(product, legs) if is_strategy else name.replace(":", " ")


def _short_strategy(product: str, legs: str) -> str:
    """`JGB10 2027-03 +C135.00 −2C135.50 +C136.00`, with `F` for a future."""
    words, month = [product], ""
    for leg in legs.split("/"):
        ratio, _, contract = leg.partition("*")
        own_month, _, series = contract.partition(":")
        if own_month != month:
            words.append(month := own_month)
        lots = "" if ratio[1:] == "1" else ratio[1:]
        words.append(f"{ratio[:1].replace('-', '−')}{lots}{series.replace(':', '') or 'F'}")
    return " ".join(words)


def spoken_symbol(symbol: str) -> str:
    """For a sentence: the symbol itself, but for a strategy's, which is hard to read."""
    return short_symbol(symbol) if ":S:" in symbol else symbol
