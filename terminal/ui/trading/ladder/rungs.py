"""What a ladder shows, row by row. A row's number is its price in steps, so it never shifts."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from terminal.core.contracts import Contract
from terminal.core.market import Level
from terminal.core.orders import OrderType, Side
from terminal.core.text import tr
from terminal.desk.desk import Desk
from terminal.desk.instructions import Instruction
from terminal.desk.tape import Tape, Trail
from terminal.ui.trading.progress import Stage, stage, state_of

_AWAY = {Side.BUY: ROUND_FLOOR, Side.SELL: ROUND_CEILING, None: ROUND_HALF_EVEN}


@dataclass(frozen=True, slots=True)
class Scale:
    contract: Contract
    group: int = 1  # ticks to a row

    def row(self, price: Decimal, side: Side | None = None) -> int:
        """Bids round down and offers up, so that grouping never shows a better price."""
        return int((price / (self.contract.tick * self.group)).to_integral_value(_AWAY[side]))

    def by_row(self, levels: Iterable[Level], side: Side | None = None) -> dict[int, int]:
        step, rounding, rows = self.contract.tick * self.group, _AWAY[side], dict[int, int]()
        for price, lots in levels:
            row = int((price / step).to_integral_value(rounding))
            rows[row] = rows.get(row, 0) + lots
        return rows

    def price(self, row: int) -> Decimal:
        return self.contract.price(row * self.group)


@dataclass(frozen=True, slots=True)
class Mark:
    """One of the account's orders on one row. An OCO order makes two."""

    id: str
    lots: int
    stage: Stage
    state: str
    is_trigger: bool = False
    ahead: int | None = None  # an estimate of the lots before it in the queue

    def describe(self) -> str:
        if self.is_trigger:
            return tr("{state}: trigger for {lots} lots", state=self.state, lots=self.lots)
        text = tr("{state}: limit for {lots} lots", state=self.state, lots=self.lots)
        if self.ahead is None:
            return text
        return tr("{order}, with an estimated {lots} lots ahead", order=text, lots=self.ahead)


@dataclass(slots=True)
class Rungs:
    """Equal rungs paint alike."""

    lots: dict[Side, dict[int, int]] = field(default_factory=lambda: {Side.BUY: {}, Side.SELL: {}})
    marks: dict[tuple[Side, int], list[Mark]] = field(default_factory=lambda: defaultdict(list))
    traded: dict[int, int] = field(default_factory=dict)
    averages: dict[Side, int] = field(default_factory=dict)  # of the long and the short lots
    last: int | None = None
    indicative: int | None = None  # where an auction would trade now
    middle: int | None = None  # where the market is

    def best(self, side: Side) -> int | None:
        return (max if side is Side.BUY else min)(self.lots[side], default=None)


class Gatherer:
    """Reads a ladder's rungs from the desk. The account's part stands until its orders change."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._tape = desk, desk.feature(Tape)
        self._own: tuple[object, Rungs] = None, Rungs()

    def gather(self, scale: Scale, account: str) -> Rungs:
        desk, symbol = self._desk, scale.contract.symbol
        trail = self._tape.trail(symbol)
        key = desk.state.version, scale, account, dict(trail.ahead) if trail else None
        if key != self._own[0]:
            self._own = key, self._gather_own(scale, account, trail)
        rungs = Rungs(marks=self._own[1].marks, averages=self._own[1].averages)
        if trail:
            _add_market(rungs, scale, trail)
        if (mid := desk.prices.marks().mid(symbol)) is not None:
            rungs.middle = scale.row(mid)
        return rungs

    def _gather_own(self, scale: Scale, account: str, trail: Trail | None) -> Rungs:
        rungs, symbol = Rungs(), scale.contract.symbol
        for item in orders_in(self._desk, account, symbol):
            _add_order(rungs, scale, item, trail)
        if ledger := self._desk.books.ledgers.get(account):
            for side in Side:
                if (price := ledger.position(symbol).average(side)) is not None:
                    rungs.averages[side] = scale.row(price)
        return rungs


def orders_in(desk: Desk, account: str, symbol: str) -> list[Instruction]:
    """The live ones, whether at the exchange or held by the desk."""
    state = desk.state
    ids = dict.fromkeys([*(order.chain for order in desk.books.live_in(symbol)), *state.unsettled])
    items = filter(None, map(state.live.get, ids))
    return [x for x in items if x.request.symbol == symbol and x.request.account == account]


def _add_market(rungs: Rungs, scale: Scale, trail: Trail) -> None:
    depth = trail.depth
    rungs.lots[Side.BUY] = scale.by_row(depth.bids, Side.BUY)
    rungs.lots[Side.SELL] = scale.by_row(depth.asks, Side.SELL)
    rungs.traded = scale.by_row(trail.traded.items())
    rungs.last = None if depth.last is None else scale.row(depth.last)
    rungs.indicative = scale.row(depth.indicative[0]) if depth.indicative else None


def _add_order(rungs: Rungs, scale: Scale, item: Instruction, trail: Trail | None) -> None:
    request, now = item.amendment or item.request, stage(item) or Stage.WORKING
    side, lots = request.side, item.remaining
    rests = item.triggered if request.type is OrderType.TRIGGER_LIMIT else not item.triggered
    if request.price is not None and rests:
        ahead = trail.ahead.get(item.orders[-1]) if trail and item.orders else None
        mark = Mark(
            item.id, lots, now, state_of(item), ahead=ahead if now is Stage.WORKING else None
        )
        rungs.marks[side, scale.row(request.price, side)].append(mark)
    if request.trigger is not None and not (item.triggered and rests):
        row = scale.row(request.trigger, side.opposite)
        rungs.marks[side, row].append(Mark(item.id, lots, now, state_of(item), is_trigger=True))
