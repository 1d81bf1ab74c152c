"""Builds and drives counterparty.cpp, and puts a real desk in front of it."""

import asyncio
import hashlib
import importlib.util
import itertools
import shutil
import subprocess
import tomllib
from contextlib import AsyncExitStack
from decimal import Decimal
from pathlib import Path

import pytest
from filelock import FileLock

from terminal.core.clock import ManualClock
from terminal.core.orders import Duration, OrderRequest, Side
from terminal.desk.desk import Desk
from terminal.desk.gateway import Connection
from terminal.desk.journal import MemoryJournal
from terminal.desk.notes import Topic
from terminal.desk.settings import DeskSettings
from terminal.files.profiles import make_profile
from terminal.gateways.fix.gateway import FixGateway
from tests.gateways.peers import until
from tests.practice.bench import tokyo

USDJPY = "TFX:USD/JPY"
DICTIONARIES = Path(__file__).with_name("dictionaries")
SOURCE = Path(__file__).with_name("counterparty.cpp")
HOW = "tests/gateways/fix/prepare installs it"
QUIET = DeskSettings(stale_after=None, follow_clock=False, patience=30, longest_pause=0.05)
DIALECT = """
[market_data]
[symbols]
"TFX:USD/JPY" = "USDJPY"
[accounts]
H1 = "ACC-1"
"""
_serials = itertools.count(1)


def dictionary(version):
    path = DICTIONARIES / f"FIX4{version[-1]}.xml"
    if not path.exists():
        pytest.skip(f"there is no FIX dictionary: {HOW}")
    return path


def build(tmp_path_factory):
    """Once for each version of the source, and for all of pytest's workers."""
    if importlib.util.find_spec("quickfix") is None:
        pytest.skip("the extra “fix” is not installed")
    if not (shutil.which("g++") and Path("/usr/include/quickfix").is_dir()):
        pytest.skip(f"there is no g++, or no libquickfix-dev: {HOW}")
    dictionary("FIX.4.4")
    folder = tmp_path_factory.getbasetemp().parent
    program = folder / f"counterparty-{hashlib.sha256(SOURCE.read_bytes()).hexdigest()[:12]}"
    with FileLock(folder / "counterparty.lock"):
        if not program.exists():
            draft = program.with_suffix(".new")
            command = ["g++", "-std=c++14", "-w", "-pthread", SOURCE, "-lquickfix", "-o", draft]
            subprocess.run(command, check=True)
            draft.rename(program)
    return program


def buy(lots, price=None, **more):
    terms = {"account": "H1", "symbol": USDJPY, "side": Side.BUY, "duration": Duration.DAY, **more}
    return OrderRequest(quantity=lots, price=price and Decimal(price), **terms)


