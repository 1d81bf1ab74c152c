from collections import Counter
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from terminal.core.orders import Side
from tests.practice.bench import Bench, levels, place

LOW, MID, HIGH = (f"JPX:JGB10:2027-03:C:{strike}.00" for strike in (135, 136, 137))
VERTICAL = "JPX:JGB10:S:+1*2027-03:C:135.00/-1*2027-03:C:136.00"
UPPER = "JPX:JGB10:S:-1*2027-03:C:136.00/+1*2027-03:C:137.00"
FLY = "JPX:JGB10:S:+1*2027-03:C:135.00/-2*2027-03:C:136.00/+1*2027-03:C:137.00"
STRADDLE = "JPX:JGB10:S:+1*2027-03:C:135.00/+1*2027-03:P:135.00"


def trades(bench, account="H1"):
    fills = bench.exchange.books.fills.values()
    return [
        (f.symbol, f.side.sign * f.quantity, str(f.price)) for f in fills if f.account == account
    ]


def test_implied_in_fills_a_strategy_from_its_legs_as_far_as_the_thinner_one_goes(venues):
    bench = Bench(venues, symbol=VERTICAL)
    bench.quote([("0.88", 9)], [("0.90", 9)], LOW)
    bench.quote([("0.50", 4)], [("0.53", 9)], MID)
    bench.order("v", "buy", 6, "0.45")
    assert trades(bench) == [(VERTICAL, 4, "0.40"), (LOW, 4, "0.90"), (MID, -4, "0.50")]
    assert set(bench.exchange.books.ledgers["H1"].positions) == {LOW, MID}
    assert bench.depth().bids == levels(("0.45", 2), ("0.35", 9))


def test_implied_out_shows_in_a_leg_and_goes_ahead_of_a_worse_order_there(venues):
    bench = Bench(venues, symbol=VERTICAL)
    bench.quote([("0.85", 9)], [], LOW)
    bench.quote([("0.50", 9)], [], MID)
    bench.order("v", "buy", 2, "0.37")
    assert bench.exchange.depth(LOW).bids == levels(("0.87", 2), ("0.85", 9))
    bench.order("hit", "sell", 3, account="X1", symbol=LOW)
    assert trades(bench, "X1") == [(LOW, -2, "0.87"), (LOW, -1, "0.85")]
    assert trades(bench) == [(VERTICAL, 2, "0.37"), (LOW, 2, "0.87"), (MID, -2, "0.50")]


def test_strategy_with_an_empty_leg_does_not_trade_at_all(venues):
    bench = Bench(venues, symbol=FLY)
    bench.quote([], [("0.90", 9)], LOW)
    bench.quote([("0.50", 1)], [], MID)  # it needs two
    bench.quote([], [("0.20", 9)], HIGH)
    bench.order("fly", "buy", 1)
    assert (trades(bench), bench.status("fly")) == ([], "cancelled")


def test_price_that_no_leg_prices_add_up_to_is_rejected(venues):
    assert Bench(venues).send(place("s", "sell", 1, "0.01", symbol=STRADDLE)) == ["price"]


CENTRES = {LOW: 9, MID: 5, HIGH: 3, VERTICAL: 4, UPPER: -2, FLY: 2}
ORDERS = st.tuples(
    st.sampled_from(list(CENTRES)),
    st.sampled_from(["buy", "sell"]),
    st.integers(1, 5),
    st.none() | st.integers(-2, 2) | st.integers(-2, 2),
)


@settings(max_examples=150)
@given(st.lists(ORDERS, min_size=8, max_size=30), st.booleans())
def test_no_strategy_is_half_filled_and_no_book_is_left_crossed(venues, orders, by_auction):
    bench = Bench(venues, "15T08:30" if by_auction else "15T10:00")
    exchange, is_open = bench.exchange, not by_auction
    for n, (symbol, side, lots, offset) in enumerate(orders):
        if not is_open and n >= len(orders) // 2:
            bench.go("15T09:00")
            is_open = True
        price = None if offset is None else str(Decimal(CENTRES[symbol] + offset) / 100)
        kind = "limit" if price else "market" if is_open else "at-open"
        bench.order(f"o{n}", side, lots, price, symbol=symbol, type=kind)
        for depth in exchange.depths().values() if is_open else ():
            assert depth.bid is None or depth.ask is None or depth.bid < depth.ask

    # Each strategy fill is owed its legs, in ratio, at prices that add up to its own.
    owed, money, net = Counter(), Decimal(0), Counter()
    for fill in exchange.books.fills.values():
        lots, contract = fill.side.sign * fill.quantity, venues.contract(fill.symbol)
        if fill.order_id:
            limit = exchange.books.orders[fill.order_id].request.price
            assert limit is None or (
                fill.price <= limit if fill.side is Side.BUY else fill.price >= limit
            )
        if contract.legs:
            assert not any(owed.values()) and money == 0
            owed.update({symbol: ratio * lots for symbol, ratio in contract.legs})
            money = lots * fill.price
            continue
        assert fill.price > 0 and contract.on_tick(fill.price)
        net[fill.symbol] += lots
        if fill.origin == "strategy":
            owed[fill.symbol] -= lots
            money -= lots * fill.price
    assert not any(owed.values()) and money == 0
    assert not any(net.values())  # every lot bought was sold by someone
