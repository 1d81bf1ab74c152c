from datetime import UTC, datetime
from decimal import Decimal

# Products, tick, unit, tick value and block minimum: Outline I.1(2)③④ and Block trades 2(5).
OUTLINE = [
    ("USD/JPY EUR/JPY AUD/JPY", "0.005", 10_000, 50, 500),
    ("GBP/JPY CHF/JPY CAD/JPY NZD/JPY", "0.01", 10_000, 100, 500),
    ("TRY/JPY PLN/JPY", "0.01", 10_000, 100, 300),
    ("ZAR/JPY NOK/JPY HKD/JPY SEK/JPY MXN/JPY CZK/JPY", "0.005", 100_000, 500, 300),
    ("CNH/JPY", "0.001", 10_000, 10, 300),
    ("HUF/JPY", "0.001", 100_000, 100, 300),
    ("EUR/USD", "0.0001", 10_000, 1, 500),
    ("GBP/USD GBP/CHF USD/CHF USD/CAD AUD/USD", "0.0001", 10_000, 1, 300),
    ("EUR/CHF EUR/GBP NZD/USD EUR/AUD GBP/AUD", "0.0001", 10_000, 1, 300),
    ("USD/JPY-L EUR/JPY-L GBP/JPY-L AUD/JPY-L", "0.001", 100_000, 100, 50),
    ("EUR/USD-L", "0.0001", 100_000, 10, 50),
]


def test_all_33_products_are_as_the_outline_lists_them(venues):
    expected = {
        f"TFX:{product}": (Decimal(tick), *figures, product[4:7], "JPY")
        for products, tick, *figures in OUTLINE
        for product in products.split()
    }
    listed = {
        c.symbol: (c.tick, c.unit, c.tick_value, c.block_minimum, c.currency, c.margin_currency)
        for c in venues["TFX"].contracts(datetime(2026, 12, 15, tzinfo=UTC))
    }
    assert len(expected) == 33
    assert listed == expected
