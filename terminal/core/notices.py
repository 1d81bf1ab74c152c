"""What an exchange's notices are about."""

from dataclasses import dataclass
from datetime import date, time
from enum import StrEnum


class Subject(StrEnum):
    HALT = "halt"
    RESUMPTION = "resumption"
    MARGIN = "margin"
    HOLIDAY = "holiday"
    HOURS = "hours"
    GENERAL = "general"


@dataclass(frozen=True, slots=True)
class DayChange:
    """One trading day's matching hours, in the exchange's zone. With none, it is a holiday."""

    venue: str
    day: date
    hours: tuple[time, time] | None = None  # a close that is not after the open is the next day's
