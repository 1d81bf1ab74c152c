"""Futures by daily variation, options by premium, and one margin estimate for both."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from typing import Any, ClassVar

from terminal.core.contracts import Contract
from terminal.core.events import Settled
from terminal.core.ledger import DayLog, Ledger, Realised
from terminal.core.money import ZERO, round_money
from terminal.core.orders import Fill, Side
from terminal.core.positions import Pnl
from terminal.core.statements import Line
from terminal.venues.futures.clearing import FuturesClearing
from terminal.venues.jpx.calendar import Calendar
from terminal.venues.jpx.listing import YEN
from terminal.venues.options.scan import Holding, Outcome, Scan
from terminal.venues.options.venue import Premium
from terminal.venues.venue import Valuation


@dataclass(frozen=True, slots=True)
class _Futures:
    """The exchange as the clearing of futures needs it."""

    code: str
    find: Callable[[str], Contract | None]
    calendar: Calendar

    def contract(self, symbol: str) -> Contract | None:
        return self.find(symbol)

    def fee(self, contract: Contract) -> Decimal:
        return ZERO

    def delivers(self, contract: Contract) -> bool:
        return True

    def trading_day(self, at: datetime) -> date:
        return self.calendar.trading_day(at)

    def margin_deadline(self, day: date) -> datetime:
        return self.calendar.payment_time(self.calendar.shift(day, 1))


class JpxClearing(FuturesClearing):
    """A series' line shows its P&L. Its chain's line holds the premium: what is still to be paid
    or received as `realised`, and what the open lots cost as `unrealised`.
    """

    citations: ClassVar[Mapping[str, str]] = {
        **FuturesClearing.citations,
        "closed": "JGB Options Rule 61",
        "base": "Estimate by scenario scan; JGB Options Rule 54",
        "required": "Estimate by scenario scan; JGB Options Rule 54",
        "shortfall": "JGB Options Rules 61, 62",
    }

    def __init__(
        self,
        data: Mapping[str, Any],
        find: Callable[[str], Contract | None],
        chain_of: Callable[[Contract], Contract],
        calendar: Calendar,
    ) -> None:
        super().__init__(_Futures(data["code"], find, calendar))
        self._find, self._chain_of, self._calendar = find, chain_of, calendar
        self._settings, self._scan = data["clearing"], Scan(data["scan"])

    def settle(self, ledger: Ledger, settled: Settled, valuation: Valuation) -> None:
        contracts = self._contracts(ledger)
        for contract in contracts:
            if contract.underlying is None:
                self._mark(ledger, contract, settled)
            else:
                _roll(ledger, contract, settled.prices.get(contract.symbol))
        stated = (line.symbol for each in ledger.statements.values() for line in each.lines)
        ledger.closed = {}
        ledger.short_before = {key: old for key, old in ledger.statements.items() if old.shortfall}
        if contracts or any(self._find(symbol) for symbol in (*ledger.today, *stated)):
            self._close(ledger, settled.day, valuation)

    def restate(
        self,
        ledger: Ledger,
        series: Contract,
        old: Fill | None,
        new: Fill | None,
        valuation: Valuation,
    ) -> bool:
        """Give-ups, and open or close, are taken after the day ends. Its close is drawn up again,
        with the evening's trades set aside meanwhile, so that premium keeps its due date.
        """
        fill, log = old or new, ledger.closed.get(series.symbol)
        if fill is None or not series.option or not self._is_late(fill, log, was_booked=bool(old)):
            return False
        evening = {c: ledger.rewind(s) for s in list(ledger.today) if (c := self._find(s))}
        ledger.today |= ledger.closed
        ledger.swap(series, old, new)
        _roll(ledger, series, valuation.mid(series.symbol))
        ledger.realised = [
            r
            for r in ledger.realised
            if not (r.day == fill.day and (c := self._find(r.symbol)) and c.is_chain)
        ]
        ledger.statements |= ledger.short_before  # an older shortfall keeps its deadline
        self._close(ledger, fill.day, valuation)
        for contract, entries in evening.items():
            for entry in entries:
                ledger.book(contract, entry)
        return True

    def scan(self, ledger: Ledger, product: str, valuation: Valuation) -> list[Outcome]:
        held = (c for c in self._contracts(ledger) if ledger.position(c.symbol).lots)
        holdings = [_holding(ledger, c, valuation) for c in held if c.product == product]
        return self._scan.outcomes(holdings)

    def _is_late(self, fill: Fill, log: DayLog | None, *, was_booked: bool) -> bool:
        if was_booked:
            return log is not None and fill in log.entries
        paid = self._calendar.payment_time(self._calendar.shift(fill.day, 1))
        return self._calendar.day_ends(fill.day) <= fill.at < paid

    def _close(self, ledger: Ledger, day: date, valuation: Valuation) -> None:
        """Fixes the day's premium, and draws up its statement."""
        for record in ledger.realised:
            if record.amount is None and (series := self._find(record.symbol)) and series.option:
                record.amount = ZERO  # the money moves as premium
                record.due = self._due(ledger, record.day).date()
        for premium in list(self._todays_premiums(ledger)):
            ledger.realised.append(
                Realised(
                    symbol=premium.chain,
                    day=premium.day,
                    currency=YEN,
                    amount=premium.amount,
                    due=premium.due.date(),
                )
            )
        logs = {c: ledger.today.pop(s) for s in list(ledger.today) if (c := self._find(s))}
        ledger.closed = {contract.symbol: log for contract, log in logs.items() if contract.option}
        ledger.state(self._venue.code, day, self.lines(ledger, valuation), self._due(ledger, day))

    def lines(self, ledger: Ledger, valuation: Valuation) -> list[Line]:
        bonds: dict[str, list[Contract]] = defaultdict(list)
        for contract in self._contracts(ledger):
            bonds[contract.product].append(contract)
        return [line for each in bonds.values() for line in self._bond(ledger, each, valuation)]

    def premiums(self, ledger: Ledger) -> list[Premium]:
        fixed = [
            Premium(r.symbol, r.day, r.amount, r.currency, self._calendar.payment_time(r.due))
            for r in ledger.realised
            if r.amount and r.due and not r.paid and (c := self._find(r.symbol)) and c.is_chain
        ]
        return sorted([*fixed, *self._todays_premiums(ledger)], key=lambda p: (p.due, p.chain))

    def _todays_premiums(self, ledger: Ledger) -> Iterator[Premium]:
        """Worked out from the trades, so that one which is taken out leaves no premium behind."""
        amounts: dict[tuple[str, date], Decimal] = defaultdict(Decimal)
        for symbol, log in ledger.today.items():
            if (series := self._find(symbol)) and series.option:
                for fill in log.entries:
                    if isinstance(fill, Fill):
                        cost = series.value(fill.price, fill.side.sign * fill.quantity)
                        amounts[self._chain_of(series).symbol, fill.day] -= cost
        for (chain, day), amount in amounts.items():
            if amount:
                yield Premium(chain, day, round_money(amount, YEN), YEN, self._due(ledger, day))

    def _due(self, ledger: Ledger, day: date) -> datetime:
        """Rule 61."""
        key = "non_resident_payment_days" if ledger.account.non_resident else "payment_days"
        return self._calendar.payment_time(self._calendar.shift(day, self._settings[key]))

    def _bond(self, ledger: Ledger, contracts: list[Contract], valuation: Valuation) -> list[Line]:
        """The lines of one bond. Its margin stands on the line of its largest position, and is
        at least what has been published for the options that it is short of.
        """
        lines, holdings = [], []
        due: dict[str, Decimal] = defaultdict(Decimal)
        cost: dict[str, Decimal] = defaultdict(Decimal)
        value = ZERO  # of the options
        for premium in self.premiums(ledger):
            if (chain := self._find(premium.chain)) and chain.product == contracts[0].product:
                due[premium.chain] += premium.amount
        for contract in contracts:
            if contract.is_chain:
                continue
            if contract.option:
                line, month = _series(ledger, contract, valuation), self._chain_of(contract).symbol
                lots = ledger.position(contract.symbol).lots
                paid = sum((contract.value(x.price, x.side.sign * x.quantity) for x in lots), ZERO)
                due[month] -= line.realised
                cost[month] += round_money(paid, YEN)
                value += round_money(paid, YEN) + line.unrealised
            else:
                line = replace(self._line(ledger, contract, valuation), base=ZERO)
            lines.append(line)
            if line.long or line.short:
                holdings.append(_holding(ledger, contract, valuation))
        locked = max(ZERO, value)  # it covers this bond's risk, and nothing else
        if holdings:
            largest = max(
                lines, key=lambda x: (x.margin_rate * (x.long + x.short), x.short, x.long)
            )
            written = (each for each in holdings if each.contract.option)
            least = sum((valuation.margin(x.contract.symbol) * x.short for x in written), ZERO)
            base = round_money(max(least, self._scan.risk(holdings) - locked), YEN)
            lines[lines.index(largest)] = replace(largest, base=base, locked=locked)
        return lines + [
            Line(symbol=month, currency=YEN, realised=amount, unrealised=cost[month])
            for month, amount in due.items()
            if amount or cost[month]
        ]


