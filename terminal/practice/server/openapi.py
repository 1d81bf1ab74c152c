"""The OpenAPI document. Its schemas are built when it is first asked for, not at start-up."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import Field
from pydantic.json_schema import models_json_schema

from terminal import __version__
from terminal.api import messages
from terminal.api.base import Model
from terminal.api.catalog import COMMANDS
from terminal.practice.server.guard import MOST_BYTES

JSON, STREAM = "application/json", "text/event-stream"
_REFERENCE = "#/components/schemas/{model}"
_ERRORS = {
    401: "No token, or an unknown one",
    403: "A foreign Host or Origin",
    408: "The body did not arrive whole",
    413: f"The body is over {MOST_BYTES:,} bytes",
    422: "Not the message that the route takes",
    429: "Over the user's rate limit: wait as long as Retry-After says",
    503: "The exchange cannot write its state, and has stopped",
}


class Problem(Model):
    detail: str = Field(description="Why the request was not taken")


_MODELS: tuple[type[Model], ...] = (
    *COMMANDS,
    messages.Welcome,
    messages.Reply,
    messages.Snapshot,
    messages.EventBatch,
    messages.MarketBatch,
    Problem,
)


def operation(
    name: str, answer: type[Model], *, body: type[Model] | None = None, media: str = JSON
) -> dict[str, Any]:
    """The arguments that describe one route to FastAPI."""
    responses = {200: {"description": answer.__name__, **_content(answer, media)}}
    responses |= {code: {"description": why, **_content(Problem)} for code, why in _ERRORS.items()}
    return {
        "operation_id": name,
        "summary": name,
        "responses": responses,
        "openapi_extra": {"requestBody": {"required": True, **_content(body)}} if body else None,
    }


def document(app: FastAPI) -> dict[str, Any]:
    result = get_openapi(title="Kawase exchange API", version=__version__, routes=app.routes)
    for path in result["paths"].values():
        for method in path.values():
            if STREAM in (content := method["responses"]["200"]["content"]):
                content.pop(JSON, None)
    _, schemas = models_json_schema([(m, "validation") for m in _MODELS], ref_template=_REFERENCE)
    result["components"] = {
        "schemas": schemas["$defs"],
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    }
    result["security"] = [{"token": []}]
    return result


def _content(model: type[Model], media: str = JSON) -> dict[str, Any]:
    return {"content": {media: {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}}}}
