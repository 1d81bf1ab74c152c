import sqlite3
from contextlib import closing
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby, pairwise
from random import Random

import pytest

from terminal.core.market import Depth, Phase
from terminal.core.orders import Side
from terminal.desk.charts.candles import DAY, INTERVALS, Series
from terminal.desk.charts.depth import cumulative
from terminal.desk.charts.keeper import Keeper
from terminal.desk.charts.made_up import made_up
from terminal.desk.charts.minutes import KEPT_UNWATCHED, Minute, Minutes, minute_of, time_of
from terminal.desk.tape import Trail
from terminal.files.minutes import MinuteStore
from terminal.files.settlements import DailyPrices
from tests.desk.rig import TUESDAY, USDJPY, tokyo


@pytest.fixture
def usdjpy(venues):
    return venues[USDJPY], venues.contract(USDJPY)


def prices(*texts):
    return tuple(map(Decimal, texts))


@pytest.mark.parametrize("interval", INTERVALS[:-1])
def test_candles_built_tick_by_tick_equal_those_worked_out_at_the_end(usdjpy, interval):
    random, minutes, series = Random(interval), Minutes(), Series(*usdjpy, interval)
    seconds = sorted(random.sample(range(7 * 3600), 600))
    ticks = [(s, random.randint(29_000, 31_000), random.randint(0, 3)) for s in seconds]
    for second, price, lots in ticks:
        minutes.add(TUESDAY + timedelta(seconds=second), price, lots)
        if random.random() < 0.4:
            series.follow(minutes)
    series.follow(minutes)
    expected = []
    for slot, group in groupby(ticks, key=lambda tick: (600 + tick[0] // 60) // interval):
        _, path, lots = zip(*group, strict=True)
        figures = (Decimal("0.005") * n for n in (path[0], max(path), min(path), path[-1]))
        start = tokyo("2026-12-08 00:00") + timedelta(minutes=slot * interval)
        expected.append((start, *figures, sum(lots), False))
    assert series.candles == expected


def test_a_daily_candle_is_a_trading_day_which_runs_past_midnight(usdjpy):
    minutes, series = Minutes(), Series(*usdjpy, DAY)
    for at, ticks in (("08 10:00", 30_000), ("09 03:00", 30_200), ("09 10:00", 30_100)):
        minutes.add(tokyo(f"2026-12-{at}"), ticks, 0)
    series.follow(minutes)
    assert [(c.start.day, c.open, c.close) for c in series.candles] == [
        (8, *prices("150", "151")),
        (9, *prices("150.5", "150.5")),
    ]


def test_published_days_come_before_the_live_one_and_none_after_it(usdjpy):
    def day(number, *figures):
        names = ("open", "high", "low", "close")
        given = dict(zip(names, prices(*figures) or [None] * 4, strict=True))
        rest = {"settlement": Decimal(148), "swap": Decimal(), "volume": 7}
        return DailyPrices(product="USD/JPY", day=date(2026, 12, number), **given, **rest)

    days = [day(4), day(7, "149", "151", "147", "150"), day(8), day(9)]
    minutes, series = Minutes(), Series(*usdjpy, DAY, days=days)
    minutes.add(TUESDAY, 30_400, 0)
    series.follow(minutes)
    assert [c[1:5] for c in series.candles] == [(148,) * 4, (149, 151, 147, 150), (152,) * 4]


def test_minutes_are_bounded_and_start_again_with_an_earlier_clock(usdjpy):
    minutes, series = Minutes(), Series(*usdjpy, 1)
    for n in range(3 * KEPT_UNWATCHED):
        minutes.add(TUESDAY + timedelta(minutes=n), 30_000 + n, 0)
    series.follow(minutes)
    assert KEPT_UNWATCHED <= len(series.candles) < 1.2 * KEPT_UNWATCHED
    minutes.add(TUESDAY, 20_000, 0)
    series.follow(minutes)
    assert [candle.close for candle in series.candles] == [100]


@pytest.mark.parametrize("symbol", [USDJPY, "HKEX:USD/CNH:2027-03", "ICE:EUR/USD:2027-03"])
def test_a_made_up_past_keeps_to_the_hours_and_agrees_between_intervals(venues, symbol):
    venue, contract = venues[symbol], venues.contract(symbol)
    first = Minute(minute_of(tokyo("2026-12-08 11:07")), *[30_000] * 4, 0)
    walk = made_up(venue, contract, first, DAY)
    assert walk[-1].close == first.open
    assert all(a.start < b.start and a.close == b.open for a, b in pairwise(walk))
    assert all(venue.session(contract, time_of(m.start)).phase is Phase.OPEN for m in walk[::7])
    fine, coarse = (
        Series(venue, contract, n, made_up(venue, contract, first, n)).candles for n in (5, 60)
    )
    hour = coarse[-3]
    parts = [c for c in fine if hour.start <= c.start < hour.start + timedelta(hours=1)]
    assert (hour.open, hour.high) == (parts[0].open, max(c.high for c in parts))
    assert hour.made_up


def test_month_listed_only_lately_has_a_made_up_past(venues):
    contract = venues.contract("HKEX:USD/CNH:2027-02")
    first = Minute(minute_of(tokyo("2027-01-19 10:30")), *[70_000] * 4, 0)
    walk = made_up(venues["HKEX"], contract, first, 1)
    assert (walk[-1].start, walk[-1].close) == (first.start - 1, 70_000)


def test_time_and_sales_from_successive_books(usdjpy):
    def book(bid, ask, last=None, volume=0):
        bids, asks = (((Decimal(price), 5),) for price in (bid, ask))
        last = last and Decimal(last)
        return Depth(symbol=USDJPY, at=TUESDAY, bids=bids, asks=asks, last=last, volume=volume)

    trail = Trail(usdjpy[1], book("150", "150.01", "149", 900))
    trail.watch()
    for later in (
        book("150", "150.01", "150.01", 903),
        book("149.99", "150.005", "150", 910),
        book("149.99", "150.005", "149.995", 911),
    ):
        trail.follow(later, [])
    assert [(t.lots, t.taker) for t in trail.trades] == [(3, Side.BUY), (7, Side.SELL), (1, None)]
    assert [quote.bid for quote in trail.quotes] == list(prices("150", "149.99"))
    assert trail.minutes[0][1:] == (30_001, 30_001, 29_999, 29_999, 11)


def test_cumulative_depth():
    steps = cumulative([(Decimal(100), 10), (Decimal(104), 30)])
    assert steps == [(100, 10, 100), (104, 40, 103)]


async def test_minutes_come_back_after_a_restart_and_join_the_new_ones(usdjpy, tmp_path):
    async def run(*ticks):
        trail = Trail(usdjpy[1], Depth(symbol=USDJPY, at=TUESDAY))
        keeper = Keeper(MinuteStore(tmp_path / "charts" / "a.sqlite"), [trail])
        for minute, price in ticks:
            trail.minutes.add(TUESDAY + timedelta(minutes=minute), price, 1)
            await keeper.recall()
            await keeper.save()
        await keeper.recall()
        return [(m.start - minute_of(TUESDAY), *m[1:]) for m in trail.minutes.since(0)]

    await run((0, 10), (1, 12), (1, 15))
    expected = [(0, 10, 10, 10, 10, 1), (1, 12, 15, 11, 11, 3), (5, 20, 20, 20, 20, 1)]
    assert await run((1, 11), (5, 20)) == expected
    assert await run() == expected
    await run((-9, 7))  # a practice exchange with an earlier clock
    assert await run() == [(-9, 7, 7, 7, 7, 1)]


@pytest.mark.parametrize("fault", ["damaged", "newer"])
def test_a_store_that_cannot_be_used_is_left_as_it_is(tmp_path, fault):
    path = tmp_path / "a.sqlite"
    if fault == "damaged":
        path.write_text("not a database, though long enough to be taken for one " * 9)
    else:
        with closing(sqlite3.connect(path)) as db:
            db.execute("PRAGMA user_version = 99")
    before, store = path.read_bytes(), MinuteStore(path)
    store.write(USDJPY, Decimal(1), [(1, 2, 2, 2, 2, 0)])
    assert store.read(USDJPY, Decimal(1), 9) == []
    assert path.read_bytes() == before
