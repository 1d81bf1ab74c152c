"""A desk process that trades as fast as it can until it is killed."""

import asyncio
import random
from decimal import Decimal

from terminal.api import catalog, messages
from terminal.core.clock import RunningClock
from terminal.core.orders import Duration, Side, Status
from terminal.desk.desk import Desk
from terminal.desk.journal import FileJournal
from terminal.desk.records import Record
from terminal.gateways.http.gateway import HttpGateway
from terminal.venues.rulebooks import load_venues
from tests.desk.rig import NEVER_STALE, order
from tests.simulation.checks import LARGEST_ORDER
from tests.simulation.day import LIMITS, TICK

BID = Decimal("150.000")

# Done on import, so that each process is forked with this behind it.
VENUES = load_venues()
for model in (Record, *catalog.COMMANDS, *messages.Model.__subclasses__()):
    model.model_rebuild()


async def connected(path, url, token):
    journal = FileJournal(path)
    desk = Desk(journal.load(VENUES), journal, HttpGateway(url, token), RunningClock(), NEVER_STALE)
    desk.controls.start_with(LIMITS)
    desk.start()
    await until(lambda: desk.link.is_up and desk.prices.flowing)
    return desk


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.002)


def trade(path, url, token, seed, pipe):
    """Tells the pipe of each wish before the desk can act on it."""
    asyncio.run(_trade(path, url, token, random.Random(seed), pipe.send))


async def _trade(path, url, token, chance, tell):
    desk = await connected(path, url, token)
    tell(("up",))
    while True:
        for _ in range(chance.randint(1, 4)):
            _act(desk, chance, tell)
        if chance.random() < 0.5 and await desk.recorder.flush():
            tell(("durable",))
        await asyncio.sleep(chance.uniform(0, 0.01))


def _act(desk, chance, tell):
    live, roll = list(desk.state.live.values()), chance.random()
    item = chance.choice(live) if live else None
    side = item.request.side if item and roll < 0.3 else chance.choice(list(Side))
    price = BID - side.sign * TICK * chance.randint(-1, 4)
    lots = chance.choice((1, 2, 3, 4, 5, LARGEST_ORDER + 1))
    if item and item.request.price and roll < 0.3:
        if not desk.orders.amend(item.id, price=price, quantity=lots):
            tell(("amend", item.id, lots))
    elif item and roll < 0.3 + len(live) / 50:
        tell(("cancel", item.id))
        desk.orders.cancel(item.id)
    else:
        resting = order(side, lots, price, duration=chance.choice((Duration.DAY, Duration.GTC)))
        request = order(side, lots) if chance.random() < 0.2 else resting
        after = item.id if item and chance.random() < 0.2 else None
        item = desk.orders.submit(request, after=after)
        if item.status is not Status.REFUSED:
            tell(("order", item.id, request, after))
