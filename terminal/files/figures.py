"""A table of positions, cash, settlement prices and margin rates. A row may give several."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from pathlib import Path

from terminal.api.entered import MOST_FIGURES, Figure, Kind
from terminal.core.orders import Side
from terminal.core.text import InputError, Message, tr
from terminal.core.violations import Violation
from terminal.files.dates import day_comes_first, read_date
from terminal.files.lines import LineError
from terminal.files.tables import Column, Row, Table, read_table
from terminal.files.values import (
    BadValueError,
    Mark,
    Standalone,
    decimal_mark,
    is_blank,
    parse_price,
    parse_side,
    tidy,
)
from terminal.venues.registry import Venues

_ALIASES = {
    "account": "acct a/c account-id account-no account-number 口座 口座番号 口座ID",
    "symbol": "product contract instrument pair 銘柄 商品 商品名 通貨ペア",
    "size": "商品タイプ",  # TFX's download tells its Large products apart by this alone
    "position": "net net-position lots quantity qty 建玉 建玉数量 数量 枚数",
    "side": "buy/sell b/s long/short 売買 売買区分",
    "long": "買建 買建玉",
    "short": "売建 売建玉",
    "price": "average average-price avg-price trade-price 価格 建値 平均価格 約定価格",
    "settlement": "settlement-price settle 清算価格 清算値 清算値段 当日清算価格",
    "swap": "swap-points スワップ スワップポイント",
    "margin": "margin-rate margin-a-lot margin-per-lot 証拠金 証拠金基準額",
    "cash": "balance cash-balance 預託額 残高",
    "currency": "ccy 通貨",
    "day": "date trading-day trade-date 取引日 日付",
}
FIGURE_COLUMNS = tuple(Column(name, tuple(others.split())) for name, others in _ALIASES.items())
_LOTS, _PRICES = ("position", "long", "short"), ("price", "settlement", "swap")
_NUMBERS = (*_LOTS, *_PRICES, "margin", "cash")
_HELD = {"long": Side.BUY, "買建": Side.BUY, "short": Side.SELL, "売建": Side.SELL}
_MINUS = re.compile(r"^[▲△](.*)$|^\((.*)\)$|^(.*\d)-$")
_TIME = re.compile(r"[ T]0?0:00(:00)?$")
_TOTAL = re.compile(r"(grand |sub ?)?totals?|sum|合計|小計|計|#.*", re.I)


@dataclass(frozen=True, slots=True)
class FigureRow:
    line: int
    figure: Figure | None  # None if the row cannot be read
    fault: Message | None = None


def read_figures(path: Path, venues: Venues, now: datetime) -> list[FigureRow]:
    """Raises InputError for a table that cannot be used at all."""
    table = read_table(path, FIGURE_COLUMNS)
    if not {*table.columns} & {*_NUMBERS} - {"price"}:
        text = tr(
            "{file}: the table needs one of these columns: {columns}.",
            file=path,
            columns=", ".join(Kind),
        )
        raise InputError(text)
    rows = list(_once_each(_Reader(table, venues, now).rows()))
    if len(rows) > MOST_FIGURES:
        text = tr("{file}: there are over {most} figures. Split it.", file=path, most=MOST_FIGURES)
        raise InputError(text)
    return rows


def parse_figure(text: str, mark: Mark | None = None, *, is_price: bool = False) -> Decimal:
    """Lots and money never have three decimals, so `60,000` is sixty thousand."""
    bare = _signed(text)
    if not is_price and mark is None:
        mark = "," if "." in bare else "."  # which leaves `60.000` in doubt
    try:
        return parse_price(bare, mark)
    except BadValueError as error:
        if not error.readings:
            raise BadValueError(Message("“{text}” is not a number.", text=text[:40])) from None
        raise


def parse_day(text: str, day_first: bool | None = None) -> date | None:
    try:
        return None if is_blank(text) else read_date(_TIME.sub("", tidy(text)), day_first)
    except LineError as error:
        raise BadValueError(error.cause) from None


class _Reader:
    def __init__(self, table: Table, venues: Venues, now: datetime) -> None:
        self._table, self._resolve = table, cache(lambda text: venues.resolve(text, now))
        numbers = [x for x in self._texts(_NUMBERS) if not isinstance(x, Standalone)]
        self._mark = decimal_mark(map(_signed, numbers))
        if self._mark is None and table.separator == ";":
            prices = tidy("".join(self._texts(_PRICES)))
            self._mark = "," if "," in prices else None
        self._day_first = day_comes_first(filter(None, map(tidy, self._texts(["day"]))))

    def rows(self) -> Iterator[FigureRow]:
        for row in self._table.rows:
            first = next((tidy(x) for x in row.cells.values() if not is_blank(x)), "")
            if _TOTAL.fullmatch(first):
                continue
            try:
                yield from [FigureRow(row.line, figure) for figure in self._figures(row)]
            except BadValueError as error:
                yield FigureRow(row.line, None, error.message)

    def _texts(self, columns: Iterable[str]) -> list[str]:
        return [row.cells.get(column, "") for column in columns for row in self._table.rows]

    def _figures(self, row: Row) -> Iterator[Figure]:
        if row.overflows:
            raise BadValueError(_SHIFTED)
        cells = {column: text for column, text in row.cells.items() if not is_blank(text)}
        numbers = {
            column: parse_figure(
                text,
                "." if isinstance(text, Standalone) else self._mark,
                is_price=column in _PRICES,
            )
            for column, text in cells.items()
            if column in _NUMBERS
        }
        if not numbers.keys() - {"price"}:
            raise BadValueError(Message("The row has no figure."))
        need = _needer(cells)
        if numbers.keys() & _LOTS:
            # Where the table has sides, a positive number with none might be either.
            sided = "side" in row.cells and numbers.get("position", 0) > 0
            yield Figure(
                kind=Kind.POSITION,
                account=need("account"),
                subject=self._symbol(need("symbol"), cells),
                value=_net(numbers, need("side") if sided else tidy(cells.get("side", ""))),
                price=numbers.get("price"),
            )
        if "cash" in numbers:
            account, currency = need("account"), need("currency").upper()
            yield Figure(kind=Kind.CASH, account=account, subject=currency, value=numbers["cash"])
        for kind in (Kind.SETTLEMENT, Kind.SWAP, Kind.MARGIN):
            if kind in numbers:
                symbol = self._symbol(need("symbol"), cells)
                day = parse_day(cells.get("day", ""), self._day_first) if kind.has_day else None
                yield Figure(kind=kind, subject=symbol, value=numbers[kind], day=day)

    def _symbol(self, text: str, cells: dict[str, str]) -> str:
        found = self._resolve(text)
        is_large = re.search("large|ラージ", tidy(cells.get("size", "")), re.I)
        if is_large and not isinstance(found, Violation) and not found.symbol.endswith("-L"):
            found = self._resolve(f"{found.symbol}-L")
        if isinstance(found, Violation):
            raise BadValueError(found.message)
        return found.symbol


def _needer(cells: dict[str, str]) -> Callable[[str], str]:
    def need(column: str) -> str:
        if column not in cells:
            raise BadValueError(Message("The row needs a value under “{column}”.", column=column))
        return tidy(cells[column])

    return need


def _signed(text: str) -> str:
    """Ledgers write a minus as a triangle, as brackets, or behind."""
    return _MINUS.sub(r"-\1\2\3", tidy(text)).removesuffix("枚")


def _net(numbers: dict[str, Decimal], side: str) -> Decimal:
    long, short = numbers.get("long", Decimal(0)), numbers.get("short", Decimal(0))
    net = numbers.get("position", long - abs(short))
    if side and "position" in numbers:
        if (_HELD.get(side.casefold()) or parse_side(side)) is Side.SELL:
            net = -abs(net)
        elif net < 0:
            raise BadValueError(_AT_ODDS)
    if long < 0 or (numbers.keys() & {"long", "short"} and net != long - abs(short)):
        raise BadValueError(_AT_ODDS)
    if long and short:
        raise BadValueError(Message("Only a net position can be entered, not both sides."))
    return net


def _once_each(rows: Iterable[FigureRow]) -> Iterator[FigureRow]:
    """A rate may stand beside each account's position. A position twice might be two lots."""
    first: dict[object, FigureRow] = {}
    for row in rows:
        x = row.figure
        earlier = first.setdefault((x.kind, x.account, x.subject, x.day), row) if x else row
        if earlier is row:
            yield row
        elif x and (x.kind.has_account or x != earlier.figure):
            again = Message("Line {line} has this figure already.", line=earlier.line)
            yield replace(row, fault=again)


_AT_ODDS = Message("The row's side and lots disagree.")
_SHIFTED = Message(
    "The row has more cells than the header. Put quotation marks around a value with a comma."
)
