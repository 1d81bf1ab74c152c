import json

import pytest

from terminal.cli.main import main

START = '{"do": "clock", "at": "2026-12-15T10:00:00+09:00"}'
ACCOUNT = '{"do": "account", "id": "H1", "kind": "house", "cash": {"JPY": 500}}'
ORDER = (
    '{"do": "order", "id": "a", "account": "H1", "symbol": "usdjpy", "side": "buy", '
    '"quantity": 1, "type": "limit", "price": 150.003, "duration": "day"}'
)


def run(tmp_path, capsys, lines, *options, encoding="utf-8"):
    path = tmp_path / "day.jsonl"
    path.write_bytes("\r\n".join(lines).encode(encoding))
    status = main(["rehearse", str(path), "--data-dir", str(tmp_path), *options])
    return status, capsys.readouterr()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_refused_order_is_a_result_and_not_a_failure(tmp_path, capsys, encoding):
    lines = [START, "", ACCOUNT, ORDER]
    status, output = run(tmp_path, capsys, lines, "--json", encoding=encoding)
    result = json.loads(output.out)
    assert status == 0
    [violation] = result["orders"]["a"]["violations"]
    assert violation["message"] == "150.003 is off the 0.005 tick: 150.000 or 150.005"
    assert result["accounts"]["H1"]["JPY"]["withdrawable"] == "500"


def test_people_get_tables(tmp_path, capsys):
    _, output = run(tmp_path, capsys, [START, ACCOUNT, ORDER])
    assert output.out.splitlines()[2].split()[:3] == ["a", "refused", "0"]


@pytest.mark.parametrize(
    ("lines", "line", "cause"),
    [
        ([ACCOUNT], 1, "first step must be a clock"),
        ([START, "{"], 2, "not JSON"),
        ([START, "[" * 50_000], 2, "nested too deeply"),
        ([START, " " * 70_000], 2, "at most 65,536 characters"),
        ([START, '{"do": "dance"}'], 2, "no step “dance”"),
        ([START.replace("+09:00", "")], 1, "timezone"),
        ([START, START.replace("T10", "T09")], 2, "cannot go back"),
        ([START, ACCOUNT, ORDER.replace("quantity", "lots")], 3, "quantity: Field required"),
        ([START, ACCOUNT, ORDER, ORDER], 4, "an earlier order has the id"),
        ([START, '{"do": "cancel", "id": "x"}'], 2, "no earlier step has an order"),
        ([START, '{"do": "quote", "symbol": "XXX"}'], 2, "not a listed contract"),
    ],
)
def test_faulty_scenario_names_its_line_and_cause(tmp_path, capsys, lines, line, cause):
    status, output = run(tmp_path, capsys, lines, "--json")
    assert (status, output.out) == (2, "")
    assert f"day.jsonl, line {line}: " in output.err
    assert cause in output.err
