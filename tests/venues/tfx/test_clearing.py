from dataclasses import astuple
from datetime import datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.core.events import TradeReversed
from terminal.core.orders import Effect


def tokyo(text):
    return datetime.fromisoformat(f"2026-12-{text}+09:00")


def test_fifo_closes_the_oldest_lots_and_turns_round(diary):
    a = diary()
    a.trade(2, 150)
    a.trade(3, 151)
    a.trade(-3, 152)
    assert (a.lots(), a.live.realised) == ([(2, 151)], 2 * 20_000 + 10_000)
    a.trade(-5, 150)
    assert (a.lots(), a.live.realised) == ([(-3, 150)], 50_000 - 2 * 10_000)


@pytest.mark.parametrize("sign", [1, -1])
def test_four_parts_over_three_days(diary, sign):
    a = diary()
    a.trade(sign * 10, "150.010")
    a.close("150.500", 150)
    assert (a.stated.unrealised, a.stated.required) == (sign * 50_500, 600_000 - sign * 50_500)
    a.close("150.300", 450)
    a.trade(sign * -10, "150.400")
    parts = astuple(a.live.lines[0].closed)
    assert parts == tuple(sign * yen for yen in (49_000, -20_000, 10_000, 6_000))
    assert (a.live.realised, a.live.unrealised, a.live.base) == (sign * 45_000, 0, 0)


def test_closed_gain_becomes_cash_on_the_second_day_and_is_never_counted_twice(diary):
    a = diary()
    a.trade(1, 150)
    a.trade(-1, 151)
    seen = []
    for _ in range(3):
        a.close(150)
        seen.append((a.stated.cash, a.stated.realised, a.live.cash, a.live.realised))
    assert seen == [
        (1_000_000, 10_000, 1_000_000, 10_000),
        (1_000_000, 10_000, 1_010_000, 0),
        (1_010_000, 0, 1_010_000, 0),
    ]


def test_cross_is_converted_anew_each_day_until_it_is_closed(diary):
    a = diary()
    a.trade(2, "1.0800", "TFX:EUR/USD")
    a.close({"EUR/USD": "1.0850", "USD/JPY": 150}, {"EUR/USD": "-0.5"})
    assert a.stated.unrealised == (100 - 1) * 150
    a.close({"EUR/USD": "1.0850", "USD/JPY": 152})
    assert a.stated.unrealised == 99 * 152
    a.trade(-2, "1.0860", "TFX:EUR/USD")
    a.close({"USD/JPY": 151})
    a.close({"USD/JPY": 160})
    assert (a.stated.realised, a.live.cash) == (119 * 151, 1_000_000 + 119 * 151)


@pytest.mark.parametrize(
    ("product", "yen"),
    [("EUR/USD", 10 * 150), ("EUR/USD-L", 100 * 151), ("EUR/GBP", 10 * 190), ("USD/CHF", 1_701)],
)
def test_each_cross_converts_at_its_own_yen_pair(diary, product, yen):
    a = diary()
    a.trade(1, "1.0000", f"TFX:{product}")
    rates = {
        "USD/JPY": 150,
        "USD/JPY-L": 151,
        "GBP/JPY": 190,
        "GBP/JPY-L": 191,
        "CHF/JPY": "170.19",
    }
    a.close({product: "1.0010", **rates})
    assert a.stated.unrealised == yen


def test_hedge_needs_margin_on_its_larger_side(diary):
    a = diary("designated")
    a.trade(5, 150)
    a.trade(-3, 151)
    assert (a.lots(), a.live.base, a.live.realised) == ([(5, 150), (-3, 151)], 300_000, 0)


def test_closing_order_takes_the_lot_it_names(diary):
    a = diary("designated")
    a.trade(1, 150)
    newer = a.trade(1, 151)
    a.trade(-1, 153, effect=Effect.CLOSE, lot=newer.id)
    assert (a.lots(), a.live.realised) == ([(1, 150)], 20_000)


def test_close_out_of_picked_lots_is_free_on_the_trade_day(diary):
    a = diary("designated")
    a.trade(2, 149)
    picked = a.trade(2, 150)
    a.close("150.5")
    a.trade(-2, 152)
    a.close_out(2, (picked.id,))
    assert astuple(a.live.lines[0].closed) == (10_000, 0, 30_000, 0)
    assert (a.lots(), a.live.fees) == ([(2, 149)], 0)


