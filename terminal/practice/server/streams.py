"""The two streams, as server-sent events. Each client reads at its own pace, and none is queued."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from datetime import timedelta

from terminal.api.base import Model
from terminal.api.messages import HEARTBEAT_SECONDS
from terminal.core.accounts import User
from terminal.practice.exchange import Exchange

_MARKET_PAUSE_SECONDS = 0.05  # after each batch; changes meanwhile are conflated
_JUMP = timedelta(seconds=2 * HEARTBEAT_SECONDS)  # more than time does by itself between batches


class Streams:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._changed = asyncio.Event()
        self._closed = False

    def wake(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()

    def close(self) -> None:
        self._closed = True
        self.wake()

    async def events(self, user: User, after: int) -> AsyncIterator[bytes]:
        exchange = self._exchange

        def has_news() -> bool:
            return exchange.head > after or exchange.now - batch.now > _JUMP

        while self._is_open():
            batch = exchange.events(user, after)
            after = batch.through
            yield _frame(batch)
            await self._wait_until(has_news)

    async def market(self) -> AsyncIterator[bytes]:
        exchange, serial = self._exchange, 0

        def has_news() -> bool:
            return exchange.serial > serial

        while self._is_open():
            batch = exchange.market(serial)
            serial = batch.serial
            yield _frame(batch)
            await asyncio.sleep(_MARKET_PAUSE_SECONDS)
            await self._wait_until(has_news, HEARTBEAT_SECONDS - _MARKET_PAUSE_SECONDS)

    def _is_open(self) -> bool:
        return not self._closed and self._exchange.failure is None

    async def _wait_until(
        self, ready: Callable[[], bool], timeout: float = HEARTBEAT_SECONDS
    ) -> None:
        await asyncio.sleep(0)  # a client that is far behind takes turns with the others
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                while self._is_open() and not ready():
                    await self._changed.wait()


def _frame(batch: Model) -> bytes:
    """JSON leaves three characters raw at which some readers end a line."""
    text = batch.model_dump_json()
    for character in "\x85\u2028\u2029":
        text = text.replace(character, f"\\u{ord(character):04x}")
    return f"data: {text}\n\n".encode()
