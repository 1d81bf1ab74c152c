"""Real desks on a real practice exchange, joined by wires that can fail. Run it on a VirtualLoop.

async def test_limit_order_rests(rig, terminal):
    item = await terminal.place(buy(10, "149.900"))
    assert item.status is Status.WORKING
"""

import asyncio
from datetime import datetime
from decimal import Decimal
from itertools import count
from zoneinfo import ZoneInfo

from terminal.api.commands import MoveCash, SaveAccount
from terminal.api.practice import MoveClock, Publish
from terminal.core.accounts import Account, AccountKind, Role, User
from terminal.core.clock import RunningClock
from terminal.core.orders import Duration, OrderRequest, OrderType, Side
from terminal.desk.desk import Desk
from terminal.desk.journal import FileJournal, MemoryJournal
from terminal.desk.records import Record
from terminal.desk.settings import DeskSettings
from terminal.files.eventlog import EventLog
from terminal.practice.exchange import Exchange
from terminal.practice.history import FORMAT
from terminal.practice.users import OPERATOR
from tests.desk.wire import Wire

USDJPY = "TFX:USD/JPY"
DEALER = User("dealer", Role.DEALER)
SUPERVISOR = User("supervisor", Role.SUPERVISOR)
VIEWER = User("viewer", Role.VIEW_ONLY)
NEVER_STALE = DeskSettings(stale_after=None)
MOMENT = 0.3  # seconds: enough for anything that no fault holds up
RECOVERY = 20.0  # and for timeouts, back-off and asking


def tokyo(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Asia/Tokyo"))


TUESDAY = tokyo("2026-12-08 10:00")


def order(side, quantity, price=None, *, trigger=None, account="H1", symbol=USDJPY, **terms):
    """A Day limit order or, with no price, a market order, unless `terms` say otherwise."""
    if trigger:
        terms.setdefault("type", OrderType.OCO if price else OrderType.TRIGGER_MARKET)
    terms.setdefault("type", OrderType.LIMIT if price else OrderType.MARKET)
    terms.setdefault("duration", Duration.IC if terms["type"] is OrderType.MARKET else Duration.DAY)
    return OrderRequest(
        account=account,
        symbol=symbol,
        side=side,
        quantity=quantity,
        price=price and Decimal(price),
        trigger=trigger and Decimal(trigger),
        **terms,
    )


def buy(quantity, price=None, **terms):
    return order(Side.BUY, quantity, price, **terms)


def sell(quantity, price=None, **terms):
    return order(Side.SELL, quantity, price, **terms)


class Rig:
    """Starts with house account H1, and USD/JPY at 150.000 / 150.010."""

    def __init__(self, venues, at=TUESDAY):
        self.venues, self.terminals, self.serials = venues, [], count(1)
        self.clock = RunningClock(at, asyncio.get_running_loop().time)
        self.changed = asyncio.Event()
        self.restart_exchange(EventLog(None, FORMAT))
        self.account("H1")
        self.quote("150.000", "150.010")
        self._timekeeper = asyncio.ensure_future(self._keep_time())

    def restart_exchange(self, log=None):
        """On its own log, or on another. Quotes do not survive."""
        self.log = log or self.log
        self.exchange = Exchange(self.venues, self.clock, self.log)
        self.exchange.on_change(self._wake)
        self._wake()

    def backup(self):
        """A copy of the exchange's log as it is now."""
        copy = EventLog(None, FORMAT)
        copy.append([body for _, body in self.log.read()])
        copy.set_note("id", self.exchange.id)
        return copy

    def operate(self, command):
        violations = self.exchange.handle(command, OPERATOR).violations
        assert not violations, violations

    def account(self, id, kind=AccountKind.HOUSE, cash=100_000_000, **details):
        self.operate(SaveAccount(details=Account(id, kind, **details)))
        deposit = f"D{next(self.serials)}"
        self.operate(MoveCash(id=deposit, account=id, currency="JPY", amount=Decimal(cash)))

    def publish(self, symbol=USDJPY, **figures):
        self.operate(Publish(symbol=symbol, **figures))

    def quote(self, bid, ask, lots=1000, symbol=USDJPY):
        bids, asks = ([(Decimal(price), lots)] if price else [] for price in (bid, ask))
        self.exchange.set_quote(symbol, bids, asks)

    def events(self):
        """All that the exchange has told its members."""
        after = 0
        while after < self.exchange.head:
            batch = self.exchange.events(OPERATOR, after)
            yield from (item.event for item in batch.events)
            after = batch.through

    def live(self):
        """The orders that are working at the exchange."""
        return list(self.exchange.books.live.values())

    def net(self, account="H1", symbol=USDJPY):
        return self.exchange.books.ledgers[account].position(symbol).net

    async def terminal(self, user=DEALER, *, path=None, settings=NEVER_STALE):
        """A connected terminal. With `path`, its journal is a file."""
        self.terminals.append(terminal := Terminal(self, user, path, settings))
        await self.run()
        return terminal

    async def run(self, seconds=MOMENT):
        await asyncio.sleep(seconds)

    async def move_to(self, at):
        self.operate(MoveClock(to=at))
        await self.run()

    async def close(self):
        self._timekeeper.cancel()
        for terminal in self.terminals:
            await terminal.crash()
        self.log.close()

    def _wake(self):
        changed, self.changed = self.changed, asyncio.Event()
        changed.set()

    async def _keep_time(self):
        while True:
            await asyncio.sleep(1)
            self.exchange.advance()


class Terminal:
    """One data folder and one wire. Its desk is replaced at every restart."""

    def __init__(self, rig, user, path, settings):
        self.rig, self.path, self.settings = rig, path, settings
        self.wire = Wire(rig, user)
        self.durable = []
        self.errors = []  # unexpected exceptions, of every desk so far
        self.start()

    def start(self):
        rig = self.rig
        journal = FileJournal(self.path) if self.path else MemoryJournal(self.durable)
        clock = RunningClock(rig.clock.now(), asyncio.get_running_loop().time)
        run = f"R{next(rig.serials)}"
        self.desk = Desk(journal.load(rig.venues), journal, self.wire, clock, self.settings, run)
        self.desk.notes.listeners.append(self._noted)
        self.desk.start()
        self.running = True

    async def crash(self):
        """What is not yet durable is lost."""
        if self.running:
            self.running, journal = False, self.desk.journal
            self.durable = [] if self.path else list(journal.bodies)
            await self.desk.halt()
            if self.path:
                journal.abandon()

    async def restart(self):
        await self.crash()
        self.start()
        await self.rig.run()

    def __getitem__(self, item):
        """The present desk's copy of an instruction."""
        return self.desk.state.instructions[getattr(item, "id", item)]

    async def place(self, request, **options):
        item = self.desk.orders.submit(request, **options)
        await self.rig.run()
        return item

    def net(self, account="H1", symbol=USDJPY):
        return self.desk.books.ledgers[account].position(symbol).net

    def journaled(self, kind):
        """The durable entries of one kind, in a journal that is kept in memory."""
        events = (Record.model_validate_json(body).event for body in self.desk.journal.bodies)
        return [event for event in events if isinstance(event, kind)]

    def told(self, words):
        return [note for note in self.desk.notes.recent if words in str(note.text)]

    def _noted(self, note):
        if note.text.template.startswith("Unexpected error"):
            self.errors.append(str(note.text))
