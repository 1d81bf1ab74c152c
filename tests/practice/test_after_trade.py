"""A lot at 0.50 costs 500,000 yen: 100 million of face value, priced for each 100."""

import random
from dataclasses import replace
from decimal import Decimal

import pytest

from terminal.api.commands import MoveCash, SaveAccount
from terminal.api.corrections import ApplyForCorrection, CorrectionTerms, Mistake, Trade
from terminal.api.exercise import Choice, InstructExercise
from terminal.api.giveups import AgreementTerms, AnswerGiveUp, GiveUpTrade, SignAgreement
from terminal.api.trades import CancelTrade, ConfirmTrades, GiveEffect
from terminal.core.accounts import Account, AccountKind, Closing, Role, User
from terminal.core.orders import Effect, Side
from terminal.desk.shortfalls import calls
from terminal.files.eventlog import EventLog
from terminal.practice.history import FORMAT
from tests.practice.bench import Bench, tokyo

FUTURE, CALL, HIGHER = (f"JPX:JGB10:2027-03{x}" for x in ("", ":C:135.00", ":C:136.00"))
SPREAD = "JPX:JGB10:S:+1*2027-03:C:135.00/-1*2027-03:C:136.00"
FIRST, SECOND = (User(f"boss-{m}", Role.SUPERVISOR, m) for m in ("M1", "M2"))


def terms(account, clearing="X2"):
    return AgreementTerms(
        executing_member="M1",
        executing_account=account,
        clearing_member="M2",
        clearing_account=clearing,
        payment="Monthly",
        failure="It stays",
    )


class Desk(Bench):
    """C1 and H2 may give up to X2, a non-resident customer of the second member."""

    def __init__(self, venues, at="15T10:00", log=None, symbol=CALL, closing=Closing.DESIGNATED):
        super().__init__(venues, at, log, symbol)
        self.serial = 0
        taker = Account("X2", AccountKind.CUSTOMER, closing, member="M2", non_resident=True)
        assert self.send(SaveAccount(details=taker)) == []
        for account in ("C1", "H2"):
            assert self.sign(terms(account), FIRST) == self.sign(terms(account), SECOND) == []
        self.publish(settlement=Decimal("0.50"))
        self.publish(symbol=FUTURE, settlement=Decimal("135.00"), margin=Decimal(1_000_000))

    def id(self):
        self.serial += 1
        return f"id{self.serial}"

    def sign(self, agreed, user, end=False):
        account = agreed.sides[user.member]
        return self.send(SignAgreement(id=self.id(), account=account, terms=agreed, end=end), user)

    def trade(self, side, lots, price="0.50", account="C1", **more):
        other = [(price, lots)]
        self.quote(*([(), other] if side == "buy" else [other, ()]), symbol=more.get("symbol"))
        self.order(self.id(), side, lots, price, account=account, **more)
        return list(self.exchange.books.fills.values())[-1]

    def give(self, fill, to="X2"):
        command = GiveUpTrade(
            id=self.id(), account=fill.account, fill_id=fill.id, clearing_account=to
        )
        return self.send(command, FIRST)

    def answer(self, accept=True, reference="G1", user=SECOND):
        return self.send(AnswerGiveUp(account="X2", reference=reference, accept=accept), user)

    def mark(self, fill, effect=Effect.CLOSE):
        return self.send(
            GiveEffect(id=self.id(), account=fill.account, fill_id=fill.id, effect=effect)
        )

    def void(self, fill):
        return self.send(CancelTrade(account=fill.account, fill_id=fill.id))

    def ledger(self, account):
        return self.exchange.books.ledgers[account]

    def held(self, account, symbol=None):
        position = self.ledger(account).position(symbol or self.symbol)
        return position.long, position.short

    def premiums(self, account):
        return [
            (p.amount, p.due) for p in self.exchange.venues["JPX"].premiums(self.ledger(account))
        ]

    def statuses(self):
        return [e.give_up.status for e in self.events("give-up-reported", FIRST)]


@pytest.fixture
def desk(venues):
    return Desk(venues, log=EventLog(None, FORMAT))


