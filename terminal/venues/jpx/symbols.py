"""Symbols that are made up as needed: strategies (Rule 7-2), and series written loosely."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from terminal.core.contracts import Contract, Leg
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.jpx.listing import Listing, last_day, month_of, spell
from terminal.venues.options.strategies import Part, Shape, in_order, shape_of

MOST_LEGS = 4
LARGEST_RATIO = 99
_STRATEGY = re.compile(r"(\w+:\w+):S:(.{1,100})", re.ASCII)
_LEG = re.compile(r"([+-]\d{1,2})\*(.+)", re.ASCII)
_LOOSE_SERIES = re.compile(
    r"(?:JPX[: ]*)?(\w+?)[: ]*(\d{4})[-/]?(\d\d)[: ]*(C|P|CALL|PUT)[: ]*(\d{1,3}(?:\.\d{1,6})?)"
)


def strategy(listing: Listing, legs: Iterable[Leg]) -> Contract | Violation:
    """Its symbol reads `JPX:JGB10:S:+1*2027-03:C:135.00/-1*2027-03:C:136.00`."""
    parts = []
    for symbol, ratio in legs:
        contract = listing.parse(symbol)
        if contract is None or contract.is_chain:
            text = Message("“{symbol}” is not an option series or a future.", symbol=symbol[:100])
            return _refusal(text)
        parts.append((contract, ratio))
    parts = in_order(parts)
    if fault := _fault(parts):
        return _refusal(fault)
    options = [part for part in parts if part[0].option]
    shape = shape_of(options)
    if shape is None:
        text = Message(
            "These legs are not a listed strategy. Build a vertical, calendar, straddle, strangle "
            "or butterfly, or an option with a futures leg."
        )
        return _refusal(text)
    first = parts[0][0]
    prefix = f"{first.venue}:{first.product}:"
    spelt = "/".join(f"{ratio:+}*{leg.symbol.removeprefix(prefix)}" for leg, ratio in parts)
    return replace(
        first,
        symbol=f"{prefix}S:{spelt}",
        name=f"{listing.products[first.product]['name']} {_name(shape, parts)}",
        last_trading_day=min(last_day(leg) for leg, _ in parts),
        option=None,
        strike=None,
        legs=tuple(Leg(leg.symbol, ratio) for leg, ratio in parts),
    )


def parse_strategy(listing: Listing, symbol: str) -> Contract | None:
    """Takes legs in any order and loosely written strikes, so the result's symbol may differ."""
    found = _STRATEGY.fullmatch(symbol)
    if not found:
        return None
    legs = []
    for text in found[2].split("/"):
        if not (leg := _LEG.fullmatch(text)):
            return None
        written = f"{found[1]}:{leg[2]}"
        series = read_series(listing, written)
        legs.append(Leg(series.symbol if series else written, int(leg[1])))
    built = strategy(listing, legs)
    return built if isinstance(built, Contract) else None


def read_series(listing: Listing, text: str) -> Contract | None:
    """Such as `JGB10 2027-03 CALL 135.5`."""
    found = _LOOSE_SERIES.fullmatch(text)
    if not found:
        return None
    name, year, month, kind, strike = found.groups()
    if Decimal(strike) % Decimal("0.01"):
        return None
    for product, row in listing.products.items():
        if name == product or name in row.get("aliases", ()):
            return listing.parse(f"JPX:{product}:{year}-{month}:{kind[0]}:{Decimal(strike):.2f}")
    return None


def _fault(parts: list[Part]) -> Message | None:
    contracts, ratios = [leg for leg, _ in parts], [ratio for _, ratio in parts]
    futures = [leg.symbol for leg in contracts if not leg.option]
    if not 2 <= len(parts) <= MOST_LEGS:
        return Message("A strategy has from 2 to {most} legs.", most=MOST_LEGS)
    if len({leg.product for leg in contracts}) > 1:
        return Message("All legs must be on the same bond.")
    if len(set(contracts)) < len(contracts):
        return Message("A contract is in two legs. Put it in one.")
    if not all(1 <= abs(ratio) <= LARGEST_RATIO for ratio in ratios):
        return Message("Each leg buys or sells from 1 to {most} lots.", most=LARGEST_RATIO)
    if not any(abs(ratio) == 1 for ratio in ratios):
        return Message("One leg must buy or sell 1 lot. Lower the ratios, and order more lots.")
    if len(futures) > 1 or not set(futures) <= {leg.underlying for leg in contracts}:
        return Message("A strategy has at most one futures leg: the underlying of its options.")
    return None


def _name(shape: Shape, parts: list[Part]) -> str:
    options = [leg for leg, _ in parts if leg.option]
    kinds = {leg.option.name.lower() for leg in options if leg.option}
    words = [
        "/".join(dict.fromkeys(spell(month_of(leg)) for leg in options)),
        "/".join(dict.fromkeys(f"{leg.strike}" for leg in options)),
        *(kinds if len(kinds) == 1 else ()),
        *(() if shape is Shape.SINGLE else (shape.value,)),
        *(f"with {spell(month_of(leg))} future" for leg, _ in parts if not leg.option),
        f"({' '.join(f'{ratio:+}' for _, ratio in parts)})",
    ]
    return " ".join(words)


def _refusal(text: Message) -> Violation:
    return Violation(Code.SYMBOL, "legs", "JGB Options Rule 7-2", text)
