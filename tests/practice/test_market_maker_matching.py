"""TFX Outline I.1(5) and (6), and Enforcement Regulations 2 to 4."""

from dataclasses import replace
from decimal import Decimal

import pytest

from terminal.core.market import Terms
from tests.practice.bench import USD_JPY, Bench, levels, place, tokyo


def test_order_walks_the_makers_offers_at_their_prices_up_to_its_limit(bench):
    bench.quote(asks=[("150.010", 3), ("150.015", 4), ("150.025", 9)])
    bench.order("a", "buy", 10, "150.020")
    assert bench.fills() == [("a", 3, "150.010"), ("a", 4, "150.015")]
    assert bench.status("a") == "working"
    depth = bench.depth()
    assert (depth.bids, depth.asks) == ((), levels(("150.025", 9)))
    assert (depth.last, depth.volume) == (Decimal("150.015"), 7)


def test_resting_order_fills_at_the_price_of_the_later_quote(bench):
    bench.order("a", "buy", 2, "150.020")
    bench.quote(asks=[("149.900", 5)])
    assert bench.fills() == [("a", 2, "149.900")]


def test_crossing_customers_never_trade_and_nor_do_crossing_makers(bench):
    bench.order("a", "buy", 1, "150.100")
    bench.order("b", "sell", 1, "150.050", account="C1")
    bench.quote(bids=[("149.000", 5)], symbol="TFX:EUR/JPY")
    bench.order("q", "sell", 5, "148.000", account="MM1", symbol="TFX:EUR/JPY")
    assert bench.fills() == []


def test_members_quote_stands_in_line_with_the_other_makers(bench):
    bench.quote(asks=[("150.010", 2)])
    bench.order("q", "sell", 5, "150.010", account="MM1")
    assert bench.depth().asks == levels(("150.010", 7))
    bench.order("a", "buy", 4)
    assert bench.fills() == [("a", 2, "150.010"), ("q", 2, "150.010"), ("a", 2, "150.010")]
    assert (bench.depth().asks, bench.depth().volume) == (levels(("150.010", 3)), 4)


def test_priority_is_market_then_price_then_time(bench):
    bench.order("early", "buy", 1, "150.010")
    bench.order("late", "buy", 1, "150.010")
    bench.order("better", "buy", 1, "150.015")
    bench.order("cut", "buy", 1, type="loss-cut")
    bench.quote(asks=[("150.000", 3)])
    assert [order for order, _, _ in bench.fills()] == ["cut", "better", "early"]


@pytest.mark.parametrize("terms", [{}, {"price": "150.010", "duration": "ic"}])
def test_ic_remainder_is_cancelled_at_once(bench, terms):
    bench.quote(asks=[("150.010", 3)])
    bench.order("a", "buy", 5, **terms)
    (cancelled,) = bench.events("order-cancelled")
    assert (bench.status("a"), cancelled.filled, cancelled.by) == ("cancelled", 3, "")


@pytest.mark.parametrize(
    ("side", "short_of_it", "at_it", "price"),
    [
        ("sell", ("150.005", "150.020"), ("150.000", "150.020"), "150.000"),
        ("buy", ("149.980", "149.995"), ("149.980", "150.000"), "150.000"),
    ],
)
def test_sell_trigger_watches_the_bid_and_buy_trigger_the_offer(
    bench, side, short_of_it, at_it, price
):
    bench.order("s", side, 1, type="trigger-market", trigger="150.000")
    bench.quote([(short_of_it[0], 5)], [(short_of_it[1], 5)])
    assert bench.events("order-triggered") == []
    bench.quote([(at_it[0], 5)], [(at_it[1], 5)])
    assert bench.fills() == [("s", 1, price)]


def test_trade_fires_a_trigger_when_no_bid_does(bench):
    bench.order("s", "sell", 1, type="trigger-market", trigger="150.000")
    bench.quote(asks=[("149.995", 1)])
    bench.order("a", "buy", 1, account="C1")
    assert [event.order_id for event in bench.events("order-triggered")] == ["s"]


def test_triggers_fire_in_entry_order_and_before_limits_meet_the_new_quote(bench):
    bench.order("limit", "sell", 1, "149.000")
    bench.order("stop-limit", "sell", 1, "148.000", type="trigger-limit", trigger="149.900")
    bench.order("first", "sell", 1, type="trigger-market", trigger="149.600")
    bench.order("second", "sell", 1, type="trigger-market", trigger="149.900")
    bench.quote(bids=[("149.500", 4)])
    assert [order for order, _, _ in bench.fills()] == ["first", "second", "stop-limit", "limit"]


