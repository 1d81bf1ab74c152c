"""One seeded run: dealers, prices and faults at random, then a calm in which all must agree."""

import asyncio
import random
from collections import Counter
from datetime import timedelta
from decimal import Decimal

from terminal.core.accounts import AccountKind, Closing
from terminal.core.market import Phase
from terminal.core.orders import Duration, OrderType, Origin, Side, Status
from terminal.desk.journal import MemoryJournal
from terminal.desk.limits import Limit, Measure, Mode
from terminal.desk.settings import DeskSettings
from tests.desk.loop import VirtualLoop
from tests.desk.rig import DEALER, SUPERVISOR, USDJPY, Rig, order, tokyo
from tests.desk.wire import Batch, Call
from tests.simulation import checks
from tests.simulation.checks import LARGEST_ORDER, LARGEST_POSITION, Tally, Wish, require

STEPS = 40
TICK = Decimal("0.005")
SETTINGS = DeskSettings(stale_after=None, patience=1.5, longest_pause=1)
LIMITS = (
    Limit(Measure.ORDER_LOTS, Decimal(LARGEST_ORDER)),
    Limit(Measure.POSITION, Decimal(LARGEST_POSITION)),
)
STARTS = ("2026-12-08 10:00", "2026-12-12 05:59:57", "2026-12-14 07:09:58", "2026-12-31 23:00")
PAUSES = (None, None, 0.001, 0.003, 0.01, 0.01, 0.05, 0.05, 0.2, 1)  # None: a few turns of the loop
RESTING = (Duration.DAY, Duration.WEEK, Duration.GTC, Duration.GTC, Duration.GTD)


def simulate(venues, seed):
    """Returns counts of what happened, or raises BrokenPromiseError."""
    with asyncio.Runner(loop_factory=VirtualLoop) as runner:
        return runner.run(_simulate(venues, seed))


async def _simulate(venues, seed):
    day = Day(venues, seed)
    try:
        await day.open()
        for _ in range(STEPS):
            await day.step()
        await day.calm()
        return day.judge()
    finally:
        await day.rig.close()


