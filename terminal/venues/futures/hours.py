"""Trading days made of sessions, of which the first may open the evening before."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import cached_property, lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from terminal.core.market import Phase, Session
from terminal.venues.days import DAY, SUNDAY, IsOpen, shift

STARTS = SAME_DAY, DAY_BEFORE, TRADING_DAY_BEFORE = "same-day", "day-before", "trading-day-before"
NOT_TRADING = Session(phase=Phase.CLOSED, trading_day=None, until=None, opens_at=None)


@dataclass(frozen=True, slots=True)
class Span:
    name: str
    pre_open: datetime
    open: datetime
    close: datetime


@dataclass(frozen=True)
class TradingDay:
    day: date
    spans: tuple[Span, ...]
    named: bool  # whether the exchange has several sessions to tell apart

    @property
    def close(self) -> datetime:
        return self.spans[-1].close

    @cached_property
    def phases(self) -> list[tuple[datetime, Session]]:
        """Each phase up to the close, with its end."""
        phases = []
        for span in self.spans:
            ends = {Phase.CLOSED: span.pre_open, Phase.PRE_OPEN: span.open, Phase.OPEN: span.close}
            for phase, until in ends.items():
                session = Session(
                    phase=phase,
                    trading_day=None if phase is Phase.CLOSED else self.day,
                    until=until,
                    opens_at=span.open,
                    name=span.name if self.named else None,
                )
                phases.append((until, session))
        return phases

    def session(self, at: datetime) -> Session:
        for until, session in self.phases:
            if at < until:
                return session
        return NOT_TRADING

    def ending(self, end: datetime) -> "TradingDay":
        """The same day, for a month that stops early."""
        spans = (replace(s, close=min(s.close, end)) for s in self.spans if s.open < end)
        return replace(self, spans=tuple(spans))


class Timetable:
    def __init__(self, sessions: Mapping[str, Any], zone: ZoneInfo, trades_on: IsOpen) -> None:
        self._sessions, self._zone, self._trades_on = sessions, zone, trades_on
        self._latest: tuple[datetime, TradingDay] | None = None
        self.of = lru_cache(maxsize=64)(self._work_out)

    def current(self, at: datetime) -> TradingDay:
        """The trading day in progress, or else the next."""
        latest = self._latest
        if latest is None or not latest[0] <= at < latest[1].close:
            latest = self._latest = at, next(self.days(at))
        return latest[1]

    def days(self, at: datetime) -> Iterator[TradingDay]:
        day = at.astimezone(self._zone).date()
        while True:
            if self._trades_on(day) and (hours := self.of(day)).close > at:
                yield hours
            day += DAY

    def _work_out(self, day: date) -> TradingDay:
        spans = (self._span(name, row, day) for name, row in self._sessions.items())
        in_order = sorted(filter(None, spans), key=lambda span: span.open)
        return TradingDay(day, tuple(in_order), named=len(self._sessions) > 1)

    def _span(self, name: str, row: Mapping[str, Any], day: date) -> Span | None:
        first = day
        if row["starts"] != SAME_DAY:
            first = day - DAY if row["starts"] == DAY_BEFORE else shift(day, -1, self._trades_on)
        if f"{first:%m-%d}" in row.get("not_on", ()):
            return None
        opens = row.get("sunday_open", row["open"]) if first.weekday() == SUNDAY else row["open"]
        overnight = row["starts"] == DAY_BEFORE or (first < day and row["close"] <= opens)
        start = datetime.combine(first, opens, self._zone)
        end = datetime.combine(first + DAY if overnight else first, row["close"], self._zone)
        return Span(name, start - timedelta(minutes=row["pre_open_minutes"]), start, end)