@pytest.mark.parametrize("at", ["15T14:00", "15T15:10", "15T15:59"])
def test_take_up_moves_the_trade_and_its_premium_once_before_or_after_the_close(desk, at):
    fill = desk.trade("buy", 5)
    desk.go(at)
    assert desk.give(fill) == []
    assert desk.give(fill) == ["state"]
    assert (desk.held("C1"), desk.held("X2")) == ((5, 0), (0, 0))
    desk.restart()
    assert desk.answer(user=FIRST) == ["state"]
    assert desk.answer() == desk.answer() == []
    assert desk.answer(accept=False) == ["state"]
    desk.restart()
    assert (desk.held("C1"), desk.held("X2")) == ((0, 0), (5, 0))
    assert desk.premiums("C1") == []
    assert desk.premiums("X2") == [(-2_500_000, tokyo("17T12:00"))]
    desk.go("16T12:00")
    assert calls(desk.ledger("C1")) == []
    assert [(c.owed, c.deadline) for c in calls(desk.ledger("X2"))] == [
        (2_500_000, tokyo("17T12:00"))
    ]
    desk.go("17T12:00")
    assert [desk.ledger(x).cash.get("JPY", 0) for x in ("C1", "X2")] == [0, -2_500_000]


def test_silence_until_the_deadline_is_a_rejection(desk):
    assert desk.give(desk.trade("buy", 5)) == []
    desk.go("15T16:14:59")
    assert desk.statuses() == ["pending"]
    desk.go("15T16:15")
    assert desk.statuses() == ["pending", "lapsed"]
    assert desk.answer() == ["state"]
    assert (desk.held("C1"), desk.held("X2")) == ((5, 0), (0, 0))


def test_rejected_trade_can_be_offered_again_until_four(desk):
    fill = desk.trade("sell", 2)
    assert desk.give(fill) == desk.answer(accept=False) == desk.give(fill) == []
    assert desk.answer(accept=False, reference="G2") == []
    desk.go("15T16:00")
    assert desk.give(fill) == ["session"]


def test_evening_trade_has_until_four_on_the_next_business_day(venues):
    desk = Desk(venues, "18T16:00")  # a Friday
    fill = desk.trade("buy", 1)
    desk.go("21T15:59")
    assert desk.give(fill) == desk.answer() == []
    assert desk.premiums("X2") == [(-500_000, tokyo("23T12:00"))]


def test_nothing_is_given_up_after_its_option_has_expired(venues):
    desk = Desk(venues, "30T10:00", symbol="JPX:JGB10:2027-01:C:135.00")
    assert desk.give(desk.trade("buy", 1)) == []
    desk.go("30T16:00")
    assert desk.statuses() == ["pending", "lapsed"]


def test_give_up_needs_an_agreement_that_both_members_have_filed(desk):
    fill, agreed = desk.trade("buy", 1, account="H1"), terms("H1", "X1")
    assert desk.sign(agreed, FIRST) == []
    assert desk.give(fill, "X1") == ["account"]
    assert desk.sign(replace(agreed, fee=Decimal(9)), SECOND) == []
    assert desk.give(fill, "X1") == ["account"]
    assert desk.sign(replace(agreed, fee=Decimal(9)), FIRST) == []
    assert desk.sign(agreed, FIRST) == ["state"]
    assert desk.give(fill, "X1") == []
    assert desk.sign(replace(agreed, fee=Decimal(9)), SECOND, end=True) == []
    assert desk.give(desk.trade("buy", 1, account="H1"), "X1") == ["account"]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"fee": Decimal(-1)}, "price"),
        ({"failure": " "}, "state"),
        ({"clearing_account": ""}, "account"),
    ],
)
def test_agreement_must_say_what_rule_51_2_asks(desk, change, code):
    assert desk.sign(replace(terms("H1"), **change), FIRST) == [code]


