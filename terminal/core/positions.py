"""Open lots, and the P&L that opening, rolling and closing them makes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from terminal.core.money import ZERO
from terminal.core.orders import Fill, Side


@dataclass(frozen=True, slots=True)
class Pnl:
    """P&L in its four parts, in the contract's currency."""

    first_day: Decimal = ZERO  # trade price to that day's settlement price
    daily: Decimal = ZERO  # settlement price to settlement price
    closing: Decimal = ZERO  # the last of those prices to the closing price
    swap: Decimal = ZERO

    @property
    def total(self) -> Decimal:
        return self.first_day + self.daily + self.closing + self.swap

    def __add__(self, other: "Pnl") -> "Pnl":
        return Pnl(
            self.first_day + other.first_day,
            self.daily + other.daily,
            self.closing + other.closing,
            self.swap + other.swap,
        )


NO_PNL = Pnl()


@dataclass(frozen=True, slots=True)
class Carry:
    """What the rollovers so far have made of a lot."""

    first: Decimal  # the settlement price of its first day
    mark: Decimal  # the latest settlement price
    swap: Decimal  # swap points so far, per long lot
    paid: bool = False  # its moves have gone into cash, as a future's do


@dataclass(frozen=True, slots=True, kw_only=True)
class Lot:
    """What is still open of one trade."""

    id: str  # the trade's execution id
    side: Side
    quantity: int
    price: Decimal
    day: date
    carry: Carry | None = None
    carry_before: Carry | None = None  # for a close-out declared just after the rollover

    @classmethod
    def of(cls, fill: Fill, quantity: int) -> "Lot":
        return cls(id=fill.id, side=fill.side, quantity=quantity, price=fill.price, day=fill.day)

    @property
    def mark(self) -> Decimal:
        """The price up to which its P&L has been accounted for."""
        return self.carry.mark if self.carry else self.price

    def rolled(self, settlement: Decimal, swap: Decimal, *, paid: bool = False) -> "Lot":
        old = self.carry or Carry(settlement, settlement, ZERO)
        carry = Carry(old.first, settlement, old.swap + swap, paid)
        return replace(self, carry=carry, carry_before=self.carry)

    def pnl(self, multiplier: Decimal, exit_price: Decimal | None = None) -> Pnl:
        """What it has made so far and, given a price, on closing there."""
        lots = self.side.sign * self.quantity
        size = lots * multiplier
        closing = ZERO if exit_price is None else (exit_price - self.mark) * size
        if self.carry is None or self.carry.paid:
            return Pnl(closing=closing)
        first, mark = self.carry.first, self.carry.mark
        swap = self.carry.swap * lots
        return Pnl((first - self.price) * size, (mark - first) * size, closing, swap)


@dataclass(slots=True)
class Position:
    """One account's open lots of one contract, oldest first."""

    symbol: str
    lots: list[Lot] = field(default_factory=list)
    long: int = 0
    short: int = 0

    @property
    def net(self) -> int:
        return self.long - self.short

    def held(self, side: Side) -> int:
        return self.long if side is Side.BUY else self.short

    def average(self, side: Side) -> Decimal | None:
        """The average trade price of the long, or the short, lots."""
        cost = sum((lot.price * lot.quantity for lot in self.lots if lot.side is side), ZERO)
        return cost / self.held(side) if self.held(side) else None

    def add(self, lot: Lot) -> None:
        self.lots.append(lot)
        self._count(lot.side, lot.quantity)

    def take(self, side: Side, quantity: int, first: Sequence[str] = ()) -> list[Lot]:
        """Removes up to `quantity` lots of one side: those named in `first`, then the oldest."""
        taken: dict[str, Lot] = {}
        for lot in self.pick(side, quantity, first):
            taken[lot.id] = lot
            self._count(side, -lot.quantity)
        if taken:
            self.lots = [
                replace(lot, quantity=lot.quantity - taken[lot.id].quantity)
                if lot.id in taken
                else lot
                for lot in self.lots
                if lot.id not in taken or lot.quantity > taken[lot.id].quantity
            ]
        return list(taken.values())

    def pick(self, side: Side, quantity: int, first: Sequence[str] = ()) -> list[Lot]:
        """The lots that `take` would remove."""
        if not self.held(side):
            return []
        rank = {lot_id: n for n, lot_id in enumerate(first)}
        candidates = [lot for lot in self.lots if lot.side is side]
        picked = []
        for lot in sorted(candidates, key=lambda lot: rank.get(lot.id, len(rank))):
            if quantity <= 0:
                break
            picked.append(replace(lot, quantity=min(lot.quantity, quantity)))
            quantity -= lot.quantity
        return picked

    def _count(self, side: Side, change: int) -> None:
        if side is Side.BUY:
            self.long += change
        else:
            self.short += change
