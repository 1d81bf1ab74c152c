from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest

from terminal.api.rfqs import MOST_OPEN, HaltQuoteRequest, ListStrategy, RequestQuote
from terminal.core.accounts import Role, User
from terminal.core.market import Terms
from terminal.core.orders import Side
from terminal.files.eventlog import EventLog
from terminal.practice import rfqs
from terminal.practice.feeds.bonds import BondPricer
from terminal.practice.feeds.crowd import Crowd
from terminal.practice.feeds.settings import load_settings
from terminal.practice.history import FORMAT
from tests.practice.bench import Bench, levels

FUTURE, CALL, HIGHER = "JPX:JGB10:2027-03", *(f"JPX:JGB10:2027-01:C:{k}.00" for k in (135, 136))
CREDIT = "JPX:JGB10:S:-1*2027-01:C:135.00/+1*2027-01:C:136.00"
OTHER = User("other", Role.DEALER, member="M2")


@pytest.fixture
def bench(venues):
    return Bench(venues, log=EventLog(None, FORMAT), symbol=CALL)


@pytest.fixture
def wait(bench):
    """`wait(5)` lets seconds pass for the simulated participants."""
    exchange = bench.exchange
    crowd = Crowd(exchange, BondPricer(exchange, load_settings(), Random(1)), seed=1)

    def let_pass(seconds):
        exchange.clock.set(exchange.now + timedelta(seconds=seconds))
        with exchange.transaction():
            crowd.step()

    return let_pass


def ask(bench, id, symbol=CALL, lots=50, account="H1", **user):
    return bench.send(RequestQuote(id=id, account=account, symbol=symbol, quantity=lots), **user)


def test_everyone_hears_of_a_request_once_and_only_its_firm_who_made_it(bench):
    assert ask(bench, "a") == ask(bench, "a") == []
    assert [e.account for e in bench.events("quote-request-taken")] == ["H1"]
    assert not bench.events("quote-request-taken", OTHER)
    (heard,) = bench.events("quote-requested", OTHER)
    assert (heard.symbol, heard.quantity, heard.side) == (CALL, 50, None)
    assert "H1" not in repr(heard)


def test_requests_are_for_listed_options_of_ones_own_account_while_they_trade(bench):
    assert ask(bench, "a", user=OTHER) == ["account"]
    unfit = (FUTURE, "JPX:JGB10:2027-01:OPT", "JPX:JGB10:2027-01:C:135.13", "nothing")
    assert [ask(bench, symbol, symbol) for symbol in unfit] == [["symbol"]] * 4
    bench.exchange.publish_terms([Terms(symbol=FUTURE, halted=True)])
    assert ask(bench, "b") == ["session"]
    bench.exchange.publish_terms([Terms(symbol=FUTURE, halted=False)])
    bench.go("15T12:10")  # Rule 14-3: during auction trading, which a pre-open is not
    assert ask(bench, "c") == ["session"]


def test_open_requests_are_limited_until_they_end_or_are_halted(bench):
    series = [f"JPX:JGB10:2027-01:P:{130 + n}.00" for n in range(MOST_OPEN)]
    assert not any(ask(bench, symbol, symbol) for symbol in series)
    bench.restart()
    assert ask(bench, "again", series[0]) == ask(bench, "more") == ["state"]
    assert bench.send(HaltQuoteRequest(reference="Q99")) == ["state"]
    assert bench.send(HaltQuoteRequest(reference="Q1")) == ask(bench, "room") == []
    bench.go("15T10:02")
    assert ask(bench, "later", series[1]) == []


def test_listed_strategy_shows_what_its_legs_imply_even_after_a_restart(bench, monkeypatch):
    assert bench.send(ListStrategy(symbol=CALL)) == ["symbol"]
    assert bench.send(ListStrategy(symbol=CREDIT.replace("2027-01", "2026-01"))) == ["symbol"]
    assert bench.send(ListStrategy(symbol=CREDIT)) == []
    bench.restart()
    bench.quote([("0.80", 9)], [("0.84", 7)])
    bench.quote([("0.30", 5)], [("0.33", 6)], symbol=HIGHER)
    (depth,) = (d for d in bench.exchange.market().depths if d.symbol == CREDIT)
    assert (depth.bids, depth.asks) == (levels(("-0.54", 5)), levels(("-0.47", 6)))
    monkeypatch.setattr(rfqs, "MOST_STRATEGIES", 1)
    assert bench.send(ListStrategy(symbol=CREDIT.replace(":C:", ":P:"))) == ["state"]
    assert bench.send(ListStrategy(symbol=CREDIT)) == []


def test_answer_is_good_for_the_size_at_a_negative_price_and_ends_with_the_request(bench, wait):
    ask(bench, "a", CREDIT)
    wait(1)
    assert not bench.exchange.depth(CREDIT).asks
    wait(1)
    depth = bench.exchange.depth(CREDIT)
    assert -1 < depth.bid < depth.ask < 0
    assert (depth.bids[0][1], depth.asks[0][1]) == (50, 50)
    bench.order("o", "buy", 50, str(depth.ask), symbol=CREDIT)
    _, sold, bought = bench.exchange.books.fills.values()
    assert (sold.quantity, bought.quantity, bought.price - sold.price) == (50, 50, depth.ask)
    wait(90)
    assert bench.exchange.depth(CREDIT).bids == bench.exchange.depth(CREDIT).asks == ()


def test_answer_in_a_series_is_no_wider_than_the_usual_market_that_follows_it(bench, wait):
    ask(bench, "a", lots=200)
    wait(2)
    answer = bench.depth()
    wait(90)
    usual = bench.depth()
    assert usual.bid <= answer.bid < answer.ask <= usual.ask
    assert answer.asks[0][1] >= 200 > usual.asks[0][1]


def test_participants_ask_now_and_then(bench, wait):
    bench.publish(symbol=FUTURE, settlement="135.60")
    bench.go("16T08:00")
    wait(1)
    assert not bench.events("quote-requested")
    bench.go("16T09:00")
    for _ in range(60):
        wait(60)
    assert 7 <= len(bench.events("quote-requested")) <= 30
    assert not bench.events("quote-request-taken")


def test_participant_who_asked_takes_a_good_price_once_and_no_bad_one(bench, wait):
    rfqs.announce(bench.exchange, "Q1", CALL, 20, Side.BUY)
    bench.order("dear", "sell", 5, "1.50")
    wait(1)
    assert bench.fills() == []
    bench.order("keen", "sell", 30, "0.86")  # the call is worth about 0.85
    wait(1)
    wait(1)
    assert bench.fills() == [("keen", 20, "0.86")]
    assert bench.depth().ask == Decimal("0.86")
