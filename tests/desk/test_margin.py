from datetime import date, datetime
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.core import events
from terminal.core.accounts import Account, AccountKind, Closing
from terminal.core.clock import ManualClock
from terminal.core.market import Depth, Terms
from terminal.core.orders import Effect, Fill, OrderRequest, Side
from terminal.desk.explain import Figure, Workings
from terminal.desk.margin import Margin
from terminal.desk.prices import Prices
from terminal.desk.shortfalls import calls
from terminal.venues.books import Books

USDJPY, EURUSD = "TFX:USD/JPY", "TFX:EUR/USD"
MONDAY, NOON = date(2026, 12, 14), datetime.fromisoformat("2026-12-14T12:00+09:00")


class Client:
    """Has 1,000,000 yen. A lot is 10,000 units, and needs 60,000 yen, or 70,000 of EUR/USD."""

    def __init__(self, venues, kind="customer", closing="fifo", **details):
        self.books = Books(venues)
        self.prices = Prices(self.books, ManualClock(NOON), None)
        self.margin = Margin(self.books, self.prices, "JPY")
        account = Account("A", AccountKind(kind), Closing(closing), **details)
        self.tell(events.AccountSaved, details=account)
        terms = Terms(symbol=USDJPY, margin=D(60_000)), Terms(symbol=EURUSD, margin=D(70_000))
        self.tell(events.TermsPublished, terms=terms)
        self.ledger = self.books.ledgers["A"]
        self.deposit(1_000_000)
        self.quote("150.000", "150.010")

    def tell(self, event, **fields):
        self.books.apply(event(at=NOON, **fields))

    def deposit(self, amount, currency="JPY", advanced=False):
        moved = {"currency": currency, "amount": D(amount), "advanced": advanced}
        self.tell(events.CashMoved, account="A", id="c", **moved)

    def quote(self, bid, ask, symbol=USDJPY):
        sides = {"bids": ((D(bid), 100),), "asks": ((D(ask), 100),)}
        self.prices.depths[symbol] = Depth(symbol=symbol, at=NOON, **sides)

    def trade(self, lots, price, symbol=USDJPY):
        terms = {"side": order(lots).side, "quantity": abs(lots), "price": D(price)}
        id = f"T{len(self.books.fills)}"
        fill = Fill(id=id, order_id=None, account="A", symbol=symbol, at=NOON, day=MONDAY, **terms)
        self.tell(events.Traded, fill=fill)

    def work(self, lots):
        ids = {"account": "A", "order_id": "o", "chain": "o", "dealer": "dealer"}
        self.tell(events.OrderAccepted, request=order(lots, price=D(149)), **ids)

    def close(self, price):
        self.tell(events.Settled, venue="TFX", day=MONDAY, prices={USDJPY: D(price)})

    @property
    def workings(self):
        return Workings(self.books, self.ledger, self.margin.statement(self.ledger, "JPY"))

    def loss_cut_price(self, symbol=USDJPY):
        return self.margin.loss_cut_price(self.ledger, self.books.venues.contract(symbol))


def order(lots, **terms):
    side = Side.BUY if lots > 0 else Side.SELL
    return OrderRequest(account="A", symbol=USDJPY, side=side, quantity=abs(lots), **terms)


@pytest.mark.parametrize(("lots", "price"), [(10, "142.995"), (-10, "157.005")])
def test_loss_cut_fires_one_tick_past_a_loss_of_700_000(venues, lots, price):
    client = Client(venues, loss_cut=D("0.5"))
    client.trade(lots, "150.000")
    assert client.loss_cut_price() == D(price)


def test_loss_cut_price_of_a_cross_goes_by_the_yen_rate(venues):
    client = Client(venues, loss_cut=D(1))
    client.quote("149.995", "150.005")
    client.quote("1.1000", "1.1001", EURUSD)
    client.trade(10, "1.1000", EURUSD)
    assert client.loss_cut_price(EURUSD) == D("1.0799")  # 300,000 yen is 2,000 dollars


@pytest.mark.parametrize(("level", "lots"), [(None, [10]), (D(0), [10]), (D(1), [5, -5])])
def test_no_price_fires_without_a_level_or_a_net_position(venues, level, lots):
    client = Client(venues, closing="designated", loss_cut=level)
    for each in lots:
        client.trade(each, "150.000")
    assert client.loss_cut_price() is None


def test_loss_cut_levels_apply_over_the_weekend_too(venues):
    sunday = datetime.fromisoformat("2026-12-13T12:00+09:00")
    client = Client(venues)
    client.trade(1, "150.000")
    assert client.margin.is_watched(client.workings.statement, sunday)


