from decimal import Decimal

import pytest

from terminal.api.commands import SaveAccount
from terminal.core.accounts import Account, AccountKind, Role, User
from terminal.practice.customers import SimulatedCustomers
from tests.practice.bench import USD_JPY, Bench, place

MAKER = User("market-maker", Role.MARKET_MAKER)


def nets(bench, *accounts):
    return [bench.exchange.books.ledgers[name].position(USD_JPY).net for name in accounts]


@pytest.mark.parametrize("sign", [1, -1])
def test_close_flattens_the_smaller_side_and_shares_it_over_the_larger(venues, sign):
    bench = Bench(venues)
    for n, lots in enumerate([10, -7, -5, -3]):
        name, sides = f"M{n}", ("buy", "sell") if sign * lots > 0 else ("sell", "buy")
        bench.send(SaveAccount(details=Account(name, AccountKind.MARKET_MAKER)))
        bench.order(f"q{n}", sides[0], abs(lots), "150.000", account=name)
        bench.order(f"o{n}", sides[1], abs(lots), "150.000")
    bench.publish(settlement=Decimal("150.500"))
    bench.go("16T07:00")
    # 10 lots over 7:5:3 are 5, 3 and 2.
    assert nets(bench, "M0", "M1", "M2", "M3") == [0, -2 * sign, -2 * sign, -sign]
    closed = bench.exchange.books.ledgers["M0"].statements["JPY"]
    assert closed.realised == sign * 10 * 5000


def test_simulated_customers_take_only_a_best_quote_and_the_close_adjusts_it_away(venues):
    bench = Bench(venues)
    customers = SimulatedCustomers(bench.exchange, seed=1)
    bench.quote([("150.000", 50)], [("150.020", 50)])
    bench.order("behind", "buy", 5, "149.995", account="MM1")
    bench.order("best", "sell", 5, "150.015", account="MM1")
    for _ in range(6):
        customers.step()
    assert (bench.status("behind"), bench.status("best")) == ("working", "filled")
    assert nets(bench, "MM1") == [-5]
    bench.go("16T07:00")
    assert (bench.status("behind"), nets(bench, "MM1")) == ("expired", [0])


def test_market_maker_learns_nothing_of_the_customer_who_traded_with_it(venues):
    bench = Bench(venues)
    bench.order("quote", "sell", 5, "150.010", account="MM1")
    bench.order("secret", "buy", 9, "150.010", account="C1")
    exchange = bench.exchange
    seen = (exchange.events(MAKER, 0), exchange.snapshot(MAKER), exchange.market())
    text = "".join(message.model_dump_json() for message in seen)
    assert '"quote"' in text
    assert not [word for word in ('"C1"', '"H1"', "secret") if word in text]
    assert exchange.depth(USD_JPY).bids == ()  # nor does the customer's resting order show
    assert bench.send(place("x", "buy", 1, "150.000", account="C1"), MAKER) == ["account"]
