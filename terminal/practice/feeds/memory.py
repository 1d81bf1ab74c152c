"""What the simulated market keeps across a restart. None of it is a record of trading."""

import logging
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated

from pydantic import Field, ValidationError

from terminal.api.base import Model
from terminal.core.text import InputError, tr

_VERSION = 1
_Rate = Annotated[Decimal, Field(gt=Decimal("1e-6"), lt=10**6)]
_log = logging.getLogger(__name__)


class _Versioned(Model):
    version: int = _VERSION


class Memory(_Versioned):
    per_dollar: dict[str, _Rate] = Field(default_factory=dict)
    bond_yield: Annotated[float, Field(gt=-10, lt=50)] | None = None
    set_by_hand: frozenset[tuple[str, str]] = frozenset()
    settlements_file: str | None = None
    settlements_day: date | None = None  # the day of that file at which prices were last put


def recall(path: Path | None) -> Memory:
    """Empty where the file is missing or damaged. One from a newer release is refused."""
    try:
        text = path.read_bytes() if path else b"{}"
        if _Versioned.model_validate_json(text).version > _VERSION:
            raise InputError(tr("{file} was written by a newer release of Kawase.", file=path))
        return Memory.model_validate_json(text)
    except (OSError, ValidationError):
        return Memory()


def keep(path: Path, memory: Memory) -> None:
    """A full disk must not stop the quotes."""
    draft = path.with_suffix(".new")
    try:
        draft.write_text(memory.model_dump_json(), encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        _log.warning("The market's levels were not saved: %s", error)
