"""Books that rest on entered figures, and the files that those come in."""

from datetime import date
from decimal import Decimal

import pytest

from terminal.api.entered import Figure, Kind
from terminal.core.orders import Status
from terminal.core.text import InputError
from terminal.desk.entered import Entered
from terminal.files.figures import read_figures
from tests.gateways.fix.broker import DIALECT, USDJPY, buy
from tests.gateways.peers import until
from tests.practice.bench import tokyo


def figure(kind, value, subject=USDJPY, **more):
    return Figure(kind=kind, subject=subject, value=Decimal(value), **more)


async def test_close_waits_for_its_price_and_the_figures_survive_a_restart(site):
    _, terminal = await site.pair()
    await terminal.place(buy(2, "150.010"), Status.FILLED)
    terminal.clock.set(tokyo("16T08:00"))
    assert "close of 2026-12-15" in await terminal.told("waiting for the settlement prices")
    figures = [figure(Kind.SETTLEMENT, "150.510"), figure(Kind.SWAP, 120)]
    assert not await terminal.desk.feature(Entered).enter(figures)
    await until(lambda: terminal.desk.books.settlements)
    await terminal.stop()
    await terminal.start()

    statement = terminal.desk.books.ledgers["H1"].statements["JPY"]
    assert statement.unrealised == 2 * 10_000 * Decimal("0.5") + 2 * 120
    entered = terminal.desk.feature(Entered)
    assert [x.figure.day for x in entered.latest.values()] == [date(2026, 12, 15)] * 2
    (late,) = await entered.enter([figure(Kind.SETTLEMENT, 151, day=date(2026, 12, 15))])
    assert ("made already" in str(late.message), terminal.breaks) == (True, [])


async def test_customer_opens_nothing_until_there_is_a_margin_rate(site):
    more = DIALECT.replace('"ACC-1"', '{ 1 = "ACC-1", kind = "customer" }')
    broker, terminal = await site.pair(more=more)
    (why,) = (await terminal.place(buy(1, "150.010"), Status.REJECTED)).violations
    assert ("has no margin rate" in str(why.message), broker.got("D")) == (True, [])
    figures = [figure(Kind.MARGIN, 60_000), figure(Kind.CASH, 100_000, "JPY", account="H1")]
    assert not await terminal.desk.feature(Entered).enter(figures)
    await terminal.place(buy(2, "150.010"), Status.REFUSED)
    await terminal.place(buy(1, "150.010"), Status.FILLED)


async def test_chain_has_the_strikes_of_the_profiles_series(site):
    series = "".join(f'"JPX:JGB10:2027-03:C:{k}" = "C{k}"\n' for k in ("136.00", "135.50"))
    _, terminal = await site.pair(more=DIALECT.replace("[acc", f"{series}[acc"))
    chain = "JPX:JGB10:2027-03:OPT"
    assert not await terminal.desk.feature(Entered).enter([figure(Kind.MARGIN, 5000, chain)])
    assert terminal.desk.books.terms[chain].strikes == (Decimal("135.50"), Decimal("136.00"))


@pytest.fixture
def read(tmp_path, venues):
    def read(text):
        (tmp_path / "figures.csv").write_text(text, "utf-8")
        rows = read_figures(tmp_path / "figures.csv", venues, tokyo("15T10:00"))
        return [
            str(x.fault or f"{x.figure.kind} {x.figure.subject} {x.figure.value}") for x in rows
        ]

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("account,symbol,net\nH1,usdjpy,▲３\nTotal,,-3", ["position TFX:USD/JPY -3"]),
        ("account,symbol,side,lots\nH1,usdjpy,Short,3", ["position TFX:USD/JPY -3"]),
        ("account,symbol,long,short\nH1,usdjpy,0,3", ["position TFX:USD/JPY -3"]),
        (
            "symbol;settlement;margin\nusdjpy;150,105;60.000,00",
            ["settlement TFX:USD/JPY 150.105", "margin TFX:USD/JPY 60000.00"],
        ),
        (
            "商品名,商品タイプ,当日清算価格\nUSD/JPY,ラージ,150.1",
            ["settlement TFX:USD/JPY-L 150.1"],
        ),
        ("symbol,margin\nusdjpy,5\nusdjpy,5", ["margin TFX:USD/JPY 5"]),
    ],
)
def test_figures_are_read_as_ledgers_write_them(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("account,symbol,net\nH1,usdjpy,1\nH1,usdjpy,1", "Line 2 has this figure already"),
        ("account,symbol,side,lots\nH1,usdjpy,buy,-3", "side and lots disagree"),
        ("account,symbol,side,lots\nH1,usdjpy,,3", "a value under “side”"),
        ("account,symbol,long,short\nH1,usdjpy,2,3", "Only a net position"),
        ("symbol,net\nusdjpy,1", "a value under “account”"),
        ("symbol,margin\nusdjpy,60.000", "60000 or 60"),
        ("symbol,margin\nusdjpy,60,000", "more cells than the header"),
        ("symbol,margin\nusdjpy,=A1", "not a number"),
        ("symbol,settlement,day\nusdjpy,150.1,01/02/2027", "ambiguous"),
    ],
)
def test_doubtful_row_says_why(read, text, cause):
    assert cause in read(text)[-1]


def test_table_with_no_figures_names_the_columns(read):
    with pytest.raises(InputError, match="one of these columns: position, cash"):
        read("symbol,price\nusdjpy,150")
