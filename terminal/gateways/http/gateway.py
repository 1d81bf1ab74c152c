"""Commands as HTTP requests, and the two streams as server-sent events."""

import re
import ssl
from collections.abc import AsyncGenerator, AsyncIterator, Callable
from contextlib import aclosing, asynccontextmanager
from functools import lru_cache
from typing import TypeVar

import httpx
from httpx_sse import EventSource
from pydantic import ValidationError

from terminal.api.base import Command, Model
from terminal.api.messages import EventBatch, MarketBatch, Reply, Snapshot, Welcome
from terminal.core.text import Message, tr
from terminal.core.violations import Code, Violation
from terminal.desk.gateway import LinkError, SignInError
from terminal.gateways.http.conflation import conflated
from terminal.gateways.http.failures import explain, raise_for_status
from terminal.gateways.http.transport import Transport

M = TypeVar("M", bound=Model)

REPLY_BYTES, BATCH_BYTES, SNAPSHOT_BYTES = 2**20, 64 * 2**20, 256 * 2**20
_UNREADABLE = (httpx.codes.BAD_REQUEST, httpx.codes.REQUEST_ENTITY_TOO_LARGE, 422)
_LONGEST_QUOTE = 300


class HttpGateway:
    def __init__(
        self,
        url: str,
        token: str,
        tls: ssl.SSLContext | None = None,
        transport: httpx.AsyncBaseTransport | None = None,
    ) -> None:
        """The desk times every call itself, so the client sets no timeouts of its own."""
        self._token = token
        self._url = lru_cache(lambda path: httpx.URL(f"{url.rstrip('/')}/v1/{path}"))
        self._client = httpx.AsyncClient(
            headers={"Accept-Encoding": "identity"},  # what is packed has no size to limit
            # With no context given, trust no one: loading the system's roots slows the start.
            transport=transport or Transport(tls or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)),
            timeout=None,
            trust_env=False,  # a proxy in the environment must not be handed the token
        )

    async def sign_in(self) -> Welcome:
        return await self._get("session", Welcome, REPLY_BYTES)

    async def snapshot(self) -> Snapshot:
        return await self._get("snapshot", Snapshot, SNAPSHOT_BYTES)

    async def send(self, command: Command) -> Reply:
        async with self._ask(command.route, REPLY_BYTES, command) as (response, _):
            if response.status_code in _UNREADABLE:
                await response.aread()
                why = self._quotable(response.text)
                text = Message("The exchange could not read it: {why}", why=why)
                return Reply(violations=(Violation(Code.STATE, "request", "Exchange API", text),))
            raise_for_status(response)
            return Reply.model_validate_json(await response.aread())

    def events(self, after: int) -> AsyncGenerator[EventBatch, None]:
        return self._stream(f"events?after={after}", _every_batch)

    def market(self) -> AsyncGenerator[MarketBatch, None]:
        return self._stream("market", conflated)

    async def close(self) -> None:
        await self._client.aclose()

    async def _get(self, path: str, model: type[M], most_bytes: int) -> M:
        async with self._ask(path, most_bytes) as (response, _):
            raise_for_status(response)
            return model.model_validate_json(await response.aread())

    async def _stream(
        self, path: str, read: Callable[[AsyncIterator[str]], AsyncGenerator[M, None]]
    ) -> AsyncGenerator[M, None]:
        async with self._ask(path, BATCH_BYTES) as (response, meter):
            raise_for_status(response)
            async with aclosing(read(_texts(response, meter))) as batches:
                async for batch in batches:
                    yield batch

    @asynccontextmanager
    async def _ask(
        self, path: str, most_bytes: int, command: Command | None = None
    ) -> AsyncIterator[tuple[httpx.Response, "_Meter"]]:
        """The answer with its body unread. Whatever goes wrong inside is a LinkError."""
        if not re.fullmatch("[!-~]*", self._token):
            raise SignInError(tr("the token has a space or a character that no token has"))
        if self._client.is_closed:
            raise LinkError(tr("the connection has been closed"))
        headers = {"Authorization": f"Bearer {self._token}"} if self._token else {}
        if command:
            headers["Content-Type"] = "application/json"
        method, body = ("POST", command.model_dump_json()) if command else ("GET", None)
        try:
            url = self._url(path)
            async with self._client.stream(method, url, content=body, headers=headers) as response:
                if response.headers.get("Content-Encoding", "identity") != "identity":
                    raise LinkError(tr("the exchange's answer is compressed, which was not asked"))
                assert isinstance(response.stream, httpx.AsyncByteStream)
                response.stream = meter = _Meter(response.stream, most_bytes)
                yield response, meter
        except (ValidationError, httpx.HTTPError, httpx.StreamError, OSError) as error:
            kind, cause = explain(error)
            raise kind(self._quotable(cause)) from None  # the original may quote the token

    def _quotable(self, text: str) -> str:
        """The other side's words, made fit to show and to journal."""
        text = text.replace(self._token, "[secret]") if self._token else text
        return "".join(c if c.isprintable() else " " for c in text[:_LONGEST_QUOTE])


async def _texts(response: httpx.Response, meter: "_Meter") -> AsyncIterator[str]:
    response.encoding = "utf-8"  # whatever the header says, as the standard has it
    async for event in EventSource(response).aiter_sse():
        meter.count = 0
        if event.data:
            yield event.data


async def _every_batch(texts: AsyncIterator[str]) -> AsyncGenerator[EventBatch, None]:
    async for text in texts:
        yield EventBatch.model_validate_json(text)


class _Meter(httpx.AsyncByteStream):
    """Stops a body that outgrows its limit, before it fills the memory."""

    def __init__(self, body: httpx.AsyncByteStream, most_bytes: int) -> None:
        self.count = 0
        self._body, self._most = body, most_bytes

    async def __aiter__(self) -> AsyncIterator[bytes]:
        async for chunk in self._body:
            self.count += len(chunk)
            if self.count > self._most:
                raise LinkError(tr("the exchange's answer is over {n} MB", n=self._most // 2**20))
            yield chunk

    async def aclose(self) -> None:
        await self._body.aclose()
