"""How much of each currency the positions on all exchanges are long or short of."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal

from terminal.core.deliveries import Delivery
from terminal.core.money import ZERO
from terminal.desk.delivery.feature import Deliveries
from terminal.desk.desk import Desk
from terminal.venues.delivery.procedure import is_currency


@dataclass(frozen=True, slots=True)
class Exposure:
    currency: str
    positions: Decimal
    deliveries: Decimal  # of expired months, still to be received or, if negative, paid
    value: Decimal | None  # of `net`, in the firm's currency; None with no rate

    @property
    def net(self) -> Decimal:
        return self.positions + self.deliveries


def exposures(desk: Desk, accounts: Collection[str]) -> list[Exposure]:
    """A long lot is long its unit of the base currency, and short that unit's market value."""
    held, due = _positions(desk, accounts), _deliveries(desk, accounts)
    return [
        Exposure(code, held[code], due[code], desk.margin.in_firm_currency(net, code))
        for code in sorted({*held, *due})
        if (net := held[code] + due[code]) or held[code]
    ]


def _positions(desk: Desk, accounts: Collection[str]) -> defaultdict[str, Decimal]:
    lots: defaultdict[str, int] = defaultdict(int)
    traded_at = {}
    for account in accounts:
        for symbol, position in desk.books.ledgers[account].positions.items():
            lots[symbol] += position.net
            traded_at[symbol] = position.lots[-1].mark
    amounts: defaultdict[str, Decimal] = defaultdict(lambda: ZERO)
    marks = desk.prices.marks()
    for symbol, net in lots.items():
        if is_currency(contract := desk.venues.contract(symbol)):
            amounts[contract.base] += contract.unit * net
            price = marks.mid(symbol) or traded_at[symbol]
            amounts[contract.currency] -= contract.value(price, net)
    return amounts


def _deliveries(desk: Desk, accounts: Collection[str]) -> defaultdict[str, Decimal]:
    amounts: defaultdict[str, Decimal] = defaultdict(lambda: ZERO)
    for case in desk.feature(Deliveries).cases():
        for side in case.pending_sides if case.final else ():
            lots = sum(each.lots(side) for each in case.left if each.account in accounts)
            delivery = Delivery.of(case.contract, side, lots, case.price)
            for sign, moved in ((1, delivery.receive), (-1, delivery.pay)):
                for code, amount in moved.items():
                    amounts[code] += sign * amount
    return amounts