def test_stops_cascade_and_what_finds_no_bid_keeps_working(bench):
    bench.order("s1", "sell", 2, type="trigger-market", trigger="149.990")
    bench.order("s2", "sell", 5, type="trigger-market", trigger="149.980")
    bench.quote(bids=[("149.990", 2), ("149.980", 1)])
    assert bench.fills() == [("s1", 2, "149.990"), ("s2", 1, "149.980")]
    bench.quote(bids=[("150.500", 9)])
    assert bench.fills()[-1] == ("s2", 4, "150.500")


def test_pulling_the_best_bid_fires_the_stop_below_it(bench):
    bench.quote(bids=[("149.900", 5)])
    bench.order("q", "buy", 5, "150.000", account="MM1")
    bench.order("s", "sell", 1, type="trigger-market", trigger="149.950")
    assert bench.cancel("q", "MM1") == []
    assert bench.fills() == [("s", 1, "149.900")]


def test_oco_legs_share_one_quantity(bench):
    bench.order("o", "sell", 10, "151.000", type="oco", trigger="149.000")
    bench.quote(bids=[("151.000", 4)])
    bench.quote(bids=[("148.990", 50)])
    assert bench.fills() == [("o", 4, "151.000"), ("o", 6, "148.990")]


def test_nothing_fires_or_trades_in_pre_open_and_all_does_at_the_open(venues):
    bench = Bench(venues, "15T07:46")
    bench.quote([("150.000", 5)], [("150.010", 5)])
    bench.order("a", "buy", 1, "150.010")
    bench.order("s", "sell", 1, type="trigger-market", trigger="150.000")
    assert bench.send(place("m", "buy", 1)) == ["session"]
    assert bench.events("order-triggered") == bench.fills() == []
    bench.go("15T09:00")
    assert [event.at for event in bench.events("traded")] == [tokyo("15T07:55")] * 2


def test_halt_stops_matching_until_it_is_lifted(bench):
    halt = Terms(symbol=USD_JPY, halted=True)
    bench.order("a", "buy", 1, "150.010")
    bench.exchange.publish_terms([halt])
    bench.quote(asks=[("150.000", 5)])
    assert bench.fills() == []
    bench.exchange.publish_terms([replace(halt, halted=False)])
    assert bench.fills() == [("a", 1, "150.000")]


def test_reducing_keeps_priority_but_an_order_cannot_grow(bench):
    bench.order("a", "buy", 5, "150.000")
    bench.order("b", "buy", 5, "150.000")
    assert bench.reduce("a", 2) == bench.reduce("a", 2) == []
    assert bench.reduce("a", 3) == ["quantity"]
    bench.quote(asks=[("150.000", 5)])
    assert bench.fills() == [("a", 2, "150.000"), ("b", 3, "150.000")]
    assert bench.reduce("b", 2) == ["quantity"]


def test_part_filled_trigger_order_cannot_be_reduced(bench):
    bench.quote(bids=[("149.000", 1)])
    bench.order("s", "sell", 5, type="trigger-market", trigger="149.500")
    assert bench.reduce("s", 3) == ["state"]


def test_each_order_expires_at_its_own_close(bench):
    bench.order("day", "buy", 1, "140.000")
    bench.order("week", "buy", 1, "140.000", duration="week")
    bench.order("cross", "buy", 1, "1.0000", symbol="TFX:EUR/USD")
    bench.order("cut", "sell", 1, type="loss-cut")
    bench.order("quote", "sell", 1, "160.000", account="MM1", duration="week")
    bench.go("21T10:00")
    assert {event.order_id: event.at for event in bench.events("order-expired")} == {
        "cross": tokyo("16T06:25"),
        "day": tokyo("16T06:55"),
        "cut": tokyo("16T06:55"),
        "quote": tokyo("16T06:55"),
        "week": tokyo("19T06:00"),
    }
    times = [event.at for event in bench.events()]
    assert times == sorted(times)


def test_quotes_die_at_the_close_and_cancels_wait_for_the_pre_open(bench):
    bench.quote([("150.000", 5)], [("150.010", 5)])
    bench.order("w", "buy", 1, "140.000", duration="week")
    bench.go("16T06:55")
    assert (bench.depth().bids, bench.depth().asks) == ((), ())
    assert (bench.cancel("w"), bench.status("w")) == (["session"], "working")
    bench.go("16T07:45")
    assert (bench.cancel("w"), bench.status("w")) == ([], "cancelled")
