"""Makes the trades of one market: its auction, its triggers, its book and its strategies."""

from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from terminal.core import events
from terminal.core.orders import Origin, Side
from terminal.practice import auction, implied
from terminal.practice.book import Entry, Match
from terminal.practice.implied import Cross
from terminal.practice.market import Market
from terminal.practice.memos import Matched

if TYPE_CHECKING:
    from terminal.practice.floor import Floor


class Matcher:
    def __init__(self, floor: "Floor", market: Market, day: date | None) -> None:
        self._floor, self._exchange, self._market, self._day = floor, floor.exchange, market, day
        self._trades: list[Decimal] = []

    def run(self) -> None:
        """Fires triggers, matches, and goes round again for what those trades fire."""
        exchange, market = self._exchange, self._market
        while True:
            for order_id in market.triggered_by(self._trades):
                account = exchange.books.orders[order_id].request.account
                exchange.emit(
                    events.OrderTriggered(at=exchange.now, account=account, order_id=order_id)
                )
            self._trades = []
            while self._trade_once():
                pass
            for order_id in market.immediate_orders():
                exchange.cancel(exchange.books.orders[order_id])
            if not self._trades:
                return

    def open(self) -> None:
        """Rule 13: limit orders set the price, and at-the-opening orders then trade at it."""
        market = self._market
        if crossed := market.uncrossing():
            while match := market.book.next_match():
                self._trade(match._replace(price=crossed[0]))
        price = crossed[0] if crossed else self._uncrossed_price()
        waiting = market.at_open_orders()
        while waiting and price is not None and (match := market.match_at_open(price)):
            self._trade(match)
        for order_id in market.at_open_orders():
            order = self._exchange.books.orders[order_id]
            if price is None:
                self._exchange.cancel(order)
            else:
                account, now = order.request.account, self._exchange.now
                self._exchange.emit(
                    events.OrderLimited(at=now, account=account, order_id=order_id, price=price)
                )

    def _uncrossed_price(self) -> Decimal | None:
        """Rule 13(4)(2) and (3). This exchange's own price is the last one that it has."""
        market = self._market
        bid, ask = (market.book.shown[side].best_price for side in Side)
        if bid is None or ask is None:
            return market.previous if market.last is None else market.last
        price = auction.average(market.contract, bid, ask)
        terms = self._exchange.books.terms.get(market.contract.symbol)
        return (
            None if terms and terms.band and not terms.band[0] <= price <= terms.band[1] else price
        )

    def _trade_once(self) -> bool:
        """An implied price goes ahead of the book's own only if it is better for the newcomer."""
        match = self._market.book.next_match()
        crosses = [
            cross
            for strategy in self._floor.strategies_on(self._market)
            for cross in implied.crosses(strategy, self._floor.legs(strategy))
        ]
        if match:
            mover = match.second
            crosses = [
                cross
                for cross in crosses
                if cross.newest is mover
                and mover.side.sign * (match.price - cross.price_for(mover)) > 0
            ]
        if crosses:
            self._cross(min(crosses, key=_cost_to_newest))
        elif match:
            self._trade(match)
        return bool(crosses or match)

    def _trade(self, match: Match) -> None:
        market, lots = self._market, min(match.first.lots, match.second.lots)
        legs = self._floor.legs(market)
        prices = (legs and implied.leg_prices(legs, match.price)) or []
        for entry in (match.first, match.second):
            self._fill(market, entry, lots, match.price)
            for (leg, ratio), price in zip(legs, prices, strict=True):
                side = entry.side if ratio > 0 else entry.side.opposite
                self._fill_leg(entry, leg, side, lots * abs(ratio), price)
        self._print(market, lots, match.price)

    def _cross(self, cross: Cross) -> None:
        price = cross.price
        self._fill(cross.strategy, cross.entry, cross.lots, price)
        self._print(cross.strategy, cross.lots, price)
        for part in cross.slices:
            self._fill_leg(
                cross.entry, part.market, part.entry.side.opposite, part.lots, part.price
            )
            self._fill(part.market, part.entry, part.lots, part.price)
            self._print(part.market, part.lots, part.price)

    def _fill(self, market: Market, entry: Entry, lots: int, price: Decimal) -> None:
        if entry.order_id is None:
            market.use(entry, lots)
            return
        request = self._exchange.books.orders[entry.order_id].request
        self._exchange.trade(
            request.account,
            request.symbol,
            request.side,
            lots,
            price,
            origin=Origin.BOOK,
            effect=request.effect,
            lot=request.lot,
            order_id=entry.order_id,
            day=self._day,
        )

    def _fill_leg(self, entry: Entry, leg: Market, side: Side, lots: int, price: Decimal) -> None:
        if entry.order_id is not None:
            request = self._exchange.books.orders[entry.order_id].request
            self._exchange.trade(
                request.account,
                leg.contract.symbol,
                side,
                lots,
                price,
                origin=Origin.STRATEGY,
                effect=request.effect,
                day=self._day,
            )

    def _print(self, market: Market, lots: int, price: Decimal) -> None:
        symbol, now = market.contract.symbol, self._exchange.now
        self._exchange.emit(Matched(at=now, symbol=symbol, price=price, lots=lots))
        if market is self._market:
            self._trades.append(price)


def _cost_to_newest(cross: Cross) -> tuple[Decimal, int]:
    return cross.newest.side.sign * cross.price_for(cross.newest), cross.entry.turn
