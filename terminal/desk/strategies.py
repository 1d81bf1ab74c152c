"""The legs of the usual strategies, and the prices that the legs' markets imply for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from math import gcd

from terminal.core.contracts import Contract, Leg, OptionKind
from terminal.core.market import Depth, Level
from terminal.core.money import ZERO
from terminal.core.orders import Side
from terminal.desk.desk import Desk
from terminal.venues.options.strategies import Shape
from terminal.venues.options.venue import options_venue

_MOST_TO_A_FUTURE = 20  # option lots


@dataclass(frozen=True, slots=True)
class Draft:
    """A leg as it is being chosen. With no kind it is the chain's future."""

    ratio: int
    chain: Contract
    kind: OptionKind | None
    strike: Decimal | None


def chains(desk: Desk) -> list[Contract]:
    """The months of options that are listed now, by bond and then by expiry."""
    venues = (venue for venue in desk.venues.with_options if desk.link.to(venue.code))
    listed = (c for venue in venues for c in desk.venues[venue.code].contracts(desk.clock.now()))
    return [contract for contract in listed if contract.is_chain]


def strikes_of(desk: Desk, chain: Contract) -> tuple[Decimal, ...]:
    terms = desk.books.terms.get(chain.symbol)
    return terms.strikes if terms else ()


def nearest(strikes: Sequence[Decimal], price: Decimal | None) -> Decimal | None:
    """With no price to go by, the middle one."""
    if not strikes or price is None:
        return strikes[len(strikes) // 2] if strikes else None
    return min(strikes, key=lambda strike: abs(strike - price))


def usual_legs(
    desk: Desk, shape: Shape, chain: Contract, kind: OptionKind, strike: Decimal | None
) -> list[Draft]:
    """As the market buys it, around a strike. It is empty where no strikes are listed."""
    strikes = strikes_of(desk, chain)
    if (middle := nearest(strikes, strike)) is None:
        return []
    at = max(1, min(strikes.index(middle), len(strikes) - 2))

    def leg(ratio: int, steps: int, of: OptionKind = kind) -> Draft:
        return Draft(ratio, chain, of, strikes[max(0, min(at + steps, len(strikes) - 1))])

    match shape:
        case Shape.VERTICAL:
            return [leg(1, 0), leg(-1, 1 if kind is OptionKind.CALL else -1)]
        case Shape.STRADDLE:
            return [leg(1, 0, OptionKind.CALL), leg(1, 0, OptionKind.PUT)]
        case Shape.STRANGLE:
            return [leg(1, -1, OptionKind.PUT), leg(1, 1, OptionKind.CALL)]
        case Shape.BUTTERFLY:
            return [leg(1, -1), leg(-2, 0), leg(1, 1)]
        case Shape.CALENDAR:
            months = [c for c in chains(desk) if c.product == chain.product]
            n = max(0, min(months.index(chain) if chain in months else 0, len(months) - 2))
            near, far = months[n], months[min(n + 1, len(months) - 1)]
            shared = nearest(
                [k for k in strikes_of(desk, near) if k in strikes_of(desk, far)], middle
            )
            return [Draft(-1, near, kind, shared or middle), Draft(1, far, kind, shared or middle)]
        case Shape.SINGLE:
            return hedged([leg(1, 0)], 0.5 if kind is OptionKind.CALL else -0.5)


def drafts_of(desk: Desk, strategy: Contract) -> list[Draft]:
    venue = options_venue(desk.venues[strategy.venue])
    assert venue is not None  # only such a venue has strategies
    legs = [(desk.venues.contract(symbol), ratio) for symbol, ratio in strategy.legs]
    over = {leg.underlying: venue.chain(leg) for leg, _ in legs if leg.option}  # by future
    return [
        Draft(ratio, venue.chain(leg) if leg.option else over[leg.symbol], leg.option, leg.strike)
        for leg, ratio in legs
    ]


def with_leg(legs: Sequence[Draft], new: Draft) -> list[Draft]:
    """It joins a leg in the same series, and puts out those on another bond."""
    ratios = {
        replace(leg, ratio=0): leg.ratio for leg in legs if leg.chain.product == new.chain.product
    }
    series = replace(new, ratio=0)
    ratios[series] = ratios.get(series, 0) + new.ratio
    return [replace(leg, ratio=ratio) for leg, ratio in ratios.items() if ratio]


def hedged(options: Sequence[Draft], delta: float) -> list[Draft]:
    """The options, multiplied so that a lot of the future, or a few, offset their `delta`."""
    unit = gcd(*(leg.ratio for leg in options)) or 1
    each = max(abs(delta) / unit, 1 / _MOST_TO_A_FUTURE)
    times, futures = max(1, round(1 / each)), max(1, round(each))
    scaled = [replace(leg, ratio=leg.ratio // unit * times) for leg in options]
    return [*scaled, Draft(-futures if delta > 0 else futures, options[0].chain, None, None)]


def implied_quote(depths: Mapping[str, Depth], legs: Sequence[Leg], side: Side) -> Level | None:
    """The price, and the lots, at which one could buy or sell all the legs at once."""
    price, sizes = ZERO, []
    for symbol, ratio in legs:
        if (best := best_level(depths, symbol, side if ratio > 0 else side.opposite)) is None:
            return None
        price += ratio * best[0]
        sizes.append(best[1] // abs(ratio))
    return price, min(sizes)


def best_level(depths: Mapping[str, Depth], symbol: str, side: Side) -> Level | None:
    """The offer for one who buys, and the bid for one who sells."""
    depth = depths.get(symbol)
    return next(iter(depth.asks if side is Side.BUY else depth.bids), None) if depth else None
