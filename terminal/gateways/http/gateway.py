"""Commands as HTTP requests, and the two streams as server-sent events."""

import ssl
from collections.abc import AsyncGenerator, Iterator
from contextlib import contextmanager
from typing import TypeVar

import httpx
from httpx_sse import aconnect_sse
from pydantic import ValidationError

from terminal.api.base import Command, Model
from terminal.api.messages import EventBatch, MarketBatch, Reply, Snapshot, Welcome
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.gateway import LinkError, SignInError

M = TypeVar("M", bound=Model)

_LONGEST_PAUSE = 60.0
_UNREADABLE = (httpx.codes.BAD_REQUEST, httpx.codes.REQUEST_ENTITY_TOO_LARGE, 422)


class HttpGateway:
    def __init__(
        self,
        url: str,
        token: str,
        tls: ssl.SSLContext | None = None,
        transport: httpx.AsyncBaseTransport | None = None,
    ) -> None:
        """The desk times every call itself, so the client sets no timeouts of its own."""
        self._client = httpx.AsyncClient(
            base_url=f"{url.rstrip('/')}/v1/",
            headers={"Authorization": f"Bearer {token}"},
            # With no context given, trust no one: loading the system's roots slows the start.
            verify=tls or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
            transport=transport,
            timeout=None,
            limits=httpx.Limits(keepalive_expiry=60),
            trust_env=False,  # a proxy in the environment must not be handed the token
        )

    async def sign_in(self) -> Welcome:
        return await self._get("session", Welcome)

    async def snapshot(self) -> Snapshot:
        return await self._get("snapshot", Snapshot)

    async def send(self, command: Command) -> Reply:
        with _as_link_errors():
            response = await self._client.post(
                command.route,
                content=command.model_dump_json(),
                headers={"Content-Type": "application/json"},
            )
            if response.status_code in _UNREADABLE:
                text = Message("The exchange could not read it: {why}", why=response.text[:300])
                return Reply(violations=(Violation(Code.STATE, "request", "Exchange API", text),))
            _raise_for_status(response)
            return Reply.model_validate_json(response.content)

    def events(self, after: int) -> AsyncGenerator[EventBatch, None]:
        return self._stream(f"events?after={after}", EventBatch)

    def market(self) -> AsyncGenerator[MarketBatch, None]:
        return self._stream("market", MarketBatch)

    async def close(self) -> None:
        await self._client.aclose()

    async def _get(self, path: str, model: type[M]) -> M:
        with _as_link_errors():
            response = await self._client.get(path)
            _raise_for_status(response)
            return model.model_validate_json(response.content)

    async def _stream(self, path: str, model: type[M]) -> AsyncGenerator[M, None]:
        with _as_link_errors():
            async with aconnect_sse(self._client, "GET", path) as source:
                _raise_for_status(source.response)
                async for event in source.aiter_sse():
                    if event.data:
                        yield model.model_validate_json(event.data)


def _raise_for_status(response: httpx.Response) -> None:
    status = f"HTTP {response.status_code} {response.reason_phrase}"
    if response.status_code in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
        raise SignInError(f"the exchange refused the sign-in ({status})")
    if response.status_code != httpx.codes.OK:
        asked = response.headers.get("Retry-After", "")
        pause = min(float(asked), _LONGEST_PAUSE) if asked.isdecimal() else 0
        raise LinkError(f"the exchange answered {status}", retry_after=pause)


@contextmanager
def _as_link_errors() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        problem = error.errors(include_input=False)[0]
        where = ".".join(map(str, problem["loc"]))
        raise LinkError(
            f"the exchange's answer cannot be read: {where} {problem['msg']}"
        ) from error
    except (httpx.HTTPError, httpx.StreamError, OSError) as error:
        cause: BaseException | None = error
        while cause is not None:
            if isinstance(cause, ssl.SSLCertVerificationError):
                why = f"the exchange's certificate is not trusted: {cause.verify_message}"
                raise SignInError(why) from error
            cause = cause.__cause__ or cause.__context__
        if isinstance(error, httpx.ConnectError):
            raise LinkError(f"cannot connect: {error}") from error
        raise LinkError(str(error) or type(error).__name__) from error
