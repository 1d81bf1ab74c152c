"""The books that an exchange and its member both keep: a fold of the exchange's events."""

import pickle
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import chain

from terminal.core import events
from terminal.core.contracts import Contract, venue_of
from terminal.core.events import Event, OrderEvent
from terminal.core.ledger import Ledger
from terminal.core.market import Depth, MarketState, Terms
from terminal.core.money import ZERO
from terminal.core.notices import DayChange
from terminal.core.orders import Effect, Fill, Order, OrderRequest, OrderType, Origin, Side, Status
from terminal.core.statements import Line, Statement
from terminal.core.violations import Violation
from terminal.venues.aftertrade import after_trade
from terminal.venues.editions import in_force, keep_time
from terminal.venues.registry import Venues
from terminal.venues.traits import ChargesFees
from terminal.venues.venue import Valuation

_AFTERLIFE = timedelta(days=14)  # of an expired contract's terms, while its delivery is open
_RECENT = timedelta(days=7)
_UNHEARD = (Status.SENDING, Status.UNKNOWN, Status.REFUSED)


@dataclass(slots=True)
class BooksImage:
    """The books as plain data, to store or to send."""

    ledgers: dict[str, Ledger] = field(default_factory=dict)
    orders: dict[str, Order] = field(default_factory=dict)
    fills: dict[str, Fill] = field(default_factory=dict)
    reversed_fills: set[str] = field(default_factory=set)
    terms: dict[str, Terms] = field(default_factory=dict)
    settlements: dict[str, Decimal] = field(default_factory=dict)
    day_changes: dict[str, DayChange] = field(default_factory=dict)

    def of_accounts(self, wanted: Callable[[str], bool]) -> "BooksImage":
        """Those accounts' part, with all that has been published."""
        fills = {key: fill for key, fill in self.fills.items() if wanted(fill.account)}
        return replace(
            self,
            ledgers={key: ledger for key, ledger in self.ledgers.items() if wanted(key)},
            orders={k: order for k, order in self.orders.items() if wanted(order.request.account)},
            fills=fills,
            reversed_fills=self.reversed_fills & fills.keys(),
        )

    def of_symbols(self, wanted: Callable[[str], bool]) -> "BooksImage":
        """With only what has been published about those contracts."""
        return replace(
            self,
            terms={key: terms for key, terms in self.terms.items() if wanted(key)},
            settlements={key: price for key, price in self.settlements.items() if wanted(key)},
        )

    def for_snapshot(self, now: datetime) -> "BooksImage":
        """A copy that stays as it is, with a week of orders. An order comes with all its fills."""
        since = now - _RECENT
        filling = {fill.order_id for fill in self.fills.values() if fill.at >= since}
        orders = {
            key: replace(order)
            for key, order in self.orders.items()
            if order.status.is_live or order.at >= since or key in filling
        }
        fills = {k: x for k, x in self.fills.items() if x.at >= since or x.order_id in orders}
        rest = replace(self, orders={}, fills={}, reversed_fills=self.reversed_fills & fills.keys())
        copied: BooksImage = pickle.loads(pickle.dumps(rest))  # several times faster than deepcopy
        return replace(copied, orders=orders, fills=fills)

    def joined(self, other: "BooksImage") -> "BooksImage":
        """Where both have an item, the other's stands."""
        return BooksImage(*(getattr(self, f.name) | getattr(other, f.name) for f in fields(self)))


@dataclass(frozen=True, slots=True)
class Marks:
    """Values positions at the market, or at the last settlement price where there is none."""

    terms: Mapping[str, Terms]
    settlements: Mapping[str, Decimal]
    depths: Mapping[str, Depth] = field(default_factory=dict)

    def exit_price(self, symbol: str, held: Side) -> Decimal | None:
        depth = self.depths.get(symbol)
        levels = depth and (depth.bids if held is Side.BUY else depth.asks)
        return levels[0][0] if levels else self.mid(symbol)

    def mid(self, symbol: str) -> Decimal | None:
        depth = self.depths.get(symbol)
        if depth and (mid := depth.mid) is not None:
            return mid
        known = (depth.last, depth.bid, depth.ask) if depth else ()
        return next((price for price in known if price is not None), self.settlements.get(symbol))

    def margin(self, symbol: str) -> Decimal:
        terms = self.terms.get(symbol)
        return terms.margin if terms else ZERO


