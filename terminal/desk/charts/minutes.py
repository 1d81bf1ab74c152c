"""One contract's prices by the minute, packed small enough to keep for every contract."""

from array import array
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import chain
from typing import NamedTuple

KEPT_UNWATCHED = 480
KEPT_WATCHED = 14_400


class Minute(NamedTuple):
    start: int  # minutes since 1970
    open: int  # ticks
    high: int
    low: int
    close: int
    volume: int


_WIDTH = len(Minute._fields)


def minute_of(at: datetime) -> int:
    return int(at.timestamp()) // 60


def time_of(minute: int) -> datetime:
    return datetime.fromtimestamp(minute * 60, UTC)


class Minutes:
    def __init__(self) -> None:
        self.kept = KEPT_UNWATCHED
        self.era = 0  # grows when older minutes are dropped or added
        self.version = 0  # grows with every change
        self._cells = array("q")

    def __len__(self) -> int:
        return len(self._cells) // _WIDTH

    def __getitem__(self, place: int) -> Minute:
        return Minute(*self._cells[place * _WIDTH : (place + 1) * _WIDTH])

    def since(self, start: int) -> Iterator[Minute]:
        first = bisect_left(range(len(self)), start, key=lambda n: self._cells[n * _WIDTH])
        return map(self.__getitem__, range(first, len(self)))

    def recall(self, stored: Sequence[Minute]) -> int:
        """Puts an earlier run's minutes in front. Returns the first that differs from those."""
        if not stored:
            return 0
        seen = self[0] if self else None
        before = [minute for minute in stored if not seen or minute.start <= seen.start]
        if seen and before and before[-1].start == seen.start:
            one = before.pop()
            high, low = max(one.high, seen.high), min(one.low, seen.low)
            both = seen.start, one.open, high, low, seen.close, one.volume + seen.volume
            self._cells[:_WIDTH] = array("q", both)
        self._cells[:0] = array("q", chain.from_iterable(before))
        self.era, self.version = self.era + 1, self.version + 1
        return (seen or stored[-1]).start

    def add(self, at: datetime, ticks: int, lots: int) -> None:
        start, cells = minute_of(at), self._cells
        if cells and start < cells[-_WIDTH] - 1:  # another exchange, with an earlier clock
            del cells[:]
            self.era += 1
        if not cells or start > cells[-_WIDTH]:
            cells.extend((start, ticks, ticks, ticks, ticks, lots))
        elif lots or ticks != cells[-2]:
            cells[-4], cells[-3] = max(cells[-4], ticks), min(cells[-3], ticks)
            cells[-2], cells[-1] = ticks, cells[-1] + lots
        else:
            return
        self.version += 1
        if len(self) > self.kept * 9 // 8:
            del cells[: -self.kept * _WIDTH]
            self.era += 1
