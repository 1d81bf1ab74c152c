"""Keeps the desk connected: signs in, resumes the events, reconciles, and backs off."""

import asyncio
import random
from collections.abc import AsyncGenerator, Awaitable, Callable, Iterable
from contextlib import aclosing, suppress
from dataclasses import replace
from datetime import datetime, timedelta
from enum import StrEnum
from functools import partial
from typing import TypeVar

from terminal.api.base import Command
from terminal.api.commands import CancelOnSilence, CancelOrder
from terminal.api.messages import EventBatch, Reply, Snapshot, Welcome
from terminal.core import events
from terminal.core.accounts import Role, User
from terminal.core.events import Event
from terminal.core.text import Message, tr
from terminal.desk import entries, reconcile
from terminal.desk.gateway import Connection, LinkError, SignInError
from terminal.desk.notes import Severity, Topic
from terminal.desk.prices import Feed, Prices
from terminal.desk.recorder import Recorder
from terminal.desk.settings import DeskSettings

T = TypeVar("T")

_FIRST_PAUSE = 0.05
_CLOCK_TOLERANCE = timedelta(milliseconds=250)
_COMMANDS_AT_ONCE = 8
_EVENTS_A_WAIT, _MOST_WAITS = 50_000, 12  # a busy exchange's snapshot takes longer than an answer


class _SilenceError(LinkError):
    pass


class LinkState(StrEnum):
    CONNECTING = "connecting"  # not yet up since the start
    UP = "up"
    DOWN = "down"  # trying again
    REFUSED = "refused"  # not trying until `retry`


