"""The routes. Each command's comes from its class."""

from collections.abc import AsyncIterator
from functools import cache, partial
from inspect import getdoc
from typing import Annotated

from fastapi import FastAPI, HTTPException, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, StreamingResponse
from pydantic import ValidationError

from terminal.api.base import Command, Model
from terminal.api.catalog import COMMANDS
from terminal.api.messages import EventBatch, MarketBatch, Reply, Snapshot, Welcome
from terminal.files.eventlog import StoreError
from terminal.practice.exchange import Exchange
from terminal.practice.server.guard import Guard, RateLimit, read_body
from terminal.practice.server.openapi import STREAM, document, operation
from terminal.practice.server.streams import Streams
from terminal.practice.users import Roster

_MOST_FAULTS = 5
_LONGEST_FAULT = 200


def create_app(exchange: Exchange, streams: Streams, roster: Roster, limit: RateLimit) -> FastAPI:
    # The documentation pages would load their scripts from the internet.
    app = FastAPI(docs_url=None, redoc_url=None, redirect_slashes=False)
    app.add_middleware(Guard, roster=roster, limit=limit)
    app.openapi = cache(partial(document, app))  # type: ignore[method-assign]

    @app.exception_handler(StoreError)
    async def stopped(request: Request, error: StoreError) -> Response:
        return JSONResponse({"detail": "The exchange cannot write its state."}, 503)

    @app.exception_handler(RequestValidationError)
    async def malformed(request: Request, error: RequestValidationError) -> Response:
        return JSONResponse({"detail": _explain(error)}, 422)

    @app.get("/v1/session", **operation("session", Welcome))
    async def session(request: Request) -> Response:
        """Who the token's user is, and what this exchange takes."""
        exchange.advance()
        return _json(exchange.welcome(request.user))

    @app.get("/v1/snapshot", **operation("snapshot", Snapshot))
    async def snapshot(request: Request) -> Response:
        """The user's accounts, live orders, and the orders and fills of the last seven days."""
        exchange.advance()
        return _json(exchange.snapshot(request.user))

    @app.get("/v1/events", **operation("events", EventBatch, media=STREAM))
    async def events(request: Request, after: Annotated[int, Query(ge=0)] = 0) -> Response:
        """Every event that the user may see, from number `after` + 1 on."""
        exchange.advance()
        return _stream(streams.events(request.user, after))

    @app.get("/v1/market", **operation("market", MarketBatch, media=STREAM))
    async def market() -> Response:
        """All depths, then those that change, about 20 times a second at most."""
        exchange.advance()
        return _stream(streams.market())

    for command in COMMANDS:
        _add_command(app, exchange, command)
    return app


def _add_command(app: FastAPI, exchange: Exchange, kind: type[Command]) -> None:
    @app.post(
        f"/v1/{kind.route}",
        description=f"{getdoc(kind)}\n\nNeeds the right to {kind.right}.",
        **operation(kind.__name__, Reply, body=kind),
    )
    async def take(request: Request) -> Response:
        try:
            # Pydantic's own parser, unlike FastAPI's, limits nesting and refuses broken Unicode.
            command = kind.model_validate_json(await read_body(request))
        except ValidationError as error:
            raise HTTPException(422, _explain(error)) from None
        return _json(exchange.handle(command, request.user))


def _explain(error: ValidationError | RequestValidationError) -> str:
    faults = (
        f"{'.'.join(map(str, fault['loc'])) or 'body'}: {fault['msg']}"[:_LONGEST_FAULT]
        for fault in error.errors()[:_MOST_FAULTS]
    )
    return "; ".join(faults)


def _json(message: Model) -> Response:
    return Response(message.model_dump_json(), media_type="application/json")


def _stream(frames: AsyncIterator[bytes]) -> Response:
    return StreamingResponse(frames, media_type=STREAM, headers={"Cache-Control": "no-store"})