def test_close_out_of_rolled_lots_has_no_closing_part_and_costs_the_fee(diary):
    a = diary("designated")
    a.trade(2, 150)
    a.trade(-2, 151)
    a.close(153, 100)
    a.close_out(2)
    assert astuple(a.live.lines[0].closed) == (20_000, 0, 0, 0)
    assert (a.lots(), a.live.fees) == ([], 200)


def test_close_out_just_after_the_close_belongs_to_that_day(diary):
    a = diary("designated")
    a.trade(3, 150)
    a.trade(-2, 151)
    a.close(153, 100)
    a.close_out(2, at=tokyo("15T07:04"))
    assert astuple(a.stated.lines[0].closed) == (0, 0, 20_000, 0)
    assert (a.stated.base, a.stated.unrealised, a.stated.fees) == (60_000, 30_100, 0)
    a.close(153)
    assert a.live.cash == 1_020_000


@pytest.mark.parametrize(
    ("product", "at", "day"),
    [
        ("USD/JPY", "15T07:04:59", 14),
        ("USD/JPY", "15T07:05", None),
        ("USD/JPY", "15T07:45", 15),
        ("EUR/USD", "15T06:34", 14),
        ("EUR/USD", "15T06:35", None),
    ],
)
def test_close_outs_are_taken_from_pre_open_to_ten_minutes_after(venues, product, at, day):
    found = venues["TFX"].clearing.close_out_day(venues.contract(f"TFX:{product}"), tokyo(at))
    assert found.day == day if day else found.code == "session"


def test_shortfall_is_due_at_ten_two_days_later(diary):
    a = diary()
    a.trade(10, 150)
    a.close(145)
    assert (a.stated.shortfall, a.stated.withdrawable) == (100_000, 0)
    assert a.stated.deadline == tokyo("16T10:00")


@pytest.mark.parametrize(("paid", "deadline"), [(0, "16T10:00"), (100_000, "17T10:00")])
def test_unpaid_shortfall_keeps_its_deadline(diary, paid, deadline):
    a = diary()
    a.trade(10, 150)
    a.close(145)
    a.deposit(paid)
    a.close(144)
    assert a.stated.deadline == tokyo(deadline)


def test_reversed_trade_is_as_if_never_made(diary):
    a = diary()
    a.trade(2, 150)
    a.close(151, 100)
    wrong = a.trade(-2, 140)
    a.trade(-1, 152)
    for _ in range(2):
        a.tell(TradeReversed, account="A", fill_id=wrong.id, day=a.day)
    assert (a.lots(), a.live.realised, a.live.unrealised) == ([(1, 150)], 20_100, 10_100)


def test_trade_reversed_after_its_close_is_offset_at_its_own_price(diary):
    a = diary()
    wrong = a.trade(2, 150)
    a.close(151)
    a.tell(TradeReversed, account="A", fill_id=wrong.id, day=a.day)
    assert (a.lots(), a.live.equity) == ([], 1_000_000)


@pytest.mark.parametrize(
    ("details", "needed"),
    [
        ({"kind": "customer"}, True),
        ({"kind": "customer", "professional": True}, False),
        ({}, False),
    ],
)
def test_only_ordinary_customers_need_order_margin(diary, details, needed):
    a = diary(**details)
    assert bool(a.tfx.clearing.order_margin_rule(a.ledger)) is needed


prices = st.integers(29_000, 31_000).map(lambda ticks: ticks * Decimal("0.005"))
trades = st.lists(st.tuples(st.integers(-9, 9).filter(bool), prices), max_size=4)
days = st.lists(
    st.tuples(trades, prices, st.integers(-300, 300), st.booleans()), min_size=1, max_size=7
)


@given(days=days, closing=st.sampled_from(["fifo", "designated"]))
def test_four_parts_add_up_to_exit_less_entry_plus_swap(diary, days, closing):
    a = diary(closing)
    net = paid = swaps = 0
    for traded, settlement, swap, declares in days:
        for lots, price in traded:
            a.trade(lots, price)
            net, paid = net + lots, paid + lots * price
        position = a.ledger.position("TFX:USD/JPY")
        if declares and (hedged := min(position.long, position.short)):
            a.close_out(hedged)
        a.close(settlement, swap)
        swaps += net * swap
        parts = sum(sum(astuple(line.open) + astuple(line.closed)) for line in a.stated.lines)
        expected = (net * settlement - paid) * 10_000 + swaps
        assert a.stated.cash - 1_000_000 + parts == expected
        assert a.live.equity == a.stated.equity == 1_000_000 + expected
