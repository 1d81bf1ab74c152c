"""The one reader of users' tables: CSV, TSV, xlsx and pasted text, however they were saved."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from terminal.core.text import InputError, tr
from terminal.files.decoding import decode, open_binary
from terminal.files.values import is_blank, tidy
from terminal.files.workbooks import Line, sheets
from terminal.venues.registry import spelling

MAX_MB = 10
MAX_ROWS = 20_000
MAX_COLUMNS = 100
HEADER_WITHIN = 50  # lines that are not empty

_MOST_LINES = MAX_ROWS + HEADER_WITHIN + 1
_SEPARATORS = ",\t;|，、 "
_SEP_LINE = re.compile(r'\A"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*")  # as in "Quantity (lots)"
_TOTALS = frozenset({"TOTAL", "TOTALS", "GRANDTOTAL", "SUBTOTAL", "SUM", "合計", "小計", "計"})
_LONGEST_NAME = 80
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    aliases: tuple[str, ...] = ()  # case, width, spaces and punctuation do not count
    required: bool = False


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: dict[str, str]  # as written, by column name, for the columns that the table has
    overflows: bool = False  # it has more cells than the header, so they may have shifted


@dataclass(frozen=True, slots=True)
class Table:
    columns: tuple[str, ...]
    rows: list[Row]
    separator: str | None  # None for a workbook


@dataclass(frozen=True, slots=True)
class _Header:
    line: int
    cells: list[str]
    places: dict[str, list[int]]  # by column name


def read_table(path: Path, columns: Sequence[Column]) -> Table:
    """Goes by what the file holds, not by its name. Raises InputError."""
    name = str(path)
    with open_binary(path) as stream:
        try:
            data = stream.read(MAX_MB * 2**20 + 1)
        except OSError as error:
            raise InputError(f"{name}: {error.strerror}") from error
    _limit_size(len(data), name)
    if data.startswith(_OLD_OFFICE):
        raise InputError(
            tr(
                "{file}: this is an old xls workbook, or one with a password. "
                "Save it as plain xlsx or CSV.",
                file=name,
            )
        )
    if data.startswith(_ZIP):
        return _read_workbook(data, columns, name)
    return parse_table(decode(data, name), columns, name)


def parse_table(text: str, columns: Sequence[Column], name: str) -> Table:
    """From text, such as the clipboard's. `name` stands for it in error messages."""
    _limit_size(len(text), name)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    declared = _SEP_LINE.match(text)
    text = _SEP_LINE.sub("", text)
    headers = {
        separator: _find_header(_opening_lines(text, separator), columns)
        for separator in (declared[1] if declared else _SEPARATORS)
    }
    separator = max(headers, key=lambda separator: len(headers[separator].places))
    header = headers[separator]
    _check_header(header, columns, name)
    lines = _strict_lines(text, separator, header.line, name)
    return _table(header, lines, columns, separator, name)


def _read_workbook(data: bytes, columns: Sequence[Column], name: str) -> Table:
    best = _Header(1, [], {})
    for lines in sheets(data, name, most_lines=_MOST_LINES, most_columns=MAX_COLUMNS):
        header = _find_header(lines, columns)
        if header.places and not _missing(header, columns):
            _check_header(header, columns, name)
            return _table(header, lines, columns, None, name)
        if not best.cells or len(header.places) > len(best.places):
            best = header
    raise _no_header(best, columns, name)


def _limit_size(size: int, name: str) -> None:
    if size > MAX_MB * 2**20:
        raise InputError(
            tr("{file}: a table is at most {most} MB. Split it.", file=name, most=MAX_MB)
        )


def _opening_lines(text: str, separator: str) -> Iterator[Line]:
    """Forgiving, since a title may hold anything and the separator may be the wrong one."""
    reader = csv.reader(io.StringIO(text[: 2**17], ""), delimiter=separator, skipinitialspace=True)
    start = 1
    for cells in reader:
        if any(map(str.strip, cells)):
            yield start, cells
        start = reader.line_num + 1


