"""Dates and time zones as vendors and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from terminal.core.text import Message
from terminal.files.lines import LineError, shown

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)日?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(?!\d)")
_DAY_MONTH = re.compile(r"(?P<d>\d\d?)[- ](?P<m>[a-z]{3})[a-z]*\.?[- ](?P<y>\d{4}|\d\d)", re.I)
_MONTH_DAY = re.compile(r"(?P<m>[a-z]{3})[a-z]*\.? (?P<d>\d\d?),? (?P<y>\d{4})", re.I)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])(\d\d?)(?::?([0-5]\d))?")
_FIXED = {"Z": UTC, "UTC": UTC, "GMT": UTC, "JST": timezone(timedelta(hours=9))}


@lru_cache(maxsize=1024)
def read_date(text: str, day_first: bool | None = None) -> date:
    """`day_first` is needed only for 01/05/2012. With dots, the day always comes first."""
    try:
        if found := _YEAR_FIRST.fullmatch(text):
            year, month, day = (int(part) for part in found.groups() if part)
            return date(year, month, day)
        if found := _YEAR_LAST.fullmatch(text):
            one, other, year = int(found[1]), int(found[3]), int(found[4])
            if day_first is None and found[2] != "." and one != other:
                raise LineError(
                    Message(
                        "“{text}” is ambiguous: the day or the month may come first."
                        " Write dates year first, such as 2026-12-15.",
                        text=text,
                    )
                )
            if day_first or found[2] == ".":
                return date(year, other, one)
            return date(year, one, other)
        if found := _DAY_MONTH.fullmatch(text) or _MONTH_DAY.fullmatch(text):
            year = int(found["y"]) + (2000 if len(found["y"]) == 2 else 0)
            return date(year, _MONTHS.index(found["m"].lower()) + 1, int(found["d"]))
    except ValueError:
        pass
    raise LineError(Message("“{text}” is not a date such as 2026-12-15.", text=shown(text)))


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """Looks through a file's dates for one that settles it, and stops as soon as it can."""
    for text in texts:
        found = _YEAR_LAST.match(text)
        if not found or found[2] == ".":
            return None
        if max(int(found[1]), int(found[3])) > 12:
            return int(found[1]) > 12
    return None


@lru_cache(maxsize=64)
def find_zone(text: str) -> tzinfo | None:
    """An IANA name in any case, or an offset such as `UTC-5` or `-05:00`."""
    name = unicodedata.normalize("NFKC", text).strip().replace("−", "-").upper()
    if name in _FIXED:
        return _FIXED[name]
    if found := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        valid = offset <= timedelta(hours=14)
        return timezone(-offset if found[1] == "-" else offset) if valid else None
    return next((ZoneInfo(key) for key in available_timezones() if key.upper() == name), None)


def read_zone(text: str) -> tzinfo:
    if zone := find_zone(text):
        return zone
    raise LineError(
        Message("“{text}” is not a time zone such as Asia/Tokyo or UTC-5.", text=shown(text))
    )
