from datetime import datetime, timedelta
from decimal import Decimal

from terminal.api.commands import SaveAccount
from terminal.api.practice import MoveClock
from terminal.core.accounts import Account, AccountKind
from terminal.core.contracts import OptionKind
from terminal.core.market import Terms
from terminal.practice.feeds.market import SimulatedMarket
from tests.practice.bench import place

FUTURE, CHAIN = "JPX:JGB10:2027-03", "JPX:JGB10:2027-03:OPT"
CALL = "JPX:JGB10:2027-03:C:136.00"


def test_every_series_is_quoted_within_its_limits_and_with_no_free_lunch(exchange, market, venues):
    jpx, terms, future = venues["JPX"], exchange.books.terms, exchange.depth(FUTURE)
    # Twenty coupons of 3 at 1% a half year are worth 136.09, less 98 days' carry of 0.43.
    assert abs(future.mid - Decimal("135.66")) < Decimal("0.03")
    assert (len(terms[CHAIN].strikes), terms[FUTURE].margin) == (11, 1_630_000)
    for strike in terms[CHAIN].strikes:
        symbols = [jpx.series(jpx.contract(CHAIN), kind, strike).symbol for kind in OptionKind]
        call, put = map(exchange.depth, symbols)
        assert (call.bid or 0) - put.ask <= future.mid - strike <= call.ask - (put.bid or 0)
        assert all(terms[d.symbol].band[0] <= d.ask <= terms[d.symbol].band[1] for d in (call, put))
    model = jpx.model(jpx.contract(CALL), exchange.now)
    assert (
        0.038 < model.implied_volatility(float(future.mid), float(exchange.depth(CALL).mid)) < 0.042
    )


def test_quotes_stay_fresh_and_return_after_they_are_taken(exchange, market, ask):
    ask(SaveAccount(details=Account("H1", AccountKind.HOUSE)))
    assert ask(place("a", "buy", 300, symbol=CALL)) == []
    assert not exchange.depth(CALL).asks
    for _ in range(12):
        exchange.clock.set(exchange.now + timedelta(seconds=1))
        market.step(1)
        quoted = [depth for depth in exchange.depths().values() if depth.symbol.startswith("JPX")]
        assert all(exchange.now - depth.at < timedelta(seconds=7) for depth in quoted)
    assert exchange.depth(CALL).asks


def test_limits_centre_on_the_settlement_price_and_a_halt_is_left_alone(exchange, market, ask):
    exchange.publish_terms([Terms(symbol=FUTURE, halted=True)])
    strikes = set(exchange.books.terms[CHAIN].strikes)
    ask(MoveClock(to=datetime.fromisoformat("2026-12-15T15:30+09:00")))
    market.step()
    terms, settled = exchange.books.terms, exchange.books.settlements[CALL]
    assert terms[CALL].band == (Decimal("0.01"), settled + 3)
    assert terms[FUTURE].halted
    assert strikes <= set(terms[CHAIN].strikes)


def test_restart_with_no_memory_resumes_from_the_settlement_price(exchange, venues):
    exchange.books.settlements[FUTURE] = Decimal("128.00")
    SimulatedMarket(exchange, seed=1).step()
    assert abs(exchange.depth(FUTURE).mid - 128) < Decimal("0.03")
