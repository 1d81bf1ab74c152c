"""Makes a row of each entry, filled in from the earlier entries about its order and account."""

from collections.abc import Callable, Iterator, Sequence

from terminal.api.giveups import GiveUpReported
from terminal.api.trades import TradeCancelled
from terminal.core import events
from terminal.core.accounts import AccountKind
from terminal.core.events import Event
from terminal.core.labels import label
from terminal.core.orders import Duration, Effect, Fill, OrderRequest, OrderType, Origin
from terminal.core.text import Message, named
from terminal.desk import entries
from terminal.desk.audit import wording
from terminal.desk.audit.rows import Row


class Trail:
    """Remembers, by key, the latest entry about each order, trade and account."""

    def __init__(
        self, read: Callable[[int], Event], earlier: Callable[[str], int | None] = lambda key: None
    ) -> None:
        """`earlier` knows the keys that are not in `latest`."""
        self.latest: dict[str, int] = {}
        self._read, self._earlier = read, earlier

    def note(self, n: int, event: Event) -> None:
        """Takes in the next entry."""
        for key in _defined(event):
            self.latest[key] = n

    def related(self, event: Event) -> list[int]:
        """The entries so far that this one's row draws on, in order."""
        found: set[int] = set()
        asked: set[str] = set()
        pending = [event]
        while pending:
            for key in _mentioned(pending.pop()):
                if key not in asked:
                    asked.add(key)
                    if n := self.latest.get(key) or self._earlier(key):
                        found.add(n)
                        pending.append(self._read(n))
        return sorted(found)


def row_of(n: int, event: Event, related: Sequence[Event]) -> Row:
    row = Row(entry=n, at=event.at)
    for each in (*related, event):
        _take(row, each)
    wording.describe(row, event)
    known = {e.details.id: e.details for e in related if isinstance(e, events.AccountSaved)}
    kinds = [known[account].kind for account in row.accounts if account in known]
    if row.symbol and kinds:
        row.customer = AccountKind.CUSTOMER in kinds
    return row


def _defined(event: Event) -> Iterator[str]:
    match event:
        case entries.Instructed():
            yield from (f"instruction {event.id}", f"current {event.id}")
        case entries.Dispatched():
            yield from (f"order {event.order_id}", f"current {event.id}")
        case events.OrderAccepted():
            yield from (f"order {event.order_id}", f"current {event.chain}")
        case events.OrderReduced():
            yield f"reduced {event.order_id}"
        case events.Traded():
            yield f"trade {event.fill.id}"
        case events.AccountSaved():
            yield f"account {event.details.id}"


def _mentioned(event: Event) -> list[str]:
    match event:
        case events.AccountSaved() | events.Settled() | events.TermsPublished():
            return []
        case entries.Reconciled():
            return []
        case entries.Instructed():
            return [f"account {event.request.account}"]
        case entries.Dispatched():
            return [f"instruction {event.id}", f"account {event.request.account}"]
        case entries.Unanswered():
            return [f"order {event.order_id}"]
        case entries.InstructionEntry():
            return [f"current {event.id}"]
        case events.OrderAccepted():
            reduced = f"reduced {event.order_id}"
            return [f"instruction {event.chain}", f"account {event.account}", reduced]
        case events.OrderEvent():
            return [f"order {event.order_id}", f"account {event.account}"]
        case events.Traded(fill=fill):
            return [f"order {fill.order_id or fill.id}", f"account {fill.account}"]
        case events.TradeReversed() | events.EffectGiven():
            return [f"trade {event.fill_id}"]
        case TradeCancelled():
            return [f"trade {event.fill.id}"]
        case GiveUpReported():  # the other member's account is not the firm's to file it under
            return [f"account {event.account}"]
    return [f"account {account}" for account in wording.accounts_in(event)]


def _take(row: Row, event: Event) -> None:
    match event:
        case entries.Instructed():
            _take_terms(row, event.request)
            row.chain, row.user = event.id, event.by
            if event.after:
                row.modifiers += (_if_done(event.after),)
        case entries.Dispatched():
            _take_terms(row, event.request)
            row.chain, row.order, row.user = event.id, event.order_id, event.by
        case entries.Amended():
            _take_terms(row, event.request)
            row.chain = event.id
        case entries.InstructionEntry():
            row.chain = event.id
        case events.OrderAccepted():
            _take_terms(row, event.request)
            row.chain, row.order, row.user = event.chain, event.order_id, event.dealer
            row.accepted = event.at
        case events.OrderEvent():
            row.order, row.accounts = event.order_id, (event.account,)
            if isinstance(event, events.OrderReduced):
                row.quantity = event.quantity
        case events.Traded(fill=fill):
            _take_trade(row, fill)


def _take_terms(row: Row, request: OrderRequest) -> None:
    row.accounts, row.symbol, row.side = (request.account,), request.symbol, request.side
    row.type, row.price, row.trigger = request.type, request.price, request.trigger
    row.quantity, row.block = request.quantity, request.type is OrderType.BLOCK
    kept = [modifier for modifier in row.modifiers if modifier.template == _if_done("").template]
    row.modifiers = (*_modifiers(request), *kept)


def _take_trade(row: Row, fill: Fill) -> None:
    if row.symbol != fill.symbol:  # no order came before it, or that was for a whole strategy
        row.price, row.quantity = fill.price, fill.quantity
    if fill.origin is not Origin.BOOK:
        row.accepted = row.accepted or fill.at
    if fill.origin is Origin.BLOCK:
        row.type = OrderType.BLOCK
    row.accounts, row.symbol, row.side = (fill.account,), fill.symbol, fill.side
    row.order, row.block = fill.order_id or fill.id, fill.origin is Origin.BLOCK
    row.trade, row.trade_price, row.traded, row.day = fill.id, fill.price, fill.quantity, fill.day


def _modifiers(request: OrderRequest) -> Iterator[Message]:
    if request.duration or request.is_immediate:
        yield label(request.duration or Duration.IC)
    if request.until:
        yield Message("until {time}", time=request.until.isoformat(" ", "minutes"))
    if request.type is OrderType.OCO:
        yield label(OrderType.OCO)
    if request.effect is Effect.CLOSE:
        yield label(Effect.CLOSE)
    if request.session:
        yield Message("{session} session only", session=named(request.session))
    if request.cancel_on_halt:
        yield Message("Cancel on a halt")


def _if_done(parent: str) -> Message:
    return Message("If-Done after {id}", id=parent)
