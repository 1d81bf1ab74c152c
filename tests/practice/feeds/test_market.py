import asyncio
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.api.practice import LoadSettlements, MoveClock, Publish
from terminal.core.clock import ManualClock
from terminal.core.events import Settled
from terminal.core.text import InputError
from terminal.files.settlements import read_settlements
from terminal.practice.exchange import Exchange
from terminal.practice.feeds.makers import quote
from terminal.practice.feeds.market import SimulatedMarket
from terminal.practice.feeds.pricing import CurrencyPricer
from terminal.practice.feeds.rates import Rates
from terminal.practice.feeds.settings import load_settings
from terminal.practice.feeds.swaps import swap
from terminal.practice.users import OPERATOR

YEN, EURO = "TFX:USD/JPY", "TFX:EUR/JPY"
TODAY = date(2026, 12, 15)
DOWNLOAD = """商品名,取引日,当日清算価格,スワップポイント
USD/JPY,2026-12-15,112.3,57
USD/JPY,2026-12-16,113.5,171
"""


def tokyo(text):
    return datetime.fromisoformat(f"{text}+09:00")


def closes(exchange):
    events = (numbered.event for numbered in exchange.events(OPERATOR, 0).events)
    return [event for event in events if isinstance(event, Settled) and event.venue == "TFX"]


def pricer():
    return CurrencyPricer(Rates(load_settings(), Random(1)), load_settings())


def test_every_product_opens_with_terms_and_a_ladder_inside_its_band(exchange, market, venues):
    for contract in venues["TFX"].contracts(exchange.now):
        depth, terms = exchange.depth(contract.symbol), exchange.books.terms[contract.symbol]
        assert 5 <= len(depth.bids) == len(depth.asks) <= 10
        assert terms.band[0] < depth.bids[-1][0] < depth.ask < depth.asks[-1][0] < terms.band[1]
    terms = exchange.books.terms
    assert 59_000 < terms[YEN].margin < 61_000  # 4% of 10,000 dollars at 150
    assert (terms[YEN].max_order, terms["TFX:ZAR/JPY"].max_order) == (500, 300)


def test_crosses_and_large_contracts_agree_with_the_yen_pairs(exchange, market):
    for _ in range(5):
        market.step(3600)
        mid = {symbol[4:]: depth.mid for symbol, depth in exchange.depths().items()}
        assert abs(mid["EUR/JPY"] / mid["USD/JPY"] - mid["EUR/USD"]) < Decimal("0.0002")
        assert abs(mid["USD/JPY-L"] - mid["USD/JPY"]) <= Decimal("0.005")


def test_quiet_market_stays_fresh_and_moves_but_journals_nothing(exchange, market, venues):
    head, seen = exchange.head, set()
    for _ in range(60):
        exchange.clock.set(exchange.now + timedelta(seconds=0.25))
        market.step(0.25)
        seen.add(exchange.depth(EURO).bid)
        assert exchange.depth(EURO).at == exchange.now
        for contract in venues["TFX"].contracts(exchange.now):
            assert exchange.now - exchange.depth(contract.symbol).at < timedelta(seconds=3)
    assert (exchange.head, len(seen) > 1) == (head, True)


def test_makers_leave_at_the_weekend_and_return_for_the_pre_open(exchange, market, ask):
    ask(MoveClock(to=tokyo("2026-12-19T12:00")))
    market.step()
    assert not exchange.depth(YEN).bids
    ask(MoveClock(to=tokyo("2026-12-21T06:10")))
    market.step()
    assert exchange.depth(YEN).bids


def test_restart_and_new_week_leave_alone_what_a_supervisor_set(exchange, market, ask, tmp_path):
    terms = exchange.books.terms
    ask(Publish(symbol=YEN, margin=5, band=(1, 999)))
    exchange.publish_terms([replace(terms[EURO], halted=True)])
    market.step(2)
    market = SimulatedMarket(exchange, seed=2, memory=tmp_path / "market.json")
    market.step()
    ask(MoveClock(to=tokyo("2026-12-22T10:00")))
    market.step()
    assert (terms[YEN].margin, terms[YEN].band, terms[EURO].halted) == (5, (1, 999), True)


@pytest.mark.parametrize("memory", ["market.json", "lost.json"])
def test_restart_carries_on_from_the_last_levels(exchange, market, ask, tmp_path, memory):
    (tmp_path / "daily.csv").write_text(DOWNLOAD, "utf-8")
    ask(LoadSettlements(file=str(tmp_path / "daily.csv")))
    market.step(2)
    before = exchange.depth(EURO).mid
    SimulatedMarket(exchange, seed=2, memory=tmp_path / memory).step()
    assert abs(exchange.depth(EURO).mid - before) < Decimal("0.05")
    assert before < 135


