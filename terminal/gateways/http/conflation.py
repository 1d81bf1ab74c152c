"""Of the books that pile up between two looks, only each contract's latest is worth reading."""

import asyncio
import math
import re
from collections.abc import AsyncGenerator, AsyncIterator
from operator import index, itemgetter
from typing import Any

from pydantic_core import from_json

from terminal.api.messages import MarketBatch

# Seconds between looks. Each part starts only once the thread is free again, so that however long
# the last books took to show, what came meanwhile is read before the next look.
_PAUSES = 0.012, 0.002, 0.002
_MOST_PILED = 200  # batches; beyond these they wait in the socket
_SERIAL = re.compile(r'\{\s*"serial"\s*:\s*(\d{1,20})\s*,')
_SYMBOL = re.compile(r'"symbol"\s*:\s*"([^"]*)"')


async def conflated(texts: AsyncIterator[str]) -> AsyncGenerator[MarketBatch, None]:
    """Reads batches as fast as they come. What ends `texts` ends this, after its last books."""
    pile = _Pile()
    reading = asyncio.ensure_future(pile.fill(texts))
    reading.add_done_callback(lambda _: pile.stirred.set())
    try:
        while pile.texts or not reading.done():
            await pile.stirred.wait()
            if batch := pile.take():
                yield batch
                for pause in _PAUSES:
                    await asyncio.sleep(pause)
            if not (pile.texts or reading.done()):
                pile.stirred.clear()
        reading.result()
    finally:
        reading.cancel()
        await asyncio.gather(reading, return_exceptions=True)


class _Pile:
    def __init__(self) -> None:
        self.stirred = asyncio.Event()
        self.texts: list[str] = []
        self._serial = -1

    async def fill(self, texts: AsyncIterator[str]) -> None:
        async for text in texts:
            self.texts.append(text)
            self.stirred.set()
            if len(self.texts) >= _MOST_PILED:
                await asyncio.sleep(_PAUSES[0])

    def take(self) -> MarketBatch | None:
        """Reads from the newest back, and passes over any batch that has nothing left to tell."""
        texts, self.texts = self.texts, []
        read: list[dict[str, Any]] = []
        known: set[str] = set()
        lowest = math.inf
        for text in reversed(texts):
            if not (read and _is_superseded(text, known, lowest)):
                read.insert(0, batch := _read(text))
                known.update(batch["depths"])
                lowest = min(lowest, batch["serial"])
        latest, books = None, {}
        for batch in sorted(read, key=itemgetter("serial")):
            if batch["serial"] >= self._serial:  # an overtaken batch must not replace newer books
                books.update(batch["depths"])
                latest, self._serial = batch, batch["serial"]
        if latest is None:
            return None
        return MarketBatch.model_validate(latest | {"depths": list(books.values())})


def _is_superseded(text: str, symbols: set[str], serial: float) -> bool:
    """Tells without parsing, where it is plainly written: an escape could hide a name."""
    start = _SERIAL.match(text)
    if start is None or int(start[1]) >= serial or "\\" in text:
        return False
    return symbols.issuperset(_SYMBOL.findall(text))


def _read(text: str) -> dict[str, Any]:
    """With its books by symbol."""
    try:
        return _keyed(from_json(text))
    except (ValueError, TypeError, KeyError, AttributeError):
        # The model says what is wrong with it, or else reads it more leniently.
        return _keyed(MarketBatch.model_validate_json(text).model_dump())


def _keyed(batch: dict[str, Any]) -> dict[str, Any]:
    books = {book["symbol"]: book for book in batch.get("depths", ())}
    return batch | {"serial": index(batch["serial"]), "depths": books}
