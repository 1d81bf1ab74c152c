"""httpx's transport, with each request's head and body written to the socket together.

Written apart, the head wakes the exchange, which may take the processor before the body has left.
"""

import ssl
from contextlib import suppress
from typing import Any

import httpcore
import httpx

_KEEP_ALIVE_SECONDS = 60


class Transport(httpx.AsyncHTTPTransport):
    def __init__(self, tls: ssl.SSLContext) -> None:
        super().__init__(verify=tls, trust_env=False)
        self._pool = httpcore.AsyncConnectionPool(  # httpx has no argument for the backend
            tls,
            max_connections=100,
            keepalive_expiry=_KEEP_ALIVE_SECONDS,
            network_backend=_Dialler(),
        )


class _Dialler(httpcore.AsyncNetworkBackend):
    async def connect_tcp(self, *address: Any, **options: Any) -> httpcore.AsyncNetworkStream:
        return _Corked(await httpcore.AnyIOBackend().connect_tcp(*address, **options))


class _Corked(httpcore.AsyncNetworkStream):
    """Holds what is written until the answer is asked for."""

    def __init__(self, stream: httpcore.AsyncNetworkStream) -> None:
        self._stream, self._held = stream, b""

    async def write(self, buffer: bytes, timeout: float | None = None) -> None:
        self._held += buffer

    async def read(self, max_bytes: int, timeout: float | None = None) -> bytes:
        if request := self._held:
            self._held = b""
            with suppress(httpcore.WriteError):  # a server may answer early, and hang up
                await self._stream.write(request, timeout)
        return await self._stream.read(max_bytes, timeout)

    async def aclose(self) -> None:
        await self._stream.aclose()

    async def start_tls(self, *arguments: Any, **options: Any) -> httpcore.AsyncNetworkStream:
        return _Corked(await self._stream.start_tls(*arguments, **options))

    def get_extra_info(self, info: str) -> Any:
        return self._stream.get_extra_info(info)
