"""The other participants answer members' requests for quotes, and now and then ask themselves."""

from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random

from terminal.api.rfqs import Board, QuoteRequested
from terminal.core.contracts import Contract, Leg, OptionKind
from terminal.core.events import Event
from terminal.core.market import Level, Phase
from terminal.core.money import ZERO
from terminal.core.orders import Side
from terminal.practice.department import Department
from terminal.practice.exchange import Exchange
from terminal.practice.feeds import makers
from terminal.practice.feeds.bonds import BondPricer
from terminal.practice.feeds.pricing import Fair
from terminal.practice.feeds.settings import load_settings
from terminal.practice.implied import leg_prices
from terminal.practice.rfqs import announce
from terminal.venues.options.venue import options_venue

# Practice values.
ANSWER_AFTER = timedelta(seconds=2)
ASK_EVERY = (120, 480)  # seconds, at least and at most
LARGEST_ANSWER = 500
_SIZES = (10, 20, 25, 50, 100)
_NEAR_STRIKES = 5


class Crowd(Department):
    """Joins `exchange`. An answer is half as wide as the usual market, and good for the size."""

    def __init__(self, exchange: Exchange, pricer: BondPricer, seed: int | None = None) -> None:
        super().__init__(exchange)
        self._pricer, self._random, self._settings = pricer, Random(seed), load_settings()
        self._board = Board(exchange.books)
        self._answered: dict[str, tuple[int, Decimal]] = {}  # by symbol: its serial and fair price
        self._traded: set[str] = set()  # the references of its own requests that are done
        self._next_ask = self._later()
        exchange.add(self)

    def apply(self, event: Event) -> None:
        self._board.apply(event)

    def step(self) -> None:
        """Call it within a transaction, after the usual quotes have been renewed."""
        now, wanted = self.exchange.now, dict[str, int]()
        rfqs = [rfq for rfq in self._board.open(now) if self._is_trading(rfq.asked.symbol)]
        self._traded &= {rfq.asked.reference for rfq in rfqs}
        for rfq in rfqs:
            asked = rfq.asked
            if rfq.taken is None:
                self._take_members_price(asked)
            elif now - asked.at >= ANSWER_AFTER:
                wanted[asked.symbol] = max(asked.quantity, wanted.get(asked.symbol, 0))
        for symbol in sorted(self._answered.keys() - wanted.keys()):
            del self._answered[symbol]
            self._quote(symbol)
        for symbol, lots in wanted.items():
            self._answer(symbol, min(lots, LARGEST_ANSWER))
        if now >= self._next_ask:
            self._next_ask = self._later()
            self._ask()

    def _answer(self, symbol: str, lots: int) -> None:
        market, fair = self.exchange.floor.market(symbol), self._fair(symbol)
        if fair and self._answered.get(symbol) != (market.serial, fair.price):
            contract = market.contract
            bid = contract.round_down(fair.price - fair.spread / 4)
            ask = contract.round_up(fair.price + fair.spread / 4)
            bids, asks = ([(p, lots)] if self._can_be(contract, p) else [] for p in (bid, ask))
            self._quote(symbol, bids, asks)
            self._answered[symbol] = market.serial, fair.price

    def _take_members_price(self, asked: QuoteRequested) -> None:
        """An asker trades once, with a member who betters the usual market."""
        market, fair = self.exchange.floor.market(asked.symbol), self._fair(asked.symbol)
        for side in [asked.side] if asked.side else Side:
            best = market.book.shown[side.opposite].best
            if not (fair and best and best.order_id) or asked.reference in self._traded:
                continue
            if best.price is not None and side.sign * (best.price - fair.price) <= fair.spread / 2:
                self._traded.add(asked.reference)
                level = [(best.price, min(best.lots, asked.quantity))]
                self.exchange.set_quote(
                    asked.symbol, *((level, []) if side is Side.BUY else ([], level))
                )
                self._quote(asked.symbol)

    def _ask(self) -> None:
        """For an option near the money, or a straddle, in the first month listed."""
        exchange, random = self.exchange, self._random
        chain = next((c for c in exchange.venues.contracts(exchange.now) if c.is_chain), None)
        if chain is None or not self._is_trading(chain.symbol):
            return
        venue = options_venue(exchange.venues[chain.venue])
        terms, future = exchange.books.terms.get(chain.symbol), self._fair(chain.underlying or "")
        if not (venue and terms and terms.strikes and future):
            return
        near = sorted(terms.strikes, key=lambda strike: abs(strike - future.price))
        strike = random.choice(near[:_NEAR_STRIKES])
        both = [venue.series(chain, kind, strike) for kind in OptionKind]
        straddle = venue.strategy(Leg(series.symbol, 1) for series in both)
        contract = random.choice([c for c in (*both, straddle) if isinstance(c, Contract)])
        lots, side = random.choice(_SIZES), random.choice([*Side, None, None])
        announce(exchange, exchange.new_id("Q"), contract.symbol, lots, side)

    def _quote(
        self, symbol: str, bids: list[Level] | None = None, asks: list[Level] | None = None
    ) -> None:
        """These on top of the usual quotes, of which a strategy has none."""
        exchange, settings = self.exchange, self._settings
        contract, fair = exchange.venues.contract(symbol), self._fair(symbol)
        usual: tuple[list[Level], list[Level]] = [], []
        closed = exchange.venues.session(contract, exchange.now).phase is Phase.CLOSED
        if fair and contract.option and not closed:
            levels = settings.bonds.option_levels
            usual = makers.quote(contract, fair, None, settings.makers, 0, levels)
        exchange.set_quote(symbol, [*(bids or ()), *usual[0]], [*(asks or ()), *usual[1]])

    def _fair(self, symbol: str) -> Fair | None:
        venues = self.exchange.venues
        day = self.exchange.now.astimezone(venues[symbol].zone).date()
        price = spread = ZERO
        fair = None
        for leg, ratio in venues.contract(symbol).legs or [Leg(symbol, 1)]:
            if (fair := self._pricer.fair(venues.contract(leg), day)) is None:
                return None
            price, spread = price + ratio * fair.price, spread + abs(ratio) * fair.spread
        return fair and replace(fair, price=price, spread=spread)

    def _can_be(self, contract: Contract, price: Decimal) -> bool:
        floor, terms = self.exchange.floor, self.exchange.books.terms.get(contract.symbol)
        if contract.legs:
            return leg_prices(floor.legs(floor.market(contract.symbol)), price) is not None
        return terms.band[0] <= price <= terms.band[1] if terms and terms.band else price > 0

    def _is_trading(self, symbol: str) -> bool:
        exchange, contract = self.exchange, self.exchange.venues.contract(symbol)
        is_open = exchange.venues.session(contract, exchange.now).phase is Phase.OPEN
        return is_open and not exchange.books.is_halted(contract)

    def _later(self) -> datetime:
        return self.exchange.now + timedelta(seconds=self._random.randint(*ASK_EVERY))
