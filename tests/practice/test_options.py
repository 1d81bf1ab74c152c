from datetime import date
from decimal import Decimal
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from terminal.api.commands import SaveAccount
from terminal.api.exercise import InstructExercise, SuspendExercise, WithdrawInstruction
from terminal.api.trades import CancelTrade
from terminal.core.accounts import Account, AccountKind, Role, User
from terminal.core.market import Terms
from terminal.files.eventlog import EventLog
from terminal.practice.history import FORMAT
from tests.practice.bench import Bench, tokyo

# January's options expire on Wednesday 30 December.
FUTURE, CHAIN = "JPX:JGB10:2027-03", "JPX:JGB10:2027-01:OPT"
CALL, PUT = "JPX:JGB10:2027-01:C:135.00", "JPX:JGB10:2027-01:P:135.00"


class Options(Bench):
    def __init__(self, venues, at="15T10:00", log=None):
        super().__init__(venues, at, log, symbol=CALL)
        self.ids = count()
        self.send(SaveAccount(details=Account("C2", AccountKind.CUSTOMER, non_resident=True)))
        self.publish(symbol=FUTURE, settlement="135.40")

    def deal(self, account, lots, price="0.50", symbol=CALL):
        """With an outside participant."""
        side, quote = ("buy", "asks") if lots > 0 else ("sell", "bids")
        self.quote(symbol=symbol, **{quote: [(price, abs(lots))]})
        self.order(f"o{self.exchange.head}", side, abs(lots), price, account=account, symbol=symbol)

    def instruct(self, lots, choice="exercise", account="H1", symbol=CALL, id=None, **user):
        id = id or f"i{next(self.ids)}"
        terms = {"account": account, "symbol": symbol, "quantity": lots, "choice": choice}
        return self.send(InstructExercise(id=id, **terms), **user)

    def held(self, account="H1"):
        return {s: p.net for s, p in self.exchange.books.ledgers[account].positions.items()}

    def live(self, account="H1"):
        books = self.exchange.books
        return books.statements(books.ledgers[account], books.marks())["JPY"]


@pytest.fixture
def bench(venues):
    return Options(venues, log=EventLog(None, FORMAT))


@pytest.mark.parametrize(("account", "paid_on"), [("C1", 21), ("C2", 22)])
def test_fridays_premium_is_paid_on_monday_or_by_a_non_resident_on_tuesday(bench, account, paid_on):
    bench.go("18T10:00")
    bench.deal(account, 3)
    bench.go(f"{paid_on}T11:59")
    ledger = bench.exchange.books.ledgers[account]
    (premium,) = bench.exchange.venues["JPX"].premiums(ledger)
    assert (premium.amount, premium.due) == (-1_500_000, tokyo(f"{paid_on}T12:00"))
    close = ledger.statements["JPY"]
    assert (bench.live(account).cash, close.shortfall, close.deadline) == (
        0,
        1_500_000,
        premium.due,
    )
    bench.go(f"{paid_on}T12:00")
    assert bench.live(account).cash == -1_500_000


def test_evening_trade_pays_its_premium_a_day_later(bench):
    bench.go("15T16:00")
    bench.deal("H1", -1)
    bench.go("16T15:10")
    assert bench.live().cash == 0
    bench.go("17T12:00")
    assert bench.live().cash == 500_000


def test_margin_is_nothing_until_published_and_never_falls_on_a_buyer(bench):
    bench.deal("H1", 2)
    bench.deal("C1", -2)
    bench.deal("H2", 2, "135.40", FUTURE)
    assert [bench.live(account).base for account in ("H1", "C1", "H2")] == [0, 0, 0]
    bench.publish(symbol=FUTURE, margin=1_500_000)
    # With the future taken to be at the strike, a rise of 1.50 at a width of 1.25 makes the call
    # (1.5 + √(1.5² + 1.25²)) / 2 = 1.726281.
    assert [bench.live(account).base for account in ("H1", "C1", "H2")] == [0, 2_452_562, 3_000_000]


