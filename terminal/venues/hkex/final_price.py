"""Final settlement prices. Each is some fixings multiplied, or divided, and put as quoted."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from math import floor, prod

from terminal.core.money import MAX_PRICE
from terminal.core.text import InputError, tr
from terminal.venues.futures.products import Product


def final_price(product: Product, rates: Mapping[str, Decimal]) -> Decimal:
    times, over, places = (product.row[f"final_{key}"] for key in ("times", "over", "places"))
    if missing := [name for name in (*over, *times) if name not in rates]:
        raise InputError(
            tr(
                "The final price of {product} needs a rate for {names}.",
                product=product.code,
                names=", ".join(missing),
            )
        )
    if not places:  # the fixing itself, which the specification does not round
        return prod((rates[name] for name in times), start=Decimal(product.divisor))
    # In fractions, so that a reciprocal is rounded once only.
    exact = prod((Fraction(rates[name]) for name in times), start=Fraction(product.divisor))
    exact /= prod(Fraction(rates[name]) for name in over)
    if not Fraction(1, 10**places) <= exact <= MAX_PRICE:
        raise InputError(tr("These rates give a figure beyond any price. Check them."))
    return Decimal(f"{floor(exact * 10**places + Fraction(1, 2))}e-{places}")
