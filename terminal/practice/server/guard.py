"""What every request must pass before the exchange hears of it."""

import asyncio
import re
import time
from collections.abc import Callable

from fastapi import HTTPException, Request
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from terminal.core.accounts import User
from terminal.practice.users import Roster

MOST_BYTES = 64 * 1024
REQUESTS_A_SECOND = 1000
_BODY_SECONDS = 10
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?", re.IGNORECASE)
_HANG_UP = {"Connection": "close"}  # rather than read the rest of a refused body


class RateLimit:
    """A bucket for each user, which holds one second's requests."""

    def __init__(self, rate: int, seconds: Callable[[], float] = time.monotonic) -> None:
        self._rate, self._seconds = rate, seconds
        self._buckets: dict[User, tuple[float, float]] = {}  # what was left, and when

    def allows(self, user: User) -> bool:
        now = self._seconds()
        left, then = self._buckets.get(user, (self._rate, now))
        left = min(self._rate, left + (now - then) * self._rate)
        self._buckets[user] = (left - 1 if left >= 1 else left, now)
        return left >= 1


class Guard:
    """Lets through only a known user's request from this machine, as `request.user`."""

    def __init__(self, app: ASGIApp, roster: Roster, limit: RateLimit) -> None:
        self._app, self._roster, self._limit = app, roster, limit

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        try:
            _refuse_strangers(headers)
            if scope["path"] != "/openapi.json":
                scope["user"] = self._user(headers)
        except HTTPException as error:
            refusal = JSONResponse({"detail": error.detail}, error.status_code, error.headers)
            await refusal(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    def _user(self, headers: Headers) -> User:
        scheme, _, token = headers.get("authorization", "").partition(" ")
        user = self._roster.find(token.strip()) if scheme.lower() == "bearer" else None
        if user is None:
            raise HTTPException(401, "The token is not known.", {"WWW-Authenticate": "Bearer"})
        if not self._limit.allows(user):
            raise HTTPException(429, "Too many requests.", {"Retry-After": "1"})
        return user


def _refuse_strangers(headers: Headers) -> None:
    """A web page can make a browser call loopback, but cannot choose these two headers."""
    host = headers.get("host", "")
    if not _LOOPBACK.fullmatch(host):
        raise HTTPException(403, "The Host must be 127.0.0.1 or localhost.")
    if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
        raise HTTPException(403, "Requests from other origins are not taken.")


async def read_body(request: Request) -> bytes:
    too_large = HTTPException(413, f"A request is at most {MOST_BYTES:,} bytes.", _HANG_UP)
    if int(request.headers.get("content-length", 0)) > MOST_BYTES:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(_BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > MOST_BYTES:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, "The request did not arrive whole.", _HANG_UP) from None
    return bytes(body)
