from datetime import date
from decimal import Decimal

import pytest

from terminal.core.text import InputError
from terminal.files.settlements import DailyPrices, read_settlements

HEADER = (
    "商品名,商品タイプ,取引日,前日清算価格,始値,高値,安値,終値,"
    "当日清算価格,前日比,スワップポイント,取引数量,建玉数量\n"
)
TITLES = '期間指定,2024/03/01～2024/03/31\n通貨ペア,"USD/JPY"\n'
ROW = 'USD/JPY,"Dollar",2024-03-13,150,150.1,150.9,149.5,150.4,150.405,0.405,"-1,215","12,399",9\n'
RESAVED = "USD/JPY;Dollar;13.03.2024;150;150,1;150,9;149,5;150,4;150,405;0,405;-1.215;12.399;9\n"
DAY = date(2024, 3, 13)


def read(tmp_path, text, encoding="cp932"):
    (tmp_path / "daily.csv").write_bytes(text.encode(encoding))
    return read_settlements(tmp_path / "daily.csv")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TITLES + HEADER + ROW, "cp932"),
        ((TITLES + HEADER + ROW) * 2, "utf-8-sig"),
        (HEADER + ROW.replace("2024-03-13", "2024/3/13").replace("-1,", "▲1,") + ",,,\n", "cp932"),
        (HEADER + ROW.replace("2024-03-13", "3/13/2024"), "utf-8"),
        (HEADER.replace(",", ";") + RESAVED, "utf-16"),
    ],
)
def test_download_reads_the_same_after_a_spreadsheet_saved_it(tmp_path, text, encoding):
    expected = DailyPrices(
        product="USD/JPY",
        day=DAY,
        open=Decimal("150.1"),
        high=Decimal("150.9"),
        low=Decimal("149.5"),
        close=Decimal("150.4"),
        settlement=Decimal("150.405"),
        swap=Decimal(-1215),
        volume=12399,
    )
    assert read(tmp_path, text, encoding) == {"USD/JPY": {DAY: expected}}


def test_day_with_no_trade_and_no_swap_still_settles(tmp_path):
    day = read(tmp_path, HEADER + "USD/JPY(ラージ),,2024-03-13,150,,,,,150.4,,,,\n")["USD/JPY-L"][
        DAY
    ]
    assert (day.settlement, day.open, day.swap, day.volume) == (Decimal("150.4"), None, 0, 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,bid,ask\n1,2,3\n", "not the exchange's daily download"),
        (HEADER, "no settlement prices"),
        (HEADER + ROW.replace("150.405", "n/a"), "line 2: “n/a” is not a number"),
        (HEADER + ROW.replace("150.405", ""), "line 2: The settlement price is missing"),
        (HEADER + ROW.replace('"', ""), "line 2: There are 15 cells"),
        (HEADER + ROW.replace("2024-03-13", "3/4/2024"), "line 2: .*ambiguous"),
        (HEADER + ROW + ROW.replace("150.405", "151"), "line 3: .*other figures"),
    ],
)
def test_unusable_download_is_refused_with_its_line_and_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_real_download_has_sixteen_pairs_over_454_days_all_on_their_ticks(shared, venues):
    products = read_settlements(shared / "data" / "fx_result.csv")
    assert [len(days) for days in products.values()] == [454] * 16
    for product, days in products.items():
        contract = venues.contract(f"TFX:{product}")
        assert all(contract.on_tick(day.settlement) for day in days.values())
