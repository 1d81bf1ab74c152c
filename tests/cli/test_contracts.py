import json

from terminal.cli.main import main


def test_one_exchanges_contracts_as_json(capsys):
    assert main(["contracts", "--venue", "tfx", "--json"]) == 0
    listed = {row["symbol"]: row for row in json.loads(capsys.readouterr().out)}
    assert len(listed) == 33
    assert listed["TFX:EUR/USD-L"] == {
        "symbol": "TFX:EUR/USD-L",
        "tick": "0.0001",
        "tick_value": "10",
        "currency": "USD",
        "block_minimum": 50,
        "last_trading_day": None,
        "settlement_day": None,
        "underlying": None,
    }


def test_table_for_people(capsys):
    assert main(["contracts", "--venue", "TFX"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].split() == ["TFX:USD/JPY", "0.005", "50", "JPY", "500"]


def test_unknown_exchange_names_the_known(capsys):
    assert main(["contracts", "--venue", "CME"]) == 2
    assert "“CME” is not an exchange. Choose from TFX" in capsys.readouterr().err


def test_futures_have_their_dates_and_one_warning_about_indias_holidays(capsys):
    assert main(["contracts", "--venue", "HKEX", "--at", "2026-12-21T10:00+08:00", "--json"]) == 0
    out, err = capsys.readouterr()
    row = {row["symbol"]: row for row in json.loads(out)}["HKEX:USD/CNH:2027-03"]
    assert (row["tick_value"], row["currency"]) == ("10", "CNH")
    assert (row["last_trading_day"], row["settlement_day"]) == ("2027-03-15", "2027-03-17")
    assert err.count("Mumbai") == 1


def test_wrong_amendment_in_the_data_folder_stops_the_command(capsys, tmp_path):
    (tmp_path / "rulebooks").mkdir()
    (tmp_path / "rulebooks" / "a.toml").write_text('venue = "ICE"\neffective = 2027-01-06\nx = 1')
    assert main(["contracts", "--data-dir", str(tmp_path)]) == 2
    assert "a.toml: x: There is no such key" in capsys.readouterr().err