def test_preview_counts_the_add_on_and_nothing_for_an_order_that_nets(venues):
    client = Client(venues, add_on=D("0.25"))
    client.trade(4, "150.000")
    more = client.margin.preview(client.ledger, order(2))
    assert (more.value, more.margin, more.free) == (3_000_200, 150_000, 550_000)
    assert client.margin.added_by(client.ledger, order(-8)) == 0
    assert client.margin.added_by(client.ledger, order(-9)) == 75_000


def test_hedge_and_closing_order_add_no_margin(venues):
    client = Client(venues, closing="designated")
    client.trade(4, "150.000")
    assert client.margin.added_by(client.ledger, order(-4)) == 0
    assert client.margin.added_by(client.ledger, order(9, effect=Effect.CLOSE)) == 0


def test_what_if_fills_then_moves_and_leaves_the_books_alone(venues):
    client = Client(venues)
    client.trade(4, "150.000")
    after = client.margin.what_if(client.ledger, NOON, order(6), {USDJPY: D(-1)})["JPY"]
    assert (after.base, after.unrealised) == (600_000, -100_600)
    assert client.ledger.position(USDJPY).long == 4
    assert client.workings.amount(Figure.OPEN) == 0


def test_days_pnl_starts_again_at_the_close(venues):
    client = Client(venues)
    client.trade(10, "149.000")
    client.close("149.600")
    assert client.margin.day_pnl(client.ledger) == 40_000


def test_total_is_unknown_while_a_currency_has_no_rate(venues):
    margin = Client(venues).margin
    assert margin.total([(D(5), "JPY"), (D(1000), "USD")]) == 150_010
    assert margin.total([(D(5), "JPY"), (D(1), "SEK")]) is None


def test_order_margin_opens_to_lots_rate_and_add_on(venues):
    client = Client(venues, add_on=D("0.25"))
    client.trade(4, "150.000")
    client.work(2)
    steps = client.workings.steps(Figure.ORDER_MARGIN)
    assert [(str(s.working), s.amount) for s in steps] == [
        ("60,000 × 6, if every live order filled", 360_000),
        ("360,000 × 25%", 90_000),
    ]


@pytest.mark.parametrize(
    ("details", "exempt"), [({}, False), ({"professional": True}, True), ({"kind": "house"}, True)]
)
def test_only_an_ordinary_customer_needs_order_margin(venues, details, exempt):
    client = Client(venues, **details)
    client.trade(1, "150.000")
    assert client.workings.is_exempt is exempt


@given(
    trades=st.lists(
        st.tuples(st.integers(-20, 20).filter(bool), st.integers(140, 160)), max_size=6
    ),
    working=st.integers(-20, 20).filter(bool),
    closing=st.sampled_from(["fifo", "designated"]),
    add_on=st.sampled_from([D(0), D("0.3")]),
)
def test_every_sum_shown_reaches_the_figure_that_the_gate_uses(
    venues, trades, working, closing, add_on
):
    client = Client(venues, closing=closing, add_on=add_on)
    for lots, price in trades:
        client.trade(lots, price)
    client.work(working)
    amount, statement = client.workings.amount, client.workings.statement
    assert amount(Figure.EQUITY) == statement.equity
    assert amount(Figure.BASE) == statement.base
    assert amount(Figure.OPEN) + amount(Figure.CLOSED) == statement.equity - 1_000_000
    assert amount(Figure.REQUIRED) == statement.required
    assert amount(Figure.SHORTFALL) == statement.shortfall
    assert amount(Figure.ORDER_MARGIN) == client.margin.order_margin(client.ledger, "JPY")
    assert amount(Figure.WITHDRAWABLE) == client.margin.withdrawable(client.ledger, "JPY")


def test_deposit_pays_a_shortfall_and_an_advance_only_covers_it(venues):
    client = Client(venues)
    client.trade(10, "150.000")
    client.close("144.000")  # needs 600,000, and has lost 600,000
    client.deposit(50_000)
    client.deposit(100_000, advanced=True)
    (call,) = calls(client.ledger)
    assert (call.owed, call.uncovered) == (150_000, 50_000)
    assert call.deadline == datetime.fromisoformat("2026-12-16T10:00+09:00")
    client.deposit(150_000)
    assert calls(client.ledger) == []


def test_closed_gain_that_settles_does_not_pay_a_shortfall_twice(venues):
    client = Client(venues)
    client.trade(11, "150.000")
    client.trade(-1, "155.000")
    client.close("144.000")
    client.tell(events.PaymentsMade, venue="TFX", day=date(2026, 12, 16))
    assert client.ledger.cash["JPY"] == 1_050_000
    assert [call.owed for call in calls(client.ledger)] == [150_000]
