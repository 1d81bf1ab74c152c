"""The other end of a connection, for tests: scripted servers on loopback, and a keyring."""

import asyncio
import socket
from contextlib import asynccontextmanager, suppress

from keyring.backend import KeyringBackend

from terminal.api.messages import Welcome
from terminal.core.accounts import Role, User
from terminal.files.profiles import make_profile
from tests.practice.bench import tokyo

TOKEN = "c0ffee-dealer-token"
USERS = {
    TOKEN: User("dealer", Role.DEALER),
    "c0ffee-supervisor-token": User("supervisor", Role.SUPERVISOR),
    "c0ffee-stranger-token": User("m2-supervisor", Role.SUPERVISOR, "M2"),
}


def answer(status=200, body=b"", **headers):
    lines = "".join(f"{name.replace('_', '-')}: {value}\r\n" for name, value in headers.items())
    return f"HTTP/1.1 {status} Whatever\r\nConnection: close\r\n{lines}\r\n".encode() + body


def welcome(*, practice=True):
    greeting = Welcome(
        exchange="X", practice=practice, user=USERS[TOKEN], routes=(), now=tokyo("15T10:00"), head=0
    )
    return answer(body=greeting.model_dump_json().encode())


@asynccontextmanager
async def scripted(*parts, tls=None, hang_up=True):
    """Gives every request the same answer. Yields its URL and the requests that it heard."""
    heard, writers = [], []

    async def serve(reader, writer):
        writers.append(writer)
        with suppress(OSError, asyncio.IncompleteReadError):
            heard.append(await reader.readuntil(b"\r\n\r\n"))
            for part in parts:
                writer.write(part)
                await writer.drain()
            if hang_up:
                writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0, ssl=tls) as server:
        try:
            port = server.sockets[0].getsockname()[1]
            yield f"{'https' if tls else 'http'}://127.0.0.1:{port}", heard
        finally:
            for writer in writers:
                writer.transport.abort()


@asynccontextmanager
async def nobody():
    """A port of our own on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{reserved.getsockname()[1]}"


def profile_at(folder, url, **keys):
    return make_profile(
        folder / "firm.toml", {"protocol": "http", "url": url, "user": "dealer", **keys}
    )


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.01)


class MemoryKeyring(KeyringBackend):
    priority = 0  # so that `keyring`, which finds every subclass, never chooses it

    def __init__(self):
        super().__init__()
        self.kept = {}

    def get_password(self, service, username):
        return self.kept.get((service, username))

    def set_password(self, service, username, password):
        self.kept[service, username] = password

    def delete_password(self, service, username):
        del self.kept[service, username]