class Broker:
    """USDJPY is quoted at 150.000 / 150.010. Sessions 1 and 2 are for prices and drop copies."""

    def __init__(self, program, folder, version="FIX.4.4", sessions=1):
        self.version, self.sender = version, f"FIRM{next(_serials)}"
        self.heard, self.faults, self.said = [], [], []
        self._program, self._folder, self._sessions = program, folder, sessions

    async def __aenter__(self):
        targets = ("BROKER", "PRICES", "COPIES")[: self._sessions]
        self._process = await asyncio.create_subprocess_exec(
            *(self._program, DICTIONARIES, self._folder / f"broker-{self.sender}", "0"),
            *(f"{self.version}:{self.sender}:{target}" for target in targets),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        greeting = await self._process.stdout.readline()
        if greeting.startswith(b"no namespace"):
            await self._process.wait()
            pytest.skip("this system gives no network namespace")
        self.port, self._done = int(greeting.split()[1]), asyncio.Queue()
        self._listening = asyncio.ensure_future(self._listen())
        await self("quote USDJPY 150.000 150.010 100")
        return self

    async def __aexit__(self, *_):
        self._process.stdin.close()
        await self._listening
        await self._process.wait()
        assert not self.faults, "a message broke the dictionary"

    async def __call__(self, *commands):
        for command in commands:
            self._process.stdin.write(f"{command}\n".encode("cp932"))
            await self._done.get()

    async def report(self, fields, session=0, *, resent=False):
        """An execution report. What `fields` leaves out is as for a purchase of USDJPY."""
        usual = "37=R1|39=2|1=ACC-1|55=USDJPY|54=1|14=0|151=0|6=0|60=20261215-01:00:00"
        pairs = dict(field.split("=") for field in f"{usual}|{fields}".split("|"))
        header = "97=Y|" if resent else ""
        await self(f"send {session} 35=8|{header}" + "|".join(map("=".join, pairs.items())))

    def got(self, kind):
        return [message for message in self.heard if message[35] == kind]

    def profile(self, more=DIALECT):
        return (
            f'protocol = "fix"\nversion = "{self.version}"\nhost = "127.0.0.1"\n'
            f'port = {self.port}\nsender = "{self.sender}"\ntarget = "BROKER"\n{more}'
        )

    async def _listen(self):
        async for raw in self._process.stdout:
            word, _, rest = raw.decode("cp932").strip().partition(" ")
            if word == "in":
                pairs = (field.partition("=") for field in rest.strip("|").split("|"))
                self.heard.append({int(tag): value for tag, _, value in pairs} | {"raw": rest})
            elif word == "ok":
                self._done.put_nowait(None)
            else:
                (self.faults if word == "fault" else self.said).append(rest)


class Terminal:
    """A desk whose clock stands still on a Tuesday morning. It can be stopped and started again."""

    def __init__(self, venues, make_gateway, clock=None):
        self.clock = clock or ManualClock(tokyo("15T10:00"))
        self.journal, self.desk = MemoryJournal(), None
        self._venues, self._make_gateway = venues, make_gateway

    async def start(self, *, wait=True):
        self.journal, self.gateway = MemoryJournal(self.journal.bodies), self._make_gateway(self)
        connection = Connection(self.gateway, traffic=getattr(self.gateway, "traffic", None))
        state = self.journal.load(self._venues)
        self.desk = Desk(state, self.journal, [connection], self.clock, QUIET)
        self.desk.start()
        if wait:
            await until(lambda: self.desk.link.is_up and USDJPY in self.desk.prices.depths)
        return self

    async def stop(self):
        desk, self.desk = self.desk, None
        if desk:
            await desk.close()
            assert not [str(n.text) for n in desk.notes.recent if n.topic is Topic.FAULT]

    async def place(self, request, status=None):
        item = self.desk.orders.submit(request)
        await until(lambda: item.status == status if status else item.status != "sending")
        return item

    async def told(self, words):
        """The note that has these words, once there is one."""

        def found():
            return [text for n in self.desk.notes.recent if words in (text := str(n.text))]

        await until(found)
        return found()[-1]

    async def caught_up(self, broker, session=0):
        """Returns once all that the broker has sent on a session has been dealt with."""
        mark = f"mark {next(_serials)}."
        await broker(f"send {session} 35=B|148={mark}|33=1|58=end")
        await self.told(mark)

    def net(self, account="H1", symbol=USDJPY):
        return self.desk.books.ledgers[account].position(symbol).net

    @property
    def breaks(self):
        return list(self.desk.state.image.breaks.values())


def has(message, fields):
    """Asserts these fields of a message. An empty value is for a tag that must be absent."""
    wanted = {int(tag): value for tag, value in (x.split("=") for x in fields.split("|"))}
    assert {tag: message.get(tag, "") for tag in wanted} == wanted


class Site(AsyncExitStack):
    """Starts brokers and terminals, and stops them all in the end."""

    def __init__(self, program, folder, venues):
        super().__init__()
        self.folder, self._program, self._venues = folder, program, venues

    async def broker(self, version="FIX.4.4", sessions=1):
        return await self.enter_async_context(Broker(self._program, self.folder, version, sessions))

    async def pair(self, version="FIX.4.4", more=DIALECT, sessions=1):
        broker = await self.broker(version, sessions)
        return broker, await self.terminal(broker, more)

    async def terminal(self, broker, more=DIALECT, *, wait=True, clock=None, **options):
        def make(terminal):
            profile = make_profile(self.folder / "broker.toml", tomllib.loads(terminal.profile))
            folder = self.folder / broker.sender
            return FixGateway(profile, folder, self._venues, terminal.clock, **options)

        terminal = Terminal(self._venues, make, clock)
        terminal.profile = broker.profile(more)
        self.push_async_callback(terminal.stop)
        return await terminal.start(wait=wait)
