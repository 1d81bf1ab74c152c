"""`kawase session`: whether a contract can be traded at some time."""

import argparse
import sys

from terminal.cli.options import FINE, add_options, print_json, print_table, time_asked
from terminal.cli.wiring import venues_for
from terminal.core.labels import label
from terminal.core.text import InputError, tr
from terminal.core.violations import Violation
from terminal.venues.sheets import holiday_warnings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("symbol", metavar="SYMBOL", help="such as TFX:USD/JPY, or usdjpy")
    add_options(parser, at=True)


def run(arguments: argparse.Namespace) -> int:
    venues, at = venues_for(arguments), time_asked(arguments)
    contract = venues.resolve(arguments.symbol, at)
    if isinstance(contract, Violation):
        raise InputError(str(contract.message))
    for warning in holiday_warnings(venues, [contract], at):
        print(f"kawase: {warning}", file=sys.stderr)
    session = venues.session(contract, at)
    day = session.trading_day.isoformat() if session.trading_day else None
    if arguments.json:
        print_json(
            {"phase": session.phase, "trading_day": day, "block_window": session.block_window}
        )
        return FINE
    zone = venues[contract.venue].zone
    until = f"{session.until.astimezone(zone):%Y-%m-%d %H:%M %Z}" if session.until else None
    blocks = tr("Open", meaning="block window") if session.block_window else tr("Closed")
    print_table(
        [tr("Symbol"), tr("Phase"), tr("Until"), tr("Trading day"), tr("Block window")],
        [[contract.symbol, label(session.phase), until, day, blocks]],
    )
    return FINE