def test_levels_saved_by_a_newer_release_are_refused_untouched(exchange, tmp_path):
    (path := tmp_path / "market.json").write_text('{"version": 99}')
    with pytest.raises(InputError, match="newer release"):
        SimulatedMarket(exchange, memory=path)
    assert path.read_text() == '{"version": 99}'


async def test_running_market_quotes_and_saves_its_levels_when_it_stops(exchange, tmp_path):
    quoted = asyncio.Event()
    exchange.on_change(quoted.set)
    task = asyncio.create_task(SimulatedMarket(exchange, memory=tmp_path / "market.json").run())
    await quoted.wait()
    task.cancel()
    await asyncio.wait([task])
    assert exchange.depth(YEN).bids
    assert "JPY" in (tmp_path / "market.json").read_text()


def test_download_gives_its_days_their_prices_and_swaps(exchange, market, ask, tmp_path):
    (tmp_path / "daily.csv").write_text(DOWNLOAD, "cp932")
    assert ask(LoadSettlements(file=str(tmp_path / "daily.csv"))) == []
    market.step()
    assert abs(exchange.depth(YEN).mid - Decimal("112.3")) < Decimal("0.05")
    ask(MoveClock(to=tokyo("2026-12-18T10:00")))
    first, second, third = closes(exchange)
    assert (first.prices[YEN], first.swaps[YEN]) == (Decimal("112.3"), 57)
    assert (second.prices[f"{YEN}-L"], second.swaps[f"{YEN}-L"]) == (Decimal("113.5"), 1710)
    assert 110 < third.prices[YEN] < 117


def test_unusable_download_is_a_violation_that_names_it(market, ask, tmp_path):
    assert "no such file" in ask(LoadSettlements(file=str(tmp_path / "gone.csv")))[0]
    assert "cannot be read" in ask(LoadSettlements(file="a\0b"))[0]


@pytest.mark.parametrize(
    ("day", "days"),
    [
        (date(2026, 12, 8), 1),
        (date(2026, 12, 9), 3),  # spot moves from Friday to Monday
        (date(2026, 11, 18), 4),  # and past Japan's Labour Thanksgiving Day, Monday the 23rd
        (date(2026, 11, 24), 0),  # Thanksgiving: Tuesday and Wednesday both settle on Friday
    ],
)
def test_swap_days_follow_spot_value_dates(venues, day, days):
    """1,460,000 yen at a differential of 3% earns 120 yen a day."""
    points = swap(venues["TFX"], venues.contract(YEN), day, Decimal(146), load_settings())
    assert points == 120 * days


def test_days_with_no_swap_are_those_of_the_real_download(shared, venues):
    for real in read_settlements(shared / "data" / "fx_result.csv")["USD/JPY"].values():
        made = swap(venues["TFX"], venues.contract(YEN), real.day, real.settlement, load_settings())
        assert bool(made) == bool(real.swap), real.day


def test_future_is_priced_at_the_forward_rate_in_its_own_quotation(venues):
    """Dollars per 100 yen, a year on: 100 / 150 × 1.0375 / 1.0075."""
    future = replace(
        venues.contract(YEN),
        base="JPY",
        currency="USD",
        unit=Decimal(12_500_000),
        multiplier=Decimal(125_000),
        last_trading_day=date(2027, 12, 15),
    )
    assert round(pricer().fair(future, TODAY).price, 5) == Decimal("0.68652")
    assert pricer().fair(replace(future, base="JGB10"), TODAY) is None


@given(st.decimals("0.001", "300", places=6), st.decimals("0", "0.1", places=6), st.integers(0, 99))
def test_quotes_are_on_the_tick_outside_the_touch_and_never_locked(venues, bid, spread, second):
    contract = venues.contract(YEN)
    fair = pricer().fair(contract, TODAY)
    bids, asks = quote(contract, fair, (bid, bid + spread), load_settings().makers, second)
    prices = [price for price, _ in (*reversed(bids), *asks)]
    assert prices == sorted(set(prices))
    assert all(contract.on_tick(price) and price > 0 and lots > 0 for price, lots in bids + asks)
    assert all(price <= bid for price, _ in bids)
    assert asks[0][0] >= bid + spread


def test_same_seed_gives_the_same_market(exchange, market, venues):
    twin = Exchange(venues, ManualClock(exchange.now))
    SimulatedMarket(twin, seed=1).step()
    assert twin.depths() == exchange.depths()


def test_margin_follows_a_small_move_only_in_the_next_week(exchange, market, ask, tmp_path):
    text = "商品名,取引日,当日清算価格\nUSD/JPY,2026-12-15,155\nUSD/JPY,2026-12-21,155.1\n"
    (tmp_path / "daily.csv").write_text(text, "utf-8")
    ask(LoadSettlements(file=str(tmp_path / "daily.csv")))
    market.step()
    assert exchange.books.terms[YEN].margin < 61_000
    ask(MoveClock(to=tokyo("2026-12-21T10:00")))
    market.step()
    assert exchange.books.terms[YEN].margin == 62_100  # 62,040, rounded up
