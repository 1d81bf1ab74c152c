"""The log, and what members can rebuild from it."""

from contextlib import closing
from datetime import timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.api.practice import MoveClock
from terminal.core.clock import ManualClock
from terminal.files.eventlog import EventLog, StoreError
from terminal.practice.exchange import Exchange
from terminal.practice.history import FORMAT
from terminal.practice.users import OPERATOR
from terminal.practice.views import MOST_EVENTS
from terminal.venues.books import Books
from tests.practice.bench import USD_JPY, Bench, place, tokyo


def test_restart_keeps_priority_fired_triggers_and_used_ids(bench):
    bench.order("limit", "sell", 1, "149.000")
    bench.order("second", "sell", 1, type="trigger-market", trigger="148.000")
    bench.order("first", "sell", 2, type="trigger-market", trigger="149.500")
    bench.quote(bids=[("149.400", 1)])
    bench.cancel("never")
    identity, head = bench.exchange.id, bench.exchange.head
    bench.restart()
    assert (bench.exchange.id, bench.exchange.head) == (identity, head)
    assert bench.send(place("never", "buy", 1, "150.000")) == ["state"]
    bench.quote(bids=[("147.000", 2)])
    assert [order for order, _, _ in bench.fills()] == ["first", "first", "second"]
    assert list(bench.exchange.books.fills) == ["T1", "T2", "T3"]


def test_closes_missed_while_stopped_are_made_up_once(bench):
    bench.order("a", "buy", 1, "140.000")
    bench.exchange.clock.set(tokyo("17T08:00"))
    for _ in range(2):
        bench.restart()
        bench.exchange.advance()
    settled = [event.at for event in bench.events("settled") if event.venue == "TFX"]
    assert (settled, bench.status("a")) == ([tokyo("16T06:55"), tokyo("17T06:55")], "expired")


def test_clock_that_starts_behind_the_log_is_put_forward(bench, venues):
    bench.go("15T15:00")
    clock = ManualClock(tokyo("01T00:00"))
    Exchange(venues, clock, bench.log)
    assert clock.now() == tokyo("15T15:00")


def test_order_that_cannot_be_written_is_never_shown_and_stops_the_exchange(bench, monkeypatch):
    def full(bodies):
        raise StoreError("disk is full")

    bench.quote(asks=[("150.010", 5)])
    exchange, head = bench.exchange, bench.exchange.head
    with monkeypatch.context() as patch:
        patch.setattr(bench.log, "append", full)
        with pytest.raises(StoreError, match="disk is full"):
            bench.order("a", "buy", 1)
    for ask in (exchange.advance, exchange.market, lambda: exchange.snapshot(OPERATOR)):
        with pytest.raises(StoreError, match="disk is full"):
            ask()
    bench.restart()
    assert (exchange.head, bench.exchange.head, bench.fills()) == (head, head, [])


def test_events_come_in_capped_batches_with_no_gap(venues):
    bench = Bench(venues)
    for n in range(MOST_EVENTS):
        bench.order(f"o{n}", "buy", 1, "140.000")
    exchange = bench.exchange
    first = exchange.events(OPERATOR, 0)
    rest = exchange.events(OPERATOR, first.through)
    assert len(first.events) == MOST_EVENTS
    assert [n.number for n in first.events + rest.events] == list(range(1, exchange.head + 1))
    beyond = exchange.events(OPERATOR, 10**9)
    assert (beyond.after, beyond.through, beyond.events) == (exchange.head, exchange.head, ())


def test_market_is_conflated_and_customers_orders_do_not_show_in_it(bench):
    bench.quote([("1.1000", 1)], symbol="TFX:EUR/USD")
    serial = bench.exchange.serial
    bench.order("hidden", "buy", 1, "140.000")
    assert bench.exchange.serial == serial
    bench.quote([("150.000", 1)])
    bench.quote([("150.005", 1)])
    (depth,) = bench.exchange.market(serial).depths
    assert (depth.symbol, depth.bid) == (USD_JPY, Decimal("150.005"))
    assert len(bench.exchange.market(0).depths) == 2


def test_snapshot_is_a_copy_of_the_last_seven_days(bench):
    bench.quote(asks=[("150.010", 5)])
    bench.order("old", "buy", 1)
    before = bench.exchange.snapshot(OPERATOR).books
    bench.go("22T10:01")
    bench.order("new", "buy", 1, "140.000")
    books = bench.exchange.snapshot(OPERATOR).books
    assert (set(books.orders), books.fills) == ({"new"}, {})
    assert books.ledgers["H1"].position(USD_JPY).long == 1
    assert (set(before.orders), before.ledgers["H1"].statements) == ({"old"}, {})


PRICES = st.integers(-4, 4).map(lambda ticks: str(150 + ticks * Decimal("0.005")))
LEVELS = st.lists(st.tuples(PRICES, st.integers(1, 4)), max_size=2)
KINDS = ["limit", "market", "trigger-market", "trigger-limit", "oco", "loss-cut", "quote"]
STEPS = st.one_of(
    st.tuples(
        st.sampled_from(KINDS), st.sampled_from(["buy", "sell"]), st.integers(1, 5), PRICES, PRICES
    ),
    st.tuples(st.just("others"), LEVELS, LEVELS),
    st.tuples(st.sampled_from(["cancel", "reduce", "wait"]), st.integers(0, 20)),
)


def play(bench, n, step):
    match step:
        case "others", bids, asks:
            bench.quote(bids, asks)
        case "cancel", other:
            bench.cancel(f"o{other}")
        case "reduce", other:
            bench.reduce(f"o{other}", 2)
        case "wait", hours:
            bench.send(MoveClock(to=bench.exchange.now + timedelta(hours=hours)))
        case "quote", side, lots, price, _:
            bench.send(place(f"o{n}", side, lots, price, account="MM1"))
        case kind, side, lots, price, trigger:
            terms = {"trigger": trigger} if kind in KINDS[2:5] else {}
            price = price if kind in ("limit", "trigger-limit", "oco") else None
            bench.send(place(f"o{n}", side, lots, price, type=kind, **terms))


@given(st.lists(STEPS, min_size=8, max_size=25))
def test_restarts_change_no_trade_and_a_members_books_agree(venues, steps):
    with closing(EventLog(None, FORMAT)) as log:
        steady, shaken = Bench(venues), Bench(venues, log=log)
        for n, step in enumerate(steps):
            for bench in (steady, shaken):
                play(bench, n, step)
                bench.quote()  # the others' quotes are not kept across a restart
            if n % 4 == 0:
                shaken.restart()
                shaken.exchange.advance()
    assert shaken.fills() == steady.fills()
    assert shaken.exchange.books.orders == steady.exchange.books.orders
    member = Books(venues)
    for event in steady.events():
        member.apply(event)
    assert member.image == steady.exchange.books.image
    for order in member.orders.values():
        assert order.filled <= order.request.quantity
        assert not (order.request.is_immediate and order.status.is_live)
        if order.request.type in ("limit", "trigger-limit"):
            assert order.request.side.sign * (order.request.price * order.filled - order.cost) >= 0
