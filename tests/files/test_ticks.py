from datetime import UTC, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.core.text import InputError
from terminal.files.ticks.reader import Tick, TickFile

NOW = datetime(2026, 12, 15, tzinfo=UTC)
TICK = Tick(datetime(2024, 3, 4, 9, 30, 1, 250_000, UTC), Decimal("150.101"), Decimal("150.112"))
DUKASCOPY = "Ask,Bid,AskVolume,BidVolume\r\n"
METATRADER = "<DATE>\t<TIME>\t<BID>\t<ASK>\t<LAST>\t<VOLUME>\t<FLAGS>\r\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="20240304_ticks.csv", zone=None, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return TickFile(tmp_path / name, zone)

    return save


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("truefx", "USD/JPY,20240304 09:30:01.250,150.101,150.112\n"),
        ("dukascopy", f"Gmt time,{DUKASCOPY}04.03.2024 09:30:01.250,150.112,150.101,1.5,2\r\n"),
        (
            "dukascopy",
            f"Local time,{DUKASCOPY}04.03.2024 18:30:01.250 GMT+0900,150.112,150.101,1,2",
        ),
        ("dukascopy", f"Time (EET),{DUKASCOPY}2024.03.04 11:30:01.250,150.112,150.101,1,2"),
        ("dukascopy", "04.03.2024 09:30:01.250,150.112,150.101,1.5,2\n"),
        ("histdata", "20240304 043001250,150.101000,150.112000,0\n"),
        ("metatrader5", f"{METATRADER}2024.03.04\t09:30:01.250\t150.101\t150.112\t\t\t6\r\n"),
        ("lean", "34201250,150.101,150.112\n"),
        ("lean", "34.201.250;150,101;150,112\n"),
        ("plain", "time,bid,ask\n2024-03-04T18:30:01.25+09:00,150.101,150.112\n"),
        ("plain", "2024-03-04T09:30:01.250Z,150.101,150.112"),
        ("plain", "2024-03-04 09:30:01.250 150.101 150.112"),
        ("plain", "1709544601.25|150.101|150.112"),
        ("plain", "timestamp,askPrice,bidPrice\n1709544601250,150.112,150.101\n"),
        ("plain", "My ticks\n\n ASK ; Bid;Time;\n150,112;150,101;04.03.2024 09:30:01,250;\n;;;\n"),
        ("plain", 'time,bid,ask\n"Mar 4, 2024 9:30:01.250 AM","150,101","150,112"\n'),
        ("plain", "日時,売気配,買気配\n２０２４年３月４日 18:30:01.250 JST,150.101,150.112\n"),
    ],
)
def test_every_vendors_way_to_write_a_tick_reads_the_same(saved, format, text):
    file = saved(text)
    assert (file.format, list(file.ticks())) == (format, [TICK])


def test_metatrader_leaves_out_the_side_that_did_not_change(saved):
    rows = ["\t1.3\t\t\t4", "1.1\t\t\t\t2", "\t1.2\t\t\t4"]
    text = METATRADER + "".join(f"2024.03.04\t09:30:0{n}\t{r}\r\n" for n, r in enumerate(rows))
    ticks = saved(text, encoding="utf-16").ticks()
    assert [(str(t.bid), str(t.ask)) for t in ticks] == [("1.1", "1.3"), ("1.1", "1.2")]


def test_histdata_keeps_winter_time_in_july(saved):
    assert saved("20240701 120000000,1.1,1.101,0").first.at.hour == 17


@pytest.mark.parametrize(
    ("zone", "hour"), [("UTC-5", 17), ("-05:00", 17), ("america/new_york", 16), ("+9", 3)]
)
def test_zone_is_for_times_that_do_not_say(saved, zone, hour):
    text = "2024-07-01 12:00:00,1.1,1.101\n2024-07-01 20:00:00Z,1.1,1.101"
    assert [tick.at.hour for tick in saved(text, zone=zone).ticks()] == [hour, 20]


