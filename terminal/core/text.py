"""Words for people, kept apart from their values so that they can be stored and translated."""

import re
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from terminal.core.catalogue import Catalogue

LANGUAGES = {"en": "English", "ja": "日本語"}  # each in its own words
PLACEHOLDER = re.compile(r"\{(\w+)\}")
MEANING, NAME = "meaning", "name"

_catalogue: "Catalogue | None" = None


def use_language(code: str) -> None:
    """From now on messages read in this language, whenever and wherever they were written."""
    global _catalogue
    if code == "en":
        _catalogue = None
    else:
        from terminal.core.catalogue import Catalogue

        _catalogue = Catalogue.load(code)


@dataclass(frozen=True, slots=True, init=False)
class Message:
    """A sentence with `{name}` placeholders. `str()` translates it and fills them in.

    The template is always a literal. Values are never read as templates, so users' text stays text.
    The value `meaning` tells two senses of a word apart: `Message("Open", meaning="price")`.
    """

    template: str
    values: dict[str, "str | Message"]

    def __init__(self, template: str, /, **values: object) -> None:
        object.__setattr__(self, "template", template)
        for name, value in values.items():
            if type(value) is not str and type(value) is not Message:
                values[name] = _spell(value)
        object.__setattr__(self, "values", values)

    def __str__(self) -> str:
        text, values = self.template, self.values
        if _catalogue:
            meaning = str(values.get(MEANING, ""))
            text = _catalogue.name(text) if meaning == NAME else _catalogue.sentence(text, meaning)
        return PLACEHOLDER.sub(lambda m: str(values.get(m[1], m[0])), text) if values else text

    def __hash__(self) -> int:
        return hash(self.template)


def tr(template: str, /, **values: object) -> str:
    """Text that is shown at once. Every word on screen passes through here or `Message`."""
    return str(Message(template, **values))


def named(text: str) -> Message:
    """A name from the rulebook data or a rule's citation, translated a known phrase at a time."""
    return Message(text, meaning=NAME)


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
