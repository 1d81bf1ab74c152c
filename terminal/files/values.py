"""Single values as people type them, in English or Japanese: for tables and for the ticket."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import datetime, tzinfo
from decimal import Decimal
from enum import StrEnum
from typing import Literal, TypeVar

from terminal.core.clock import EARLIEST, LATEST
from terminal.core.labels import either, label
from terminal.core.money import MAX_LOTS
from terminal.core.orders import Duration, Effect, OrderType, Side
from terminal.core.text import Message
from terminal.venues.registry import spelling

Mark = Literal[".", ","]  # between the whole part and the decimals
_Choice = TypeVar("_Choice", bound=StrEnum)

_LONGEST = 40
_BLANKS = frozenset({"", "-", "--", "–", "—", "―", "ー", "n/a", "none", "null", "なし"})
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_KANA_KEYS = {"。": ".", "ー": "-", "・": "/"}  # what those keys type in an IME's kana mode
_KANA_IN_FIGURES = re.compile(r"(?<=\d)[。ー・](?=\d)|(?<!\S)ー(?=\d)")
_CURRENCY_SIGNS = "¥\\円$€£ "  # Shift-JIS writes the yen sign as a backslash
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=[.,]?\d)(?:\d*|[1-9]\d{{0,2}}(?:[{groups} '’]\d{{3}})+)(?:[{mark}]\d*)?"
        r"(?:[eE][+-]?\d{1,2})?",
        re.ASCII,
    )
    for mark, groups in ((".", ","), (",", "."))
}
_YEAR_FIRST = re.compile(r"^(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)日?[ T]*(\d\d?)(?=:)")
_YEAR_LAST = re.compile(r"^(\d\d?|[A-Z]{3,9})([-/. ]) ?(\d\d?|[A-Z]{3,9})[-/., ]+(\d{4})\b")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_ZONE_NAMES = {"JST": "+09:00", "HKT": "+08:00", "UTC": "Z", "GMT": "Z"}


class BadValueError(ValueError):
    """Text that is not the value asked for. The message says what to write instead."""

    def __init__(self, message: Message, readings: tuple[str, ...] = ()) -> None:
        super().__init__(str(message))
        self.message = message
        self.readings = readings  # what ambiguous text could mean, each written to read one way


class Standalone(str):
    """A cell that owes nothing to its column's decimal mark: a workbook's number, or an edit."""


def _names(others: Mapping[_Choice, str]) -> dict[str, _Choice]:
    return {
        spelling(name): value
        for value, names in others.items()
        for name in f"{value} {names}".split()
    }


_SIDES = _names({Side.BUY: "b 買 買い 買付 買い付け", Side.SELL: "s 売 売り 売付 売り付け"})
_TYPES = _names(
    {
        OrderType.LIMIT: "lmt lim 指値 指し値",
        OrderType.MARKET: "mkt ic-market 成行 成り行き IC成行",
        OrderType.TRIGGER_MARKET: "stop stp stop-market トリガー成行 逆指値 逆指値成行",
        OrderType.TRIGGER_LIMIT: "stop-limit stp-lmt トリガー指値 ストップリミット",
        OrderType.OCO: "one-cancels-the-other one-cancels-other",
        OrderType.LOSS_CUT: "ロスカット",
        OrderType.AT_OPEN: "at-the-opening at-the-open 寄付 寄り付き 寄成",
        OrderType.BLOCK: "block-trade ブロック ブロック取引",
    }
)
_DURATIONS = _names(
    {
        Duration.DAY: "today gfd good-for-day 当日 当日限り 当日中 本日 本日中",
        Duration.WEEK: "gfw good-for-week this-week 週末 週末まで 今週 今週中 週中",
        Duration.IC: "ioc fak immediate-or-cancel immediate-and-cancel IC条件",
        Duration.GTC: "good-till-cancelled good-till-canceled good-til-cancelled 無期限",
        Duration.GTD: "good-till-date good-til-date 日時指定 日付指定 期間指定 期日指定",
    }
)
_EFFECTS = _names(
    {Effect.OPEN: "o to-open 新規", Effect.CLOSE: "c to-close 決済 返済 転売 買戻し 買戻"}
)


def tidy(text: str) -> str:
    """In ordinary width, without padding or invisible characters."""
    text = unicodedata.normalize("NFKC", text).translate(_INVISIBLE).strip()
    return text if text.isascii() else _KANA_IN_FIGURES.sub(lambda m: _KANA_KEYS[m[0]], text)


def is_blank(text: str) -> bool:
    """Empty, or one of the signs that people put in an empty cell."""
    return tidy(text).casefold() in _BLANKS


def decimal_mark(texts: Iterable[str]) -> Mark | None:
    """The mark shown by those of these numbers that read only one way, if they agree."""
    shown = {next(iter(found)) for text in texts if len(found := _readings(_bare(text))) == 1}
    return shown.pop() if len(shown) == 1 else None


def parse_price(text: str, mark: Mark | None = None) -> Decimal:
    """`150.005`, or `150,5`. A point is decimal unless `mark` gives reason to doubt it."""
    readings = _readings(_bare(text))
    if not readings:
        raise BadValueError(
            Message("“{text}” is not a price. Write one such as 150.005.", text=_shown(text))
        )
    if "." in tidy(text):
        # Reading 150.005 as 150005 is never worth the risk, even among decimal commas.
        mark = None if mark == "," else "."
    return _settle(text, readings, mark)


def parse_lots(text: str, mark: Mark | None = None) -> int:
    """`10`, `10 lots` or `10枚`. `1,000` and `1.000` need `mark` to say which they are."""
    if is_blank(text):
        raise BadValueError(Message("The order has no quantity. Enter a whole number of lots."))
    readings = _readings(re.sub(r"(?i)(枚|lots?)$", "", tidy(text)))
    if not mark and len(set(readings.values())) > 1:
        message = Message(
            "“{text}” can be read two ways. Write the lots with no comma or point.",
            text=_shown(text),
        )
        whole = (f"{n:.0f}" for n in sorted(readings.values()) if not n % 1)
        raise BadValueError(message, tuple(whole))
    lots = _settle(text, readings, mark) if readings else None
    if lots is None or not 1 <= lots <= MAX_LOTS or lots % 1:
        message = Message(
            "“{text}” is not a quantity. Enter a whole number of lots from 1 to {most}.",
            text=_shown(text),
            most=f"{MAX_LOTS:,}",
        )
        raise BadValueError(message)
    return int(lots)


def parse_side(text: str) -> Side:
    return _choose(text, _SIDES)


def parse_type(text: str) -> OrderType:
    return _choose(text, _TYPES)


def parse_duration(text: str) -> Duration:
    return _choose(text, _DURATIONS)


def parse_effect(text: str) -> Effect:
    return _choose(text, _EFFECTS)


def parse_time(text: str, zone: tzinfo) -> datetime:
    """A date that reads only one way, and a time. It is in `zone` unless it gives an offset."""
    written = _YEAR_LAST.sub(_year_first, tidy(text).upper())
    iso, found = _YEAR_FIRST.subn(lambda m: f"{m[1]}-{m[2]:0>2}-{m[3]:0>2}T{m[4]:0>2}", written)
    iso = re.sub(r"[A-Z]{3}$", lambda m: _ZONE_NAMES.get(m[0], m[0]), iso).replace(" ", "")
    try:
        at = datetime.fromisoformat(iso) if found else None
    except ValueError:
        at = None
    if at is None or not EARLIEST.year <= at.year < LATEST.year:
        message = Message(
            "“{text}” is no clear date and time. Write the year first, as in 2027-03-05 15:00.",
            text=_shown(text),
        )
        raise BadValueError(message, _either_way_round(written))
    return at if at.tzinfo else at.replace(tzinfo=zone)


def _either_way_round(written: str) -> tuple[str, ...]:
    """`03/05/2027 15:00` with the day first, and with the month first."""
    found = _YEAR_LAST.match(written)
    if not (found and found[1].isdecimal() and found[3].isdecimal()):
        return ()
    one, other, rest = int(found[1]), int(found[3]), written[found.end() :]
    if max(one, other) > len(_MONTHS):
        return ()
    return tuple(f"{found[4]}-{m:02}-{d:02}{rest}" for d, m in ((one, other), (other, one)))


def _year_first(found: re.Match[str]) -> str:
    """Turns `15 Jan 2027`, `15.1.2027` and `1/15/2027` round, but leaves `1/2/2027` alone."""
    first, separator, second, year = found.groups()
    for day, month in ((first, second), (second, first)):
        if not day.isdecimal():
            continue
        if month[:3] in _MONTHS:
            return f"{year}-{_MONTHS.index(month[:3]) + 1}-{day}"
        if month.isdecimal() and (separator == "." or day == month or int(day) > len(_MONTHS)):
            return f"{year}-{month}-{day}"
    return found[0]


def _bare(price: str) -> str:
    """Only for prices: a quantity with a currency sign is an amount, not lots."""
    return tidy(price).strip(_CURRENCY_SIGNS)


def _readings(text: str) -> dict[Mark, Decimal]:
    """The number under each decimal mark that makes sense of it."""
    text = tidy(text).replace("−", "-")
    marks: tuple[Mark, ...] = (".", ",")
    return {
        mark: Decimal(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, "."))
        for mark in marks
        if len(text) <= _LONGEST and _NUMBER[mark].fullmatch(text)
    }


def _settle(text: str, readings: dict[Mark, Decimal], mark: Mark | None) -> Decimal:
    small, large = min(readings.values()), max(readings.values())
    if small == large:
        return small
    if mark:
        return readings[mark]
    message = Message(
        "Is “{text}” {large} or {small}? Write {large} or {clear}.",
        text=_shown(text),
        large=large,
        small=small.normalize(),
        clear=f"{small:.4f}" if small % 1 else int(small),
    )
    raise BadValueError(message, (f"{small:f}", f"{large:f}"))


def _choose(text: str, names: Mapping[str, _Choice]) -> _Choice:
    if (value := names.get(spelling(text))) is not None:
        return value
    choices = either([label(choice) for choice in dict.fromkeys(names.values())])
    if is_blank(text):
        raise BadValueError(Message("Nothing is entered. Choose {choices}.", choices=choices))
    raise BadValueError(
        Message("“{text}” is not understood. Choose {choices}.", text=_shown(text), choices=choices)
    )


def _shown(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"
