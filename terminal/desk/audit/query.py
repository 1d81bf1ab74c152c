"""What is asked of the record, and the plain way to answer: by reading all of the journal."""

import unicodedata
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo

from terminal.core.events import Event
from terminal.desk.audit.reader import Reader, parse
from terminal.desk.audit.rows import TITLES, Row, Topic, cell
from terminal.desk.audit.trail import Trail, row_of
from terminal.venues.registry import spelling

_REMEMBERED = 5000  # parsed entries
_WORDED = [name for name in TITLES if name not in ("entry", "at", "accepted", "customer", "block")]


@dataclass(frozen=True, slots=True, kw_only=True)
class Query:
    zone: tzinfo | None = None  # of the dates; None is this computer's
    first: date | None = None
    last: date | None = None
    account: str = ""
    product: str = ""  # any part of a symbol, however it is spelled
    user: str = ""
    topic: Topic | None = None
    text: str = ""  # every word must be somewhere in the row

    def span(self) -> tuple[float, float]:
        """In seconds since 1970: from the one, and before the other."""
        since = self._midnight(self.first) if self.first else float("-inf")
        until = self._midnight(self.last + timedelta(days=1)) if self.last else float("inf")
        return since, until

    def matches(self, row: Row) -> bool:
        """All but the dates."""
        return (
            self.topic in (None, row.topic)
            and self.account in ("", *row.accounts)
            and folded(self.user) in ("", folded(row.user))
            and spelling(self.product) in spelling(row.symbol)
            and (not self.text or all(map(words(row).__contains__, folded(self.text).split())))
        )

    def _midnight(self, day: date) -> float:
        return datetime.combine(day, time(), self.zone).timestamp()


class Events:
    """A journal's entries by number. The latest used stay parsed."""

    def __init__(self, reader: Reader) -> None:
        self.altered: set[int] = set()  # of those that were fetched
        self._reader = reader
        self._parsed: OrderedDict[int, Event] = OrderedDict()

    def get(self, n: int) -> Event:
        if n in self._parsed:
            self._parsed.move_to_end(n)
            return self._parsed[n]
        body, sound = self._reader.entry(n)
        if not sound:
            self.altered.add(n)
        return self.add(n, body)

    def add(self, n: int, body: str) -> Event:
        self._parsed[n] = event = parse(body)
        if len(self._parsed) > _REMEMBERED:
            self._parsed.popitem(last=False)
        return event


def read_record(reader: Reader, query: Query) -> Iterator[Row]:
    """Oldest first, with no index involved. Afterwards `reader.fault` says if the chain held."""
    events, (since, until) = Events(reader), query.span()
    trail = Trail(events.get)
    for n, body in reader.entries():
        event = events.add(n, body)
        if since <= event.at.timestamp() < until:
            row = row_of(n, event, [events.get(each) for each in trail.related(event)])
            if query.matches(row):
                yield row
        trail.note(n, event)


def words(row: Row) -> str:
    return folded(" ".join(str(text) for name in _WORDED if (text := cell(row, name, None))))


def folded(text: str) -> str:
    """In one width and case, and with nothing that SQLite would stumble on."""
    safe = text.encode(errors="replace").decode().replace("\0", " ")
    return unicodedata.normalize("NFKC", safe).casefold().strip()
