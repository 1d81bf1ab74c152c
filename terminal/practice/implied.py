"""Strategies against their legs: implied prices, implied trades, and the price of each leg."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from terminal.core.market import Level
from terminal.core.money import ZERO
from terminal.core.orders import Side
from terminal.practice.book import Entry
from terminal.practice.market import Market

Legs = Sequence[tuple[Market, int]]  # each leg's market, and its ratio


@dataclass(slots=True)
class Slice:
    """What one entry of a leg's book gives to an implied trade."""

    market: Market
    entry: Entry
    lots: int
    price: Decimal


@dataclass(slots=True)
class Cross:
    """A strategy order that meets orders in all of its legs. All of it trades, or none."""

    strategy: Market
    entry: Entry
    lots: int
    slices: list[Slice]

    @property
    def price(self) -> Decimal:
        """The legs' prices add up to it."""
        total = sum((-s.entry.side.sign * s.lots * s.price for s in self.slices), ZERO)
        return self.entry.side.sign * total / self.lots

    @property
    def newest(self) -> Entry:
        return max((self.entry, *(s.entry for s in self.slices)), key=lambda entry: entry.turn)

    def price_for(self, entry: Entry) -> Decimal:
        return next((s.price for s in self.slices if s.entry is entry), self.price)


def crosses(strategy: Market, legs: Legs) -> Iterator[Cross]:
    for side in Side:
        entry = strategy.book.shown[side].best
        if entry and (cross := _gather(strategy, entry, legs)) and _settle_prices(cross):
            yield cross


def implied_in(legs: Legs, side: Side) -> Level | None:
    """The strategy bid, or offer, that the legs' best orders make."""
    price, sizes = ZERO, []
    for market, ratio in legs:
        best = _best(market, side if ratio > 0 else side.opposite)
        if best is None:
            return None
        price += ratio * best[0]
        sizes.append(best[1] // abs(ratio))
    return (price, min(sizes)) if min(sizes) else None


def implied_out(strategy: Market, legs: Legs, leg: Market, side: Side) -> Level | None:
    """The bid, or offer, in one leg that a strategy order and the other legs' best orders make."""
    ratio = next(ratio for market, ratio in legs if market is leg)
    wanted = side if ratio > 0 else side.opposite
    order = _best(strategy, wanted)
    others = implied_in([pair for pair in legs if pair[0] is not leg], wanted.opposite)
    if abs(ratio) != 1 or order is None or others is None:
        return None
    price = ratio * (order[0] - others[0])
    return (price, min(order[1], others[1])) if price > 0 else None


def leg_prices(legs: Legs, price: Decimal) -> list[Decimal] | None:
    """Prices near the legs' markets, a tick or more each, that add up to a strategy's price.

    Rule 13(7) leaves the method to the exchange. None where no such prices exist.
    """
    contract, ratios = legs[0][0].contract, [ratio for _, ratio in legs]
    ticks = [max(1, contract.ticks(market.reference() or ZERO)) for market, _ in legs]

    def gap() -> int:
        return contract.ticks(price) - sum(r * t for r, t in zip(ratios, ticks, strict=True))

    # Options take up the difference before a future does, and single lots before doubles.
    order = sorted(range(len(legs)), key=lambda n: (not legs[n][0].contract.option, abs(ratios[n])))
    for n in order:
        if not gap() % ratios[n]:
            ticks[n] = max(1, ticks[n] + gap() // ratios[n])
    for n in order + order:  # what lowering could not do, raising an opposite leg can
        if gap() * ratios[n] > 0:
            ticks[n] += -(-abs(gap()) // abs(ratios[n]))
    return None if gap() else [contract.price(each) for each in ticks]


def _best(market: Market, side: Side) -> Level | None:
    return next(iter(market.book.shown[side].levels()), None)


def _gather(strategy: Market, entry: Entry, legs: Legs) -> Cross | None:
    """As many lots as the best entries cover; or one, from as many entries as it takes."""
    queues = [m.book.shown[entry.side.opposite if r > 0 else entry.side] for m, r in legs]
    covered = (
        q.best.lots // abs(r) if q.best else 0 for q, (_, r) in zip(queues, legs, strict=True)
    )
    cross = Cross(strategy, entry, max(1, min(entry.lots, *covered)), [])
    for queue, (market, ratio) in zip(queues, legs, strict=True):
        needed = cross.lots * abs(ratio)
        for other in queue:
            if needed:
                lots = min(needed, other.lots)
                cross.slices.append(Slice(market, other, lots, other.price or ZERO))
                needed -= lots
        if needed:
            return None
    return cross


def _settle_prices(cross: Cross) -> bool:
    """Whether it trades. Those who were waiting get their prices, and the newcomer the rest."""
    limit, newest = cross.entry.price, cross.newest
    mover = next((s for s in cross.slices if s.entry is newest and s.lots == cross.lots), None)
    if mover and limit is not None:
        spare = cross.entry.side.sign * (limit - cross.price)
        mover.price = max(mover.market.contract.tick, mover.price - mover.entry.side.sign * spare)
    priced = all(s.price > 0 and s.entry.takes(s.price) for s in cross.slices)
    return priced and cross.entry.takes(cross.price)
