"""FIX sessions behind the desk's Gateway protocol.

Three kinds of thread meet here. The event loop serves the desk. One worker does the clerk's
bookkeeping. Each session's engine hands the worker a message and waits until it is on disk.
"""

import asyncio
import importlib
import importlib.util
import logging
import ssl
from collections.abc import AsyncGenerator, Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar, cast

from terminal.api.base import Command
from terminal.api.catalog import AnyEvent
from terminal.api.messages import (
    HEARTBEAT_SECONDS,
    EventBatch,
    MarketBatch,
    Numbered,
    Reply,
    Snapshot,
    Welcome,
)
from terminal.core.clock import Clock
from terminal.core.orders import OrderType
from terminal.core.text import InputError, Message, tr
from terminal.desk.gateway import LinkError, SignInError
from terminal.desk.traffic import Traffic
from terminal.files.eventlog import StoreError
from terminal.files.profile_keys import Keys
from terminal.files.profiles import Profile
from terminal.gateways.fix import line as lines
from terminal.gateways.fix.asking import reason
from terminal.gateways.fix.clerk import Clerk
from terminal.gateways.fix.dialect import Dialect
from terminal.gateways.fix.fields import Fields
from terminal.gateways.fix.line import Line, Surroundings
from terminal.gateways.fix.prices import Prices
from terminal.gateways.fix.tags import Tag, Type
from terminal.venues.registry import Venues

T = TypeVar("T")

_MOST_EVENTS = 500  # in one batch
_FRAME_SECONDS = 0.025  # prices are conflated over this time
_TICK_SECONDS = 0.25
_PRICES = (Type.MarketDataSnapshotFullRefresh, Type.MarketDataIncrementalRefresh)
_SIGNS_OF_LIFE = (Type.Heartbeat, Type.TestRequest, Type.ResendRequest, Type.Logout)
_log = logging.getLogger(__name__)


