import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from terminal.core.contracts import OptionKind
from terminal.venues.options.model import Option
from terminal.venues.options.payoff import Payoff, Piece

CALL, PUT = OptionKind.CALL, OptionKind.PUT


def leg(ratio, kind, strike, years=0.1):
    return Piece(ratio, 135.4, Option(kind, strike, years, 0.0075), 0.04)


@pytest.mark.parametrize(
    ("pieces", "cost", "best", "worst", "break_evens"),
    [
        ([leg(1, CALL, 135), leg(-1, CALL, 136)], 0.4, 0.6, -0.4, [135.4]),
        ([leg(-1, CALL, 135), leg(1, CALL, 136)], -0.4, 0.4, -0.6, [135.4]),
        ([leg(1, CALL, 135), leg(1, PUT, 135)], 1.5, None, -1.5, [133.5, 136.5]),
        ([leg(-1, PUT, 134), leg(-1, CALL, 137)], -0.5, 0.5, None, [133.5, 137.5]),
        ([leg(1, PUT, 134), leg(-2, PUT, 135), leg(1, PUT, 136)], 0.2, 0.8, -0.2, [134.2, 135.8]),
        ([leg(2, CALL, 135), Piece(-1, 135.4)], -133.4, None, -1.6, [133.4, 136.6]),
        ([leg(1, PUT, 135), Piece(1, 135.4)], 145.0, None, -10, [145.0]),
    ],
)
def test_limits_and_break_evens_are_the_textbook_ones(pieces, cost, best, worst, break_evens):
    payoff = Payoff(pieces, cost)
    assert (payoff.best(), payoff.worst()) == pytest.approx((best, worst))
    assert payoff.break_evens() == pytest.approx(break_evens)


def test_calendar_keeps_its_later_legs_time_value():
    payoff = Payoff([leg(-1, CALL, 135), leg(1, CALL, 135, years=0.35)], 0.5)
    # At the money a call is worth about 0.4 × price × volatility × √years.
    assert payoff.best() == pytest.approx(0.4 * 135 * 0.04 * 0.25**0.5 - 0.5, abs=0.01)
    assert payoff.worst() == pytest.approx(-0.5)


@settings(max_examples=25, derandomize=True)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([-2, -1, 1, 2]), st.sampled_from(OptionKind), st.integers(130, 140)
        ),
        min_size=1,
        max_size=4,
    ),
    st.floats(100, 170),
)
def test_no_price_gains_more_than_the_best_or_less_than_the_worst(legs, price):
    payoff = Payoff([leg(*each) for each in legs], 1.0)
    best, worst, gain = payoff.best(), payoff.worst(), payoff.at_expiry(price)
    assert best is None or gain <= best + 1e-9
    assert worst is None or gain >= worst - 1e-9