class Books:
    def __init__(self, venues: Venues, image: BooksImage | None = None) -> None:
        self.venues = copy(venues)  # its own, since the exchange's notices change calendars
        self._now: Callable[[], datetime] | None = None
        self._reserved: dict[str, Sequence[OrderRequest]] = {}
        # Told where positions, live lots or terms change: an account and a symbol, or None for all.
        self.on_change: Callable[[str | None, str | None], None] = lambda account, symbol: None
        self.load(image or BooksImage())

    def load(self, image: BooksImage) -> None:
        """Starts again from `image`, and keeps it current from here on."""
        self.image = image
        self.on_change(None, None)
        self._follow_notices()
        self.ledgers, self.orders, self.fills = image.ledgers, image.orders, image.fills
        self.terms, self.settlements = image.terms, image.settlements
        self.live: dict[str, Order] = {}
        self._live_by_account: dict[str, dict[str, Order]] = {}
        self._live_by_symbol: dict[str, dict[str, Order]] = {}
        # By account: the lots that live orders could still trade.
        self._pending: dict[str, Counter[tuple[str, Side, Effect]]] = defaultdict(Counter)
        for order in self.orders.values():
            self._index(order)
        for request in chain(*self._reserved.values()):
            self._count(request, request.quantity)

    def keep_time(self, now: Callable[[], datetime]) -> None:
        """Says whose clock decides which edition of a rulebook holds now."""
        self._now = now
        keep_time(self.venues, now)

    def reserve(self, key: str, requests: Sequence[OrderRequest]) -> None:
        """Counts trades that are applied for as live orders, in place of those under `key`."""
        for request in self._reserved.pop(key, ()):
            self._count(request, -request.quantity)
        for request in requests:
            self._count(request, request.quantity)
        if requests:
            self._reserved[key] = requests

    def live_orders(self, account: str) -> list[Order]:
        return list(self._live_by_account.get(account, {}).values())

    def live_in(self, symbol: str) -> list[Order]:
        return list(self._live_by_symbol.get(symbol, {}).values())

    def live_symbols(self, account: str) -> set[str]:
        return {symbol for (symbol, _, _), lots in self._pending[account].items() if lots}

    def pending(self, account: str, symbol: str, side: Side, effect: Effect | None = None) -> int:
        """The lots that live orders, those of unknown fate too, could still trade."""
        lots = self._pending[account].get
        if effect:
            return lots((symbol, side, effect), 0)
        return lots((symbol, side, Effect.OPEN), 0) + lots((symbol, side, Effect.CLOSE), 0)

    def market(self, contract: Contract, at: datetime, account: str = "") -> MarketState:
        """The market as an order of this account finds it, with all that has been published."""
        ledger, session = self.ledgers.get(account), self.venues.session(contract, at)
        maker = ledger is not None and ledger.account.makes_markets
        terms = self.terms.get(contract.symbol)
        return MarketState(contract, at, session, terms, maker, self.terms)

    def is_halted(self, contract: Contract) -> bool:
        for venue in self.venues.with_options:
            if venue.code == contract.venue:
                return venue.halted(contract, self.terms)
        return contract.symbol in self.terms and self.terms[contract.symbol].halted

    def check(self, order: OrderRequest, at: datetime) -> list[Violation]:
        """Every way in which an order breaks its exchange's rules, published terms included."""
        contract = self.venues.find(order.symbol)
        if contract is None:
            return [self.venues.unknown(order.symbol, at)]
        market = self.market(contract, at, order.account)
        return list(self.venues[contract.venue].check(order, market))

    def marks(self, depths: Mapping[str, Depth] | None = None) -> Marks:
        return Marks(self.terms, self.settlements, depths or {})

    def statements(self, ledger: Ledger, valuation: Valuation) -> dict[str, Statement]:
        """An account's margin by currency, as it stands now."""
        return ledger.draw_up(self._lines(ledger, valuation))

    def statement(self, ledger: Ledger, valuation: Valuation, currency: str) -> Statement:
        return ledger.statement(currency, self._lines(ledger, valuation))

    def add(self, order: Order) -> None:
        if order.id not in self.orders:
            self.orders[order.id] = order
            self._index(order)

    def move(self, order: Order, status: Status) -> None:
        with self._changing(order):
            order.move(status)

    def apply(self, event: Event) -> None:
        """Events that are not about trading, cash or terms leave the books as they are."""
        if not isinstance(event, OrderEvent):
            self.on_change(event.audience(), None)
        match event:
            case events.OrderAccepted():
                self._accept(event)
            case OrderEvent() if event.order_id in self.orders:
                self._update(self.orders[event.order_id], event)
            case events.Traded(fill=fill) if fill.id not in self.fills:
                self._trade(fill)
            case events.TradeReversed() if event.fill_id not in self.image.reversed_fills:
                self._reverse(event)
            case events.EffectGiven() if event.fill_id in self.fills:
                self._give_effect(self.fills[event.fill_id], event.effect)
            case events.AccountSaved(details=account):
                self.ledgers.setdefault(account.id, Ledger(account)).account = account
            case events.CashMoved() if ledger := self.ledgers.get(event.account):
                ledger.credit(event.currency, event.amount, advanced=event.advanced)
            case events.ClosedOut() if ledger := self.ledgers.get(event.account):
                contract = self.venues.contract(event.symbol)
                self.venues[event.symbol].clearing.close_out(ledger, contract, event, self.marks())
            case events.TermsPublished():
                self.terms.update((terms.symbol, terms) for terms in event.terms)
            case events.Settled():
                self.settlements.update(event.prices)
                for ledger in self.ledgers.values():
                    self.venues[event.venue].clearing.settle(ledger, event, self.marks())
                self._forget_expired(event)
            case events.DayChanged(change=change):
                self._change_day(change)
            case events.PaymentsMade():
                for ledger in self.ledgers.values():
                    ledger.pay(event.venue, event.day)

    def _lines(self, ledger: Ledger, valuation: Valuation) -> list[Line]:
        used = set(map(venue_of, [*ledger.positions, *(r.symbol for r in ledger.realised)]))
        clearings = [venue.clearing for venue in self.venues if venue.code in used]
        return [line for clearing in clearings for line in clearing.lines(ledger, valuation)]

    def _follow_notices(self) -> None:
        self.venues.follow(self.image.day_changes.values())
        if self._now:
            keep_time(self.venues, self._now)

    def _change_day(self, change: DayChange) -> None:
        self.image.day_changes[f"{change.venue}:{change.day}"] = change
        self._follow_notices()
        for order in self.live.values():
            request = order.request
            if order.expires and venue_of(request.symbol) == change.venue:
                market = self.market(
                    self.venues.contract(request.symbol), order.at, request.account
                )
                order.expires = self.venues[change.venue].expiry(request, market)

    def _forget_expired(self, settled: events.Settled) -> None:
        for symbol in [s for s in self.terms if venue_of(s) == settled.venue]:
            contract = self.venues.find(symbol)
            if contract and (contract.last_trading_day or date.max) < settled.day - _AFTERLIFE:
                del self.terms[symbol]

    def _accept(self, event: events.OrderAccepted) -> None:
        if event.order_id not in self.orders:
            order = Order(
                id=event.order_id,
                chain=event.chain,
                request=event.request,
                dealer=event.dealer,
                at=event.at,
                status=Status.WORKING,
                expires=event.expires,
            )
            self.add(order)
            return
        with self._changing(self.orders[event.order_id]) as order:
            # Two terminals can send one loss-cut id: the terms that the exchange took stand.
            if order.status in _UNHEARD:
                order.request, order.dealer, order.violations = event.request, event.dealer, ()
            order.expires = event.expires
            order.move(Status.WORKING)

    def _update(self, order: Order, event: OrderEvent) -> None:
        with self._changing(order):
            match event:
                case events.OrderRejected():
                    order.move(Status.REJECTED)
                    if order.status is Status.REJECTED:
                        order.violations = event.violations
                case events.OrderTriggered():
                    order.triggered = True
                case events.OrderReduced() if event.quantity < order.request.quantity:
                    order.request = replace(order.request, quantity=event.quantity)
                    order.move(Status.FILLED if order.filled >= event.quantity else Status.WORKING)
                case events.OrderLimited():
                    order.request = replace(order.request, type=OrderType.LIMIT, price=event.price)
                case events.OrderCancelled():
                    order.move(Status.CANCELLED)
                case events.OrderExpired():
                    order.move(Status.EXPIRED)

    def _trade(self, fill: Fill) -> None:
        self.fills[fill.id] = fill
        if order := self.orders.get(fill.order_id or ""):
            with self._changing(order):
                order.fill(fill.quantity, fill.price)
        contract = self.venues.contract(fill.symbol)
        ledger = None if contract.legs else self.ledgers.get(fill.account)
        if ledger and not (fill.origin is Origin.GIVE_UP and self._restate(ledger, None, fill)):
            self.venues[fill.symbol].clearing.book(ledger, contract, fill)

    def _reverse(self, event: events.TradeReversed) -> None:
        """The order keeps its fill, so that nothing sends those lots a second time."""
        fill = self.fills.get(event.fill_id)
        if fill and (ledger := self.ledgers.get(fill.account)):
            self.image.reversed_fills.add(fill.id)
            contract = self.venues.contract(fill.symbol)
            if contract.legs:  # its legs are trades of their own
                return
            if not (event.day == fill.day and self._restate(ledger, fill, None)):
                ledger.unbook(contract, fill, event.day)
            venue = in_force(self.venues[fill.symbol], fill.at)
            if isinstance(venue, ChargesFees) and (fee := venue.fee(contract)):
                ledger.charge(contract.margin_currency, -fee * fill.quantity)

    def _give_effect(self, old: Fill, effect: Effect) -> None:
        new = self.fills[old.id] = replace(old, effect=effect)
        if (ledger := self.ledgers.get(old.account)) and not self._restate(ledger, old, new):
            ledger.swap(self.venues.contract(old.symbol), old, new)

    def _restate(self, ledger: Ledger, old: Fill | None, new: Fill | None) -> bool:
        """Whether the change belongs to a day that has closed, and has been made there."""
        symbol = next(fill.symbol for fill in (old, new) if fill)
        venue, contract = after_trade(self.venues[symbol]), self.venues.contract(symbol)
        return venue is not None and venue.restate(ledger, contract, old, new, self.marks())

    @contextmanager
    def _changing(self, order: Order) -> Iterator[Order]:
        self._count(order.request, -order.remaining)
        yield order
        self._index(order)

    def _index(self, order: Order) -> None:
        request = order.request
        self._count(request, order.remaining)
        by_account = self._live_by_account.setdefault(request.account, {})
        is_live = order.status.is_live
        for index in (self.live, by_account, self._live_by_symbol.setdefault(request.symbol, {})):
            if is_live:
                index[order.id] = order
            else:
                index.pop(order.id, None)

    def _count(self, request: OrderRequest, lots: int) -> None:
        """An order for a strategy counts as orders for its legs too."""
        if not lots:
            return
        pending, contract = self._pending[request.account], self.venues.find(request.symbol)
        pending[request.symbol, request.side, request.effect] += lots
        self.on_change(request.account, request.symbol)
        for symbol, ratio in contract.legs if contract else ():
            side = request.side if ratio > 0 else request.side.opposite
            pending[symbol, side, request.effect] += lots * abs(ratio)
            self.on_change(request.account, symbol)
