"""An append-only log in SQLite, for the desk's journal and the practice exchange's state.

Each row's digest covers the row before it, so damage and tampering show when it is read.
"""

import hashlib
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from terminal.core.text import tr

_SCHEMA = """
CREATE TABLE entries (n INTEGER PRIMARY KEY, body TEXT NOT NULL, digest BLOB NOT NULL);
CREATE TABLE notes (name TEXT PRIMARY KEY, body TEXT NOT NULL);
"""


class StoreError(Exception):
    """A store cannot be read or written. The text names the file and the cause."""


class NewerFormatError(StoreError):
    """A later release wrote it. It has been left as it was."""


class EventLog:
    """Not thread-safe: use it from one thread at a time."""

    def __init__(self, path: Path | None, version: int, *, durable: bool = True) -> None:
        """With no path the log is in memory. If `durable`, a commit survives a power cut."""
        self.path = path
        self.count = 0
        self._digest = b""
        with self._explained():
            if path and path.exists() and path.stat().st_size:
                refuse_newer(path, version)
            self._db = sqlite3.connect(path or ":memory:", check_same_thread=False)
            try:
                self._prepare(version, durable)
            except sqlite3.Error:
                self._db.close()
                raise

    def append(self, bodies: Sequence[str]) -> None:
        """Writes all or none."""
        count, digest, rows = self.count, self._digest, []
        for body in bodies:
            count += 1
            digest = chain(digest, count, body)
            rows.append((count, body, digest))
        with self._explained(), self._db:
            self._db.executemany("INSERT INTO entries VALUES (?, ?, ?)", rows)
        self.count, self._digest = count, digest

    def read(self, after: int = 0) -> Iterator[tuple[int, str]]:
        with self._explained():
            yield from _verified(self._db, self.path, after)

    def note(self, name: str) -> str | None:
        """Notes are the small mutable part: an identity, a clock, a snapshot."""
        with self._explained():
            row = self._db.execute("SELECT body FROM notes WHERE name = ?", (name,)).fetchone()
        return str(row[0]) if row else None

    def set_note(self, name: str, body: str) -> None:
        with self._explained(), self._db:
            self._db.execute("INSERT OR REPLACE INTO notes VALUES (?, ?)", (name, body))

    def close(self) -> None:
        self._db.close()

    def _prepare(self, version: int, durable: bool) -> None:
        self._db.execute("PRAGMA journal_mode = WAL")
        self._db.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
        if not self._db.execute("SELECT 1 FROM sqlite_master").fetchone():
            self._db.executescript(f"BEGIN; {_SCHEMA} PRAGMA user_version = {version}; COMMIT;")
        last = self._db.execute("SELECT n, digest FROM entries ORDER BY n DESC LIMIT 1").fetchone()
        if last:
            self.count, self._digest = last

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise StoreError(f"{self.path}: {error}") from error


def read_log(path: Path, version: int, after: int = 0) -> Iterator[tuple[int, str]]:
    """Reads and verifies a log that another thread or process may be writing."""
    try:
        refuse_newer(path, version)
        with closing(open_read_only(path)) as db:
            yield from _verified(db, path, after)
    except (sqlite3.Error, OSError) as error:
        raise StoreError(f"{path}: {error}") from error


def open_read_only(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)


def refuse_newer(path: Path, version: int) -> None:
    with closing(open_read_only(path)) as db:
        (found,) = db.execute("PRAGMA user_version").fetchone()
    if found > version:
        raise NewerFormatError(
            tr(
                "{file}: written by a newer Kawase (format {found}; this one reads up to {known}). "
                "Upgrade Kawase. The file has not been changed.",
                file=path,
                found=found,
                known=version,
            )
        )


def _verified(db: sqlite3.Connection, path: Path | None, after: int) -> Iterator[tuple[int, str]]:
    row = db.execute("SELECT digest FROM entries WHERE n = ?", (after,)).fetchone()
    previous = row[0] if row else b""
    query = "SELECT n, body, digest FROM entries WHERE n > ? ORDER BY n"
    for expected, (n, body, digest) in enumerate(db.execute(query, (after,)), after + 1):
        if n != expected or not isinstance(body, str) or digest != chain(previous, n, body):
            raise StoreError(
                tr("{file}: entry {n} is missing, damaged or altered", file=path, n=expected)
            )
        previous = digest
        yield n, body


def chain(previous: bytes, n: int, body: str) -> bytes:
    return hashlib.sha256(b"%b%d:%b" % (previous, n, body.encode())).digest()
