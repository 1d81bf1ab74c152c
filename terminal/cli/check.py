"""`kawase check`: a file of orders against the exchange's rules, offline."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

from terminal.cli.options import FINE, REFUSED, add_options, print_json, print_table, time_asked
from terminal.cli.wiring import venues_for
from terminal.core.text import tr
from terminal.files.orders import ORDER_COLUMNS, OrderRow, OrderSheet
from terminal.files.tables import MAX_MB, MAX_ROWS, read_table


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help=f"CSV, TSV or xlsx, of up to {MAX_ROWS:,} orders and {MAX_MB} MB",
    )
    add_options(parser, at=True)


def run(arguments: argparse.Namespace) -> int:
    table = read_table(arguments.file, ORDER_COLUMNS)
    rows = OrderSheet(table, venues_for(arguments), time_asked(arguments)).rows
    passed = sum(row.ok for row in rows)
    if arguments.json:
        print_json([_verdict(row) for row in rows])
    else:
        header = [tr("Row"), tr("Line"), tr("Order"), tr("Verdict"), tr("Field"), tr("Reason")]
        print_table(header, (line for row in rows for line in _lines(row)))
        print(tr("Orders that pass: {passed} of {count}.", passed=passed, count=len(rows)))
    return FINE if passed == len(rows) else REFUSED


def _verdict(row: OrderRow) -> dict[str, object]:
    return {"row": row.number, "ok": row.ok, "violations": [v.as_json() for v in row.violations]}


def _lines(row: OrderRow) -> Iterator[Sequence[object]]:
    """Shows the order as it was understood, so that a misreading can be seen."""
    terms = None
    if order := row.request:
        prices = (f"{price:f}" for price in (order.price, order.trigger) if price is not None)
        words = (order.side, order.quantity, order.symbol, order.type, *prices, order.duration)
        terms = " ".join(str(word) for word in words if word is not None)
    start = [row.number, row.source.line, terms]
    if row.ok:
        yield [*start, tr("OK"), "", ""]
    for violation in row.violations:
        yield [*start, violation.code, violation.field, violation]
        start = ["", "", ""]