class Day:
    def __init__(self, venues, seed):
        self.random = random.Random(seed)
        self.rig = Rig(venues, tokyo(self.random.choice(STARTS)))
        self.bid = Decimal("150.000")
        self.wishes = {}
        self.unwritten = [[], []]  # by terminal: wishes and cancels that may not be on disk yet
        self.counts = Counter()
        self.actions = {
            self.submit: 22,
            self.amend: 12,
            self.cancel: 4,
            self.switch: 1,
            self.quote: 12,
            self.jump: 2,
            self.spoil_calls: 8,
            self.spoil_batches: 3,
            self.cut: 2,
            self.mend: 5,
            self.fill_disk: 0.5,
            self.crash: 3,
            self.restart_exchange: 1,
        }

    async def open(self):
        rig = self.rig
        rig.account("H2", closing=Closing.DESIGNATED)
        # Its margin ratio falls below the level at a bid of 149.980.
        rig.account("C1", AccountKind.CUSTOMER, cash=301_500, loss_cut=Decimal("0.5"))
        rig.publish(margin=Decimal(60_000))
        rig.exchange.trade("C1", USDJPY, Side.BUY, 10, self.bid, origin=Origin.BLOCK)
        for user in (DEALER, SUPERVISOR)[: self.random.choice((1, 2))]:
            terminal = await rig.terminal(user, settings=SETTINGS)
            terminal.desk.controls.start_with(LIMITS)
            await terminal.desk.recorder.flush()

    async def step(self):
        (action,) = self.random.choices(list(self.actions), list(self.actions.values()))
        n = self.random.randrange(len(self.rig.terminals))
        await action(n, self.rig.terminals[n])
        if pause := self.random.choice(PAUSES):
            await asyncio.sleep(pause)
        else:
            for _ in range(self.random.randrange(4)):
                await asyncio.sleep(0)
        for n, terminal in enumerate(self.rig.terminals):
            if pause and not terminal.desk.journal.problem and not terminal.wire.down:
                self.unwritten[n].clear()

    # Dealers.

    async def submit(self, n, terminal):
        choice, side = self.random.choice, self.random.choice(list(Side))
        kind = choice(["limit"] * 4 + ["market", "oco", "trigger-market", "trigger-limit"])
        kind = OrderType(kind)
        duration = choice(RESTING + (Duration.IC,) * (kind is OrderType.LIMIT))
        duration = Duration.IC if kind is OrderType.MARKET else duration
        later = terminal.desk.clock.now() + timedelta(seconds=choice((2, 4000, 900_000)))
        request = order(
            side,
            self.random.randint(1, LARGEST_ORDER + 2),
            self._price(-side.sign) if kind.has_price else None,
            trigger=self._price(side.sign) if kind.has_trigger else None,
            account=("H1", "H2")[n],
            type=kind,
            duration=duration,
            until=later if duration is Duration.GTD else None,
        )
        parents = [x for x in terminal.desk.state.live if x in self.wishes]
        after = choice(parents) if parents and self.random.random() < 0.3 else None
        item = terminal.desk.orders.submit(request, after=after, hold=choice((True, False)))
        self.counts["orders entered"] += 1
        if item.status is not Status.REFUSED:
            require(terminal.desk.controls.mode is not Mode.KILLED, "limit", "passed the switch")
            require(item.id not in self.wishes, "doubled", item.id, "was used before")
            self.wishes[item.id] = wish = Wish(request, n, after)
            self.unwritten[n].append((wish, False))

    async def amend(self, n, terminal):
        """Sometimes from every terminal at once."""
        if id := self._pick(terminal):
            everywhere = self.random.random() < 0.3
            for m, each in enumerate(self.rig.terminals):
                if (m == n or everywhere) and id in each.desk.state.live:
                    self._amend(m, each, id)

    def _amend(self, n, terminal, id):
        wish, changes = self.wishes[id], {}
        if wish.request.type.has_price and self.random.random() < 0.6:
            changes["price"] = self._price(-wish.request.side.sign)
        if not changes or self.random.random() < 0.3:
            changes["quantity"] = self.random.randint(1, LARGEST_ORDER + 2)
        if not terminal.desk.orders.amend(id, **changes):
            wish.quantities.add(changes.get("quantity", wish.request.quantity))
            wish.shared |= n != wish.owner
            self.counts["amendments"] += 1

    async def cancel(self, n, terminal):
        if id := self._pick(terminal):
            terminal.desk.orders.cancel(id)
            self._cancelled(n, id)

    async def switch(self, n, terminal):
        terminal.desk.controls.set_mode(Mode.KILLED)
        self.counts["kill switches"] += 1
        for wish in self.wishes.values():  # it also takes those that it hears of later
            wish.cancels += 1
            wish.lost_cancels += 1
        for id in self.wishes.keys() & terminal.desk.state.live.keys():
            self._cancelled(n, id)
        await self.submit(n, terminal)
        await asyncio.sleep(self.random.choice((0, 0.5)))
        terminal.desk.controls.set_mode(Mode.NORMAL, SUPERVISOR)

    def _cancelled(self, n, id):
        self.wishes[id].cancels += 1
        self.unwritten[n].append((self.wishes[id], True))

    def _pick(self, terminal):
        live = [id for id in terminal.desk.state.live if id in self.wishes]
        return self.random.choice(live) if live else None

    def _price(self, away):
        return self.bid + TICK * away * self.random.randint(-1, 5)

    # The market.

    async def quote(self, n, terminal):
        self.bid += TICK * self.random.randint(-4, 4)
        self.rig.quote(self.bid, self.bid + TICK, self.random.randint(1, 8))

    async def jump(self, n, terminal):
        """To just before the next change of phase, or over a weekend."""
        now = self.rig.clock.now()
        soon = max(now, self._session().until - timedelta(seconds=0.5))
        await self.rig.move_to(self.random.choice((soon, soon, now + timedelta(days=3))))

    def _session(self):
        venues = self.rig.venues
        return venues.session(venues.contract(USDJPY), self.rig.clock.now())

    # Faults.

    async def spoil_calls(self, n, terminal):
        terminal.wire.delay = self.random.choice((0.02, 0.5, 2.5))
        terminal.wire.calls.extend(self.random.choices([None, *Call], k=2))
        self.counts["faults"] += 1

    async def spoil_batches(self, n, terminal):
        terminal.wire.batches.append(self.random.choice(list(Batch)))
        self.counts["faults"] += 1

    async def cut(self, n, terminal):
        setattr(terminal.wire, self.random.choice(("down", "half_open", "deaf", "blind")), True)
        self.counts["faults"] += 1

    async def fill_disk(self, n, terminal):
        terminal.desk.journal.problem = "disk full"
        self.counts["faults"] += 1

    async def mend(self, n, terminal):
        wire = terminal.wire
        wire.down = wire.half_open = wire.deaf = wire.blind = False
        if terminal.desk.journal.problem:
            terminal.desk.journal.problem = None
            await terminal.desk.recorder.flush()

    async def crash(self, n, terminal):
        for wish, cancel in self.unwritten[n]:
            wish.crashed_with(cancel)
        self.unwritten[n].clear()
        await terminal.crash()
        terminal.start()
        self.counts["crashes"] += 1

    async def restart_exchange(self, n, terminal):
        self.rig.restart_exchange()
        self.counts["exchange restarts"] += 1

    # The end.

    async def calm(self):
        rig = self.rig
        for n, terminal in enumerate(rig.terminals):
            terminal.wire.mend()
            await self.mend(n, terminal)
            if terminal.desk.controls.mode is Mode.KILLED:  # a crash lost its release
                terminal.desk.controls.set_mode(Mode.NORMAL, SUPERVISOR)
        session = self._session()
        if session.phase is Phase.OPEN and session.until - rig.clock.now() < timedelta(minutes=1):
            await rig.move_to(session.until + timedelta(seconds=1))
        if self._session().phase is not Phase.OPEN:
            await rig.move_to(self._session().opens_at)
        rig.quote(self.bid, self.bid + TICK, 10_000)
        await rig.run(7)

    def judge(self):
        rig, wishes = self.rig, self.wishes
        # Two terminals cannot see each other's orders in flight, so that race is not promised.
        limited = {"H1", "H2"} - {wish.request.account for wish in wishes.values() if wish.shared}
        tally = Tally(rig.events(), wishes, limited)
        for terminal in rig.terminals:
            desk = terminal.desk
            require(not terminal.errors, "error", *terminal.errors)
            require(desk.link.is_up, "unknown", "the link is down:", desk.link.cause)
            checks.check_books(desk, rig.exchange.books, tally)
            checks.check_equity(desk, tally, self.bid, self.bid + TICK)
            replayed = MemoryJournal(desk.journal.bodies).load(rig.venues)
            require(replayed.image == desk.state.image, "lost", "the journal tells another story")
            require(not desk.state.image.liquidating, "lost", "a loss-cut is unfinished")
        for id, wish in wishes.items():
            checks.check_wish(id, wish, rig.terminals[wish.owner].desk, tally, rig.clock.now())
        return self.counts + Counter(
            {
                "orders accepted": len(tally.accepted),
                "fills": len(tally.fills),
                "loss-cuts": tally.net["C1"] == 0,
            }
        )
