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
