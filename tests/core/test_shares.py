from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from terminal.core.shares import pro_rata


def test_odd_lots_go_to_the_largest_remainders():
    # 10 lots over 7:5:3 are 4.67, 3.33 and 2.
    assert pro_rata(10, {"a": 7, "b": 5, "c": 3}) == {"a": 5, "b": 3, "c": 2}


@given(st.dictionaries(st.text(max_size=2), st.integers(0, 500), min_size=1), st.data())
def test_shares_add_up_exactly_and_each_is_within_a_lot_of_its_part(weights, data):
    total = sum(weights.values())
    lots = data.draw(st.integers(0, total))
    shares = pro_rata(lots, weights)
    assert sum(shares.values()) == lots
    for name, weight in weights.items():
        assert shares[name] <= weight
        assert abs(shares[name] - Fraction(lots * weight, total or 1)) < 1
