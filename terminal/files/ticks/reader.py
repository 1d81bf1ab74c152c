"""Reads a tick file a line at a time."""

import re
from collections.abc import Iterator
from datetime import datetime, tzinfo
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from terminal.core.contracts import Contract
from terminal.core.text import InputError, Message, tr
from terminal.files.dates import day_comes_first, read_zone
from terminal.files.decoding import open_text
from terminal.files.lines import LONGEST_PREAMBLE, LineError, cells, numbered, shown
from terminal.files.ticks.layouts import Format, Layout, read_price, recognise
from terminal.files.ticks.stamps import Stamps
from terminal.venues.registry import Venues, spelling

_DATES_SEARCHED = 200_000  # for one that shows whether the day or the month comes first
_PROGRESS_LINES = 256
_PRICE_WORDS = re.compile("bid|ask|open|price", re.I)


class Tick(NamedTuple):
    """In UTC, with prices as in the file: they may be crossed, and off the exchange's tick."""

    at: datetime
    bid: Decimal
    ask: Decimal


class TickFile:
    """A file whose format is understood and whose first tick is sound.

    It is open only while `ticks()` runs. `zone` is for a file that does not name its own.
    """

    def __init__(self, path: Path, zone: str | None = None) -> None:
        self.path = path
        self._layout, self._start = self._recognise()
        self.format = self._layout.format
        self._zone = self._choose_zone(zone)
        self._day_first = day_comes_first(
            self._layout.stamp(row) for _, row in islice(self._rows(), _DATES_SEARCHED)
        )
        self.pair: str | None = None  # where the ticks say it, as USDJPY
        first = next(self.ticks(), None)
        if first is None:
            raise InputError(tr("{file}: there are no ticks below the header.", file=path))
        self.first = first
        self.size = path.stat().st_size
        self.position = 0  # bytes read so far

    def ticks(self) -> Iterator[Tick]:
        """Raises InputError on reaching a line that cannot be read."""
        layout = self._layout
        stamps = Stamps(self._zone, self._day_first, self.path.name)
        bid = ask = None
        for number, row in self._rows():
            try:
                self._check(row)
                at = stamps.read(layout.stamp(row))
                bid, ask = self._price(row, layout.bid, bid), self._price(row, layout.ask, ask)
            except LineError as error:
                raise error.at(self.path, number) from None
            if bid and ask:
                yield Tick(at, bid, ask)

    def contract(self, venues: Venues, at: datetime, symbol: str | None = None) -> Contract | None:
        """The pair that the ticks name, or else `symbol`, or else the pair in the file's name."""
        asked = venues.resolve(symbol, at) if symbol else None
        if not isinstance(asked, Contract | None):
            raise InputError(str(asked.message))
        undated = (c for c in venues.contracts(at) if c.last_trading_day is None)
        pairs = {c.base + c.currency: c for c in sorted(undated, key=lambda c: -c.unit)}
        if self.pair in pairs and not (asked and asked.base + asked.currency == self.pair):
            return pairs[self.pair]
        if asked or self.pair:
            return asked
        named = re.findall(r"(?=([A-Z]{6}))", spelling(self.path.stem))
        return next((pairs[pair] for pair in named if pair in pairs), None)

    def _recognise(self) -> tuple[Layout, int]:
        """The layout, and the line on which it shows."""
        doubtful = None
        with open_text(self.path) as text:
            for number, line in islice(numbered(text, self.path), LONGEST_PREAMBLE):
                try:
                    layout = None if line.startswith("#") and " " in line else recognise(line)
                except LineError as error:
                    raise error.at(self.path, number) from None
                if layout and (layout.header or not doubtful):
                    return layout, number
                if not doubtful and _may_be_data(line):
                    doubtful = number, line
        if not doubtful:
            raise InputError(
                tr("{file}: there are no ticks with a time, a bid and an ask.", file=self.path)
            )
        cause = Message(
            "“{text}” is not a tick or a header with a time, a bid and an ask.",
            text=shown(doubtful[1]),
        )
        raise LineError(cause).at(self.path, doubtful[0])

    def _choose_zone(self, asked: str | None) -> tzinfo:
        try:
            zone = read_zone(asked) if asked else self.format.zone
        except LineError as error:
            raise InputError(str(error)) from None
        return self._layout.zone or zone

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        layout = self._layout
        with open_text(self.path) as text:
            for count, (number, line) in enumerate(numbered(text, self.path)):
                if not count % _PROGRESS_LINES:
                    self.position = text.buffer.tell()
                if number >= self._start and not line.startswith("#"):
                    row = cells(line, layout.separator)
                    if not layout.is_header(row):
                        yield number, row
            self.position = text.buffer.tell()

    def _check(self, row: list[str]) -> None:
        layout = self._layout
        if len(row) > len(layout.header) > 0:
            raise LineError(
                Message(
                    "There are {cells} cells under {columns} headings.",
                    cells=len(row),
                    columns=len(layout.header),
                )
            )
        if layout.pair is not None and layout.pair < len(row):
            pair = spelling(row[layout.pair])[:6]
            self.pair = self.pair or pair
            if pair and pair != self.pair:
                raise LineError(
                    Message(
                        "{pair} follows {first}. Put each pair in a file of its own.",
                        pair=pair,
                        first=self.pair,
                    )
                )

    def _price(self, row: list[str], column: int, before: Decimal | None) -> Decimal | None:
        text = row[column] if column < len(row) else ""
        price = read_price(text) if text else None
        if price:
            return price
        if self.format is Format.METATRADER:  # it leaves out the side that did not change
            return before
        raise LineError(Message("The bid or the ask is missing or zero."))


def _may_be_data(line: str) -> bool:
    """A damaged tick, or the header of something else, must not be passed over as a title."""
    most = max(sum(map(bool, cells(line, separator))) for separator in "\t;|,")
    figures = sum(map(str.isdigit, line)) * 2 > len(line)
    return most >= 3 and not line.startswith("#") and (figures or bool(_PRICE_WORDS.search(line)))
