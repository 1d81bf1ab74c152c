"""What must be true after any run, judged from the exchange's log and the dealers' own tally."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from decimal import Decimal

from terminal.core import events
from terminal.core.orders import Duration, OrderRequest, OrderType, Status

LARGEST_ORDER = 12
LARGEST_POSITION = 25
UNIT = 10_000  # dollars in a lot of USD/JPY


class BrokenPromiseError(AssertionError):
    def __init__(self, promise, detail):
        super().__init__(f"{promise}: {detail}")
        self.promise = promise


def require(holds, promise, *detail):
    if not holds:
        raise BrokenPromiseError(promise, " ".join(map(str, detail)))


@dataclass
class Wish:
    """What dealers asked of one order, noted outside any desk."""

    request: OrderRequest
    owner: int = 0  # the terminal that took it
    after: str | None = None
    quantities: set[int] = field(default_factory=set)  # every total that was asked for
    shared: bool = False  # another terminal amended it
    doubtful: bool = False  # its terminal crashed before this could reach the disk
    cancels: int = 0  # asked for
    lost_cancels: int = 0  # of those, possibly forgotten in a crash

    def __post_init__(self):
        self.quantities.add(self.request.quantity)

    def crashed_with(self, cancel):
        """A crash came before the order, or its cancel, was known to be on disk."""
        self.doubtful |= not cancel
        self.lost_cancels += cancel


class Tally:
    """Lots, counted again from the exchange's events with none of the product's bookkeeping."""

    def __init__(self, log, wishes, limited):
        self.wishes, self.limited = wishes, limited
        self.accepted = {}  # by order id
        self.left = {}  # the lots of each live order
        self.traded = Counter()  # by order id
        self.filled = Counter()  # by chain
        self.net = Counter()  # by account
        self.paid = defaultdict(Decimal)  # yen, by account: deposits, less what the lots cost
        self.fills = {}
        for event in log:
            self._count(event)

    def working(self, chain):
        return [lots for id, lots in self.left.items() if self.accepted[id].chain == chain]

    def _count(self, event):
        match event:
            case events.CashMoved(currency="JPY"):
                self.paid[event.account] += event.amount
            case events.OrderAccepted():
                require(event.order_id not in self.accepted, "doubled", event.order_id)
                self.accepted[event.order_id] = event
                self.left[event.order_id] = event.request.quantity
                self._judge(event.chain, event.request)
            case events.OrderReduced():
                self.left[event.order_id] = event.quantity - self.traded[event.order_id]
            case events.OrderCancelled() | events.OrderExpired():
                self.left[event.order_id] = 0
            case events.Traded(fill=fill):
                self.fills[fill.id] = fill
                self.net[fill.account] += fill.side.sign * fill.quantity
                self.paid[fill.account] -= fill.side.sign * fill.quantity * fill.price * UNIT
                if fill.order_id:
                    self.left[fill.order_id] -= fill.quantity
                    self.traded[fill.order_id] += fill.quantity
                    self.filled[self.accepted[fill.order_id].chain] += fill.quantity
        self.left = {id: lots for id, lots in self.left.items() if lots}

    def _judge(self, chain, request):
        same_way = sum(
            lots
            for id, lots in self.left.items()
            if self.accepted[id].account == request.account
            and self.accepted[id].request.side is request.side
        )
        worst = self.net[request.account] * request.side.sign + same_way
        if request.type is OrderType.LOSS_CUT:
            require(worst <= 0, "doubled", "loss-cut", chain, "could turn the position")
            return
        require(chain in self.wishes, "doubled", chain, "was never asked for")
        wish, working = self.wishes[chain], self.working(chain)
        out = self.filled[chain] + sum(working)
        require(out <= max(wish.quantities), "doubled", chain, "has", out, "lots out of", wish)
        if wish.after:
            require(out <= self.filled[wish.after] or wish.shared, "doubled", chain, "is early")
        else:
            require(len(working) == 1, "doubled", chain, "has two live orders")
        require(request.quantity <= LARGEST_ORDER, "limit", chain, "is too large")
        if request.account in self.limited:
            require(worst <= LARGEST_POSITION, "limit", chain, "could reach", worst)


def check_books(desk, books, tally):
    """The desk, at rest, against the exchange's books and the tally."""
    state = desk.state
    require(not state.image.breaks, "break", *state.image.breaks.values())
    require(desk.books.fills == tally.fills, "miscounted", "fills differ")
    require(desk.books.ledgers == books.ledgers, "miscounted", "ledgers differ")
    for account, ledger in desk.books.ledgers.items():
        net = sum(position.net for position in ledger.positions.values())
        require(net == tally.net[account], "miscounted", account, "holds", net)
    for item in state.instructions.values():
        settled = item.status not in (Status.UNKNOWN, Status.SENDING) and not item.amendment
        require(settled, "unknown", item)
        counts = tally.filled[item.id], sum(tally.working(item.id))
        require((item.filled, item.working) == counts, "miscounted", item, counts)
    unseen = {event.chain for event in tally.accepted.values()} - state.instructions.keys()
    require(not unseen, "lost", "the desk does not show", unseen)


def check_equity(desk, tally, bid, ask):
    for account, ledger in desk.books.ledgers.items():
        long = sum(position.long for position in ledger.positions.values())
        short = long - tally.net[account]
        expected = tally.paid[account] + (long * bid - short * ask) * UNIT
        equity = desk.margin.statement(ledger, "JPY").equity
        require(equity == expected, "miscounted", account, "is worth", equity, "not", expected)


def check_wish(id, wish, desk, tally, now):
    """An order is all out, or ended for a reason. The market is open and the link is up."""
    item, out = desk.state.instructions.get(id), tally.filled[id] + sum(tally.working(id))
    if wish.cancels > wish.lost_cancels:
        require(not tally.working(id), "uncancelled", id)
    if item is None:
        require(wish.doubtful, "lost", id, "is not in its journal")
        return
    if wish.cancels or wish.shared:
        return
    request, wanted = wish.request, item.request.quantity
    require(wanted in wish.quantities, "lost", id, "wants", wanted)
    if wish.after:
        wanted = min(wanted, tally.filled[wish.after])
    arrived = any(event.chain == id for event in tally.accepted.values())
    ended = request.until is not None and request.until <= now
    lasting = request.duration in (Duration.GTC, Duration.GTD) and not ended
    if item.ending is Status.REJECTED:
        # Only the dealer's own first order is given up for never having arrived.
        why = {violation.field for violation in item.violations}
        require(why and (why != {"order_id"} or not (arrived or wish.after)), "lost", item)
    elif item.ending is Status.REFUSED:
        require(item.violations, "lost", item)
    elif lasting or (item.status is Status.WORKING and not wish.after):
        wanted = max(wanted, tally.filled[id])  # fills can overtake an amendment to fewer lots
        require(out == wanted, "lost", id, "has", out, "of", wanted, "lots out:", item)
    elif item.status is Status.CANCELLED:
        require(request.is_immediate or wish.after, "lost", item)
    require(not item.owed, "lost", id, "is still owed")
