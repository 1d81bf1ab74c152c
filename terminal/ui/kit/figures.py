"""How prices are written."""

from decimal import Decimal

from terminal.core.contracts import Contract


def split_price(text: str, contract: Contract | None = None) -> tuple[str, str, str]:
    """The big figure, the two pips and what follows: `150.125` is `150.`, `12` and `5`.

    Without a contract, the text is taken to have its tick's decimals.
    """
    whole, point, decimals = text.partition(".")
    places = len(f"{contract.tick:f}".partition(".")[2] if contract else decimals)
    if not point or places < 2:
        return "", text, ""
    end = places - places % 2
    return f"{whole}.{decimals[: end - 2]}", decimals[end - 2 : end], decimals[end:]


def average(contract: Contract, price: Decimal) -> str:
    """An average price, to two decimals beyond the tick at most."""
    return contract.format(price.quantize(contract.tick.scaleb(-2)))