def test_put_that_protects_a_future_lowers_its_margin_and_a_futures_spread_pays_a_tenth(bench):
    bench.publish(symbol=FUTURE, margin=1_500_000)
    bench.publish(symbol="JPX:JGB10:2027-06", margin=1_500_000)
    for account in ("H1", "C1"):
        bench.deal(account, 1, "135.00", FUTURE)
    bench.deal("H1", 1, "0.50", PUT)
    bench.deal("C1", -1, "134.60", "JPX:JGB10:2027-06")
    assert bench.live("H1").base < 500_000
    assert bench.live("C1").base == 150_000


def test_exercise_gives_futures_at_the_strike_at_once_and_variation_at_the_close(bench):
    bench.deal("H1", 5)
    assert bench.instruct(2, id="a") == bench.instruct(2, id="a") == []
    assert bench.held() == {CALL: 3, FUTURE: 2}
    assert bench.fills()[1:] == [(None, 2, "0.00"), (None, 2, "135.00")]
    bench.go("16T12:00")
    assert bench.live().cash == 2 * 400_000 - 5 * 500_000


@pytest.mark.parametrize("at", ["15T14:00", "15T15:59"])
def test_exercise_withdrawn_in_time_leaves_no_trace_in_money_or_assignment(bench, at):
    bench.deal("H1", 5)
    bench.deal("C1", -5)
    bench.instruct(2, id="a")
    bench.go(at)
    assert bench.send(WithdrawInstruction(id="a", account="H1")) == []
    bench.go("17T12:00")
    assert (bench.held(), bench.held("C1"), bench.live().cash) == (
        {CALL: 5},
        {CALL: -5},
        -2_500_000,
    )


def test_instructions_are_refused_late_on_holidays_and_for_lots_not_held(bench):
    bench.deal("H1", 5)
    assert bench.instruct(6) == bench.instruct(1, account="C1") == ["quantity"]
    assert bench.instruct(1, symbol=FUTURE) == bench.instruct(1, symbol=CHAIN) == ["symbol"]
    assert bench.instruct(1, user=User("other", Role.DEALER, member="M2")) == ["account"]
    assert (bench.instruct(4, "decline"), bench.instruct(2, "decline")) == ([], ["quantity"])
    assert bench.instruct(1, id="a") == []
    bench.go("15T16:00")
    assert bench.instruct(1) == ["session"]
    assert bench.send(WithdrawInstruction(id="a", account="H1")) == ["state"]
    bench.go("19T10:00")
    assert bench.instruct(1) == ["session"]


def test_exercise_waits_while_the_exchange_has_suspended_it(bench):
    bench.deal("H1", 5)
    assert bench.send(SuspendExercise(symbol=FUTURE)) == ["symbol"]
    bench.send(SuspendExercise(symbol=CHAIN))
    assert bench.instruct(1) == ["session"]
    bench.send(SuspendExercise(suspended=False))
    assert bench.instruct(1) == []


def test_assignment_is_shared_at_four_by_largest_remainder_even_after_a_restart(bench):
    bench.deal("H1", 5, symbol=PUT)
    for account, lots in (("C1", -5), ("C2", -3), ("H2", -2)):
        bench.deal(account, lots, symbol=PUT)
    bench.instruct(4, symbol=PUT)
    bench.restart()
    bench.go("15T15:59")
    assert bench.events("options-ended") == []
    bench.go("15T16:00")
    shares = [(e.account, e.quantity, e.fate) for e in bench.events("options-ended")]
    # 2.0, 1.2 and 0.8 lots.
    assert sorted(shares) == [("C1", 2, "assigned"), ("C2", 1, "assigned"), ("H2", 1, "assigned")]
    assert (bench.held(), bench.held("C1")) == ({PUT: 1, FUTURE: -4}, {PUT: -3, FUTURE: 2})


