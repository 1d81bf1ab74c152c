from datetime import UTC, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.files import values
from terminal.files.values import BadValueError

TOKYO = ZoneInfo("Asia/Tokyo")


@pytest.mark.parametrize(
    ("text", "mark", "price"),
    [
        ("150.005", None, "150.005"),
        (" １５０．００５\u200b", None, "150.005"),
        ("￥150.005", None, "150.005"),
        ("150,5", None, "150.5"),
        ("0,425", None, "0.425"),
        ("1,0850", ".", "1.0850"),
        ("1,005", ",", "1.005"),
        ("1,005", ".", "1005"),
        ("1,234.50", None, "1234.5"),
        ("1.234,50", None, "1234.5"),
        ("1\u00a0234,50", None, "1234.5"),
        ("−0.25", None, "-0.25"),
        ("1.5005E+02", None, "150.05"),
    ],
)
def test_price_is_read_exactly(text, mark, price):
    assert values.parse_price(text, mark) == Decimal(price)


@pytest.mark.parametrize(
    "text", ["", ".", "abc", "NaN", "inf", "1_0", "e1", "1,2,3", "1e999", "9" * 99]
)
def test_what_is_no_number_is_no_price(text):
    with pytest.raises(BadValueError, match="is not a price"):
        values.parse_price(text)


@pytest.mark.parametrize(("text", "mark"), [("1,005", None), ("1.005", ",")])
def test_ambiguous_price_is_asked_about(text, mark):
    with pytest.raises(BadValueError, match=r"1005 or 1\.005\? Write 1005 or 1\.0050\."):
        values.parse_price(text, mark)


@pytest.mark.parametrize("text", ["10", "１０枚", "10 Lots", "10.0", "10,00", "+10"])
def test_ten_lots(text):
    assert values.parse_lots(text) == 10


@pytest.mark.parametrize(
    "text", ["0", "-1", "1.5", "1000001", "ten", "$10000", "", "1,000", "1.000"]
)
def test_quantity_that_is_not_plainly_whole_lots_is_refused(text):
    with pytest.raises(BadValueError):
        values.parse_lots(text)


@pytest.mark.parametrize(
    ("texts", "mark"),
    [
        (["1,005", "150,5", "", "7"], ","),
        (["1,005", "1.0850"], "."),
        (["1,005", "150.005"], None),
        (["1,5", "1.5"], None),
    ],
)
def test_only_numbers_that_read_one_way_show_the_mark(texts, mark):
    assert values.decimal_mark(texts) == mark


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (values.parse_side, "Ｂ", "buy"),
        (values.parse_side, "売り", "sell"),
        (values.parse_type, "ＩＣ成行", "market"),
        (values.parse_type, "Stop Limit", "trigger-limit"),
        (values.parse_type, "ﾄﾘｶﾞｰ成行", "trigger-market"),
        (values.parse_type, "LOSS_CUT", "loss-cut"),
        (values.parse_duration, "週末", "week"),
        (values.parse_duration, "IOC", "ic"),
        (values.parse_effect, "決済", "close"),
    ],
)
def test_everyday_words(parse, text, value):
    assert parse(text) == value


def test_fill_or_kill_is_not_taken_for_ic():
    with pytest.raises(BadValueError, match="Choose Day, Week, IC, GTC or GTD"):
        values.parse_duration("FOK")


@pytest.mark.parametrize(
    "text",
    ["2027-03-05T00:00Z", "2027/3/5 9:00", "2027年3月5日 9:00:00", "2027-03-05 08:00 HKT"],
)
def test_time_is_the_exchanges_unless_it_says_otherwise(text):
    assert values.parse_time(text, TOKYO) == datetime(2027, 3, 5, tzinfo=UTC)


@pytest.mark.parametrize(
    "text", ["03/05/2027 9:00", "2027-03-05", "2027-02-30 9:00", "9999-1-1 0:00"]
)
def test_unclear_time_is_refused(text):
    with pytest.raises(BadValueError, match="Write the year first"):
        values.parse_time(text, TOKYO)


@pytest.mark.parametrize(
    "day", ["15/01/2027", "1/15/2027", "15.1.2027", "15-Jan-2027", "Jan 15, 2027"]
)
def test_year_may_come_last_when_the_date_reads_only_one_way(day):
    assert values.parse_time(f"{day} 9:00", TOKYO) == datetime(2027, 1, 15, tzinfo=UTC)


@given(st.decimals(0, 99_999, places=4), st.sampled_from(".,"))
def test_four_decimals_read_the_same_under_either_mark(price, mark):
    assert values.parse_price(f"{price:f}".replace(".", mark)) == price


@given(st.text("0123456789.,+-eE '", max_size=9))
def test_anything_typed_is_a_finite_price_or_a_question(text):
    try:
        assert values.parse_price(text).is_finite()
    except BadValueError as error:
        assert "Write" in str(error)