def _strict_lines(text: str, separator: str, first: int, name: str) -> Iterator[Line]:
    """Strict, since a quotation mark left open would swallow the rows after it."""
    text = re.sub(r'" +(?=[,;|\t\r\n]|\Z)', '"', text)
    source = islice(io.StringIO(text, ""), first - 1, None)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    start = first
    try:
        for cells in reader:
            if any(cells):
                yield start, cells
            start = first + reader.line_num
    except csv.Error as error:
        raise InputError(
            tr(
                "{file}, line {line}: a quotation mark is out of place, or a cell is far too long.",
                file=name,
                line=start,
            )
        ) from error


def _find_header(lines: Iterable[Line], columns: Sequence[Column]) -> _Header:
    """The first of the lines that name the most columns."""
    names = {spelling(alias): c.name for c in columns for alias in (c.name, *c.aliases)}
    headers = (
        _Header(number, cells, _places(cells[:MAX_COLUMNS], names))
        for number, cells in islice(lines, HEADER_WITHIN)
    )
    return max(headers, key=lambda header: len(header.places), default=_Header(1, [], {}))


def _places(cells: list[str], names: dict[str, str]) -> dict[str, list[int]]:
    """Where each column is. Its own name beats an alias, and either beats one with a unit."""
    found: dict[str, dict[int, list[int]]] = {}
    for index, cell in enumerate(cells):
        text = tidy(cell[:_LONGEST_NAME])
        if column := names.get(spelling(text)):
            rank = 0 if spelling(text) == spelling(column) else 1
        elif column := names.get(spelling(_UNIT.sub("", text))):
            rank = 2
        else:
            continue
        found.setdefault(column, {}).setdefault(rank, []).append(index)
    return {column: ranks[min(ranks)] for column, ranks in found.items()}


def _missing(header: _Header, columns: Sequence[Column]) -> list[str]:
    return [c.name for c in columns if c.required and c.name not in header.places]


def _check_header(header: _Header, columns: Sequence[Column], name: str) -> None:
    if any(header.cells[MAX_COLUMNS:]):
        raise InputError(
            tr(
                "{file}, line {line}: a table has at most {most} columns.",
                file=name,
                line=header.line,
                most=MAX_COLUMNS,
            )
        )
    if not header.places or _missing(header, columns):
        raise _no_header(header, columns, name)
    for column, places in header.places.items():
        if len(places) > 1:
            raise InputError(
                tr(
                    "{file}, line {line}: “{one}” and “{other}” both mean {column}. Rename one.",
                    file=name,
                    line=header.line,
                    one=header.cells[places[0]],
                    other=header.cells[places[1]],
                    column=column,
                )
            )


def _no_header(header: _Header, columns: Sequence[Column], name: str) -> InputError:
    if not header.cells:
        return InputError(tr("{file}, line 1: there is no table here. It is empty.", file=name))
    return InputError(
        tr(
            "{file}, line {line}: the table needs a header row with these columns: {missing}.",
            file=name,
            line=header.line,
            missing=", ".join(_missing(header, columns) or [c.name for c in columns]),
        )
    )


def _table(
    header: _Header,
    lines: Iterable[Line],
    columns: Sequence[Column],
    separator: str | None,
    name: str,
) -> Table:
    places = {column: index for column, (index,) in header.places.items()}
    titles = {column: header.cells[index] for column, index in places.items()}
    required = [column.name for column in columns if column.required]
    rows = []
    for count, (number, cells) in enumerate((x for x in lines if x[0] > header.line), 1):
        if count > MAX_ROWS:
            raise InputError(
                tr(
                    "{file}, line {line}: a table has at most {most} rows. Split it.",
                    file=name,
                    line=number,
                    most=f"{MAX_ROWS:,}",
                )
            )
        named = {column: cells[i] if i < len(cells) else "" for column, i in places.items()}
        is_whole = not any(is_blank(named[column]) for column in required)
        if named == titles or all(map(is_blank, named.values())):
            continue
        if is_whole or not _is_remark(cells):
            # Of the separators, only these two also turn up inside a number or a name.
            overflows = separator in (",", " ") and any(map(str.strip, cells[len(header.cells) :]))
            rows.append(Row(number, named, overflows))
    return Table(tuple(places), rows, separator)


def _is_remark(cells: list[str]) -> bool:
    """A total, a comment, or signs alone, as in a ruled line or a row of units."""
    first, *rest = (text for text in map(tidy, cells) if text)
    if not any(map(spelling, cells)):
        return True
    return spelling(first) in _TOTALS or (first.startswith("#") and not rest)
