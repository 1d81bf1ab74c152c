"""python -m tests.simulation.kills [--kills N] [--seed N]

Kills a real desk process, with its journal on disk and HTTP to the real server, again and again.
"""

import argparse
import asyncio
import multiprocessing
import random
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

from terminal.core.orders import Status
from terminal.desk.notes import Topic
from terminal.practice.server import serving
from terminal.practice.users import new_token
from tests.desk.rig import DEALER, Rig
from tests.simulation import burst, checks
from tests.simulation.burst import BID, until
from tests.simulation.checks import Tally, Wish, require
from tests.simulation.day import TICK

KILLS_A_JOURNAL = 20
LONGEST_LIFE = 0.3  # seconds of trading


class Round:
    """One exchange and one journal, which each process inherits from the last."""

    def __init__(self, context, seed, path):
        self.context, self.chance, self.path = context, random.Random(seed), path
        self.rig, self.token = Rig(burst.VENUES), new_token()
        self.wishes, self.counts = {}, Counter()

    async def run(self, kills):
        async with serving(self.rig.exchange, {self.token: DEALER}) as url:
            market = asyncio.ensure_future(self._quote(random.Random(self.chance.random())))
            for _ in range(kills):
                await self._live_and_die(url)
            market.cancel()
            self.rig.quote(BID, BID + TICK, 10_000)
            desk = await burst.connected(self.path, url, self.token)
            try:
                await self._judge(desk)
            finally:
                await desk.close()
        await self.rig.close()
        return self.counts

    async def _quote(self, chance):
        while True:
            bid = BID + TICK * chance.randint(-3, 3)
            self.rig.quote(bid, bid + TICK, chance.randint(1, 4))
            await asyncio.sleep(0.01)

    async def _live_and_die(self, url):
        ours, theirs = self.context.Pipe(duplex=False)
        args = (self.path, url, self.token, self.chance.random(), theirs)
        process = self.context.Process(target=burst.trade, args=args, daemon=True)
        process.start()
        theirs.close()
        try:
            await until(ours.poll)
            await asyncio.sleep(self.chance.uniform(0, LONGEST_LIFE))
            require(process.is_alive(), "error", "the desk died by itself")
        finally:
            process.kill()
            process.join()
        self.counts["kills"] += 1
        self._note_wishes(ours)

    def _note_wishes(self, pipe):
        unwritten = []
        with pipe, suppress(EOFError, OSError):
            while True:
                match pipe.recv():
                    case "order", id, request, after:
                        require(id not in self.wishes, "doubled", id, "was used before")
                        self.wishes[id] = Wish(request, after=after)
                        unwritten.append((self.wishes[id], False))
                    case "amend", id, lots:
                        self.wishes[id].quantities.add(lots)
                    case "cancel", id:
                        self.wishes[id].cancels += 1
                        unwritten.append((self.wishes[id], True))
                    case ("durable",):
                        unwritten.clear()
        for wish, cancel in unwritten:
            wish.crashed_with(cancel)

    async def _judge(self, desk):
        exchange, state = self.rig.exchange, desk.state

        def busy(item):
            in_doubt = item.status in (Status.SENDING, Status.UNKNOWN)
            return in_doubt or item.owed or item.amendment or item.withdrawn

        await until(
            lambda: (
                desk.link.first.heard == exchange.head
                and desk.link.first.feed.serial == exchange.serial
                and not any(map(busy, state.live.values()))
            )
        )
        tally = Tally(self.rig.events(), self.wishes, {"H1"})
        faults = [str(note.text) for note in desk.notes.recent if note.topic is Topic.FAULT]
        require(not faults, "error", *faults)
        checks.check_books(desk, exchange.books, tally)
        checks.check_equity(desk, tally, BID, BID + TICK)
        for id, wish in self.wishes.items():
            checks.check_wish(id, wish, desk, tally, exchange.now)
        self.counts["orders accepted"] += len(tally.accepted)
        self.counts["fills"] += len(tally.fills)
        self.counts["orders barred after they had not arrived"] += sum(
            order.status is Status.REJECTED for order in desk.books.orders.values()
        )


async def _run(context, kills, seed):
    counts = Counter()
    for done in range(0, kills, KILLS_A_JOURNAL):
        with tempfile.TemporaryDirectory() as folder:
            each = Round(context, f"{seed} {done}", Path(folder) / "journal.sqlite")
            counts += await each.run(min(KILLS_A_JOURNAL, kills - done))
        print(", ".join(f"{count:,} {name}" for name, count in counts.items()), flush=True)


def main():
    parser = argparse.ArgumentParser(description="Kills a trading desk process at random moments.")
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    forks = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if forks else "spawn")
    if forks:
        context.set_forkserver_preload([burst.__name__, "terminal.practice.server"])
    asyncio.run(_run(context, args.kills, args.seed))
    print("Every promise held.")


if __name__ == "__main__":
    main()
