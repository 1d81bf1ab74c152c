from decimal import Decimal

import pytest

from terminal.core.orders import Status
from tests.gateways.fix.broker import DIALECT, USDJPY, buy, has
from tests.gateways.peers import until


def book(terminal):
    depth = terminal.desk.prices.depths[USDJPY]
    return " / ".join(" ".join(f"{p}x{n}" for p, n in side) for side in (depth.bids, depth.asks))


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
async def test_increments_change_the_book_and_no_level_outlives_an_outage(site, version):
    broker, terminal = await site.pair(version)
    (request,) = broker.got("V")
    has(request, "263=1|264=0|265=1|267=3|146=1|55=USDJPY")
    assert book(terminal) == "150.000x100 / 150.010x100"
    for entries, expected in (
        (
            "268=2|279=0|269=0|55=USDJPY|270=149.995|271=7|279=1|269=1|270=150.010|271=40",
            "150.000x100 149.995x7 / 150.010x40",
        ),
        (
            "268=2|279=2|269=0|270=150.000|279=0|269=1|278=q9|270=150.015|271=5",
            "149.995x7 / 150.010x40 150.015x5",
        ),
        ("268=2|279=2|278=q9|279=0|269=2|270=150.005|271=1", "149.995x7 / 150.010x40"),
    ):
        await broker(f"send 0 35=X|262={request[262]}|{entries}")
        await until(lambda expected=expected: book(terminal) == expected)
    assert terminal.desk.prices.depths[USDJPY].last == Decimal("150.005")

    await broker("cut", "quote USDJPY 151.000 151.010 9")
    depths = terminal.desk.prices.depths
    await until(lambda: USDJPY in depths and book(terminal) == "151.000x9 / 151.010x9")


async def test_prices_come_on_a_second_session_and_a_refused_symbol_is_told(site):
    more = DIALECT.replace("[sym", 'target = "PRICES"\nincremental = false\ndepth = 5\n[sym')
    more = more.replace("[acc", '"TFX:EUR/JPY" = "NOSUCH"\n[acc')
    broker, terminal = await site.pair(more=more, sessions=2)
    assert "Unknown symbol" in await terminal.told("No prices will come for TFX:EUR/JPY")
    await broker("quote USDJPY 150.100 150.110 8")
    await until(lambda: book(terminal) == "150.100x8 / 150.110x8")
    await terminal.place(buy(1, "150.110"), Status.FILLED)
    has(broker.got("V")[0], "56=PRICES|264=5|265=0")
    has(broker.got("D")[0], "56=BROKER")
