from datetime import date
from decimal import Decimal

import pytest

from terminal.api.commands import MoveCash
from terminal.core.orders import Origin, Side
from terminal.files.eventlog import StoreError
from terminal.practice.department import Department
from tests.practice.bench import USD_JPY, tokyo


def closes(bench, part="prices", symbol=USD_JPY):
    settled = (event for event in bench.events("settled") if event.venue == "TFX")
    return [getattr(event, part).get(symbol) for event in settled]


def test_published_price_stands_and_its_swap_is_paid_once_across_a_restart(bench):
    bench.send(MoveCash(id="d", account="H1", currency="JPY", amount=1_000_000))
    bench.publish(margin="60000", settlement="150.500", swap="150")
    bench.quote([("150.000", 100)], [("150.010", 100)])
    bench.order("a", "buy", 10, "150.020")
    bench.restart()
    bench.go("16T07:30")
    bench.restart()
    bench.go("17T07:30")
    assert (closes(bench), closes(bench, "swaps")) == ([Decimal("150.5")] * 2, [150, None])
    statement = bench.exchange.books.ledgers["H1"].statements["JPY"]
    # 0.49 × 10,000 × 10 lots, and 150 × 10 of swap.
    assert (statement.unrealised, statement.required) == (50_500, 549_500)


def test_price_is_the_last_trade_else_the_last_mid_else_the_one_before(bench):
    bench.quote([("150.000", 5)], [("150.010", 5)])
    bench.order("a", "buy", 1)
    bench.quote([("151.000", 5)], [("151.010", 5)])
    bench.go("16T10:00")
    assert (bench.depth().previous, bench.depth().volume) == (Decimal("150.010"), 0)
    bench.quote([("152.000", 5)], [("152.015", 5)])
    bench.quote([("140.000", 5)])
    bench.go("18T10:00")
    assert closes(bench) == [Decimal("150.010"), Decimal("152.010"), Decimal("152.010")]
    assert closes(bench, symbol="TFX:EUR/JPY") == [None] * 3


def test_cross_that_closed_earlier_settles_at_its_mid_even_after_a_restart(bench):
    bench.quote([("1.1000", 5)], [("1.1004", 5)], symbol="TFX:EUR/USD")
    bench.go("16T06:40")
    bench.restart()
    bench.quote([("1.2000", 5)], [("1.2004", 5)], symbol="TFX:EUR/USD")
    bench.go("16T07:00")
    assert closes(bench, symbol="TFX:EUR/USD") == [Decimal("1.1002")]


def test_source_supplies_only_what_was_not_published(bench):
    bench.exchange.settlement_source = lambda contract, day: (Decimal(day.day), Decimal(7))
    bench.publish(settlement="150")
    bench.go("16T07:00")
    assert (closes(bench), closes(bench, "swaps")) == ([150], [7])
    assert closes(bench, symbol="TFX:EUR/JPY") == [15]


def test_closed_profit_reaches_cash_at_ten_two_days_later(bench):
    bench.quote([("150.100", 5)], [("150.000", 5)])
    bench.order("in", "buy", 2)
    bench.order("out", "sell", 2)
    ledger = bench.exchange.books.ledgers["H1"]
    bench.go("17T09:59")
    assert ledger.cash == {}
    bench.go("17T10:00")
    assert ledger.cash == {"JPY": 2000}


def test_close_that_fails_is_never_skipped(bench):
    bench.go("16T06:54")
    bench.exchange.settlement_source = lambda contract, day: 1 / 0
    bench.exchange.clock.set(tokyo("16T07:00"))
    with pytest.raises(ZeroDivisionError):
        bench.exchange.advance()
    with pytest.raises(StoreError):
        bench.exchange.advance()
    bench.restart()
    bench.exchange.advance()
    assert len(closes(bench)) == 1


class Adjuster(Department):
    def __init__(self, exchange):
        super().__init__(exchange)
        self.due, self.seen = tokyo("15T12:00"), []

    def apply(self, event):
        self.seen.append(event.kind)

    def next_due(self):
        return self.due

    def on_time(self, at):
        self.due = None
        self.seen.append(at)

    def before_settlement(self, settled):
        if price := settled.prices.get(USD_JPY):
            self.exchange.trade("MM1", USD_JPY, Side.BUY, 3, price, origin=Origin.ADJUSTMENT)

    def after_settlement(self, settled):
        self.seen.append(("after", settled.venue))


def test_late_department_hears_the_past_keeps_its_time_and_trades_into_the_close(bench):
    adjuster = Adjuster(bench.exchange)
    bench.exchange.add(adjuster)
    assert adjuster.seen.count("account-saved") == 5
    bench.publish(settlement="150")
    bench.go("16T07:00")
    assert tokyo("15T12:00") in adjuster.seen
    assert ("after", "TFX") in adjuster.seen
    (fill,) = bench.exchange.books.fills.values()
    assert (fill.id, fill.day, fill.at) == ("T1", date(2026, 12, 15), tokyo("16T06:55"))
    assert bench.exchange.books.ledgers["MM1"].statements["JPY"].lines[0].long == 3
