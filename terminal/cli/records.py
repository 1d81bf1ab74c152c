"""`kawase records`: the order and trade record, on screen or as a spreadsheet."""

import argparse
import json
import sys
import unicodedata
from collections import deque
from datetime import date, datetime, tzinfo
from pathlib import Path

from terminal.cli import verify
from terminal.cli.options import FINE, REFUSED, add_options, print_json, print_table
from terminal.cli.wiring import venues_for
from terminal.core.clock import EARLIEST, LATEST
from terminal.core.text import InputError, tr
from terminal.desk.audit.exports import Extract
from terminal.desk.audit.query import Query
from terminal.desk.audit.reader import journals
from terminal.desk.audit.rows import Row, Topic, as_json, cell
from terminal.files.dates import read_date
from terminal.files.folder import DataFolder
from terminal.files.lines import LineError

_SHOWN = (
    *("entry", "at", "action", "user", "account", "symbol", "side", "quantity", "price"),
    *("order", "traded", "trade_price", "details"),
)
_MOST_SHOWN = 1000
_WIDEST = 100


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--from", dest="first", type=_day, metavar="DATE", help="the first date, in Tokyo")
    add("--to", dest="last", type=_day, metavar="DATE", help="the last date, in Tokyo")
    add("--account", default="", metavar="ID")
    add("--product", default="", help="any part of a symbol, such as usdjpy")
    add("--user", default="", metavar="NAME")
    add("--kind", choices=[topic.value for topic in Topic])
    add("--text", default="", metavar="WORDS", help="words that must all be in a row")
    add("--journal", metavar="NAME", help="one journal; default all in the data folder")
    add("--out", type=Path, metavar="FILE", help="write a .csv or an .xlsx file")
    add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    query, out = _query(arguments), arguments.out
    if out and out.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(tr("{file}: the name must end in .csv or .xlsx.", file=out))
    extract = Extract(_chosen(arguments), query)
    if out:
        extract.save(out)
    if out and arguments.json:
        verdicts = [verify.as_json(verdict) for verdict in extract.verdicts]
        print_json({"path": str(out), "count": extract.count, "journals": verdicts})
    elif out:
        print(
            tr("Wrote {file}. Rows: {count}.", file=out, count=f"{extract.count:,}"),
            *map(verify.as_text, extract.verdicts),
            sep="\n",
        )
    elif arguments.json:
        _stream(extract, query.zone)
    else:
        _show(extract, query.zone)
    return REFUSED if any(verdict.faults for verdict in extract.verdicts) else FINE


def _query(arguments: argparse.Namespace) -> Query:
    if arguments.first and arguments.last and arguments.first > arguments.last:
        raise InputError(
            tr("--from {first} is after --to {last}.", first=arguments.first, last=arguments.last)
        )
    return Query(
        zone=next(iter(venues_for(arguments))).zone,
        first=arguments.first,
        last=arguments.last,
        account=arguments.account,
        product=arguments.product,
        user=arguments.user,
        topic=Topic(arguments.kind) if arguments.kind else None,
        text=arguments.text,
    )


def _chosen(arguments: argparse.Namespace) -> list[Path]:
    paths = journals(DataFolder(arguments.data_dir))
    if not paths:
        raise InputError(
            tr("{folder}: there is no journal in this data folder.", folder=arguments.data_dir)
        )
    if chosen := [path for path in paths if arguments.journal in (None, path.stem, path.name)]:
        return chosen
    names = ", ".join(path.stem for path in paths)
    raise InputError(
        tr(
            "there is no journal {name}. There are: {names}.",
            name=repr(arguments.journal),
            names=names,
        )
    )


def _stream(extract: Extract, zone: tzinfo | None) -> None:
    """One JSON value, written as it is read: years of rows would not fit in memory."""
    before = '{"rows": [\n'
    for journal in extract.journals:
        for row in extract.rows(journal):
            sys.stdout.write(before + json.dumps({"journal": journal.stem} | as_json(row, zone)))
            before = ",\n"
    verdicts = json.dumps([verify.as_json(verdict) for verdict in extract.verdicts])
    print(f'{"" if extract.count else before}\n], "journals": {verdicts}}}')


def _show(extract: Extract, zone: tzinfo | None) -> None:
    for journal in extract.journals:
        before = extract.count
        rows = deque(extract.rows(journal), _MOST_SHOWN)
        if rows:
            print_table(_SHOWN, ([_short(row, name, zone) for name in _SHOWN] for row in rows))
        else:
            print(tr("No entry matches."))
        if (count := extract.count - before) > len(rows):
            print(
                tr(
                    "These are the last {shown} of {count}. --out and --json give them all.",
                    shown=f"{len(rows):,}",
                    count=f"{count:,}",
                )
            )
        print(verify.as_text(extract.verdicts[-1]))


def _short(row: Row, name: str, zone: tzinfo | None) -> object:
    value = cell(row, name, zone)
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, str) and len(value) > _WIDEST:
        return f"{value[:_WIDEST]}…"
    return None if value == "" else value


def _day(text: str) -> date:
    try:
        day = read_date(unicodedata.normalize("NFKC", text).strip())
    except LineError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if not EARLIEST.year <= day.year < LATEST.year:
        raise argparse.ArgumentTypeError(f"{text!r} is not in {EARLIEST.year}–{LATEST.year - 1}")
    return day
