"""Rights, checks and ids."""

from decimal import Decimal

import pytest

from terminal.api.commands import DeclareCloseOut, MoveCash, QueryOrder, SaveAccount
from terminal.api.practice import MoveClock, Publish, SetQuote, SteerReplay
from terminal.core.accounts import Account, AccountKind, Role, User
from tests.practice.bench import USD_JPY, levels, place, tokyo

DEALER = User("dealer", Role.DEALER)
MAKER = User("market-maker", Role.MARKET_MAKER)
RIVAL = User("m2-supervisor", Role.SUPERVISOR, "M2")


def cash(cash_id, amount, account="H1"):
    return MoveCash(id=cash_id, account=account, currency="JPY", amount=Decimal(amount))


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (place("a", "buy", 1, "150.003"), "tick"),
        (place("a", "buy", 1, "150.000", duration="gtc"), "duration"),
        (place("a", "buy", 500, "150.000", type="block"), "order-type"),
        (place("a", "buy", 1, "150.000", symbol="TFX:XXX/JPY"), "symbol"),
        (place("a", "buy", 1, "160.000"), "price-band"),
        (place("a", "buy", 501, "150.000"), "quantity"),
        (place("a", "buy", 1, account="MM1"), "order-type"),
    ],
)
def test_exchange_checks_again_and_says_so_in_reply_and_event(bench, command, code):
    bench.publish(band=("145", "155"), max_order=500)
    assert bench.send(command) == [code]
    (rejected,) = bench.events("order-rejected")
    assert [violation.code for violation in rejected.violations] == [code]


def test_closing_orders_cannot_add_up_to_more_than_is_held(bench):
    bench.quote(asks=[("150.010", 5)])
    bench.order("long", "buy", 5, account="H2")
    bench.order("c1", "sell", 3, "151.000", account="H2", effect="close")
    assert bench.send(place("c2", "sell", 3, "151.000", account="H2", effect="close")) == [
        "quantity"
    ]
    bench.order("c3", "sell", 2, "151.000", account="H2", effect="close")


def test_order_sent_twice_gets_its_first_answer_whatever_its_terms(bench):
    bench.order("good", "buy", 1, "150.000")
    assert bench.send(place("bad", "buy", 1, "150.003")) == ["tick"]
    head = bench.exchange.head
    assert bench.send(place("good", "buy", 9, "150.003")) == []
    assert bench.send(place("bad", "buy", 1, "150.000")) == ["tick"]
    assert bench.exchange.head == head


@pytest.mark.parametrize("ask", ["query", "cancel"])
def test_late_copy_of_an_order_that_was_asked_about_cannot_trade(bench, ask):
    bench.quote(asks=[("150.010", 5)])
    query = QueryOrder(order_id="a", account="H1")
    assert (bench.send(query) if ask == "query" else bench.cancel("a")) == ["state"]
    assert bench.send(place("a", "buy", 1)) == ["state"]
    assert (bench.fills(), len(bench.events("order-rejected"))) == ([], 1)


def test_cancel_of_a_filled_order_changes_nothing(bench):
    bench.quote(asks=[("150.010", 5)])
    bench.order("a", "buy", 1)
    head = bench.exchange.head
    assert bench.cancel("a") == ["state"]
    assert bench.send(QueryOrder(order_id="a", account="H1")) == []
    assert (bench.status("a"), bench.exchange.head) == ("filled", head)


def test_strangers_learn_nothing_and_leave_no_trace(bench):
    bench.order("a", "buy", 1, "150.000")
    exchange, head = bench.exchange, bench.exchange.head
    real = exchange.handle(place("b", "buy", 1, account="H1"), RIVAL)
    assert real == exchange.handle(place("b", "buy", 1, account="NONE"), RIVAL)
    assert bench.send(place("b", "buy", 1), MAKER) == ["account"]
    assert bench.send(place("b", "buy", 1, account="MM1"), DEALER) == ["account"]
    assert bench.send(place("b", "buy", 1), User("viewer", Role.VIEW_ONLY)) == ["role"]
    assert bench.send(cash("d", 5), DEALER) == ["role"]
    assert bench.send(place("a", "buy", 1, account="X1"), RIVAL) == ["state"]
    takeover = SaveAccount(details=Account("H1", AccountKind.HOUSE, member="M2"))
    assert bench.send(takeover, RIVAL) == ["account"]
    assert (exchange.head, bench.status("a")) == (head, "working")


def test_market_maker_sees_nothing_of_brokerage(bench):
    bench.order("q", "sell", 5, "150.010", account="MM1")
    bench.order("a", "buy", 1, account="C1")
    assert {event.audience() for event in bench.events(user=MAKER)} == {"MM1"}
    books = bench.exchange.snapshot(MAKER).books
    assert (set(books.ledgers), set(books.orders)) == ({"MM1"}, {"q"})
    assert [fill.account for fill in books.fills.values()] == ["MM1"]


def test_cash_moves_once_and_a_refused_withdrawal_stays_refused(bench):
    assert bench.send(cash("w", -300)) == ["margin"]
    assert bench.send(cash("d", 1000)) == bench.send(cash("d", 7)) == []
    bench.restart()
    assert (bench.send(cash("w", -300)), bench.send(cash("d", 1000))) == (["margin"], [])
    assert bench.send(cash("d", 50, "X1"), RIVAL) == []
    ledgers = bench.exchange.books.ledgers
    assert (ledgers["H1"].cash, ledgers["X1"].cash) == ({"JPY": 1000}, {"JPY": 50})


def test_close_out_declared_twice_offsets_once(bench):
    bench.quote([("150.000", 9)], [("150.010", 9)])
    bench.order("long", "buy", 5, account="H2")
    bench.order("short", "sell", 4, account="H2")
    declare = DeclareCloseOut(id="x", account="H2", symbol=USD_JPY, quantity=2)
    assert bench.send(declare) == bench.send(declare) == []
    assert bench.send(declare.model_copy(update={"id": "y", "quantity": 3})) == ["quantity"]
    position = bench.exchange.books.ledgers["H2"].position(USD_JPY)
    assert (position.long, position.short) == (3, 2)


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (MoveClock(to=tokyo("15T09:59")), "state"),
        (MoveClock(to=tokyo("15T10:00").replace(year=2090)), "state"),
        (SetQuote(symbol=USD_JPY, bids=levels(("150.003", 1))), "tick"),
        (SetQuote(symbol=USD_JPY, asks=levels(("-1", 1))), "price"),
        (SetQuote(symbol="nothing"), "symbol"),
        (Publish(symbol=USD_JPY, margin=-1), "quantity"),
        (Publish(symbol=USD_JPY, swap=10**14), "quantity"),
        (Publish(symbol=USD_JPY, band=(2, 1)), "price-band"),
        (SaveAccount(details=Account("", AccountKind.HOUSE)), "account"),
        (SteerReplay(stop=True), "state"),
    ],
)
def test_senseless_request_is_refused_and_changes_nothing(bench, command, code):
    exchange = bench.exchange
    before = (exchange.head, exchange.serial, exchange.now)
    assert bench.send(command) == [code]
    assert (exchange.head, exchange.serial, exchange.now) == before
