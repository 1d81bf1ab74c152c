"""What is left to do when a delivered contract expires."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from terminal.core.contracts import Contract
from terminal.core.money import round_money
from terminal.core.orders import Side


@dataclass(frozen=True, slots=True, kw_only=True)
class Delivery:
    """One side of an expired position. It is paid between banks, not from the margin deposit."""

    symbol: str
    side: Side
    lots: int
    price: Decimal  # the final settlement price
    on: date
    pay: dict[str, Decimal]  # by currency
    receive: dict[str, Decimal]

    @classmethod
    def of(cls, contract: Contract, side: Side, lots: int, price: Decimal) -> "Delivery":
        """The long takes the base currency, and pays its value at `price` in the quoted one."""
        if contract.settlement_day is None:
            raise ValueError(f"{contract.symbol} has no delivery day")
        base = {contract.base: contract.unit * lots}
        quoted = {contract.currency: round_money(contract.value(price, lots), contract.currency)}
        pay, receive = (quoted, base) if side is Side.BUY else (base, quoted)
        return cls(
            symbol=contract.symbol,
            side=side,
            lots=lots,
            price=price,
            on=contract.settlement_day,
            pay=pay,
            receive=receive,
        )
