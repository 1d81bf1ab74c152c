"""Fixes the prices and swap points of each close."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import TYPE_CHECKING

from terminal.core.contracts import Contract, venue_of
from terminal.core.events import Event, Settled
from terminal.practice.department import Department
from terminal.practice.floor import INSTANT
from terminal.practice.memos import ClosePublished
from terminal.venues.venue import Venue

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange


class SettlementOffice(Department):
    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self._prices: dict[str, Decimal] = {}  # stand until replaced
        self._swaps: dict[str, Decimal] = {}  # are paid once

    def apply(self, event: Event) -> None:
        if isinstance(event, ClosePublished):
            if event.settlement is not None:
                self._prices[event.symbol] = event.settlement
            if event.swap is not None:
                self._swaps[event.symbol] = event.swap
        elif isinstance(event, Settled):
            self._swaps = {s: swap for s, swap in self._swaps.items() if venue_of(s) != event.venue}

    def draw_up(self, venue: Venue, day: date) -> Settled:
        """The close that is due now. A contract with no price of any kind is left out."""
        prices, swaps = {}, {}
        source = self.exchange.settlement_source
        for symbol, contract in self._contracts(venue).items():
            price, swap = self._prices.get(symbol), self._swaps.get(symbol)
            if source and (price is None or swap is None):
                sourced_price, sourced_swap = source(contract, day)
                price = sourced_price if price is None else price
                swap = sourced_swap if swap is None else swap
            if price is None:
                price = self._market_price(contract)
            if price is not None:
                prices[symbol] = price
            if swap:
                swaps[symbol] = swap
        return Settled(at=self.exchange.now, venue=venue.code, day=day, prices=prices, swaps=swaps)

    def _contracts(self, venue: Venue) -> dict[str, Contract]:
        """Those listed, and any other that is still held or was traded or quoted today."""
        exchange = self.exchange
        contracts = {c.symbol: c for c in venue.contracts(exchange.now - INSTANT)}
        for market in exchange.floor.of(venue.code):
            if market.last is not None or market.mid is not None:
                contracts[market.contract.symbol] = market.contract
        for ledger in exchange.books.ledgers.values():
            held = (symbol for symbol in ledger.positions if venue_of(symbol) == venue.code)
            contracts.update((symbol, exchange.venues.contract(symbol)) for symbol in held)
        return contracts

    def _market_price(self, contract: Contract) -> Decimal | None:
        market = self.exchange.floor.markets.get(contract.symbol)
        if market is None:
            return None
        if market.last is not None:
            return market.last
        if market.mid is not None:
            return contract.price(contract.ticks(market.mid, ROUND_HALF_UP))
        return market.previous
