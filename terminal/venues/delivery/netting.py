"""Netting a member's delivery obligations, in the order of ICE Rule 16.04(d)(i)."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from terminal.core.orders import Side


@dataclass(frozen=True, slots=True)
class Holding:
    account: str
    customer: bool
    long: int
    short: int

    def lots(self, side: Side) -> int:
        return self.long if side is Side.BUY else self.short


class Stage(StrEnum):
    WITHIN = "A"  # each account. The firm's own accounts are one Firm account.
    CUSTOMERS = "B"
    FIRM = "C"  # customers against the firm


@dataclass(frozen=True, slots=True)
class Offset:
    stage: Stage
    long: str  # the two accounts
    short: str
    lots: int


def total(holdings: Iterable[Holding], side: Side) -> int:
    return sum(holding.lots(side) for holding in holdings)


def net(
    holdings: Sequence[Holding], consents: Collection[str]
) -> tuple[tuple[Holding, ...], list[Offset]]:
    """What is left to deliver, and how. A customer who is not in `consents` is left as it is."""
    longs = {each.account: each.long for each in holdings}
    shorts = {each.account: each.short for each in holdings}
    firm = [each.account for each in holdings if not each.customer]
    customers = [each.account for each in holdings if each.customer and each.account in consents]
    offsets = []

    def pair(stage: Stage, buyers: list[str], sellers: list[str]) -> None:
        waiting = [account for account in reversed(sellers) if shorts[account]]
        for buyer in buyers:
            while longs[buyer] and waiting:
                seller = waiting[-1]
                lots = min(longs[buyer], shorts[seller])
                longs[buyer] -= lots
                shorts[seller] -= lots
                offsets.append(Offset(stage, buyer, seller, lots))
                if not shorts[seller]:
                    waiting.pop()

    for account in customers + firm:
        pair(Stage.WITHIN, [account], [account])
    pair(Stage.WITHIN, firm, firm)
    pair(Stage.CUSTOMERS, customers, customers)
    pair(Stage.FIRM, customers, firm)
    pair(Stage.FIRM, firm, customers)
    left = (replace(x, long=longs[x.account], short=shorts[x.account]) for x in holdings)
    return tuple(left), offsets
