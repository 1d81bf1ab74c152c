"""Simulated customers, who trade with a member's quote when it is the best in the market."""

import asyncio
import random

from terminal.api.commands import PlaceOrder, SaveAccount
from terminal.core.accounts import Account, AccountKind
from terminal.core.market import Phase
from terminal.core.orders import Duration, Order, OrderRequest, Origin
from terminal.practice.exchange import Exchange
from terminal.practice.users import OPERATOR

# Practice values.
_SECONDS_APART = 3
_MOST_LOTS = 10

_CUSTOMER = Account("OUTSIDE-C", AccountKind.CUSTOMER, member="OUTSIDE")
_MAKER = Account("OUTSIDE-MM", AccountKind.MARKET_MAKER, member="OUTSIDE")


class SimulatedCustomers:
    """Each trade is passed to an outside market maker, for the close to adjust positions with."""

    def __init__(self, exchange: Exchange, seed: int | None = None) -> None:
        self._exchange, self._random = exchange, random.Random(seed)

    async def run(self) -> None:
        while True:
            await asyncio.sleep(_SECONDS_APART)
            self.step()

    def step(self) -> None:
        books = self._exchange.books
        makers = (name for name, ledger in books.ledgers.items() if ledger.account.makes_markets)
        best = [o for name in makers for o in books.live_orders(name) if self._is_best(o)]
        if best:
            with self._exchange.transaction():
                self._take(self._random.choice(best))

    def _is_best(self, quote: Order) -> bool:
        exchange, request = self._exchange, quote.request
        session = exchange.venues.session(exchange.venues.contract(request.symbol), exchange.now)
        best = exchange.depth(request.symbol).price_to(request.side.opposite)
        return session.phase is Phase.OPEN and request.price == best

    def _take(self, quote: Order) -> None:
        exchange, terms, before = self._exchange, quote.request, quote.filled
        for account in (_CUSTOMER, _MAKER):
            if account.id not in exchange.books.ledgers:
                exchange.handle(SaveAccount(details=account), OPERATOR)
        request = OrderRequest(
            account=_CUSTOMER.id,
            symbol=terms.symbol,
            side=terms.side.opposite,
            quantity=min(quote.remaining, self._random.randint(1, _MOST_LOTS)),
            price=terms.price,
            duration=Duration.IC,
        )
        id = exchange.new_id("OUTSIDE-")
        exchange.handle(PlaceOrder(order_id=id, chain=id, request=request), OPERATOR)
        if (lots := quote.filled - before) and terms.price is not None:
            for account, side in ((_CUSTOMER, terms.side), (_MAKER, terms.side.opposite)):
                exchange.trade(
                    account.id, terms.symbol, side, lots, terms.price, origin=Origin.BOOK
                )
