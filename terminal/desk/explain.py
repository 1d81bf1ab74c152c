"""Each margin figure of an account, with the sum that reaches it and the rule behind it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from functools import cached_property

from terminal.core.contracts import venue_of
from terminal.core.ledger import Ledger
from terminal.core.money import ZERO, format_money, plain
from terminal.core.positions import Pnl
from terminal.core.statements import Line, Statement
from terminal.core.text import Message
from terminal.venues.books import Books
from terminal.venues.requests import lot_margin, worst_case_lots
from terminal.venues.venue import Clearing


class Figure(StrEnum):
    CASH = "cash"
    ADVANCED = "advanced"
    CLOSED = "closed"
    OPEN = "open"
    PREMIUM = "premium"
    EQUITY = "equity"
    BASE = "base"
    REQUIRED = "required"
    ORDER_MARGIN = "order-margin"
    SHORTFALL = "shortfall"
    WITHDRAWABLE = "withdrawable"


NAMES = {
    Figure.CASH: Message("Cash"),
    Figure.ADVANCED: Message("Firm's advance"),
    Figure.CLOSED: Message("Closed P&L"),
    Figure.OPEN: Message("Open P&L"),
    Figure.PREMIUM: Message("Option premium"),
    Figure.EQUITY: Message("Equity"),
    Figure.BASE: Message("Base amount"),
    Figure.REQUIRED: Message("Requirement"),
    Figure.ORDER_MARGIN: Message("Order margin"),
    Figure.SHORTFALL: Message("Shortfall"),
    Figure.WITHDRAWABLE: Message("Withdrawable"),
}

RULES = {
    Figure.CASH: Message("Deposits less withdrawals, with the closed P&L that has settled."),
    Figure.ADVANCED: Message(
        "The firm's own money, deposited in a customer's place. The customer still owes it."
    ),
    Figure.CLOSED: Message("P&L of closed lots. It moves into cash on its settlement date."),
    Figure.OPEN: Message("What the open lots would make if closed now, swap points included."),
    Figure.PREMIUM: Message(
        "What the open options cost, with the premium that is still to be paid or received. It is "
        "not P&L: it makes up for the premium's move in cash."
    ),
    Figure.EQUITY: Message("Cash with all P&L. The margin ratio is equity over the base amount."),
    Figure.BASE: Message("For each product, the amount a lot times the larger of long and short."),
    Figure.REQUIRED: Message("The base amount, less gains and plus losses."),
    Figure.ORDER_MARGIN: Message(
        "The base amount if every live order filled, with the firm's add-on. Equity must cover it "
        "before an order goes, unless the account is exempt."
    ),
    Figure.SHORTFALL: Message("The requirement less cash. Only that found at a close falls due."),
    Figure.WITHDRAWABLE: Message(
        "Cash beyond the base amount and losses. Closed gains free cash but cannot be taken "
        "themselves, and open gains free nothing."
    ),
}


@dataclass(frozen=True, slots=True)
class Step:
    """One term of a sum."""

    what: Message
    amount: Decimal
    working: Message | None = None


class Workings:
    """The figures of one statement. Each is the sum of its steps."""

    def __init__(self, books: Books, ledger: Ledger, statement: Statement) -> None:
        self._books, self._ledger, self.statement = books, ledger, statement
        self.is_live = statement.day is None

    def amount(self, figure: Figure) -> Decimal:
        return sum((step.amount for step in self.steps(figure)), ZERO)

    def steps(self, figure: Figure) -> list[Step]:
        statement = self.statement
        sums: dict[Figure, Callable[[], Iterator[Step] | list[Step]]] = {
            Figure.CASH: lambda: [Step(Message("On deposit"), statement.cash)],
            Figure.ADVANCED: lambda: [Step(Message("On deposit"), statement.advanced)],
            Figure.CLOSED: self._closed,
            Figure.OPEN: self._open,
            Figure.PREMIUM: self._premium,
            Figure.EQUITY: self._equity,
            Figure.BASE: self._base,
            Figure.REQUIRED: self._required,
            Figure.ORDER_MARGIN: self._order_margin,
            Figure.SHORTFALL: self._shortfall,
            Figure.WITHDRAWABLE: self._withdrawable,
        }
        return list(sums[figure]())

    def citations(self, figure: Figure) -> list[str]:
        """The rule's number at each exchange that has a part in the statement."""
        cited = (clearing.citations.get(figure) for clearing in self._clearings)
        return list(filter(None, cited))

    @property
    def is_exempt(self) -> bool:
        """Whether its orders go with no order margin, as the house's and a professional's may."""
        return not any(clearing.order_margin_rule(self._ledger) for clearing in self._clearings)

    @cached_property
    def _exposed(self) -> list[str]:
        """The contracts in this currency with a position or a live order."""
        books, ledger = self._books, self._ledger
        return [
            symbol
            for symbol in sorted({*ledger.positions, *books.live_symbols(ledger.account.id)})
            if books.venues.contract(symbol).margin_currency == self.statement.currency
        ]

    @cached_property
    def _clearings(self) -> list[Clearing]:
        used = {*map(venue_of, self._exposed), *(venue_of(x.symbol) for x in self.statement.lines)}
        return [v.clearing for v in self._books.venues if v.code in used or not used]

    def _closed(self) -> Iterator[Step]:
        for line in self.statement.lines:
            if (line.realised or line.closed != Pnl()) and not _is_premium(self._books, line):
                yield Step(_symbol(line.symbol), line.realised, self._parts(line, line.closed))

    def _open(self) -> Iterator[Step]:
        for line in self.statement.lines:
            if line.long or line.short:
                yield Step(_symbol(line.symbol), line.unrealised, self._parts(line, line.open))

    def _premium(self) -> Iterator[Step]:
        for line in self.statement.lines:
            if _is_premium(self._books, line):
                yield Step(_symbol(line.symbol), line.unrealised, Message("Cost of the open lots"))
                working = Message("Premium not yet in cash, apart from closed P&L")
                yield Step(_symbol(line.symbol), line.realised, working)

    def _equity(self) -> Iterator[Step]:
        yield Step(NAMES[Figure.CASH], self.statement.cash)
        for figure, amount in beyond_cash(self._books, self.statement).items():
            if amount or figure is not Figure.PREMIUM:
                yield Step(NAMES[figure], amount)

    def _base(self) -> Iterator[Step]:
        for line in self.statement.lines:
            lots = max(line.long, line.short)
            if lots and line.base == lots * line.margin_rate:
                working = Message(
                    "{rate} × {lots}, the larger of {long} long and {short} short",
                    rate=self._money(line.margin_rate),
                    lots=lots,
                    long=line.long,
                    short=line.short,
                )
                yield Step(_symbol(line.symbol), line.base, working)
            elif lots or line.base:
                working = Message("By the exchange's own method, not by the lot")
                yield Step(_symbol(line.symbol), line.base, working)

    def _required(self) -> Iterator[Step]:
        yield Step(NAMES[Figure.BASE], self.statement.base)
        if self.statement.locked:
            yield Step(Message("Plus the value of bought options"), self.statement.locked)
        parts = beyond_cash(self._books, self.statement)
        yield Step(Message("Less closed P&L"), -parts[Figure.CLOSED])
        yield Step(Message("Less open P&L"), -parts[Figure.OPEN])
        if parts[Figure.PREMIUM]:
            yield Step(Message("Less option premium"), -parts[Figure.PREMIUM])

    def _order_margin(self) -> Iterator[Step]:
        total, books = ZERO, self._books
        for symbol in self._exposed:
            rate, lots = lot_margin(books, symbol), worst_case_lots(books, self._ledger, symbol)
            total += rate * lots
            working = Message(
                "{rate} × {lots}, if every live order filled", rate=self._money(rate), lots=lots
            )
            yield Step(_symbol(symbol), rate * lots, working)
        if add_on := self._ledger.account.add_on:
            working = Message(
                "{total} × {percent}%", total=self._money(total), percent=plain(add_on * 100)
            )
            yield Step(Message("Firm's add-on"), total * add_on, working)

    def _shortfall(self) -> Iterator[Step]:
        statement = self.statement
        yield Step(NAMES[Figure.REQUIRED], statement.required)
        yield Step(Message("Less cash"), -statement.cash)
        if statement.cash > statement.required:
            yield Step(Message("Never below zero"), statement.cash - statement.required)

    def _withdrawable(self) -> Iterator[Step]:
        statement = self.statement
        closed = beyond_cash(self._books, statement)[Figure.CLOSED]
        unpaid = Step(Message("Premium not yet in cash"), statement.realised - closed)
        steps = [
            Step(NAMES[Figure.CASH], statement.cash),
            Step(NAMES[Figure.CLOSED], closed),
            *([unpaid] if unpaid.amount else []),
            Step(
                Message("Open P&L, if a loss"), min(ZERO, statement.unrealised - statement.locked)
            ),
            Step(Message("Less the base amount"), -statement.base),
        ]
        kept = self.amount(Figure.ORDER_MARGIN) - statement.base if self.is_live else ZERO
        if kept > 0:
            steps.append(Step(Message("Less live orders and the add-on"), -kept))
        yield from steps
        free = sum((step.amount for step in steps), ZERO)
        most = max(ZERO, min(free, statement.cash))
        if self.is_live and not statement.is_priced:
            yield Step(Message("Nothing while a price is missing"), -free)
        elif most < free:
            yield Step(Message("Never more than cash"), most - free)
        elif most > free:
            yield Step(Message("Never below zero"), most - free)

    def _parts(self, line: Line, pnl: Pnl) -> Message:
        currency = self._books.venues.contract(line.symbol).currency
        parts = Message(
            "first day {first}, daily {daily}, closing {closing}, swap {swap}",
            first=format_money(pnl.first_day, currency, signed=True),
            daily=format_money(pnl.daily, currency, signed=True),
            closing=format_money(pnl.closing, currency, signed=True),
            swap=format_money(pnl.swap, currency, signed=True),
        )
        if currency == line.currency:
            return parts
        total = format_money(pnl.total, currency, signed=True)
        if line.rate is None:
            return Message("{total} {currency}, with no rate yet", total=total, currency=currency)
        if pnl is line.closed:  # each day's amount was fixed at that day's own rate
            return Message(
                "{total} {currency}: {parts}", total=total, currency=currency, parts=parts
            )
        return Message(
            "{total} {currency} × {rate}: {parts}",
            total=total,
            currency=currency,
            rate=plain(line.rate),
            parts=parts,
        )

    def _money(self, amount: Decimal) -> str:
        return format_money(amount, self.statement.currency)


def beyond_cash(books: Books, statement: Statement) -> dict[Figure, Decimal]:
    """What equity has besides cash. A statement's own sums count premium in with P&L."""
    lines = [line for line in statement.lines if _is_premium(books, line)]
    unpaid = sum((line.realised for line in lines), ZERO)
    cost = sum((line.unrealised for line in lines), ZERO)
    return {
        Figure.CLOSED: statement.realised - unpaid,
        Figure.OPEN: statement.unrealised - cost,
        Figure.PREMIUM: unpaid + cost,
    }


def _is_premium(books: Books, line: Line) -> bool:
    return not (line.long or line.short) and books.venues.contract(line.symbol).is_chain


def _symbol(symbol: str) -> Message:
    return Message("{symbol}", symbol=symbol)
