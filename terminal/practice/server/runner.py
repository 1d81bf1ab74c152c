"""Runs the server inside someone else's event loop."""

import asyncio
import logging
import os
import socket
from collections.abc import AsyncIterator, Iterator, Mapping
from contextlib import asynccontextmanager, contextmanager

import uvicorn

from terminal.core.accounts import User
from terminal.core.text import InputError
from terminal.practice.exchange import Exchange
from terminal.practice.server.app import create_app
from terminal.practice.server.guard import REQUESTS_A_SECOND, RateLimit
from terminal.practice.server.streams import Streams
from terminal.practice.users import Roster

_HOST = "127.0.0.1"
_LOOK_SECONDS = 0.1  # the longest that a clock which someone else sets goes unread
_GRACE_SECONDS = 0.2  # for replies and streams to end
_KEEP_ALIVE_SECONDS = 3600  # clients hang up first, so no order meets a closing connection

_logger = logging.getLogger(__name__)


@asynccontextmanager
async def serving(
    exchange: Exchange,
    users: Mapping[str, User] | Roster,
    port: int = 0,
    *,
    limit: RateLimit | None = None,
) -> AsyncIterator[str]:
    """Serves the users with these tokens, keeps the exchange's time, and yields the base URL."""
    roster = users if isinstance(users, Roster) else Roster.of(users)
    streams = Streams(exchange)
    config = uvicorn.Config(
        create_app(exchange, streams, roster, limit or RateLimit(REQUESTS_A_SECOND)),
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
    )
    server = _Server(config)
    with _listen(port) as listener:
        stop_listening = exchange.on_change(streams.wake)
        running = asyncio.create_task(server.serve([listener]))
        timekeeper = asyncio.create_task(_keep_time(exchange))
        try:
            yield f"http://{_HOST}:{listener.getsockname()[1]}"
        finally:
            timekeeper.cancel()
            stop_listening()
            streams.close()
            server.stopping.set()
            await running


class _Server(uvicorn.Server):
    """Leaves signals to the loop's owner, and stops without polling."""

    def __init__(self, config: uvicorn.Config) -> None:
        super().__init__(config)
        self.stopping = asyncio.Event()

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield

    async def main_loop(self) -> None:
        await self.stopping.wait()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        state = self.server_state
        for server in self.servers:
            server.close()
        if state.tasks:
            await asyncio.wait(state.tasks, timeout=_GRACE_SECONDS)
        for connection in list(state.connections):
            connection.transport.abort()
        await asyncio.sleep(0)
        if state.tasks:
            await asyncio.wait(state.tasks, timeout=_GRACE_SECONDS)


def _listen(port: int) -> socket.socket:
    # asyncio sets TCP_NODELAY on a connection only if its protocol is named.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if os.name == "posix":  # on Windows this would let two servers share the port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((_HOST, port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise InputError(f"cannot listen on port {port}: {error.strerror}") from error
    return listener


async def _keep_time(exchange: Exchange) -> None:
    while exchange.failure is None:
        try:
            exchange.advance()
            wait = (exchange.next_due() - exchange.now).total_seconds()
        except Exception:
            _logger.exception("The exchange could not do what was due")
            wait = _LOOK_SECONDS
        await asyncio.sleep(min(wait, _LOOK_SECONDS))
