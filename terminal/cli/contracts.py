"""`kawase contracts`: the contracts listed at some time."""

import argparse
import sys

from terminal.cli.options import FINE, add_options, print_json, print_table, time_asked
from terminal.cli.wiring import venues_for
from terminal.core.contracts import Contract
from terminal.core.money import plain
from terminal.core.text import InputError, tr
from terminal.venues.registry import spelling
from terminal.venues.sheets import holiday_warnings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--venue", metavar="CODE", help="one exchange only, such as TFX")
    add_options(parser, at=True)


def run(arguments: argparse.Namespace) -> int:
    venues = venues_for(arguments)
    asked = arguments.venue
    chosen = [venue for venue in venues if asked is None or venue.code == spelling(asked)]
    if not chosen:
        codes = ", ".join(venue.code for venue in venues)
        raise InputError(
            tr("“{text}” is not an exchange. Choose from {codes}.", text=asked, codes=codes)
        )
    at = time_asked(arguments)
    contracts = [contract for venue in chosen for contract in venue.contracts(at)]
    for warning in holiday_warnings(venues, contracts, at):
        print(f"kawase: {warning}", file=sys.stderr)
    listed = [_describe(contract) for contract in contracts]
    if arguments.json:
        print_json(listed)
    elif listed:
        fields = [field for field in listed[0] if any(row[field] is not None for row in listed)]
        header = [field.replace("_", " ").capitalize() for field in fields]
        print_table(header, ([row[field] for field in fields] for row in listed))
    return FINE


def _describe(contract: Contract) -> dict[str, str | int | None]:
    last, settles = contract.last_trading_day, contract.settlement_day
    return {
        "symbol": contract.symbol,
        "tick": plain(contract.tick),
        "tick_value": plain(contract.tick_value),
        "currency": contract.currency,
        "block_minimum": contract.block_minimum,
        "last_trading_day": last.isoformat() if last else None,
        "settlement_day": settles.isoformat() if settles else None,
        "underlying": contract.underlying,
    }
