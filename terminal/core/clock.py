"""Clocks. Everything that needs the time is given one of these."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Protocol

# Calendars are computed by rule, and holiday data does not reach beyond these years.
EARLIEST = datetime(2000, 1, 1, tzinfo=UTC)
LATEST = datetime(2099, 1, 1, tzinfo=UTC)


class Clock(Protocol):
    def now(self) -> datetime:
        """The time, zone-aware."""

    def set(self, at: datetime) -> None:
        """Makes it `at` now."""


class ManualClock:
    """Moves only when told: for rehearsals and tests."""

    def __init__(self, at: datetime) -> None:
        self._at = at

    def now(self) -> datetime:
        return self._at

    def set(self, at: datetime) -> None:
        self._at = at


class RunningClock:
    """Runs on from the time it was last given, whatever happens to the PC's clock."""

    def __init__(
        self, at: datetime | None = None, seconds: Callable[[], float] = time.monotonic
    ) -> None:
        self._seconds = seconds
        self.set(at or datetime.now(UTC))

    def now(self) -> datetime:
        return self._at + timedelta(seconds=self._seconds() - self._since)

    def set(self, at: datetime) -> None:
        self._at, self._since = at.astimezone(UTC), self._seconds()
