"""The cells of an xlsx workbook, as text. `tables` makes a table of them."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time
from typing import Any

from terminal.core.text import InputError, tr
from terminal.files.values import Standalone

MAX_UNPACKED_MB = 50
_MOST_SHEETS = 20
_LAST_ROW = 1_048_576  # of any worksheet

Line = tuple[int, list[str]]  # a line's number, and its cells


def sheets(data: bytes, name: str, *, most_lines: int, most_columns: int) -> Iterator[list[Line]]:
    """The lines that are not empty of each visible sheet, the one that was left open first.

    Each sheet is cut off after `most_lines`, and on the right after `most_columns`.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more of a member than the size declared here.
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_MB * 2**20:
            raise InputError(
                tr(
                    "{file}: this workbook unpacks to more than {most} MB. "
                    "Copy the table into a workbook of its own.",
                    file=name,
                    most=MAX_UNPACKED_MB,
                )
            )
        with closing(_load(data, values=True)) as book, closing(_load(data, values=False)) as raw:
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in sorted(visible, key=lambda s: s is not book.active)[:_MOST_SHEETS]:
                with warnings.catch_warnings(action="ignore"):
                    lines = _lines(sheet, raw[sheet.title], most_lines, most_columns)
                yield lines
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            tr(
                "{file}: this is not an xlsx workbook, or is a damaged one ({cause}). "
                "Save it again as xlsx or CSV.",
                file=name,
                cause=str(error)[:100],
            )
        ) from error


def _load(data: bytes, *, values: bool) -> Any:
    import openpyxl  # slow to import

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions that it drops
        return openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=values, keep_links=False
        )


def _lines(values: Any, formulas: Any, most_lines: int, most_columns: int) -> list[Line]:
    # A sheet's own note of its size is often wrong, so the bounds are given here.
    bounds = {"max_row": _LAST_ROW, "max_col": most_columns}
    rows = zip(
        values.iter_rows(**bounds), formulas.iter_rows(**bounds, values_only=True), strict=False
    )
    lines: list[Line] = []
    for number, (cells, written) in enumerate(rows, 1):
        if written.count(None) < len(written):
            texts = ["" if w is None else _text(c, w) for c, w in zip(cells, written, strict=True)]
            if any(texts):
                lines.append((number, texts))
        if len(lines) == most_lines:
            break
    return lines


def _text(cell: Any, written: object) -> str:
    """A formula that was never calculated is given as written, for the reader to refuse."""
    match cell.value:
        case None:
            return "" if cell.data_type == "str" else str(getattr(written, "text", written))
        case int(number) | float(number) if "%" in cell.number_format:
            return Standalone(f"{number * 100:.12g}%")
        case float(number):
            return Standalone(f"{number:.12g}")  # leaves binary residue behind
        case datetime() as at if at.time() == time() and "h" not in cell.number_format.lower():
            return at.date().isoformat()
        case value:
            return str(value)
