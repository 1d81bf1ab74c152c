from dataclasses import replace
from decimal import Decimal

import pytest

from terminal.api.blocks import SteerBlocks
from terminal.api.correction_rules import last_close
from terminal.api.corrections import ApplyForCorrection, CorrectionTerms, Mistake, Trade
from terminal.core.accounts import Role, User
from terminal.core.orders import Side
from tests.practice.bench import USD_JPY, Bench, tokyo

BACK_OFFICE = User("back-office", Role.BACK_OFFICE)
BOUGHT = Trade(account="C1", symbol=USD_JPY, side=Side.BUY, quantity=10, price=Decimal("150.010"))


@pytest.fixture
def bench(venues):
    """C1 has bought 10 lots at 150.010, in fill T1."""
    bench = Bench(venues)
    bench.quote([("150.000", 100)], [("150.010", 100)])
    bench.order("a", "buy", 10, account="C1")
    return bench


def correction(mistake, id="e", house="H1", reason="Misheard", **right):
    terms = CorrectionTerms(
        mistake=mistake,
        fill_id=None if mistake is Mistake.MISSED else "T1",
        right=replace(BOUGHT, **right),
        house=house,
        reason=reason,
    )
    return ApplyForCorrection(id=id, terms=terms)


def nets(bench):
    return [bench.exchange.books.ledgers[a].position(USD_JPY).net for a in ("C1", "H1", "H2")]


def statuses(bench):
    return [event.correction.status for event in bench.events("correction-reported")]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (correction(Mistake.ACCOUNT, account="H2", house=""), [0, 0, 10]),
        (correction(Mistake.SIDE, side=Side.SELL), [-10, 20, 0]),
        (correction(Mistake.QUANTITY, quantity=1), [1, 9, 0]),
        (correction(Mistake.MISSED, quantity=5), [15, -5, 0]),
    ],
)
def test_correction_moves_lots_once_and_leaves_the_firm_ten_long(bench, command, expected):
    assert bench.send(command, BACK_OFFICE) == bench.send(command, BACK_OFFICE) == []
    assert nets(bench) == expected


def test_firm_bears_the_cost_of_a_wrong_price(bench):
    assert bench.send(correction(Mistake.PRICE, price=Decimal("149.910"))) == []
    ledgers = bench.exchange.books.ledgers
    assert ledgers["C1"].position(USD_JPY).average(Side.BUY) == Decimal("149.910")
    assert [record.pnl.total for record in ledgers["H1"].realised] == [-10_000]  # 0.1 × 100,000


def test_price_far_from_the_fill_is_disapproved(bench):
    bench.send(correction(Mistake.PRICE, price=Decimal(140)))
    assert (statuses(bench), nets(bench)) == (["pending", "disapproved"], [10, 0, 0])


def test_application_in_the_last_second_is_booked_before_the_settlement(bench):
    bench.send(SteerBlocks(review_seconds=60))
    bench.go("16T06:54:59")
    assert bench.send(correction(Mistake.ACCOUNT, account="H2")) == []
    bench.go("16T07:30")
    ledgers = bench.exchange.books.ledgers
    assert [line.long for line in ledgers["H2"].statements["JPY"].lines] == [10]
    assert nets(bench) == [0, 0, 10]


@pytest.mark.parametrize("at", ["16T06:55", "16T10:00"])
def test_application_after_the_close_is_too_late(bench, at):
    bench.go(at)
    assert bench.send(correction(Mistake.ACCOUNT, account="H2")) == ["session"]


def test_two_applications_for_one_fill_correct_it_once(bench):
    bench.send(SteerBlocks(review_seconds=2))
    for id in "ab":
        assert bench.send(correction(Mistake.ACCOUNT, id, account="H2")) == []
    bench.go("15T10:01")
    assert (statuses(bench)[2:], nets(bench)) == (["approved", "disapproved"], [0, 0, 10])


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (correction(Mistake.SIDE), "state"),
        (correction(Mistake.SIDE, side=Side.SELL, reason=" "), "state"),
        (correction(Mistake.PRICE, price=Decimal("150.011")), "tick"),
        (correction(Mistake.QUANTITY, quantity=0), "quantity"),
        (correction(Mistake.QUANTITY, quantity=1, house="C1"), "account"),
        (correction(Mistake.ACCOUNT, account="MM1"), "account"),
        (correction(Mistake.ACCOUNT, account="X1"), "account"),
    ],
)
def test_faulty_application_is_handed_back(bench, command, code):
    assert bench.send(command, BACK_OFFICE) == [code]
    assert statuses(bench) == []


def test_deadline_of_a_day_with_breaks_is_its_last_close(venues):
    evening, future = tokyo("14T16:00"), venues.contract("JPX:JGB10:2027-03")
    assert last_close(venues, future, tokyo("15T00:00").date(), evening) == tokyo("15T15:00")