@pytest.mark.parametrize(("price", "lots"), [("135.01", 3), ("135.00", 0), ("134.99", 0)])
def test_expiry_exercises_what_is_in_the_money_and_not_declined(bench, price, lots):
    bench.go("30T10:00")
    bench.order("a", "sell", 5, "0.50", account="C1")
    bench.order("b", "buy", 5, "0.50")
    bench.instruct(2, "decline")
    bench.publish(symbol=FUTURE, settlement=price)
    bench.go("30T15:59")
    assert bench.held() == {CALL: 5}
    bench.restart()
    bench.go("30T16:00")
    expected = ({FUTURE: lots}, {FUTURE: -lots}) if lots else ({}, {})
    assert (bench.held(), bench.held("C1")) == expected
    assert bench.instruct(1, "decline") == ["session"]


def test_outside_holders_exercise_at_expiry_whatever_a_member_declines(bench):
    bench.order("a", "sell", 5, "0.50", account="C1")
    bench.order("b", "buy", 5, "0.50")  # once cancelled, it no longer ties the two together
    assert (
        bench.send(CancelTrade(account="C1", fill_id=next(iter(bench.exchange.books.fills)))) == []
    )
    bench.deal("H1", 5)
    bench.deal("C1", -5)
    bench.instruct(5, "decline")
    bench.go("30T16:00")
    assert (bench.held(), bench.held("C1")) == ({}, {FUTURE: -5})


def test_strikes_are_listed_at_each_close_and_follow_the_future(bench):
    terms = bench.exchange.books.terms
    assert CHAIN not in terms
    bench.publish(symbol="JPX:JGB10:2027-06", settlement="135.00")  # Rule 6: June's underlying
    bench.go("15T15:10")
    assert terms[CHAIN].strikes == tuple(n / 2 for n in range(262, 281))
    assert terms["JPX:JGB10:2027-06:OPT"].strikes == tuple(range(130, 141))
    bench.publish(symbol=FUTURE, settlement="136.40")
    bench.go("16T15:10")
    assert terms[CHAIN].strikes == tuple(n / 2 for n in range(262, 283))


def test_option_that_did_not_trade_settles_by_the_model(bench):
    bench.deal("H1", 1, "0.70")
    bench.go("15T15:10")
    assert bench.exchange.books.settlements[CALL] == Decimal("0.70")
    bench.publish(symbol=FUTURE, settlement="140.00")
    bench.go("16T15:10")
    assert bench.exchange.books.settlements[CALL] == Decimal("5.00")


def test_future_that_expires_halted_is_delivered_and_frees_the_options(venues):
    bench, december = Options(venues, "14T10:00"), "JPX:JGB10:2026-12"
    bench.deal("H1", 2, "135.80", december)
    bench.exchange.publish_terms([Terms(symbol=december, halted=True)])
    bench.go("14T15:10")
    (delivery,) = bench.exchange.books.ledgers["H1"].deliveries
    assert (delivery.on, delivery.pay) == (date(2026, 12, 21), {"JPY": 271_600_000})
    assert not bench.exchange.books.is_halted(venues.contract(CALL))


ACCOUNTS = ("H1", "H2", "C1", "C2", "X1")
STEP = st.tuples(st.permutations(ACCOUNTS), st.sampled_from([CALL, PUT]), st.integers(1, 9))


@settings(max_examples=15)
@given(st.lists(STEP, min_size=1, max_size=6), st.sampled_from(["exercise", "decline"]))
def test_members_who_trade_only_with_each_other_come_out_even(venues, steps, choice):
    bench = Options(venues, "29T10:00")
    for n, ((buyer, seller, *_), symbol, lots) in enumerate(steps):
        bench.order(f"s{n}", "sell", lots, "0.50", account=seller, symbol=symbol)
        bench.order(f"b{n}", "buy", lots, "0.50", account=buyer, symbol=symbol)
        bench.instruct(lots // 2 + 1, choice, buyer, symbol)
    bench.go("30T16:00")
    held = [bench.held(account) for account in ACCOUNTS]
    assert {symbol for each in held for symbol in each} <= {FUTURE}
    assert sum(each.get(FUTURE, 0) for each in held) == 0
    books = bench.exchange.books
    statements = (books.statements(ledger, books.marks()) for ledger in books.ledgers.values())
    assert sum(each["JPY"].equity for each in statements if each) == 0
