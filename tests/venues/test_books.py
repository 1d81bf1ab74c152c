from copy import deepcopy
from decimal import Decimal
from itertools import permutations

import pytest

from terminal.core import events
from terminal.core.market import Depth
from terminal.core.orders import Order, Side
from terminal.core.text import Message
from terminal.venues.books import Books

SYMBOL = "TFX:USD/JPY"


@pytest.fixture
def sent(diary):
    """An account that has sent order `a`, to buy ten, and heard nothing yet."""
    a = diary()
    a.books.add(Order(id="a", chain="a", request=a.request(10), dealer="dealer", at=a.noon))
    return a


def pending(books):
    return books.pending("A", SYMBOL, Side.BUY)


@pytest.mark.parametrize(
    "news", list(permutations(["accepted", "filled", "cancelled"])), ids="-".join
)
def test_news_in_any_order_ends_the_same(sent, news):
    tell = {
        "accepted": lambda: sent.accept("a", 10),
        "filled": lambda: sent.trade(4, 150, order_id="a"),
        "cancelled": lambda: sent.tell(events.OrderCancelled, account="A", order_id="a", filled=4),
    }
    for item in news:
        tell[item]()
    order = sent.books.orders["a"]
    assert (order.status, order.filled, sent.lots()) == ("cancelled", 4, [(4, 150)])
    assert (pending(sent.books), sent.books.live_orders("A")) == (0, [])


def test_fill_reported_twice_is_booked_once(sent):
    sent.tell(events.Traded, fill=sent.trade(4, 150, order_id="a"))
    assert (sent.lots(), pending(sent.books)) == ([(4, 150)], 6)


def test_order_reduced_to_what_has_filled_is_filled(sent):
    sent.trade(4, 150, order_id="a")
    sent.tell(events.OrderReduced, account="A", order_id="a", quantity=4)
    assert (sent.books.orders["a"].status, pending(sent.books)) == ("filled", 0)


def test_another_terminals_order_is_adopted(sent):
    sent.accept("b", 3)
    assert (sent.books.orders["b"].status, pending(sent.books)) == ("working", 13)


def test_notice_changes_nothing(sent):
    before = deepcopy(sent.books.image)
    sent.tell(events.Announced, text=Message("Order a is cancelled."))
    assert sent.books.image == before


def test_books_come_back_from_their_image(sent):
    sent.trade(4, 150, order_id="a")
    again = Books(sent.books.venues, deepcopy(sent.books.image))
    assert (pending(again), list(again.live)) == (6, ["a"])


def test_long_is_valued_at_the_bid_and_short_at_the_offer(diary):
    a = diary("designated")
    a.trade(1, 150)
    a.trade(-1, 150)
    depth = Depth(symbol=SYMBOL, at=a.noon, bids=((Decimal(151), 1),), asks=((Decimal(152), 1),))
    live = a.books.statements(a.ledger, a.books.marks({SYMBOL: depth}))["JPY"]
    assert live.unrealised == 10_000 - 20_000
