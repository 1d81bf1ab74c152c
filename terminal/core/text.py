"""Words for people, kept apart from their values so that they can be stored and translated."""

import re
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

_PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True, slots=True, init=False)
class Message:
    """A sentence with `{name}` placeholders. `str()` fills them in.

    The template is always a literal. Values are never read as templates, so users' text stays text.
    """

    template: str
    values: dict[str, "str | Message"]

    def __init__(self, template: str, /, **values: object) -> None:
        object.__setattr__(self, "template", template)
        object.__setattr__(self, "values", {k: _spell(v) for k, v in values.items()})

    def __str__(self) -> str:
        return _PLACEHOLDER.sub(lambda m: str(self.values.get(m[1], m[0])), self.template)

    def __hash__(self) -> int:
        return hash(self.template)


def tr(template: str, /, **values: object) -> str:
    """Text that is shown at once. Every word on screen passes through here or `Message`."""
    return str(Message(template, **values))


def _spell(value: object) -> str | Message:
    match value:
        case Message():
            return value
        case Decimal():
            return f"{value:f}"
        case datetime():
            return f"{value:%Y-%m-%d %H:%M %Z}"
        case _:
            return str(value)


class InputError(Exception):
    """Input that cannot be used. The text names the file, the line and the cause."""
