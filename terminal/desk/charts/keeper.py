"""Carries the minutes of charted products over a restart."""

import asyncio
from collections.abc import Collection

from terminal.desk.charts.minutes import KEPT_WATCHED, Minute
from terminal.desk.tape import Trail
from terminal.files.minutes import MinuteStore

_LOOK_EVERY = 0.2  # seconds
_LOOKS_A_SAVE = 150


class Keeper:
    def __init__(self, store: MinuteStore, watched: Collection[Trail]) -> None:
        self._store, self._watched = store, watched
        self._saved: dict[str, tuple[int, int]] = {}  # by symbol: a version, and its last minute

    async def run(self) -> None:
        """Until it is cancelled."""
        try:
            while True:
                for _ in range(_LOOKS_A_SAVE):
                    await self.recall()
                    await asyncio.sleep(_LOOK_EVERY)
                await self.save()
        finally:
            await self.save()

    async def recall(self) -> None:
        """For the products that are newly watched."""
        for trail in [t for t in self._watched if t.contract.symbol not in self._saved]:
            symbol, tick = trail.contract.symbol, trail.contract.tick
            rows = await asyncio.to_thread(self._store.read, symbol, tick, KEPT_WATCHED)
            self._saved[symbol] = -1, trail.minutes.recall([Minute(*row) for row in rows])

    async def save(self) -> None:
        for trail in [t for t in self._watched if t.contract.symbol in self._saved]:
            symbol, minutes = trail.contract.symbol, trail.minutes
            version, since = self._saved[symbol]
            if minutes and version != minutes.version:
                fresh = list(minutes.since(since)) or list(minutes.since(0))
                self._saved[symbol] = minutes.version, fresh[-1].start
                await asyncio.to_thread(self._store.write, symbol, trail.contract.tick, fresh)
