from datetime import UTC, datetime
from decimal import Decimal

import pytest

from terminal.core.market import Depth
from terminal.core.orders import Order, OrderRequest, Side, Status
from terminal.desk.tape import Trail
from terminal.ui.trading.entry import Entry
from terminal.ui.trading.tiles import Tiles
from terminal.ui.trading.watchlist import Watchlist


@pytest.fixture
async def watchlist(bench, show):
    watchlist = await show(Watchlist(bench))
    watchlist.setFocus()
    return watchlist


@pytest.mark.parametrize("text", ["tfx eurjpy", "ＴＦＸ　ＥＵＲ／ＪＰＹ", "ユーロ/円"])
async def test_search_selects_and_opens_a_ladder(watchlist, bench, hands, text):
    opened = []
    bench.opener = lambda name, state: opened.append((name, state))
    hands.type(text)
    hands.press("Return")
    assert bench.symbol == "TFX:EUR/JPY"
    hands.press("Return")
    assert opened == [("ladder", {"symbol": "TFX:EUR/JPY"})]


async def test_watchlist_shows_direction_and_staleness(watchlist, desk, quote, until):
    def usdjpy(*titles):
        return [watchlist.table.texts()[0][title] for title in titles]

    assert usdjpy("Bid", "Offer", "Spread", "Phase") == ["150.000", "150.010", "0.010", "Open"]
    quote("TFX:USD/JPY", "149.900", "149.915")
    await until(lambda: usdjpy("↕", "Spread") == ["▼", "0.015"])
    desk.prices.interrupt()
    watchlist.bench.tick()
    assert usdjpy("↕", "Phase") == ["!", "Stale"]


async def test_favourite_comes_first_and_gets_a_tile(watchlist, bench, quote, hands, show, until):
    hands.type("tfx gbpjpy")
    hands.press("Return", "Ctrl+D")
    watchlist.search.clear()
    assert watchlist.table.rows[0].symbol == "TFX:GBP/JPY"
    quote("TFX:GBP/JPY", "190.10", "190.14")
    await until(lambda: "TFX:GBP/JPY" in bench.desk.prices.depths)
    filled, (tile,) = [], (await show(Tiles(bench))).tiles
    bench.prefill.connect(filled.append)
    hands.click(tile, tile.half(Side.SELL).center())
    hands.press("B")
    assert [(x.side, str(x.price)) for x in filled] == [(Side.SELL, "190.10"), (Side.BUY, "190.14")]


async def test_line_is_previewed_sent_once_and_remembered(bench, show, hands, orders, until):
    entry = await show(Entry(bench))
    hands.enter(entry.field, "b 10 usdjpy 150.003 week")
    hands.press("Return")
    assert "off the 0.005 tick" in entry.violations.text() and not orders()
    hands.enter(entry.field, "買 10枚 米ドル/円 150.01 週末 c1")
    assert entry.reading.text() == "C1: Buy 10 TFX:USD/JPY Limit 150.01 Week"
    hands.hold_enter()
    hands.press("Return")
    assert len(orders()) == 1
    await until(lambda: entry.reading.text().startswith("Filled"))
    hands.press("Up")
    assert entry.field.text() == "買 10枚 米ドル/円 150.01 週末 c1"


def test_place_in_the_queue_moves_up_with_trades_and_never_back(venues):
    at, price = datetime(2027, 3, 2, tzinfo=UTC), Decimal("7.1")
    request = OrderRequest(symbol="X", side=Side.BUY, quantity=5, price=price)
    order = Order(id="a", chain="a", request=request, dealer="", at=at)
    trail = Trail(venues.contract("TFX:USD/JPY"), Depth(symbol="X", at=at, bids=((price, 40),)))
    trail.follow(trail.depth, [order])
    order.move(Status.WORKING)
    places = []
    for shown, volume in ((45, 0), (75, 0), (65, 10), (25, 10)):
        depth = Depth(symbol="X", at=at, bids=((price, shown),), last=price, volume=volume)
        trail.follow(depth, [order])
        places.append(trail.ahead["a"])
    assert places == [40, 40, 30, 20]
    assert trail.traded == {price: 10}
