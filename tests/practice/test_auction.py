"""Rule 13 of the JGB futures options rules. Every price is worked out from its text."""

from dataclasses import replace
from decimal import Decimal

import pytest

from terminal.core.market import Terms
from terminal.files.eventlog import EventLog
from terminal.practice.history import FORMAT
from tests.practice.bench import Bench, place

FUTURE = "JPX:JGB10:2027-03"
CALL = "JPX:JGB10:2027-03:C:135.00"
SPREAD = "JPX:JGB10:S:-1*2027-03:C:135.00/+1*2027-03:C:136.00"


def before_the_open(venues, bids, asks, symbol=CALL):
    bench = Bench(venues, "15T08:30", EventLog(None, FORMAT), symbol)
    for side, account, levels in (("buy", "H1", bids), ("sell", "X1", asks)):
        for n, (price, lots) in enumerate(levels):
            kind = "limit" if price else "at-open"
            bench.order(f"{side}{n}", side, lots, price, account=account, type=kind)
    return bench


def traded(bench):
    """The lots that H1 bought, by price."""
    lots = {}
    for order_id, quantity, price in bench.fills():
        if order_id and order_id.startswith("buy"):
            lots[price] = lots.get(price, 0) + quantity
    return lots


def with_terms(command, **terms):
    return command.model_copy(update={"request": replace(command.request, **terms)})


@pytest.mark.parametrize(
    ("bids", "asks", "price", "lots"),
    [
        pytest.param(
            [("0.60", 3), ("0.55", 2)], [("0.48", 4), ("0.50", 1)], "0.52", 5,
            id="(1) all trade: between 0.50 and 0.55, rounded down",
        ),
        pytest.param(
            [("0.60", 3)], [("0.48", 2), ("0.50", 4), ("0.70", 1)], "0.50", 3,
            id="(2) offers are left: the highest executed offer",
        ),
        pytest.param(
            [("0.60", 2), ("0.55", 4), ("0.40", 1)], [("0.48", 3)], "0.55", 3,
            id="(3) bids are left: the lowest executed bid",
        ),
        pytest.param(
            [("0.60", 3), ("0.51", 2)], [("0.48", 3), ("0.56", 2)], "0.53", 3,
            id="(4) both are left: between the 0.56 offer and the 0.51 bid",
        ),
        pytest.param(
            [("0.55", 3), ("0.40", 2)], [("0.50", 3), ("0.70", 2)], "0.52", 3,
            id="(4) both are left: between the executed 0.55 and 0.50",
        ),
        pytest.param(
            [("0.55", 5)], [("0.50", 3), ("0.70", 2)], "0.55", 3,
            id="(4) a part-filled bid is both executed and left",
        ),
    ],
)  # fmt: skip
def test_opening_price(venues, bids, asks, price, lots):
    bench = before_the_open(venues, bids, asks)
    assert (bench.fills(), bench.depth().indicative) == ([], (Decimal(price), lots))
    bench.go("15T09:00")
    assert traded(bench) == {price: lots}
    assert bench.depth().indicative is None


@pytest.mark.parametrize(
    ("bids", "asks", "price"),
    [
        ([("-0.30", 1)], [("-0.35", 1)], "-0.32"),
        ([("-0.30", 1), ("-0.50", 1)], [("-0.37", 1), ("-0.10", 1)], "-0.33"),
        ([("0.00", 1)], [("-0.01", 1)], "0.00"),
        ([("-0.30", 1)], [("-0.35", 2)], "-0.35"),
        ([("-0.30", 2)], [("-0.35", 1)], "-0.30"),
    ],
)
def test_negative_opening_price_rounds_up_toward_zero(venues, bids, asks, price):
    bench = before_the_open(venues, bids, asks, SPREAD)
    bench.go("15T09:00")
    assert traded(bench) == {price: 1}


def test_at_open_order_trades_at_the_limit_orders_price_and_then_rests_there(venues):
    bench = before_the_open(venues, [(None, 10), ("0.60", 3)], [("0.50", 7), ("0.55", 5)])
    bench.restart()
    bench.go("15T09:00")
    assert traded(bench) == {"0.50": 7}
    bench.restart()
    assert bench.depth().bids == ((Decimal("0.50"), 6),)
    assert bench.exchange.books.orders["buy0"].request.type == "limit"


def test_with_no_cross_at_open_orders_meet_between_the_best_bid_and_offer(venues):
    bench = before_the_open(venues, [(None, 2), ("0.50", 1)], [(None, 2), ("0.55", 1)])
    bench.go("15T09:00")
    assert traded(bench) == {"0.52": 2}


@pytest.mark.parametrize("beyond_the_limits", [False, True])
def test_at_open_order_lapses_when_the_opening_has_no_price(venues, beyond_the_limits):
    limits = [("0.50", 1)], [("0.55", 1)]
    bids, asks = ([(None, 2), *(side if beyond_the_limits else ())] for side in limits)
    bench = before_the_open(venues, bids, asks)
    bench.publish(band=(Decimal("0.10"), Decimal("0.40")))
    bench.go("15T09:00")
    assert (traded(bench), bench.status("buy0")) == ({}, "cancelled")


def test_options_stop_with_their_future_and_reopen_by_auction(venues):
    bench = Bench(venues, symbol=CALL)
    bench.order("buy0", "buy", 1, "0.60")
    bench.send(with_terms(place("timid", "buy", 1, "0.61", symbol=CALL), cancel_on_halt=True))
    bench.exchange.publish_terms([Terms(symbol=FUTURE, halted=True)])
    bench.order("sell0", "sell", 1, "0.50", account="X1")
    assert (bench.status("timid"), bench.status("buy0")) == ("cancelled", "working")
    bench.exchange.publish_terms([Terms(symbol=FUTURE)])
    assert traded(bench) == {"0.55": 1}


def test_order_for_the_afternoon_sits_out_the_morning(venues):
    bench = Bench(venues, symbol=CALL)
    bench.order("sell0", "sell", 1, "0.50", account="X1")
    assert (
        bench.send(with_terms(place("buy0", "buy", 1, "0.60", symbol=CALL), session="afternoon"))
        == []
    )
    assert (traded(bench), bench.depth().bids) == ({}, ())
    bench.go("15T12:30")
    assert traded(bench) == {"0.55": 1}
