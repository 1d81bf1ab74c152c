"""How prices and symbols are written."""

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
