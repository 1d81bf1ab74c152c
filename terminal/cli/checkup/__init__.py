"""What `kawase doctor` looks at. No check changes anything of the user's."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from terminal.core.text import InputError
from terminal.files.eventlog import StoreError

_log = logging.getLogger(__name__)


class Health(StrEnum):
    OK = "ok"
    WARNING = "warning"  # Kawase runs, with something missing
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Finding:
    health: Health
    detail: str


def outcome(check: Callable[[], Finding]) -> Finding:
    """A check that breaks has failed, and the others still run."""
    try:
        return check()
    except (InputError, StoreError, OSError) as error:
        return Finding(Health.FAILED, str(error))
    except Exception as error:
        _log.exception("A check broke")
        return Finding(Health.FAILED, f"{type(error).__name__}: {error}")
