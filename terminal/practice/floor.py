"""The trading floor: keeps each contract's market in step with the events, and matches."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import count, product
from typing import TYPE_CHECKING

from terminal.core import events
from terminal.core.events import Event
from terminal.core.market import Level, Phase, Session
from terminal.core.money import is_sane
from terminal.core.orders import Order, Side
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.practice.book import BOOKS
from terminal.practice.department import Department
from terminal.practice.implied import Legs, implied_in, implied_out, leg_prices
from terminal.practice.market import Market
from terminal.practice.matcher import Matcher
from terminal.practice.memos import Matched, MidsNoted
from terminal.venues.venue import Matching, Venue

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange

INSTANT = timedelta(microseconds=1)


class Floor(Department):
    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self.markets: dict[str, Market] = {}
        self.serial = 0
        self.quotes_stand = False  # past the day's end, unless they are market makers'
        self._stirred: dict[str, Market] = {}  # where something may now match or fire
        self._strategies: dict[str, dict[str, Market]] = {}  # by their own and their legs' symbols
        self._turns = count()

    def market(self, symbol: str) -> Market:
        if symbol not in self.markets:
            venues = self.exchange.venues
            book = BOOKS[venues[symbol].matching]()
            market = Market(venues.contract(symbol), book, self.exchange.now, self._turns)
            market.collecting = self._has_auctions(symbol)
            self.markets[symbol] = market
            for leg, _ in self.legs(market):
                self._stirred[leg.contract.symbol] = leg
                for each in (symbol, leg.contract.symbol):
                    self._strategies.setdefault(each, {})[symbol] = market
        return self.markets[symbol]

    def of(self, venue: str) -> list[Market]:
        return [market for market in self.markets.values() if market.contract.venue == venue]

    def apply(self, event: Event) -> None:
        orders = self.exchange.books.orders
        match event:
            case events.OrderAccepted() | events.OrderTriggered() | events.OrderLimited():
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
            case events.TermsPublished():  # a halt may have begun or ended, here or in a future
                halted = self.exchange.books.is_halted
                changed = (m for m in self.markets.values() if m.halted != halted(m.contract))
                self._stirred.update((market.contract.symbol, market) for market in changed)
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
        stand = self.quotes_stand and venue.matching is not Matching.MARKET_MAKER
        for market in self.of(venue.code):
            self._stirred[market.contract.symbol] = market
            if self._day_ends(venue, market):
                if market.mid is not None:
                    mids[market.contract.symbol] = market.mid
                if not stand:
                    market.quote((), ())
                    self._show(market, now)
        if mids:
            self.exchange.emit(MidsNoted(at=now, mids=mids))

    def match(self) -> None:
        """Trades all that can trade, wherever something has changed."""
        touched: dict[str, Market] = {}
        while self._stirred:
            symbol, market = next(iter(self._stirred.items()))
            session = self.exchange.venues.session(market.contract, self.exchange.now)
            self._prepare(market, session)
            if market.matching:
                matcher = Matcher(self, market, session.trading_day)
                if market.collecting:
                    matcher.open()
                    market.collecting = False
                    self._show(market, self.exchange.now)
                matcher.run()
            del self._stirred[symbol]
            touched.update(self._strategies.get(symbol, {}))
        for strategy in touched.values():
            for market in (strategy, *(leg for leg, _ in self.legs(strategy))):
                self._imply(market)

    def legs(self, market: Market) -> Legs:
        return [(self.market(symbol), ratio) for symbol, ratio in market.contract.legs]

    def check_price(self, symbol: str, price: Decimal | None) -> Iterator[Violation]:
        """Refuses a strategy's price that no prices of its legs add up to."""
        legs = [(self.market(s), r) for s, r in self.exchange.venues.contract(symbol).legs]
        if legs and all(abs(ratio) != 1 for _, ratio in legs):
            text = Message("This exchange takes only strategies with a leg of one lot.")
            yield Violation(Code.SYMBOL, "symbol", "Strategy prices", text)
        elif legs and price is not None and is_sane(price) and leg_prices(legs, price) is None:
            text = Message(
                "No prices of its legs add up to {price}. Enter a higher one.", price=price
            )
            yield Violation(Code.PRICE, "price", "Strategy prices", text)

    def strategies_on(self, market: Market) -> list[Market]:
        """Those that it is, or is a leg of, and that can trade with all their legs now."""
        return [
            strategy
            for strategy in self._strategies.get(market.contract.symbol, {}).values()
            if all(
                each.matching and not each.collecting
                for each in (strategy, *(leg for leg, _ in self.legs(strategy)))
            )
        ]

    def _prepare(self, market: Market, session: Session) -> None:
        """Brings a market into line with the phase, the session and any halt."""
        books, symbol = self.exchange.books, market.contract.symbol
        halted = books.is_halted(market.contract)
        if halted and not market.halted:
            for order in books.live_in(symbol):
                if order.request.cancel_on_halt:
                    self.exchange.cancel(order)
        market.halted, market.matching = halted, session.phase is Phase.OPEN and not halted
        market.collecting |= not market.matching and self._has_auctions(symbol)
        if session.phase is not Phase.CLOSED:
            market.note_mid()
        for order_id, was_on in market.tied.items():
            order = books.orders[order_id]
            market.tied[order_id] = is_on = order.request.session == session.name
            if is_on != was_on:
                market.enter(order, maker=False) if is_on else market.withdraw(order_id)
                self._show(market, self.exchange.now)

    def _imply(self, market: Market) -> None:
        """Shows the prices that strategies and their legs make for each other."""
        levels: dict[Side, list[Level]] = {side: [] for side in Side}
        for strategy, side in product(self.strategies_on(market), Side):
            legs = self.legs(strategy)
            level = (
                implied_in(legs, side)
                if strategy is market
                else implied_out(strategy, legs, market, side)
            )
            levels[side] += [level] if level else []
        bids, asks = levels.values()
        # Two implied orders do not trade with each other, so neither shows while they cross.
        shown = {
            Side.BUY: [bid for bid in bids if all(bid[0] < ask[0] for ask in asks)],
            Side.SELL: [ask for ask in asks if all(bid[0] < ask[0] for bid in bids)],
        }
        if shown != market.implied:
            market.implied = shown
            self._show(market, self.exchange.now)

    def _has_auctions(self, symbol: str) -> bool:
        return self.exchange.venues[symbol].matching is Matching.AUCTION

    def _follow(self, order: Order, at: datetime, *, queue: bool = False) -> None:
        request = order.request
        market = self._stirred[request.symbol] = self.market(request.symbol)
        shown = market.shows(order.id)
        if queue and request.session:
            market.tied.setdefault(order.id, False)
        if queue and market.tied.get(order.id, True):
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
