"""`kawase rehearse FILE`."""

import argparse
import asyncio
from pathlib import Path
from typing import Any

from terminal.cli.options import FINE, add_options, print_json, print_table
from terminal.cli.rehearsal.outcome import outcome
from terminal.cli.rehearsal.script import read_script
from terminal.cli.rehearsal.stage import staged
from terminal.cli.rehearsal.steps import ClockStep
from terminal.cli.wiring import venues_for
from terminal.core.text import InputError
from terminal.venues.registry import Venues


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a scenario in JSON Lines, one step a line")
    add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    result = asyncio.run(rehearse(arguments.file, venues_for(arguments)))
    if arguments.json:
        print_json(result)
    else:
        _print_tables(result)
    return FINE


async def rehearse(path: Path, venues: Venues) -> dict[str, Any]:
    script = read_script(path)
    first = script[0][1]
    assert isinstance(first, ClockStep)
    async with staged(venues, first.at) as stage:
        for line, step in script:
            await stage.settle(prices=step.reads_prices)
            try:
                await step.play(stage)
            except InputError as error:
                raise InputError(f"{path}, line {line}: {error}") from None
        await stage.settle()
        return outcome(stage)


def _print_tables(result: dict[str, Any]) -> None:
    sections = {
        "orders": [{"order": id, **row} for id, row in result["orders"].items()],
        "blocks": [{"block": id, **row} for id, row in result["blocks"].items()],
        "positions": result["positions"],
        "accounts": [
            {"account": account, "currency": currency, **figures}
            for account, statements in result["accounts"].items()
            for currency, figures in statements.items()
        ],
        "deliveries": result["deliveries"],
    }
    for title, rows in sections.items():
        if rows:
            print(title.capitalize())
            header = [name.replace("_", " ") for name in rows[0]]
            print_table(header, ([_cell(value) for value in row.values()] for row in rows))
            print()


def _cell(value: object) -> object:
    if isinstance(value, list):
        return " ".join(violation["message"] for violation in value)
    if isinstance(value, dict):
        return ", ".join(f"{amount} {currency}" for currency, amount in value.items())
    return value
