"""The rotating log file, with secrets masked."""

import logging
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from logging.handlers import RotatingFileHandler
from pathlib import Path

MOST_BYTES, OLD_FILES = 2_000_000, 5
_MASK = "[secret]"
_BEARER = re.compile(r"(?<=Bearer )[^\s'\"]+", re.IGNORECASE)

_secrets: set[str] = set()


def conceal(secret: str | None) -> None:
    """From now on, no log line holds this."""
    if secret:
        _secrets.update((secret, repr(secret)[1:-1]))


def masked(text: str) -> str:
    for secret in sorted(_secrets, key=len, reverse=True):
        text = text.replace(secret, _MASK)
    return _BEARER.sub(_MASK, text)


class _Lines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        at = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        # Further lines are indented, so that no one's text can pass for an entry.
        text = "\n    ".join(masked(super().format(record)).splitlines())
        return f"{at} {record.levelname} {record.name}: {text}"


@contextmanager
def logging_to(path: Path, most_bytes: int = MOST_BYTES) -> Iterator[None]:
    """A log that cannot be opened is no reason not to trade: standard error takes its place."""
    handler: logging.Handler
    try:
        path.parent.mkdir(exist_ok=True)
        handler = RotatingFileHandler(
            path, "a", most_bytes, OLD_FILES, encoding="utf-8", errors="backslashreplace"
        )
    except OSError:
        handler = logging.StreamHandler()
    handler.setFormatter(_Lines())
    logging.getLogger("terminal").setLevel(logging.INFO)
    with closing(handler):
        logging.root.addHandler(handler)
        try:
            yield
        finally:
            logging.root.removeHandler(handler)
