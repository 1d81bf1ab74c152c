"""A terminal for a test to kill. It enters an order, and prints each new count of filled lots."""

import argparse
import asyncio
import sys

from terminal.cli.workplace import Workplace, add_connection_options
from tests.gateways.fix.broker import USDJPY, buy
from tests.gateways.peers import until


def workplace(*words):
    parser = argparse.ArgumentParser()
    add_connection_options(parser)
    parser.set_defaults(data_dir=None, at=None, lang=None)
    return Workplace.prepare(parser.parse_args(words))


async def main():
    desk = await workplace(*sys.argv[1:]).open()
    await until(lambda: desk.link.is_up and USDJPY in desk.prices.depths)
    item = desk.orders.submit(buy(10, "149.500"))
    await until(lambda: item.status == "working")
    while True:
        print(filled := item.filled, flush=True)
        await until(lambda filled=filled: item.filled != filled)


if __name__ == "__main__":
    asyncio.run(main())