def test_futures_exercised_lots_and_taken_up_trades_are_not_given_up(desk):
    assert desk.give(desk.trade("buy", 1, "135.00", symbol=FUTURE)) == ["state"]
    fill = desk.trade("buy", 2)
    assert desk.give(fill) == []
    exercise = InstructExercise(
        id="E", account="C1", symbol=CALL, quantity=1, choice=Choice.EXERCISE
    )
    assert desk.send(exercise) == []
    assert desk.answer() == ["quantity"]
    assert desk.give(desk.trade("buy", 1)) == desk.answer(reference="G2") == []
    taken = list(desk.exchange.books.fills.values())[-1]
    again = GiveUpTrade(id="again", account="X2", fill_id=taken.id, clearing_account="C1")
    assert "state" in desk.send(again, SECOND)


@pytest.mark.parametrize("at", ["15T10:30", "15T16:29"])
def test_trade_opens_unless_marked_to_close_in_time(desk, at):
    desk.trade("buy", 5, account="H2")
    sale = desk.trade("sell", 3, "0.60", account="H2")
    assert desk.held("H2") == (5, 3)
    desk.go(at)
    assert desk.mark(sale) == desk.mark(sale, Effect.OPEN) == desk.mark(sale) == []
    desk.restart()
    assert desk.held("H2") == (2, 0)
    assert desk.premiums("H2") == [(-700_000, tokyo("16T12:00"))]
    desk.go("15T16:30")
    assert desk.mark(sale, Effect.OPEN) == ["session"]
    lines = desk.ledger("H2").statements["JPY"].lines
    assert [(x.long, x.short, x.realised) for x in lines if x.symbol == CALL] == [(2, 0, 300_000)]


def test_trade_closes_only_what_was_open_when_it_was_made(desk):
    first = desk.trade("buy", 2, account="H2")
    assert desk.mark(desk.trade("sell", 3, account="H2")) == desk.mark(first) == ["quantity"]
    assert desk.mark(desk.trade("buy", 1)) == ["account"]


def test_taker_marks_a_taken_up_trade_to_close_after_the_close(desk):
    desk.trade("buy", 2, account="X2")
    fill = desk.trade("sell", 2)
    desk.go("15T15:45")
    assert desk.give(fill) == desk.answer() == []
    assert desk.held("X2") == (2, 2)
    assert desk.mark(list(desk.exchange.books.fills.values())[-1]) == []
    assert desk.held("X2") == (0, 0)


def test_confirmation_is_recorded_once_and_only_for_own_trades(desk):
    command = ConfirmTrades(account="C1", fills=(desk.trade("buy", 1).id,))
    assert desk.send(command, SECOND) == ["account"]
    assert desk.send(command, FIRST) == []
    desk.restart()
    assert desk.send(command, FIRST) == []
    assert [event.by for event in desk.events("trades-confirmed")] == ["boss-M1"]


@pytest.mark.parametrize("at", ["15T10:30", "15T15:45"])
def test_cancelled_trade_is_nullified_on_both_sides_and_its_order_stays_filled(desk, at):
    kept = desk.trade("buy", 1)
    desk.order("ask", "sell", 4, "0.50", account="X1")
    desk.order("bid", "buy", 4, "0.50", account="C1")
    fill = next(f for f in desk.exchange.books.fills.values() if f.order_id == "bid")
    assert desk.give(fill) == []
    desk.go(at)
    desk.restart()
    assert desk.void(fill) == []
    assert desk.void(fill) == ["state"]
    assert (desk.held("C1"), desk.held("X1")) == ((kept.quantity, 0), (0, 0))
    assert (desk.premiums("C1"), desk.premiums("X1")) == ([(-500_000, tokyo("16T12:00"))], [])
    assert (desk.status("bid"), desk.statuses()) == ("filled", ["pending", "void"])


def test_cancellation_follows_a_trade_to_the_member_that_took_it_up(desk):
    assert desk.give(desk.trade("buy", 3)) == desk.answer() == []
    assert desk.void(list(desk.exchange.books.fills.values())[-1]) == []
    assert desk.held("C1") == desk.held("X2") == (0, 0)


