"""The desk: everything a terminal does, with no window."""

import asyncio
import base64
import itertools
import secrets
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Protocol, TypeVar

from terminal.api.base import Command
from terminal.api.commands import DeclareCloseOut, MoveCash, SaveAccount
from terminal.api.practice import PracticeCommand
from terminal.core.accounts import Account, User
from terminal.core.clock import Clock
from terminal.core.events import Event
from terminal.core.orders import Status
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk import entries
from terminal.desk.controls import Controls
from terminal.desk.courier import Courier
from terminal.desk.gate import DESK, Gate
from terminal.desk.gateway import Connection, Gateway, LinkError
from terminal.desk.journal import Journal
from terminal.desk.link import Link
from terminal.desk.links import Links
from terminal.desk.loss_cut import LossCut
from terminal.desk.margin import Margin
from terminal.desk.orders import Orders
from terminal.desk.prices import Prices
from terminal.desk.recorder import Recorder
from terminal.desk.settings import DeskSettings
from terminal.desk.state import DeskState
from terminal.venues import requests

_TICK = 0.25  # seconds between rounds, when nothing prompts one
_ATTEMPTS = 3
_NEW_ORDER = entries.Instructed, entries.Dispatched


class Feature(Protocol):
    """A line of business beside orders, such as block trades, with a state of its own."""

    def __init__(self, desk: "Desk") -> None: ...

    def apply(self, event: Event) -> None:
        """Takes in the exchange's papers so far, and then every event as it is recorded."""

    def tend(self) -> None:
        """Called a few times a second, to mind deadlines."""


F = TypeVar("F", bound=Feature)


