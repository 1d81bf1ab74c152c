from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from terminal.api.block_rules import fair_range
from terminal.api.blocks import (
    AnswerBlock,
    ApplyForBlock,
    BlockTerms,
    Capacity,
    InviteBlock,
    Member,
    MembersListed,
    Party,
    QueryBlock,
    SteerBlocks,
)
from terminal.core.accounts import Role, User
from terminal.core.market import Terms
from terminal.core.orders import Effect, Origin
from terminal.files.eventlog import EventLog
from terminal.practice.history import FORMAT
from tests.practice.bench import USD_JPY, Bench, tokyo

DEALER, OTHER = User("dealer", Role.DEALER), User("m2-dealer", Role.DEALER, "M2")
H1 = Party(member="M1", account="H1", capacity=Capacity.HOUSE)
C1 = Party(member="M1", account="C1", capacity=Capacity.CUSTOMER)
X1 = Party(member="M2", account="X1", capacity=Capacity.HOUSE)


def application(id="a", price="150.005", **changes):
    terms = BlockTerms(
        symbol=USD_JPY,
        price=Decimal(price),
        quantity=500,
        buyer=H1,
        seller=X1,
        applicant="M1",
        consent=True,
    )
    return ApplyForBlock(id=id, terms=replace(terms, **changes))


@pytest.fixture
def bench(venues):
    bench = Bench(venues, log=EventLog(None, FORMAT))
    bench.quote([("150.000", 10)], [("150.010", 10)])
    yield bench
    bench.log.close()


def latest(bench, user=DEALER):
    return bench.events("block-reported", user)[-1].block


def nets(bench, *accounts):
    return [bench.exchange.books.ledgers[a].position(USD_JPY).net for a in accounts]


def test_block_within_one_member_is_booked_once_however_often_it_is_sent(bench):
    for _ in range(2):
        assert bench.send(application(seller=C1, consent=False), DEALER) == []
    assert nets(bench, "H1", "C1") == [500, -500]
    assert (latest(bench).status, latest(bench).deadline) == ("approved", None)
    assert {fill.origin for fill in bench.exchange.books.fills.values()} == {Origin.BLOCK}
    assert (bench.depth().last, bench.depth().volume) == (None, 0)


def test_block_is_pending_and_unknown_to_the_counterparty_until_the_review_ends(bench):
    bench.send(SteerBlocks(review_seconds=2))
    bench.send(application(), DEALER)
    assert latest(bench).status == "pending"
    assert bench.events("block-reported", OTHER) == []
    bench.restart()
    bench.go("15T10:00:05")
    block = latest(bench, OTHER)
    assert (block.approved_at, block.deadline) == (tokyo("15T10:00:02"), tokyo("15T10:10:02"))
    assert (block.terms.buyer, block.id, block.dealer) == (Party(member="M1"), "", "")
    assert nets(bench, "H1", "X1") == [500, -500]


@pytest.mark.parametrize(
    ("at", "changes", "code"),
    [
        ("15T10:01", {"quantity": 499}, "block-minimum"),
        ("15T10:01", {"price": "150.003"}, "tick"),
        ("15T10:01", {"price": "154.510"}, "price-band"),  # 150.005 × 1.03 is 154.50515
        ("16T05:55", {}, "block-window"),
        ("19T12:00", {}, "block-window"),
    ],
)
def test_block_that_breaks_a_rule_is_disapproved_with_its_reason(bench, at, changes, code):
    bench.go(at)
    assert bench.send(application(**changes), DEALER) == []
    assert latest(bench).status == "disapproved"
    assert [violation.code for violation in latest(bench).violations] == [code]
    assert not bench.exchange.books.fills


@pytest.mark.parametrize("changes", [{"consent": False}, {"seller": H1}, {"buyer": X1}])
def test_form_without_consent_or_two_proper_sides_is_handed_back(bench, changes):
    assert bench.send(application(**changes), DEALER) == ["account"]
    assert bench.events("block-reported") == []


def test_another_members_account_is_not_told_from_one_that_does_not_exist(bench):
    words = []
    for id, seller in (
        ("a", replace(X1, capacity=Capacity.CUSTOMER)),
        ("b", replace(X1, account="X9")),
    ):
        assert bench.send(application(id, seller=seller), DEALER) == []
        words.append([(v.code, v.message.template) for v in latest(bench).violations])
    assert words[0] == words[1] != []


