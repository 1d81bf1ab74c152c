import json
from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from terminal.core import events
from terminal.core.accounts import AccountKind
from terminal.core.orders import Duration, OrderType, Origin, Side
from terminal.desk.audit import index
from terminal.desk.audit.index import index_path, search
from terminal.desk.audit.progress import Progress, StoppedError
from terminal.desk.audit.query import Query, read_record
from terminal.desk.audit.reader import reading
from terminal.desk.audit.rows import Topic, as_json
from terminal.desk.limits import Limit, Measure, Mode
from tests.desk.audit.journals import journal, opened, orders, tamper, traded
from tests.desk.rig import TUESDAY, USDJPY, buy, sell

TOKYO = TUESDAY.tzinfo


def record(path, **query):
    with reading(path) as reader:
        return list(read_record(reader, Query(zone=TOKYO, **query)))


def story(path, **query):
    return [(str(row.action), row.user) for row in record(path, **query)]


async def test_customers_trade_has_the_appendixs_ten_items(rig, terminal, written):
    item = await terminal.place(sell(3, "151.000", trigger="149.500", account="C1"))
    rig.quote("151.000", "151.010")
    await rig.run()
    (row,) = record(await written(), topic=Topic.TRADE)
    assert (row.symbol, row.side, row.type) == (USDJPY, Side.SELL, OrderType.OCO)
    assert (row.price, row.trigger, row.quantity) == (Decimal(151), Decimal("149.5"), 3)
    assert row.accepted == rig.exchange.books.orders[item.orders[0]].at
    assert (row.order, row.customer, row.block) == (item.orders[0], True, False)
    assert as_json(row, TOKYO)["modifiers"] == "Day, OCO"
    assert (row.user, row.traded, row.trade_price) == ("supervisor", 3, Decimal(151))


async def test_house_market_order_is_marked_as_ic_and_not_a_customers(terminal, written):
    await terminal.place(buy(2))
    (row,) = record(await written(), topic=Topic.TRADE)
    assert (row.type, row.price, row.customer) == (OrderType.MARKET, None, False)
    assert [str(each) for each in row.modifiers] == ["IC"]


async def test_refusal_is_kept_with_its_reason_and_rule(terminal, written):
    await terminal.place(buy(1, "150.002"))
    (row,) = record(await written(), topic=Topic.REFUSAL)
    assert (row.user, row.price, row.accepted) == ("supervisor", Decimal("150.002"), None)
    assert "0.005" in str(row.details)
    assert "TFX" in str(row.details)


async def test_amended_order_is_followed_through_both_of_its_codes(rig, terminal, written):
    item = await terminal.place(buy(5, "149.000", duration=Duration.WEEK))
    terminal.desk.orders.amend(item.id, price=Decimal("149.100"))
    await rig.run()
    terminal.desk.orders.cancel(item.id)
    await rig.run()
    first, second = item.orders
    rows = record(await written(), text=item.id, topic=Topic.CHANGE)
    assert [(str(row.action), row.order, str(row.price)) for row in rows] == [
        ("Amendment requested", first, "149.100"),
        ("Cancelled to be replaced", first, "149.000"),
        ("Cancel requested", second, "149.100"),
        ("Order cancelled", second, "149.100"),
    ]


async def test_limits_kill_switch_and_requests_name_who_did_them(rig, terminal, written):
    desk = terminal.desk
    desk.controls.set_limits([Limit(Measure.ORDER_LOTS, Decimal(7), account="C1")])
    desk.controls.set_mode(Mode.KILLED)
    await desk.move_cash("C1", "JPY", Decimal(-2_000_000))
    path = await written()
    assert story(path, topic=Topic.CONTROL) == [
        ("Limits set", "supervisor"),
        ("Kill switch on", "supervisor"),
    ]
    assert record(path, text="largest order")[0].details == "Largest order (lots): 7 (blocks, C1)"
    assert story(path, topic=Topic.REFUSAL, account="C1") == [
        ("Request refused: accounts/cash", "supervisor")
    ]


