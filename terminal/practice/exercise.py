"""Exercise, assignment and expiry of options."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import TYPE_CHECKING

from terminal.api.base import Command
from terminal.api.exercise import (
    Choice,
    ExerciseClosed,
    ExerciseSuspended,
    Fate,
    Instructed,
    InstructExercise,
    InstructionWithdrawn,
    OptionsEnded,
    Register,
    SuspendExercise,
    WithdrawInstruction,
    deadline,
)
from terminal.api.trades import TradeCancelled
from terminal.core.accounts import User
from terminal.core.contracts import Contract, OptionKind
from terminal.core.events import Event, Traded, TradeReversed
from terminal.core.money import ZERO
from terminal.core.orders import Effect, Fill, Origin, Side
from terminal.core.shares import pro_rata
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.practice.department import Department, Handler
from terminal.practice.memos import Matched
from terminal.venues.options.strategies import intrinsic
from terminal.venues.options.venue import options_venue
from terminal.venues.venue import Milestone

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange


class ExerciseOffice(Department):
    """The holder gets the futures at once. Writers are assigned when the day's deadline passes."""

    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self._register = Register(exchange.books)
        self._expiries: dict[str, datetime] = {}  # of the series that have traded
        self._due: datetime | None = None
        # By series: the lots of each trade between members, under both its fills' ids.
        self._crossed: dict[str, dict[tuple[str, str], int]] = defaultdict(dict)
        self._unpaired: Fill | None = None

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {
            InstructExercise: self._instruct,
            WithdrawInstruction: self._withdraw,
            SuspendExercise: self._suspend,
        }

    def apply(self, event: Event) -> None:
        self._register.apply(event)
        match event:
            case Traded(fill=fill) if fill.origin is not Origin.EXERCISE:
                series = self.exchange.venues.contract(fill.symbol)
                if series.option and (venue := options_venue(self.exchange.venues[series.venue])):
                    self._pair(fill)
                    self._expiries[fill.symbol] = ends = venue.expires_at(series)
                    self._due = min(ends, self._due or ends)
            case TradeCancelled(fill=fill):
                trades = self._crossed[fill.symbol].items()
                self._crossed[fill.symbol] = {ids: n for ids, n in trades if fill.id not in ids}
            case Matched():
                self._unpaired = None
            case Instructed() | InstructionWithdrawn() | ExerciseClosed():
                if isinstance(event, ExerciseClosed) and event.expired:
                    self._expiries.pop(event.symbol, None)
                    self._crossed.pop(event.symbol, None)
                self._due = min((at for _, at in self._deadlines()), default=None)

    def next_due(self) -> datetime | None:
        return self._due

    def on_time(self, at: datetime) -> None:
        for symbol in sorted({symbol for symbol, due in self._deadlines() if due <= at}):
            series = self.exchange.venues.contract(symbol)
            exercised = self._register.lots(Choice.EXERCISE, symbol)
            if symbol in self._expiries and self._expiries[symbol] <= at:
                self._expire(series, exercised)
            else:
                assign(self.exchange, series, exercised)
                self.exchange.emit(ExerciseClosed(at=at, symbol=symbol))

    def _deadlines(self) -> Iterator[tuple[str, datetime]]:
        yield from self._expiries.items()
        yield from ((item.symbol, item.deadline) for item in self._register.standing.values())

    def _pair(self, fill: Fill) -> None:
        """The two sides of a trade between members are booked one after the other."""
        other, self._unpaired = self._unpaired, fill
        if other and other.side is not fill.side and _terms(other) == _terms(fill):
            self._crossed[fill.symbol][other.id, fill.id] = fill.quantity
            self._unpaired = None

    def _expire(self, series: Contract, exercised: int) -> None:
        """Outside participants hold what members sold them, and never decline."""
        exchange, symbol = self.exchange, series.symbol
        price = exchange.books.settlements.get(series.underlying or "")
        if price is not None and intrinsic(series, price):
            longs, shorts = held(exchange, symbol, Side.BUY), held(exchange, symbol, Side.SELL)
            crossed = sum(self._crossed[symbol].values())
            with_members = min(crossed, sum(longs.values()) + exercised)
            exercised += max(0, sum(shorts.values()) - with_members)
            for account, lots in longs.items():
                lots = max(0, lots - self._register.lots(Choice.DECLINE, symbol, account))
                _end(exchange, account, series, Side.BUY, lots, Fate.EXERCISED)
                exercised += lots
        assign(exchange, series, exercised)
        for side in Side:
            for account, lots in held(exchange, symbol, side).items():
                _end(exchange, account, series, side, lots, Fate.LAPSED)
        exchange.emit(ExerciseClosed(at=exchange.now, symbol=symbol, expired=True, price=price))

    def _instruct(self, command: InstructExercise, user: User) -> Iterable[Violation]:
        exchange = self.exchange

        def act() -> list[Violation]:
            if found := list(self._register.check(command, user, exchange.now)):
                return found
            series = exchange.venues.contract(command.symbol)
            venue = options_venue(exchange.venues[series.venue])
            until = deadline(venue, series, command.choice, exchange.now) if venue else None
            assert isinstance(until, datetime)  # the check has seen to it
            fills: tuple[str, ...] = ()
            if command.choice is Choice.EXERCISE:
                fills = _book(exchange, command.account, series, Side.BUY, command.quantity)
            terms = command.model_dump()
            exchange.emit(
                Instructed(at=exchange.now, deadline=until, fills=fills, by=user.name, **terms)
            )
            return []

        if exchange.ledger(command.account, user) is None:
            return self._register.check(command, user, exchange.now)
        return exchange.once(f"exercise\n{command.account}\n{command.id}", act)

    def _withdraw(self, command: WithdrawInstruction, user: User) -> Iterable[Violation]:
        exchange, now, account = self.exchange, self.exchange.now, command.account

        def act() -> list[Violation]:
            if found := list(self._register.check_withdrawal(command, user, now)):
                return found
            item = self._register.standing[account, command.id]
            agenda = exchange.venues[item.symbol].agenda(now)
            day = next(a.day for a in agenda if a.milestone is Milestone.SETTLEMENT)
            for fill in reversed(item.fills):
                exchange.emit(TradeReversed(at=now, account=account, fill_id=fill, day=day))
            exchange.emit(InstructionWithdrawn(at=now, account=account, id=item.id, by=user.name))
            return []

        if exchange.ledger(account, user) is None:
            return self._register.check_withdrawal(command, user, now)
        return exchange.once(f"exercise-withdrawal\n{account}\n{command.id}", act)

    def _suspend(self, command: SuspendExercise, user: User) -> Iterator[Violation]:
        contract = self.exchange.venues.find(command.symbol or "")
        if command.symbol and not (contract and (contract.option or contract.is_chain)):
            text = Message("“{symbol}” is not an option series or month.", symbol=command.symbol)
            yield Violation(Code.SYMBOL, "symbol", "Practice exchange", text)
        else:
            self.exchange.emit(ExerciseSuspended(at=self.exchange.now, **command.model_dump()))


