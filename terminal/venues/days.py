"""Business days: a place's holidays as rulebook data describes them, and counting by them."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from datetime import date, timedelta
from functools import cache
from typing import Any

DAY = timedelta(days=1)
WEDNESDAY, SATURDAY, SUNDAY = 2, 5, 6

IsOpen = Callable[[date], bool]


class Holidays:
    """One place's calendar, worked out a year at a time when first asked.

    Its data has a `name` and any of: `sources` (lists of the `holidays` library), `yearly`
    (`"12-24"`), `added` and `removed` (dates), and `reliable_until`.
    """

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.name: str = data["name"]
        self.reliable_until: date = data.get("reliable_until", date.max)
        self._data = data
        self._years: dict[int, frozenset[date]] = {}

    def __contains__(self, day: date) -> bool:
        if day.year not in self._years:
            self._years[day.year] = frozenset(self._of(day.year)) - {*self._data.get("removed", ())}
        return day in self._years[day.year]

    def is_open(self, day: date) -> bool:
        return day.weekday() < SATURDAY and day not in self

    def _of(self, year: int) -> Iterator[date]:
        yield from self._data.get("added", ())
        yield from (date.fromisoformat(f"{year}-{day}") for day in self._data.get("yearly", ()))
        for source in self._data.get("sources", ()):
            categories = tuple(source.get("categories", ("public",)))
            listed = _library(source["list"], source.get("region"), categories, year)
            for day, names in listed.items():
                if "only" not in source or set(names) & set(source["only"]):
                    yield day - DAY if source.get("eve") else day


@cache
def _library(
    code: str, region: str | None, categories: tuple[str, ...], year: int
) -> dict[date, list[str]]:
    import holidays  # slow to import, and not needed to open the window

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of years that it lacks: `reliable_until` tells of those
        listed = holidays.country_holidays(
            code, subdiv=region, years=year, categories=categories, language="en_US"
        )
    return {day: listed.get_list(day) for day in list(listed)}


def shift(day: date, count: int, is_open: IsOpen) -> date:
    """The day that is `count` open days later, or if negative earlier."""
    step = DAY if count > 0 else -DAY
    for _ in range(abs(count)):
        day += step
        while not is_open(day):
            day += step
    return day


def on_or_after(day: date, is_open: IsOpen) -> date:
    return shift(day - DAY, 1, is_open)


def on_or_before(day: date, is_open: IsOpen) -> date:
    return shift(day + DAY, -1, is_open)


def add_months(month: date, count: int) -> date:
    """A month is given as its first day."""
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def third_wednesday(month: date) -> date:
    return month + timedelta(days=14 + (WEDNESDAY - month.weekday()) % 7)
