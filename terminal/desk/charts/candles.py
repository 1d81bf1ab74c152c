"""Minutes gathered into candles of any interval."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from terminal.core.contracts import Contract
from terminal.desk.charts.minutes import Minute, Minutes, minute_of, time_of
from terminal.files.settlements import DailyPrices
from terminal.venues.venue import Venue

DAY = 1440
INTERVALS = (1, 5, 15, 30, 60, 240, DAY)  # minutes


class Candle(NamedTuple):
    start: datetime  # in the exchange's zone. A trading day's is the midnight of its date.
    open: Decimal
    high: Decimal
    low: Decimal
    close: Decimal
    volume: int
    made_up: bool = False


class Series:
    """Oldest first. Time in which there was no price takes no room."""

    def __init__(
        self,
        venue: Venue,
        contract: Contract,
        interval: int,
        made_up: Iterable[Minute] = (),
        days: Iterable[DailyPrices] = (),
    ) -> None:
        self.contract, self.interval, self.zone = contract, interval, venue.zone
        self.candles: list[Candle] = []
        self._venue, self._price = venue, lru_cache(4096)(contract.price)
        self._session: tuple[datetime, datetime, date] | None = None
        for minute in made_up:
            self._add(minute, made_up=True)
        self._past, self._days = self.candles, [self._of_day(day) for day in days]
        self.candles = self._days or self._past[:]
        self._seen = (-1, -1)
        self._latest = self._counted = 0  # the minute that was open at the last look, and its lots

    def start_of(self, at: datetime) -> datetime:
        """That of the candle which a time falls in."""
        if self.interval == DAY:
            return datetime.combine(self._trading_day(at), time(), self.zone)
        local = at.astimezone(self.zone)
        into = (local.hour * 60 + local.minute) % self.interval
        return time_of(minute_of(at) - into).astimezone(self.zone)

    def place_of(self, at: datetime) -> int | None:
        start = self.start_of(at).timestamp()
        place = bisect_right(self.candles, start, key=lambda c: c.start.timestamp()) - 1
        return place if place >= 0 and self.candles[place].start.timestamp() == start else None

    def follow(self, minutes: Minutes) -> bool:
        """Takes in what is new, and says whether there was any."""
        seen, self._seen = self._seen, (minutes.era, minutes.version)
        if seen == self._seen:
            return False
        if seen[0] != minutes.era:
            self.candles, self._latest, self._counted = self._past[:], 0, 0
        for minute in minutes.since(self._latest):
            counted = self._counted if minute.start == self._latest else 0
            self._add(minute._replace(volume=minute.volume - counted))
            self._latest, self._counted = minute.start, minute.volume
        if seen[0] != minutes.era and self._days:
            self.candles = _joined(self._days, self.candles)
        return True

    def _add(self, minute: Minute, *, made_up: bool = False) -> None:
        start = self.start_of(time_of(minute.start))
        first, high, low, close = map(self._price, minute[1:5])
        last = self.candles[-1] if self.candles else None
        if last and last.start.timestamp() >= start.timestamp():
            high, low, lots = max(high, last.high), min(low, last.low), last.volume + minute.volume
            self.candles[-1] = Candle(last.start, last.open, high, low, close, lots, made_up)
        else:
            self.candles.append(Candle(start, first, high, low, close, minute.volume, made_up))

    def _trading_day(self, at: datetime) -> date:
        if not (self._session and self._session[0] <= at < self._session[1]):
            session = self._venue.session(self.contract, at)
            day = session.trading_day or at.astimezone(self.zone).date()
            self._session = at, session.until or at + timedelta(minutes=1), day
        return self._session[2]

    def _of_day(self, day: DailyPrices) -> Candle:
        """A day with no trade is a dash at its settlement price."""
        first, high, low, close = (
            price or day.settlement for price in (day.open, day.high, day.low, day.close)
        )
        start = datetime.combine(day.day, time(), self.zone)
        return Candle(start, first, high, low, close, day.volume)


def _joined(published: Sequence[Candle], seen: Sequence[Candle]) -> list[Candle]:
    """The exchange's own figures stand, but for the day that is still being traded."""
    if not seen:
        return list(published)
    by_day = {c.start: c for c in (*seen, *published, seen[-1]) if c.start <= seen[-1].start}
    return [by_day[start] for start in sorted(by_day)]
