"""Drafts and templates: the form's fields as they were typed, kept with the user's settings."""

from collections.abc import Mapping
from enum import StrEnum

from terminal.core.text import InputError, tr
from terminal.files.settings import Settings

MOST = 200  # of each kind
# A price, and the other member's consent to it, belong to one trade.
_NOT_IN_TEMPLATES = ("price", "consent")


class Saved(StrEnum):
    DRAFT = "block_drafts"  # used up when it is sent
    TEMPLATE = "block_templates"


class Shelf:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def forms(self, kind: Saved) -> dict[str, dict[str, str]]:
        stored: dict[str, object] = self._settings.get(kind, {})
        return {
            name: {field: str(text) for field, text in form.items()}
            for name, form in stored.items()
            if isinstance(form, dict)
        }

    def keep(self, kind: Saved, name: str, form: Mapping[str, str]) -> None:
        left_out = _NOT_IN_TEMPLATES if kind is Saved.TEMPLATE else ()
        forms = self.forms(kind) | {name: {k: v for k, v in form.items() if k not in left_out}}
        if len(forms) > MOST:
            raise InputError(tr("At most {most} can be kept. Delete one first.", most=MOST))
        self._settings.set(kind, forms)

    def drop(self, kind: Saved, name: str) -> None:
        self._settings.set(kind, {k: v for k, v in self.forms(kind).items() if k != name})
