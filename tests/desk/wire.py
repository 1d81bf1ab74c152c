"""A Gateway straight to an Exchange in the same process, with faults that can be switched on."""

import asyncio
from collections import deque
from contextlib import suppress
from enum import Enum, auto

from terminal.api.messages import HEARTBEAT_SECONDS
from terminal.desk.gateway import LinkError

LATENCY = 0.002
RETRY_AFTER = 2.0


class Call(Enum):
    """What can befall one command."""

    REQUEST_LOST = auto()
    REPLY_LOST = auto()
    REQUEST_LATE = auto()  # by `Wire.delay`, even if its sender has given up or died
    REPLY_LATE = auto()
    REPEATED = auto()  # a second copy arrives `Wire.delay` later
    THROTTLED = auto()  # 429
    FAILED_BEFORE = auto()  # 5xx, and nothing was done
    FAILED_AFTER = auto()  # 5xx, though it was done


class Batch(Enum):
    """What can befall one batch that has events."""

    DROPPED = auto()
    REPEATED = auto()
    OVERTAKEN = auto()  # by the next
    SHUFFLED = auto()
    LATE = auto()


class Wire:
    def __init__(self, rig, user):
        self.rig, self.user = rig, user
        self.down = False  # every call fails at once
        self.half_open = False  # nothing gets through, and nothing fails
        self.deaf = False  # commands get through, but no events come back
        self.blind = False  # no prices come
        self.delay = 8.0
        self.calls = deque()  # faults for the next commands; None lets one pass
        self.batches = deque()  # and for the next batches
        self.sent = []  # every command that the desk handed over
        self.sign_ins = []  # the loop's time at each attempt

    def mend(self):
        self.down = self.half_open = self.deaf = self.blind = False
        self.calls.clear()
        self.batches.clear()

    async def sign_in(self):
        self.sign_ins.append(asyncio.get_running_loop().time())
        await self._travel()
        return self.rig.exchange.welcome(self.user)

    async def snapshot(self):
        await self._travel()
        return self.rig.exchange.snapshot(self.user)

    async def send(self, command):
        self.sent.append(command)
        fault = self.calls.popleft() if self.calls else None
        await self._travel()
        if fault is Call.THROTTLED:
            raise LinkError("HTTP 429", retry_after=RETRY_AFTER)
        if fault is Call.FAILED_BEFORE:
            raise LinkError("HTTP 503")
        if fault is Call.REQUEST_LOST:
            await _for_ever()
        if fault is Call.REQUEST_LATE:
            return await asyncio.shield(self._later(command))
        if fault is Call.REPEATED:
            self._later(command)
        reply = self.rig.exchange.handle(command, self.user)
        if fault is Call.FAILED_AFTER:
            raise LinkError("HTTP 502")
        if fault is Call.REPLY_LOST:
            await _for_ever()
        await self._travel(self.delay if fault is Call.REPLY_LATE else LATENCY)
        return reply

    async def events(self, after):
        exchange, overtaken = self.rig.exchange, []
        while True:
            await self._flow(exchange, self.deaf)
            batch = exchange.events(self.user, after)
            after = batch.through
            fault = self.batches.popleft() if batch.events and self.batches else None
            if fault is Batch.LATE:
                await asyncio.sleep(self.delay)
            if fault is Batch.SHUFFLED:
                batch = batch.model_copy(update={"events": batch.events[::-1]})
            if fault is Batch.OVERTAKEN:
                overtaken.append(batch)
            elif fault is not Batch.DROPPED:
                for each in [batch] * (2 if fault is Batch.REPEATED else 1) + overtaken:
                    yield each
                overtaken = []
            if exchange.head == after:
                await self._news()

    async def market(self):
        exchange, serial = self.rig.exchange, 0
        while True:
            await self._flow(exchange, self.blind)
            batch = exchange.market(serial)
            serial = batch.serial
            yield batch
            if exchange.serial == serial:
                await self._news()

    async def close(self):
        pass

    def _later(self, command):
        loop = asyncio.get_running_loop()
        reply = loop.create_future()
        loop.call_later(
            self.delay, lambda: reply.set_result(self.rig.exchange.handle(command, self.user))
        )
        return reply

    async def _travel(self, seconds=LATENCY):
        await asyncio.sleep(seconds)
        if self.half_open:
            await _for_ever()
        if self.down:
            raise LinkError("connection refused")

    async def _flow(self, exchange, muted):
        await self._travel()
        if muted:
            await _for_ever()
        if exchange is not self.rig.exchange:
            raise LinkError("connection reset")

    async def _news(self):
        with suppress(TimeoutError):
            async with asyncio.timeout(HEARTBEAT_SECONDS):
                await self.rig.changed.wait()


async def _for_ever():
    await asyncio.Event().wait()
