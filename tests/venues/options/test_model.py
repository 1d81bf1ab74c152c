from math import exp

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.core.contracts import OptionKind
from terminal.venues.options.model import Option

CALL, PUT = OptionKind.CALL, OptionKind.PUT

# E. G. Haug, Option Pricing Formulas (1998), page 24, as QuantLib's test suite quotes it:
# strike 100, rate 10%, and the future at 90, 100 and 110.
HAUG = [
    (CALL, 0.1, 0.15, (0.0206, 1.8771, 10.0089)),
    (CALL, 0.1, 0.25, (0.3159, 3.1280, 10.3919)),
    (CALL, 0.1, 0.35, (0.9495, 4.3777, 11.1679)),
    (CALL, 0.5, 0.15, (0.8208, 4.0842, 10.8087)),
    (CALL, 0.5, 0.25, (2.7437, 6.8015, 13.0170)),
    (CALL, 0.5, 0.35, (5.0063, 9.5106, 15.5689)),
    (PUT, 0.1, 0.15, (10.0000, 1.8770, 0.0410)),
    (PUT, 0.1, 0.25, (10.2533, 3.1277, 0.4562)),
    (PUT, 0.1, 0.35, (10.8787, 4.3777, 1.2402)),
    (PUT, 0.5, 0.15, (10.5595, 4.0842, 1.0822)),
    (PUT, 0.5, 0.25, (12.4419, 6.8014, 3.3226)),
    (PUT, 0.5, 0.35, (14.6945, 9.5104, 5.8823)),
]


@pytest.mark.parametrize(("kind", "years", "volatility", "published"), HAUG)
def test_values_are_the_published_ones(kind, years, volatility, published):
    values = [Option(kind, 100, years, 0.1).value(future, volatility) for future in (90, 100, 110)]
    assert values == pytest.approx(published, abs=0.003)


def tree(option, future, volatility, steps=300):
    sign, span = 1 if option.kind is CALL else -1, option.years / steps
    up, discount = exp(volatility * span**0.5), exp(-option.rate * span)
    chance, values = 1 / (1 + up), [0.0] * (steps + 2)
    for step in range(steps, -1, -1):
        values = [
            max(
                discount * (chance * values[n + 1] + (1 - chance) * values[n]),
                sign * (future * up ** (2 * n - step) - option.strike),
            )
            for n in range(step + 1)
        ]
    return values[0]


@pytest.mark.parametrize("kind", OptionKind)
@pytest.mark.parametrize("strike", [130, 135, 137])
def test_bond_options_are_within_a_third_of_a_tick_of_a_binomial_tree(kind, strike):
    option = Option(kind, strike, 0.25, 0.0075)
    assert option.value(135, 0.04) == pytest.approx(tree(option, 135, 0.04), abs=0.003)


def test_with_no_interest_the_greeks_are_blacks():
    # At the money, d = 0.1: N(d) = 0.539828 and n(d) = 0.396953.
    greeks = Option(CALL, 100, 1, 0).greeks(100, 0.2)
    assert (greeks.delta, greeks.gamma, greeks.vega, greeks.theta) == pytest.approx(
        (0.539828, 0.396953 / 20, 0.396953, -3.96953 / 365), rel=1e-3
    )


@given(st.sampled_from(OptionKind), st.floats(130, 140), st.floats(0, 0.5), st.floats(0.01, 0.3))
def test_price_with_time_value_gives_its_volatility_back(kind, strike, years, volatility):
    option = Option(kind, strike, years, 0.0075)
    price, payoff = option.value(135, volatility), option.value(135, 0)
    assert price >= payoff
    if price > payoff + 0.005:
        assert option.implied_volatility(135, price) == pytest.approx(volatility, rel=1e-3)


@pytest.mark.parametrize(("years", "price"), [(0.2, 4.99), (0.2, 5.0), (0.2, 500), (0, 5.5)])
def test_price_that_no_volatility_explains_implies_none(years, price):
    assert Option(CALL, 130, years, 0.0075).implied_volatility(135, price) is None


@pytest.mark.parametrize("years", [5e-324, 1e-163, 1e-17, 1e-12, -1])
def test_an_instant_from_expiry_an_option_is_worth_its_payoff(years):
    assert Option(CALL, 130, years, 0.0075).value(135, 0.04) == pytest.approx(5)
    assert Option(PUT, 130, years, 0.0075).greeks(135, 0.04).delta == pytest.approx(0)
