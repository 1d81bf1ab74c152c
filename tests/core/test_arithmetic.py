from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.core.money import format_money, is_sane, plain


@given(price=st.decimals(1, 999, places=5))
def test_rounding_brackets_a_price_within_one_tick(venues, price):
    contract = venues.contract("TFX:USD/JPY")
    low, high = contract.round_down(price), contract.round_up(price)
    assert low <= price <= high
    assert high - low == (0 if price * 200 % 1 == 0 else Decimal("0.005"))


@pytest.mark.parametrize(("price", "shown"), [("150", "150.000"), ("150.00625", "150.00625")])
def test_price_is_padded_to_the_tick_and_an_average_keeps_its_decimals(venues, price, shown):
    assert venues.contract("TFX:USD/JPY").format(Decimal(price)) == shown


def test_money_for_people_and_for_programs():
    assert format_money(Decimal("1234499.5"), "JPY", signed=True) == "+1,234,500"
    assert format_money(Decimal("-0.004"), "USD") == "0.00"
    assert [plain(Decimal(x)) for x in ("5E+4", "1.500", "-0.0")] == ["50000", "1.5", "0"]


@pytest.mark.parametrize("figure", ["NaN", "Infinity", "1E+99", "1E-99", "1000001"])
def test_figure_too_wild_to_compute_with(figure):
    assert not is_sane(Decimal(figure))