def test_market_maker_is_not_told_the_customer_on_the_other_side(bench):
    bench.send(application(buyer=replace(H1, account="MM1"), seller=C1))
    seen = bench.events("block-reported", User("maker", Role.MARKET_MAKER))
    assert {event.block.terms.seller for event in seen} == {Party(member="M1")}


def test_suspension_and_halt_each_stop_blocks(bench):
    bench.send(SteerBlocks(suspended=True))
    bench.send(application("a"), DEALER)
    assert "suspended" in str(latest(bench).violations[0])
    bench.order("book", "buy", 1)
    bench.send(SteerBlocks(suspended=False))
    bench.exchange.publish_terms([Terms(symbol=USD_JPY, halted=True)])
    bench.send(application("b"), DEALER)
    assert "halted" in str(latest(bench).violations[0])
    assert nets(bench, "H1", "X1") == [1, 0]


def test_block_with_no_notice_by_the_close_is_deemed_disapproved(bench):
    bench.send(SteerBlocks(review_seconds=86_400))
    bench.send(application(), DEALER)
    bench.go("16T06:54:59")
    assert latest(bench).status == "pending"
    bench.go("16T06:55")
    assert "deemed disapproved" in str(latest(bench).violations[0])
    assert latest(bench).violations[0].rule == "TFX Enforcement Regulations 6-2(5)"


def test_objection_in_the_last_second_restores_the_lots_that_the_block_closed(bench):
    bench.send(application("first", buyer=C1, seller=replace(H1, account="H2")), DEALER)
    closing = replace(H1, account="H2", effect=Effect.CLOSE)
    bench.send(application("second", buyer=closing), DEALER)
    assert nets(bench, "H2", "X1") == [0, -500]
    bench.go("15T10:09:59")
    objection = AnswerBlock(reference="B2", objection="We agreed 150.010")
    assert bench.send(objection, DEALER) == ["state"]
    assert bench.send(objection, OTHER) == bench.send(objection, OTHER) == []
    assert nets(bench, "H2", "X1") == [-500, 0]
    assert (latest(bench).status, latest(bench).objection) == ("reversed", "We agreed 150.010")
    assert [event.reference for event in bench.events("block-retracted")] == ["B2"]


def test_ten_minutes_of_silence_confirm(bench):
    bench.send(application(), DEALER)
    bench.go("15T10:10")
    assert (latest(bench).status, latest(bench).answered_by) == ("confirmed", "")
    assert bench.send(AnswerBlock(reference="B1", objection="Late"), OTHER) == ["state"]
    assert nets(bench, "H1", "X1") == [500, -500]


def test_application_that_arrives_after_the_query_about_it_cannot_trade(bench):
    assert bench.send(QueryBlock(id="a", account="H1"), DEALER) == ["state"]
    assert bench.send(application("a"), DEALER) == ["state"]
    assert not bench.exchange.books.fills


def test_practice_member_applies_on_request_and_confirms_only_our_blocks_by_itself(bench):
    listed = MembersListed(at=bench.exchange.now, members=(Member("M2", "Second", "X1"),))
    bench.exchange.emit(listed)
    bench.send(SteerBlocks(confirm_seconds=15))
    bench.send(application(), DEALER)
    assert bench.send(InviteBlock(id="i", account="C1", symbol=USD_JPY), DEALER) == []
    bench.go("15T10:01")
    statuses = {e.block.reference: e.block.status for e in bench.events("block-reported", DEALER)}
    assert statuses == {"B1": "confirmed", "B2": "approved"}
    assert nets(bench, "H1", "C1", "X1") == [500, 500, -1000]


@settings(derandomize=True, max_examples=100)
@given(half_ticks=st.integers(2, 80_000), tolerance=st.decimals(0, 10, places=2))
def test_fair_range_is_on_the_tick_and_holds_the_market(venues, half_ticks, tolerance):
    market, tick = half_ticks * Decimal("0.0025"), Decimal("0.005")
    low, high = fair_range(venues.contract(USD_JPY), market, tolerance)
    assert low <= market <= high
    assert low % tick == high % tick == 0
    assert low - tick < market * (100 - tolerance) / 100
    assert high + tick > market * (100 + tolerance) / 100
    assert max(market - low, high - market) <= max(market * tolerance / 100, tick / 2)
