"""Part II of the TFX outline: rollover, conversion to yen, close-outs and margin."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import ROUND_DOWN, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from typing import Any, ClassVar

from terminal.core.accounts import AccountKind
from terminal.core.contracts import Contract
from terminal.core.events import ClosedOut, Settled
from terminal.core.ledger import Ledger
from terminal.core.money import ONE, ZERO, round_money
from terminal.core.orders import Fill, Side
from terminal.core.positions import NO_PNL, Pnl, Position
from terminal.core.statements import Line
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.tfx.calendar import Calendar
from terminal.venues.venue import Valuation

YEN = "JPY"
ROUNDINGS = {"toward-zero": ROUND_DOWN, "down": ROUND_FLOOR, "half-up": ROUND_HALF_UP}


def is_cross(contract: Contract) -> bool:
    return contract.currency != YEN


def _open_pnl(position: Position, contract: Contract, valuation: Valuation) -> Pnl:
    """An open lot's move since its mark is the revaluation that the close would make."""
    bid = valuation.exit_price(contract.symbol, Side.BUY) if position.long else None
    ask = valuation.exit_price(contract.symbol, Side.SELL) if position.short else None
    first_day = daily = swap = ZERO
    for lot in position.lots:
        pnl = lot.pnl(contract.multiplier, bid if lot.side is Side.BUY else ask)
        if lot.carry:
            first_day, daily = first_day + pnl.first_day, daily + pnl.daily + pnl.closing
            swap += pnl.swap
        else:
            first_day += pnl.closing
    return Pnl(first_day, daily, ZERO, swap)


class TfxClearing:
    citations: ClassVar[Mapping[str, str]] = {
        "cash": "TFX Outline II.4(1)①",
        "advanced": "TFX Outline II.4(2)④",
        "closed": "TFX Outline II.2(6), II.4(3)④",
        "open": "TFX Outline II.2(6)",
        "base": "TFX Outline II.4(1)②③",
        "required": "TFX Outline II.4(1)③",
        "order-margin": "TFX Outline II.4(5)②",
        "shortfall": "TFX Outline II.4(1)⑤, II.4(2)①",
        "withdrawable": "TFX Outline II.4(3)②",
        "block-application": "TFX Outline, Block trades 2(2); Enforcement Regulations 6-2(1)",
        "block-price": "TFX Outline, Block trades 2(6); Enforcement Regulations 6-2(2)",
        "block-notice": "TFX Enforcement Regulations 6-2(5)",
        "block-suspension": "TFX Outline, Block trades 2(10); Enforcement Regulations 6-4",
        "block-objection": "TFX Enforcement Regulations 6-3",
        "correction": "TFX Enforcement Regulations 5",
    }

    def __init__(
        self, data: Mapping[str, Any], contracts: Mapping[str, Contract], calendar: Calendar
    ) -> None:
        self._code: str = data["code"]
        self._contracts = contracts
        self._calendar = calendar
        settings = data["clearing"]
        self._rounding = ROUNDINGS[settings["yen_rounding"]]
        self._close_out_fee = Decimal(settings["close_out_fee"])
        self._grace = timedelta(minutes=settings["close_out_grace_minutes"])

    def book(self, ledger: Ledger, contract: Contract, fill: Fill) -> None:
        ledger.book(contract, fill)

    def settle(self, ledger: Ledger, settled: Settled, valuation: Valuation) -> None:
        for symbol, position in ledger.positions.items():
            if symbol in self._contracts:
                price, swap = settled.prices.get(symbol), settled.swaps.get(symbol, ZERO)
                position.lots = [lot.rolled(price or lot.mark, swap) for lot in position.lots]
        self._state(ledger, settled.day, valuation)

    def lines(self, ledger: Ledger, valuation: Valuation) -> list[Line]:
        unpaid = (record.symbol for record in ledger.realised if not record.paid)
        return [
            self._line(ledger, self._contracts[symbol], valuation)
            for symbol in dict.fromkeys([*ledger.positions, *unpaid])
            if symbol in self._contracts
        ]

    def order_margin_rule(self, ledger: Ledger) -> str | None:
        account = ledger.account
        needed = account.kind is AccountKind.CUSTOMER and not account.professional
        return "TFX Outline II.4(5)②" if needed else None

    def close_out_day(self, contract: Contract, at: datetime) -> date | Violation:
        hours = next(self._calendar.days(at - self._grace, is_cross(contract)))
        if at >= hours.pre_open:
            return hours.day
        message = Message(
            "Close-outs are taken until ten minutes after the close. Declare it from {time}.",
            time=hours.pre_open,
        )
        return Violation(Code.SESSION, "symbol", "TFX Outline II.1(3)", message)

    def close_out_fee(self, ledger: Ledger, declared: ClosedOut) -> Decimal:
        """Outline II.1(3): free for every pair of lots that a trade of the same day closes."""
        position = ledger.position(declared.symbol)
        picked = (position.pick(side, declared.quantity, declared.lots) for side in Side)
        fresh = sum(lot.quantity for lots in picked for lot in lots if lot.day == declared.day)
        return self._close_out_fee * max(0, declared.quantity - fresh)

    def close_out(
        self, ledger: Ledger, contract: Contract, declared: ClosedOut, valuation: Valuation
    ) -> None:
        if declared.fee:
            ledger.charge(YEN, declared.fee)
        if declared.at < self._calendar.hours(declared.day, cross=False).close:
            ledger.book(contract, declared)
        else:  # in the minutes after the close, so that day's statement is drawn up again
            ledger.offset(contract, declared, late=True)
            self._state(ledger, declared.day, valuation)

    def _state(self, ledger: Ledger, day: date, valuation: Valuation) -> None:
        for record in ledger.realised:
            if record.amount is None and record.symbol in self._contracts:
                rate = self._rate(self._contracts[record.symbol], valuation)
                if rate is not None:
                    record.amount = self._yen(record.pnl.total, rate)
                    record.due = self._calendar.settlement_time(record.day).date()
        deadline = self._calendar.settlement_time(day)
        ledger.state(self._code, day, self.lines(ledger, valuation), deadline)

    def _line(self, ledger: Ledger, contract: Contract, valuation: Valuation) -> Line:
        symbol = contract.symbol
        position = ledger.position(symbol)
        rate = self._rate(contract, valuation)
        held = _open_pnl(position, contract, valuation)
        closed, realised, margin = NO_PNL, ZERO, valuation.margin(symbol)
        for record in ledger.realised:
            if record.symbol == symbol and not record.paid:
                closed, fixed = closed + record.pnl, record.amount
                realised += self._yen(record.pnl.total, rate) if fixed is None else fixed
        return Line(
            symbol=symbol,
            currency=YEN,
            long=position.long,
            short=position.short,
            margin_rate=margin,
            base=margin * max(position.long, position.short),
            open=held,
            closed=closed,
            rate=rate,
            unrealised=self._yen(held.total, rate),
            realised=realised,
        )

    def _rate(self, contract: Contract, valuation: Valuation) -> Decimal | None:
        """Outline II.2(5): a Large cross converts at the Large yen pair, the rest at the other."""
        if not is_cross(contract):
            return ONE
        size = "-L" if contract.product.endswith("-L") else ""
        return valuation.mid(f"{self._code}:{contract.currency}/{YEN}{size}")

    def _yen(self, amount: Decimal, rate: Decimal | None) -> Decimal:
        return ZERO if rate is None else round_money(amount * rate, YEN, self._rounding)
