"""What the option panels share: how estimates are written, and the way to the ticket."""

from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar

from terminal.core.contracts import Contract
from terminal.core.money import format_money
from terminal.core.orders import Duration, OrderRequest, Side
from terminal.core.text import Message
from terminal.desk.desk import Desk
from terminal.desk.greeks import Exposure
from terminal.desk.strategies import chains
from terminal.ui.kit import Column, Kind, Workbench
from terminal.venues.options.model import LOWEST_VOLATILITY
from terminal.venues.options.venue import OptionsVenue, options_venue

R = TypeVar("R")


def venue_for(desk: Desk, contract: Contract) -> OptionsVenue:
    venue = options_venue(desk.venues[contract.venue])
    assert venue is not None  # only such a venue lists options
    return venue


def month(chain: Contract) -> str:
    return chain.symbol.split(":")[2]


def chain_near(desk: Desk, contract: Contract, present: Contract | None) -> Contract | None:
    """The listed month that goes with a contract. `present` stays where the contract allows."""
    listed = chains(desk)
    first = desk.venues.contract(contract.legs[0].symbol) if contract.legs else contract
    if first.underlying:
        wanted = [c for c in listed if c == venue_for(desk, first).chain(first)]
    else:
        wanted = [c for c in listed if c.underlying == first.symbol]
    same_bond = [c for c in listed if (c.venue, c.product) == (first.venue, first.product)]
    choices = wanted or same_bond or listed
    return present if present in choices else next(iter(choices), None)


def fill_ticket(
    bench: Workbench, symbol: str, side: Side, price: Decimal | None, lots: int = 1
) -> None:
    request = OrderRequest(
        account=bench.account,
        symbol=symbol,
        side=side,
        quantity=lots,
        price=price,
        duration=Duration.DAY,
    )
    bench.prefill.emit(request)


def figure(value: float | None, places: int, *, signed: bool = False) -> str:
    """What rounds to nothing has no sign."""
    if value is None:
        return ""
    rounded = round(value, places) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''},.{places}f}"


def percent(volatility: float | None) -> str:
    return "" if volatility is None or volatility <= LOWEST_VOLATILITY else f"{volatility:.2%}"


def money(amount: float, currency: str) -> str:
    return format_money(Decimal(amount), currency, signed=True)


def exposure_columns(
    of: Callable[[R], Exposure | None], currency: Callable[[R], str]
) -> list[Column[R]]:
    def column(title: Message, tip: Message, write: Callable[[Exposure, str], str]) -> Column[R]:
        def text(row: R) -> str:
            exposure = of(row)
            return write(exposure, currency(row)) if exposure else ""

        return Column(title, text, Kind.NUMBER, tip=lambda _: tip)

    return [
        column(
            Message("Delta"),
            Message("In lots of the future"),
            lambda e, _: figure(e.delta, 2, signed=True),
        ),
        column(
            Message("Gamma"),
            Message("The change in delta when the future rises by 1.00"),
            lambda e, _: figure(e.gamma, 2, signed=True),
        ),
        column(
            Message("Vega"),
            Message("The gain when volatility rises by one percentage point"),
            lambda e, unit: money(e.vega, unit),
        ),
        column(
            Message("Theta"),
            Message("The gain when one calendar day passes"),
            lambda e, unit: money(e.theta, unit),
        ),
    ]
