"""The times in tick files."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from terminal.core.text import Message
from terminal.files.dates import read_date, read_zone
from terminal.files.lines import LineError, shown

_ZONE = r"(?: ?(?P<zone>[A-Z]{0,4}[-+][\d:]{1,5}|[A-Z]{1,4}))?"
WRITTEN = re.compile(
    r"(?P<date>.{6,20}?)(?:,? +|T)(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,:](?P<f>\d+))?)?"
    r"(?: ?(?P<half>[AP]M))?" + _ZONE,
    re.I,
)
PACKED = re.compile(
    r"(?P<date>\d{8})[ T](?P<h>\d\d)(?P<m>\d\d)(?P<s>\d\d)\.?(?P<f>\d*)(?P<half>)" + _ZONE
)
SINCE_MIDNIGHT = re.compile(r"\d{1,8}|\d{1,3}([,. ])\d{3}(?:\1\d{3})?")
EPOCH = re.compile(r"(\d{9,10})(\d{3}|\d{6}|\d{9})?(?:[.,](\d+))?")
_DATE_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?!\d)")
_1970 = datetime(1970, 1, 1, tzinfo=UTC)


def is_stamp(text: str) -> bool:
    return any(form.fullmatch(text) for form in (WRITTEN, PACKED, SINCE_MIDNIGHT, EPOCH))


class Stamps:
    """Reads one file's times, in order, as UTC. An offset in the text wins over `zone`."""

    def __init__(self, zone: tzinfo, day_first: bool | None, file_name: str) -> None:
        self._zone, self._day_first = zone, day_first
        self._named_day = _DATE_IN_NAME.search(file_name)
        self._latest = _1970

    def read(self, text: str) -> datetime:
        try:
            if found := WRITTEN.fullmatch(text) or PACKED.fullmatch(text):
                return self._in_utc(self._written(found))
            if SINCE_MIDNIGHT.fullmatch(text):
                return self._in_utc(self._since_midnight(text))
            if found := EPOCH.fullmatch(text):
                micro = _microseconds((found[2] or "") + (found[3] or ""))
                return _1970 + timedelta(seconds=int(found[1]), microseconds=micro)
        except (ValueError, OverflowError):
            pass
        raise LineError(
            Message("“{text}” is not a time such as 2026-12-15 10:00:00.250.", text=shown(text))
        )

    def _written(self, found: re.Match[str]) -> datetime:
        hour = int(found["h"])
        if half := found["half"]:
            hour = hour % 12 + (12 if half.upper() == "PM" else 0)
        return datetime.combine(
            read_date(found["date"], self._day_first),
            time(hour, int(found["m"]), int(found["s"] or 0), _microseconds(found["f"] or "")),
            read_zone(found["zone"]) if found["zone"] else self._zone,
        )

    def _since_midnight(self, text: str) -> datetime:
        if not self._named_day:
            raise LineError(
                Message(
                    "“{text}” looks like milliseconds since midnight, but the file's name has"
                    " no date. Name it such as 20140508_eurusd.csv.",
                    text=text,
                )
            )
        since = timedelta(milliseconds=int(re.sub(r"\D", "", text)))
        if since > timedelta(days=1):
            raise ValueError(text)
        day = date(*map(int, self._named_day.groups()))
        return datetime.combine(day, time(), self._zone) + since

    def _in_utc(self, local: datetime) -> datetime:
        at = local.astimezone(UTC)
        if self._latest - at > timedelta(minutes=1):  # the hour that summer time's end repeats
            at = local.replace(fold=1).astimezone(UTC)
        self._latest = max(self._latest, at)
        return at


def _microseconds(fraction: str) -> int:
    return int(fraction[:6].ljust(6, "0"))
