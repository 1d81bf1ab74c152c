"""Runs the `kawase` command itself, with instruments attached once its desk is open."""

import sys

from terminal.cli.main import main
from terminal.cli.workplace import Workplace


async def open_with_instruments(workplace, *arguments, plain=Workplace.open):
    desk = await plain(workplace, *arguments)
    from tests.benchmarks.instruments import Instruments

    workplace.instruments = Instruments(desk)
    return desk


if __name__ == "__main__":
    Workplace.open = open_with_instruments
    sys.exit(main())
