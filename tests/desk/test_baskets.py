import asyncio
from decimal import Decimal
from itertools import pairwise
from random import Random

import pytest

from terminal.core.accounts import AccountKind, Closing
from terminal.core.orders import Status
from terminal.core.text import InputError, Message
from terminal.core.violations import Code
from terminal.desk import entries
from terminal.desk.baskets.basket import Basket
from terminal.desk.limits import Limit, Measure, Mode
from terminal.files.orders import ORDER_COLUMNS, OrderSheet
from terminal.files.tables import parse_table
from tests.desk.rig import SUPERVISOR, USDJPY, buy, tokyo

HEADER = "symbol|side|quantity|price|duration|account|id|after|effect"


def fill(terminal, *rows, header=HEADER, account="H1"):
    desk = terminal.desk
    table = parse_table("\n".join((header, *rows)), ORDER_COLUMNS, "test")
    basket = desk.feature(Basket)
    basket.add([OrderSheet(table, desk.venues, desk.clock.now())], account, replacing=True)
    return basket


def bids(count, lots=1):
    return [
        f"usdjpy|buy|{lots}|{Decimal('149.9') - Decimal('0.005') * n}|day" for n in range(count)
    ]


def limit(terminal, *limits):
    terminal.desk.recorder.record(entries.LimitsSet(at=terminal.desk.clock.now(), limits=limits))


def codes(basket):
    return [[v.code for v in line.verdict.violations] for line in basket.lines]


async def send(basket):
    assert basket.send(await basket.plan())
    await asyncio.sleep(5)
    assert not basket.is_sending


async def test_position_limit_counts_the_rows_above_and_live_orders(rig, terminal):
    limit(terminal, Limit(Measure.POSITION, Decimal(100)))
    await terminal.place(buy(10, "149.000"))
    basket = fill(terminal, *bids(3, lots=40), "usdjpy|buy|10|149.1|day", "usdjpy|sell|90|151|day")
    assert await basket.plan() is None
    assert codes(basket) == [[], [], [Code.FIRM_LIMIT], [], []]
    assert "room for 10" in str(basket.lines[2].verdict.violations[0])
    assert not terminal.desk.orders.check(buy(90, "149.000")).violations  # nothing stays reserved
    assert len(rig.live()) == 1


async def test_margin_is_for_the_whole_basket_across_products(rig, terminal):
    rig.account("C1", AccountKind.CUSTOMER, cash=1_000_000)
    rig.quote("160.000", "160.010", symbol="TFX:EUR/JPY")
    rig.publish(margin=Decimal(60_000))
    rig.publish("TFX:EUR/JPY", margin=Decimal(50_000))
    await rig.run()
    basket = fill(terminal, *bids(1, lots=10), "eurjpy|buy|9|159|day|c1", account="C1")
    await basket.review()
    assert codes(basket) == [[], [Code.MARGIN]]  # 600,000 + 450,000
    basket.mend(basket.lines[1:], "quantity", "８")
    await send(basket)
    assert [order.request.quantity for order in rig.live()] == [10, 8]


async def test_rows_cannot_close_more_than_is_held(rig, terminal):
    rig.account("D1", closing=Closing.DESIGNATED)
    await rig.run()
    await terminal.place(buy(10, account="D1"))
    basket = fill(terminal, *[f"usdjpy|sell|{n}|151|day|D1|||close" for n in (6, 5, 4)])
    await basket.review()
    assert codes(basket) == [[], [Code.QUANTITY], []]


@pytest.mark.parametrize("seed", range(3))
async def test_verdicts_agree_with_sending_the_rows_one_by_one(rig, terminal, seed):
    random = Random(seed)
    rig.account("C1", AccountKind.CUSTOMER, cash=5_000_000)
    rig.publish(margin=Decimal(60_000))
    await rig.run()
    limit(terminal, Limit(Measure.POSITION, Decimal(120)))
    sides = (random.choice(("buy|{}|149", "sell|{}|151")) for _ in range(40))
    rows = [
        f"usdjpy|{side.format(random.randint(1, 30))}|day|{random.choice(('H1', 'C1'))}"
        for side in sides
    ]
    basket = fill(terminal, *rows)
    tally = await basket.review()
    sent = [terminal.desk.orders.submit(line.request) for line in basket.lines]
    assert [item.violations for item in sent] == [x.verdict.violations for x in basket.lines]
    assert tally.ready and tally.faulty


async def test_rows_that_would_trade_with_each_other(rig):
    rig.account("M1", AccountKind.MARKET_MAKER)
    terminal = await rig.terminal(SUPERVISOR)
    limit(terminal, Limit(Measure.SELF_MATCH))
    rows = ("usdjpy|buy|1|150.005|day", "usdjpy|buy|1|149|day", "usdjpy|sell|1|150.005|day")
    basket = fill(terminal, *rows, f"{rows[2]}|M1")
    await basket.review()
    fields = [[str(v) for v in x.verdict.violations if v.field == "price"] for x in basket.lines]
    assert fields[:3] == [[], [], []]  # only a maker's quote meets an order here
    assert "row 1" in fields[3][0]


async def test_sending_keeps_to_the_message_rate(rig, terminal):
    limit(terminal, Limit(Measure.MESSAGE_RATE, Decimal(10)))
    basket = fill(terminal, *bids(35))
    await send(basket)
    sent = terminal.journaled(entries.Dispatched)
    times = [entry.at for entry in sent]
    assert len(rig.live()) == 35
    assert all((b - a).total_seconds() >= 1 for a, b in zip(times, times[10:], strict=False))
    assert all(a.request.price > b.request.price for a, b in pairwise(sent))


