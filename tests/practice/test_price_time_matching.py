from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.venues.registry import Venues
from terminal.venues.venue import Matching
from tests.practice.bench import Bench, levels


class OpenBook:
    """TFX's contracts and hours, with a price-time book that takes any order."""

    matching = Matching.PRICE_TIME

    def __init__(self, venue):
        self._venue = venue

    def __getattr__(self, name):
        return getattr(self._venue, name)

    def check(self, order, market):
        return iter(())


@pytest.fixture(scope="module")
def open_book(venues):
    return Venues([OpenBook(venues["TFX"])])


@pytest.fixture
def bench(open_book):
    return Bench(open_book)


def test_members_meet_each_other_at_the_resting_price_in_price_time_order(bench):
    bench.order("early", "sell", 2, "150.010")
    bench.order("late", "sell", 2, "150.010")
    bench.order("better", "sell", 1, "150.005")
    assert bench.depth().asks == levels(("150.005", 1), ("150.010", 4))
    bench.order("b", "buy", 4, "150.100", account="X1")
    sold = [fill for fill in bench.fills() if fill[0] != "b"]
    assert sold == [("better", 1, "150.005"), ("early", 2, "150.010"), ("late", 1, "150.010")]
    assert bench.depth().volume == 4


def test_new_quote_fills_the_orders_it_crosses_at_their_prices_and_spares_the_rest(bench):
    bench.quote(bids=[("149.000", 9)])
    bench.order("a", "buy", 2, "150.010")
    bench.order("b", "buy", 2, "149.500")
    bench.quote(asks=[("150.000", 5)])
    assert bench.fills() == [("a", 2, "150.010")]
    assert bench.depth().bids == levels(("149.500", 2))
    assert bench.depth().asks == levels(("150.000", 3))


def test_market_order_never_rests_whatever_its_duration(bench):
    bench.quote(asks=[("150.000", 1)])
    bench.order("m", "buy", 3, duration="day")
    assert (bench.fills(), bench.status("m")) == ([("m", 1, "150.000")], "cancelled")


def test_negative_and_zero_prices_rank_and_trade(bench):
    bench.quote(asks=[("0", 1), ("-0.020", 1), ("0.010", 1)])
    bench.order("a", "buy", 3, "0.000")
    assert bench.fills() == [("a", 1, "-0.020"), ("a", 1, "0.000")]
    assert (bench.depth().bid, bench.depth().last) == (0, 0)


@given(st.lists(st.tuples(st.sampled_from(["buy", "sell"]), st.integers(1, 5), st.integers(-3, 3))))
def test_book_is_never_crossed_and_every_lot_bought_was_sold(open_book, orders):
    bench = Bench(open_book)
    for n, (side, lots, ticks) in enumerate(orders):
        bench.order(f"o{n}", side, lots, str(ticks * Decimal("0.005")))
        depth = bench.depth()
        assert not (depth.bids and depth.asks) or depth.bid < depth.ask
    fills = bench.exchange.books.fills.values()
    assert sum(fill.side.sign * fill.quantity for fill in fills) == 0
    resting = sum(lots for _, lots in bench.depth().bids + bench.depth().asks)
    assert resting + sum(fill.quantity for fill in fills) == sum(lots for _, lots, _ in orders)