class Link:
    def __init__(
        self,
        connection: Connection,
        recorder: Recorder,
        prices: Prices,
        settings: DeskSettings,
        new_id: Callable[[], str],
    ) -> None:
        self.connection, self.gateway = connection, connection.gateway
        self.feed = Feed(connection.reaches)
        prices.feeds.append(self.feed)
        self.state = LinkState.CONNECTING
        self.cause = ""  # why it is not up
        self.welcome: Welcome | None = None
        self.heard = 0  # every event up to this number is in the state
        self.on_up: Callable[[], None] = lambda: None
        self._recorder, self._prices, self._settings = recorder, prices, settings
        self._new_id = new_id
        self._progress = asyncio.Event()
        self._wake_events, self._wake_market = asyncio.Event(), asyncio.Event()
        self._slots = asyncio.Semaphore(_COMMANDS_AT_ONCE)
        self._cancel_slots = asyncio.Semaphore(_COMMANDS_AT_ONCE)  # no basket holds these up
        self._stalls = 0  # grows whenever the link is lost, or a command gets no answer
        self._jitter = random.Random(new_id())

    @property
    def is_up(self) -> bool:
        return self.state is LinkState.UP

    @property
    def user(self) -> User:
        """Until the exchange has said who this is, someone who may do nothing but cancel."""
        return self.welcome.user if self.welcome else User(self._settings.user, Role.VIEW_ONLY)

    def offers(self, command: type[Command]) -> bool:
        """Whether the counterparty takes this kind of command."""
        return self.welcome is not None and command.route in self.welcome.routes

    def retry(self) -> None:
        """Tries again now, without waiting out the back-off."""
        self._wake_events.set()
        self._wake_market.set()

    async def run(self) -> None:
        await asyncio.gather(
            self._keep(self._follow_events, self._lost, lambda: self.is_up, self._wake_events),
            self._keep(
                self._follow_market, self._silenced, lambda: self.feed.flowing, self._wake_market
            ),
        )

    async def send(self, command: Command, wanted: Callable[[], bool] = lambda: True) -> Reply:
        """Returns once the desk has taken in whatever the command did.

        One that waits its turn stays unsent if the link stalls or it is no longer `wanted`.
        """
        urgent, stalls = isinstance(command, CancelOrder | CancelOnSilence), self._stalls
        async with self._cancel_slots if urgent else self._slots:
            if not wanted() or (stalls != self._stalls and not urgent):
                raise LinkError(tr("it was still waiting its turn"))
            try:
                reply = await self._in_time(self.gateway.send(command))
            except _SilenceError:
                self._stalls += 1
                raise
        await self._in_time(self._hear(reply.head))
        return reply

    async def _hear(self, number: int) -> None:
        while self.heard < number:
            await self._progress.wait()

    async def _in_time(self, answer: Awaitable[T], waits: int = 1) -> T:
        """A half-open link raises nothing by itself, so silence is the only sign of one."""
        seconds = self._settings.patience * waits
        try:
            async with asyncio.timeout(seconds):
                return await answer
        except TimeoutError:
            raise _SilenceError(tr("no answer in {seconds} s", seconds=f"{seconds:g}")) from None

    async def _keep(
        self,
        follow: Callable[[], Awaitable[None]],
        failed: Callable[[LinkError], None],
        worked: Callable[[], bool],
        wake: asyncio.Event,
    ) -> None:
        pause = _FIRST_PAUSE
        while True:
            wake.clear()
            try:
                await follow()
            except LinkError as error:
                failure = error
            except Exception as error:
                self._recorder.report(error)
                failure = LinkError(repr(error), retry_after=self._settings.longest_pause)
            # The first connection is tried briskly: a practice exchange may still be starting.
            growth = 1.15 if self.state is LinkState.CONNECTING else 2
            pause = _FIRST_PAUSE if worked() else min(pause * growth, self._settings.longest_pause)
            failed(failure)
            wait = max(failure.retry_after, pause * self._jitter.uniform(0.75, 1))
            with suppress(TimeoutError):
                async with asyncio.timeout(None if isinstance(failure, SignInError) else wait):
                    await wake.wait()

    async def _follow_market(self) -> None:
        async with aclosing(self.gateway.market()) as batches:
            while True:
                self._prices.take(await self._next(batches), self.feed)

    async def _follow_events(self) -> None:
        self.welcome = welcome = await self._in_time(self.gateway.sign_in())
        self._set_clock(welcome.now)
        state, name = self._recorder.state, self.connection.name
        read = state.bookmark(name)
        if welcome.exchange != read.exchange or welcome.head < read.cursor:
            self._record_breaks(reconcile.forgotten(state, name))
            joined = entries.Joined(at=welcome.now, exchange=welcome.exchange)
            self._recorder.record(joined, link=name)
        self.heard = start = state.bookmark(name).cursor
        longer = min(1 + welcome.head // _EVENTS_A_WAIT, _MOST_WAITS)
        snapshot: Snapshot | None = await self._in_time(self.gateway.snapshot(), longer)
        if snapshot and (snapshot.exchange != welcome.exchange or snapshot.head < self.heard):
            raise LinkError(tr("the exchange's snapshot is out of date"))
        async with aclosing(self.gateway.events(self.heard)) as batches:
            while True:
                batch = await self._next(batches)
                if batch.after > self.heard:
                    raise LinkError(
                        tr(
                            "events {first} to {last} are missing",
                            first=self.heard + 1,
                            last=batch.after,
                        )
                    )
                if snapshot and batch.through < start:
                    raise LinkError(tr("the exchange's events have restarted"))
                if batch.through >= self.heard:
                    self._set_clock(batch.now)
                if snapshot and batch.through >= snapshot.head:
                    self._take(batch, snapshot.head)
                    self._reconcile(snapshot)
                    snapshot = None
                self._take(batch, batch.through)
                if snapshot is None and not self.is_up:
                    self._restored()
                await self._recorder.flush_if_due()

    async def _next(self, batches: AsyncGenerator[T, None]) -> T:
        try:
            return await self._in_time(anext(batches))
        except StopAsyncIteration:
            raise LinkError(tr("the exchange ended the stream")) from None

    def _take(self, batch: EventBatch, through: int) -> None:
        for item in sorted(batch.events, key=lambda item: item.number):
            if self.heard < item.number <= through:
                if event := self._our_part(item.event):
                    self._recorder.record(event, item.number, self.connection.name)
                self.heard = item.number
        self.heard = max(self.heard, through)
        progress, self._progress = self._progress, asyncio.Event()
        progress.set()

    def _our_part(self, event: Event) -> Event | None:
        """Leaves out what is said of exchanges that are not reached over this connection."""
        state, reaches = self._recorder.state, self.connection.reaches
        match event:
            case events.TermsPublished() if self.connection.exchanges is not None:
                return replace(event, terms=tuple(t for t in event.terms if reaches(t.symbol)))
            case events.Settled() | events.PaymentsMade() if not reaches(event.venue):
                return None
            case events.AccountSaved(details=account) if account.id in state.books.ledgers:
                if not state.is_at(self.connection.name, account.id):
                    raise SignInError(
                        tr("another connection already has an account {id}", id=account.id)
                    )
            case events.Traded(fill=fill) if known := state.books.fills.get(fill.id):
                if not state.is_at(self.connection.name, known.account):
                    raise SignInError(tr("another connection already has a trade {id}", id=fill.id))
        return event

    def _reconcile(self, snapshot: Snapshot) -> None:
        state, name, reaches = self._recorder.state, self.connection.name, self.connection.reaches
        ours = state.books.image.of_accounts(partial(state.is_at, name)).of_symbols(reaches)
        theirs = snapshot.books.of_symbols(reaches)
        now = self._recorder.clock.now()
        found = list(reconcile.differences(ours, theirs, now))
        self._record_breaks(found)
        if found or (ours.ledgers, ours.terms) != (theirs.ledgers, theirs.terms):
            self._recorder.record(entries.Reconciled(at=now, books=theirs), snapshot.head, name)

    def _record_breaks(self, found: Iterable[reconcile.Difference]) -> None:
        for account, subject, ours, theirs in list(found):
            entry = entries.BreakFound(
                at=self._recorder.clock.now(),
                id=self._new_id(),
                account=account,
                subject=subject,
                ours=ours,
                theirs=theirs,
            )
            self._recorder.record(entry)

    def _set_clock(self, now: datetime) -> None:
        clock = self._recorder.clock
        follows = self._settings.follow_clock and not self.connection.name
        if follows and abs(now - clock.now()) > _CLOCK_TOLERANCE:
            clock.set(now)

    def _restored(self) -> None:
        self.state, self.cause = LinkState.UP, ""
        self._recorder.notes.add(
            Topic.LINK, self._titled(Message("Connected, and in step with the exchange."))
        )
        self._wake_market.set()  # it may still be backing off
        self.on_up()

    def _lost(self, error: LinkError) -> None:
        before, self.cause = self.state, str(error)
        self._stalls += 1
        if isinstance(error, SignInError):
            self.state = LinkState.REFUSED
        elif before is not LinkState.CONNECTING:
            self.state = LinkState.DOWN
        if self.state is not before:
            text = Message("The link is down: {cause}. New orders are refused.", cause=self.cause)
            self._recorder.notes.add(Topic.LINK, self._titled(text), Severity.ERROR)

    def _titled(self, text: Message) -> Message:
        title = self.connection.title
        return Message("{connection}: {text}", connection=title, text=text) if title else text

    def _silenced(self, error: LinkError) -> None:
        self._prices.interrupt(self.feed)