def test_cancelling_a_leg_cancels_the_strategy_and_the_orders_that_it_traded_with(desk):
    desk.order("low", "sell", 2, "0.50", account="X1")
    desk.order("high", "buy", 2, "0.20", account="H1", symbol=HIGHER)
    desk.order("spread", "buy", 2, "0.30", account="C1", symbol=SPREAD)
    leg = next(f for f in desk.exchange.books.fills.values() if f.origin == "strategy")
    desk.trade("buy", 1, account="H2")
    assert desk.void(leg) == []
    ledgers = desk.exchange.books.ledgers
    assert {id: list(x.positions) for id, x in ledgers.items() if x.positions} == {"H2": [CALL]}


def test_margin_published_for_a_series_is_the_least_that_its_writer_needs(desk):
    desk.trade("sell", 2)
    desk.publish(margin=Decimal(9_000_000))
    books = desk.exchange.books
    assert books.statements(desk.ledger("C1"), books.marks())["JPY"].base == 18_000_000


def correction(account, symbol, price):
    right = Trade(account=account, symbol=symbol, side=Side.BUY, quantity=2, price=Decimal(price))
    missed = CorrectionTerms(mistake=Mistake.MISSED, right=right, house="H1", reason="Mislaid")
    return ApplyForCorrection(id=f"{account}{price}", terms=missed)


def test_rule_29_makes_good_a_customers_strategy_as_principal_even_in_the_lunch_break(desk):
    desk.quote([("0.49", 1)], [("0.51", 1)])
    desk.quote([("0.19", 1)], [("0.21", 1)], symbol=HIGHER)
    desk.go("15T11:30")
    assert desk.send(correction("H2", SPREAD, "0.30")) == ["account"]
    assert desk.send(correction("C1", SPREAD, "0.90")) == []
    assert desk.send(correction("C1", SPREAD, "0.30")) == []
    desk.go("15T11:31")
    assert [e.correction.status for e in desk.events("correction-reported")].count("approved") == 1
    assert [desk.held(a, s) for a in ("C1", "H1") for s in (CALL, HIGHER)] == [
        (2, 0),
        (0, 2),
        (0, 2),
        (2, 0),
    ]
    assert desk.premiums("C1") == [(-600_000, tokyo("16T12:00"))]
    leg = next(f for f in desk.exchange.books.fills.values() if f.symbol == CALL)
    assert desk.give(leg) == []  # Rule 33.1, Note 1


@pytest.mark.parametrize("seed", range(12))
def test_books_end_the_same_whether_changes_come_before_the_close_or_after(venues, seed):
    def play(late):
        dice = random.Random(seed)
        desk = Desk(venues, "14T10:00", closing=dice.choice(list(Closing)))
        assert (
            desk.send(MoveCash(id="D", account="C1", currency="JPY", amount=Decimal(10**6))) == []
        )

        def trade(count):
            return [
                desk.trade(
                    dice.choice(["buy", "sell"]),
                    dice.randint(1, 4),
                    f"0.{dice.randint(40, 60)}",
                    dice.choice(["C1", "H2", "X2"]),
                )
                for _ in range(count)
            ]

        def change():
            answers = []
            for fill, step in steps:
                if step == "give" and not desk.give(fill):
                    answers += desk.answer(reference=desk.events()[-1].give_up.reference)
                answers += desk.void(fill) if step == "void" else []
            return answers

        trade(3)
        desk.go("15T10:00")
        fills = trade(6)
        for fill in dice.sample(fills, 3):
            desk.mark(fill)
        steps = [(fill, dice.choice(["give", "give", "void"])) for fill in dice.sample(fills, 3)]
        assert late or change() == []
        desk.go("15T15:40")
        trade(3)
        desk.trade("buy", 1, "135.10", symbol=FUTURE)
        assert not late or change() == []
        seen = []
        for at in ("15T17:00", "16T12:00", "17T16:00"):
            desk.go(at)
            for ledger in map(desk.ledger, ("C1", "H2", "X2")):
                lots = [(x.side, x.quantity, x.price, x.day) for x in ledger.position(CALL).lots]
                seen += [lots, desk.premiums(ledger.account.id), calls(ledger)]
                seen += [
                    ledger.cash.get("JPY", 0),
                    [s.required for s in ledger.statements.values() if s.required],
                ]
        return seen

    assert play(late=True) == play(late=False)