class Desk:
    def __init__(
        self,
        state: DeskState,
        journal: Journal,
        gateway: Gateway | Sequence[Connection],
        clock: Clock,
        settings: DeskSettings | None = None,
        run: str | None = None,
    ) -> None:
        """`state` is what `journal.load` gave. `run` starts every id; it is random by default."""
        self.state, self.books, self.venues = state, state.books, state.venues
        self.journal, self.clock, self.settings = journal, clock, settings or DeskSettings()
        self.books.keep_time(clock.now)
        self._run = run or base64.b32encode(secrets.token_bytes(5)).decode()
        self._ids = itertools.count(1)
        self.recorder = recorder = Recorder(state, journal, clock)
        self.notes = recorder.notes
        self.prices = Prices(self.books, clock, self.settings.stale_after)
        self.margin = Margin(self.books, self.prices, self.settings.currency)
        connections = gateway if isinstance(gateway, Sequence) else [Connection(gateway)]
        links = [Link(c, recorder, self.prices, self.settings, self.new_id) for c in connections]
        self.link = Links(links, state)
        self.gate = Gate(recorder, self.link, self.prices, self.margin)
        self._courier = Courier(recorder, self.link, self.gate)
        self.orders = Orders(recorder, self.link, self.gate, self._courier, self.new_id)
        self.controls = Controls(recorder, self.link, self.orders)
        self.loss_cut = LossCut(recorder, self.link, self.prices, self.margin, self.orders)
        self._features: dict[type[Feature], Feature] = {}
        self._hearers: tuple[Callable[[Event], None], ...] = ()
        self._prompted = asyncio.Event()
        self._loops: list[asyncio.Task[None]] = []
        recorder.listeners.append(self._recorded)
        for link in links:
            link.on_up = self._link_is_up

    @property
    def user(self) -> User:
        return self.link.user

    def new_id(self) -> str:
        """Unique across restarts and terminals."""
        return f"{self._run}-{next(self._ids)}"

    def feature(self, kind: type[F]) -> F:
        """The desk's one instance of a feature, started on first use."""
        if kind not in self._features:
            self._features[kind] = started = kind(self)
            self._hearers += (started.apply,)
            for paper in self.state.image.papers:
                started.apply(paper)
        feature = self._features[kind]
        assert isinstance(feature, kind)
        return feature

    def start(self) -> None:
        self.recorder.tell_of_journal()
        for order in list(self.books.live.values()):
            if order.status is Status.SENDING:  # the last run may or may not have sent it
                entry = entries.Unanswered(at=self.clock.now(), id=order.chain, order_id=order.id)
                self.recorder.record(entry)
        self._loops = [asyncio.ensure_future(work) for work in (self.link.run(), self._rounds())]

    async def halt(self) -> None:
        """Stops all work at once, and writes nothing more."""
        tasks = [*self._loops, *self.recorder.tasks]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        await self.link.close()

    async def close(self) -> None:
        await self.halt()
        await self.journal.close()

    async def idle(self) -> None:
        """Returns when there is nothing to do until news comes or time passes."""
        self._courier.hurry()
        self.tend()
        while self.recorder.tasks:
            await asyncio.wait(self.recorder.tasks)
            self.tend()
        await self.recorder.flush_if_due()

    def tend(self) -> None:
        rounds = [self.controls.tend, self.loss_cut.tend, self._courier.tend]
        for tend in rounds + [feature.tend for feature in self._features.values()]:
            with self.recorder.guarded():
                tend()

    async def request(
        self, command: Command, objections: Iterable[Violation] = ()
    ) -> tuple[Violation, ...]:
        """Sends any command but an order, unless there are objections. Returns why it failed."""
        link = self.link.route(command)
        found = (*self.gate.readiness(command.right, link), *objections)
        if link.is_up and not link.offers(type(command)):
            text = Message("This counterparty does not take such requests.")
            found = (*found, Violation(Code.STATE, "link", DESK, text))
        if not found:
            self._record_request(command, ())
            durable = await self.recorder.flush()
            found = (
                await self._deliver(command)
                if durable
                else (*self.gate.readiness(command.right, link),)
            )
        if found:
            self._record_request(command, found)
        return found

    async def close_out(
        self, account: str, symbol: str, quantity: int, lots: tuple[str, ...] = ()
    ) -> tuple[Violation, ...]:
        """Declares an offset of long and short lots: those in `lots`, or else the oldest."""
        ledger, contract = self.books.ledgers[account], self.venues.contract(symbol)
        found = requests.check_close_out(
            self.books, ledger, contract, quantity, lots, self.clock.now()
        )
        command = DeclareCloseOut.model_construct(
            id=self.new_id(), account=account, symbol=symbol, quantity=quantity, lots=lots
        )
        return await self.request(command, found)

    async def move_cash(
        self, account: str, currency: str, amount: Decimal, *, advanced: bool = False
    ) -> tuple[Violation, ...]:
        """Deposits margin or, with a negative amount, withdraws it."""
        ledger, marks = self.books.ledgers[account], self.prices.marks()
        found = requests.check_cash(self.books, ledger, currency, amount, advanced, marks)
        command = MoveCash.model_construct(
            id=self.new_id(), account=account, currency=currency, amount=amount, advanced=advanced
        )
        return await self.request(command, found)

    async def save_account(self, account: Account) -> tuple[Violation, ...]:
        found = requests.check_account(account, self.books.ledgers.get(account.id))
        return await self.request(SaveAccount(details=account), found)

    async def _deliver(self, command: Command) -> tuple[Violation, ...]:
        """Asking twice is safe, so a lost answer is asked for again."""
        cause = ""
        for attempt in range(_ATTEMPTS):
            try:
                return (await self.link.send(command)).violations
            except LinkError as error:
                cause = str(error)
                await asyncio.sleep(max(error.retry_after, _TICK * attempt))
        text = Message(
            "The exchange did not answer ({cause}), so this may or may not have been done. "
            "Look once the link is up, before asking again.",
            cause=cause,
        )
        return (Violation(Code.LINK, "link", DESK, text),)

    def _record_request(self, command: Command, violations: tuple[Violation, ...]) -> None:
        if violations or not isinstance(command, PracticeCommand):
            entry = entries.Requested(
                at=self.clock.now(),
                by=self.user.name,
                route=command.route,
                body=command.model_dump_json(),
                violations=violations,
            )
            self.recorder.record(entry)

    def _recorded(self, event: Event) -> None:
        # A new order asks for no round, and one now would run before the order had left.
        if not isinstance(event, _NEW_ORDER):
            self._prompted.set()
        self.recorder.announce(event, self._hearers)

    def _link_is_up(self) -> None:
        self._courier.hurry()
        self._prompted.set()

    async def _rounds(self) -> None:
        loop = asyncio.get_running_loop()
        while True:
            timer = loop.call_later(_TICK, self._prompted.set)
            try:
                await self._prompted.wait()
            finally:
                timer.cancel()
            self._prompted.clear()
            self.tend()
            with self.recorder.guarded():
                await self.recorder.flush_if_due()
