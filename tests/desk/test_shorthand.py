from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.core.orders import Duration, Effect, OrderRequest, OrderType, Side
from terminal.desk.shorthand import read_line
from terminal.files.values import BadValueError

NOON = datetime(2027, 3, 2, 3, tzinfo=UTC)


def read(venues, text, symbol=None):
    return read_line(text, venues, NOON, accounts=("H1", "C1"), account="H1", symbol=symbol)


@pytest.mark.parametrize(
    "text",
    [
        "b 10 usdjpy 150.005 week",
        "BUY 10 lots USD/JPY @150.005 GFW",
        "b10 tfx:usd/jpy limit 150.005 week h1",
        "usdjpy 150.005 week 10 b",
        "ｂ　１０　ｕｓｄｊｐｙ　１５０．００５　ｗｅｅｋ",
        "米ドル/円 買い 10枚 指値150.005 週末",
        "買10枚、米ドル／円、１５０。００５、週末まで",
    ],
)
def test_one_order_however_it_is_written(venues, text):
    assert read(venues, text).request == OrderRequest(
        account="H1",
        symbol="TFX:USD/JPY",
        side=Side.BUY,
        quantity=10,
        price=Decimal("150.005"),
        duration=Duration.WEEK,
    )


@pytest.mark.parametrize(
    ("words", "kind", "price", "trigger", "duration"),
    [
        ("151", "limit", "151", None, "day"),
        ("-0.05", "limit", "-0.05", None, "day"),
        ("mkt", "market", None, None, "ic"),
        ("成行", "market", None, None, "ic"),
        ("stop 149", "trigger-market", None, "149", "day"),
        ("逆指値 149 無期限", "trigger-market", None, "149", "gtc"),
        ("trigger 149 market", "trigger-market", None, "149", "day"),
        ("stop 149 limit 148.9", "trigger-limit", "148.9", "149", "day"),
        ("148.9 stop 149", "trigger-limit", "148.9", "149", "day"),
        ("stop-limit 149 148.9", "trigger-limit", "148.9", "149", "day"),
        ("oco 151 149", "oco", "151", "149", "day"),
        ("151 oco 149", "oco", "151", "149", "day"),
        ("oco stop 149 limit 151", "oco", "151", "149", "day"),
    ],
)
def test_each_price_finds_its_place(venues, words, kind, price, trigger, duration):
    request = read(venues, f"s 5 usdjpy {words}").request
    assert (request.type, request.duration) == (OrderType(kind), Duration(duration))
    assert (request.price, request.trigger) == (
        price and Decimal(price),
        trigger and Decimal(trigger),
    )


def test_end_time_is_the_exchanges_and_the_rest_is_heard(venues):
    line = read(venues, "s 5 151 c1 close hold until 2027-03-05 15:00", symbol="TFX:EUR/JPY")
    request = line.request
    assert (request.symbol, request.account, request.effect) == ("TFX:EUR/JPY", "C1", Effect.CLOSE)
    assert (request.duration, request.until) == (Duration.GTD, datetime(2027, 3, 5, 6, tzinfo=UTC))
    assert line.hold


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("10 usdjpy 150", "b to buy"),
        ("b usdjpy 150.005", "number of lots"),
        ("b 10 150", "the product"),
        ("b 10 usdjpy", "Write a price"),
        ("b 10 usdjpy 150 wek", "“wek” is not understood"),
        ("b 10 usdjpi 150", "Did you mean TFX:USD/JPY"),
        ("b 10 usdjpy eurjpy 150", "more than one product"),
        ("b s 10 usdjpy 150", "goes against"),
        ("b 10 usdjpy 150 151", "too many prices"),
        ("b 10 usdjpy 150 stop", "trigger price"),
        ("b 10 usdjpy market limit", "more than one order type"),
        ("b 10 usdjpy 150,005", "150005 or 150.005"),
        ("b 0 usdjpy 150", "not a quantity"),
        ("b 10 usdjpy 150 acct", "account's name"),
        ("b " * 200, "at most 200"),
    ],
)
def test_doubtful_line_is_asked_about_and_never_guessed(venues, text, cause):
    with pytest.raises(BadValueError, match=cause):
        read(venues, text)


WORDS = ["b", "売", "10", "5枚", "usdjpy", "150.005", "stop", "oco", "@", "mkt", "acct", "1,", "²"]


@given(st.lists(st.sampled_from(WORDS) | st.text(max_size=4), max_size=7))
def test_any_line_is_an_order_or_a_clear_refusal(venues, words):
    with suppress(BadValueError):
        assert read(venues, " ".join(["b", *words]), "TFX:USD/JPY").request.quantity >= 1