class FixGateway:
    def __init__(
        self,
        profile: Profile,
        folder: Path,
        venues: Venues,
        clock: Clock,
        password: str = "",
        tls: ssl.SSLContext | None = None,
        traffic: Traffic | None = None,
    ) -> None:
        """Opens nothing yet. Raises InputError if the profile cannot be used here."""
        assert profile.fix
        require_engine()
        self._profile, self._fix, self._clock = profile, profile.fix, clock
        self._folder, self._venues = folder, venues
        self._dialect = Dialect(profile.fix, venues)
        for symbol, why in self._dialect.flaws(clock.now()):
            Keys(profile.path, {}, "symbols.").refuse(symbol, str(why))
        self.traffic = traffic or Traffic()
        self.prices = Prices(
            self._dialect, lambda *price: self._post(lambda c: c.take_settlement(*price))
        )
        around = Surroundings(
            profile.fix,
            folder,
            clock,
            self.traffic,
            tls,
            password,
            self._received,
            self._refused,
            self._wake,
        )
        self.lines = {session.name: Line(session, around) for session in self._fix.sessions}
        self._orders = self.lines[self._fix.orders.name]
        wanted = self._fix.market_data
        self._feed = self.lines[wanted.session.name] if wanted else self._orders
        self._worker = ThreadPoolExecutor(1, "fix-clerk")
        self._clerk: Clerk | None = None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._attempt: asyncio.Task[LinkError | None] | None = None
        self._keepers: dict[Line | None, asyncio.Task[None]] = {}
        self._subscribed = 0  # grows each time that the prices start afresh
        self._news = asyncio.Event()
        self._closed = False

    @property
    def has_asked_for_prices(self) -> bool:
        """Or cannot."""
        return bool(self._subscribed) or self._feed.has_failed

    async def sign_in(self) -> Welcome:
        """The attempt outlasts a caller who gives up, since catching up may take long."""
        if self._closed:
            raise LinkError(tr("the connection has been closed"))
        if self._attempt or not self._orders.is_up:
            self._attempt = attempt = self._attempt or asyncio.ensure_future(self._dial())
            await asyncio.wait([attempt])
            self._attempt = None
            if failure := self._orders.failure if attempt.cancelled() else attempt.result():
                raise failure
        clerk = self._require()
        return Welcome(
            exchange=clerk.store.id,
            practice=self._profile.practice,
            user=self._fix.user,
            routes=frozenset(command.route for command in clerk.handlers),
            now=self._clock.now(),
            head=len(clerk.store.events),
            order_types=self._fix.order_types | {OrderType.BLOCK},
            durations=self._fix.durations,
            symbols=self._dialect.carried(self._clock.now()),
        )

    async def send(self, command: Command) -> Reply:
        answer = await self._ask(lambda clerk: clerk.handle(command))
        violations = await asyncio.wrap_future(answer) if isinstance(answer, Future) else answer
        return Reply(violations=violations, head=len(self._require().store.events))

    async def snapshot(self) -> Snapshot:
        def take(clerk: Clerk) -> Snapshot:
            store = clerk.store
            books = store.books.image.for_snapshot(store.now)
            return Snapshot(exchange=store.id, head=len(store.events), books=books)

        return await self._ask(take)

    async def events(self, after: int) -> AsyncGenerator[EventBatch, None]:
        """What is on disk is passed on even if the session has just ended."""
        kept = self._require().store.events
        after = max(0, min(after, len(kept)))
        while True:
            news = kept[after : after + _MOST_EVENTS]
            if not (news or self._orders.is_up):
                raise self._orders.failure
            numbered = tuple(
                Numbered(number=n, event=cast(AnyEvent, event))
                for n, event in enumerate(news, after + 1)
            )
            through, now = after + len(news), self._clock.now()
            yield EventBatch(after=after, through=through, now=now, events=numbered)
            after = through
            await asyncio.sleep(0)
            if after == len(kept) and self._orders.is_up:
                await self._next_news()

    async def market(self) -> AsyncGenerator[MarketBatch, None]:
        """A quiet book is as fresh as the last thing heard on its session."""
        if not (self._feed.is_up and self._subscribed):
            await self._next_news()
        loop, run, since, stamped = asyncio.get_running_loop(), self._subscribed, 0, 0.0
        while run and run == self._subscribed and self._feed.is_up:
            serial, now = self.prices.serial, self._clock.now()
            if whole := loop.time() >= stamped + HEARTBEAT_SECONDS:
                since, stamped = 0, loop.time()
            if whole or serial > since:
                settlements = self._require().store.books.settlements
                depths = self.prices.depths(since, self._feed.heard or now, settlements)
                yield MarketBatch(serial=serial, now=now, depths=tuple(depths))
                since = serial
            await asyncio.sleep(_FRAME_SECONDS)
        raise LinkError(str(self._feed.failure))

    async def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        tasks = [*self._keepers.values(), *filter(None, [self._attempt])]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        await asyncio.gather(*(line.close() for line in self.lines.values()))
        with suppress(LinkError):  # it was never opened
            await asyncio.wrap_future(self._post(Clerk.close))
        self._worker.shutdown(wait=False)

    async def _dial(self) -> LinkError | None:
        self._loop = asyncio.get_running_loop()
        try:
            await asyncio.wrap_future(self._worker.submit(self._open))
            await self._connect(self._orders)
        except LinkError as error:
            return error
        for line in (None, *(x for x in self.lines.values() if x is not self._orders)):
            if line not in self._keepers or self._keepers[line].done():
                self._keepers[line] = asyncio.ensure_future(
                    self._keep(line) if line else self._tend()
                )
        return None

    def _open(self) -> None:
        try:
            importlib.import_module("terminal.gateways.fix.engine")
            self._clerk = self._clerk or Clerk(
                self._profile,
                self._dialect,
                self._folder,
                self._venues,
                self._clock,
                self.lines,
                self.prices,
            )
        except (ImportError, InputError, OSError, StoreError) as error:
            raise SignInError(str(error).rstrip(".")) from None

    async def _connect(self, line: Line) -> None:
        await line.connect()
        await self._ask(lambda clerk: clerk.line_is_up(line))
        self._subscribed += line is self._feed
        self._wake()

    async def _keep(self, line: Line) -> None:
        """Trading goes on without a second session, so it is redialled here, not by the desk."""
        name, told = line.session.name, False
        while True:
            try:
                await self._connect(line)
                if told:
                    self._announce(Message("The FIX session {name} is up again.", name=name))
                told = False
                while line.is_up:
                    await self._next_news()
                raise line.failure
            except LinkError as error:
                if not told:
                    text = Message(
                        "The FIX session {name} is down: {cause}.", name=name, cause=error
                    )
                    self._announce(text)
                if isinstance(error, SignInError):
                    return
                told = True
                await asyncio.sleep(lines.REDIAL_SECONDS)

    async def _tend(self) -> None:
        while True:
            for line in self.lines.values():
                await line.tend()
            try:
                await self._ask(Clerk.tend)
            except LinkError as error:
                _log.warning("The FIX gateway's rounds failed: %s", error)
                await asyncio.sleep(lines.REDIAL_SECONDS)
            await asyncio.sleep(_TICK_SECONDS)

    def _received(self, line: Line, message: Fields) -> None:
        if message.type in _PRICES:
            self.prices.take(message)
        elif message.type not in _SIGNS_OF_LIFE:
            self._post(lambda clerk: clerk.take(line.session.name, message)).result()

    def _refused(self, line: Line, reject: Fields) -> None:
        text = Message(
            "Kawase could not read FIX message {number}: {why} If it told of a trade, the "
            "position is now wrong. See FIX messages.",
            number=reject.quote(Tag.RefSeqNum),
            why=reason(reject),
        )
        self._announce(text)

    def _announce(self, text: Message) -> None:
        self._post(lambda clerk: clerk.announce(text))

    def _require(self) -> Clerk:
        if self._clerk is None:
            raise self._orders.failure
        return self._clerk

    def _post(self, job: Callable[[Clerk], T]) -> Future[T]:
        """From any thread."""

        def work() -> T:
            clerk = self._require()
            head = len(clerk.store.events)
            try:
                return job(clerk)
            finally:
                if self._loop and len(clerk.store.events) > head:
                    with suppress(RuntimeError):  # the loop has closed
                        self._loop.call_soon_threadsafe(self._wake)

        return self._worker.submit(work)

    async def _ask(self, job: Callable[[Clerk], T]) -> T:
        if self._closed:
            raise LinkError(tr("the connection has been closed"))
        try:
            return await asyncio.wrap_future(self._post(job))
        except StoreError as error:
            raise LinkError(str(error)) from None

    def _wake(self) -> None:
        news, self._news = self._news, asyncio.Event()
        news.set()

    async def _next_news(self) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(HEARTBEAT_SECONDS):
                await self._news.wait()


def require_engine() -> None:
    if importlib.util.find_spec("quickfix") is None:
        text = tr(
            "FIX needs the extra “fix”. Run `python3 run.py install-fix`, "
            'or `pip install "kawase[fix]"`.'
        )
        raise InputError(text)
