"""Reads TFX's daily download: each product's prices, swap points and volume, day by day."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import islice
from pathlib import Path

from terminal.core.money import MAX_AMOUNT, MAX_PRICE, ZERO, is_sane
from terminal.core.text import InputError, Message, tr
from terminal.files.dates import day_comes_first, read_date
from terminal.files.decoding import open_text
from terminal.files.lines import (
    LONGEST_PREAMBLE,
    SEPARATORS,
    LineError,
    cells,
    heading,
    numbered,
    shown,
)

MOST_LINES = 200_000  # every product, for more than twenty years

_HEADINGS = {
    "product": ("商品名", "product", "symbol", "pair"),
    "kind": ("商品タイプ",),
    "day": ("取引日", "tradingday", "day", "date"),
    "open": ("始値", "open"),
    "high": ("高値", "high"),
    "low": ("安値", "low"),
    "close": ("終値", "close"),
    "settlement": ("当日清算価格", "settlement", "settlementprice"),
    "swap": ("スワップポイント", "swap", "swappoints"),
    "volume": ("取引数量", "volume"),
}
_NEEDED = {"product", "day", "settlement"}
_PRICES = ("settlement", "open", "high", "low", "close")
_TITLES = ("期間指定", "通貨ペア")
_PRODUCT = re.compile(r"(?:\w+:)?([A-Z]{3})/?([A-Z]{3})\W*(L|LARGE|ラージ)?\W*")
_LARGE = re.compile("large|ラージ", re.I)
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00)?$")
_NUMBERS = {
    ".": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}([, ']\d{3})+)(\.\d+)?"),
    ",": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}([. ']\d{3})+)(,\d+)?"),
}

_Row = dict[str, str]


@dataclass(frozen=True, slots=True, kw_only=True)
class DailyPrices:
    """Open, high, low and close are None on a day with no trade."""

    product: str  # USD/JPY, or USD/JPY-L
    day: date
    open: Decimal | None
    high: Decimal | None
    low: Decimal | None
    close: Decimal | None
    settlement: Decimal
    swap: Decimal  # per long lot, in the quote currency
    volume: int


def read_settlements(path: Path) -> dict[str, dict[date, DailyPrices]]:
    """By product, then by trading day, oldest first."""
    rows = list(_rows(path))
    if not rows:
        raise InputError(tr("{file}: there are no settlement prices below the header.", file=path))
    day_first = day_comes_first(row["day"] for _, row in rows)
    # No price runs to thousands, so the prices show which mark the whole file uses.
    mark = "," if any("," in row["settlement"] for _, row in rows[:100]) else "."
    products: dict[str, dict[date, DailyPrices]] = {}
    for number, row in rows:
        try:
            prices = _read(row, day_first, mark)
            if products.setdefault(prices.product, {}).setdefault(prices.day, prices) != prices:
                raise LineError(
                    Message(
                        "{product} has other figures for {day} further up.",
                        product=prices.product,
                        day=prices.day,
                    )
                )
        except LineError as error:
            raise error.at(path, number) from None
    return {product: dict(sorted(days.items())) for product, days in products.items()}


def _rows(path: Path) -> Iterator[tuple[int, _Row]]:
    with open_text(path) as text:
        lines = numbered(text, path)
        headers = (_header(line) for _, line in islice(lines, LONGEST_PREAMBLE))
        found = next(filter(None, headers), None)
        if not found:
            raise InputError(
                tr(
                    "{file}: this is not the exchange's daily download."
                    " It needs the columns 商品名, 取引日 and 当日清算価格.",
                    file=path,
                )
            )
        separator, header, columns = found
        for number, line in lines:
            row = cells(line, separator)
            if number > MOST_LINES:
                cause = Message("The file is longer than {most} lines.", most=MOST_LINES)
                raise LineError(cause).at(path, number)
            if row == header or line.lstrip('"').startswith((*_TITLES, "#")):
                continue  # downloads joined end to end
            if not columns["settlement"] < len(row) <= len(header):
                cause = Message(
                    "There are {cells} cells under {columns} headings.",
                    cells=len(row),
                    columns=len(header),
                )
                raise LineError(cause).at(path, number)
            row += [""] * (len(header) - len(row))
            yield number, {name: row[column] for name, column in columns.items()}


def _header(line: str) -> tuple[str, list[str], dict[str, int]] | None:
    for separator in SEPARATORS:
        row = cells(line, separator)
        columns = {
            name: column
            for name, spellings in _HEADINGS.items()
            for column, cell in enumerate(row)
            if heading(cell) in spellings
        }
        if columns.keys() >= _NEEDED:
            return separator, row, columns
    return None


def _read(row: _Row, day_first: bool | None, mark: str) -> DailyPrices:
    settlement, first, high, low, close = (_price(row.get(name, ""), mark) for name in _PRICES)
    if settlement is None:
        raise LineError(Message("The settlement price is missing."))
    volume = row.get("volume", "")
    lots = re.sub(r"[,. '](?=\d{3}(\D|$))", "", volume)
    return DailyPrices(
        product=_product(row),
        day=read_date(_MIDNIGHT.sub("", row["day"]), day_first),
        open=first,
        high=high,
        low=low,
        close=close,
        settlement=settlement,
        swap=_number(row.get("swap", ""), mark),
        volume=int(_number(lots, mark)),
    )


def _product(row: _Row) -> str:
    found = _PRODUCT.fullmatch(row["product"].upper())
    if not found:
        cause = Message("“{text}” is not a product such as USD/JPY.", text=shown(row["product"]))
        raise LineError(cause)
    large = found[3] or _LARGE.search(row.get("kind", ""))
    return f"{found[1]}/{found[2]}{'-L' if large else ''}"


def _price(text: str, mark: str) -> Decimal | None:
    price = _number(text, mark)
    if not 0 <= price <= MAX_PRICE:
        raise LineError(Message("“{text}” is not a price such as 150.005.", text=shown(text)))
    return price or None


def _number(text: str, mark: str) -> Decimal:
    """A blank or a dash is none. Ledgers write a minus as a triangle or as brackets."""
    if text in ("", "-"):
        return ZERO
    signed = re.sub(r"^[▲△]|^\((.*)\)$", r"-\1", text)
    if _NUMBERS[mark].fullmatch(signed) and signed[-1].isdigit():
        number = Decimal(re.sub(rf"[^-\d{mark}]", "", signed).replace(",", "."))
        if is_sane(number, MAX_AMOUNT):
            return number
    raise LineError(Message("“{text}” is not a number.", text=shown(text)))
