"""One account's cash, positions and closed P&L."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal

from terminal.core.accounts import Account, Closing
from terminal.core.contracts import Contract, venue_of
from terminal.core.deliveries import Delivery
from terminal.core.events import ClosedOut
from terminal.core.money import ZERO
from terminal.core.orders import Effect, Fill, Side
from terminal.core.positions import NO_PNL, Lot, Pnl, Position
from terminal.core.statements import Line, Statement


@dataclass(slots=True, kw_only=True)
class Realised:
    """One contract's closed P&L of one trading day, on its way into cash."""

    symbol: str
    day: date
    currency: str  # in which it is paid
    pnl: Pnl = NO_PNL  # in the contract's currency
    amount: Decimal | None = None  # fixed at that day's close
    due: date | None = None
    paid: bool = False  # in cash, but not yet on a statement


@dataclass(slots=True)
class DayLog:
    """One contract since its last close, so that a trade can be taken out as if never made."""

    opening: list[Lot]
    entries: list[Fill | ClosedOut] = field(default_factory=list)


@dataclass(slots=True)
class Ledger:
    account: Account
    cash: dict[str, Decimal] = field(default_factory=dict)
    advanced: dict[str, Decimal] = field(default_factory=dict)
    fees: dict[str, Decimal] = field(default_factory=dict)
    positions: dict[str, Position] = field(default_factory=dict)  # never flat
    realised: list[Realised] = field(default_factory=list)
    today: dict[str, DayLog] = field(default_factory=dict)
    closed: dict[str, DayLog] = field(default_factory=dict)  # of a day that can still be restated
    short_before: dict[str, Statement] = field(default_factory=dict)  # before that day's close
    statements: dict[str, Statement] = field(default_factory=dict)  # by currency, as of the close
    deliveries: list[Delivery] = field(default_factory=list)

    def position(self, symbol: str) -> Position:
        return self.positions.get(symbol) or Position(symbol)

    def open_lots(self, *, at_close: bool = False) -> dict[str, list[Lot]]:
        """By symbol: now, or as each contract's last close left them."""
        lots = {symbol: position.lots for symbol, position in self.positions.items()}
        if at_close:
            lots |= {symbol: log.opening for symbol, log in self.today.items()}
        return {symbol: list(each) for symbol, each in lots.items() if each}

    def credit(self, currency: str, amount: Decimal, *, advanced: bool = False) -> None:
        pool = self.advanced if advanced else self.cash
        pool[currency] = pool.get(currency, ZERO) + amount

    def charge(self, currency: str, fee: Decimal) -> None:
        self.fees[currency] = self.fees.get(currency, ZERO) + fee

    def book(self, contract: Contract, entry: Fill | ClosedOut) -> None:
        """Books a trade, or a close-out declared during its trading day."""
        position = self.position(contract.symbol)
        if contract.symbol not in self.today:
            self.today[contract.symbol] = DayLog(list(position.lots))
        self.today[contract.symbol].entries.append(entry)
        if isinstance(entry, Fill):
            self._trade(contract, position, entry)
        else:
            self.offset(contract, entry)

    def offset(self, contract: Contract, declared: ClosedOut, *, late: bool = False) -> None:
        """Closes long lots against short ones; if `late`, as they stood before the rollover."""
        position = self.position(contract.symbol)
        quantity = min(declared.quantity, position.long, position.short)
        lots = [lot for side in Side for lot in position.take(side, quantity, declared.lots)]
        if late:
            lots = [replace(lot, carry=lot.carry_before) for lot in lots]
        # Equal longs and shorts close at any one price for the same total.
        self.realise(contract, declared.day, (lot.pnl(contract.multiplier, ZERO) for lot in lots))
        self.keep(position)

    def unbook(self, contract: Contract, fill: Fill, day: date) -> None:
        """Takes a trade out. One from before the last close is offset at its own price."""
        log = self.today.get(contract.symbol)
        if log is None or fill not in log.entries:
            undone = Effect.OPEN if fill.effect is Effect.CLOSE else Effect.CLOSE
            opposite = replace(fill, id=f"{fill.id}R", side=fill.side.opposite, day=day)
            self.book(contract, replace(opposite, effect=undone, lot=fill.id))
        else:
            self.swap(contract, fill, None)

    def swap(self, contract: Contract, old: Fill | None, new: Fill | None) -> None:
        """Books the day again with `new` in the place of `old`, or last. Either may be None."""
        entries = [new if entry == old else entry for entry in self.rewind(contract.symbol)]
        for entry in filter(None, entries if old else [*entries, new]):
            self.book(contract, entry)

    def rewind(self, symbol: str) -> list[Fill | ClosedOut]:
        """Undoes all that was booked since the contract's last close, and returns it."""
        log = self.today.pop(symbol, None)
        if log is None:
            return []
        self.realised = [
            r for r in self.realised if r.symbol != symbol or r.day < log.entries[0].day
        ]
        position = Position(symbol)
        for lot in log.opening:
            position.add(lot)
        self.keep(position)
        return log.entries

    def realise(self, contract: Contract, day: date, parts: Iterable[Pnl]) -> None:
        """Adds to a day's closed P&L, whose amount is then to be fixed again."""
        for pnl in parts:
            record = self._record(contract, day)
            record.pnl += pnl
            record.amount = None

    def keep(self, position: Position) -> None:
        if position.lots:
            self.positions[position.symbol] = position
        else:
            self.positions.pop(position.symbol, None)

    def pay(self, venue: str, day: date) -> None:
        """Moves the closed P&L that is due by `day` into cash."""
        for record in self.realised:
            if record.paid or record.amount is None or venue_of(record.symbol) != venue:
                continue
            if record.due is not None and record.due <= day:
                self.credit(record.currency, record.amount)
                record.paid = True

    def state(self, venue: str, day: date, lines: list[Line], deadline: datetime) -> None:
        """Draws up the statements of one exchange's close. Other exchanges' lines stand."""
        self.today = {s: log for s, log in self.today.items() if venue_of(s) != venue}
        self.realised = [r for r in self.realised if not (r.paid and venue_of(r.symbol) == venue)]
        stated = [line for statement in self.statements.values() for line in statement.lines]
        standing = [line for line in stated if venue_of(line.symbol) != venue]
        touched = {line.currency for line in lines}
        for currency, statement in self.draw_up(standing + lines).items():
            old = self.statements.get(currency)
            # What another exchange has paid since its own close is still in its lines.
            early = (r.amount or ZERO for r in self.realised if r.paid and r.currency == currency)
            statement = replace(statement, cash=statement.cash - sum(early, ZERO))
            if old and old.day and statement.lines and currency not in touched:
                self.statements[currency] = replace(statement, day=old.day, deadline=old.deadline)
            elif (
                old and statement.shortfall and old.shortfall > max(ZERO, statement.cash - old.cash)
            ):
                # A shortfall that was not paid in keeps the deadline of the close that found it.
                self.statements[currency] = replace(statement, day=day, deadline=old.deadline)
            else:
                self.statements[currency] = replace(statement, day=day, deadline=deadline)

    def draw_up(self, lines: list[Line]) -> dict[str, Statement]:
        """Statements, by currency, of the present cash and these lines."""
        used = [*self.cash, *self.advanced, *self.fees, *(line.currency for line in lines)]
        return {c: self.statement(c, lines) for c in dict.fromkeys([*used, *self.statements])}

    def statement(self, currency: str, lines: list[Line]) -> Statement:
        return Statement(
            account=self.account.id,
            currency=currency,
            cash=self.cash.get(currency, ZERO),
            advanced=self.advanced.get(currency, ZERO),
            fees=self.fees.get(currency, ZERO),
            lines=tuple(line for line in lines if line.currency == currency),
        )

    def _trade(self, contract: Contract, position: Position, fill: Fill) -> None:
        closed = []
        if self.account.closing is Closing.FIFO:
            closed = position.take(fill.side.opposite, fill.quantity)
        elif fill.effect is Effect.CLOSE:
            closed = position.take(fill.side.opposite, fill.quantity, [fill.lot or ""])
        self.realise(contract, fill.day, (x.pnl(contract.multiplier, fill.price) for x in closed))
        if rest := fill.quantity - sum(lot.quantity for lot in closed):
            position.add(Lot.of(fill, rest))
        self.keep(position)

    def _record(self, contract: Contract, day: date) -> Realised:
        for record in reversed(self.realised):
            if (record.symbol, record.day, record.paid) == (contract.symbol, day, False):
                return record
        record = Realised(symbol=contract.symbol, day=day, currency=contract.margin_currency)
        self.realised.append(record)
        return record
