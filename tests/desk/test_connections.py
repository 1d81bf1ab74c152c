"""One desk on two counterparties: TFX at the first, and HKEX at a broker."""

import asyncio
from dataclasses import replace

import pytest

from terminal.core.clock import RunningClock
from terminal.core.orders import Status
from terminal.desk.desk import Desk
from terminal.desk.gateway import Connection
from terminal.desk.journal import MemoryJournal
from terminal.desk.link import LinkState
from terminal.files.eventlog import EventLog
from terminal.practice.history import FORMAT
from tests.desk.rig import DEALER, NEVER_STALE, RECOVERY, USDJPY, Rig, buy
from tests.desk.wire import Wire

CUS = "HKEX:USD/CNH:2027-03"


class Both:
    def __init__(self, rig, account="B1"):
        self.rig, self.broker = rig, Rig(rig.venues)
        self.broker.account("B1")
        for _ in range(100):  # a real broker's trade ids are its own
            self.broker.exchange.new_id("T")
        self.broker.quote("7.1000", "7.1010", symbol=CUS)
        self.broker.quote("140.000", "140.010")  # not to be used
        user = replace(DEALER, accounts=frozenset({account}))
        self.wires = Wire(rig, DEALER), Wire(self.broker, user)
        self.journal = MemoryJournal()

    async def start(self):
        self.journal = MemoryJournal(self.journal.bodies)
        connections = [
            Connection(self.wires[0], "", "tokyo", frozenset({"TFX"})),
            Connection(self.wires[1], "broker", "broker", frozenset({"HKEX"})),
        ]
        clock = RunningClock(self.rig.clock.now(), asyncio.get_running_loop().time)
        state = self.journal.load(self.rig.venues)
        self.desk = Desk(state, self.journal, connections, clock, NEVER_STALE)
        self.desk.start()
        await self.rig.run()

    async def place(self, request):
        item = self.desk.orders.submit(request)
        await self.rig.run()
        return item

    def held(self):
        ledgers = self.desk.books.ledgers.items()
        return {(name, s): p.net for name, ledger in ledgers for s, p in ledger.positions.items()}


@pytest.fixture
async def both(rig):
    both = Both(rig)
    await both.start()
    await both.place(buy(2, "150.010"))
    await both.place(buy(3, "7.1010", account="B1", symbol=CUS))
    yield both
    await both.desk.close()
    await both.broker.close()


async def test_each_order_goes_to_its_exchanges_connection_and_a_restart_finds_no_break(both):
    assert (both.rig.net(), both.broker.net("B1", CUS), both.broker.net()) == (2, 3, 0)
    assert str(both.desk.prices.depths[USDJPY].bid) == "150.000"
    await both.desk.close()
    await both.start()
    assert both.held() == {("H1", USDJPY): 2, ("B1", CUS): 3}
    assert both.desk.link.is_up and not both.desk.state.image.breaks


async def test_account_cannot_trade_an_exchange_that_its_connection_does_not_reach(both):
    item = await both.place(buy(1, "7.1010", symbol=CUS))
    assert [str(v.message) for v in item.violations] == [
        "H1 is not kept at a connection to HKEX. Choose an account that is."
    ]


async def test_one_link_down_stops_only_its_own_exchange(both):
    both.wires[1].down = True
    await both.rig.run(RECOVERY)
    assert both.desk.link.cause.startswith("broker: ")
    assert [both.desk.prices.is_stale(symbol) for symbol in (USDJPY, CUS)] == [False, True]
    assert (await both.place(buy(1, "7.1010", account="B1", symbol=CUS))).status is Status.REFUSED
    assert (await both.place(buy(1, "150.010"))).status is Status.FILLED


async def test_one_counterparty_starting_afresh_leaves_the_others_books_alone(both):
    resting = await both.place(buy(1, "149.000"))
    both.broker.restart_exchange(EventLog(None, FORMAT))
    await both.rig.run(RECOVERY)
    assert both.held() == {("H1", USDJPY): 2}
    assert resting.id in both.desk.state.live
    assert [found.account for found in both.desk.state.image.breaks.values()] == ["B1"]


async def test_second_connection_with_the_same_account_name_is_refused(rig):
    both = Both(rig, account="H1")
    await both.start()
    assert both.desk.link.state is LinkState.REFUSED
    assert "already has an account H1" in both.desk.link.cause
    await both.desk.close()
    await both.broker.close()
