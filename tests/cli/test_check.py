import json

import openpyxl
import pytest

from terminal.cli.main import main

HEADER = "symbol,side,quantity,type,price,duration\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "orders"


def check(path, *options):
    return main(["check", str(path), "--at", "2026-12-15T10:00+09:00", *options])


def test_rows_are_counted_over_the_orders_alone(path, capsys):
    path.write_text(f"Monday\n{HEADER}usdjpy,buy,1,market,,\n\nusdjpy,buy,1,limit,150.003,day\n")
    assert check(path, "--json") == 1
    violation = {
        "code": "tick",
        "field": "price",
        "message": "150.003 is off the 0.005 tick: 150.000 or 150.005",
        "rule": "TFX Outline I.1(2)④",
    }
    assert json.loads(capsys.readouterr().out) == [
        {"row": 1, "ok": True, "violations": []},
        {"row": 2, "ok": False, "violations": [violation]},
    ]


def test_computed_price_in_a_workbook_stays_on_the_tick(path, capsys):
    book = openpyxl.Workbook()
    book.active.append(HEADER.strip().split(","))
    book.active.append(["usdjpy", "buy", 10.0, "limit", 150 + 0.005 + 0.005 + 0.005, "day"])
    book.save(path)
    assert check(path) == 0
    assert "buy 10 TFX:USD/JPY limit 150.015 day  OK" in capsys.readouterr().out


def test_unreadable_table_is_status_two(path, capsys):
    path.write_text("symbol,side\nusdjpy,buy\n")
    assert check(path, "--json") == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert f"{path}, line 1" in err and "quantity" in err
