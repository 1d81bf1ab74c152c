import json

import pytest

from terminal.cli.main import main


@pytest.fixture
def quotes(capsys, tmp_path):
    def run(*words):
        status = main(["quotes", "--data-dir", str(tmp_path), *map(str, words)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "20240304_eurusd.csv"
    path.write_text("1500,1.08400,1.08410\n2000,1.0843,1.0842\n")
    return path


def test_summary_counts_crossed_ticks_and_keeps_prices_as_written(quotes, file):
    status, out, _ = quotes(file, "--zone", "-05:00", "--json")
    assert status == 0
    assert json.loads(out) == {
        "format": "lean",
        "symbol": "TFX:EUR/USD",
        "count": 2,
        "crossed": 1,
        "locked": 0,
        "first": {"at": "2024-03-04T05:00:01.500+00:00", "bid": "1.08400", "ask": "1.08410"},
        "last": {"at": "2024-03-04T05:00:02.000+00:00", "bid": "1.0843", "ask": "1.0842"},
    }


def test_people_get_a_table(quotes, file):
    _, out, _ = quotes(file, "--symbol", "gbpusd")
    assert out.splitlines()[1].split() == ["lean", "TFX:GBP/USD", "2", "1", "0"]


@pytest.mark.parametrize("option", ["--zone", "--symbol"])
def test_unknown_zone_or_symbol_is_unusable_input(quotes, file, option):
    status, out, error = quotes(file, option, "Mars/Olympus")
    assert (status, out) == (2, "")
    assert "Mars/Olympus" in error


@pytest.mark.parametrize(
    ("name", "format", "symbol", "count"),
    [
        ("usdjpy-ticks.csv", "plain", "TFX:USD/JPY", 1000),
        ("CADJPY_tick.csv", "dukascopy", "TFX:CAD/JPY", 30611),
        ("20140505_eurusd_tick_quote.csv", "lean", "TFX:EUR/USD", 57971),
        ("DAT_ASCII_EURUSD_T_201202.csv", "histdata", "TFX:EUR/USD", 3),
    ],
)
def test_vendors_real_files_are_understood(quotes, shared, name, format, symbol, count):
    summary = json.loads(quotes(shared / "data" / name, "--json")[1])
    assert (summary["format"], summary["symbol"], summary["count"]) == (format, symbol, count)
