from decimal import Decimal

import pytest

from terminal.api.commands import PlaceOrder
from terminal.api.practice import StartReplay, SteerReplay
from terminal.core.accounts import Account, AccountKind
from terminal.core.events import AccountSaved
from terminal.core.orders import Duration, OrderRequest, OrderType, Side

CAD, YEN = "TFX:CAD/JPY", "TFX:USD/JPY"


@pytest.fixture
def ticks(tmp_path):
    """Saves a file from rows of "MM:SS,bid,ask"."""

    def save(name, *rows, day="2012-05-01"):
        (tmp_path / name).write_text("".join(f"{day} 09:{row}\n" for row in rows))
        return str(tmp_path / name)

    return save


@pytest.fixture
def best(exchange):
    return lambda symbol: f"{exchange.depth(symbol).bid} {exchange.depth(symbol).ask}"


def test_replayed_pair_rounds_outward_and_takes_only_its_own_currency_along(
    exchange, market, ask, ticks, best
):
    now, margin = exchange.now, exchange.books.terms[CAD].margin
    assert (
        ask(StartReplay(files=[ticks("cadjpy.csv", "00:00,80.919,80.921", "00:02,81,81.1")])) == []
    )
    market.step()
    assert best(CAD) == "80.91 80.93"
    assert abs(exchange.depth(YEN).mid - 150) < Decimal("0.05")
    assert abs(exchange.depth("TFX:USD/CAD").mid - Decimal("1.8537")) < Decimal("0.001")
    terms = exchange.books.terms[CAD]
    assert terms.band[0] < 80 < 82 < terms.band[1]
    assert (terms.margin < margin, exchange.now) == (True, now)


def test_crossed_locked_wild_and_backward_ticks_and_gaps_do_no_harm(market, ask, ticks, best):
    rows = ("00:00,81,81", "00:01,81.05,81.02", "00:02,8.1,8.11", "50:00,81.1,81.2")
    ask(StartReplay(files=[ticks("cadjpy.csv", *rows, "10:00,81.3,81.4", "10:03,82,82.1")]))
    seen = []
    for seconds in (0.5, 1, 1, 3):
        market.step(seconds)
        seen.append(best(CAD))
    assert seen == ["81.00 81.01", "81.02 81.05", "81.02 81.05", "81.30 81.40"]


def test_dip_between_two_refreshes_still_fires_a_trigger(exchange, market, ask, ticks):
    exchange.emit(AccountSaved(at=exchange.now, details=Account("H9", AccountKind.HOUSE)))
    rows = ("00:00,81,81.02", "00:01,80.9,80.92", "00:02,80.5,80.52", "00:03,81.1,81.12")
    ask(StartReplay(files=[ticks("cadjpy.csv", *rows)]))
    market.step()
    request = OrderRequest(
        account="H9",
        symbol=CAD,
        side=Side.SELL,
        quantity=1,
        type=OrderType.TRIGGER_MARKET,
        trigger=Decimal("80.60"),
        duration=Duration.DAY,
    )
    assert ask(PlaceOrder(order_id="a", chain="a", request=request)) == []
    ask(SteerReplay(speed=1000))
    market.step()
    assert [fill.price for fill in exchange.books.fills.values()] == [Decimal("80.50")]


def test_pause_holds_the_price_and_keeps_it_fresh(exchange, market, ask, ticks, best):
    ask(StartReplay(files=[ticks("usdjpy.csv", "00:00,86.655,86.728", "00:01,87,87.1")]))
    market.step()
    ask(SteerReplay(paused=True))
    serial = exchange.serial
    market.step(60)
    assert YEN in {depth.symbol for depth in exchange.market(serial).depths}
    assert (best(YEN), best(f"{YEN}-L")) == ("86.655 86.730", "86.655 86.728")
    ask(SteerReplay(stop=True))
    assert exchange.replay.finished
    assert ask(SteerReplay(speed=2)) == ["No replay is running."]


def test_pairs_play_side_by_side_and_one_pairs_files_in_time_order(market, ask, ticks, best):
    files = [
        ticks("cadjpy-b.csv", "00:00,83,83.1", "00:03,84,84.1", day="2012-05-02"),
        ticks("cadjpy-a.csv", "00:00,81,81.1"),
        ticks("usdjpy.csv", "00:00,86,86.1", "00:03,87,87.1", "00:06,88,88.1", day="2013-01-01"),
    ]
    ask(StartReplay(files=files))
    market.step(1)
    assert (best(CAD), best(YEN)) == ("81.00 81.10", "86.000 86.100")
    market.step(3)
    assert (best(CAD), best(YEN)) == ("83.00 83.10", "87.000 87.100")


def test_makers_carry_on_from_the_last_price_before_a_bad_line(exchange, market, ask, ticks):
    ask(StartReplay(files=[ticks("cadjpy.csv", "00:00,81,81.02", "00:01,82,82.02", "00:02,x,y")]))
    for _ in range(3):
        market.step(1)
    assert exchange.replay.finished
    assert "cadjpy.csv, line 3" in exchange.replay.problem
    assert abs(exchange.depth(CAD).mid - Decimal("82.01")) < Decimal("0.05")


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("ticks.csv", {}, "say which listed currency pair"),
        ("eurusd.csv", {}, "81 cannot be a price of TFX:EUR/USD"),
        ("cadjpy.csv", {"zone": "Mars"}, "not a time zone"),
        ("cadjpy.csv", {"symbol": "gold"}, "not a listed contract"),
    ],
)
def test_unusable_file_starts_nothing(exchange, market, ask, ticks, name, options, cause):
    assert cause in ask(StartReplay(files=[ticks(name, "00:00,81,81.02")], **options))[0]
    assert exchange.replay is None


def test_real_day_of_ticks_plays_to_its_end(exchange, market, ask, shared):
    ask(StartReplay(files=[str(shared / "data" / "CADJPY_tick.csv")]))
    ask(SteerReplay(speed=1000))
    progress = []
    while not exchange.replay.finished:
        market.step(1)
        progress.append(exchange.replay.progress)
    assert progress == sorted(progress)
    assert (progress[0] < 1, progress[-1], exchange.replay.problem) == (True, 1, None)
    assert abs(exchange.depth(CAD).mid - Decimal("80.695")) < Decimal("0.02")