def _roll(ledger: Ledger, series: Contract, price: Decimal | None) -> None:
    if price is not None:
        position = ledger.position(series.symbol)
        position.lots = [lot.rolled(price, ZERO) for lot in position.lots]


def _series(ledger: Ledger, series: Contract, valuation: Valuation) -> Line:
    position = ledger.position(series.symbol)
    exits = {side: valuation.exit_price(series.symbol, side) for side in Side}
    held = Pnl()
    for lot in position.lots:
        pnl = lot.pnl(series.multiplier, exits[lot.side])
        moved = Pnl(daily=pnl.closing) if lot.carry else Pnl(first_day=pnl.closing)
        held += replace(pnl, closing=ZERO) + moved
    closed = sum(
        (r.pnl for r in ledger.realised if r.symbol == series.symbol and not r.paid), Pnl()
    )
    return Line(
        symbol=series.symbol,
        currency=YEN,
        long=position.long,
        short=position.short,
        open=held,
        closed=closed,
        unrealised=round_money(held.total, YEN),
        realised=round_money(closed.total, YEN),
    )


def _holding(ledger: Ledger, contract: Contract, valuation: Valuation) -> Holding:
    """With no price to go by, an option is at its last mark and its future at the strike."""
    position, future = ledger.position(contract.symbol), contract.underlying or contract.symbol
    price = valuation.mid(contract.symbol)
    return Holding(
        contract=contract,
        long=position.long,
        short=position.short,
        price=position.lots[-1].mark if price is None else price,
        future=valuation.mid(future) or contract.strike or ZERO,
        margin=valuation.margin(future),
    )