def test_hour_that_repeats_when_summer_time_ends_stays_in_order(saved):
    text = "2024-11-03 01:50:00,1.1,1.101\n2024-11-03 01:10:00,1.1,1.101"
    ticks = saved(text, zone="America/New_York").ticks()
    assert [f"{tick.at:%H:%M}" for tick in ticks] == ["05:50", "06:10"]


@pytest.mark.parametrize(("later", "month"), [("13/04/2024", 4), ("03/13/2024", 3)])
def test_later_date_settles_whether_the_day_comes_first(saved, later, month):
    assert saved(f"03/04/2024 09:30,1.1,1.101\n{later} 09:30,1.1,1.101").first.at.month == month


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no ticks"),
        ("time,bid,ask\n", "no ticks below the header"),
        ("time,bid,ask\n03/04/2024 09:30,1.1,1.2", "line 2: .*ambiguous"),
        ("time,bid,ask\n2024-02-30 09:30,1.1,1.2", "line 2: .*not a date"),
        ("time,bid,ask\n2024-03-04 25:30,1.1,1.2", "line 2: .*not a time"),
        ("time,bid,ask\n2024-03-04 09:30,NaN,1.2", "line 2: “NaN” is not a price"),
        ("time,bid,ask\n2024-03-04 09:30,-1.1,1.2", "line 2: .*not a price"),
        ("time,bid,ask\n2024-03-04 09:30,1,1,1,2", "line 2: There are 5 cells"),
        ("time,bid,ask\n\n2024-03-04 09:30,1.1,1.2\n2024-03-04 09:31,1.1", "line 4: .*missing"),
        ("2024-03-04 09:3x,1.1,1.101\n2024-03-04 09:31,1.1,1.101", "line 1: .*not a tick"),
        ("time,open,high,low,close\n2024-03-04 09:30,1.101,1.103,1.1,1.102", "line 2: .*a bar"),
        ("time,price,size\n2024-03-04 09:30,1.1,500", "line 2: .*too far apart"),
        ("3074,1.1,1.101", "line 1: .*name has no date"),
        ("EUR/USD,20240304 09:30:01,1,1\nUSD/JPY,20240304 09:30:01,9,9", "line 2: USDJPY follows"),
        pytest.param("time,bid,ask\n" + "9" * 100_000, "line 2: .*longer than", id="endless"),
    ],
)
def test_unusable_file_is_refused_with_its_line_and_cause(saved, text, cause):
    with pytest.raises(InputError, match=rf"ticks\.csv.*{cause}"):
        list(saved(text, name="ticks.csv").ticks())


@pytest.mark.parametrize(
    ("name", "pair", "asked", "symbol"),
    [
        ("DAT_ASCII_EURUSD_T_201202.csv", "", None, "TFX:EUR/USD"),
        ("usd-jpy ticks.csv", "", None, "TFX:USD/JPY"),
        ("usdjpy.csv", "", "eurjpy", "TFX:EUR/JPY"),
        ("usdjpy.csv", "GBP/JPY,", "eurjpy", "TFX:GBP/JPY"),
        ("ticks.csv", "GBP/JPY,", "GBP/JPY-L", "TFX:GBP/JPY-L"),
        ("ticks.csv", "", None, None),
    ],
)
def test_pair_comes_from_the_ticks_the_dealer_or_the_name(saved, venues, name, pair, asked, symbol):
    contract = saved(f"{pair}20240304 09:30:01,1.1,1.101", name=name).contract(venues, NOW, asked)
    assert (contract and contract.symbol) == symbol


def test_progress_moves_through_a_long_file(saved):
    file = saved("34201250,150.101,150.112\n" * 5000)
    positions = [file.position for _ in file.ticks()]
    assert positions == sorted(positions)
    assert 0 < positions[2500] < file.size == file.position


@given(st.text('0123456789,;.:-/ "\t\r\nTZe', max_size=60))
def test_any_line_is_a_tick_or_a_clear_error(tmp_path_factory, line):
    path = tmp_path_factory.getbasetemp() / "20240304.csv"
    for text in (line, f"time,bid,ask\n{line},1.1,1.2"):
        path.write_text(text)
        try:
            assert all(tick.bid > 0 for tick in TickFile(path).ticks())
        except InputError as error:
            assert path.name in str(error)
