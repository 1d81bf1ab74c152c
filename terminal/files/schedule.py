"""When a FIX session runs. Each boundary is worked out on its own date, in its own zone."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, tzinfo

from terminal.files.dates import find_zone

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_BOUNDARY = re.compile(r"(?:([a-z]{3,9}) +)?([01]?\d|2[0-3]):([0-5]\d) +(\S+)", re.I | re.ASCII)
_REACH = 9  # days either side of a time, within which a weekly boundary falls in any zone


@dataclass(frozen=True, slots=True)
class Boundary:
    weekday: int | None  # None for every day
    time: time
    zone: tzinfo

    @classmethod
    def read(cls, text: str) -> "Boundary | None":
        """`17:00 America/New_York`, or `Sun 17:00 America/New_York`."""
        found = _BOUNDARY.fullmatch(text)
        if not found or not (zone := find_zone(found[4])):
            return None
        days = [n for n, day in enumerate(_DAYS) if day.startswith((found[1] or "?").lower())]
        if found[1] and not days:
            return None
        return cls(days[0] if days else None, time(int(found[2]), int(found[3])), zone)

    def around(self, at: datetime) -> Iterator[datetime]:
        today = at.astimezone(self.zone).date()
        for offset in range(-_REACH, _REACH + 1):
            day = today + timedelta(days=offset)
            if self.weekday in (None, day.weekday()):
                yield datetime.combine(day, self.time, self.zone).astimezone(UTC)


@dataclass(frozen=True, slots=True)
class Schedule:
    start: Boundary
    end: Boundary

    def period(self, at: datetime) -> tuple[datetime, datetime]:
        """The session that is running or, between two, the next. It includes only its start."""
        starts = list(self.start.around(at))
        start = max(x for x in starts if x <= at)
        following = min(x for x in starts if x > at)
        # A change of clocks in one zone alone can carry the end past the next start.
        end = min(following, self._end_after(start))
        return (start, end) if at < end else (following, self._end_after(following))

    def _end_after(self, start: datetime) -> datetime:
        """An end within an hour of the start is the last session's, shifted by summer time."""
        return min(x for x in self.end.around(start) if x > start + timedelta(hours=1))
