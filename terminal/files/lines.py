"""Streams the lines of a vendor's file, which may be far too long to hold, and cuts up each."""

import csv
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from terminal.core.text import InputError, Message, tr

SEPARATORS = ("\t", ";", "|", ",", " ")  # a comma may be a decimal mark, so it is tried late
LONGEST_LINE = 4096
LONGEST_PREAMBLE = 50  # lines of titles and notes above the data
_LONGEST_BLANK = 100_000
_PADDING = " \t\r\n,;|\"'\ufeff\x1a"


class LineError(Exception):
    """What is wrong with a line, said by code that does not know which line it is."""

    def __init__(self, cause: Message) -> None:
        super().__init__(str(cause))
        self.cause = cause

    def at(self, path: Path, line: int) -> InputError:
        return InputError(
            tr("{file}, line {line}: {cause}", file=path, line=line, cause=self.cause)
        )


def numbered(text: TextIO, path: Path) -> Iterator[tuple[int, str]]:
    """The lines that hold something, in half-width characters, with their numbers."""
    number = blank = 0
    while line := text.readline(LONGEST_LINE + 2):
        number += 1
        line = line.rstrip("\r\n")
        if len(line) > LONGEST_LINE:
            cause = Message("The line is longer than {most} characters.", most=LONGEST_LINE)
            raise LineError(cause).at(path, number)
        if not line.isascii():
            line = unicodedata.normalize("NFKC", line).replace("\ufeff", "").replace("−", "-")
        if line.strip(_PADDING) and not line.startswith("```"):
            blank = 0
            yield number, line
        elif (blank := blank + 1) > _LONGEST_BLANK:
            cause = Message("More than {most} lines in a row are empty.", most=_LONGEST_BLANK)
            raise LineError(cause).at(path, number)


def cells(line: str, separator: str) -> list[str]:
    """Trimmed and unquoted, without the empty ones that spreadsheets add at the end."""
    if '"' in line or separator == " ":
        parts = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
        found = [part.strip().removeprefix("=").strip('"').strip() for part in parts]
    else:
        found = [part.strip() for part in line.split(separator)]
    while found and not found[-1]:
        found.pop()
    return found


def heading(cell: str) -> str:
    """What two ways to write a column's name share: `<BID>` and ` Bid ` are both `bid`."""
    return "".join(filter(str.isalnum, cell)).lower()


def shown(cell: str) -> str:
    """Short enough to quote in a message."""
    return cell if len(cell) <= 40 else f"{cell[:40]}…"