async def test_a_plan_goes_once_and_not_after_an_edit(rig, terminal):
    basket = fill(terminal, *bids(2))
    stale = await basket.plan()
    basket.mend(basket.lines[:1], "quantity", "3")
    assert not basket.send(stale)
    plan = await basket.plan()
    assert basket.send(plan)
    assert not basket.send(plan)
    await rig.run()
    assert not basket.send(plan)
    basket.mend(basket.lines, "quantity", "9")
    assert await basket.plan() is None
    assert [basket.order_of(line).request.quantity for line in basket.lines] == [3, 1]
    assert len(rig.live()) == 2


async def test_the_same_file_is_known_after_a_crash_and_at_another_terminal(rig, terminal):
    rows = [*bids(2), *bids(1)]
    await send(fill(terminal, *rows[:2]))
    await terminal.restart()
    for at in (await rig.terminal(), terminal):
        basket = fill(at, *rows)
        assert (await basket.review()).repeats == 2
        assert codes(basket) == [[Code.STATE], [Code.STATE], []]
    basket.allow_again()
    await send(basket)
    assert len(rig.live()) == 5
    await rig.move_to(tokyo("2026-12-09 10:00"))
    assert (await fill(terminal, *rows).review()).ready == 3


async def test_it_stops_when_the_gate_changes_its_mind_and_resumes_with_the_rest(rig, terminal):
    limit(terminal, Limit(Measure.MESSAGE_RATE, Decimal(2)))
    desk, basket = terminal.desk, fill(terminal, *bids(5))
    basket.send(await basket.plan())
    await rig.run(0.5)
    desk.recorder.record(entries.ModeSet(at=desk.clock.now(), mode=Mode.REDUCE_ONLY))
    await rig.run(2)
    assert "after 2 of 5 orders. Row 3: Reduce-only" in str(basket.stopped)
    assert len(desk.state.instructions) == 2
    desk.recorder.record(entries.ModeSet(at=desk.clock.now(), mode=Mode.NORMAL))
    await send(basket)
    assert len({order.request.price for order in rig.live()}) == len(rig.live()) == 5


@pytest.mark.parametrize("way", ["stop", "cancel all", "new warning"])
async def test_nothing_more_goes_after(rig, terminal, way):
    pace = Limit(Measure.MESSAGE_RATE, Decimal(2))
    limit(terminal, pace)
    basket = fill(terminal, *bids(6, lots=5))
    basket.send(await basket.plan())
    await rig.run(0.5)
    if way == "stop":
        basket.stop(Message("You stopped it."))
    elif way == "cancel all":
        terminal.desk.orders.cancel_all()
    else:
        limit(terminal, pace, Limit(Measure.ORDER_LOTS, Decimal(4), blocks=False))
    await rig.run(5)
    assert len(terminal.desk.state.instructions) == 2
    assert not basket.is_sending


async def test_if_done_rows(rig, terminal):
    rows = ("usdjpy|buy|5|149.9|day||a", "usdjpy|sell|5|151|day|||a")
    basket = fill(terminal, rows[1], rows[0], rows[0])
    await basket.review()
    assert [[v.field for v in x.verdict.violations] for x in basket.lines] == [
        ["after"],
        [],
        ["id"],
    ]
    await send(basket := fill(terminal, *rows))
    assert [basket.order_of(x).status for x in basket.lines] == [Status.WORKING, Status.WAITING]
    rig.quote("149.890", "149.900")
    await rig.run()
    assert [basket.order_of(x).status for x in basket.lines] == [Status.FILLED, Status.WORKING]
    assert rig.net() == 5


@pytest.mark.parametrize(
    ("column", "text", "readings"),
    [
        ("price", "1,005", ("1.005", "1005")),
        ("quantity", "1.000", ("1", "1000")),
        ("quantity", "1,005", ("1005",)),
        ("until", "03/05/2027 15:00", ("2027-05-03 15:00", "2027-03-05 15:00")),
    ],
)
async def test_an_ambiguous_cell_waits_for_an_answer(terminal, column, text, readings):
    cells = {"symbol": USDJPY, "side": "buy", "quantity": "1", "price": "149", column: text}
    basket = fill(terminal, *["|".join(cells.values())] * 2, header="|".join(cells))
    first, second = basket.lines
    assert await basket.plan() is None
    assert (first.request, first.row.doubts) == (None, {column: readings})
    assert basket.alike(first, column) == [first, second]
    basket.answer([first], column, 0)
    await basket.review()
    assert str(getattr(first.request, column)).startswith(readings[0])
    assert second.request is None


async def test_too_many_rows_leave_the_basket_as_it_was(terminal, monkeypatch):
    basket = fill(terminal, *bids(2))
    monkeypatch.setattr("terminal.desk.baskets.basket.MAX_ROWS", 3)
    with pytest.raises(InputError, match="at most 3 rows"):
        basket.add([basket.lines[0].sheet], "H1")
    assert len(basket.lines) == 2


async def test_counting_carries_over_turns_of_the_loop(terminal, monkeypatch):
    monkeypatch.setattr("terminal.desk.baskets.basket._TURN", 0)
    limit(terminal, Limit(Measure.POSITION, Decimal(4)))
    basket = fill(terminal, *bids(5))
    review, turns = asyncio.ensure_future(basket.review()), 0
    while not review.done():
        assert not terminal.desk.orders.check(buy(4, "149.000")).violations
        turns += 1
        await asyncio.sleep(0)
    assert turns > 5
    assert codes(basket) == [[], [], [], [], [Code.FIRM_LIMIT]]
