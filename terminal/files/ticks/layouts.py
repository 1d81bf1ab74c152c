"""Tells a tick file's format and columns from its header, or from its first tick."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, timedelta, timezone, tzinfo
from decimal import Decimal
from enum import StrEnum

from terminal.core.text import Message
from terminal.files.dates import find_zone
from terminal.files.lines import SEPARATORS, LineError, cells, heading, shown
from terminal.files.ticks import stamps


class Format(StrEnum):
    TRUEFX = "truefx"
    DUKASCOPY = "dukascopy"
    HISTDATA = "histdata"
    METATRADER = "metatrader5"
    LEAN = "lean"
    PLAIN = "plain"

    @property
    def zone(self) -> tzinfo:
        """HistData keeps New York's winter time all year."""
        return timezone(timedelta(hours=-5)) if self is Format.HISTDATA else UTC


_HEADINGS = {
    "date": re.compile(r"date|day|日付|年月日"),
    "time": re.compile(r"(gmt|utc|local|tick|date)?time(stamp)?(ms|msc|utc|gmt)?|ts|日時|時刻"),
    "bid": re.compile(r"(best)?bid(price|quote|px)?|売気配|売値"),
    "ask": re.compile(r"(best)?(ask|offer)(price|quote|px)?|買気配|買値"),
    "pair": re.compile(r"symbol|(currency)?pair|instrument|ticker|通貨ペア|銘柄"),
}
_NOTE = re.compile(r"[(\[](.*)[)\]]")  # as in "Time (UTC)"
_PAIR = re.compile(r"[A-Za-z]{3}[-/_]?[A-Za-z]{3}")
_PRICE = re.compile(r"\+?(\d{1,6}(?:[.,]\d{1,18})?|[.,]\d{1,18})([eE][-+]?0?\d)?")
_DOTTED_DAY_FIRST = re.compile(r"\d\d\.\d\d\.\d{4}")


@dataclass(frozen=True, slots=True, kw_only=True)
class Layout:
    """Columns count from 0. `time` is one column, or those of the date and of the time."""

    format: Format
    separator: str
    time: tuple[int, ...]
    bid: int
    ask: int
    pair: int | None = None
    header: tuple[str, ...] = ()
    zone: tzinfo | None = None  # where the header names one

    def stamp(self, row: list[str]) -> str:
        return " ".join(row[column] for column in self.time if column < len(row))

    def is_header(self, row: list[str]) -> bool:
        """Files that were joined end to end repeat it."""
        return tuple(row) == self.header


def read_price(text: str) -> Decimal:
    """No rate here runs to thousands, so a comma is a decimal mark."""
    if not _PRICE.fullmatch(text):
        raise LineError(Message("“{text}” is not a price such as 150.005.", text=shown(text)))
    return Decimal(text.replace(",", "."))


def recognise(line: str) -> Layout | None:
    """None for a line that is neither a header nor a tick, such as a title."""
    for separator in SEPARATORS:
        row = cells(line, separator)
        if len(row) >= 3 and (layout := _by_header(row, separator) or _by_tick(row, separator)):
            return layout
    return None


def _by_header(row: list[str], separator: str) -> Layout | None:
    names = [heading(_NOTE.sub("", cell)) for cell in row]
    found: dict[str, int] = {}
    for role, pattern in _HEADINGS.items():
        columns = [column for column, name in enumerate(names) if pattern.fullmatch(name)]
        if len(columns) > 1 and role in ("bid", "ask"):
            raise LineError(Message("There are two “{name}” columns.", name=row[columns[0]]))
        if columns:
            found[role] = columns[-1]  # MetaTrader's time_msc follows the coarser time
    time = tuple(found[role] for role in ("date", "time") if role in found)
    if not (time and "bid" in found and "ask" in found):
        return None
    if separator == " " and len(found) < len(row) - 3:  # a title that mentions the columns
        return None
    if len(time) == 2 and ("flags" in names or "last" in names or row[time[0]].startswith("<")):
        kind = Format.METATRADER
    elif {"askvolume", "bidvolume"} <= set(names):
        kind = Format.DUKASCOPY
    else:
        kind = Format.PLAIN
    return Layout(
        format=kind,
        separator=separator,
        time=time,
        bid=found["bid"],
        ask=found["ask"],
        pair=found.get("pair"),
        header=tuple(row),
        zone=_zone_in(row[time[-1]]),
    )


def _zone_in(cell: str) -> tzinfo | None:
    if note := _NOTE.search(cell):
        return find_zone(note[1])
    return UTC if re.search("gmt|utc", cell, re.I) else None


def _by_tick(row: list[str], separator: str) -> Layout | None:
    start = next(column for column, cell in enumerate(row) if cell)
    pair = start if _PAIR.fullmatch(row[start]) else None
    start += pair is not None
    apart = stamps.WRITTEN.fullmatch(" ".join(row[start : start + 2])) is not None
    bid = start + 1 + apart
    layout = Layout(
        format=Format.PLAIN,
        separator=separator,
        time=tuple(range(start, bid)),
        bid=bid,
        ask=bid + 1,
        pair=pair,
    )
    stamp, prices = layout.stamp(row), row[bid : bid + 2]
    if len(prices) < 2 or not stamps.is_stamp(stamp):
        return None
    one, other = map(read_price, prices)
    if abs(one - other) * 10 > one:
        raise LineError(
            Message(
                "{one} and {other} are too far apart to be a bid and an ask."
                " Add a header that names the time, bid and ask columns.",
                one=one,
                other=other,
            )
        )
    if _is_bar(row[bid:]):
        raise LineError(Message("This looks like a bar, not a tick with a bid and an ask."))
    if pair is not None:
        return replace(layout, format=Format.TRUEFX)
    if stamps.PACKED.fullmatch(stamp) and " " in stamp:
        return replace(layout, format=Format.HISTDATA)
    if stamps.SINCE_MIDNIGHT.fullmatch(stamp):
        return replace(layout, format=Format.LEAN)
    if _DOTTED_DAY_FIRST.match(stamp) and len(row) == bid + 4 and one >= other:
        return replace(layout, format=Format.DUKASCOPY, bid=bid + 1, ask=bid)
    return layout


def _is_bar(figures: list[str]) -> bool:
    """Open, high, low and close lie within a whisker of each other; volumes do not."""
    if len(figures) < 4 or not all(map(_PRICE.fullmatch, figures[:4])):
        return False
    first, high, low, last = map(read_price, figures[:4])
    return high >= max(first, last) and min(first, last) >= low > high * Decimal("0.98")
