"""TFX's trading days and hours, and the Japanese bank days on which it settles."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo

from terminal.core.market import Phase, Session
from terminal.core.notices import DayChange
from terminal.core.text import Message
from terminal.venues.days import DAY, SATURDAY, Holidays
from terminal.venues.traits import Flaw
from terminal.venues.venue import Appointment, Milestone

TOKYO = ZoneInfo("Asia/Tokyo")
NEW_YORK = ZoneInfo("America/New_York")
MONDAY, FRIDAY = 0, 4
_SHORTEST_DAY = timedelta(hours=2)  # leaves the crosses a block window
_A_MONDAY = {"standard": date(2025, 1, 6), "summer": date(2025, 7, 7)}


@dataclass(frozen=True, slots=True)
class Hours:
    """One trading day. It bears the date on which it opens, and closes the next morning."""

    day: date
    pre_open: datetime
    open: datetime
    block_end: datetime
    close: datetime


class Calendar:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self._hours = data["hours"]
        self._clearing = data["clearing"]
        self._changed = {change.day: change.hours for change in data.get("noticed", ())}
        noticed = (day for day, hours in self._changed.items() if hours is None)
        self._special_holidays = frozenset([*data["special_holidays"], *noticed])
        self._banks = Holidays(data["calendars"]["banks"])
        self._known: dict[tuple[date, bool], Hours] = {}

    def is_trading_day(self, day: date) -> bool:
        """Outline I.1(3)②: Japan's other holidays are trading days."""
        new_year = day.month == 1 and (day.day == 1 or (day.day == 2 and day.weekday() == MONDAY))
        return day.weekday() < SATURDAY and not new_year and day not in self._special_holidays

    def hours(self, day: date, cross: bool) -> Hours:
        if (day, cross) not in self._known:
            self._known[day, cross] = self._work_out(day, cross)
        return self._known[day, cross]

    def days(self, at: datetime, cross: bool) -> Iterator[Hours]:
        """The trading day in progress, if one is, and all that follow."""
        day = at.astimezone(TOKYO).date() - DAY
        while True:
            if self.is_trading_day(day) and (hours := self.hours(day, cross)).close > at:
                yield hours
            day += DAY

    def session(self, at: datetime, cross: bool) -> Session:
        hours = next(self.days(at, cross))
        if at < hours.pre_open:
            phase, until = Phase.CLOSED, hours.pre_open
        elif at < hours.open:
            phase, until = Phase.PRE_OPEN, hours.open
        else:
            phase, until = Phase.OPEN, hours.close
        block_window = hours.open <= at < hours.block_end
        return Session(
            phase=phase,
            trading_day=None if phase is Phase.CLOSED else hours.day,
            until=until,
            opens_at=hours.open,
            block_window=block_window,
            block_until=hours.block_end if block_window else None,
        )

    def end_of_week(self, day: date, cross: bool) -> datetime:
        """Enforcement Regulations 3(4)(d): the last close before any exchange holiday."""
        while self.is_trading_day(day + DAY):
            day += DAY
        return self.hours(day, cross).close

    def agenda(self, after: datetime) -> Iterator[Appointment]:
        for hours in self.days(after, cross=False):
            day = hours.day
            appointments = [
                Appointment(hours.pre_open, Milestone.PHASE, day),
                Appointment(hours.open, Milestone.PHASE, day),
                Appointment(self._payment_time(day), Milestone.PAYMENT, day),
                Appointment(self.hours(day, cross=True).close, Milestone.PHASE, day),
                Appointment(hours.close, Milestone.SETTLEMENT, day),
            ]
            yield from (item for item in sorted(appointments) if item.at > after)

    def settlement_time(self, day: date) -> datetime:
        """When a trading day's closed P&L and shortfall are due: Outline I.1(3)③ and II.4(2)①."""
        for _ in range(self._clearing["settlement_days"]):
            day += DAY
            while not (self.is_trading_day(day) and self._banks.is_open(day)):
                day += DAY
        return self._payment_time(day)

    def objection_to(self, change: DayChange, at: datetime) -> Message | None:
        usual = self.hours(change.day, cross=False)
        if not self.is_trading_day(change.day) or usual.pre_open <= at:
            return Message("Choose a trading day that has not begun.")
        if change.hours is None:
            return None
        opens, closes = _span(change.day, change.hours)
        if opens < usual.open or closes > usual.close:
            return Message("A day can only be shortened. Keep within its usual hours.")
        if closes - opens < _SHORTEST_DAY:
            return Message("Leave at least two hours of matching, or declare a holiday.")
        return None

    def flaws(self) -> Iterator[Flaw]:
        if not self._clearing["settlement_days"]:
            yield ("clearing", "settlement_days"), Message("This must be above 0.")
        for season, monday in _A_MONDAY.items():
            week = [self._work_out(monday + n * DAY, cross=False) for n in range(5)]
            for hours, following in pairwise(week):
                if following.pre_open < hours.close:
                    text = Message("A trading day would start before the last has ended.")
                    yield ("hours", season), text
            for hours in week:
                if self._work_out(hours.day, cross=True).block_end <= hours.open:
                    yield ("hours", season), Message("The close is not after the open.")

    def _payment_time(self, day: date) -> datetime:
        return datetime.combine(day, self._clearing["payment_time"], TOKYO)

    def _work_out(self, day: date, cross: bool) -> Hours:
        summer = datetime.combine(day, time(12), NEW_YORK).dst()
        season = self._hours["summer" if summer else "standard"]
        row = season[{MONDAY: "monday", FRIDAY: "friday"}.get(day.weekday(), "midweek")]
        opens = datetime.combine(day, row["open"], TOKYO)
        closes = datetime.combine(day + DAY, row["close"], TOKYO)
        if changed := self._changed.get(day):
            opens, closes = _span(day, changed)
        if cross:
            closes -= timedelta(minutes=self._hours["crosses_close_earlier_minutes"])
        return Hours(
            day=day,
            pre_open=opens - timedelta(minutes=row["pre_open_minutes"]),
            open=opens,
            block_end=closes - timedelta(minutes=self._hours["blocks_end_earlier_minutes"]),
            close=closes,
        )


def _span(day: date, hours: tuple[time, time]) -> tuple[datetime, datetime]:
    opens, closes = (datetime.combine(day, each, TOKYO) for each in hours)
    return opens, closes if closes > opens else closes + DAY
