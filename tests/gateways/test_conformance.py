"""What a desk may count on, whichever gateway it has. Each test runs against every one."""

import asyncio
from contextlib import AsyncExitStack, aclosing
from decimal import Decimal

import pytest

from terminal.api.commands import CancelOrder, PlaceOrder, QueryOrder, ReduceOrder, SaveAccount
from terminal.core.accounts import Account, AccountKind, Role, User
from terminal.core.clock import ManualClock
from terminal.core.orders import Duration, OrderType, Side, Status
from terminal.core.violations import Code
from terminal.desk.gateway import LinkError
from terminal.gateways.http.gateway import HttpGateway
from terminal.practice.exchange import Exchange
from terminal.practice.server import serving
from terminal.practice.users import OPERATOR
from tests.gateways.fix.broker import USDJPY, Site, Terminal, build, buy
from tests.gateways.peers import until
from tests.practice.bench import tokyo


async def over_http(stack, venues):
    clock = ManualClock(tokyo("15T10:00"))
    exchange = Exchange(venues, clock)
    exchange.handle(SaveAccount(details=Account("H1", AccountKind.HOUSE)), OPERATOR)
    url = await stack.enter_async_context(serving(exchange, {"t": User("t", Role.SUPERVISOR)}))

    async def quote(bid, ask, lots=100):
        exchange.set_quote(USDJPY, [(Decimal(bid), lots)], [(Decimal(ask), lots)])

    await quote("150.000", "150.010")
    terminal = Terminal(venues, lambda _: HttpGateway(url, "t"), clock)
    stack.push_async_callback(terminal.stop)
    terminal.quote = quote
    return await terminal.start()


async def over_fix(site, version):
    broker = await site.broker(version)
    terminal = await site.terminal(broker)
    terminal.quote = lambda bid, ask, lots=100: broker(f"quote USDJPY {bid} {ask} {lots}")
    return terminal


@pytest.fixture(params=["http", "FIX.4.2", "FIX.4.4"])
async def terminal(request, venues, tmp_path, tmp_path_factory):
    async with AsyncExitStack() as stack:
        if request.param == "http":
            yield await over_http(stack, venues)
        else:
            site = await stack.enter_async_context(Site(build(tmp_path_factory), tmp_path, venues))
            yield await over_fix(site, request.param)


def place(id, request):
    return PlaceOrder(order_id=id, chain=id, request=request)


async def test_orders_fill_in_whole_in_part_or_not_at_all(terminal):
    whole = await terminal.place(buy(10, "150.010"), Status.FILLED)
    market = buy(4, type=OrderType.MARKET, side=Side.SELL, duration=Duration.IC)
    sold = await terminal.place(market, Status.FILLED)
    assert (whole.average_price, sold.average_price) == (Decimal("150.010"), Decimal("150.000"))

    await terminal.quote("150.000", "150.020", lots=3)
    part = await terminal.place(buy(5, "150.020", duration=Duration.IC), Status.CANCELLED)
    missed = await terminal.place(buy(5, "149.000", duration=Duration.IC), Status.CANCELLED)
    assert (part.filled, missed.filled, terminal.net()) == (3, 0, 9)
    await until(lambda: terminal.desk.prices.depths[USDJPY].bids == ((Decimal("150.000"), 3),))


async def test_resting_order_is_reduced_repriced_filled_and_cancelled(terminal):
    orders = terminal.desk.orders
    item = await terminal.place(buy(10, "149.000", duration=Duration.WEEK), Status.WORKING)
    assert not orders.amend(item.id, quantity=7)
    await until(lambda: item.working == 7)
    assert len(item.orders) == 1  # in place

    assert not orders.amend(item.id, price=Decimal("149.500"))
    await until(lambda: len(item.orders) == 2 and item.status is Status.WORKING)
    await terminal.quote("149.490", "149.500", lots=2)
    await until(lambda: item.filled == 2)
    orders.cancel(item.id)
    await until(lambda: item.status is Status.CANCELLED)
    assert (item.filled, terminal.net(), terminal.desk.books.live) == (2, 2, {})


async def test_commands_sent_twice_are_done_once_and_asking_bars_an_id(terminal):
    send = terminal.gateway.send
    for _ in range(2):
        assert not (await send(place("a", buy(2, "150.010")))).violations
        assert not (await send(place("b", buy(5, "149.000")))).violations
        assert not (await send(ReduceOrder(order_id="b", account="H1", quantity=3))).violations
    assert not (await send(QueryOrder(order_id="a", account="H1"))).violations
    assert not (await send(CancelOrder(order_id="b", account="H1"))).violations

    (late,) = (await send(CancelOrder(order_id="a", account="H1"))).violations
    assert (late.code, str(late.message)) == (Code.STATE, "Too late: the order's status is Filled.")
    for command in (QueryOrder(order_id="c", account="H1"), place("c", buy(1, "150.010"))):
        (never,) = (await send(command)).violations
        assert (never.code, never.field) == (Code.STATE, "order_id")
    (tick,) = (await send(place("d", buy(1, "150.001")))).violations
    (stranger,) = (reply := await send(place("e", buy(1, "150.010", account="X")))).violations
    assert (tick.code, stranger.code) == (Code.TICK, Code.ACCOUNT)
    await until(lambda: terminal.desk.link.first.heard >= reply.head)
    assert terminal.net() == 2


async def test_fill_missed_while_stopped_is_booked_and_events_resume_anywhere(terminal):
    id = (await terminal.place(buy(4, "149.500"), Status.WORKING)).id
    exchange = terminal.desk.link.welcome.exchange
    closed = terminal.gateway
    await terminal.stop()
    with pytest.raises(LinkError):
        await closed.send(place("late", buy(1, "150.010")))
    await terminal.quote("149.490", "149.500")
    await terminal.start()
    assert terminal.desk.state.instructions[id].status is Status.FILLED
    assert (terminal.net(), terminal.breaks) == (4, [])

    snapshot = await terminal.gateway.snapshot()
    assert (snapshot.exchange, snapshot.books.ledgers) == (exchange, terminal.desk.books.ledgers)
    for after in (0, snapshot.head - 1):
        async with aclosing(terminal.gateway.events(after)) as batches:
            batch = await asyncio.wait_for(anext(batches), 30)
        assert (batch.after, batch.events[-1].event.kind) == (after, "traded")
        assert all(after < item.number <= batch.through for item in batch.events)
