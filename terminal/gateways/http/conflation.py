"""Of the books that pile up between two looks, only each contract's latest is worth validating."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator
from typing import Any

from pydantic_core import from_json

from terminal.api.messages import MarketBatch

_BETWEEN_LOOKS = 0.008  # seconds: under half a frame


async def conflated(texts: AsyncIterator[str]) -> AsyncGenerator[MarketBatch, None]:
    """Reads batches as fast as they come. What ends `texts` ends this, after its last books."""
    pile = _Pile()
    reading = asyncio.ensure_future(pile.fill(texts))
    reading.add_done_callback(lambda _: pile.stirred.set())
    try:
        while pile.latest or not reading.done():
            await pile.stirred.wait()
            if pile.latest:
                yield pile.take()
                await asyncio.sleep(_BETWEEN_LOOKS)
            if not (pile.latest or reading.done()):
                pile.stirred.clear()
        reading.result()
    finally:
        reading.cancel()
        await asyncio.gather(reading, return_exceptions=True)


class _Pile:
    def __init__(self) -> None:
        self.stirred = asyncio.Event()
        self.latest: dict[str, Any] = {}
        self._books: dict[str, Any] = {}
        self._serial = -1

    async def fill(self, texts: AsyncIterator[str]) -> None:
        async for text in texts:
            try:
                self._add(from_json(text))
            except (ValueError, TypeError, KeyError, AttributeError):
                # The model says what is wrong with it, or else reads it more leniently.
                self._add(MarketBatch.model_validate_json(text).model_dump())
            self.stirred.set()

    def take(self) -> MarketBatch:
        batch = self.latest | {"depths": list(self._books.values())}
        self.latest, self._books = {}, {}
        return MarketBatch.model_validate(batch)

    def _add(self, batch: dict[str, Any]) -> None:
        if batch["serial"] >= self._serial:  # an overtaken batch must not replace newer books
            self._books.update({book["symbol"]: book for book in batch.get("depths", ())})
            self.latest, self._serial = batch, batch["serial"]