def test_block_and_its_reversal_have_the_items_without_an_order(path):
    block = traded("T1", 1000, "150.0001", order_id="B7", origin=Origin.BLOCK)
    undone = events.TradeReversed(at=TUESDAY, account="C1", fill_id="T1", day=TUESDAY.date())
    rows = record(journal(path, [opened("C1"), block, undone]), topic=Topic.TRADE)
    assert [str(row.action) for row in rows] == ["Trade", "Trade reversed"]
    for row in rows:
        assert (row.block, row.customer, row.order, row.accepted) == (True, True, "B7", TUESDAY)
        assert (row.symbol, row.price, row.quantity) == (USDJPY, Decimal("150.0001"), 1000)


def test_entry_of_an_unknown_feature_is_shown_field_by_field(path):
    terms = {"symbol": USDJPY, "quantity": 9, "buyer": "H1", "seller": "C1", "memo": "至急"}
    event = {"at": TUESDAY.isoformat(), "kind": "swap-agreed", "by": "dealer", "terms": terms}
    journal(path, [opened("C1"), json.dumps({"event": event}), "not JSON at all"])
    (row,) = record(path, account="C1", text="至急")
    assert (row.action, row.user, row.symbol, row.quantity) == ("Swap agreed", "dealer", USDJPY, 9)
    assert "not JSON at all" in record(path)[-1].details


def test_dates_are_those_of_the_zone_asked_for(path):
    journal(path, [opened("C1"), *orders(40)])  # hourly from 10:00 on the 8th
    day = date(2026, 12, 9)
    trades = [row.trade for row in record(path, first=day, last=day, topic=Topic.TRADE)]
    assert trades == [f"T{n}" for n in range(14, 38)]


@pytest.fixture
def busy(path, monkeypatch):
    monkeypatch.setattr(index, "_BATCH", 7)
    monkeypatch.setattr(index, "_STRETCH", 11)
    house = orders(6, account="H1", by="Supervisor", every=timedelta(hours=9))
    return journal(path, [opened("C1"), opened("H1", AccountKind.HOUSE), *orders(9), *house])


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(
    st.builds(
        dict,
        first=st.sampled_from([None, date(2026, 12, 9)]),
        last=st.sampled_from([None, None, date(2026, 12, 9)]),
        account=st.sampled_from(["", "", "H1", "C1", "C"]),
        product=st.sampled_from(["", "", "ｕｓｄｊｐｙ", "eur"]),
        user=st.sampled_from(["", "", "supervisor"]),
        topic=st.sampled_from([None, Topic.TRADE, Topic.ORDER]),
        text=st.sampled_from(["", "", "a3.1 BUY", "%", "'; --", "\0"]),
    )
)
def test_index_finds_just_what_reading_everything_finds(busy, query):
    assert search(busy, Query(zone=TOKYO, **query)).rows == record(busy, **query)[::-1]


def test_long_result_is_cut_to_the_newest_and_says_so(busy):
    found = search(busy, Query(topic=Topic.TRADE, account="C1"), most=8)
    assert ([row.trade for row in found.rows], found.cut) == ([f"T{8 - n}" for n in range(8)], True)
    assert not search(busy, Query(topic=Topic.TRADE, account="C1"), most=9).cut


def test_fill_after_the_last_search_still_finds_its_order(path):
    *before, fill = opened("C1"), *orders(1)
    search(journal(path, before), Query())
    newest = search(journal(path, [*before, fill]), Query()).rows[0]
    assert (newest.trade, newest.user, newest.customer) == ("T0", "dealer", True)


def test_index_is_rebuilt_when_it_is_damaged_or_is_of_another_chain(busy):
    expected = search(busy, Query()).rows
    index_path(busy).write_bytes(b"rubbish" * 1000)
    assert search(busy, Query()).rows == expected
    busy.unlink()
    journal(busy, [opened("C9"), *orders(20, account="C9")])
    assert len(search(busy, Query(account="C9")).rows) == 81


def test_search_marks_rows_that_rest_on_an_altered_entry(path):
    search(journal(path, [opened("C1"), *orders(2)]), Query())
    tamper(path, "UPDATE entries SET body = replace(body, '150.010', '140.010') WHERE n = 4")
    assert [row.entry for row in search(path, Query()).rows if row.altered] == [5, 4]


def test_stopped_search_ends_and_the_next_one_is_whole(busy):
    progress = Progress()
    progress.stopped = True
    with pytest.raises(StoppedError):
        search(busy, Query(), progress)
    assert len(search(busy, Query()).rows) == 62
