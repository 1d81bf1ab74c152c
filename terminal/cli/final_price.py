"""`kawase final-price`: a future's final settlement price from its fixings."""

import argparse
import unicodedata
from datetime import datetime
from decimal import Decimal

from terminal.cli.options import FINE, add_options, print_json, print_table, time_asked
from terminal.cli.wiring import venues_for
from terminal.core.contracts import Contract
from terminal.core.money import is_sane
from terminal.core.text import InputError, tr
from terminal.core.violations import Violation
from terminal.files.values import BadValueError, parse_price
from terminal.venues.editions import in_force
from terminal.venues.registry import Venues, spelling
from terminal.venues.traits import FixesFinalPrices

_PAIR_LETTERS = 6


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("symbol", metavar="SYMBOL", help="such as HKEX:JPY/CNH:2027-03, or CJP")
    parser.add_argument(
        "--rate",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=VALUE",
        help="a fixing, such as USD/CNH=7.0812",
    )
    add_options(parser, at=True)


def run(arguments: argparse.Namespace) -> int:
    venues, at = venues_for(arguments), time_asked(arguments)
    contract = _contract(venues, arguments.symbol, at)
    venue = in_force(venues[contract.venue], at)
    if not (isinstance(venue, FixesFinalPrices) and venue.contract(contract.symbol)):
        raise InputError(tr("{symbol} is not settled at a fixing.", symbol=contract.symbol))
    price = contract.format(venue.final_price(contract, _rates(arguments.rate)))
    if arguments.json:
        print_json({"price": price})
    else:
        print_table([tr("Product"), tr("Final settlement price")], [[contract.product, price]])
    return FINE


def _contract(venues: Venues, text: str, at: datetime) -> Contract:
    """Every month has one formula, so the product's name is enough."""
    found = venues.resolve(text, at)
    if not isinstance(found, Violation):
        return found
    for venue in venues:
        for contract in venue.contracts(at) if isinstance(venue, FixesFinalPrices) else ():
            names = (spelling(name) for name in (contract.product, *contract.aliases))
            if spelling(text).removeprefix(venue.code) in names:
                return contract
    raise InputError(str(found.message))


def _rates(typed: list[str]) -> dict[str, Decimal]:
    rates: dict[str, Decimal] = {}
    for text in typed:
        name, equals, value = unicodedata.normalize("NFKC", text).partition("=")
        letters = spelling(name)
        if not equals or len(letters) != _PAIR_LETTERS:
            raise InputError(tr("“{text}” is not a rate, such as USD/CNH=7.0812.", text=text[:40]))
        pair = f"{letters[:3]}/{letters[3:]}"
        try:
            rate = parse_price(value)
        except BadValueError as error:
            raise InputError(tr("{pair}: {cause}", pair=pair, cause=error.message)) from None
        if not is_sane(rate) or rate <= 0:
            raise InputError(tr("{pair}: enter a rate above 0.", pair=pair))
        if rates.setdefault(pair, rate) != rate:
            raise InputError(tr("{pair} is given twice, with two rates.", pair=pair))
    return rates
