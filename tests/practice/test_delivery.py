from contextlib import closing
from decimal import Decimal

import pytest

from terminal.api.delivery import FileDelivery
from terminal.api.practice import Publish
from terminal.core.accounts import Role, User
from terminal.core.orders import Origin, Side
from terminal.files.eventlog import EventLog
from terminal.practice.history import FORMAT
from terminal.venues.delivery.cases import Standing, cases, gather
from tests.practice.bench import Bench

EURO, KORUNA = "ICE:EUR/USD:2026-12", "ICE:EUR/CZK:2026-12"
OFFICE = User("back-office", Role.BACK_OFFICE)
MEMBER = {"member": "First"}


def hold(bench, account, side, lots, symbol=EURO):
    price = Decimal("1.1" if symbol == EURO else 25)
    bench.exchange.trade(account, symbol, Side(side), lots, price, origin=Origin.BLOCK)
    bench.send(Publish(symbol=symbol, settlement=price))


def file(bench, id="a", user=OFFICE, **terms):
    usual = {"symbol": EURO, "form": "final-position", "long": 5, "short": 2, "details": MEMBER}
    reply = bench.exchange.handle(FileDelivery(id=id, **usual | terms), user)
    return [violation.field for violation in reply.violations]


def standings(bench, symbol):
    filings, books = {}, bench.exchange.books
    for event in bench.events("delivery-filed"):
        gather(filings, event.filing)
    known = cases(books, books.ledgers.values(), filings.values(), bench.exchange.now)
    case = next(each for each in known if each.contract.symbol == symbol)
    return {task.step.form: task.standing for task in case.tasks(bench.exchange.now)}


@pytest.fixture
def bench(venues, tmp_path):
    """Half past ten in New York on the last trading day."""
    with closing(EventLog(tmp_path / "state.sqlite", FORMAT)) as log:
        bench = Bench(venues, "14T12:00", log)
        hold(bench, "C1", "buy", 5)
        hold(bench, "MM1", "sell", 2)
        hold(bench, "H1", "buy", 1, KORUNA)
        bench.go("15T00:30")
        yield bench


def test_form_sent_twice_across_a_restart_is_filed_once(bench):
    assert file(bench) == []
    bench.restart()
    assert file(bench) == []
    assert {event.filing.reference for event in bench.events("delivery-filed")} == {"D1"}
    submission = {"form": "cls-submission", "details": MEMBER | {"cls-bank": "Agent"}}
    assert file(bench, "b", **submission) == []
    bench.restart()
    assert file(bench, "c", **submission) == ["form"]


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"long": 4}, "long"),
        ({"details": {"member": " "}}, "member"),
        ({"details": MEMBER | {"other": "x"}}, "details"),
        ({"form": "commitment"}, "form"),
        ({"form": "cls-submission", "details": MEMBER | {"cls-bank": "Agent"}}, "form"),
        ({"netted": True}, "agreement"),
        ({"netted": True, "agreement": True, "consents": ("H1",)}, "consents"),
        ({"netted": True, "agreement": True, "long": 3, "short": 0}, "long"),
        ({"user": User("other", Role.BACK_OFFICE, "M2")}, "symbol"),
        ({"user": User("some", Role.BACK_OFFICE, accounts=frozenset({"C1"}))}, "account"),
    ],
)
def test_wrong_form_is_refused_and_leaves_no_trace(bench, terms, field):
    assert file(bench, **terms) == [field]
    assert not bench.events("delivery-filed")


def test_dealer_learns_nothing_of_the_market_makers_part(bench):
    file(bench)
    (event,) = bench.events("delivery-filed", User("dealer", Role.DEALER))
    assert [each.account for each in event.filing.held + event.filing.left] == ["C1", "C1"]


def test_trade_after_the_statement_calls_for_a_new_one(bench):
    file(bench)
    assert standings(bench, EURO)["final-position"] is Standing.DONE
    hold(bench, "C1", "buy", 1)
    assert standings(bench, EURO)["final-position"] is Standing.DUE


@pytest.mark.parametrize(
    ("tokyo", "directive", "deposit"),
    [
        ("15T19:00", Standing.OPTIONAL, Standing.DUE),  # 10:00 GMT
        ("15T23:00", Standing.DUE, Standing.DUE),  # 09:00 in New York
        ("15T23:01", Standing.LATE, Standing.LATE),
    ],
)
def test_koruna_buyer_is_late_only_once_both_ways_to_pay_are_missed(
    bench, tokyo, directive, deposit
):
    bench.go(tokyo)
    found = standings(bench, KORUNA)
    assert (found["directive"], found["payment"]) == (directive, deposit)
