"""The practice exchange behind its own server, with a market stream that floods to a schedule."""

import asyncio
import gc
import json
import sys
import time
from datetime import datetime
from decimal import Decimal
from itertools import count, cycle, islice

from terminal.api.messages import EventBatch
from terminal.core import events
from terminal.core.accounts import Account, AccountKind
from terminal.core.clock import RunningClock
from terminal.core.orders import Duration, OrderRequest, Origin, Side
from terminal.practice.exchange import Exchange
from terminal.practice.feeds.market import SimulatedMarket
from terminal.practice.firms import open_accounts, practice_users
from terminal.practice.server import runner, streams
from terminal.venues.rulebooks import load_venues
from tests.benchmarks.figures import PRODUCTS
from tests.benchmarks.keys import TOKEN

_LEVELS = 5  # on each side, as many as a tick of vn.py's holds
_SHAPES = 997  # of each product's book, before they come round again
_BATCH_SECONDS = 0.002
_LARGEST_BATCH = 1000
_KEEP_FRESH = 4  # seconds between prices while there is no flood


class Feed:
    def __init__(self, at):
        self.exchange = exchange = Exchange(load_venues(), RunningClock(at))
        open_accounts(exchange)
        SimulatedMarket(exchange, seed=1).step()
        self.contracts = [c for c in exchange.venues.contracts(at) if not c.is_chain][:PRODUCTS]
        self.mids = {c.symbol: self._mid(c) for c in self.contracts}
        self.books = [self._book(n) for n in range(PRODUCTS * _SHAPES)]
        self.sent, self.run = 0, None
        self.held = False  # events wait while the exchange is being filled
        self._ids = count(1)

    async def market(self):
        """Every update is sent, however far behind the reader is."""
        due = 0.0
        while True:
            now = time.monotonic()
            if self.run:
                first, total, start, rate = self.run
                owed = first + min(total, int((now - start) * rate) + 1) - self.sent
                if owed > 0:
                    yield self._batch(min(owed, _LARGEST_BATCH))
                if self.sent == first + total:
                    self.run, due = None, now + _KEEP_FRESH
                await asyncio.sleep(0 if owed > _LARGEST_BATCH else _BATCH_SECONDS)
            else:
                if now >= due:
                    due = now + _KEEP_FRESH
                    yield self._batch(PRODUCTS)
                await asyncio.sleep(0.05)

    async def flood(self, rate, seconds):
        self.run = self.sent, int(rate * seconds), time.monotonic() + 0.2, rate
        return self.run

    async def hold_positions(self, account, symbols):
        self._deposit(account, 10**10)
        for symbol in symbols:
            price = self.mids[symbol] * self.exchange.venues.contract(symbol).tick
            self.exchange.trade(account, symbol, Side.BUY, 10, price, origin=Origin.ADJUSTMENT)

    async def prepare_orders(self, orders, account):
        """Working orders from another terminal, which nobody hears of until `release`."""
        self.held = True
        await self._each(range(orders), lambda n: self._rest(account, n))

    async def prepare_day(self, accounts, orders, entries):
        """Customers with a position each, a day's orders, and deposits to make up the entries."""
        names = [f"K{n:05}" for n in range(accounts)]
        await self._each(names, self._open)
        await self._each(range(orders), lambda n: self._live_out(names[n % accounts], n, accounts))
        more = max(0, entries - self.exchange.head)
        await self._each(islice(cycle(names), more), lambda name: self._deposit(name, 1))
        return self.exchange.head

    async def release(self):
        self.held = False
        return time.monotonic()

    async def _each(self, items, act):
        items = iter(items)
        while some := list(islice(items, 200)):
            with self.exchange.transaction():
                for item in some:
                    act(item)
            await asyncio.sleep(0)
        gc.freeze()

    def _open(self, name):
        levels = {"alert": Decimal(1), "loss_cut": Decimal("0.5")}
        account = Account(name, AccountKind.CUSTOMER, name=f"Customer {name}", **levels)
        self.exchange.emit(events.AccountSaved(at=self.exchange.now, details=account))
        self._deposit(name, 10**8)

    def _deposit(self, account, yen):
        exchange, id = self.exchange, f"B{next(self._ids)}"
        exchange.emit(
            events.CashMoved(
                at=exchange.now, account=account, id=id, currency="JPY", amount=Decimal(yen)
            )
        )

    def _rest(self, account, n):
        """Away from the market, on both sides of 33 products."""
        exchange, id = self.exchange, f"B{next(self._ids)}"
        contract, side = self.contracts[n % 33], Side.SELL if n % 2 else Side.BUY
        request = OrderRequest(
            account=account,
            symbol=contract.symbol,
            side=side,
            quantity=1 + n % 5,
            price=contract.price(self.mids[contract.symbol] - side.sign * (40 + n % 23)),
            duration=Duration.DAY,
        )
        accepted = events.OrderAccepted(
            at=exchange.now,
            account=account,
            order_id=id,
            chain=id,
            request=request,
            dealer="dealer",
        )
        exchange.emit(accepted)
        return exchange.books.orders[id]

    def _live_out(self, account, n, accounts):
        """Each account's first order fills. Of the rest, one in ten is left working."""
        order = self._rest(account, n)
        if n < accounts:
            terms = order.request
            trade = account, terms.symbol, terms.side, terms.quantity, terms.price
            self.exchange.trade(*trade, origin=Origin.BOOK, order_id=order.id)
        elif n % 10:
            self.exchange.cancel(order, by="dealer")

    def _mid(self, contract):
        return contract.ticks(self.exchange.depth(contract.symbol).mid or Decimal(100))

    def _book(self, n):
        """Prices move over nine ticks, and every size changes with every update."""
        contract, turn = self.contracts[n % PRODUCTS], n // PRODUCTS
        mid = self.mids[contract.symbol] + turn % 9 - 4
        bids, asks = (
            ",".join(
                f'["{contract.price(mid + way * level)}",{1 + (turn + 7 * level) % sizes}]'
                for level in range(1, _LEVELS + 1)
            )
            for way, sizes in ((-1, 89), (1, 83))
        )
        last = contract.price(mid)
        return f'{{"symbol":"{contract.symbol}","bids":[{bids}],"asks":[{asks}],"last":"{last}"'

    def _batch(self, size):
        now, books = self.exchange.now.isoformat().replace("+00:00", "Z"), self.books
        numbers = range(self.sent, self.sent + size)
        depths = ",".join([f'{books[n % len(books)]},"at":"{now}","volume":{n}}}' for n in numbers])
        self.sent += size
        return f'data: {{"serial":{self.sent},"now":"{now}","depths":[{depths}]}}\n\n'.encode()


async def main():
    feed = Feed(datetime.fromisoformat(sys.argv[1]))

    class Streams(streams.Streams):
        def market(self):
            return feed.market()

        async def events(self, user, after):
            async for frame in super().events(user, after):
                while feed.held:
                    beat = EventBatch(after=0, through=0, now=feed.exchange.now)
                    yield f"data: {beat.model_dump_json()}\n\n".encode()
                    await asyncio.sleep(0.01)
                yield frame

    runner.Streams = Streams
    gc.freeze()
    async with runner.serving(feed.exchange, {TOKEN: practice_users()["supervisor"]}) as url:
        print(json.dumps(url), flush=True)
        while line := await asyncio.to_thread(sys.stdin.readline):
            verb, details = json.loads(line)
            print(json.dumps(await getattr(feed, verb)(**details)), flush=True)


if __name__ == "__main__":
    asyncio.run(main())
