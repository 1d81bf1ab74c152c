"""Carries one connection between the engine and the counterparty, on a thread of its own.

The engine speaks plain TCP to this, on loopback. Its own TLS would check no host name.
"""

import asyncio
import socket
import ssl
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from terminal.core.text import tr
from terminal.desk.gateway import LinkError
from terminal.desk.traffic import Way

CONNECT_SECONDS = 7
_CHUNK = 2**16


class Tunnel:
    """`port` is known once the counterparty has answered. `ended` is then called, once."""

    def __init__(
        self,
        host: str,
        port: int,
        tls: ssl.SSLContext | None,
        tap: Callable[[Way, bytes], None],
        ended: Callable[[OSError | None], None],
    ) -> None:
        self.port: Future[int] = Future()
        self.port.set_running_or_notify_cancel()
        self._tap, self._ended = tap, ended
        self._loop = asyncio.SelectorEventLoop()
        self._work = self._loop.create_task(self._carry(host, port, tls))
        threading.Thread(target=self._run, name="fix-tunnel", daemon=True).start()

    def close(self) -> None:
        with suppress(RuntimeError):  # it has ended already
            self._loop.call_soon_threadsafe(self._work.cancel)

    def _run(self) -> None:
        error: OSError | None = None
        try:
            self._loop.run_until_complete(self._work)
        except OSError as failure:
            error = failure
        except asyncio.CancelledError:
            pass
        finally:
            self._loop.run_until_complete(asyncio.sleep(0))  # lets the sockets close
            self._loop.close()
            if self.port.done():
                self._ended(error)
            else:
                self.port.set_exception(error or LinkError(tr("the connection has been closed")))

    async def _carry(self, host: str, port: int, tls: ssl.SSLContext | None) -> None:
        async with asyncio.timeout(CONNECT_SECONDS):
            far_in, far_out = await asyncio.open_connection(host, port, ssl=tls)
        try:
            near_in, near_out = await asyncio.open_connection(sock=await self._accept())
            try:
                await _first(
                    self._pump(far_in, near_out, Way.IN), self._pump(near_in, far_out, Way.OUT)
                )
            finally:
                near_out.transport.abort()
        finally:
            far_out.transport.abort()  # what is still unsent must never go later

    async def _accept(self) -> socket.socket:
        """It listens only until the engine has connected, which is at once."""
        with socket.create_server(("127.0.0.1", 0), backlog=1) as listener:
            listener.setblocking(False)
            self.port.set_result(listener.getsockname()[1])
            near, _ = await self._loop.sock_accept(listener)
        near.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return near

    async def _pump(
        self, source: asyncio.StreamReader, sink: asyncio.StreamWriter, way: Way
    ) -> None:
        while data := await source.read(_CHUNK):
            sink.write(data)
            self._tap(way, data)
            await sink.drain()


async def _first(*pumps: Coroutine[Any, Any, None]) -> None:
    tasks = [asyncio.ensure_future(pump) for pump in pumps]
    try:
        await next(asyncio.as_completed(tasks))
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
