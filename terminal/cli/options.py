"""The options, exit statuses and output that the commands share."""

import argparse
import json
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path

from platformdirs import user_data_path

from terminal.core.clock import EARLIEST, LATEST

FINE, REFUSED, UNUSABLE = 0, 1, 2


def add_options(parser: argparse.ArgumentParser, *, at: bool = False, output: bool = True) -> None:
    parser.add_argument(
        "--data-dir",
        type=Path,
        default=user_data_path("kawase", appauthor=False),
        metavar="DIR",
        help="use this folder instead of the user's data folder",
    )
    if at:
        parser.add_argument(
            "--at", type=moment, metavar="TIME", help="such as 2026-12-15T10:00+09:00; default now"
        )
    if output:
        parser.add_argument("--json", action="store_true", help="print one JSON value")


def moment(text: str) -> datetime:
    try:
        at = datetime.fromisoformat(text)
    except ValueError:
        at = None
    if at is None or at.tzinfo is None:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not an ISO 8601 time with an offset, such as 2026-12-15T10:00+09:00"
        )
    if not EARLIEST <= at < LATEST:
        raise argparse.ArgumentTypeError(f"{text!r} is not in {EARLIEST.year}–{LATEST.year - 1}")
    return at


def time_asked(arguments: argparse.Namespace) -> datetime:
    at: datetime | None = arguments.at
    return at or datetime.now(UTC)


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = [list(header), *([_printable(cell) for cell in row] for row in rows)]
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
    for row in table:
        cells = (cell + " " * (n - _width(cell)) for cell, n in zip(row, widths, strict=True))
        print("  ".join(cells).rstrip())


def _printable(cell: object) -> str:
    return "-" if cell is None else "".join(c if c.isprintable() else " " for c in str(cell))


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
