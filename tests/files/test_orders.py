from datetime import datetime
from decimal import Decimal

import pytest

from terminal.core.orders import Duration, Effect, OrderRequest, Side
from terminal.files.orders import ORDER_COLUMNS, OrderSheet
from terminal.files.tables import parse_table

HEADER = "symbol,side,quantity,type,price,trigger,duration,until"
TUESDAY = "2026-12-15T10:00+09:00"


@pytest.fixture
def sheet(venues):
    def read(*lines, at=TUESDAY):
        table = parse_table("\n".join(lines), ORDER_COLUMNS, "basket")
        return OrderSheet(table, venues, datetime.fromisoformat(at))

    return read


def faults(row):
    return sorted(f"{v.code}/{v.field}" for v in row.violations)


def test_japanese_basket(sheet):
    (row,) = sheet(
        "注文番号\t口座\t銘柄\t売買\t数量（枚）\t注文種類\t価格\t有効期限\t新規/決済\t親注文",
        "b\tH1\t米ドル/円\t買\t１０\t指値\t１５０．００５\t週末\t決済\ta",
    ).rows
    assert (row.ok, row.id, row.after) == (True, "b", "a")
    assert row.request == OrderRequest(
        account="H1",
        symbol="TFX:USD/JPY",
        side=Side.BUY,
        quantity=10,
        price=Decimal("150.005"),
        duration=Duration.WEEK,
        effect=Effect.CLOSE,
    )


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("usdjpy,s,1,market,-,-,-,-", []),
        ("usdjpy,b,1,limit,150,,gtd,2026/12/15 10:01", []),
        ("usdjpy,b,1,limit,150,,gtd,2026/12/15 10:00", ["duration/until"]),
        ("usdjpy,b,1,limit,150,,,", ["duration/duration"]),
        ("usdjpy,b,1,limit,abc,,day,", ["price/price"]),
        ("usdjpy,b,1,stop,,abc,day,", ["trigger/trigger"]),
        ("usdjpy,b,1,,150,,day,", ["order-type/type"]),
        ("usdjpy,b,1,mrkt,,,ic,", ["order-type/type"]),
        ("usdjpy,b,1,lmit,150.003,,day,", ["order-type/type", "tick/price"]),
        ("usdjpy,b,x,block,150,,,", ["quantity/quantity"]),
        ("usdjpy,b,1,limit,150,,gdt,2027-01-05 10:00", ["duration/duration"]),
        ("usdjpy,b,1,limit,150,,gtd,soon", ["duration/until"]),
        ("usdjpy,b,1,limit,150,005,,day,x", ["price/price"]),
        ("xxxyyy,b,1,limit,150.0031,,day,", ["symbol/symbol"]),
        (",b,1,limit,,,,", ["duration/duration", "price/price", "symbol/symbol"]),
        (
            "usdjpy,hold,1.5,oco,150.003,x,,",
            [
                "duration/duration",
                "order-type/side",
                "quantity/quantity",
                "tick/price",
                "trigger/trigger",
            ],
        ),
    ],
)
def test_row_gets_each_of_its_faults_once_and_no_others(sheet, line, expected):
    assert faults(sheet(HEADER, line).rows[0]) == expected


def test_bad_cell_does_not_hide_a_closed_market(sheet):
    (row,) = sheet(HEADER, "usdjpy,b,x,limit,150,,day,", at="2026-12-20T10:00+09:00").rows
    assert faults(row) == ["quantity/quantity", "session/symbol"]
    assert row.request is None


def test_without_a_type_column_only_a_lone_price_means_limit(sheet):
    rows = sheet(
        "Pair,B/S,Qty,Price,Stop,TIF",
        "usdjpy,B,1,150,,Day",
        "usdjpy,B,1,,,Day",
        "usdjpy,B,1,150,151,Day",
    ).rows
    assert [faults(row) for row in rows] == [[], ["order-type/type"], ["order-type/type"]]


@pytest.mark.parametrize(
    ("separator", "written", "read"),
    [
        ("\t", ["1,005"], [None]),
        ("\t", ["1,005", "1,0850"], ["1.005", "1.085"]),
        ("\t", ["1,005", "150.005"], [None, "150.005"]),
        (";", ["1,005"], ["1.005"]),
        (";", ["1.005"], ["1.005"]),
        (";", ["1,0850", "1.005"], ["1.085", None]),
    ],
)
def test_decimal_mark_is_settled_or_asked_about(sheet, separator, written, read):
    lines = [("symbol", "side", "qty", "price"), *(("eurusd", "b", "1", text) for text in written)]
    rows = sheet(*map(separator.join, lines)).rows
    assert [row.request and row.request.price for row in rows] == [p and Decimal(p) for p in read]


def test_thousand_lots_among_decimal_commas(sheet):
    (row,) = sheet("symbol;side;qty;price;tif", "usdjpy;b;1.000;150,005;day").rows
    assert (row.request.quantity, row.request.price) == (1000, Decimal("150.005"))


def test_formula_with_no_result_is_named(sheet):
    (violation,) = sheet(HEADER, "usdjpy,b,1,limit,=A1*2,,day,").rows[0].violations
    assert "“=A1*2” is a formula with no saved result" in str(violation)


def test_row_is_mended_cell_by_cell(sheet):
    basket = sheet("symbol;side;qty;price", "usdjpy;b;1;150,003")
    assert faults(basket.mend(1, {"price": "150.005"})) == ["duration/duration"]
    assert basket.mend(1, {"duration": "当日"}).ok
    assert basket.rows[0].request.price == Decimal("150.005")
    assert basket.rows[0].source.cells["side"] == "b"
