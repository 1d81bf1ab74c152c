"""Reads a journal that a desk may be writing, and notes where its chain first breaks."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from terminal.core.events import Event
from terminal.core.text import Message
from terminal.desk.audit.progress import Progress
from terminal.desk.audit.seals import Seal
from terminal.desk.records import FORMAT, Record
from terminal.files.eventlog import StoreError, chain, open_read_only, refuse_newer
from terminal.files.folder import JOURNALS, DataFolder

_BATCH = 1000  # a long read would keep the desk from trimming its write-ahead log
_SCAN = 20_000
_ROWS = "SELECT n, CAST(body AS BLOB), CAST(digest AS BLOB) FROM entries"
_NO_TIME = datetime.fromtimestamp(0, UTC)


class Damage(StrEnum):
    ALTERED = "altered"
    MISSING = "missing"
    REORDERED = "reordered"
    CUT = "cut"  # entries have gone from the end
    REWRITTEN = "rewritten"
    SNAPSHOT = "snapshot"
    UNREADABLE = "unreadable"


@dataclass(frozen=True, slots=True)
class Fault:
    damage: Damage
    entry: int | None
    message: Message


@dataclass(frozen=True, kw_only=True)
class Foreign(Event):
    """An entry that this release cannot parse. The record shows it field by field."""

    fields: dict[str, Any]


def journals(folder: DataFolder) -> list[Path]:
    return sorted(path for path in (folder.root / JOURNALS).glob("*.sqlite") if path.is_file())


def parse(body: str) -> Event:
    with suppress(ValidationError):
        return Record.model_validate_json(body).event
    with suppress(ValueError, LookupError, TypeError, RecursionError, OverflowError):
        fields = json.loads(body)["event"]
        return Foreign(at=datetime.fromisoformat(fields["at"]).astimezone(UTC), fields=fields)
    return Foreign(at=_NO_TIME, fields={"text": body})


@contextmanager
def reading(path: Path, progress: Progress | None = None) -> Iterator["Reader"]:
    try:
        refuse_newer(path, FORMAT)
        with closing(open_read_only(path)) as db:
            yield Reader(path, db, progress or Progress())
    except sqlite3.Error as error:
        raise StoreError(f"{path}: {error}") from error


class Reader:
    """It sees the entries that were there when it was opened."""

    def __init__(self, path: Path, db: sqlite3.Connection, progress: Progress) -> None:
        self.path, self.progress, self._db = path, progress, db
        self.fault: Fault | None = None  # the first that `entries` met
        self.count: int = db.execute("SELECT coalesce(max(n), 0) FROM entries").fetchone()[0]

    def seal(self, count: int | None = None) -> Seal:
        count = self.count if count is None else count
        return Seal(self.path.stem, count, self._digest(count).hex().zfill(64))

    def note(self, name: str) -> str:
        query = "SELECT CAST(body AS BLOB) FROM notes WHERE name = ?"
        return _text((self._db.execute(query, (name,)).fetchone() or [b""])[0])

    def entry(self, n: int) -> tuple[str, bool]:
        """Its body, and whether that fits the chain."""
        _, body, digest = self._db.execute(f"{_ROWS} WHERE n = ?", (n,)).fetchone() or (n, b"", b"")
        return _text(body), digest == chain(self._digest(n - 1), n, _text(body))

    def entries(self, after: int = 0) -> Iterator[tuple[int, str]]:
        """Goes on past a fault, so that what is left of a damaged record can still be read."""
        previous, expected = self._digest(after), after + 1
        for n, body, digest in self._rows(after):
            if self.fault is None and (n != expected or digest != chain(previous, n, body)):
                self.fault = self._diagnose(expected, n, previous, digest)
            previous, expected = digest, n + 1
            yield n, body

    def of_kinds(self, *kinds: str, after: int = 0) -> Iterator[tuple[int, Event]]:
        """Finds rare entries without parsing the rest."""
        marks = [f'"kind":"{kind}"' for kind in kinds]
        wanted = " OR ".join("instr(body, ?)" for _ in marks)
        next_stretch = "SELECT max(n) FROM (SELECT n FROM entries WHERE n > ? ORDER BY n LIMIT ?)"
        while after < self.count:
            self.progress.reach(after, self.count)
            (last,) = self._db.execute(next_stretch, (after, _SCAN)).fetchone()
            end = min(last or self.count, self.count)
            query = f"{_ROWS} WHERE n > ? AND n <= ? AND ({wanted}) ORDER BY n"
            for n, body, _ in self._db.execute(query, (after, end, *marks)).fetchall():
                self.progress.reach(n, self.count)
                yield n, parse(_text(body))
            after = end

    def _rows(self, after: int) -> Iterator[tuple[int, str, bytes]]:
        query = f"{_ROWS} WHERE n > ? AND n <= ? ORDER BY n LIMIT {_BATCH}"
        while rows := self._db.execute(query, (after, self.count)).fetchall():
            for n, body, digest in rows:
                self.progress.reach(n, self.count)
                yield n, _text(body), digest
            after = rows[-1][0]

    def _digest(self, n: int) -> bytes:
        row = self._db.execute(f"{_ROWS} WHERE n = ?", (n,)).fetchone() if n > 0 else None
        return bytes(row[2]) if row else b""

    def _diagnose(self, expected: int, n: int, previous: bytes, digest: bytes) -> Fault:
        if n != expected:
            return Fault(Damage.MISSING, expected, Message("Entry {n} is missing.", n=expected))
        for other, body, its_digest in self._rows(n):
            if chain(previous, n, body) in (digest, its_digest):
                text = Message("Entry {n} is out of order: it is now at {other}.", n=n, other=other)
                return Fault(Damage.REORDERED, n, text)
        return Fault(Damage.ALTERED, n, Message("Entry {n} has been altered.", n=n))


def _text(body: bytes) -> str:
    return body.decode(errors="replace")
