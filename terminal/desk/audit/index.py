"""Searches years of records quickly. The index only finds entries: rows come from the journal."""

import sqlite3
import threading
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from terminal import __version__
from terminal.core.text import tr
from terminal.desk.audit.progress import Progress
from terminal.desk.audit.query import Events, Query, folded, words
from terminal.desk.audit.reader import Reader, reading
from terminal.desk.audit.rows import Row
from terminal.desk.audit.trail import Trail, row_of
from terminal.files.eventlog import StoreError
from terminal.venues.registry import spelling

FORMAT = 1  # in the file's name, so that no release touches another's
MOST_ROWS = 5000

_BATCH = 5000  # entries to a commit: a cancelled search keeps what it has indexed
_STRETCH = 50_000  # entries searched between two looks at whether to stop
_SCHEMA = """
PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS reach (count INTEGER, stamp TEXT);
CREATE TABLE IF NOT EXISTS latest (key TEXT PRIMARY KEY, n INTEGER) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS rows (
    n INTEGER PRIMARY KEY, at REAL, topic TEXT, accounts TEXT, symbol TEXT, user TEXT,
    related TEXT, words TEXT
);
"""
_SEARCH = """
SELECT n, related FROM rows
WHERE n <= ? AND n > ? AND at >= ? AND at < ? AND ? IN ('', topic) AND ? IN ('', user)
AND instr(accounts, ?) AND instr(symbol, ?) {words} ORDER BY n DESC LIMIT ?
"""
_in_use = threading.Lock()  # a search waits for the cancelled one before it to let go


@dataclass(frozen=True, slots=True)
class Found:
    rows: list[Row]  # newest first
    cut: bool  # older rows match too
    searched: int  # entries


def index_path(journal: Path) -> Path:
    return journal.parent.parent / "cache" / f"{journal.stem}.index-{FORMAT}"


def search(
    journal: Path, query: Query, progress: Progress | None = None, most: int = MOST_ROWS
) -> Found:
    """Blocks. First it indexes what is new, or everything if the index is lost or damaged."""
    path = index_path(journal)
    with _in_use, reading(journal, progress) as reader:
        try:
            path.parent.mkdir(mode=0o700, exist_ok=True)
            try:
                return _search(path, reader, query, most)
            except sqlite3.DatabaseError:
                path.unlink(missing_ok=True)
                return _search(path, reader, query, most)
        except OSError as error:
            raise StoreError(f"{path}: {error.strerror}") from error


def _search(path: Path, reader: Reader, query: Query, most: int) -> Found:
    with closing(sqlite3.connect(path)) as db:
        db.executescript(_SCHEMA)
        _extend(db, reader)
        hits = _hits(db, reader, query, most + 1)
    events = Events(reader)
    rows: list[Row] = []
    for n, listed in hits[:most]:
        reader.progress.reach(len(rows), len(hits))
        related = [int(each) for each in listed.split()]
        rows.append(row_of(n, events.get(n), [events.get(each) for each in related]))
        rows[-1].altered = not events.altered.isdisjoint([n, *related])
    return Found(rows, len(hits) > most, reader.count)


def _hits(db: sqlite3.Connection, reader: Reader, query: Query, most: int) -> list[tuple[int, str]]:
    wanted = folded(query.text).split()
    sql = _SEARCH.format(words="AND instr(words, ?) " * len(wanted))
    account = _listed([query.account]) if query.account else ""
    terms = query.topic or "", folded(query.user), account, spelling(query.product), *wanted
    hits: list[tuple[int, str]] = []
    below, span = reader.count + 1, query.span()
    while len(hits) < most:
        (top,) = db.execute("SELECT max(n) FROM rows WHERE n < ?", (below,)).fetchone()
        if top is None:
            break
        reader.progress.reach(reader.count - top, reader.count)
        hits += db.execute(sql, (top, top - _STRETCH, *span, *terms, most - len(hits))).fetchall()
        below = top - _STRETCH + 1
    return hits


def _extend(db: sqlite3.Connection, reader: Reader) -> None:
    def earlier(key: str) -> int | None:
        found = db.execute("SELECT n FROM latest WHERE key = ?", (key,)).fetchone()
        return int(found[0]) if found else None

    count, stamp = db.execute("SELECT count, stamp FROM reach").fetchone() or (0, "")
    if stamp != _stamp(reader, count):
        db.executescript("BEGIN; DELETE FROM reach; DELETE FROM latest; DELETE FROM rows; COMMIT;")
        count = 0
    events, entries = Events(reader), reader.entries(count)
    while count < reader.count:
        trail, rows = Trail(events.get, earlier), []
        for count, body in islice(entries, _BATCH):
            event = events.add(count, body)
            related = trail.related(event)
            trail.note(count, event)
            rows.append(_keys(row_of(count, event, [events.get(n) for n in related]), related))
        if not rows:
            return
        with db:
            db.executemany("INSERT INTO rows VALUES (?, ?, ?, ?, ?, ?, ?, ?)", rows)
            db.executemany("INSERT OR REPLACE INTO latest VALUES (?, ?)", trail.latest.items())
            db.execute("DELETE FROM reach")
            db.execute("INSERT INTO reach VALUES (?, ?)", (count, _stamp(reader, count)))


def _keys(row: Row, related: list[int]) -> tuple[object, ...]:
    who = _listed(row.accounts), spelling(row.symbol), folded(row.user)
    return row.entry, row.at.timestamp(), row.topic, *who, " ".join(map(str, related)), words(row)


def _listed(accounts: list[str] | tuple[str, ...]) -> str:
    return "".join(f"\n{account}\n" for account in accounts)


def _stamp(reader: Reader, count: int) -> str:
    """An index holds for one chain, one release's wording and one language."""
    return f"{reader.seal(count)} {__version__} {tr('Order entered')}"
