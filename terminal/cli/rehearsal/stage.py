"""A fresh desk and practice exchange, joined over HTTP, with a clock that moves only when told."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Callable
from contextlib import aclosing, asynccontextmanager
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from terminal.api.base import Command
from terminal.api.messages import EventBatch, MarketBatch, Reply, Snapshot, Welcome
from terminal.core.accounts import Role, User
from terminal.core.clock import ManualClock
from terminal.core.contracts import Contract
from terminal.core.text import InputError
from terminal.core.violations import Violation
from terminal.desk.desk import Desk
from terminal.desk.gateway import Gateway, LinkError
from terminal.desk.instructions import Instruction
from terminal.desk.journal import FileJournal
from terminal.desk.settings import DeskSettings
from terminal.gateways.http.gateway import HttpGateway
from terminal.practice.exchange import Exchange
from terminal.practice.server import serving
from terminal.practice.users import OPERATOR, new_token
from terminal.venues.registry import Venues

T = TypeVar("T")

SUPERVISOR = User("supervisor", Role.SUPERVISOR)
_SETTINGS = DeskSettings(user=SUPERVISOR.name, stale_after=None, follow_clock=False, patience=30)
_GIVE_UP_SECONDS = 60


class Cable:
    """A gateway that can be unplugged."""

    def __init__(self, gateway: Gateway, plugged: bool) -> None:
        self._gateway, self.plugged = gateway, plugged

    async def sign_in(self) -> Welcome:
        return await self._live().sign_in()

    async def send(self, command: Command) -> Reply:
        return await self._live().send(command)

    async def snapshot(self) -> Snapshot:
        return await self._live().snapshot()

    def events(self, after: int) -> AsyncGenerator[EventBatch, None]:
        return self._until_cut(self._live().events(after))

    def market(self) -> AsyncGenerator[MarketBatch, None]:
        return self._until_cut(self._live().market())

    async def close(self) -> None:
        await self._gateway.close()

    def _live(self) -> Gateway:
        if not self.plugged:
            raise LinkError("the link was cut")
        return self._gateway

    async def _until_cut(self, batches: AsyncGenerator[T, None]) -> AsyncGenerator[T, None]:
        async with aclosing(batches):
            async for batch in batches:
                self._live()
                yield batch


class Stage:
    def __init__(self, exchange: Exchange, url: str, token: str, folder: Path) -> None:
        self.exchange, self.venues, self.clock = exchange, exchange.venues, exchange.clock
        self.orders: dict[str, str] = {}  # the scenario's ids, and the desk's
        self._url, self._token, self._path = url, token, folder / "journal.sqlite"
        self._start_desk(plugged=True)

    def contract(self, text: str) -> Contract:
        found = self.venues.resolve(text, self.clock.now())
        if isinstance(found, Violation):
            raise InputError(str(found.message))
        return found

    def symbol(self, text: str) -> str:
        """One that names no contract is left for the gate to refuse."""
        found = self.venues.resolve(text, self.clock.now())
        return text if isinstance(found, Violation) else found.symbol

    def account(self, id: str) -> str:
        if id not in self.exchange.books.ledgers:
            raise InputError(f"no earlier step opens the account “{id}”")
        return id

    def order(self, id: str) -> Instruction:
        if id not in self.orders:
            raise InputError(f"no earlier step has an order with the id “{id}”")
        return self.desk.state.instructions[self.orders[id]]

    def direct(self, command: Command) -> None:
        """Sets the scene at the exchange, link or no link."""
        if violations := self.exchange.handle(command, OPERATOR).violations:
            raise InputError(" ".join(str(violation.message) for violation in violations))

    async def move_clock(self, to: datetime) -> None:
        """Stops wherever the desk may have something to do on the way."""
        while self._cable.plugged and self._desk_keeps_watch():
            ends = (item.request.until for item in self.desk.state.live.values())
            now = self.clock.now()
            stop = min([self.exchange.next_due(), *(end for end in ends if end and end > now)])
            if stop >= to:
                break
            self._set_time(stop)
            await self.settle()
        self._set_time(to)

    async def plug(self, plugged: bool) -> None:
        """A cut is noticed at the streams' next heartbeat."""
        self._cable.plugged = plugged
        self.desk.link.retry()
        await _until(lambda: plugged or not (self.desk.link.is_up or self.desk.prices.flowing))

    async def restart(self) -> None:
        await self._journal.flush()  # the last step's commit may still be queued for the disk
        await self.drop_desk()
        self._start_desk(self._cable.plugged)

    async def drop_desk(self) -> None:
        await self.desk.halt()
        self._journal.abandon()

    async def settle(self, *, prices: bool = False) -> None:
        """Waits until the desk has heard everything and has nothing left to do."""
        while True:
            await _until(lambda: self._in_step(prices))
            await self.desk.idle()
            if self._in_step(prices) and not self.desk.recorder.tasks:
                return

    def _in_step(self, prices: bool) -> bool:
        desk, exchange = self.desk, self.exchange
        if not self._cable.plugged:
            return True
        heard = desk.link.is_up and desk.link.first.heard == exchange.head and desk.prices.flowing
        # Prices come at their own pace, so they are waited for only when something depends on them.
        needed = prices or self._desk_keeps_watch()
        return heard and (desk.link.first.feed.serial == exchange.serial or not needed)

    def _desk_keeps_watch(self) -> bool:
        live = self.desk.state.live.values()
        return any(item.needs_desk or item.withdrawn for item in live) or any(
            ledger.account.loss_cut and ledger.positions
            for ledger in self.exchange.books.ledgers.values()
        )

    def _set_time(self, at: datetime) -> None:
        self.clock.set(at)
        self.exchange.advance()

    def _start_desk(self, plugged: bool) -> None:
        self._cable = Cable(HttpGateway(self._url, self._token), plugged)
        self._journal = FileJournal(self._path, compact=False)
        state = self._journal.load(self.venues)
        self.desk = Desk(state, self._journal, self._cable, self.clock, _SETTINGS)
        self.desk.start()


async def _until(ready: Callable[[], bool]) -> None:
    async with asyncio.timeout(_GIVE_UP_SECONDS):
        while not ready():  # noqa: ASYNC110 (the desk and the exchange share no event to wait on)
            await asyncio.sleep(0.001)


@asynccontextmanager
async def staged(venues: Venues, at: datetime) -> AsyncIterator[Stage]:
    exchange, token = Exchange(venues, ManualClock(at)), new_token()
    exchange.floor.quotes_stand = True  # no simulated market is there to renew them
    with TemporaryDirectory(prefix="kawase-") as folder:
        async with serving(exchange, {token: SUPERVISOR}) as url:
            stage = Stage(exchange, url, token, Path(folder))
            try:
                yield stage
            finally:
                await stage.drop_desk()
