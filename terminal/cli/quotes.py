"""`kawase quotes`: says how a tick file is understood."""

import argparse
import re
from pathlib import Path

from terminal.cli.options import FINE, add_options, print_json, print_table, time_asked
from terminal.cli.wiring import venues_for
from terminal.core.text import tr
from terminal.files.ticks.reader import Tick, TickFile


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--symbol", help="default: the pair in the file, or in its name")
    parser.add_argument(
        "--zone", help="such as Asia/Tokyo or UTC-5; default: the format's own, or else UTC"
    )
    add_options(parser, at=True)
    # Without this, argparse takes the offset in `--zone -05:00` for an option.
    parser._negative_number_matcher = re.compile(r"-\d[\d:]*$")


def run(arguments: argparse.Namespace) -> int:
    file = TickFile(arguments.file, arguments.zone)
    contract = file.contract(venues_for(arguments), time_asked(arguments), arguments.symbol)
    symbol = contract.symbol if contract else None
    count = crossed = locked = 0
    last = file.first
    for last in file.ticks():
        count += 1
        crossed += last.bid > last.ask
        locked += last.bid == last.ask
    summary = {"format": file.format, "symbol": symbol, "count": count}
    summary |= {"crossed": crossed, "locked": locked}
    ends = {"first": _as_json(file.first), "last": _as_json(last)}
    if arguments.json:
        print_json(summary | ends)
    else:
        print_table(
            (
                tr("Format"),
                tr("Symbol"),
                tr("Ticks"),
                tr("Crossed"),
                tr("Locked", meaning="bid equals ask"),
            ),
            [list(summary.values())],
        )
        print()
        rows = ((end, *tick.values()) for end, tick in ends.items())
        print_table((tr("Tick", meaning="a quote"), tr("Time (UTC)"), tr("Bid"), tr("Ask")), rows)
    return FINE


def _as_json(tick: Tick) -> dict[str, str]:
    precision = "microseconds" if tick.at.microsecond % 1000 else "milliseconds"
    at = tick.at.isoformat(timespec=precision)
    return {"at": at, "bid": f"{tick.bid:f}", "ask": f"{tick.ask:f}"}
