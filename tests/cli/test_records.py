import csv
import json
import subprocess
import sys
from contextlib import closing

import pytest
from openpyxl import load_workbook

from terminal.cli.main import main
from terminal.desk.records import FORMAT
from terminal.files.eventlog import EventLog
from terminal.files.folder import DataFolder
from tests.desk.audit.journals import body, journal, opened, orders, tamper


@pytest.fixture
def path(tmp_path):
    happenings = [opened("C1", name="山田 太郎"), *orders(20, by="=1+1")]
    return journal(tmp_path / "journals" / "built-in.dealer.sqlite", happenings)


@pytest.fixture
def kawase(tmp_path, capsys):
    def run(*words):
        status = main([*map(str, words), "--data-dir", str(tmp_path)])
        out, error = capsys.readouterr()
        return status, json.loads(out) if out and "--json" in words else out + error

    return run


def test_json_has_exact_prices_and_the_seal(path, kawase):
    status, found = kawase("records", "--from", "2026/12/9", "--kind", "trade", "--json")
    assert (status, [row["trade"] for row in found["rows"]]) == (
        0,
        [f"T{n}" for n in range(14, 20)],
    )
    expected = {"price": "150.010", "quantity": 1, "side": "buy", "customer": True, "trigger": None}
    assert expected.items() <= found["rows"][0].items()
    assert found["rows"][0]["accepted"] == "2026-12-09T00:00:00+09:00"
    assert found["journals"][0]["seal"] == kawase("verify", "--json")[1]["journals"][0]["seal"]


def test_no_match_is_still_one_json_value(path, kawase):
    assert kawase("records", "--account", "C9", "--json")[1]["rows"] == []


def test_csv_opens_in_japanese_runs_no_formula_and_its_seal_verifies(path, kawase, tmp_path):
    out = tmp_path / "記録.csv"
    assert kawase("records", "--out", out)[0] == 0
    assert out.read_bytes().startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader(out.read_text("utf-8-sig").splitlines()))
    assert "山田 太郎" in rows[0]["Details"]
    assert (len(rows), rows[1]["User"], rows[-1]["Action"]) == (82, "'=1+1", "Seal")
    assert kawase("verify", "--seals", out, "--json")[1]["journals"][0]["vouched"] == 81


def test_workbook_keeps_text_as_text_and_numbers_as_numbers(path, kawase, tmp_path):
    kawase("records", "--kind", "trade", "--out", tmp_path / "record.xlsx")
    titles, first, *_, last = load_workbook(tmp_path / "record.xlsx").active.rows
    cells = {title.value: cell for title, cell in zip(titles, first, strict=True)}
    assert (cells["User"].value, cells["User"].data_type) == ("=1+1", "s")
    assert (cells["Lots"].value, cells["Time"].value.hour, cells["Time zone"].value) == (
        1,
        10,
        "JST",
    )
    assert any(str(cell.value).startswith("built-in.dealer:81:") for cell in last)


def test_altered_journal_is_still_exported_but_unsealed(path, kawase, tmp_path):
    tamper(path, "UPDATE entries SET body = replace(body, 'buy', 'sell') WHERE n = 9")
    status, said = kawase("records", "--out", tmp_path / "record.csv")
    assert (status, "Entry 9 has been altered." in said) == (1, True)
    lines = (tmp_path / "record.csv").read_text("utf-8-sig").splitlines()
    assert (len(lines), "No seal" in lines[-1]) == (83, True)
    status, found = kawase("verify", "--json")
    assert (status, found["ok"], found["journals"][0]["faults"][0]["entry"]) == (1, False, 9)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp932"])
def test_yesterdays_report_shows_that_a_journal_has_gone(path, kawase, tmp_path, encoding):
    (kept := tmp_path / "kept.txt").write_text(f"封印：\r\n{kawase('verify')[1]}", encoding)
    assert kawase("verify", "--seals", kept)[0] == 0
    path.unlink()
    status, said = kawase("verify", "--seals", kept)
    assert (status, "built-in.dealer: FAILED" in said) == (1, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["records", "--from", "2026-12-09", "--to", "2026-12-08"], "is after"),
        (["records", "--out", "record.pdf"], ".csv or .xlsx"),
        (["records", "--out", "no/such/folder/record.csv"], "record.csv"),
        (["records", "--journal", "live"], "There are: built-in.dealer"),
        (["verify", "--seal", "built-in.dealer:81:abc"], "not a seal"),
        (["verify", "--seals", "no-such-file"], "no-such-file"),
    ],
)
def test_unusable_input_is_named(path, kawase, words, cause):
    status, said = kawase(*words)
    assert (status, cause in said) == (2, True)


@pytest.mark.parametrize("command", ["records", "verify"])
def test_wrong_folder_is_never_reported_as_sound(kawase, command):
    status, said = kawase(command)
    assert (status, "no journal" in said) == (2, True)


def test_both_commands_work_beside_a_running_desk_and_load_no_qt(path, tmp_path):
    script = (
        "import sys; from terminal.cli.main import main\n"
        "for name in 'records', 'verify': assert not main([name, '--data-dir', sys.argv[1]])\n"
        "assert 'PySide6' not in sys.modules"
    )
    with DataFolder(tmp_path).held(), closing(EventLog(path, FORMAT)) as log:
        log.append([body(opened("C-new"))])
        done = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True)
    assert (done.returncode, b"C-new" in done.stdout) == (0, True), done.stderr
