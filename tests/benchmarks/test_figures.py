import math

import pytest

from tests.benchmarks.figures import highest, lags, percentile


def test_percentile_is_by_nearest_rank():
    assert percentile(range(200, 0, -1), 0.99) == 198
    assert percentile([7], 0.5) == 7


def test_update_that_a_newer_one_replaced_lags_until_that_one_is_painted():
    # Product 3 has updates 1003, 1103, 1203 and 1303, due at 50.03, 51.03, 52.03 and 53.03 s.
    paints = [(49.0, 903), (50.5, 1003), (52.1, 1203), (52.9, 1203)]
    assert list(lags(paints, 1000, 400, 50, 100)) == pytest.approx([0.47, 1.07, 0.07, math.inf])


@pytest.mark.parametrize("most", [130, 1000, 1999, 77_000])
def test_search_ends_at_most_a_tenth_below_the_highest_rate(most):
    assert most / 1.1 <= highest(lambda rate: rate <= most, 1000) <= most


def test_search_gives_up_when_no_rate_holds():
    assert highest(lambda rate: False, 1000) == 0
