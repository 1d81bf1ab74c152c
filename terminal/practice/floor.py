"""The trading floor: keeps each contract's market in step with the events, and matches."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING

from terminal.core import events
from terminal.core.events import Event
from terminal.core.market import Level, Phase
from terminal.core.orders import Order, Origin
from terminal.practice.book import BOOKS, Match
from terminal.practice.department import Department
from terminal.practice.market import Market
from terminal.practice.memos import Matched, MidsNoted
from terminal.venues.venue import Venue

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange

INSTANT = timedelta(microseconds=1)


class Floor(Department):
    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self.markets: dict[str, Market] = {}
        self.serial = 0
        self._stirred: dict[str, Market] = {}  # where something may now match or fire

    def market(self, symbol: str) -> Market:
        if symbol not in self.markets:
            venues = self.exchange.venues
            book = BOOKS[venues[symbol].matching]()
            self.markets[symbol] = Market(venues.contract(symbol), book, self.exchange.now)
        return self.markets[symbol]

    def of(self, venue: str) -> list[Market]:
        return [market for market in self.markets.values() if market.contract.venue == venue]

    def apply(self, event: Event) -> None:
        orders = self.exchange.books.orders
        match event:
            case events.OrderAccepted() | events.OrderTriggered():
                self._follow(orders[event.order_id], event.at, queue=True)
            case events.OrderEvent() if event.order_id in orders:
                self._follow(orders[event.order_id], event.at)
            case events.Traded(fill=fill) if fill.order_id in orders:
                self._follow(orders[fill.order_id], event.at)
            case Matched():
                market = self.market(event.symbol)
                market.last, market.volume = event.price, market.volume + event.lots
                self._show(market, event.at)
            case MidsNoted():
                for symbol, mid in event.mids.items():
                    self.market(symbol).mid = mid
            case events.TermsPublished():  # a halt may have ended
                known = (terms.symbol for terms in event.terms if terms.symbol in self.markets)
                self._stirred.update((symbol, self.markets[symbol]) for symbol in known)
            case events.Settled():
                for symbol, price in event.prices.items():
                    self.market(symbol).previous = price
                for market in self.of(event.venue):
                    market.last, market.volume, market.mid = None, 0, None
                    self._show(market, event.at)

    def quote(self, symbol: str, bids: Iterable[Level], asks: Iterable[Level]) -> None:
        market = self._stirred[symbol] = self.market(symbol)
        market.quote(bids, asks)
        self._show(market, self.exchange.now)

    def change_phase(self, venue: Venue) -> None:
        """Quotes die where the trading day ends now. Elsewhere matching may begin."""
        now, mids = self.exchange.now, {}
        for market in self.of(venue.code):
            self._stirred[market.contract.symbol] = market
            if self._day_ends(venue, market):
                if market.mid is not None:
                    mids[market.contract.symbol] = market.mid
                market.quote((), ())
                self._show(market, now)
        if mids:
            self.exchange.emit(MidsNoted(at=now, mids=mids))

    def match(self) -> None:
        """Trades all that can trade, wherever something has changed."""
        while self._stirred:
            symbol, market = next(iter(self._stirred.items()))
            session = self.exchange.venues.session(market.contract, self.exchange.now)
            terms = self.exchange.books.terms.get(symbol)
            if session.phase is not Phase.CLOSED:
                market.note_mid()
            if session.phase is Phase.OPEN and not (terms and terms.halted):
                self._cascade(market, session.trading_day)
            del self._stirred[symbol]

    def _cascade(self, market: Market, day: date | None) -> None:
        """Fires triggers, matches, and goes round again for what those trades fire."""
        now, emit = self.exchange.now, self.exchange.emit
        trades: list[Decimal] = []
        while True:
            for order_id in market.triggered_by(trades):
                account = self.exchange.books.orders[order_id].request.account
                emit(events.OrderTriggered(at=now, account=account, order_id=order_id))
            trades = []
            while match := market.book.next_match():
                self._trade(market, match, day)
                trades.append(match.price)
            for order_id in market.immediate_orders():
                self.exchange.cancel(self.exchange.books.orders[order_id])
            if not trades:
                return

    def _trade(self, market: Market, match: Match, day: date | None) -> None:
        exchange, symbol = self.exchange, market.contract.symbol
        lots = min(match.first.lots, match.second.lots)
        for entry in (match.first, match.second):
            if entry.order_id is None:
                market.use(entry, lots)
                continue
            request = exchange.books.orders[entry.order_id].request
            exchange.trade(
                request.account,
                symbol,
                request.side,
                lots,
                match.price,
                origin=Origin.BOOK,
                effect=request.effect,
                lot=request.lot,
                order_id=entry.order_id,
                day=day,
            )
        exchange.emit(Matched(at=exchange.now, symbol=symbol, price=match.price, lots=lots))

    def _follow(self, order: Order, at: datetime, *, queue: bool = False) -> None:
        request = order.request
        market = self._stirred[request.symbol] = self.market(request.symbol)
        shown = market.shows(order.id)
        if queue:
            market.enter(order, self.exchange.books.ledgers[request.account].account.makes_markets)
        else:
            market.update(order)
        if shown or market.shows(order.id):
            self._show(market, at)

    def _show(self, market: Market, at: datetime) -> None:
        self.serial += 1
        market.changed(self.serial, at)

    def _day_ends(self, venue: Venue, market: Market) -> bool:
        """A break between two sessions of one trading day is not its end."""
        day = venue.session(market.contract, self.exchange.now - INSTANT).trading_day
        session = venue.session(market.contract, self.exchange.now)
        if session.phase is Phase.CLOSED and session.until is not None:
            session = venue.session(market.contract, session.until)
        return day is not None and session.trading_day != day