def held(exchange: "Exchange", symbol: str, side: Side) -> dict[str, int]:
    """The long, or the short, lots of each account that has some."""
    ledgers = exchange.books.ledgers.items()
    return {id: lots for id, ledger in ledgers if (lots := ledger.position(symbol).held(side))}


def assign(exchange: "Exchange", series: Contract, lots: int) -> None:
    """Pro rata to members' shorts, then to each member's accounts. Outsiders take the rest."""
    members: dict[str, dict[str, int]] = defaultdict(dict)
    for account, short in held(exchange, series.symbol, Side.SELL).items():
        members[exchange.books.ledgers[account].account.member][account] = short
    totals = {member: sum(accounts.values()) for member, accounts in members.items()}
    for member, share in pro_rata(min(lots, sum(totals.values())), totals).items():
        for account, assigned in pro_rata(share, members[member]).items():
            _end(exchange, account, series, Side.SELL, assigned, Fate.ASSIGNED)


def _end(
    exchange: "Exchange", account: str, series: Contract, side: Side, lots: int, fate: Fate
) -> None:
    if lots:
        fills = _book(exchange, account, series, side, lots, lapses=fate is Fate.LAPSED)
        ended = OptionsEnded(
            at=exchange.now,
            account=account,
            symbol=series.symbol,
            quantity=lots,
            fate=fate,
            fills=fills,
        )
        exchange.emit(ended)


def _book(
    exchange: "Exchange",
    account: str,
    series: Contract,
    side: Side,
    lots: int,
    *,
    lapses: bool = False,
) -> tuple[str, ...]:
    """Closes the lots held on `side` at no premium and, unless they lapse, trades the future."""
    origin, free = Origin.EXERCISE, ZERO.quantize(series.tick)
    fills = [
        exchange.trade(
            account, series.symbol, side.opposite, lots, free, origin=origin, effect=Effect.CLOSE
        )
    ]
    if not lapses and series.underlying and series.strike:
        side = side if series.option is OptionKind.CALL else side.opposite
        fills.append(
            exchange.trade(account, series.underlying, side, lots, series.strike, origin=origin)
        )
    return tuple(fill.id for fill in fills)


def _terms(fill: Fill) -> tuple[object, ...]:
    return fill.symbol, fill.quantity, fill.price, fill.at
