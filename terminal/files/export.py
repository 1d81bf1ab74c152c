"""Tables for spreadsheets. Numbers stay numbers, and users' text never becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import TextIO

from terminal.core.text import InputError, tr

Cell = str | int | Decimal | date | datetime | None
Rows = Iterable[Sequence[Cell]]

_SHEET_ROWS = 1_048_576  # Excel's limit
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def export_table(path: Path, header: Sequence[str], rows: Rows) -> None:
    """Writes xlsx or, by any other name, CSV. Blocks. A failure leaves an older file as it was."""
    draft = path.with_name(f".{path.name}.new")
    try:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(draft, header, rows)
        else:
            # Without the byte order mark, Excel reads the file in the system's code page.
            with draft.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
                _write_text(file, chain([header], rows), ",", "\r\n")
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    finally:
        if draft.exists():
            draft.unlink()


def as_clipboard_text(rows: Rows) -> str:
    """Separated by tabs, as spreadsheets paste it."""
    text = io.StringIO()
    _write_text(text, rows, "\t", "\n")
    return text.getvalue()


def _write_text(file: TextIO, rows: Rows, separator: str, ending: str) -> None:
    writer = csv.writer(file, delimiter=separator, lineterminator=ending)
    writer.writerows(map(_as_text, row) for row in rows)


def _as_text(cell: Cell) -> str:
    match cell:
        case None:
            return ""
        case str():
            return f"'{cell}" if _FORMULA.match(cell) else cell
        case Decimal():
            return f"{cell:f}"
        case datetime():
            return cell.isoformat(" ", "seconds")
        case _:
            return str(cell)


def _write_workbook(path: Path, header: Sequence[str], rows: Rows) -> None:
    from openpyxl import Workbook  # slow to import
    from openpyxl.cell import WriteOnlyCell

    def stored(cell: Cell) -> object:
        if isinstance(cell, datetime):
            return cell.replace(tzinfo=None)  # a workbook has no zones: it shows the time given
        if not isinstance(cell, str):
            return cell
        text = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", cell))
        text.data_type = "s"
        return text

    with path.open("wb") as file:
        book = Workbook(write_only=True)
        sheet = book.create_sheet()
        sheet.freeze_panes = "A2"
        for number, row in enumerate(chain([header], rows), 1):
            if number > _SHEET_ROWS:
                sheet.close()
                raise InputError(
                    tr("a workbook holds only {most} rows. Export as CSV.", most=f"{_SHEET_ROWS:,}")
                )
            sheet.append([stored(cell) for cell in row])
        book.save(file)
