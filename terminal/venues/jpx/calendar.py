"""Business days, and the three sessions of a trading day."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo

from terminal.core.market import Phase, Session
from terminal.core.text import Message
from terminal.venues import days
from terminal.venues.days import DAY, Holidays
from terminal.venues.traits import Flaw
from terminal.venues.venue import Appointment, Milestone

TOKYO = ZoneInfo("Asia/Tokyo")
EVENING, MORNING, AFTERNOON = SESSIONS = ("evening", "morning", "afternoon")
_AFTER_TRADE = ("give_up_ends", "take_up_ends", "open_close_ends")


@dataclass(frozen=True, slots=True)
class Sitting:
    """One session of one trading day."""

    name: str
    day: date
    pre_open: datetime
    open: datetime
    close: datetime


class Calendar:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self._hours = data["hours"]
        self._after_trade = data["after_trade"]
        self._payment_time = data["clearing"]["payment_time"]
        self.holidays = Holidays(data["calendars"]["tokyo"])
        self._known: dict[date, dict[str, Sitting]] = {}
        self._latest: tuple[datetime, datetime, Session] | None = None  # from, to, and the answer

    def shift(self, day: date, count: int) -> date:
        return days.shift(day, count, self.holidays.is_open)

    def on_or_after(self, day: date) -> date:
        return days.on_or_after(day, self.holidays.is_open)

    def sittings(self, day: date) -> dict[str, Sitting]:
        """Rule 3(1): a trading day starts on the evening of the business day before."""
        if day not in self._known:
            self._known[day] = self._work_out(day, self.shift(day, -1))
        return self._known[day]

    def day_ends(self, day: date) -> datetime:
        return datetime.combine(day, self._hours["day_ends"], TOKYO)

    def exercise_ends(self, day: date) -> datetime:
        return datetime.combine(day, self._hours["exercise_ends"], TOKYO)

    def after_trade_ends(self, day: date) -> list[datetime]:
        """For a give-up, a take-up, and open or close."""
        return [datetime.combine(day, self._after_trade[key], TOKYO) for key in _AFTER_TRADE]

    def payment_time(self, day: date) -> datetime:
        return datetime.combine(day, self._payment_time, TOKYO)

    def trading_day(self, at: datetime) -> date:
        """The one that is next to end."""
        day = self.on_or_after(at.astimezone(TOKYO).date())
        return day if at < self.day_ends(day) else self.shift(day, 1)

    def session(self, at: datetime) -> Session:
        if self._latest and self._latest[0] <= at < self._latest[1]:
            return self._latest[2]
        sitting = next(
            s for day in self._days(at) for s in self.sittings(day).values() if at < s.close
        )
        if at < sitting.pre_open:
            phase, until = Phase.CLOSED, sitting.pre_open
        elif at < sitting.open:
            phase, until = Phase.PRE_OPEN, sitting.open
        else:
            phase, until = Phase.OPEN, sitting.close
        day = None if phase is Phase.CLOSED else sitting.day
        session = Session(
            phase=phase, trading_day=day, until=until, opens_at=sitting.open, name=sitting.name
        )
        self._latest = at, until, session
        return session

    def agenda(self, after: datetime) -> Iterator[Appointment]:
        for day in self._days(after):
            appointments = {
                Appointment(at, Milestone.PHASE, day)
                for sitting in self.sittings(day).values()
                for at in (sitting.pre_open, sitting.open, sitting.close)
            }
            appointments.add(Appointment(self.payment_time(day), Milestone.PAYMENT, day))
            appointments.add(Appointment(self.day_ends(day), Milestone.SETTLEMENT, day))
            yield from (item for item in sorted(appointments) if item.at > after)

    def flaws(self) -> Iterator[Flaw]:
        """A firm can amend the hours, and all else here relies on their order."""
        day = date(2010, 4, 2)
        times: list[tuple[tuple[str, ...], datetime]] = [(("day_ends",), self.day_ends(day - DAY))]
        for sitting in self._work_out(day, day - DAY).values():
            times += [
                ((sitting.name, k), getattr(sitting, k)) for k in ("pre_open", "open", "close")
            ]
        times += [
            (("day_ends",), self.day_ends(day)),
            (("exercise_ends",), self.exercise_ends(day)),
        ]
        for (before, earlier), (key, later) in pairwise(times):
            if later < earlier or (later == earlier and key[-1] in ("close", "exercise_ends")):
                yield ("hours", *key), Message("This must come after {key}.", key=".".join(before))
        for before_key, later_key in pairwise(_AFTER_TRADE):
            if self._after_trade[later_key] < self._after_trade[before_key]:
                text = Message("This must come after {key}.", key=before_key)
                yield ("after_trade", later_key), text
        if self.payment_time(day) > self.day_ends(day):
            text = Message("Payments must be made by the end of the trading day.")
            yield ("clearing", "payment_time"), text

    def _days(self, at: datetime) -> Iterator[date]:
        day = self.trading_day(at)
        while True:
            yield day
            day = self.shift(day, 1)

    def _work_out(self, day: date, eve: date) -> dict[str, Sitting]:
        sittings = {}
        for name in SESSIONS:
            row, on = self._hours[name], eve if name == EVENING else day
            overnight = name == EVENING and row["close"] < row["open"]
            sittings[name] = Sitting(
                name,
                day,
                datetime.combine(on, row["pre_open"], TOKYO),
                datetime.combine(on, row["open"], TOKYO),
                datetime.combine(on + DAY if overnight else on, row["close"], TOKYO),
            )
        return sittings
