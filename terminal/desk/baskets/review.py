"""Judges a basket's rows in order, each as if those above it that pass were already live."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import takewhile

from terminal.core.orders import OrderRequest, OrderType, Side, Status
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.baskets.lines import Line, fingerprint, order_ids
from terminal.desk.desk import Desk
from terminal.desk.firm_rules import PACE
from terminal.desk.gate import DESK, FIRM_LIMITS, Timing, Verdict
from terminal.desk.instructions import Instruction
from terminal.desk.limits import Measure
from terminal.venues.registry import spelling
from terminal.venues.venue import Matching

_REPEAT = "repeat"  # the field of the violation that says that an order has gone before
_RESTING = (OrderType.LIMIT, OrderType.OCO)
_SLEEPING = (OrderType.TRIGGER_MARKET, OrderType.TRIGGER_LIMIT)


@dataclass(slots=True)
class Tally:
    sent: int = 0
    ready: int = 0
    warned: int = 0  # of those that are ready
    faulty: int = 0
    repeats: int = 0  # of those that are faulty
    bought: int = 0  # lots of the rows that are ready
    sold: int = 0


class Review:
    """One pass. Call `judge` for each row in turn, inside `counting`."""

    def __init__(self, desk: Desk, lines: Sequence[Line]) -> None:
        self.tally = Tally()
        self._desk = desk
        self._own = {line.order for line in lines if line.order}
        self._accounts: dict[str, list[str]] = {}
        for account in desk.books.ledgers:
            self._accounts.setdefault(spelling(account), []).append(account)
        self._named: dict[str, Line] = {}
        self._totals: dict[str, OrderRequest] = {}  # the lots so far, summed where they are alike
        self._best: dict[tuple[str, Side, bool], tuple[OrderRequest, int]] = {}
        self._gone: dict[str, list[Instruction]] = {}
        self._seen: Counter[str] = Counter()

    @contextmanager
    def counting(self) -> Iterator[None]:
        """Nothing may be awaited inside, since the whole desk sees these lots as live."""
        books = self._desk.books
        try:
            for key, total in self._totals.items():
                books.reserve(key, [total])
            yield
        finally:
            for key in self._totals:
                books.reserve(key, ())

    def judge(self, line: Line) -> None:
        row = line.read()
        if line.order:
            self.tally.sent += 1
        else:
            line.request = row.request and self._with_account(row.request)
            line.parent = self._named.get(row.after or "")
            line.verdict = verdict = self._verdict(line)
            if line.request and not verdict.violations:
                self._count(line, line.request)
                self.tally.warned += bool(verdict.warnings)
            else:
                self.tally.faulty += 1
                self.tally.repeats += is_repeat(line)
        if row.id:
            self._named.setdefault(row.id, line)

    def _with_account(self, request: OrderRequest) -> OrderRequest:
        """`h1` is H1, unless it could be another account too."""
        alike = self._accounts.get(spelling(request.account), [])
        return replace(request, account=alike[0]) if len(alike) == 1 else request

    def _verdict(self, line: Line) -> Verdict:
        request, desk = line.request, self._desk
        if request is None:
            return Verdict((*line.row.violations, *self._links(line)))
        if line.row.after and request.type is not OrderType.BLOCK:
            gate = desk.gate.check(request, Timing.ON_RELEASE)
        else:
            gate = desk.orders.check(request)
        own = self._self_match(line, request)
        blocks = (
            *gate.violations,
            *own.violations,
            *self._links(line),
            *self._repeat(line, request),
        )
        return Verdict(unpaced(blocks), unpaced((*gate.warnings, *own.warnings)))

    def _links(self, line: Line) -> Iterator[Violation]:
        name, after = line.row.id, line.row.after
        if name in self._named:
            text = Message(
                "Row {row} has the id “{id}” too. Change one, or remove it.",
                row=self._named[name].number,
                id=name,
            )
            yield Violation(Code.STATE, "id", DESK, text)
        if after and not line.parent:
            text = Message("No row above this one has the id “{id}”.", id=after)
            yield Violation(Code.STATE, "after", DESK, text)

    def _repeat(self, line: Line, request: OrderRequest) -> Iterator[Violation]:
        known = self._desk.state.instructions
        mark = fingerprint(request, self._desk.venues, self._desk.clock.now())
        if mark not in self._gone:
            used = (known[id] for id in takewhile(known.__contains__, order_ids(mark)))
            failed = (Status.REFUSED, Status.REJECTED)
            self._gone[mark] = [x for x in used if x.status not in failed and x.id not in self._own]
        place = self._seen[mark]
        self._seen[mark] += 1
        if place < len(self._gone[mark]) and not line.again:
            earlier = self._gone[mark][place]
            text = Message(
                "{dealer} sent this order from a basket at {time}. Remove it, or allow it again.",
                dealer=earlier.dealer,
                time=earlier.at.astimezone(self._desk.venues[request.symbol].zone),
            )
            yield Violation(Code.STATE, _REPEAT, DESK, text)

    def _self_match(self, line: Line, request: OrderRequest) -> Verdict:
        """The gate looks only at the orders that are in the book already."""
        desk = self._desk
        if line.row.after or request.type in _SLEEPING or request.account not in desk.books.ledgers:
            return Verdict()
        any_two = desk.venues[request.symbol].matching is not Matching.MARKET_MAKER
        for maker in (True, False) if any_two else (not self._makes_markets(request),):
            other, number = self._best.get(
                (request.symbol, request.side.opposite, maker), (None, 0)
            )
            if other is None or not _reaches(request, other):
                continue
            contract = desk.venues.contract(request.symbol)
            blocks = {
                limit.blocks
                for limit in (*desk.gate.preset, *desk.state.limits)
                if limit.measure is Measure.SELF_MATCH
                and limit.covers(desk.user.name, request.account, contract)
            }
            text = Message("It could trade with row {row}. Reprice one of them.", row=number)
            found = (Violation(Code.FIRM_LIMIT, "price", FIRM_LIMITS, text),) if blocks else ()
            return Verdict(found) if True in blocks else Verdict((), found)
        return Verdict()

    def _count(self, line: Line, request: OrderRequest) -> None:
        self.tally.ready += 1
        if request.side is Side.BUY:
            self.tally.bought += request.quantity
        else:
            self.tally.sold += request.quantity
        if line.parent:  # it comes to the gate again when it is released
            return
        key = f"basket {request.account} {request.symbol} {request.side} {request.effect}"
        before = self._totals[key].quantity if key in self._totals else 0
        self._totals[key] = replace(request, quantity=before + request.quantity)
        self._desk.books.reserve(key, [self._totals[key]])
        if request.type in _RESTING and not request.is_immediate:
            place = request.symbol, request.side, self._makes_markets(request)
            if place not in self._best or _reaches(request, self._best[place][0]):
                self._best[place] = request, line.number

    def _makes_markets(self, request: OrderRequest) -> bool:
        return self._desk.books.ledgers[request.account].account.makes_markets


def is_repeat(line: Line) -> bool:
    return line.verdict is not None and any(v.field == _REPEAT for v in line.verdict.violations)


def unpaced(found: Sequence[Violation]) -> tuple[Violation, ...]:
    """Without those that pass by themselves: sending waits for them."""
    return tuple(violation for violation in found if violation.field != PACE)


def _reaches(request: OrderRequest, other: OrderRequest) -> bool:
    """Whether it would pay, or take, the other's price."""
    if request.price is None or other.price is None:
        return True
    return (request.price - other.price) * request.side.sign >= 0
