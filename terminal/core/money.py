"""Exact amounts, and how they are written."""

from decimal import ROUND_HALF_UP, Decimal

ZERO = Decimal(0)
ONE = Decimal(1)

# Figures within these bounds multiply and add with no rounding in Decimal's 28 digits.
MAX_LOTS = 1_000_000
MAX_PRICE = Decimal(1_000_000)
MAX_AMOUNT = Decimal(10**15)
MAX_PLACES = 12

_WITHOUT_CENTS = frozenset({"JPY", "KRW"})


def is_sane(value: Decimal, largest: Decimal = MAX_PRICE) -> bool:
    """Whether a figure from outside is small and short enough to compute with."""
    exponent = value.as_tuple().exponent
    return isinstance(exponent, int) and abs(exponent) <= MAX_PLACES and abs(value) <= largest


def round_money(amount: Decimal, currency: str, rounding: str = ROUND_HALF_UP) -> Decimal:
    """The amount in whole yen, or whole cents."""
    smallest = ONE if currency in _WITHOUT_CENTS else Decimal("0.01")
    return amount.quantize(smallest, rounding) + ZERO  # adding zero turns -0 into 0


def format_money(amount: Decimal, currency: str, *, signed: bool = False) -> str:
    """For people: `1,234,500`, or `+1,234,500` when signed."""
    rounded = round_money(amount, currency)
    return f"{rounded:+,f}" if signed and rounded else f"{rounded:,f}"


def plain(value: Decimal) -> str:
    """For programs: no exponent, no separators and no trailing zeros."""
    return f"{value.normalize() + ZERO:f}"
