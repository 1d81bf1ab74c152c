from datetime import datetime
from decimal import Decimal

import pytest

from terminal.core.market import Terms
from terminal.core.orders import Duration, Order, OrderRequest, OrderType, Side

SYMBOL = "TFX:USD/JPY"
TERMS = Terms(symbol=SYMBOL, band=(Decimal(145), Decimal(155)), max_order=500)


def tokyo(text):
    return datetime.fromisoformat(f"{text}+09:00")


OPEN, PRE_OPEN = tokyo("2026-12-15T10:00"), tokyo("2026-12-15T07:50")


def order(words, quantity=1, symbol=SYMBOL, until=None):
    """From `type price trigger duration`, with a dash for none."""
    kind, price, trigger, duration = (None if word == "-" else word for word in words.split())
    return OrderRequest(
        symbol=symbol,
        side=Side.BUY,
        quantity=quantity,
        type=OrderType(kind),
        price=price and Decimal(price),
        trigger=trigger and Decimal(trigger),
        duration=duration and Duration(duration),
        until=until,
    )


def faults(violations):
    return [f"{v.code}/{v.field}" for v in violations]


@pytest.mark.parametrize(
    ("words", "in_pre_open"),
    [
        ("limit 145 - day", []),
        ("limit 155 - gtc", []),
        ("trigger-market - 151 week", []),
        ("trigger-limit 151.005 151 day", []),
        ("oco 149 151 week", []),
        ("loss-cut - - -", []),
        ("limit 150 - ic", ["session/duration"]),
        ("market - - -", ["session/type"]),
        ("market - - ic", ["session/type"]),
    ],
)
def test_good_orders_and_which_must_wait_for_matching(venues, words, in_pre_open):
    assert venues.check(order(words, 500), OPEN, TERMS) == []
    assert faults(venues.check(order(words), PRE_OPEN, TERMS)) == in_pre_open


@pytest.mark.parametrize(
    ("asked", "fault", "says"),
    [
        (order("limit 150.003 - day"), "tick/price", "off the 0.005 tick: 150.000 or 150.005"),
        (order("oco 149 151.001 day"), "tick/trigger", "151.000 or 151.005"),
        (order("limit - - day"), "price/price", "need a price"),
        (order("limit NaN - day"), "price/price", "above 0"),
        (order("market 150 - -"), "price/price", "take no price"),
        (order("oco 149 - day"), "trigger/trigger", "need a trigger"),
        (order("trigger-market - 0 day"), "trigger/trigger", "above 0"),
        (order("limit 150 151 day"), "trigger/trigger", "take no trigger"),
        (order("limit 150 - day", 0), "quantity/quantity", "whole number of lots"),
        (order("limit 150 - day", 501), "quantity/quantity", "at most 500 lots"),
        (order("limit 155.005 - day"), "price-band/price", "145.000 to 155.000"),
        (order("at-open - - day"), "order-type/type", "not taken here"),
        (order("limit 150 - -"), "duration/duration", "no duration"),
        (order("trigger-limit 151 151 ic"), "duration/duration", "cannot be IC"),
        (order("market - - day"), "duration/duration", "cannot be Day"),
        (order("loss-cut - - week"), "duration/duration", "cannot be Week"),
        (order("limit 150 - gtd"), "duration/until", "needs an end time"),
        (order("limit 150 - gtd", until=OPEN), "duration/until", "has passed"),
        (order("limit 150 - day", until=OPEN), "duration/until", "Only GTD"),
        (order("block 150 - -", 499), "block-minimum/quantity", "at least 500 lots"),
    ],
)
def test_each_fault_has_its_field_its_rule_and_its_fix(venues, asked, fault, says):
    violations = venues.check(asked, OPEN, TERMS)
    assert faults(violations) == [fault]
    assert says in str(violations[0].message)
    assert violations[0].rule.startswith("TFX ")


def test_every_violation_comes_at_once(venues):
    violations = venues.check(order("limit 150.003 - -", 0), tokyo("2026-12-20T12:00"))
    assert {v.code for v in violations} == {"quantity", "tick", "duration", "session"}
    assert "Orders are taken from 2026-12-21 06:10 JST" in str(violations[-1])


def test_halted_product_takes_neither_orders_nor_blocks(venues):
    for words in ("limit 150 - day", "block 150 - -"):
        violations = venues.check(order(words, 500), OPEN, Terms(symbol=SYMBOL, halted=True))
        assert faults(violations) == ["session/symbol"]


def test_size_cap_spares_loss_cuts_quotes_and_blocks(venues):
    assert venues.check(order("loss-cut - - -", 900), OPEN, TERMS) == []
    assert venues.check(order("limit 150 - day", 900), OPEN, TERMS, maker=True) == []
    assert venues.check(order("block 150 - -", 900), OPEN, TERMS) == []


def test_market_maker_enters_only_limit_orders(venues):
    assert faults(venues.check(order("market - - -"), OPEN, maker=True)) == ["order-type/type"]


@pytest.mark.parametrize("at", [PRE_OPEN, tokyo("2026-12-16T05:55")])
def test_block_outside_its_window(venues, at):
    assert faults(venues.check(order("block 150 - -", 500), at)) == ["block-window/symbol"]


def test_pre_open_offers_nothing_immediate(venues):
    offer = venues["TFX"].offer(venues.market(venues.contract(SYMBOL), PRE_OPEN))
    assert OrderType.MARKET not in offer
    assert not any(Duration.IC in durations for durations in offer.values())


@pytest.mark.parametrize(
    ("asked", "at", "maker", "expires"),
    [
        (order("limit 150 - day"), "2026-12-15T07:50", False, "2026-12-16T06:55"),
        (order("limit 150 - day"), "2026-12-16T03:00", False, "2026-12-16T06:55"),
        (order("loss-cut - - -"), "2026-12-15T10:00", False, "2026-12-16T06:55"),
        (order("limit 150 - week"), "2026-12-15T10:00", False, "2026-12-19T06:00"),
        (order("limit 150 - week"), "2026-12-15T10:00", True, "2026-12-16T06:55"),
        (order("limit 150 - week"), "2025-12-29T10:00", False, "2026-01-01T06:55"),
        (
            order("limit 1 - gtc", symbol="TFX:EUR/USD"),
            "2026-07-14T10:00",
            False,
            "2026-07-18T04:30",
        ),
    ],
)
def test_expiry(venues, asked, at, maker, expires):
    market = venues.market(venues.contract(asked.symbol), tokyo(at), maker=maker)
    assert venues["TFX"].expiry(venues["TFX"].as_entered(asked), market) == tokyo(expires)


@pytest.mark.parametrize(
    ("words", "filled", "triggered", "reducible"),
    [
        ("limit 150 - day", 1, False, True),
        ("trigger-limit 151 151 day", 0, True, True),
        ("trigger-limit 151 151 day", 1, True, False),
        ("oco 149 151 day", 1, False, True),
        ("oco 149 151 day", 1, True, False),
    ],
)
def test_part_filled_trigger_order_cannot_be_reduced(venues, words, filled, triggered, reducible):
    working = Order(id="a", chain="a", request=order(words, 5), dealer="dealer", at=OPEN)
    working.filled, working.triggered = filled, triggered
    assert venues["TFX"].can_reduce(working) is reducible
