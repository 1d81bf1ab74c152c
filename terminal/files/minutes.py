"""The charts' minutes between runs. It is only a cache: no record of trading is in it."""

import logging
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from decimal import Decimal
from pathlib import Path

FORMAT = 1
_SCHEMA = f"""
BEGIN;
CREATE TABLE minutes (
    symbol TEXT, tick TEXT, start INTEGER,
    open INTEGER, high INTEGER, low INTEGER, close INTEGER, volume INTEGER,
    PRIMARY KEY (symbol, tick, start)
) WITHOUT ROWID;
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_KEPT = 60 * 1440  # minutes before the latest one saved
_log = logging.getLogger(__name__)

Figures = tuple[int, int, int, int, int, int]  # start, four prices in ticks, and lots


class MinuteStore:
    """Every call blocks. A fault is logged, and costs only the charts' past."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def read(self, symbol: str, tick: Decimal, most: int) -> list[Figures]:
        """The latest so many, oldest first."""
        try:
            with self._open() as db:
                rows = db.execute(
                    "SELECT start, open, high, low, close, volume FROM minutes "
                    "WHERE symbol = ? AND tick = ? ORDER BY start DESC LIMIT ?",
                    (symbol, str(tick), most),
                )
                return rows.fetchall()[::-1]
        except (OSError, sqlite3.Error) as error:
            _log.warning("%s was not read: %s", self._path, error)
            return []

    def write(self, symbol: str, tick: Decimal, minutes: Sequence[Figures]) -> None:
        """In place of all from the first of them on."""
        try:
            with self._open() as db, db:
                db.execute(
                    "DELETE FROM minutes WHERE symbol = ? AND start NOT BETWEEN ? AND ?",
                    (symbol, minutes[-1][0] - _KEPT, minutes[0][0] - 1),
                )
                rows = ((symbol, str(tick), *minute) for minute in minutes)
                db.executemany("INSERT INTO minutes VALUES (?, ?, ?, ?, ?, ?, ?, ?)", rows)
        except (OSError, sqlite3.Error) as error:
            _log.warning("%s was not written: %s", self._path, error)

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        self._path.parent.mkdir(exist_ok=True)
        with closing(sqlite3.connect(self._path)) as db:
            (version,) = db.execute("PRAGMA user_version").fetchone()
            if version > FORMAT:
                raise sqlite3.DatabaseError("it was written by a newer release")
            if not version:
                db.executescript(_SCHEMA)
            yield db
