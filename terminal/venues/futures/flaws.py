"""What cannot be true of a futures exchange's data, though each value is of the right type."""

import re
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo

from terminal.core.orders import Duration, OrderType
from terminal.core.text import Message
from terminal.venues.days import DAY, SATURDAY, Holidays
from terminal.venues.futures.hours import STARTS, Timetable, TradingDay
from terminal.venues.futures.products import Product
from terminal.venues.futures.rules import DURATIONS
from terminal.venues.traits import Flaw, one_of

_A_MONDAY = date(2025, 7, 7)
_MOST_MONTHS = 24
_MONTH_AND_DAY = re.compile("(0[1-9]|1[0-2])-[0-3][0-9]")


def find(
    data: Mapping[str, Any], products: Mapping[str, Product], rules: Collection[str], zone: ZoneInfo
) -> Iterator[Flaw]:
    for kind, durations in data["orders"].items():
        allowed = (Duration.IC,) if kind == OrderType.MARKET else DURATIONS
        for duration in durations:
            yield from one_of(("orders", kind), duration, allowed)
    for name, row in data["sessions"].items():
        yield from one_of(("sessions", name, "starts"), row["starts"], STARTS)
        if not all(_MONTH_AND_DAY.fullmatch(day) for day in row.get("not_on", ())):
            yield ("sessions", name, "not_on"), Message('Write a month and day, such as "12-31".')
    for key, row in data["calendars"].items():
        yield from _of_calendar(key, row)
    timetable = Timetable(data["sessions"], zone, lambda day: day.weekday() < SATURDAY)
    days = [timetable.of(_A_MONDAY + n * DAY) for n in range(3)]
    yield from _of_hours(days)
    for product in products.values():
        yield from _of_product(product, rules, days[1])


def _of_calendar(key: str, row: Mapping[str, Any]) -> Iterator[Flaw]:
    try:
        Holidays(row).is_open(_A_MONDAY)
    except Exception as error:  # the library has no one error for a list that it lacks
        yield ("calendars", key), Message("These holidays cannot be found: {error}.", error=error)


def _of_hours(days: list[TradingDay]) -> Iterator[Flaw]:
    spans = [span for day in days for span in day.spans]
    for span in spans:
        if span.close <= span.open:
            yield ("sessions", span.name, "close"), Message("The close is not after the open.")
    for one, other in pairwise(spans):
        if other.pre_open < one.close:
            text = Message("This session starts before “{name}” has closed.", name=one.name)
            yield ("sessions", other.name, "open"), text


def _of_product(product: Product, rules: Collection[str], day: TradingDay) -> Iterator[Flaw]:
    row, path = product.row, ("products", product.code)
    yield from one_of((*path, "expiry"), row["expiry"], rules)
    yield from one_of((*path, "quoted_per"), str(row["quoted_per"]), ("1", "10", "100", "1000"))
    if not 1 <= row["calendar_months"] + row["quarter_months"] <= _MOST_MONTHS:
        text = Message("From 1 to {most} months can be listed in all.", most=_MOST_MONTHS)
        yield (*path, "quarter_months"), text
    last = day.spans[-1]
    end = last.close.replace(hour=product.last_close.hour, minute=product.last_close.minute)
    if not last.open < end <= last.close:
        text = Message("The last day's close must fall within that day's last session.")
        yield (*path, "last_day_close"), text
