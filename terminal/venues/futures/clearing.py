"""Daily variation margin, initial margin, fees and final settlement."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import ClassVar, Protocol

from terminal.core.accounts import AccountKind
from terminal.core.contracts import Contract, venue_of
from terminal.core.deliveries import Delivery
from terminal.core.events import ClosedOut, Settled
from terminal.core.ledger import Ledger
from terminal.core.money import ZERO, round_money
from terminal.core.orders import Fill, Side
from terminal.core.positions import Pnl, Position
from terminal.core.statements import Line
from terminal.core.violations import Violation
from terminal.venues.venue import Valuation

_ORDER_MARGIN = "Firm rule: order margin"


class Cleared(Protocol):
    """What clearing asks of its exchange."""

    @property
    def code(self) -> str: ...

    def contract(self, symbol: str) -> Contract | None: ...

    def fee(self, contract: Contract) -> Decimal: ...

    def delivers(self, contract: Contract) -> bool: ...

    def trading_day(self, at: datetime) -> date:
        """The one in progress, or else the next."""

    def margin_deadline(self, day: date) -> datetime:
        """By when the shortfall of that day's close is due."""


class FuturesClearing:
    """Every close pays each lot's move into cash, so only P&L since a lot's mark is outstanding."""

    citations: ClassVar[Mapping[str, str]] = {"order-margin": _ORDER_MARGIN}

    def __init__(self, venue: Cleared) -> None:
        self._venue = venue

    def book(self, ledger: Ledger, contract: Contract, fill: Fill) -> None:
        ledger.book(contract, fill)
        if fee := self._venue.fee(contract):
            ledger.charge(contract.margin_currency, fee * fill.quantity)

    def settle(self, ledger: Ledger, settled: Settled, valuation: Valuation) -> None:
        code, contracts = self._venue.code, self._contracts(ledger)
        for contract in contracts:
            self._mark(ledger, contract, settled)
        stated = (line.symbol for each in ledger.statements.values() for line in each.lines)
        # An account with no business here keeps the statements of the exchanges that it uses.
        if contracts or any(venue_of(symbol) == code for symbol in (*stated, *ledger.today)):
            lines = [self._line(ledger, contract, valuation) for contract in contracts]
            ledger.state(code, settled.day, lines, self._venue.margin_deadline(settled.day))

    def lines(self, ledger: Ledger, valuation: Valuation) -> list[Line]:
        return [self._line(ledger, contract, valuation) for contract in self._contracts(ledger)]

    def order_margin_rule(self, ledger: Ledger) -> str | None:
        account = ledger.account
        needed = account.kind is AccountKind.CUSTOMER and not account.professional
        return _ORDER_MARGIN if needed else None

    def close_out_day(self, contract: Contract, at: datetime) -> date | Violation:
        return self._venue.trading_day(at)

    def close_out_fee(self, ledger: Ledger, declared: ClosedOut) -> Decimal:
        return ZERO

    def close_out(
        self, ledger: Ledger, contract: Contract, declared: ClosedOut, valuation: Valuation
    ) -> None:
        ledger.book(contract, declared)

    def _contracts(self, ledger: Ledger) -> list[Contract]:
        """Those held, or closed since the last close."""
        unpaid = (record.symbol for record in ledger.realised if not record.paid)
        symbols = dict.fromkeys([*ledger.positions, *unpaid])
        ours = (symbol for symbol in symbols if venue_of(symbol) == self._venue.code)
        return [contract for symbol in ours if (contract := self._venue.contract(symbol))]

    def _mark(self, ledger: Ledger, contract: Contract, settled: Settled) -> None:
        position, price = ledger.position(contract.symbol), settled.prices.get(contract.symbol)
        variation = _closed(ledger, contract.symbol)
        for record in ledger.realised:
            record.paid |= record.symbol == contract.symbol
        if price is not None:
            variation += sum(lot.pnl(contract.multiplier, price).closing for lot in position.lots)
            position.lots = [lot.rolled(price, ZERO, paid=True) for lot in position.lots]
        ledger.credit(contract.margin_currency, round_money(variation, contract.margin_currency))
        if position.lots and (contract.last_trading_day or date.max) <= settled.day:
            self._expire(ledger, contract, position)

    def _expire(self, ledger: Ledger, contract: Contract, position: Position) -> None:
        """Longs and shorts that stand side by side are both delivered: netting is an election."""
        if self._venue.delivers(contract):
            price = position.lots[-1].mark
            held = ((side, position.held(side)) for side in Side)
            ledger.deliveries += [Delivery.of(contract, s, lots, price) for s, lots in held if lots]
        ledger.keep(Position(contract.symbol))

    def _line(self, ledger: Ledger, contract: Contract, valuation: Valuation) -> Line:
        symbol, currency = contract.symbol, contract.margin_currency
        position, closed = ledger.position(symbol), _closed(ledger, symbol)
        exits = {side: valuation.exit_price(symbol, side) for side in Side}
        held = Pnl()
        for lot in position.lots:
            moved = lot.pnl(contract.multiplier, exits[lot.side]).closing
            held += Pnl(daily=moved) if lot.carry else Pnl(first_day=moved)
        return Line(
            symbol=symbol,
            currency=currency,
            long=position.long,
            short=position.short,
            margin_rate=valuation.margin(symbol),
            base=valuation.margin(symbol) * max(position.long, position.short),
            open=held,
            closed=Pnl(closing=closed),
            unrealised=round_money(held.total, currency),
            realised=round_money(closed, currency),
        )


def _closed(ledger: Ledger, symbol: str) -> Decimal:
    unpaid = (r for r in ledger.realised if r.symbol == symbol and not r.paid)
    return sum((record.pnl.closing for record in unpaid), ZERO)
